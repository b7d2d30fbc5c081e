//! The grammar of Ether's `eval`, read by the compiler when it can and by the runtime otherwise.
//!
//! Dijkstra's shunting yard, so that no depth of brackets can exhaust the stack.

use alloc::vec::Vec;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

/// One step of a formula in postfix order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Term<'a> {
    Digits(&'a str),
    Variable(&'a str),
    Negate,
    Apply(Operator),
}

/// A term and the byte offset where it is written.
pub type Placed<'a> = (Term<'a>, usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Malformed {
    pub offset: usize,
    pub problem: &'static str,
}

/// Reads a formula that takes up all of `text`.
pub fn parse(text: &str) -> Result<Vec<Placed<'_>>, Malformed> {
    let mut parser = Parser::new(text, false);
    parser.formula()?;
    if parser.offset < text.len() {
        return Err(parser.malformed("this `)` has no `(`"));
    }
    Ok(parser.terms)
}

/// Reads a formula written in a program, where comments may stand, up to the first `)` that it
/// did not open. Also gives the offset where it stopped.
pub fn parse_bare(text: &str) -> Result<(Vec<Placed<'_>>, usize), Malformed> {
    let mut parser = Parser::new(text, true);
    parser.formula()?;
    Ok((parser.terms, parser.offset))
}

struct Parser<'a> {
    text: &'a str,
    is_bare: bool,
    offset: usize,
    terms: Vec<Placed<'a>>,
    /// Operators that wait for their right side; `None` is an open bracket.
    waiting: Vec<(Option<Term<'a>>, usize)>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, is_bare: bool) -> Self {
        Self { text, is_bare, offset: 0, terms: Vec::new(), waiting: Vec::new() }
    }

    fn formula(&mut self) -> Result<(), Malformed> {
        self.operand()?;
        loop {
            let operator = match self.peek() {
                Some('+') => Operator::Add,
                Some('-') => Operator::Subtract,
                Some('*') => Operator::Multiply,
                Some('/') => Operator::Divide,
                Some('%') => Operator::Remainder,
                Some('^') => Operator::Power,
                next @ (Some(')') | None) => {
                    self.emit_waiting(0);
                    match (self.waiting.pop(), next) {
                        (None, _) => return Ok(()),
                        (Some((_, offset)), None) => {
                            return Err(Malformed { offset, problem: "this `(` is never closed" });
                        }
                        (Some(_), Some(_)) => self.offset += 1,
                    }
                    continue;
                }
                Some(_) => return Err(self.malformed("expected one of `+ - * / % ^` or `)`")),
            };
            let term = Term::Apply(operator);
            // `^` groups to the right, so it leaves an earlier `^` waiting.
            self.emit_waiting(precedence(term) + u8::from(operator == Operator::Power));
            self.waiting.push((Some(term), self.offset));
            self.offset += 1;
            self.operand()?;
        }
    }

    fn operand(&mut self) -> Result<(), Malformed> {
        loop {
            match self.peek() {
                Some('+') => {}
                Some('-') => self.waiting.push((Some(Term::Negate), self.offset)),
                Some('(') => self.waiting.push((None, self.offset)),
                Some('{') => return self.variable(),
                Some('0'..='9') => {
                    let start = self.offset;
                    let digits = self.take_while(|next| next.is_ascii_digit());
                    self.terms.push((Term::Digits(digits), start));
                    return Ok(());
                }
                _ => return Err(self.malformed("expected a number, `{name}` or `(`")),
            }
            self.offset += 1;
        }
    }

    fn variable(&mut self) -> Result<(), Malformed> {
        self.offset += 1;
        self.peek();
        let start = self.offset;
        let name = self.take_while(|next| {
            next == '_'
                || next.is_ascii_alphanumeric()
                || !(next.is_ascii() || next.is_whitespace())
        });
        if name.is_empty() {
            return Err(self.malformed("expected a variable's name after `{`"));
        }
        if self.peek() != Some('}') {
            return Err(self.malformed("expected `}` after the variable's name"));
        }
        self.offset += 1;
        self.terms.push((Term::Variable(name), start));
        Ok(())
    }

    fn emit_waiting(&mut self, lowest_precedence: u8) {
        while let Some(&(Some(term), offset)) = self.waiting.last()
            && precedence(term) >= lowest_precedence
        {
            self.terms.push((term, offset));
            self.waiting.pop();
        }
    }

    /// Passes over layout and gives the next character.
    fn peek(&mut self) -> Option<char> {
        let is_bare = self.is_bare;
        loop {
            self.take_while(|next| next.is_whitespace() || (is_bare && next == ';'));
            match self.text[self.offset..].chars().next() {
                Some('#') if is_bare => self.take_while(|next| next != '\n'),
                next => return next,
            };
        }
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let rest = &self.text[self.offset..];
        let length = rest.find(|next| !belongs(next)).unwrap_or(rest.len());
        self.offset += length;
        &rest[..length]
    }

    fn malformed(&self, problem: &'static str) -> Malformed {
        Malformed { offset: self.offset, problem }
    }
}

fn precedence(term: Term<'_>) -> u8 {
    match term {
        Term::Apply(Operator::Add | Operator::Subtract) => 1,
        Term::Apply(Operator::Multiply | Operator::Divide | Operator::Remainder) => 2,
        Term::Negate => 3,
        Term::Apply(Operator::Power) | Term::Digits(_) | Term::Variable(_) => 4,
    }
}
