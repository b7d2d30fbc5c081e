//! Brainfuck's commands, which kube ignores.

use super::is_command;
use crate::diagnostic::{Edit, Lint, Problem};
use crate::session::findings::Findings;
use crate::source::SourceFile;

pub fn check(file: &SourceFile, findings: &mut Findings<'_>) {
    let (start, code) = (file.code_start(), &file.text[file.code_start()..]);
    let mut foreign = loops(code);
    let follows_command = |&(offset, _): &(usize, &str)| {
        code[..offset].ends_with(|last: char| "+-<>].".contains(last) || last.is_ascii_digit())
    };
    // Where something prints, a dot may be a full stop, unless the number before it has no other use.
    let prints = code.contains('^');
    let ends_lone_number = |offset: usize| {
        let before = code[..offset].trim_end_matches(|last: char| last.is_ascii_digit());
        let mut after =
            code[offset + 1..].chars().take(100).skip_while(|next| next.is_whitespace());
        let is_code = (2..=3).contains(&(offset - before.len()))
            && !before.trim_end_matches(' ').ends_with(char::is_alphabetic);
        is_code && after.next().is_none_or(|next| next.is_ascii_digit())
    };
    let dots = code.match_indices('.').filter(follows_command).map(|(offset, _)| offset);
    let dots: Vec<_> = dots.filter(|&offset| !prints || ends_lone_number(offset)).collect();
    foreign.extend(lone_comma(code));
    foreign.sort_unstable();
    let Some(&first) = foreign.first().into_iter().chain(dots.first()).min() else { return };
    let in_kube = |&offset: &usize| {
        let command = match code.as_bytes()[offset] {
            b'[' | b'{' => "(",
            b']' | b'}' => ")",
            b',' => "v",
            _ => "^",
        };
        Edit::replace(file.character_span(start + offset), command)
    };
    let message = match &code[first..=first] {
        "{" => "kube ignores braces".to_owned(),
        command => format!("`{command}` is Brainfuck, and kube ignores it"),
    };
    let problem = Problem::warning(Lint::ForeignSyntax, message)
        .at(file.character_span(start + first), "this is no command");
    let problem = if &code[first..=first] == "{" {
        problem
    } else {
        problem.note("a file whose name ends in `.b` is compiled as Brainfuck")
    };
    let help = "in kube, `( )` loops, `^` prints, and `v` reads a line";
    findings.report(problem.fix(help, foreign.iter().chain(&dots).map(in_kube)));
}

/// In a program that never reads, a comma with no word or number before it to make it punctuation.
fn lone_comma(code: &str) -> Option<usize> {
    let mut commas = code.match_indices(',').map(|(offset, _)| offset);
    let offset = commas.next().filter(|_| commas.next().is_none() && !code.contains('v'))?;
    let before = code[..offset].trim_end_matches(' ');
    (before.is_empty() || before.ends_with(['\n', '>'])).then_some(offset)
}

/// The offsets of the pairs of brackets that hold code. Those that hold words or only numbers are
/// comments, or pictures of the registers.
fn loops(code: &str) -> Vec<usize> {
    struct Open {
        offset: usize,
        has_code: bool,
        /// Whether its first line has words.
        has_words: bool,
    }
    let (mut open, mut found, mut line_start) = (Vec::<Open>::new(), Vec::new(), 0);
    for (offset, character) in code.char_indices() {
        match character {
            '[' | '{' => open.push(Open { offset, has_code: false, has_words: false }),
            ']' | '}' => {
                let Some(pair) = open.pop().filter(|pair| pair.has_code && !pair.has_words) else {
                    continue;
                };
                let inside = &code[pair.offset + 1..offset];
                if !inside.strip_prefix('-').is_some_and(|rest| {
                    rest.starts_with(|next: char| next.is_ascii_digit()) && rest.len() < 12
                }) {
                    found.extend([pair.offset, offset]);
                }
            }
            '\n' => line_start = offset,
            _ => {
                let Some(innermost) = open.last_mut() else { continue };
                innermost.has_code |= "+-<>".contains(character);
                innermost.has_words |= character.is_alphabetic()
                    && !is_command(character)
                    && line_start <= innermost.offset;
            }
        }
    }
    found
}
