//! Gives each command its meaning and its body, and reads imported files as they are named.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::imports::{Found, Imports};
use super::lex::{self, Word, Written};
use super::slips::{self, Slips};
use super::tree::{
    Action, Argument, Body, BodyId, Command, Meaning, Name, NameId, Pointer, Program, Spelling,
    Type,
};
use crate::diagnostic::{Lint, Problem, Severity, counted};
use crate::session::Session;
use crate::source::{DEEPEST_NESTING, SourceFile, Span};

const MOST_PARAMETERS: usize = 1000;

pub fn parse(file: &Arc<SourceFile>, session: &mut Session) -> Program {
    let (program, imports, ids) = Default::default();
    let mut parser = Parser { session, program, imports, ids, remark: None };
    parser.file(file);
    parser.program
}

struct Parser<'a> {
    session: &'a mut Session,
    program: Program,
    imports: Imports,
    /// The variables, and the functions.
    ids: [FxHashMap<String, NameId>; 2],
    /// A warning about the current command, which still does something.
    remark: Option<Problem>,
}

fn pointer(word: Word<'_>, from: usize) -> Result<Pointer, Problem> {
    let (index, _) = word.as_pointer(from).ok_or_else(|| {
        let label = match word.literal() {
            _ if word.is_quoted => "expected a whole number, without quotes",
            Some(_) => "expected a whole number",
            None => "there are no labels, and a variable cannot serve",
        };
        Problem::error(format!("`{}` is no pointer", word.text))
            .at(word.span, label)
            .help("write a command's index, as in `5`, or a distance, as in `+2` or `-3`")
    })?;
    Ok(Pointer { index, span: word.span })
}

fn closes_no_function(closing: Span, earlier: Option<Span>) -> Problem {
    let problem =
        Problem::error("this `\\` closes no function").at(closing, "there is no `/` for it");
    match earlier {
        Some(earlier) => problem
            .at(earlier, "this one has closed the function")
            .help("a function has one `\\`, at its end: to return early, jump there"),
        None => problem.help("remove it, or open the function with `/(name)`"),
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
        self.imports.open(file, &*self.session.files);
        let listing = lex::list(file);
        let Slips { mut of_commands, of_comments, is_garbled, in_doubt } =
            slips::find(file, &listing, self.session);
        self.program.is_garbled |= is_garbled;
        of_comments.into_iter().for_each(|slip| self.session.report(slip));
        let mut last_closing = None;
        for (index, written) in listing.commands.iter().enumerate() {
            let (owner, character) =
                (functions.last().copied().unwrap_or(top_level), written.form.character);
            match character {
                '/' if functions.len() == DEEPEST_NESTING => {
                    self.session.report(Problem::nested_too_deeply(written.span));
                    functions.clear();
                    break;
                }
                '/' => functions.push(self.new_body(file, Some(written.span))),
                '\\' if functions.pop().is_none() => {
                    self.session.report(closes_no_function(written.span, last_closing))
                }
                '\\' => last_closing = Some(written.span),
                _ => {}
            }
            let running = functions.last().copied().unwrap_or(top_level);
            let (action, fault) = match (self.action(written, index, running), self.remark.take()) {
                (Ok(action), remark) => (action, remark),
                (Err(fault), _) => (Action::Nothing, Some(fault)),
            };
            let is_error = fault.as_ref().is_some_and(|fault| fault.severity() == Severity::Error);
            let problem = match of_commands.remove(&index) {
                Some(slip) if is_error => Some(slip.into_error()),
                slip => slip.or(fault.filter(|_| is_error || !is_garbled)),
            };
            let is_explained = problem.is_some();
            problem.into_iter().for_each(|problem| self.session.report(problem));
            self.program.size += 1 + written.arguments.len();
            let command = Command { character, index, span: written.span, action, is_explained };
            self.program.bodies[owner].commands.push(command);
        }
        for function in functions.into_iter().filter(|_| !is_garbled) {
            self.session.report(
                Problem::warning(
                    Lint::Unpaired,
                    "this function is never closed, so it runs to the end of the file",
                )
                .at(self.program.bodies[function].span(), "it opens here")
                .help("add `\\()` after its last command"),
            );
        }
        for &name in
            in_doubt.iter().flat_map(|&word| self.ids.iter().filter_map(move |ids| ids.get(word)))
        {
            self.program.names[name].is_in_doubt = true;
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
        let lex::Form { character, fewest, usage, .. } = written.form;
        if words.len() < fewest {
            let message = format!(
                "`{character}` needs {}, so this does nothing",
                counted(fewest, "argument")
            );
            return Err(Problem::warning(Lint::MissingArgument, message)
                .at(written.span, format!("given {}", words.len()))
                .help(format!("write `{usage}`")));
        }
        Ok(match character {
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
                let has_plus = words[1].text.starts_with('+') && words[1].literal().is_some();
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
        word.as_type().unwrap_or_else(|| {
            self.remark = Some(
                Problem::warning(
                    Lint::UnknownType,
                    format!("this is no type, so it counts as `{}`", default.word()),
                )
                .at(word.span, "expected a type")
                .help("write `num`, `str` or `bool`, without quotes")
                .suggest(word.span, slips::type_meant(word).map(Type::word)),
            );
            default
        })
    }

    fn result(&mut self, word: Word<'_>) -> Option<Name> {
        let name = self.argument(word).name();
        if name.is_none() {
            self.remark = Some(
                Problem::warning(
                    Lint::ConstantArgument,
                    "a constant cannot be returned, so the function returns no value",
                )
                .at(word.span, "expected a variable")
                .help("put the value in a variable, and return that"),
            );
        }
        name
    }

    fn argument(&mut self, word: Word<'_>) -> Argument {
        match word.literal() {
            Some(literal) => Argument::Literal(literal, word.span),
            None => Argument::Name(self.intern(word, false)),
        }
    }

    fn variable(&mut self, word: Word<'_>) -> Result<Name, Problem> {
        self.name(word, false)
    }

    fn name(&mut self, word: Word<'_>, is_function: bool) -> Result<Name, Problem> {
        if word.literal().is_none() {
            return Ok(self.intern(word, is_function));
        }
        let (wanted, help) = if is_function {
            ("a function's name", "write the name without quotes; it cannot be a number")
        } else {
            ("a variable", "declare a variable with `$`, set it to the value, and name it here")
        };
        Err(Problem::warning(
            Lint::ConstantArgument,
            format!("a constant stands where {wanted} must, so this command does nothing"),
        )
        .at(word.span, format!("expected {wanted}"))
        .help(help))
    }

    fn intern(&mut self, word: Word<'_>, is_function: bool) -> Name {
        let ids = &mut self.ids[usize::from(is_function)];
        let id = ids.get(word.text).copied().unwrap_or_else(|| {
            let id = self.program.names.push(Spelling {
                text: word.text.to_owned(),
                is_function,
                is_in_doubt: false,
            });
            ids.insert(word.text.to_owned(), id);
            id
        });
        Name { id, span: word.span }
    }
}
