//! Finds the commands among the comments, and cuts up their arguments.

use esoc_runtime::numeral::trim_javascript;

use crate::diagnostic::Problem;
use crate::source::{SourceFile, Span};

/// Each command's character, the arguments that it cannot do without, and how it is written.
const COMMANDS: [(char, usize, &str); 19] = [
    ('~', 1, "~(\"path\")"),
    ('$', 1, "$(name, type)"),
    ('+', 2, "+(target, amount)"),
    ('=', 2, "=(target, number)"),
    ('%', 3, "%(first, second, result)"),
    (':', 2, ":(target, string)"),
    ('&', 2, "&(target, more)"),
    ('!', 1, "!(target)"),
    ('.', 1, ".(target)"),
    ('@', 3, "@(target, from, to)"),
    ('"', 2, "\"(source, target)"),
    ('1', 2, "1(source, target)"),
    ('#', 1, "#(pointer)"),
    ('?', 2, "?(variable, pointer, pointer)"),
    ('<', 1, "<(variable)"),
    ('>', 2, ">(type, target)"),
    ('/', 1, "/(name, parameters...)"),
    ('\\', 0, "\\(result)"),
    ('|', 1, "|(name, arguments..., result)"),
];

pub struct Written<'a> {
    pub character: char,
    pub fewest_arguments: usize,
    pub usage: &'static str,
    pub span: Span,
    pub arguments: Vec<Word<'a>>,
}

#[derive(Clone, Copy)]
pub struct Word<'a> {
    /// Trimmed, or what stands between the quotes.
    pub text: &'a str,
    pub is_quoted: bool,
    pub span: Span,
}

/// The commands of a file. One that is left open is the last, and comes as a warning.
pub fn commands(file: &SourceFile) -> impl Iterator<Item = Result<Written<'_>, Problem>> {
    let mut offset = 0;
    std::iter::from_fn(move || {
        let pairs = file.text.as_bytes()[offset..].windows(2).zip(offset..);
        let (start, (character, fewest_arguments, usage)) =
            pairs.filter(|(pair, _)| pair[1] == b'(').find_map(|(pair, start)| {
                Some((start, COMMANDS.into_iter().find(|row| row.0 == char::from(pair[0]))?))
            })?;
        offset = file.text.len();
        Some(arguments(file, start).map(|(arguments, end)| {
            offset = end;
            Written { character, fewest_arguments, usage, span: file.span(start..end), arguments }
        }))
    })
}

/// The arguments of the command at `start`, and the offset after its `)`.
fn arguments(file: &SourceFile, start: usize) -> Result<(Vec<Word<'_>>, usize), Problem> {
    let (mut words, mut offset) = (Vec::new(), start + 2);
    loop {
        let rest = &file.text[offset..];
        let Some(length) = rest.find([',', ')', '"']) else {
            return Err(Problem::warning("this command is never closed, so it is ignored")
                .at(file.span(start..start + 2), "it opens here")
                .help("add a `)`, or put a space before the `(` if this is a comment"));
        };
        let text = trim_javascript(&rest[..length]);
        if let Some(first) = rest.find(text).filter(|_| !text.is_empty()) {
            let span = file.span(offset + first..offset + first + text.len());
            words.push(Word { text, is_quoted: false, span });
        }
        offset += length + 1;
        match rest.as_bytes()[length] {
            b')' => return Ok((words, offset)),
            b'"' => {
                let Some((text, _)) = file.text[offset..].split_once('"') else {
                    return Err(Problem::warning(
                        "this string is never closed, so its command and all after it are ignored",
                    )
                    .at(file.character_span(offset - 1), "it opens here")
                    .help("end the string with `\"`"));
                };
                let span = file.span(offset - 1..offset + text.len() + 1);
                words.push(Word { text, is_quoted: true, span });
                offset += text.len() + 1;
            }
            _ => {}
        }
    }
}

/// An odd run of backslashes and an `n` make one newline. Every other backslash stays.
pub fn unescape(written: &str) -> String {
    let (mut text, mut backslashes) = (String::new(), 0);
    for character in written.chars() {
        if character == 'n' && backslashes % 2 == 1 {
            text.truncate(text.len() - backslashes);
            text.push('\n');
        } else {
            text.push(character);
        }
        backslashes = if character == '\\' { backslashes + 1 } else { 0 };
    }
    text
}
