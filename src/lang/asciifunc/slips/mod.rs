//! Slips of form. Nearly any text is AsciiFunc, so these compile, but not to what their author meant.

mod arguments;
mod brackets;
mod comments;
mod expressions;
mod rewrite;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lex::{Listing, Word, Written};
use super::tree::Type;
use crate::diagnostic::{Lint, Problem};
use crate::session::Session;
use crate::source::{SourceFile, Span};

/// A fix may renumber every pointer, so only so many are made.
const MOST_REWRITES: usize = 50;

#[derive(Default)]
pub struct Slips<'a> {
    /// By the command's index.
    pub of_commands: FxHashMap<usize, Problem>,
    pub of_comments: Vec<Problem>,
    /// Whether there are more or fewer commands than were meant, so that all else is in doubt.
    pub is_garbled: bool,
    /// The names that faulty declarations mention.
    pub in_doubt: FxHashSet<&'a str>,
}

pub fn find<'a>(file: &'a SourceFile, listing: &'a Listing<'a>, session: &Session) -> Slips<'a> {
    let (mut context, mut slips) = (Context::new(file, &listing.commands), Slips::default());
    let is_given = |problem: &Problem| problem.lint().is_some_and(|lint| !session.allows(lint));
    for (index, written) in listing.commands.iter().enumerate() {
        context.may_rewrite = slips.of_commands.len() < MOST_REWRITES;
        if let Some(problem) = context.runaway_string(written, false).filter(is_given) {
            // From here on, strings and commands have changed places.
            slips.of_commands.insert(index, problem);
            return Slips { is_garbled: true, ..slips };
        }
        let garbling = context
            .runaway_command(written)
            .or_else(|| context.accidental_command(index))
            .filter(is_given);
        slips.is_garbled |= garbling.is_some();
        let slip = garbling
            .or_else(|| context.expression(index))
            .or_else(|| context.arguments(index))
            .filter(is_given);
        let has_odd_type = written.arguments.get(1).is_some_and(|word| word.as_type().is_none());
        match written.form.character {
            '$' | '/'
                if slip.as_ref().is_some_and(|slip| slip.lint() != Some(Lint::ExtraArgument)) =>
            {
                slips
                    .in_doubt
                    .extend(written.arguments.iter().flat_map(|word| fragments(word.text)));
            }
            '$' if has_odd_type => drop(slips.in_doubt.insert(written.arguments[0].text)),
            _ => {}
        }
        slips.of_commands.extend(slip.map(|slip| (index, slip)));
    }
    let unclosed = listing.unclosed.as_ref();
    slips.of_comments = context.commands_in_comments(unclosed.map(|(written, _)| written.span));
    slips.of_comments.extend(unclosed.map(|(written, quote)| context.unclosed(written, *quote)));
    slips.of_comments.retain(is_given);
    slips.is_garbled |= !slips.of_comments.is_empty();
    slips
}

/// The type that a word names in other languages, or in quotes or capitals.
pub fn type_meant(word: Word<'_>) -> Option<Type> {
    Some(match word.text.to_ascii_lowercase().as_str() {
        "num" | "number" | "int" | "integer" | "float" | "double" | "long" => Type::Number,
        "str" | "string" | "text" | "char" => Type::Text,
        "bool" | "boolean" => Type::Boolean,
        _ => return None,
    })
}

/// The runs of letters and digits in a text.
fn fragments(text: &str) -> impl Iterator<Item = &str> {
    text.split(|next: char| !next.is_alphanumeric() && next != '_').filter(|part| !part.is_empty())
}

/// What one file says of its names, without regard to scope.
struct Context<'a> {
    file: &'a SourceFile,
    commands: &'a [Written<'a>],
    /// With the type, where all its declarations have the same.
    variables: FxHashMap<&'a str, Option<Type>>,
    /// Each with its first declaration.
    functions: FxHashMap<&'a str, Span>,
    mentions: FxHashMap<&'a str, usize>,
    /// The names that some command may change or call.
    affected: FxHashSet<&'a str>,
    has_imports: bool,
    /// Whether there is a `/` with no `\`.
    has_open_function: bool,
    may_rewrite: bool,
}

impl<'a> Context<'a> {
    fn new(file: &'a SourceFile, commands: &'a [Written<'a>]) -> Self {
        let count =
            |character| commands.iter().filter(|each| each.form.character == character).count();
        let mut context = Self {
            file,
            commands,
            variables: FxHashMap::default(),
            functions: FxHashMap::default(),
            mentions: FxHashMap::default(),
            affected: FxHashSet::default(),
            has_imports: count('~') > 0,
            has_open_function: count('/') > count('\\'),
            may_rewrite: true,
        };
        commands.iter().for_each(|written| context.note(written));
        context
    }

    fn note(&mut self, written: &Written<'a>) {
        let mut names =
            written.arguments.iter().filter(|word| !word.is_quoted).map(|word| word.text);
        names.clone().for_each(|name| *self.mentions.entry(name).or_default() += 1);
        let mut declare = |word: &Word<'a>, declared: Option<Type>| {
            if word.literal().is_none() {
                let known = self.variables.entry(word.text).or_insert(declared);
                *known = known.filter(|_| *known == declared);
            }
        };
        match (written.form.character, &written.arguments[..]) {
            ('$', [name, rest @ ..]) => {
                declare(name, rest.first().map_or(Some(Type::Number), |word| type_meant(*word)))
            }
            ('/', [name, parameters @ ..]) => {
                parameters.iter().for_each(|parameter| declare(parameter, None));
                self.functions.entry(name.text).or_insert(written.span);
                self.affected.extend(names.skip(1));
            }
            ('<' | '?' | '\\', _) => {}
            ('%' | '"' | '1' | '>', _) => self.affected.extend(names.next_back()),
            ('|', _) => self.affected.extend(names),
            _ => self.affected.extend(names.take(1)),
        }
    }

    fn is_variable(&self, text: &str) -> bool {
        self.variables.contains_key(text)
    }

    fn type_of(&self, word: Word<'_>) -> Option<Type> {
        word.literal().map(|literal| literal.kind()).or_else(|| *self.variables.get(word.text)?)
    }

    /// Whether it would be a name, but nothing in the file declares it.
    fn is_stranger(&self, word: Word<'_>) -> bool {
        !word.is_quoted
            && !self.is_variable(word.text)
            && !self.functions.contains_key(word.text)
            && word.literal().is_none()
    }

    /// With its quotes.
    fn source(&self, word: Word<'_>) -> &'a str {
        self.file.slice(word.span)
    }
}
