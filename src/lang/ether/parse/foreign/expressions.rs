//! Operators, indexing, methods and format strings, by precedence climbing.

use super::{Read, Reader, Stop};
use crate::lang::ether::builtin::Builtin;
use crate::lang::ether::lex::Kind;
use crate::lang::ether::tree::Type;
use crate::lang::ether::{habits, strings};

const DEEPEST: usize = 100;
const LONGEST_TRANSLATION: usize = 2000;
const AS_CALL: &str = "operators are written as calls";

const NOT: u8 = 3;
const COMPARISON: u8 = 4;
const SUM: u8 = 5;
const SIGN: u8 = 7;
const POWER: u8 = 8;

/// An expression in Ether.
#[derive(Clone)]
pub struct Piece {
    pub code: String,
    pub is_text: bool,
}

impl Piece {
    fn other(code: String) -> Self {
        Self { code, is_text: false }
    }

    fn text(code: String) -> Self {
        Self { code, is_text: true }
    }
}

/// The precedence, the function, and whether its outcome is negated.
fn operator(spelling: &str) -> Option<(u8, &'static str, bool)> {
    Some(match spelling.to_ascii_lowercase().as_str() {
        "or" | "||" | "|" => (1, "or", false),
        "xor" => (1, "xor", false),
        "and" | "&&" | "&" => (2, "and", false),
        "==" | "===" | "is" => (COMPARISON, "isequal", false),
        "!=" | "!==" => (COMPARISON, "isequal", true),
        "<" => (COMPARISON, "islesser", false),
        ">" => (COMPARISON, "isgreater", false),
        "<=" => (COMPARISON, "isgreater", true),
        ">=" => (COMPARISON, "islesser", true),
        "+" => (SUM, "add", false),
        "-" => (SUM, "subtr", false),
        "*" => (6, "multi", false),
        "/" | "//" => (6, "divi", false),
        "%" | "mod" => (6, "mod", false),
        "**" | "^" => (POWER, "pow", false),
        _ => return None,
    })
}

pub fn is_operator(spelling: &str) -> bool {
    operator(spelling).is_some()
}

/// `left operator right`, as a call.
pub fn apply(spelling: &str, left: &Piece, right: &Piece) -> Option<Piece> {
    let (_, function, is_negated) = operator(spelling)?;
    let arguments = format!("({}, {})", left.code, right.code);
    Some(match function {
        _ if arguments.len() > LONGEST_TRANSLATION => return None,
        "add" if left.is_text || right.is_text => Piece::text(format!("join{arguments}")),
        _ if is_negated => Piece::other(format!("not({function}{arguments})")),
        _ => Piece::other(format!("{function}{arguments}")),
    })
}

