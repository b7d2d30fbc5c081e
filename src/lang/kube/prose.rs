//! kube has no comments, only ignored characters. This finds commands that look like part of a
//! sentence, such as the `v` in "move".

use crate::diagnostic::Problem;
use crate::session::Session;
use crate::source::SourceFile;

pub fn warn_of_commands_in_prose(file: &SourceFile, session: &mut Session) {
    let text = file.text.as_str();
    let mut quiet_until = 0;
    for (offset, command) in
        text.match_indices(|next: char| matches!(next, 'v' | '-' | '(' | '0'..='9'))
    {
        if offset < quiet_until {
            continue;
        }
        let (before, after) = (&text[..offset], &text[offset + 1..]);
        let after_digits = after.trim_start_matches(|next: char| next.is_ascii_digit());
        let (effect, help) = match command {
            "v" if has_letters(before.chars().rev(), 1) || has_letters(after.chars(), 1) => {
                ("reads a line of input", "write a capital `V`, which is ignored")
            }
            "-" if has_letters(before.chars().rev(), 1) && has_letters(after.chars(), 1) => {
                ("subtracts 1 from the register", "write a space in its place")
            }
            "(" if has_letters(after.chars(), 2)
                && before.strip_suffix(' ').is_some_and(ends_in_word) =>
            {
                ("opens a loop", "write square brackets, which are ignored")
            }
            "v" | "-" | "(" => continue,
            _ if is_number_in_prose(before, after_digits) => {
                ("sets the register", "spell the number out")
            }
            _ => {
                quiet_until = text.len() - after_digits.len();
                continue;
            }
        };
        quiet_until =
            offset + 1 + after.find(|next: char| !next.is_alphanumeric()).unwrap_or(after.len());
        let problem =
            Problem::warning(format!("this `{command}` looks like prose, but runs as a command"));
        session.report(problem.at(file.character_span(offset), effect).help(help));
    }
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
