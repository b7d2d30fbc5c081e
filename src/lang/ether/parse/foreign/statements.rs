//! Declarations, assignments, and the headings of blocks.

use super::expressions::{Piece, apply, is_operator};
use super::{Read, Reader, Stop};
use crate::diagnostic::Edit;
use crate::lang::ether::builtin::Builtin;
use crate::lang::ether::habits;
use crate::lang::ether::lex::{Kind, Token};
use crate::lang::ether::parse::layout;
use crate::lang::ether::parse::statements::TYPES;
use crate::lang::ether::tree::Type;

/// The type that a word names in some language. Nothing inside for `void`.
fn type_named(word: &str) -> Option<Option<Type>> {
    Some(match word.to_ascii_lowercase().as_str() {
        "int" | "integer" | "long" | "float" | "double" | "number" | "num" => Some(Type::Integer),
        "str" | "string" | "char" | "text" => Some(Type::String),
        "bool" | "boolean" => Some(Type::Boolean),
        "void" | "none" | "null" => None,
        _ => return None,
    })
}

impl<'a> Reader<'a> {
    pub(super) fn statement(&mut self) -> Read<String> {
        let word = self.text(0).to_ascii_lowercase();
        let has_more = !self.peek(1).starts_line;
        let has_name = has_more && self.peek(1).kind == Kind::Name;
        match (word.as_str(), self.text(1)) {
            ("++" | "--", name) if has_name => {
                self.notice(format!("`{word}` goes after the name"), "not before it");
                self.at += 2;
                Ok(format!("{name}{word}"))
            }
            ("\"\"" | "''", _) if self.is_glued() && self.peek(1).kind == Kind::Text => {
                self.at += 2;
                self.refuse("triple quotes make no comment", "start each of its lines with `#`")
            }
            _ if self.peek(0).kind != Kind::Name => Err(Stop(None)),
            ("let", ":") => self.declaration(),
            (_, "=" | "==" | "+=" | "-=" | "*=" | "/=" | "%=" | "[") => self.assignment(),
            (_, ":") if self.text(2) == "=" => self.assignment(),
            (_, ":") if type_named(self.text(2)).is_some() && self.text(3) == "=" => {
                self.declaration()
            }
            ("if" | "while", _) => self.conditional(),
            ("for", _) => self.counting_loop(),
            ("fornumb", _) => self.fornumb(),
            ("define" | "def" | "function" | "func" | "fn", _) if has_name => self.function(),
            _ if has_name && type_named(&word).is_some() && self.text(2) == "(" => self.function(),
            ("let" | "var" | "const" | "auto", _) if has_name => self.declaration(),
            _ if has_name && type_named(&word).is_some() => self.declaration(),
            ("return", _) => Ok(format!("{} {}", self.advance(), self.expression()?.code)),
            (_, "(" | ".") => self.call(),
            (_, ",") if self.text(3) == "=" => self
                .refuse("Ether assigns one variable at a time", "to swap two, go through a third"),
            _ => self.call_without_brackets(),
        }
    }

    fn call(&mut self) -> Read<String> {
        let code = self.expression()?.code;
        // With a block it is a misspelt or foreign keyword, of which the strict parser knows more.
        if matches!(self.text(0), ":" | "{") { Err(Stop(None)) } else { Ok(code) }
    }

    fn call_without_brackets(&mut self) -> Read<String> {
        let word = self.text(0);
        let builtin =
            Builtin::named(habits::builtin_for(word).unwrap_or(word)).ok_or(Stop(None))?;
        if self.peek(1).starts_line
            || self.peek(1).kind == Kind::Symbol
            || builtin.parameters.len() != 1
        {
            return Err(Stop(None));
        }
        self.notice(format!("`{word}` needs brackets round its argument"), "a function");
        self.advance();
        Ok(format!("{}({})", builtin.name, self.expression()?.code))
    }

    fn declaration(&mut self) -> Read<String> {
        const HOW: &str = "a variable is declared with `let:`";
        let (word, mut declared) = (self.text(0), type_named(self.text(0)).flatten());
        if word.eq_ignore_ascii_case("let") {
            if self.text(1) != ":" {
                self.notice("`let` needs a colon after it", HOW);
            }
            self.advance();
            self.eat(":");
        } else if self.text(1) != ":" {
            self.notice(format!("Ether has no `{word}` declarations"), HOW);
            self.advance();
        }
        let name = self.name()?;
        if self.text(0) == ":" && type_named(self.text(1)).is_some() {
            self.notice("a variable has no declared type", "it takes that of its value");
            declared = type_named(self.text(1)).flatten();
            self.at += 2;
        }
        if self.text(0) == "," {
            return self
                .refuse("`let:` declares one variable at a time", "give each a `let:` of its own");
        }
        if self.peek(0).starts_line || self.text(0) == "}" {
            self.at -= 1;
            self.notice("a variable is declared with its first value", "this has none");
            self.at += 1;
            let value = match declared {
                Some(Type::String) => "\"\"",
                Some(Type::Boolean) => "False",
                Some(Type::Integer) | None => "0",
            };
            return Ok(format!("let: {name} = {value}"));
        }
        Ok(format!("let: {name} = {}", self.assigned_value()?.code))
    }

