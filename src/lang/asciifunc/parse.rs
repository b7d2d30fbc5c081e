//! Gives each command its meaning and its body, and reads imported files as they are named.

use std::sync::Arc;

use esoc_runtime::numeral;
use rustc_hash::FxHashMap;

use super::imports::{Found, Imports};
use super::lex::{self, Word, Written};
use super::tree::{
    Action, Argument, Body, BodyId, Command, Literal, Meaning, Name, NameId, Pointer, Program,
    Spelling, Type,
};
use crate::diagnostic::{Problem, counted};
use crate::session::Session;
use crate::source::{DEEPEST_NESTING, SourceFile, Span};

const MOST_PARAMETERS: usize = 1000;

pub fn parse(file: &Arc<SourceFile>, session: &mut Session) -> Program {
    let (program, imports, ids) = Default::default();
    let mut parser = Parser { session, program, imports, ids };
    parser.file(file);
    parser.program
}

struct Parser<'a> {
    session: &'a mut Session,
    program: Program,
    imports: Imports,
    /// The variables, and the functions.
    ids: [FxHashMap<String, NameId>; 2],
}

fn literal(word: Word<'_>) -> Option<Literal> {
    match word.text {
        text if word.is_quoted => Some(Literal::Text(lex::unescape(text))),
        "true" => Some(Literal::Boolean(true)),
        "false" => Some(Literal::Boolean(false)),
        text => numeral::decimal(text).map(Literal::Number),
    }
}

fn type_named(word: Word<'_>) -> Option<Type> {
    Type::ALL.into_iter().find(|named| !word.is_quoted && named.word() == word.text)
}

fn pointer(word: Word<'_>, from: usize) -> Result<Pointer, Problem> {
    match literal(word) {
        Some(Literal::Number(amount)) if amount.fract() == 0.0 => {
            let is_relative = word.text.starts_with('+') || amount < 0.0;
            let index = (amount as i64).saturating_add(if is_relative { from as i64 } else { 0 });
            Ok(Pointer { index, span: word.span })
        }
        _ => Err(Problem::error(format!("`{}` is no pointer", word.text))
            .at(
                word.span,
                if word.is_quoted {
                    "expected a whole number, without quotes"
                } else {
                    "expected a whole number"
                },
            )
            .help("write a command's index, as in `5`, or a distance, as in `+2` or `-3`")),
    }
}

