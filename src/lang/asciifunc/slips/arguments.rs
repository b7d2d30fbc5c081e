//! Arguments that are too many, too few, in the wrong order, or constants where a variable must be.

use super::rewrite::setting;
use super::{Context, type_meant};
use crate::diagnostic::{Edit, Lint, Problem, counted};
use crate::lang::asciifunc::lex::{Word, Written};
use crate::lang::asciifunc::tree::Type;

const MOST_PIECES: usize = 20;

impl Context<'_> {
    pub(super) fn arguments(&self, index: usize) -> Option<Problem> {
        let written = &self.commands[index];
        let count = written.arguments.len();
        self.swapped(written).or_else(|| match written.form.character {
            '$' => self.declaration(index),
            '/' => self.division(written),
            '>' if count > 1
                && written
                    .arguments
                    .iter()
                    .any(|&word| word.is_quoted && type_meant(word).is_none()) =>
            {
                let problem = Problem::warning(Lint::ExtraArgument, "`>` takes no prompt")
                    .at(written.span, "it takes a type and a variable");
                Some(problem.help(
                    "print the prompt first, from a variable, and then write `>(type, target)`",
                ))
            }
            _ if count < written.form.fewest => self.too_few(written),
            _ if count > written.form.most => Some(self.too_many(index)),
            _ => self.constant(index),
        })
    }

    fn swapped(&self, written: &Written<'_>) -> Option<Problem> {
        let [first, second] = written.arguments[..] else { return None };
        let is_name = !second.is_quoted && self.is_variable(second.text);
        let is_swapped = match written.form.character {
            '>' => first.as_type().is_none() && second.as_type().is_some() && !is_name,
            '$' => {
                type_meant(first).is_some()
                    && type_meant(second).is_none()
                    && second.literal().is_none()
            }
            '=' | ':' | '+' | '&' => first.literal().is_some() && is_name,
            _ => false,
        };
        is_swapped.then(|| {
            let message =
                format!("the arguments of `{}` are in the wrong order", written.form.character);
            let [first, second] = [first, second].map(|word| self.source(word));
            Problem::warning(Lint::SwappedArguments, message)
                .at(written.span, format!("expected `{}`", written.form.usage))
                .rewrite(written.span, format!("{}({second}, {first})", written.form.character))
        })
    }

    fn declaration(&self, index: usize) -> Option<Problem> {
        let written = &self.commands[index];
        let with_value = |name: &str, kind: Type, value: Word<'_>, problem: Problem| {
            let declaration = format!("$({name}, {})", kind.word());
            let commands: Vec<_> =
                [declaration].into_iter().chain(setting(name, kind, self.source(value))).collect();
            if self.type_of(value) == Some(kind) {
                self.rewrite(problem, index, &commands)
            } else {
                problem
            }
        };
        match written.arguments[..] {
            [name, declared, value] if declared.as_type().is_some() => {
                let problem = Problem::warning(Lint::ExtraArgument, "`$` takes no first value")
                    .at(value.span, "this is ignored");
                Some(with_value(
                    name.text,
                    declared.as_type()?,
                    value,
                    problem.help("set the variable with another command"),
                ))
            }
            [name, value] if type_meant(value).is_none() && value.literal().is_some() => {
                let problem =
                    Problem::warning(Lint::UnknownType, "`$` takes a type, and no first value")
                        .at(value.span, "this is no type, so it counts as `num`");
                Some(with_value(name.text, self.type_of(value)?, value, problem))
            }
            [.., last] if written.arguments.len() > 2 && last.as_type().is_some() => {
                let names = &written.arguments[..written.arguments.len() - 1];
                let problem =
                    Problem::warning(Lint::UnknownType, "`$` declares one variable at a time")
                        .at(names[1].span, "expected a type");
                let commands: Vec<_> =
                    names.iter().map(|name| format!("$({}, {})", name.text, last.text)).collect();
                let are_names =
                    names.iter().all(|name| name.as_type().is_none()) && names.len() <= MOST_PIECES;
                Some(if are_names {
                    self.rewrite(problem, index, &commands)
                } else {
                    problem.help("give each a `$` of its own")
                })
            }
            [_, _, _, ..] => Some(self.too_many(index)),
            [word] if !word.is_quoted && self.mentions[word.text] == 1 => {
                let (name, rest) = word.text.rsplit_once([' ', ':', '='])?;
                let name = name.trim_end_matches([' ', ':', '=']);
                let problem = Problem::warning(
                    Lint::ForeignSyntax,
                    format!("this declares a `num` that is named `{}`", word.text),
                )
                .at(word.span, "arguments are separated by commas");
                match [rest, name].map(|text| type_meant(Word { text, ..word })) {
                    [Some(kind), _] if self.mentions.contains_key(name) => {
                        Some(problem.rewrite(written.span, format!("$({name}, {})", kind.word())))
                    }
                    [_, Some(kind)] if self.mentions.contains_key(rest) => {
                        Some(problem.rewrite(written.span, format!("$({rest}, {})", kind.word())))
                    }
                    _ => word.text.contains('=').then(|| {
                        problem.help("declare with `$(name, type)`, and then set with `=` or `:`")
                    }),
                }
            }
            _ => None,
        }
    }

    fn division(&self, written: &Written<'_>) -> Option<Problem> {
        let is_division = matches!(written.arguments[..], [dividend, _] if self.is_variable(dividend.text))
            && self.has_open_function;
        is_division.then(|| {
            Problem::warning(
                Lint::Unpaired,
                "`/` does not divide: it opens a function, which is never closed",
            )
            .at(written.span, "what follows is its body")
            .help("the only arithmetic is `+` and `!`: divide by subtracting in a loop")
        })
    }

    /// Only where it is clear what is missing.
    fn too_few(&self, written: &Written<'_>) -> Option<Problem> {
        let (form, span) = (written.form, written.span);
        let message = format!(
            "`{}` needs {}, so this does nothing",
            form.character,
            counted(form.fewest, "argument")
        );
        let problem = Problem::warning(Lint::MissingArgument, message)
            .at(span, format!("given {}", written.arguments.len()));
        let run_together =
            written.arguments.iter().filter(|&&word| self.is_stranger(word)).find_map(|word| {
                let (first, rest) = word.text.split_once([' ', '=', ';'])?;
                let rest = rest.trim_start_matches([' ', '=', ';']);
                let is_whole =
                    self.is_variable(first) || type_meant(Word { text: first, ..*word }).is_some();
                is_whole.then(|| word.span.part(first.len()..word.text.len() - rest.len()))
            });
        Some(match (form.character, &written.arguments[..], run_together) {
            (_, _, Some(gap)) => problem.fix("put a `,` between arguments", [Edit::replace(gap, ", ")]),
            ('>', &[target], _) => problem.rewrite(span, format!(">({}, {})", self.type_of(target)?.word(), target.text)),
            ('+', &[target], _) if self.is_variable(target.text) => problem.rewrite(span, format!("+({}, 1)", target.text)),
            ('%', [_, _], _) => problem.help("`%` compares, and is no remainder: `%(first, second, result)` sets a `num` to -1, 0 or 1"),
            ('@', [_, _], _) => problem.help("give both ends, as in `@(target, from, to)`; `Infinity` serves for no end"),
            ('"' | '1', [_], _) => problem.help(format!("a variable keeps its type, so convert into another: `{}`", form.usage)),
            _ => return None,
        })
    }

    fn too_many(&self, index: usize) -> Problem {
        let written = &self.commands[index];
        let (form, words) = (written.form, &written.arguments[..]);
        let extra = words[form.most].span.to(words[words.len() - 1].span);
        let message = format!(
            "`{}` takes {}, so the extra ones are ignored",
            form.character,
            counted(form.most, "argument")
        );
        let problem = Problem::warning(Lint::ExtraArgument, message)
            .at(extra, "this has no effect")
            .help(format!("write `{}`", form.usage));
        let each = |character: char, prefix: &str, words: &[Word<'_>]| -> Vec<String> {
            words
                .iter()
                .map(|&word| format!("{character}({prefix}{})", self.source(word)))
                .collect()
        };
        let target = format!("{}, ", words[0].text);
        let is_number = |word: &Word<'_>| word.literal().is_some() && !word.is_quoted;
        let commands = match form.character {
            _ if words.len() > MOST_PIECES => return problem,
            ':' | '&' if words[1..].iter().any(|&word| self.is_stranger(word)) => {
                return problem
                    .help("put a string in double quotes, and append each further piece with `&`");
            }
            '&' => each('&', &target, &words[1..]),
            ':' => [each(':', &target, &words[1..2]), each('&', &target, &words[2..])].concat(),
            '<' if words.iter().any(|word| word.literal().is_some()) => {
                let line = self.new_name(Type::Text);
                let start = vec![format!("$({line}, str)"), format!(":({line}, \"\")")];
                [start, each('&', &format!("{line}, "), words), vec![format!("<({line})")]].concat()
            }
            '<' | '~' => each(form.character, "", words),
            '>' if words[0].as_type().is_some() => each('>', &target, &words[1..]),
            '=' if words[1..].iter().all(is_number) => {
                return problem.help("a number has no commas; its decimal point is `.`");
            }
            '+' | '!' | '.' => {
                return problem.help(format!(
                    "`{}` changes its target in place: copy the value there first, with `=` or `:`",
                    form.usage
                ));
            }
            '@' => {
                return problem.help(
                    "`@(target, from, to)` changes its target in place: copy the value there first",
                );
            }
            '#' => return problem.help(
                "`#` always jumps; to jump on a condition, write `?(variable, pointer, pointer)`",
            ),
            '\\' => {
                return problem
                    .help("a function returns one value; it can also set its callers' variables");
            }
            _ => return problem,
        };
        self.rewrite(problem, index, &commands)
    }

    /// A constant that is only read can be put in a new variable.
    fn constant(&self, index: usize) -> Option<Problem> {
        let written = &self.commands[index];
        let character = written.form.character;
        let read = match character {
            '<' | '"' | '1' | '\\' => 1,
            '%' => 2,
            _ => return None,
        };
        let mut constants =
            written.arguments.iter().enumerate().filter(|(_, word)| word.literal().is_some());
        let (place, &word) =
            constants.next().filter(|&(place, _)| place < read && constants.next().is_none())?;
        let kind = self.type_of(word)?;
        let name = self.new_name(kind);
        let mut arguments: Vec<_> = written.arguments.iter().map(|word| word.text).collect();
        arguments[place] = &name;
        let (declaration, command) = (
            format!("$({name}, {})", kind.word()),
            format!("{character}({})", arguments.join(", ")),
        );
        let commands: Vec<_> =
            [Some(declaration), setting(&name, kind, self.source(word)), Some(command)]
                .into_iter()
                .flatten()
                .collect();
        let message = match character {
            '\\' => "a constant cannot be returned, so the function returns no value",
            _ => "a constant stands where a variable must, so this command does nothing",
        };
        Some(self.rewrite(
            Problem::warning(Lint::ConstantArgument, message).at(word.span, "expected a variable"),
            index,
            &commands,
        ))
    }
}