    fn assigned_value(&mut self) -> Read<Piece> {
        if matches!(self.text(0), "==" | ":") {
            self.notice("a variable is assigned with a single `=`", "not this");
            self.eat(":");
        }
        if !self.eat("==") {
            self.expect("=")?;
        }
        let value = self.expression()?;
        if self.text(0) == "=" && !self.tokens[self.at - 1].starts_line {
            return self.refuse("an assignment has no value", "assign each variable on its own");
        }
        Ok(value)
    }

    fn assignment(&mut self) -> Read<String> {
        let name = self.advance();
        if self.text(0) == "[" {
            self.notice(
                "Ether has no indexing with `[ ]`",
                "`rpchar` gives a changed copy of a string",
            );
            self.advance();
            let index = self.expression()?.code;
            self.expect("]")?;
            return Ok(format!(
                "{name} = rpchar({name}, {index}, {})",
                self.assigned_value()?.code
            ));
        }
        let written = self.text(0);
        let Some(operator) =
            written.strip_suffix('=').filter(|operator| !matches!(*operator, "" | "="))
        else {
            return Ok(format!("{name} = {}", self.assigned_value()?.code));
        };
        self.notice(format!("Ether has no `{written}` operator"), "operators are written as calls");
        self.advance();
        let variable = Piece { code: name.to_owned(), is_text: self.holds_text(name) };
        let value = apply(operator, &variable, &self.expression()?).ok_or(Stop(None))?;
        Ok(format!("{name} = {}", value.code))
    }

    fn conditional(&mut self) -> Read<String> {
        let keyword = self.text(0);
        if self.text(1) != "(" {
            self.notice(format!("`{keyword}` needs brackets round its condition"), "none follow");
        }
        self.advance();
        self.is_in_condition = true;
        // The brackets are the keyword's, unless an operator follows them.
        let (opening, had_habit) = (self.at, self.habit.is_some());
        let condition = match self.arguments().as_deref() {
            Ok([only]) if !is_operator(self.text(0)) => only.clone(),
            _ => {
                self.habit.take_if(|_| !had_habit);
                self.at = opening;
                self.expression()?.code
            }
        };
        self.block(format!("{keyword}({condition})"))
    }

    fn fornumb(&mut self) -> Read<String> {
        let keyword = self.text(0);
        let arguments = if self.text(1) == "(" {
            self.advance();
            self.arguments()?.join(", ")
        } else {
            self.notice(format!("`{keyword}` needs brackets round its count"), "none follow");
            self.advance();
            self.is_in_condition = true;
            self.expression()?.code
        };
        self.block(format!("{keyword}({arguments})"))
    }

    /// `for i in range(n)` and `for (i = 0; i < n; i++)`.
    fn counting_loop(&mut self) -> Read<String> {
        let keyword = self.at;
        self.notice("Ether has no `for`", "`fornumb` counts from 0");
        self.advance();
        match self.count_from_zero() {
            Ok((counter, count)) => self.block(format!("fornumb({count}, \"{counter}\")")),
            Err(_) => {
                let reached = self.at;
                let (message, advice) = habits::advice_on_word("for").ok_or(Stop(None))?;
                self.at = keyword;
                let refusal = self.refuse(message, advice);
                self.at = reached.max(self.at);
                refusal
            }
        }
    }

    fn count_from_zero(&mut self) -> Read<(&'a str, String)> {
        let has_brackets = self.eat("(");
        if self.peek(1).kind == Kind::Name && self.text(1) != "in" {
            self.advance();
        }
        let counter = self.name()?;
        let count = if self.eat("in") {
            self.expect("range")?;
            match &self.arguments()?[..] {
                [count] => count.clone(),
                [start, count] if start == "0" => count.clone(),
                _ => return Err(Stop(None)),
            }
        } else {
            ["=", "0", counter, "<"].into_iter().try_for_each(|token| self.expect(token))?;
            let count = self.expression()?.code;
            [counter, "++"].into_iter().try_for_each(|token| self.expect(token))?;
            count
        };
        if has_brackets {
            self.expect(")")?;
        }
        Ok((counter, count))
    }

