//! Lets the user pick a program in the working directory with the arrow keys.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use super::job::Stop;
use crate::diagnostic::printable;
use crate::lang::Language;

/// The list hides the cursor, which Ctrl-C would leave hidden.
const SHOW_CURSOR: &str = "\x1b[?25h";

pub fn pick() -> Result<PathBuf, Stop> {
    if !io::stdin().is_terminal() || !io::stderr().is_terminal() {
        return Err(Stop::Usage("no source file is given".to_owned()));
    }
    let entries = std::fs::read_dir(".").into_iter().flatten().flatten();
    let mut programs: Vec<_> = entries.map(|entry| PathBuf::from(entry.file_name())).collect();
    programs.retain(|path| Language::from_path(path).is_some() && path.is_file());
    programs.sort();
    if programs.is_empty() {
        return Err(Stop::Usage(
            "no source file is given, and there is none here to pick".to_owned(),
        ));
    }
    let picked = dialoguer::Select::new()
        .with_prompt(format!("{SHOW_CURSOR}Pick a program (arrows, Enter; Esc cancels)"))
        .items(programs.iter().map(|path| printable(&path.to_string_lossy())))
        .default(0)
        .report(false)
        .interact_opt();
    picked.ok().flatten().map(|index| programs.swap_remove(index)).ok_or(Stop::Failed)
}
