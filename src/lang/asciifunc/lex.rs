//! Finds the commands among the comments, and cuts up their arguments.

use esoc_runtime::numeral::{self, trim_javascript};

use super::tree::{Literal, Type};
use crate::source::{SourceFile, Span};

const ANY: usize = usize::MAX;

#[derive(Clone, Copy)]
pub struct Form {
    pub character: char,
    /// The arguments that it cannot do without.
    pub fewest: usize,
    /// Those that it can use.
    pub most: usize,
    pub usage: &'static str,
}

const fn form(character: char, fewest: usize, most: usize, usage: &'static str) -> Form {
    Form { character, fewest, most, usage }
}

const FORMS: [Form; 19] = [
    form('~', 1, 1, "~(\"path\")"),
    form('$', 1, 2, "$(name, type)"),
    form('+', 2, 2, "+(target, amount)"),
    form('=', 2, 2, "=(target, number)"),
    form('%', 3, 3, "%(first, second, result)"),
    form(':', 2, 2, ":(target, string)"),
    form('&', 2, 2, "&(target, more)"),
    form('!', 1, 1, "!(target)"),
    form('.', 1, 1, ".(target)"),
    form('@', 3, 3, "@(target, from, to)"),
    form('"', 2, 2, "\"(source, target)"),
    form('1', 2, 2, "1(source, target)"),
    form('#', 1, 1, "#(pointer)"),
    form('?', 2, 3, "?(variable, pointer, pointer)"),
    form('<', 1, 1, "<(variable)"),
    form('>', 2, 2, ">(type, target)"),
    form('/', 1, ANY, "/(name, parameters...)"),
    form('\\', 0, 1, "\\(result)"),
    form('|', 1, ANY, "|(name, arguments..., result)"),
];

impl Form {
    pub fn of(character: char) -> Option<Self> {
        FORMS.into_iter().find(|form| form.character == character)
    }
}

/// The commands of a file.
pub struct Listing<'a> {
    pub commands: Vec<Written<'a>>,
    /// One that the file ends in, with the arguments that are whole, and any quote left open.
    pub unclosed: Option<(Written<'a>, Option<Span>)>,
}

pub struct Written<'a> {
    pub form: Form,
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

/// The offset and the form of the first command that opens in the text.
pub fn find_opening(text: &str) -> Option<(usize, Form)> {
    let mut pairs = text.as_bytes().windows(2).enumerate().filter(|(_, pair)| pair[1] == b'(');
    pairs.find_map(|(start, pair)| Some((start, Form::of(char::from(pair[0]))?)))
}

pub fn list(file: &SourceFile) -> Listing<'_> {
    let (mut commands, mut offset) = (Vec::new(), file.code_start());
    while let Some((distance, form)) = find_opening(&file.text[offset..]) {
        let (start, mut arguments) = (offset + distance, Vec::new());
        match read_arguments(file, start + 2, &mut arguments) {
            Ok(end) => offset = end,
            Err(open_quote) => {
                let written = Written { form, span: file.span(start..file.text.len()), arguments };
                return Listing { commands, unclosed: Some((written, open_quote)) };
            }
        }
        commands.push(Written { form, span: file.span(start..offset), arguments });
    }
    Listing { commands, unclosed: None }
}

/// Gives the offset after the `)`. If the file ends first, gives the quote that is open, if any.
fn read_arguments<'a>(
    file: &'a SourceFile,
    mut offset: usize,
    words: &mut Vec<Word<'a>>,
) -> Result<usize, Option<Span>> {
    loop {
        let rest = &file.text[offset..];
        let length = rest.find([',', ')', '"']).ok_or(None)?;
        let text = trim_javascript(&rest[..length]);
        if let Some(first) = rest.find(text).filter(|_| !text.is_empty()) {
            let span = file.span(offset + first..offset + first + text.len());
            words.push(Word { text, is_quoted: false, span });
        }
        offset += length + 1;
        match rest.as_bytes()[length] {
            b')' => return Ok(offset),
            b'"' => {
                let open_quote = Some(file.character_span(offset - 1));
                let (text, _) = file.text[offset..].split_once('"').ok_or(open_quote)?;
                let span = file.span(offset - 1..offset + text.len() + 1);
                words.push(Word { text, is_quoted: true, span });
                offset += text.len() + 1;
            }
            _ => {}
        }
    }
}

impl<'a> Written<'a> {
    /// Those of its arguments that it takes for pointers.
    pub fn pointers(&self) -> &[Word<'a>] {
        let places = match self.form.character {
            '#' => 0..1,
            '?' => 1..3,
            _ => return &[],
        };
        self.arguments.get(places.start..places.end.min(self.arguments.len())).unwrap_or_default()
    }
}

impl Word<'_> {
    pub fn literal(self) -> Option<Literal> {
        match self.text {
            text if self.is_quoted => Some(Literal::Text(unescape(text))),
            "true" => Some(Literal::Boolean(true)),
            "false" => Some(Literal::Boolean(false)),
            text => numeral::decimal(text).map(Literal::Number),
        }
    }

    pub fn as_type(self) -> Option<Type> {
        Type::ALL.into_iter().find(|named| !self.is_quoted && named.word() == self.text)
    }

    /// The index that it names in the command at `from`, and whether it does so by a distance.
    pub fn as_pointer(self, from: usize) -> Option<(i64, bool)> {
        let Some(Literal::Number(amount)) = self.literal() else { return None };
        let is_relative = self.text.starts_with('+') || amount < 0.0;
        let index = (amount as i64).saturating_add(if is_relative { from as i64 } else { 0 });
        (amount.fract() == 0.0).then_some((index, is_relative))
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