    fn function(&mut self) -> Read<String> {
        let word = self.text(0);
        let is_ethers = word.eq_ignore_ascii_case("define");
        if !is_ethers {
            self.notice(
                format!("a function is made with `define`, not `{word}`"),
                "no keyword of Ether",
            );
        }
        self.advance();
        let (name, mut result) = (self.advance(), type_named(word));
        let args = if self.eat("args") || !is_ethers { " args" } else { "" };
        let parameters =
            if self.eat("(") { format!("{args}({})", self.parameters()?) } else { String::new() };
        let has_type = type_named(self.text(1)).is_some() && matches!(self.text(2), ":" | "{");
        if self.text(0) == "->" || (matches!(self.text(0), ":" | "=>") && has_type) {
            if self.text(0) != "->" {
                self.notice("a result type follows `->`", "not this");
            }
            self.advance();
            result = Some(type_named(self.text(0)).ok_or(Stop(None))?);
            if !TYPES.iter().any(|(spelling, _)| spelling.eq_ignore_ascii_case(self.text(0))) {
                let message = format!("there is no type named `{}`", self.text(0));
                self.notice(message, "the types are `int`, `str`, `bool` and `none`");
            }
            self.advance();
        }
        let result = result.unwrap_or_else(|| self.returned_type().filter(|_| !is_ethers));
        let result = result.map(|result| format!(" -> {}", result.word())).unwrap_or_default();
        self.block(format!("define {name}{parameters}{result}"))
    }

    fn parameters(&mut self) -> Read<String> {
        const UNTYPED: &str = "a parameter has no declared type";
        let mut parameters = Vec::new();
        while !self.eat(")") {
            if !parameters.is_empty() {
                self.expect(",")?;
            }
            if type_named(self.text(0)).is_some()
                && matches!(self.peek(1).kind, Kind::Name | Kind::Text)
            {
                self.notice(UNTYPED, "it takes that of its argument");
                self.advance();
            }
            if self.peek(0).kind == Kind::Text {
                parameters.push(self.advance().to_owned());
            } else {
                self.notice("a parameter is named by a string", "expected a name in quotes");
                parameters.push(format!("\"{}\"", self.name()?));
            }
            if self.text(0) == ":" && type_named(self.text(1)).is_some() {
                self.notice(UNTYPED, "it takes that of its argument");
                self.at += 2;
            }
            if self.text(0) == "=" {
                return self
                    .refuse("a parameter has no default value", "pass the value in each call");
            }
        }
        Ok(parameters.join(", "))
    }

    /// A guess, from the first `return` with a value in the indented lines that follow.
    fn returned_type(&self) -> Option<Type> {
        let end = layout::indented_end(self.file, self.tokens, self.start, self.at);
        let text = |index: usize| self.file.slice(self.tokens[index].span);
        let has_value = |&index: &usize| {
            text(index - 1) == "return" && !self.tokens[index].starts_line && text(index) != "}"
        };
        let value = (self.at..end).find(has_value)?;
        let mut line = (value + 1..end).take_while(|&index| !self.tokens[index].starts_line);
        if line.any(|index| matches!(text(index), "==" | "!=" | "<" | ">" | "<=" | ">=")) {
            return Some(Type::Boolean);
        }
        self.evident_type(value).or(Some(Type::Integer))
    }

    /// Gives the heading, with the opening of a block that has no braces.
    fn block(&mut self, heading: String) -> Read<String> {
        if self.text(0) == "{" || (self.text(0) == ":" && self.text(1) == "{") {
            return Ok(heading);
        }
        let has_opener = matches!(self.text(0), ":" | "then" | "do");
        self.at -= usize::from(!has_opener);
        self.notice("a block needs braces", "neither `:` nor indentation makes one");
        self.advance();
        let end = if self.peek(0).starts_line {
            layout::indented_end(self.file, self.tokens, self.start, self.at)
        } else {
            let mut depth = 0;
            let is_inside = |token: &&Token| {
                depth += i32::from(self.file.slice(token.span) == "{");
                depth -= i32::from(self.file.slice(token.span) == "}");
                !token.starts_line && depth >= 0
            };
            self.at + self.tokens[self.at..].iter().take_while(is_inside).count()
        };
        if end == self.at || matches!(self.text(0), ")" | "," | "=") {
            return Err(Stop(None));
        }
        self.closing = Some(match self.file.slice(self.tokens[end].span) {
            "end" => Edit::replace(self.tokens[end].span, "}"),
            _ => layout::closing_brace(self.file, self.tokens[self.start], self.tokens[end - 1]),
        });
        Ok(heading + ": {")
    }
}