impl Parser<'_> {
    fn new_body(&mut self, file: &Arc<SourceFile>, opening: Option<Span>) -> BodyId {
        let (name, parameters, commands) = Default::default();
        self.program.bodies.push(Body {
            file: Arc::clone(file),
            opening,
            name,
            parameters,
            commands,
        })
    }

    fn file(&mut self, file: &Arc<SourceFile>) -> BodyId {
        let top_level = self.new_body(file, None);
        let mut functions = Vec::new();
        self.imports.open(file);
        for (index, written) in lex::commands(file).enumerate() {
            let Ok(written) = written.map_err(|warning| self.session.report(warning)) else {
                break;
            };
            let owner = functions.last().copied().unwrap_or(top_level);
            match written.character {
                '/' if functions.len() == DEEPEST_NESTING => {
                    self.session.report(Problem::nested_too_deeply(written.span));
                    functions.clear();
                    break;
                }
                '/' => functions.push(self.new_body(file, Some(written.span))),
                '\\' if functions.pop().is_none() => self.session.report(
                    Problem::error("this `\\` closes no function")
                        .at(written.span, "there is no `/` for it")
                        .help("remove it, or open the function with `/(name)`"),
                ),
                _ => {}
            }
            let running = functions.last().copied().unwrap_or(top_level);
            let action = self.action(&written, index, running).unwrap_or_else(|problem| {
                self.session.report(problem);
                Action::Nothing
            });
            self.program.size += 1 + written.arguments.len();
            let Written { character, span, .. } = written;
            self.program.bodies[owner].commands.push(Command { character, index, span, action });
        }
        for function in functions {
            self.session.report(
                Problem::warning(
                    "this function is never closed, so it runs to the end of the file",
                )
                .at(self.program.bodies[function].span(), "it opens here")
                .help("add `\\()` after its last command"),
            );
        }
        self.imports.close(top_level);
        self.program.top_levels.push(top_level);
        top_level
    }

    /// `running` is the body that the command after this one belongs to.
    fn action(
        &mut self,
        written: &Written<'_>,
        index: usize,
        running: BodyId,
    ) -> Result<Action, Problem> {
        let words = &written.arguments[..];
        if words.len() < written.fewest_arguments {
            let wanted = counted(written.fewest_arguments, "argument");
            return Err(Problem::warning(format!(
                "`{}` needs {wanted}, so this does nothing",
                written.character
            ))
            .at(written.span, format!("given {}", words.len()))
            .help(format!("write `{}`", written.usage)));
        }
        Ok(match written.character {
            '~' => Action::Import(self.import(words[0])?),
            '$' => {
                let declared = self.type_or(words.get(1).copied(), Type::Number);
                Action::Declare(self.variable(words[0])?, Meaning::Variable(declared))
            }
            '+' => Action::Add(self.variable(words[0])?, self.argument(words[1])),
            '=' => Action::Set(Type::Number, self.variable(words[0])?, self.argument(words[1])),
            ':' => Action::Set(Type::Text, self.variable(words[0])?, self.argument(words[1])),
            '&' => {
                // A number with a plus sign is appended as it is written.
                let has_plus = words[1].text.starts_with('+') && literal(words[1]).is_some();
                let more = Word { is_quoted: words[1].is_quoted || has_plus, ..words[1] };
                Action::Append(self.variable(words[0])?, self.argument(more))
            }
            '%' => Action::Compare(
                [self.variable(words[0])?, self.variable(words[1])?],
                self.variable(words[2])?,
            ),
            '!' => Action::Invert(self.variable(words[0])?),
            '.' => Action::LowerCase(self.variable(words[0])?),
            '@' => Action::Limit(
                self.variable(words[0])?,
                Box::new([words[1], words[2]].map(|word| self.argument(word))),
            ),
            '"' => Action::Convert(Type::Text, self.variable(words[0])?, self.variable(words[1])?),
            '1' => {
                Action::Convert(Type::Number, self.variable(words[0])?, self.variable(words[1])?)
            }
            '#' => Action::Jump(pointer(words[0], index)?),
            '?' => {
                let onward = Ok(Pointer { index: index as i64 + 1, span: written.span });
                let pointers = [
                    pointer(words[1], index)?,
                    words.get(2).map_or(onward, |&word| pointer(word, index))?,
                ];
                Action::Branch(self.variable(words[0])?, pointers)
            }
            '<' => Action::Print(self.variable(words[0])?),
            '>' => Action::Read(self.type_or(Some(words[0]), Type::Text), self.variable(words[1])?),
            '/' => self.function(written, running)?,
            '\\' => Action::Return(words.first().and_then(|&word| self.result(word))),
            _ => Action::Call(
                self.name(words[0], true)?,
                words[1..].iter().map(|&word| self.argument(word)).collect(),
            ),
        })
    }

    fn function(&mut self, written: &Written<'_>, body: BodyId) -> Result<Action, Problem> {
        if let Some(extra) = written.arguments.get(1 + MOST_PARAMETERS) {
            return Err(Problem::error(format!(
                "a function takes at most {MOST_PARAMETERS} parameters"
            ))
            .at(extra.span, "one too many")
            .help("leave some of the values in the caller's variables, which the function sees"));
        }
        let parameters = written.arguments[1..].iter();
        let parameters = parameters.map(|&word| Some(self.argument(word).name()?.id));
        self.program.bodies[body].parameters = parameters.collect();
        let name = self.name(written.arguments[0], true)?;
        self.program.bodies[body].name = Some(name.id);
        Ok(Action::Declare(name, Meaning::Function(body)))
    }

    fn import(&mut self, word: Word<'_>) -> Result<BodyId, Problem> {
        if !word.is_quoted {
            return Err(Problem::error("the path of an import must be a string constant")
                .at(word.span, "files are read when the program is compiled")
                .help("write the path in quotes, as in `~(\"tools.ascf\")`"));
        }
        let found = self.imports.find(&lex::unescape(word.text), self.session);
        Ok(match found.map_err(|problem| problem.at(word.span, "imported here"))? {
            Found::Known(top_level) => top_level,
            Found::New(file) => self.file(&file),
        })
    }

    fn type_or(&mut self, word: Option<Word<'_>>, default: Type) -> Type {
        let Some(word) = word else { return default };
        type_named(word).unwrap_or_else(|| {
            self.session.report(
                Problem::warning(format!("this is no type, so it counts as `{}`", default.word()))
                    .at(word.span, "expected a type")
                    .help("write `num`, `str` or `bool`, without quotes"),
            );
            default
        })
    }

    fn result(&mut self, word: Word<'_>) -> Option<Name> {
        let name = self.argument(word).name();
        if name.is_none() {
            self.session.report(
                Problem::warning("a constant cannot be returned, so the function returns no value")
                    .at(word.span, "expected a variable")
                    .help("put the value in a variable, and return that"),
            );
        }
        name
    }

    fn argument(&mut self, word: Word<'_>) -> Argument {
        match literal(word) {
            Some(literal) => Argument::Literal(literal, word.span),
            None => Argument::Name(self.intern(word, false)),
        }
    }

    fn variable(&mut self, word: Word<'_>) -> Result<Name, Problem> {
        self.name(word, false)
    }

    fn name(&mut self, word: Word<'_>, is_function: bool) -> Result<Name, Problem> {
        if literal(word).is_none() {
            return Ok(self.intern(word, is_function));
        }
        let (wanted, help) = if is_function {
            ("a function's name", "write the name without quotes; it cannot be a number")
        } else {
            ("a variable", "declare a variable with `$`, set it to the value, and name it here")
        };
        Err(Problem::warning(format!(
            "a constant stands where {wanted} must, so this command does nothing"
        ))
        .at(word.span, format!("expected {wanted}"))
        .help(help))
    }

    fn intern(&mut self, word: Word<'_>, is_function: bool) -> Name {
        let ids = &mut self.ids[usize::from(is_function)];
        let id = ids.get(word.text).copied().unwrap_or_else(|| {
            let id = self.program.names.push(Spelling { text: word.text.to_owned(), is_function });
            ids.insert(word.text.to_owned(), id);
            id
        });
        Name { id, span: word.span }
    }
}
