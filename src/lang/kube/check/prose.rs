//! kube has no comments, only ignored characters. This finds commands that look like part of a
//! sentence, such as the `v` in "move".

use super::is_command;
use crate::diagnostic::{Edit, Lint, Problem};
use crate::session::findings::Findings;
use crate::source::SourceFile;

pub fn check(file: &SourceFile, findings: &mut Findings<'_>) {
    let mut start = file.code_start();
    for line in file.text[start..].split_inclusive('\n') {
        if let Some((offset, advice)) = in_word(line)
            .or_else(|| between_words(line))
            .or_else(|| after_marker(line, &file.text[start + line.len()..]))
        {
            let span = file.character_span(start + offset);
            let command = file.slice(span);
            let problem = Problem::warning(
                Lint::CommandInComment,
                format!("this `{command}` looks like prose, but runs as a command"),
            );
            let edit = advice.replacement.map(|harmless| Edit::replace(span, harmless));
            findings.report(problem.at(span, effect_of(command)).fix(advice.help, edit));
        }
        start += line.len();
    }
}

struct Advice {
    help: &'static str,
    replacement: Option<&'static str>,
}

const CAPITAL: Advice =
    Advice { help: "write a capital `V`, which is ignored", replacement: Some("V") };
const SPACE: Advice = Advice { help: "write a space in its place", replacement: Some(" ") };
const SPELL: Advice = Advice { help: "spell it out in words", replacement: None };
const NO_COMMENTS: Advice = Advice {
    help: "there are no comments, only ignored characters: leave out digits and `+ - < > ^ v ( )`",
    replacement: None,
};

fn effect_of(command: &str) -> &'static str {
    match command {
        "v" => "reads a line of input",
        "+" => "adds 1 to the register",
        "-" => "subtracts 1 from the register",
        "<" | ">" => "moves the pointer",
        "^" => "prints the register",
        "(" | ")" => "is a part of a loop",
        _ => "sets the register",
    }
}

/// A dash or an arrow with words on both sides, where the rest of the comment has no commands.
fn between_words(line: &str) -> Option<(usize, Advice)> {
    let is_letter = |next: char| next.is_alphabetic() && next != 'v';
    let comment = line.find(is_letter)?;
    let offset = comment + line[comment..].find(is_command)?;
    let (sign, rest) = line[offset..].split_once(' ')?;
    let is_alone =
        line[..offset].ends_with(' ') && rest.starts_with(is_letter) && !rest.contains(is_command);
    let advice = match sign {
        "-" => SPACE,
        "--" | "->" | "<-" | "+" => SPELL,
        _ => return None,
    };
    is_alone.then_some((offset, advice))
}

/// A command after another language's mark of a comment. `later` is the text after the line.
fn after_marker(line: &str, later: &str) -> Option<(usize, Advice)> {
    let marker =
        ["//", "# ", "/*", "; "].into_iter().filter_map(|marker| line.find(marker)).min()?;
    let comment = line[marker + 2..].split("*/").next()?;
    let is_picture = line[..marker].ends_with(['#', '/'])
        || !comment.contains(|next: char| next.is_alphanumeric());
    let offset = marker + 2 + comment.find(is_command).filter(|_| !is_picture)?;
    // A number does no harm if the next command sets the register again.
    let only_sets = comment.chars().all(|next| next.is_ascii_digit() || !is_command(next));
    let is_harmless = only_sets
        && later
            .chars()
            .take(1000)
            .find(|&next| is_command(next))
            .is_none_or(|next| next.is_ascii_digit());
    (!is_harmless).then_some((offset, NO_COMMENTS))
}

fn in_word(text: &str) -> Option<(usize, Advice)> {
    let mut quiet_until = 0;
    for (offset, command) in text.match_indices(|next: char| matches!(next, 'v' | '-' | '0'..='9'))
    {
        if offset < quiet_until {
            continue;
        }
        let (before, after) = (&text[..offset], &text[offset + 1..]);
        let after_digits = after.trim_start_matches(|next: char| next.is_ascii_digit());
        let advice = match command {
            "v" if has_letters(before.chars().rev(), 1) || has_letters(after.chars(), 1) => CAPITAL,
            "-" if has_letters(before.chars().rev(), 1) && has_letters(after.chars(), 1) => SPACE,
            "v" | "-" => continue,
            _ if is_number_in_prose(before, after_digits) => SPELL,
            _ => {
                quiet_until = text.len() - after_digits.len();
                continue;
            }
        };
        return Some((offset, advice));
    }
    None
}

/// Whether the text after a `(` starts with a word, and that before it does not end in a command.
pub fn is_aside(before: &str, after: &str) -> bool {
    has_letters(after.chars(), 2) && before.ends_with(char::is_whitespace)
}

fn has_letters(characters: impl Iterator<Item = char>, count: usize) -> bool {
    characters.take(count).filter(|&next| next.is_alphabetic() && next != 'v').count() == count
}

fn ends_in_word(text: &str) -> bool {
    has_letters(text.chars().rev(), 2)
}

/// As in "2nd" and "add 5 to".
fn is_number_in_prose(before: &str, after: &str) -> bool {
    let starts_word = |text: &str| has_letters(text.chars(), 2);
    let follows_word = before.strip_suffix(' ').is_some_and(ends_in_word);
    (starts_word(after) && !before.ends_with(['^', '>', '<', '(', ')', '+', '-']))
        || (follows_word && after.strip_prefix(' ').is_some_and(starts_word))
}
