//! The command line's grammar.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::lang::Language;
use crate::options::Options;

#[derive(Parser)]
#[command(version, about)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compile a program to an executable
    Build {
        #[command(flatten)]
        compilation: Compilation,
        /// Where to write [default: the file's stem, in the working directory]
        #[arg(short, long, value_name = "OUT")]
        output: Option<PathBuf>,
    },
    /// Compile a program and run it
    Run {
        #[command(flatten)]
        compilation: Compilation,
    },
    /// Report a program's errors and warnings
    Check {
        #[command(flatten)]
        compilation: Compilation,
    },
}

#[derive(Args)]
#[command(args_override_self = true)]
pub struct Compilation {
    /// The source file
    pub file: PathBuf,
    /// The language, where the extension does not tell
    #[arg(long, ignore_case = true, value_parser = language_parser())]
    pub lang: Option<Language>,
    /// 0 for the plain lowering, 2 to optimise
    #[arg(short = 'O', value_name = "LEVEL", default_value = "2", value_parser = ["0", "2"])]
    level: String,
    /// Compile in the language's own debug mode
    #[arg(long)]
    debug: bool,
    /// Ether's settings [default: Config.json beside the source, or in the working directory]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// One more folder in which AsciiFunc looks for imports
    #[arg(short = 'I', value_name = "DIR")]
    import_folders: Vec<PathBuf>,

    /// Add symbols and line tables, for debuggers and profilers
    #[arg(short = 'g')]
    debug_info: bool,

    /// How errors and warnings are written
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    pub message_format: MessageFormat,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum MessageFormat {
    Human,
    Short,
    Json,
}

fn language_parser() -> impl TypedValueParser<Value = Language> {
    PossibleValuesParser::new(Language::all().map(Language::name))
        .try_map(|name| Language::from_name(&name).ok_or("no such language"))
}

impl Compilation {
    pub fn options(&self, native_cpu: bool) -> Options {
        Options {
            optimise: self.level != "0",
            debug_mode: self.debug,
            config: self.config.clone(),
            import_folders: self.import_folders.clone(),
            native_cpu,
            debug_info: self.debug_info,
            verify: std::env::var_os("ESOC_VERIFY").is_some(),
        }
    }
}
