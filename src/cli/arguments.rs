//! The command line's grammar.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf, is_separator};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, ColorChoice, CommandFactory, Parser, Subcommand, ValueEnum, ValueHint};
use clap_complete::Shell;

use crate::diagnostic::Lint;
use crate::lang::Language;
use crate::session::options::{CellWidth, EndOfInput, Options};
use crate::session::target::Target;
use crate::{flow, tape};

pub const EXAMPLES: &str = "\
Examples:
  esoc game.etr                       Compile a program and run it
  esoc build game.etr                 Write the executable `game`
  esoc check *.ascf -I lib            Only report errors and warnings
  esoc run --lang kube - < art.txt    Read the source from standard input";

const BUILD_EXAMPLES: &str = "\
Examples:
  esoc build game.etr -o bin/game
  esoc build game.etr --target windows
  esoc build game.etr --emit asm -o -";

const RUN_EXAMPLES: &str = "\
Examples:
  esoc run game.etr
  esoc run counter.bland --debug
  esoc -f song.ascf";

const CHECK_EXAMPLES: &str = "\
Examples:
  esoc check game.etr art.kubic
  esoc check --message-format json game.etr";

const FORMAT_EXAMPLES: &str = "\
Examples:
  esoc fmt game.etr song.ascf
  esoc fmt --check *.etr";

const JUMPS_EXAMPLES: &str = "\
Examples:
  esoc jumps song.ascf
  esoc jumps song.ascf --repair song.ascf.bak
  git show HEAD:song.ascf | esoc jumps song.ascf --repair -";

#[derive(Parser)]
#[command(name = "esoc", bin_name = "esoc", version, about, after_help = EXAMPLES, args_override_self = true)]
#[command(
    override_usage = "esoc <COMMAND> [OPTIONS]\n       esoc [FILE] [OPTIONS]    (the same as `esoc run`)"
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,

    /// When to colour messages
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 100)]
    color: ColorChoice,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compile a program to an executable
    #[command(after_help = BUILD_EXAMPLES)]
    Build(Build),
    /// Compile a program and run it
    #[command(after_help = RUN_EXAMPLES)]
    Run(Run),
    /// Report programs' errors and warnings
    #[command(after_help = CHECK_EXAMPLES)]
    Check(Check),
    /// Lay out programs' source
    #[command(after_help = FORMAT_EXAMPLES)]
    Fmt(Format),
    /// List a program's commands and where its jumps land, or repair those
    #[command(after_help = JUMPS_EXAMPLES)]
    Jumps(Jumps),
    /// Serve an editor, by the Language Server Protocol on standard input and output
    Lsp(Serve),
    /// List the targets that this copy of esoc can build for
    Targets,
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: Shell,
    },
    /// Print the man page
    Man,
}

#[derive(Args)]
pub struct Build {
    #[command(flatten)]
    pub program: Program,

    /// Where to write, or - for standard output [default: the file's stem, in the working
    /// directory]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,

    /// What to write
    #[arg(long, value_name = "KIND", default_value = "exe")]
    pub emit: Emit,

    /// With `--emit flow` or `tape`, show the program as this pass leaves it
    #[arg(long, value_name = "PASS", value_parser = pass_parser([flow::pipeline::pass_names(), tape::pipeline::pass_names()].concat()))]
    pub after: Option<&'static str>,

    /// The system to build for, by its name or its triple [default: this one]
    #[arg(long, value_name = "TARGET", value_parser = TargetParser)]
    pub target: Option<Target>,

    /// Whether to use this processor's newer instructions, which others may lack
    #[arg(long, value_name = "CPU", default_value = "baseline")]
    pub target_cpu: Processor,

    #[command(flatten)]
    pub compilation: Compilation,
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub program: Program,

    /// Whether to use this processor's newer instructions
    #[arg(long, value_name = "CPU", default_value = "native")]
    pub target_cpu: Processor,

    #[command(flatten)]
    pub compilation: Compilation,
}

#[derive(Args)]
pub struct Check {
    /// The source files; - is standard input [default: as Config.json says]
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    #[command(flatten)]
    pub compilation: Compilation,
}

#[derive(Args)]
pub struct Format {
    /// The source files; - is standard input, which goes to standard output
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,

    /// Change nothing, but name the files that would change, and fail if there are any
    #[arg(long)]
    pub check: bool,

    /// The language, where the extension does not tell
    #[arg(long, ignore_case = true, value_parser = language_parser())]
    pub lang: Option<Language>,

    #[command(flatten)]
    pub search: Search,
}

