//! Comments that turn out to be commands, and commands that turn out to be comments.

use super::Context;
use crate::diagnostic::{Edit, Lint, Problem};
use crate::lang::asciifunc::lex::Form;
use crate::lang::asciifunc::tree::Type;
use crate::source::Span;

const NO_COMMAND: &str = "this is no command, so it is a comment";

impl Context<'_> {
    pub(super) fn accidental_command(&self, index: usize) -> Option<Problem> {
        let (written, file) = (&self.commands[index], self.file);
        let from = index
            .checked_sub(1)
            .map_or(file.code_start(), |last| file.offset(self.commands[last].span.end));
        let before = file.text[from..file.offset(written.span.start)].rsplit('\n').next()?;
        let (character, opening) = (written.form.character, written.span.part(0..2));
        let spaced = Edit::insert(opening.part(0..1).end, " ");
        if matches!(before.trim(), "//" | "#" | "/*" | "--") {
            let message = format!("`{}` hides nothing, so this command still runs", before.trim());
            let problem = Problem::warning(Lint::CommandInComment, message)
                .at(opening, "and it has an index");
            return Some(problem.fix("to make it a comment, put a space before its `(`", [spaced]));
        }
        if let (Some(glued @ ('+' | '-' | '*' | '/' | '<' | '>' | '!' | '=')), '=') =
            (before.chars().next_back(), character)
            && before.trim().len() == 1
        {
            let problem =
                Problem::warning(Lint::ForeignSyntax, format!("there is no command `{glued}=`"))
                    .at(opening, "only this is read, and it sets the variable");
            let pair = file.span(file.offset(opening.start) - 1..file.offset(opening.start) + 1);
            return Some(match glued {
                '+' => problem.fix("add with `+`", [Edit::replace(pair, "+")]),
                '-' | '*' | '/' => problem
                    .help("the only arithmetic is `+`, which may add a negative number, and `!`"),
                _ => problem.help("compare with `%(first, second, result)`"),
            });
        }
        let names_nothing = written.arguments.iter().all(|&word| self.is_stranger(word))
            && !written.arguments.is_empty();
        let is_in_prose = before.ends_with(char::is_alphanumeric)
            || (before.contains(char::is_alphabetic) && character == '1');
        let is_remark = character == '#'
            && written.arguments.first().is_some_and(|word| word.text.contains(' '));
        let may_be_meant = matches!(character, '$' | '/') || self.has_imports;
        (names_nothing && (is_remark || (is_in_prose && !may_be_meant))).then(|| {
            Problem::warning(
                Lint::CommandInComment,
                format!("this looks like prose, but `{character}(` opens a command"),
            )
            .at(opening, "it has an index, which moves the targets of jumps")
            .fix("to make it a comment, put a space before the `(`", [spaced])
        })
    }

    /// Looks at each stretch of comment that has a line, or the room between two commands, to itself.
    pub(super) fn commands_in_comments(&self, unclosed: Option<Span>) -> Vec<Problem> {
        let file = self.file;
        let end = unclosed.unwrap_or(file.span(file.text.len()..file.text.len()));
        let (mut problems, mut offset) = (Vec::new(), file.code_start());
        for next in self.commands.iter().map(|written| written.span).chain([end]) {
            for line in file.text[offset..file.offset(next.start)].split_inclusive('\n') {
                let (text, start) = (
                    line.trim().trim_end_matches(';'),
                    offset + line.len() - line.trim_start().len(),
                );
                if !text.is_empty() {
                    problems
                        .extend(self.meant_as_command(text, file.span(start..start + text.len())));
                }
                offset += line.len();
            }
            offset = file.offset(next.end);
        }
        problems
    }

    fn meant_as_command(&self, text: &str, span: Span) -> Option<Problem> {
        let ignored = |message: &str, label: &str| {
            Problem::warning(Lint::IgnoredCommand, message).at(span, label)
        };
        let Some((head, tail)) = text.split_once('(') else {
            return self.without_brackets(text, span).or_else(|| self.assignment(text, span));
        };
        let (inside, rest) = tail.split_once(')')?;
        let arguments: Vec<_> = inside.split(',').map(str::trim).collect();
        let (word, is_alone) = (head.trim_end(), rest.is_empty());
        let mut characters = word.chars();
        match characters
            .next()
            .filter(|_| characters.next().is_none())
            .map(|only| (only, Form::of(only)))
        {
            Some((_, Some(form))) if self.suits(form.character, &arguments, is_alone) => {
                let problem = ignored(
                    "with a space before its `(`, this command is a comment",
                    "it has no index either",
                );
                Some(
                    problem
                        .fix("remove the space", [Edit::remove(span.part(word.len()..head.len()))]),
                )
            }
            Some((symbol, None)) if symbol.is_ascii_punctuation() => {
                let is_command = word == head && self.is_variable(arguments[0]);
                let problem = is_command.then(|| {
                    ignored(
                        &format!("there is no command `{word}`, so this is a comment"),
                        "it does nothing",
                    )
                })?;
                let whole = span.part(0..text.len() - rest.len());
                Some(match (symbol, &arguments[..]) {
                    ('-', [target, amount]) if amount.starts_with(|first: char| first.is_ascii_digit()) => {
                        problem.rewrite(whole, format!("+({target}, -{amount})"))
                    }
                    ('-', [target, amount]) => problem.help(format!("negate, add and negate again: `!({amount}) +({target}, {amount}) !({amount})`")),
                    ('-', [target]) => problem.help(format!("`!({target})` negates it, and `+({target}, -1)` takes 1 from it")),
                    ('*' | '^', _) => problem.help("the only arithmetic is `+` and `!`: multiply by adding in a loop"),
                    _ => problem.help("the commands are `~ $ + = % : & ! . @ \" 1 # ? < > / \\ |`"),
                })
            }
            _ if !is_alone && !matches!(rest.trim(), "{" | ":") => None,
            _ if self.functions.contains_key(word) && !self.affected.contains(word) => {
                let is_value = |text: &&str| {
                    self.affected.contains(text) || !text.starts_with(char::is_alphabetic)
                };
                // Before the function, it is a heading.
                let is_defined = self.functions[word] < span;
                let separator = if inside.is_empty() { "" } else { ", " };
                (is_defined && arguments.iter().all(is_value)).then(|| {
                    ignored(NO_COMMAND, "a function is called with `|`")
                        .rewrite(span, format!("|({word}{separator}{inside})"))
                })
            }
            _ => {
                let has_value =
                    super::fragments(inside).next().is_some_and(|name| self.is_variable(name))
                        || inside.starts_with('"');
                let problem = (has_value && (word == head || !is_alone))
                    .then(|| ignored(NO_COMMAND, "commands are single characters"))?;
                Some(match word.to_ascii_lowercase().as_str() {
                    _ if self.is_heading(span) => return None,
                    "print" | "println" | "console.log" | "printf" | "puts" | "echo"
                        if self.is_variable(inside) =>
                    {
                        problem.rewrite(span, format!("<({inside})"))
                    }
                    "print" | "println" | "console.log" | "printf" | "puts" | "echo" => problem
                        .help("put the text in a variable, and print that with `<(variable)`"),
                    "input" | "read" | "prompt" => {
                        problem.help("read a line with `>(type, variable)`")
                    }
                    "if" | "while" if !is_alone => {
                        problem.help("branch with `?(variable, pointer, pointer)`")
                    }
                    "return" => problem.help("close the function with `\\(result)`"),
                    _ => return None,
                })
            }
        }
    }

    /// Whether a comment may describe the commands next to it, as those do the same.
    fn is_heading(&self, comment: Span) -> bool {
        let next = self.commands.partition_point(|written| written.span < comment);
        let nearby = self.commands[next.saturating_sub(1)..].iter().take(4);
        let words: Vec<_> = super::fragments(self.file.slice(comment)).skip(1).collect();
        nearby.filter(|written| matches!(written.form.character, '<' | '>' | '?' | '\\')).any(
            |written| {
                written.arguments.iter().any(|word| words.contains(&word.text))
                    && (written.span > comment || self.is_on_one_line(written.span, comment))
            },
        )
    }

    fn is_on_one_line(&self, first: Span, second: Span) -> bool {
        self.file.line_column(first.start).line == self.file.line_column(second.start).line
    }

    /// Whether the arguments are what the command would have.
    fn suits(&self, character: char, arguments: &[&str], is_alone: bool) -> bool {
        let is_type = |text: &&str| Type::ALL.iter().any(|each| each.word() == *text);
        match character {
            '$' => arguments.get(1).is_some_and(is_type),
            '>' => is_type(&arguments[0]),
            '~' => arguments[0].starts_with('"'),
            '|' => self.functions.contains_key(arguments[0]),
            '\\' => self.has_open_function,
            '/' => {
                self.affected.contains(arguments[0]) && !self.functions.contains_key(arguments[0])
            }
            '#' => is_alone && arguments[0].parse::<i64>().is_ok(),
            '1' | '.' => is_alone && arguments.iter().all(|name| self.is_variable(name)),
            _ => self.is_variable(arguments[0]),
        }
    }

    /// `<x`, `<[x]`, `#-2`, or a lone `\`.
    fn without_brackets(&self, text: &str, span: Span) -> Option<Problem> {
        let form = Form::of(text.chars().next()?)?;
        let inside = text[1..].trim();
        let inside = inside
            .strip_prefix(['[', '{'])
            .and_then(|rest| rest.strip_suffix([']', '}']))
            .unwrap_or(inside);
        let arguments: Vec<_> = inside.split(',').map(str::trim).collect();
        let is_meant = match form.character {
            '#' => inside.starts_with(['+', '-']) && inside.parse::<i64>().is_ok(),
            '\\' => self.has_open_function && (inside.is_empty() || self.is_variable(inside)),
            '1' | '.' | '"' | '/' => false,
            character => arguments.len() >= form.fewest && self.suits(character, &arguments, true),
        };
        is_meant.then(|| {
            Problem::warning(
                Lint::IgnoredCommand,
                "without round brackets, this command is a comment",
            )
            .at(span, "it has no index either")
            .rewrite(span, format!("{}({inside})", form.character))
        })
    }

    /// `x = 5` is a fair comment, unless no command does what it says.
    fn assignment(&self, text: &str, span: Span) -> Option<Problem> {
        let (name, rest) = text.split_at(text.find(['=', '+', '-'])?);
        let name = Some(name.trim_end())
            .filter(|name| self.is_variable(name) && !self.affected.contains(name))?;
        let (operator, value) =
            rest.split_at(rest.find(|next| !"=+-".contains(next)).unwrap_or(rest.len()));
        let is_number = value.trim().parse::<f64>().is_ok_and(|number| number != 0.0);
        let command = match (operator, value.trim()) {
            ("++", "") => format!("+({name}, 1)"),
            ("--", "") => format!("+({name}, -1)"),
            ("+=", amount) if is_number => format!("+({name}, {amount})"),
            ("-=", amount) if is_number && !amount.starts_with('-') => {
                format!("+({name}, -{amount})")
            }
            ("=", number) if is_number => format!("=({name}, {number})"),
            ("=", text) if text.len() > 2 && text.starts_with('"') && text.ends_with('"') => {
                format!(":({name}, {text})")
            }
            _ => return None,
        };
        let label = format!("and no command changes `{name}`");
        Some(
            Problem::warning(Lint::IgnoredCommand, NO_COMMAND)
                .at(span, label)
                .rewrite(span, command),
        )
    }
}
