//! Comments that run as commands, and arguments that end too early or too late.

use rustc_hash::FxHashSet;

use super::Checker;
use crate::diagnostic::{Edit, Lint, Problem, escapes};
use crate::lang::blandfruit::text::COMMANDS;
use crate::lang::blandfruit::tree::{Access, Action, Command, Jump, Landing};
use crate::source::Span;

/// How far along a line a slip is looked for, in bytes.
const NEARBY: usize = 300;

/// The commands that are not letters, and so are seldom a part of prose.
fn is_symbol(character: char) -> bool {
    COMMANDS.contains(character) && !matches!(character, 'v' | 'x' | '-' | ':')
}

impl<'a> Checker<'a> {
    pub(super) fn prose(&mut self) {
        let (program, file) = (self.program, self.file);
        let jumps = program.commands.values().flat_map(Command::jumps);
        let arrivals: FxHashSet<_> = jumps.filter_map(Jump::command).collect();
        let mut texts = program.commands.values().filter_map(|command| match &command.action {
            Action::Insert(text) => Some(text),
            _ => None,
        });
        let prints_quotes = texts.any(|text| text.starts_with('"'));
        let (mut read_to, mut quiet_until) = (file.code_start(), 0);
        for (place, command) in program.commands.range(0..) {
            let (start, end) = (file.offset(command.span.start), file.offset(command.span.end));
            // One inside another's argument is the work of a jump.
            if start < read_to {
                continue;
            }
            let before = file.text[std::mem::replace(&mut read_to, end)..start]
                .rsplit('\n')
                .next()
                .unwrap_or_default();
            if start < quiet_until {
                continue;
            }
            let is_landing = arrivals.contains(place) && !before.is_empty();
            let problem = match &command.action {
                Action::Insert(text) if command.character == '"' => {
                    self.text(command, text, prints_quotes)
                }
                _ if is_landing && before.contains(['.', '"']) => None,
                _ => self.accident(command, before),
            };
            if let Some(problem) = problem {
                self.report(problem);
                quiet_until = end.max(start + self.line_from(start).len());
            }
        }
    }