#[derive(Args)]
pub struct Jumps {
    /// The source file; - is standard input, whose repair goes to standard output
    pub file: PathBuf,

    /// Make each jump reach the command that it reached in this earlier version of the file
    #[arg(long, value_name = "OLD")]
    pub repair: Option<PathBuf>,

    /// Repair the other jumps even if the target of one was deleted
    #[arg(long, requires = "repair")]
    pub partial: bool,

    /// The language, where the extension does not tell
    #[arg(long, ignore_case = true, value_parser = language_parser())]
    pub lang: Option<Language>,
}

#[derive(Args)]
pub struct Serve {
    /// Silence the warning of this name, or all `warnings`
    #[arg(short = 'A', long = "allow", value_name = "NAME", value_parser = lint_parser(), hide_possible_values = true)]
    allowed: Vec<&'static [Lint]>,

    #[command(flatten)]
    search: Search,

    /// Some clients pass this, though there is no other way
    #[arg(long, hide = true)]
    stdio: bool,
}

/// Where a program's other files are.
#[derive(Args)]
pub struct Search {
    /// Ether's settings [default: Config.json beside the source, or in the working directory]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,

    /// One more folder in which AsciiFunc looks for imports
    #[arg(short = 'I', value_name = "DIR", value_hint = ValueHint::DirPath)]
    import_folders: Vec<PathBuf>,
}

#[derive(Args)]
pub struct Program {
    /// The source file; - is standard input [default: as Config.json says]
    file: Option<PathBuf>,

    /// The source file, as AsciiFunc's interpreter takes it
    #[arg(short = 'f', long = "file", value_name = "FILE", conflicts_with = "file")]
    named_file: Option<PathBuf>,
}

#[derive(Args)]
pub struct Compilation {
    /// The language, where the extension does not tell
    #[arg(long, ignore_case = true, value_parser = language_parser())]
    pub lang: Option<Language>,

    /// 0 for baseline code only, 2 to optimise
    #[arg(short = 'O', value_name = "LEVEL", default_value = "2", value_parser = ["0", "2"])]
    level: String,

    /// Leave out a pass of the optimiser
    #[arg(long, value_name = "PASS", value_parser = pass_parser([flow::pipeline::optional_pass_names(), tape::pipeline::optional_pass_names()].concat()), hide_possible_values = true)]
    disable_pass: Vec<&'static str>,

    /// Silence the warning of this name, or all `warnings`
    #[arg(short = 'A', long = "allow", value_name = "NAME", value_parser = lint_parser(), hide_possible_values = true)]
    allowed: Vec<&'static [Lint]>,

    /// Fail on the warning of this name, or on all `warnings`
    #[arg(short = 'D', long = "deny", value_name = "NAME", value_parser = lint_parser(), hide_possible_values = true)]
    denied: Vec<&'static [Lint]>,

    /// Add what debuggers and profilers need, and show the source in run-time errors
    #[arg(short = 'g')]
    debug_info: bool,

    /// Compile in the language's own debug mode
    #[arg(long)]
    debug: bool,

    #[command(flatten)]
    search: Search,

    /// The width of Brainfuck's cells
    #[arg(long, value_name = "BITS", default_value = "8", value_parser = named(WIDTHS))]
    cell_bits: CellWidth,

    /// What Brainfuck's `,` leaves in the cell at the end of input
    #[arg(long, value_name = "VALUE", default_value = "unchanged", allow_negative_numbers = true, value_parser = named(ENDS_OF_INPUT))]
    eof: EndOfInput,

    /// Link with this program, not the built-in linker
    #[arg(long, value_name = "PATH")]
    linker: Option<PathBuf>,

    /// How errors and warnings are written
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    pub message_format: MessageFormat,

