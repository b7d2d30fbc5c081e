//! `esoc jumps`.

use std::process::ExitCode;
use std::sync::Arc;

use super::arguments::{Jumps, MessageFormat};
use super::job::Stop;
use super::rewrite::Original;
use super::{STREAM, fail, print, streams};
use crate::diagnostic::{Edit, Problem, counted, printable};
use crate::jumps::{self, Aims, Lister, Listing};
use crate::session::MOST_SHOWN;
use crate::source::SourceFile;

/// How many characters of a command are listed.
const WIDEST_COMMAND: usize = 32;

pub fn run(arguments: &Jumps) -> Result<ExitCode, Stop> {
    if arguments.file == *STREAM && arguments.repair.as_ref().is_some_and(|old| old == STREAM) {
        return Err(Stop::Usage(
            "only one of the two versions can be on standard input".to_owned(),
        ));
    }
    let original = Original::read(&arguments.file)?;
    let language = original.language(arguments.lang)?;
    let lister = language.jump_lister().ok_or_else(|| {
        let message = format!(
            "`{}` is in {}, whose jumps are not numbers",
            original.file.name,
            language.name()
        );
        fail(Problem::error(message))
    })?;
    match &arguments.repair {
        Some(old) => repair(&original, Original::read(old)?.file, lister, arguments.partial),
        None => print(table(&original.file, &Listing::of(&original.file, lister)).as_bytes()),
    }
}

fn table(file: &SourceFile, listing: &Listing) -> String {
    let mut rows = vec![["index", "line", "command", ""].map(str::to_owned)];
    for command in &listing.commands {
        let mut characters = file.text[command.text.clone()].chars();
        let mut shown = printable(&characters.by_ref().take(WIDEST_COMMAND).collect::<String>());
        shown += if characters.next().is_some() { "..." } else { "" };
        let jumps = listing.jumps_of(command.text.start).iter();
        let landings: Vec<_> =
            jumps.map(|jump| format!("-> {}", listing.describe(jump.landing, file))).collect();
        let line = file.line_of(command.text.start);
        rows.push([command.address.to_string(), line.to_string(), shown, landings.join("  ")]);
    }
    let [index_width, line_width, command_width] = [0, 1, 2]
        .map(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    let line = |[index, line, command, landings]: &[String; 4]| {
        let row = format!(
            "{index:>index_width$}  {line:>line_width$}  {command:command_width$}  {landings}"
        );
        format!("{}\n", row.trim_end())
    };
    rows.iter().map(line).collect()
}

fn repair(
    new: &Original<'_>,
    old: Arc<SourceFile>,
    lister: Lister,
    is_partial: bool,
) -> Result<ExitCode, Stop> {
    let mut aims = Aims::new(old, lister);
    aims.follow(Arc::clone(&new.file), None);
    let repair = jumps::repair(&aims, &[]).map_err(fail)?;
    for &number in repair.lost.iter().take(MOST_SHOWN) {
        let problem = Problem::error("this jump's target has been deleted")
            .at(number, "so no number can be chosen for it")
            .help("write the number that it is to have; one that you change is taken as meant");
        streams::tell(&MessageFormat::Human.render(&problem.resolve(&new.sources)));
    }
    if !repair.lost.is_empty() && !is_partial {
        let problem = Problem::error(format!("`{}` is left as it is", new.file.name));
        return Err(fail(problem.help("`--partial` repairs the other jumps")));
    }
    new.replace(&Edit::apply_all(&repair.edits, &new.file))?;
    streams::tell(&format!(
        "{}: {} repaired\n",
        printable(&new.file.name),
        counted(repair.edits.len(), "jump")
    ));
    Ok(if repair.lost.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