    fn line_from(&self, offset: usize) -> &'a str {
        let rest = &self.file.text[offset..];
        rest[..rest.floor_char_boundary(NEARBY)].split('\n').next().unwrap_or_default()
    }

    fn is_variable(&self, spelling: &str) -> bool {
        let mut names = self.program.names.iter().take(NEARBY);
        names.any(|(id, name)| name == spelling && self.mentions[id] > 1)
    }

    fn text(&self, command: &Command, text: &str, prints_quotes: bool) -> Option<Problem> {
        let inside = command.span.part(1..1 + text.len());
        let first_line = text.split('\n').next()?.trim_end();
        let runs_on =
            first_line.len() < text.trim_end().len() && text[first_line.len()..].contains('"');
        let is_printed =
            first_line.ends_with('"') && text[first_line.len()..].trim_start().starts_with('>');
        if (runs_on && first_line.trim_end_matches('*').ends_with('>'))
            || first_line.contains("\">")
            || is_printed
        {
            return Some(unended_text(command.span, first_line));
        }
        if text.len() > 1 && text.ends_with('"') && text.matches('"').count() == 1 && !prints_quotes
        {
            let quote = inside.part(text.len() - 1..text.len());
            let problem = Problem::warning(
                Lint::ForeignSyntax,
                "a text needs no closing quote, as the `.` ends it",
            );
            return Some(
                problem
                    .at(quote, "this is a part of the text")
                    .fix("remove it", [Edit::remove(quote)]),
            );
        }
        self.cut_text(command.span).or_else(|| escapes::check(text, inside, "Blandfruit", &[]))
    }

    /// `"Hello. Bye.>`: the text goes on after the `.` that ends it, up to one that has commands after it.
    fn cut_text(&self, span: Span) -> Option<Problem> {
        let end = self.file.offset(span.end);
        let rest = &self.file.text[end..];
        let rest = &rest[..rest.floor_char_boundary(NEARBY)];
        let stretch = &rest[..rest.find(is_symbol).unwrap_or(rest.len())];
        let is_stored = |(at, _): &(usize, &str)| {
            let name = stretch[at + 1..].split('.').next().unwrap_or_default();
            stretch[..*at].trim_end().ends_with('.') && self.is_variable(name)
        };
        let stretch = &stretch
            [..stretch.match_indices('v').find(is_stored).map_or(stretch.len(), |(at, _)| at)];
        let lost = stretch.trim_end().strip_suffix('.')?;
        // With the next command on another line, it may be a comment, unless it goes on as a text does.
        let sentence = lost.strip_prefix(' ').filter(|rest| rest.starts_with(char::is_uppercase));
        let goes_on =
            sentence.map_or(!lost.starts_with(' '), |words| words.contains(char::is_lowercase));
        if stretch[lost.len()..].contains('\n')
            && !(goes_on && rest[stretch.len()..].starts_with('>'))
        {
            return None;
        }
        let starts_with_command = lost.trim_start().starts_with(['v', 'x', '-', ':']);
        let has_command = lost.split('.').any(|part| {
            part.split_once(['v', '-', 'x']).is_some_and(|(_, name)| self.is_variable(name))
        });
        let is_comment = lost.trim_end().contains('\n')
            || lost.starts_with("  ")
            || lost.trim_start().starts_with(['/', ';', '(']);
        if starts_with_command || has_command || is_comment || stretch.len() == rest.len() {
            return None;
        }
        if lost.is_empty() && rest[stretch.len()..].starts_with('*') {
            let extra = self.file.span(end..end + 1);
            let problem = Problem::warning(Lint::ForeignSyntax, "a `.` prints nothing")
                .at(extra, "so the text is cleared unseen");
            return Some(problem.fix("print it with `>`", [Edit::replace(extra, ">")]));
        }
        let dot = self.file.span(end - 1..end);
        let mended = format!(".{lost}").split('.').skip(1).fold(String::from("."), |code, part| {
            code + &if part.is_empty() { ":".to_owned() } else { format!(":\"{part}.") }
        });
        let problem = Problem::warning(Lint::CutText, "a `.` always ends a text")
            .at(dot, "so this one is left out, and what follows is no part of the text");
        let edit = Edit::replace(self.file.span(end - 1..end + lost.len() + 1), mended);
        Some(problem.fix("insert a full stop with the command `:`", [edit]))
    }

    /// `before` is the ignored text between the last command, or the start of the line, and this one.
    fn accident(&self, command: &Command, before: &str) -> Option<Problem> {
        let (start, character) = (self.file.offset(command.span.start), command.character);
        let after = &self.line_from(start)[1..];
        let follows_letter = before.ends_with(char::is_alphabetic);
        let follows_words = before.contains(char::is_alphabetic) || before.contains("//");
        let argument = match &command.action {
            Action::Unfinished if character == '"' => {
                return Some(unended_text(command.span, after.trim_end()));
            }
            Action::Insert(_) if follows_letter && (after.is_empty() || after.starts_with(' ')) => {
                let next = command.next.map(|next| &self.program.commands[&next].action);
                let is_seen = !matches!(next, None | Some(Action::Clear));
                return is_seen
                    .then(|| self.in_comment(command, "adds a full stop to the working space"));
            }
            Action::Clear if before.ends_with('/') && after.contains("*/") => {
                return Some(self.in_comment(command, "clears the working space"));
            }
            Action::Write | Action::Read => return self.needless_argument(command, after),
            Action::Use(Access::Increment | Access::Decrement, _)
                if let problem @ Some(_) = self.amount_after(command) =>
            {
                return problem;
            }
            Action::Unfinished => after,
            Action::Use(_, name) | Action::Test(name, _) if self.mentions[*name] == 1 => {
                &self.program.names[*name]
            }
            Action::Jump(jump) if let Landing::Malformed(offset) = &jump.landing => offset,
            _ => return None,
        };
        let word = &argument[..argument
            .find(|next: char| !next.is_alphanumeric() && !"_-".contains(next))
            .unwrap_or(argument.len())];
        let rest = &argument[word.len()..];
        let starts_command = rest.trim_start().starts_with(is_symbol)
            || rest.starts_with("\nv")
            || rest.starts_with("\nx");
        let is_unfinished = matches!(command.action, Action::Unfinished);
        if !follows_words
            && !word.is_empty()
            && character != 'x'
            && (starts_command || (is_unfinished && rest.is_empty()))
        {
            let problem = Problem::warning(
                Lint::Unpaired,
                format!("this `{character}` lacks the `.` after its argument"),
            )
            .at(
                command.span,
                if is_unfinished {
                    "so the program fails if it gets here"
                } else {
                    "so it swallows the command after it"
                },
            );
            return Some(problem.fix(
                "end the argument with `.`",
                [Edit::insert(command.span.part(0..1 + word.len()).end, ".")],
            ));
        }
        let is_sentence = argument.contains(' ')
            && (follows_words
                || argument.contains('\n')
                || is_unfinished
                || (argument.starts_with(' ') && argument.trim().contains(' ')));
        let is_in_word =
            before.ends_with(char::is_lowercase) || (follows_letter && character == '-');
        let is_comment = is_in_word
            || is_sentence
            || (follows_words && (argument.contains('\n') || is_unfinished));
        is_comment.then(|| self.in_comment(command, "takes all up to the next `.` as its argument"))
    }

    fn in_comment(&self, command: &Command, effect: &str) -> Problem {
        let (start, character) = (self.file.offset(command.span.start), command.character);
        let line = self.line_from(start);
        let harmless = |next: char| match next {
            'v' | 'x' => next.to_ascii_uppercase(),
            '#' => ';',
            _ if COMMANDS.contains(next) => ' ',
            _ => next,
        };
        let has_code = line[1..].contains(['"', '>', '<', '^', '@']);
        let edit = (!has_code).then(|| {
            Edit::replace(
                self.file.span(start..start + line.len()),
                line.chars().map(harmless).collect::<String>(),
            )
        });
        Problem::warning(Lint::CommandInComment, format!("this looks like a comment, but its `{character}` is a command"))
            .at(self.file.character_span(start), format!("it {effect}"))
            .fix("there are no comments, only ignored characters: write `V` and `X` in capitals, and no `\" # * + - : < > @ ^ _`", edit)
    }

    /// `+name.5.`, as if it added 5.
    fn amount_after(&self, command: &Command) -> Option<Problem> {
        let end = self.file.offset(command.span.end);
        let (digits, _) = self.line_from(end).split_once('.')?;
        let count: usize = digits.parse().ok().filter(|_| !digits.starts_with('+'))?;
        let amount = self.file.span(end..end + digits.len() + 1);
        let repeats = (1..=20)
            .contains(&count)
            .then(|| Edit::replace(amount, self.file.slice(command.span).repeat(count - 1)));
        let problem = Problem::warning(
            Lint::ExtraArgument,
            format!("`{}` takes no amount, and always counts by 1", command.character),
        );
        Some(problem.at(amount, "this is ignored").fix("repeat the command for each step", repeats))
    }

    /// `>name.`, as if it printed the variable.
    fn needless_argument(&self, command: &Command, after: &str) -> Option<Problem> {
        let (name, _) = after.split_once('.').filter(|(name, _)| {
            !name.is_empty() && !name.contains(|next| COMMANDS.contains(next))
        })?;
        let mut names = self.program.names.values().take(NEARBY);
        names.find(|known| *known == name)?;
        let span = command.span.part(0..name.len() + 2);
        let problem = Problem::warning(
            Lint::ExtraArgument,
            format!("`{}` takes no argument, and works on the working space", command.character),
        )
        .at(span, "the name is ignored");
        Some(problem.rewrite(
            span,
            if command.character == '>' { format!("^{name}.>") } else { format!("<v{name}.") },
        ))
    }
}

/// `line` is what follows the `"` on its line.
fn unended_text(span: Span, line: &str) -> Problem {
    let problem = Problem::warning(Lint::Unpaired, "this text lacks its `.`");
    let content = line
        .find("\">")
        .map_or(line.trim_end_matches(['>', '*', ')', ';']), |quote| &line[..=quote]);
    match content.strip_suffix('"') {
        Some(text) => {
            let quote = span.part(1 + text.len()..2 + text.len());
            problem
                .at(quote, "a quote does not end it")
                .fix("end the text with `.`, and print it with `>`", [Edit::replace(quote, ".")])
        }
        None => problem
            .at(span.part(0..1), "so it swallows the commands after it")
            .fix("end the text with `.`", [Edit::insert(span.part(0..1 + content.len()).end, ".")]),
    }
}