    /// Show where the compiler's time went
    #[arg(long)]
    pub timings: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Emit {
    Exe,
    Obj,
    Flow,
    Ssa,
    Tape,
    Clif,
    Asm,
    Runtime,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Processor {
    Baseline,
    Native,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum MessageFormat {
    Human,
    Short,
    Json,
}

const WIDTHS: [(&str, CellWidth); 3] =
    [("8", CellWidth::Eight), ("16", CellWidth::Sixteen), ("32", CellWidth::ThirtyTwo)];
const ENDS_OF_INPUT: [(&str, EndOfInput); 3] =
    [("unchanged", EndOfInput::Unchanged), ("0", EndOfInput::Zero), ("-1", EndOfInput::MinusOne)];

fn named<T: Copy + Send + Sync + 'static>(
    values: [(&'static str, T); 3],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(values.map(|(name, _)| name)).try_map(move |given| {
        values
            .into_iter()
            .find_map(|(name, value)| (name == given).then_some(value))
            .ok_or("no such value")
    })
}

fn language_parser() -> impl TypedValueParser<Value = Language> {
    PossibleValuesParser::new(Language::all().map(Language::name))
        .try_map(|name| Language::from_name(&name).ok_or("no such language"))
}

/// Offers the short names, and takes triples too.
#[derive(Clone)]
struct TargetParser;

impl TypedValueParser for TargetParser {
    type Value = Target;

    fn parse_ref(
        &self,
        command: &clap::Command,
        argument: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<Target, clap::Error> {
        str::parse::<Target>.parse_ref(command, argument, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(Target::all().map(|target| PossibleValue::new(target.short_name()))))
    }
}

fn lint_parser() -> impl TypedValueParser<Value = &'static [Lint]> {
    let names = Lint::ALL.iter().map(|lint| lint.name());
    PossibleValuesParser::new(names.chain(["warnings"])).map(|name| {
        let named = Lint::ALL.iter().find(|lint| lint.name() == name);
        named.map_or(Lint::ALL, std::slice::from_ref)
    })
}

fn pass_parser(names: Vec<&'static str>) -> impl TypedValueParser<Value = &'static str> {
    PossibleValuesParser::new(names.clone()).try_map(move |given| {
        names.iter().copied().find(|&name| name == given).ok_or("no such pass")
    })
}

/// Puts `run` before arguments that name no command. A plain word that is no file is left as it is,
/// to be reported as a misspelt command.
pub fn with_implied_run(mut arguments: Vec<OsString>) -> Vec<OsString> {
    let start = arguments.len().min(1);
    let mut words = arguments[start..].iter().map(|argument| argument.to_string_lossy());
    let first = match words.next() {
        Some(word) if word == "--color" => words.nth(1),
        Some(word) if word.starts_with("--color=") => words.next(),
        word => word,
    };
    let is_implied = first.is_none_or(|word| match &*word {
        "help" | "-h" | "--help" | "-V" | "--version" => false,
        word if Arguments::command().find_subcommand(word).is_some() => false,
        word => {
            word.starts_with('-')
                || word.contains('.')
                || word.contains(is_separator)
                || Path::new(word).exists()
        }
    });
    if is_implied {
        arguments.insert(start, "run".into());
    }
    arguments
}

pub fn colour_choice(arguments: &[OsString]) -> anstream::ColorChoice {
    let words: Vec<_> = arguments.iter().map(|argument| argument.to_string_lossy()).collect();
    let mut given = words.iter().enumerate().filter_map(|(place, word)| {
        match word.strip_prefix("--color")? {
            "" => words.get(place + 1).map(|value| &**value),
            attached => attached.strip_prefix('='),
        }
    });
    match given.next_back() {
        Some("always") => anstream::ColorChoice::Always,
        Some("never") => anstream::ColorChoice::Never,
        _ => anstream::ColorChoice::Auto,
    }
}

/// Advice on arguments that `run` does not take.
pub fn tip(arguments: &[OsString]) -> Option<&'static str> {
    let has = |words: &[&str]| {
        arguments.iter().skip(2).any(|argument| words.iter().any(|word| argument == word))
    };
    match arguments.get(1)?.to_str()? {
        "run" if has(&["build", "run", "check"]) => Some("options go after the command"),
        "run" if has(&["-o", "--output", "--emit", "--target"]) => {
            Some("to write a file, use `esoc build`")
        }
        _ => None,
    }
}

impl Program {
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref().or(self.named_file.as_deref())
    }
}

impl Search {
    pub fn options(&self) -> Options {
        let (config, import_folders) = (self.config.clone(), self.import_folders.clone());
        Options { config, import_folders, ..Options::default() }
    }
}

impl Serve {
    pub fn options(&self) -> Options {
        Options { allowed: self.allowed.concat(), ..self.search.options() }
    }
}

impl Compilation {
    pub fn options(&self) -> Options {
        Options {
            optimise: self.level != "0",
            debug_mode: self.debug,
            debug_info: self.debug_info,
            traces: self.debug_info,
            allowed: self.allowed.concat(),
            denied: self.denied.concat(),
            cell_width: self.cell_bits,
            end_of_input: self.eof,
            linker: self.linker.clone(),
            disabled_passes: self.disable_pass.clone(),
            verify: std::env::var_os("ESOC_VERIFY").is_some(),
            checked_runtime: std::env::var_os("ESOC_CHECKED_RUNTIME").is_some(),
            ..self.search.options()
        }
    }
}
