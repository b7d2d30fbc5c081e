//! Warns of what a kube program does that its author is unlikely to have meant.

mod brainfuck;
mod prose;
mod registers;

use super::parse::is_command;
use crate::session::Session;
use crate::session::findings::Findings;
use crate::source::SourceFile;

pub fn check(file: &SourceFile, session: &mut Session) {
    let findings = &mut Findings::new(session);
    mute_comment_loops(file, findings);
    brainfuck::check(file, findings);
    if findings.is_empty() {
        prose::check(file, findings);
        registers::check(file, findings);
    }
}

/// A loop at the start, after another or after a `0` never runs, so it can hold any comment.
fn mute_comment_loops(file: &SourceFile, findings: &mut Findings<'_>) {
    let start = file.code_start();
    let mut commands = file.text[start..]
        .match_indices(is_command)
        .map(|(offset, command)| (start + offset, command));
    let mut is_zero = true;
    while let Some((offset, command)) = commands.next() {
        if command == "(" && is_zero {
            let mut depth = 1;
            let closing = commands.find(|&(_, inner)| {
                depth += i32::from(inner == "(") - i32::from(inner == ")");
                depth == 0
            });
            closing.into_iter().for_each(|(end, _)| findings.mute(file.span(offset..end + 1)));
        } else {
            let ends_number = file.text[..offset].ends_with(|last: char| last.is_ascii_digit());
            is_zero = command == ")" || (command == "0" && !ends_number);
        }
    }
}