impl Reader<'_> {
    pub(super) fn expression(&mut self) -> Read<Piece> {
        let piece = self.binary(0)?;
        match self.text(0) {
            _ if self.peek(0).starts_line => Ok(piece),
            "?" => {
                self.refuse("Ether has no `?` operator", "set a variable, and change it in an `if`")
            }
            "in" => self.refuse(
                "Ether has no `in` operator",
                "a text holds a part if `remove.substring(text, part)` differs from it",
            ),
            _ => Ok(piece),
        }
    }

    fn binary(&mut self, weakest: u8) -> Read<Piece> {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(Stop(None));
        }
        let (mut left, mut last_compared) = (self.unary()?, None);
        loop {
            let (token, text) = (self.peek(0), self.text(0));
            // `n-1` is a name and a negative number to the lexer.
            let subtracted = text.strip_prefix('-').filter(|_| token.kind == Kind::Integer);
            let spelling = match text {
                _ if subtracted.is_some() => "-",
                "=" if self.is_in_condition => "==",
                _ => text,
            };
            let may_be_operator = token.kind == Kind::Symbol || !token.starts_line;
            let found =
                operator(spelling).filter(|&(level, ..)| may_be_operator && level >= weakest);
            let Some((level, ..)) = found else { break };
            if left.is_text && matches!(spelling, "*" | "%") {
                let help = "build the text with `join`, in a `fornumb` loop if it repeats";
                return self.refuse(format!("Ether has no `{spelling}` operator"), help);
            }
            match text {
                "=" => self.notice("`=` assigns, and cannot compare", "a comparison is a call"),
                _ => self.notice(format!("Ether has no `{spelling}` operator"), AS_CALL),
            }
            self.advance();
            let right = match subtracted {
                Some(_) if operator(self.text(0)).is_some_and(|(next, ..)| next > SUM) => {
                    return Err(Stop(None));
                }
                Some(digits) => Piece::other(digits.to_owned()),
                None => self.binary(if level == POWER { SIGN } else { level + 1 })?,
            };
            let applied = match last_compared.take().filter(|_| level == COMPARISON) {
                Some(middle) => {
                    apply(spelling, &middle, &right).and_then(|test| apply("and", &left, &test))
                }
                None => apply(spelling, &left, &right),
            };
            left = applied.ok_or(Stop(None))?;
            last_compared = (level == COMPARISON).then_some(right);
        }
        self.depth -= 1;
        Ok(left)
    }

    fn unary(&mut self) -> Read<Piece> {
        let is_word = self.text(0).eq_ignore_ascii_case("not")
            && (matches!(self.peek(1).kind, Kind::Name | Kind::Integer | Kind::Text));
        let (level, opening) = match self.text(0) {
            _ if is_word => (NOT, "not("),
            "!" => (SIGN, "not("),
            "-" => (SIGN, "subtr(0, "),
            _ => return self.postfix(),
        };
        self.notice(format!("Ether has no `{}` operator", self.text(0)), AS_CALL);
        self.advance();
        Ok(Piece::other(format!("{opening}{})", self.binary(level)?.code)))
    }

    fn postfix(&mut self) -> Read<Piece> {
        let mut piece = self.primary()?;
        while !self.peek(0).starts_line && piece.code.len() <= LONGEST_TRANSLATION {
            piece = match self.text(0) {
                "[" => self.index(&piece.code)?,
                "." => self.method(piece)?,
                _ => break,
            };
        }
        Ok(piece)
    }

    fn index(&mut self, text: &str) -> Read<Piece> {
        self.notice("Ether has no indexing with `[ ]`", "a part of a string is taken by a call");
        self.advance();
        let mut bounds = Vec::new();
        while bounds.is_empty() || self.eat(":") {
            let is_absent = matches!(self.text(0), ":" | "]");
            bounds.push(if is_absent { None } else { Some(self.expression()?.code) });
        }
        self.expect("]")?;
        let step = bounds.get(2).cloned().flatten().unwrap_or_else(|| "1".to_owned());
        let defaults = if step.starts_with('-') {
            ["-1".to_owned(), format!("subtr(-1, len({text}))")]
        } else {
            ["0".to_owned(), format!("len({text})")]
        };
        Ok(Piece::text(match &bounds[..] {
            [Some(index)] => format!("gtchar({text}, {index})"),
            [start, end] | [start, end, _] => {
                let (start, end) =
                    (start.as_ref().unwrap_or(&defaults[0]), end.as_ref().unwrap_or(&defaults[1]));
                format!("slice({text}, {start}, {end}, {step})")
            }
            _ => return Err(Stop(None)),
        }))
    }

    fn method(&mut self, receiver: Piece) -> Read<Piece> {
        const MESSAGE: &str = "Ether has no methods or properties";
        let member = self.text(1);
        let Some(builtin) = Builtin::named(habits::builtin_for(member).unwrap_or(member)) else {
            return self.refuse(MESSAGE, "`define` a function, and pass the value to it");
        };
        self.notice(MESSAGE, "the value goes between a function's brackets");
        self.at += 2;
        let mut arguments = vec![receiver.code];
        if self.text(0) == "(" {
            arguments.extend(self.arguments()?);
        }
        let code = format!("{}({})", builtin.name, arguments.join(", "));
        Ok(Piece { code, is_text: builtin.result_type() == Some(Type::String) })
    }

    fn primary(&mut self) -> Read<Piece> {
        let text = self.text(0);
        match self.peek(0).kind {
            Kind::Integer => self.number(),
            Kind::Text => Ok(Piece::text(self.advance().to_owned())),
            Kind::Name if text == "f" && self.peek(1).kind == Kind::Text && self.is_glued() => {
                self.format_string(1)
            }
            Kind::Name => self.name_or_call(),
            _ if text.len() > 1 && text.starts_with('`') => self.format_string(0),
            _ if text == "(" => {
                let nearby = self.tokens[self.at + 1..].iter().take(DEEPEST);
                let mut inside =
                    nearby.map(|token| self.file.slice(token.span)).take_while(|&text| text != ")");
                if !inside.any(is_operator) {
                    self.notice(
                        "brackets belong to calls, and group nothing",
                        "no function's name is before it",
                    );
                }
                self.advance();
                let inner = self.expression()?;
                self.expect(")").map(|()| inner)
            }
            _ if text == "{" && self.peek(1).kind == Kind::Name && self.text(2) == "}" => {
                self.notice(
                    "braces stand round a name only in `eval`",
                    "elsewhere a name stands alone",
                );
                self.at += 3;
                Ok(Piece::other(self.file.slice(self.tokens[self.at - 2].span).to_owned()))
            }
            _ if text == "[" || (text == "{" && !self.is_in_condition) => self.refuse(
                "Ether has no lists or dictionaries",
                "keep the items in a string, with `join`, `gtchar` and `rpchar`",
            ),
            _ => Err(Stop(None)),
        }
    }

    fn number(&mut self) -> Read<Piece> {
        let (digits, next) = (self.text(0), self.text(1));
        let is_grouped =
            next.starts_with('_') && next.chars().all(|next| next == '_' || next.is_ascii_digit());
        if self.is_glued() && next == "." && self.peek(2).kind == Kind::Integer {
            self.advance();
            let help = "count in a smaller unit, such as cents, or milliseconds with `msleep`";
            return self.refuse("Ether's numbers are whole, and have no decimal point", help);
        }
        let hexadecimal = next.strip_prefix('x').filter(|_| digits == "0");
        let whole = match hexadecimal.and_then(|digits| u128::from_str_radix(digits, 16).ok()) {
            _ if !self.is_glued() => None,
            Some(value) => Some(value.to_string()),
            None => is_grouped.then(|| format!("{digits}{}", next.replace('_', ""))),
        };
        self.advance();
        if whole.is_some() {
            self.notice("a number has only decimal digits", "this is no part of it");
            self.advance();
        }
        Ok(Piece::other(whole.unwrap_or_else(|| digits.to_owned())))
    }

    /// The string is this many tokens on.
    fn format_string(&mut self, ahead: usize) -> Read<Piece> {
        const MESSAGE: &str = "Ether has no format strings";
        let written = self.text(ahead);
        let inside = &written[1..written.len() - 1];
        let is_name =
            |name: &str| !name.is_empty() && name.chars().all(unicode_ident::is_xid_continue);
        let plain = || strings::quoted(inside).filter(|_| !inside.contains('{'));
        let Some(code) = strings::interpolated(inside, is_name).or_else(plain) else {
            return self.refuse(MESSAGE, "put the pieces together with `join(a, b)`");
        };
        self.notice(MESSAGE, "pieces are put together with `join`");
        self.at += ahead + 1;
        Ok(Piece::text(code))
    }

    fn name_or_call(&mut self) -> Read<Piece> {
        let mut name = self.text(0).to_owned();
        let dotted = format!("{name}.{}", self.text(2));
        if self.text(1) == "."
            && Builtin::named(habits::builtin_for(&dotted).unwrap_or(&dotted)).is_some()
        {
            (name, self.at) = (dotted, self.at + 2);
        }
        self.advance();
        if self.text(0) != "(" || self.peek(0).starts_line {
            return Ok(Piece { is_text: self.holds_text(&name), code: name });
        }
        if name.eq_ignore_ascii_case("eval") && self.peek(1).kind != Kind::Text {
            return self.formula();
        }
        let builtin = Builtin::named(habits::builtin_for(&name).unwrap_or(&name));
        let code = format!("{name}({})", self.arguments()?.join(", "));
        Ok(Piece { code, is_text: builtin.and_then(Builtin::result_type) == Some(Type::String) })
    }

    pub(super) fn arguments(&mut self) -> Read<Vec<String>> {
        self.expect("(")?;
        let mut arguments = Vec::new();
        while !self.eat(")") {
            if !arguments.is_empty() {
                self.expect(",")?;
            }
            if self.peek(0).kind == Kind::Name && self.text(1) == "=" && !self.is_in_condition {
                let help = match self.text(0) {
                    "end" => {
                        "choose the ending with `printvl(value, ending)`, or none with `printnl(value)`"
                    }
                    _ => "give the values in order; to compare, write `isequal(a, b)`",
                };
                return self.refuse("Ether has no named arguments", help);
            }
            arguments.push(self.expression()?.code);
        }
        Ok(arguments)
    }

    /// Mends a formula that is only arithmetic, and otherwise writes it as calls, without the `eval`.
    fn formula(&mut self) -> Read<Piece> {
        let (opening, mut code, mut depth) = (self.at, String::from("eval"), 0);
        let earlier_habit = self.habit.is_some();
        while depth > 0 || self.at == opening {
            let (token, text) = (self.peek(0), self.text(0));
            let previous = self.tokens[self.at - 1];
            let is_braced = self.file.slice(previous.span) == "{";
            code += if previous.span.end == token.span.start { "" } else { " " };
            match (token.kind, text) {
                (Kind::Name, _) if !is_braced && self.text(1) != "(" => {
                    self.notice("a variable in a formula needs braces", "it has none");
                    code += &format!("{{{text}}}");
                }
                (Kind::Symbol, "**" | "//") => {
                    self.notice(
                        format!("a formula has no `{text}`"),
                        "its operators are `+ - * / % ^`",
                    );
                    code += if text == "**" { "^" } else { "/" };
                }
                (Kind::Name, _) if is_braced => code += text,
                (Kind::Integer, _) => code += text,
                (Kind::Symbol, "(" | ")" | "{" | "}" | "+" | "-" | "*" | "/" | "%" | "^") => {
                    code += text
                }
                (Kind::Name, _) | (Kind::Symbol, _) if text != "." => {
                    self.habit.take_if(|_| !earlier_habit);
                    self.notice(
                        "a formula holds only numbers, `{variables}` and arithmetic",
                        "not this",
                    );
                    self.at = opening;
                    return self.primary();
                }
                (_, ".") => {
                    self.at -= 1;
                    return self.number().and(Err(Stop(None)));
                }
                _ => return Err(Stop(None)),
            }
            depth += i32::from(text == "(") - i32::from(text == ")");
            self.advance();
        }
        Ok(Piece::other(code))
    }
}
