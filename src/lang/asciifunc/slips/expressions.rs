//! Arguments that are written as other languages have them, and so are read as names.

use super::{Context, fragments};
use crate::diagnostic::{Edit, Lint, Problem, escapes};
use crate::lang::asciifunc::lex::{Word, Written};
use crate::lang::asciifunc::tree::Type;

const MOST_PIECES: usize = 20;
const AS_NAME: &str = "this is taken for a name";

impl Context<'_> {
    pub(super) fn expression(&self, index: usize) -> Option<Problem> {
        let written = &self.commands[index];
        let mut strings =
            written.arguments.iter().filter(|word| word.is_quoted && written.form.character != '~');
        if !written.arguments.iter().any(|&word| self.is_stranger(word) && word.as_type().is_none())
        {
            return strings.find_map(|&word| self.string(word));
        }
        self.other_quotes(written).or_else(|| self.joined_strings(index)).or_else(|| {
            let mut strangers = written.arguments.iter().filter(|&&word| self.is_stranger(word));
            strangers.find_map(|&word| self.operation(index, word))
        })
    }

    fn string(&self, word: Word<'_>) -> Option<Problem> {
        let inside = word.span.part(1..1 + word.text.len());
        escapes::check(word.text, inside, "AsciiFunc", &["\\n"]).or_else(|| {
            let (before, rest) = word.text.split_once('{')?;
            let (name, _) = rest.split_once('}').filter(|(name, _)| self.is_variable(name))?;
            let problem =
                Problem::warning(Lint::Placeholder, "a name in braces stays as it is in a string")
                    .at(
                        inside.part(before.len()..before.len() + name.len() + 2),
                        "no value is put here",
                    );
            Some(problem.help(format!("end the string before it, and append `{name}` with `&`")))
        })
    }

    fn other_quotes(&self, written: &Written<'_>) -> Option<Problem> {
        let is_quote = |character: char| matches!(character, '\'' | '`' | '\u{2018}'..='\u{201F}');
        let words = &written.arguments;
        let first = words
            .iter()
            .position(|&word| self.is_stranger(word) && word.text.starts_with(is_quote))?;
        let last =
            words[first..].iter().rfind(|word| !word.is_quoted && word.text.ends_with(is_quote))?;
        let span = words[first].span.to(last.span);
        let inside = self.file.slice(span).strip_prefix(is_quote)?.strip_suffix(is_quote)?;
        let problem =
            Problem::warning(Lint::ForeignSyntax, "a string needs straight double quotes")
                .at(span, AS_NAME);
        Some(if inside.contains('"') {
            problem
        } else {
            problem.rewrite(span, format!("\"{inside}\""))
        })
    }

    /// `:(s, "Hi " + name)`.
    fn joined_strings(&self, index: usize) -> Option<Problem> {
        let written = &self.commands[index];
        let (character, words) = (written.form.character, &written.arguments[..]);
        let (target, values) = match (character, words) {
            (':' | '&', [target, values @ ..]) => (target.text.to_owned(), values),
            ('<', values) if values.iter().any(|word| word.is_quoted) => {
                (self.new_name(Type::Text), values)
            }
            _ => return None,
        };
        let plus =
            values.iter().find(|&&word| self.is_stranger(word) && word.text.contains('+'))?;
        let pieces: Vec<_> = values
            .iter()
            .flat_map(|&word| match word.is_quoted {
                true => vec![self.source(word)],
                false => {
                    word.text.split('+').map(str::trim).filter(|piece| !piece.is_empty()).collect()
                }
            })
            .collect();
        let problem = Problem::warning(
            Lint::ForeignSyntax,
            "there is no `+` between arguments to join strings",
        )
        .at(plus.span, AS_NAME)
        .help("append each piece with `&`");
        let is_plain = |piece: &&str| piece.starts_with('"') || self.is_variable(piece);
        if pieces.is_empty()
            || pieces.len() > MOST_PIECES
            || !pieces.iter().all(is_plain)
            || pieces[1..].contains(&target.as_str())
        {
            return Some(problem);
        }
        let mut commands: Vec<_> =
            pieces.iter().map(|piece| format!("&({target}, {piece})")).collect();
        match character {
            '&' => {}
            _ if pieces[0] == target => drop(commands.remove(0)),
            _ if pieces[0].starts_with('"') => commands[0].replace_range(..1, ":"),
            _ => commands.insert(0, format!(":({target}, \"\")")),
        }
        if character == '<' {
            commands.insert(0, format!("$({target}, str)"));
            commands.push(format!("<({target})"));
        }
        Some(if commands.is_empty() { problem } else { self.rewrite(problem, index, &commands) })
    }

    /// `-y`, `a + 1`, `a == b`, `s[0]`, `s.length`.
    fn operation(&self, index: usize, word: Word<'_>) -> Option<Problem> {
        let written = &self.commands[index];
        let at = word.text.find(|next| "+-*/%^<>=![.&|".contains(next))?;
        let is_arithmetic =
            fragments(word.text).all(|part| part.starts_with(|first: char| first.is_ascii_digit()));
        let (left, right) = (word.text[..at].trim(), word.text[at + 1..].trim());
        let is_known =
            is_arithmetic || self.is_variable(left) || (left.is_empty() && self.is_variable(right));
        if !is_known
            || written.arguments.len() < written.form.fewest
            || written.form.character == '~'
        {
            return None;
        }
        let problem = Problem::warning(
            Lint::ForeignSyntax,
            "an argument is a name or a constant, not an expression",
        )
        .at(word.span, AS_NAME);
        let (target, operator) = (written.arguments[0].text, word.text.as_bytes()[at]);
        let is_value = written.arguments.len() == 2 && word.span == written.arguments[1].span;
        let is_number =
            right.starts_with(|first: char| first.is_ascii_digit()) && right.parse::<f64>().is_ok();
        let is_simple = is_number || (self.is_variable(right) && right != target);
        let commands = match (written.form.character, operator, left) {
            ('+', b'-', "") if is_value && is_simple => {
                vec![format!("!({right})"), format!("+({target}, {right})"), format!("!({right})")]
            }
            ('=', b'-', "") if is_value && right == target => vec![format!("!({target})")],
            ('=', b'-', "") if is_value => {
                vec![format!("=({target}, {right})"), format!("!({target})")]
            }
            ('=', b'+' | b'-', _)
                if is_value
                    && !left.is_empty()
                    && (is_number || (is_simple && operator == b'+')) =>
            {
                let sum =
                    format!("+({target}, {}{right})", if operator == b'-' { "-" } else { "" });
                (left != target)
                    .then(|| format!("=({target}, {left})"))
                    .into_iter()
                    .chain([sum])
                    .collect()
            }
            (_, b'+', "") => {
                return Some(problem.fix("leave out the sign", [Edit::replace(word.span, right)]));
            }
            _ => {
                return Some(problem.help(match operator {
                    b'<' | b'>' | b'=' => "compare first, with `%(first, second, result)`, which gives -1, 0 or 1",
                    b'!' if !left.is_empty() => "compare first, with `%(first, second, result)`, which gives -1, 0 or 1",
                    b'!' | b'&' | b'|' => "`!` inverts a `bool`, and `?` has a pointer for each outcome",
                    b'[' => "copy the string, and cut the copy with `@(copy, from, to)`",
                    b'.' => "there are no methods or properties: commands work on a variable in place",
                    _ => "work it out in a variable first: `+` adds, `!` negates, and a loop multiplies",
                }));
            }
        };
        Some(self.rewrite(problem, index, &commands))
    }
}
