//! Reads generated programs, which are well formed, and formulas, which need not be.
//!
//! Every `at` is an offset in code points: the place that a run-time error names.

use super::value::Value;

pub struct Expression {
    pub at: usize,
    pub form: Form,
}

pub enum Form {
    Literal(Value),
    Variable(String),
    Call(String, Vec<Expression>),
}

pub enum Statement {
    Assign(String, Expression),
    Evaluate(Expression),
    If(Expression, Vec<Statement>),
    While(Expression, Vec<Statement>),
    For { passes: Expression, counter: Option<String>, body: Vec<Statement> },
    Break,
    Return(Option<Expression>),
    Define(Function),
}

pub struct Function {
    pub name: String,
    pub parameters: Vec<String>,
    pub result: String,
    pub body: Vec<Statement>,
    pub closing_brace: usize,
}

pub fn program(source: &str) -> Vec<Statement> {
    Parser::new(source).statements().expect("a generated program is well formed")
}

pub fn formula(text: &str) -> Option<Expression> {
    let mut parser = Parser::new(text);
    parser.sum().filter(|_| parser.peek().is_none())
}

fn call(at: usize, name: &str, arguments: Vec<Expression>) -> Expression {
    Expression { at, form: Form::Call(name.to_owned(), arguments) }
}

fn integer(at: usize, value: i32) -> Expression {
    Expression { at, form: Form::Literal(Value::Integer(value.into())) }
}

struct Parser {
    text: Vec<char>,
    next: usize,
}

impl Parser {
    fn new(text: &str) -> Self {
        Self { text: text.chars().collect(), next: 0 }
    }

    fn take_while(&mut self, test: impl Fn(char) -> bool) -> String {
        let start = self.next;
        self.next += self.text[start..].iter().take_while(|&&character| test(character)).count();
        self.text[start..self.next].iter().collect()
    }

    /// Passes white space, and gives the place of the next token.
    fn place(&mut self) -> usize {
        self.take_while(char::is_whitespace);
        self.next
    }

    fn peek(&mut self) -> Option<char> {
        let place = self.place();
        self.text.get(place).copied()
    }

    fn accept(&mut self, token: &str) -> bool {
        let (start, token) = (self.place(), token.chars().collect::<Vec<_>>());
        let is_here = self.text[start..].starts_with(&token);
        self.next += if is_here { token.len() } else { 0 };
        is_here
    }

    fn expect(&mut self, token: &str) -> Option<()> {
        self.accept(token).then_some(())
    }

    fn name(&mut self) -> Option<String> {
        self.place();
        Some(self.take_while(|next| next.is_alphanumeric() || "_.".contains(next)))
            .filter(|name| !name.is_empty())
    }

    fn string(&mut self) -> Option<String> {
        self.expect("\"")?;
        let text = self.take_while(|next| next != '"');
        self.expect("\"").map(|()| text)
    }

    /// The items up to a `)`.
    fn list<T>(&mut self, item: fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut items = Vec::new();
        while !self.accept(")") {
            items.push(item(self)?);
            self.accept(",");
        }
        Some(items)
    }

    fn statements(&mut self) -> Option<Vec<Statement>> {
        let mut statements = Vec::new();
        while self.peek().is_some_and(|next| next != '}') {
            statements.push(self.statement()?);
        }
        Some(statements)
    }

    fn block(&mut self) -> Option<Vec<Statement>> {
        self.expect("{")?;
        self.statements().filter(|_| self.accept("}"))
    }

    fn statement(&mut self) -> Option<Statement> {
        self.accept("let:");
        let (at, name) = (self.place(), self.name()?);
        Some(match name.as_str() {
            "break" => Statement::Break,
            "return" if self.peek() == Some('}') => Statement::Return(None),
            "return" => Statement::Return(Some(self.expression()?)),
            "define" => Statement::Define(self.function()?),
            "if" => Statement::If(self.condition()?, self.block()?),
            "while" => Statement::While(self.condition()?, self.block()?),
            "fornumb" => {
                self.expect("(")?;
                let passes = self.expression()?;
                self.accept(",");
                let counter = self.list(Self::string)?.pop();
                Statement::For { passes, counter, body: self.block()? }
            }
            _ if self.accept("=") => Statement::Assign(name, self.expression()?),
            _ if self.accept("(") => {
                Statement::Evaluate(call(at, &name, self.list(Self::expression)?))
            }
            _ => {
                let step = if self.accept("++") { 1 } else { self.expect("--").map(|()| -1)? };
                let variable = Expression { at, form: Form::Variable(name.clone()) };
                Statement::Assign(name, call(at, "add", vec![variable, integer(at, step)]))
            }
        })
    }

    fn condition(&mut self) -> Option<Expression> {
        self.expect("(")?;
        self.expression().filter(|_| self.accept(")"))
    }

    fn function(&mut self) -> Option<Function> {
        let name = self.name()?;
        self.expect("(")?;
        let parameters = self.list(Self::string)?;
        self.expect("->")?;
        let (result, body) = (self.name()?, self.block()?);
        Some(Function { name, parameters, result, body, closing_brace: self.next - 1 })
    }

    fn expression(&mut self) -> Option<Expression> {
        let at = self.place();
        let form = match self.peek()? {
            '"' => Form::Literal(Value::Text(self.string()?)),
            '-' | '0'..='9' => {
                let digits = self.take_while(|next| next == '-' || next.is_ascii_digit());
                Form::Literal(Value::Integer(digits.parse().ok()?))
            }
            _ => match self.name()? {
                name if name == "True" || name == "False" => {
                    Form::Literal(Value::Boolean(name == "True"))
                }
                name if !self.accept("(") => Form::Variable(name),
                name if name == "eval" && "0123456789{(+-".contains(self.peek()?) => {
                    let formula = self.sum().filter(|_| self.accept(")"))?;
                    return Some(call(at, "integer", vec![formula]));
                }
                name => Form::Call(name, self.list(Self::expression)?),
            },
        };
        Some(Expression { at, form })
    }

    fn sum(&mut self) -> Option<Expression> {
        self.chain(&[("+", "add"), ("-", "subtr")], Self::product)
    }

    fn product(&mut self) -> Option<Expression> {
        self.chain(&[("*", "multi"), ("/", "divi"), ("%", "mod")], Self::signed)
    }

    fn chain(
        &mut self,
        operators: &[(&str, &str)],
        operand: fn(&mut Self) -> Option<Expression>,
    ) -> Option<Expression> {
        let mut left = operand(self)?;
        loop {
            let at = self.place();
            let Some((_, name)) = operators.iter().find(|(sign, _)| self.accept(sign)) else {
                return Some(left);
            };
            left = call(at, name, vec![left, operand(self)?]);
        }
    }

    fn signed(&mut self) -> Option<Expression> {
        let at = self.place();
        if self.accept("+") {
            return self.signed();
        }
        if self.accept("-") {
            return Some(call(at, "subtr", vec![integer(at, 0), self.signed()?]));
        }
        let (base, at) = (self.atom()?, self.place());
        Some(if self.accept("^") { call(at, "pow", vec![base, self.signed()?]) } else { base })
    }

    fn atom(&mut self) -> Option<Expression> {
        if self.accept("(") {
            return self.sum().filter(|_| self.accept(")"));
        }
        if self.accept("{") {
            let (at, form) = (self.place(), Form::Variable(self.name()?));
            self.expect("}")?;
            // Adding nothing converts the value there and then.
            return Some(call(at, "add", vec![Expression { at, form }, integer(at, 0)]));
        }
        let (at, digits) = (self.place(), self.take_while(|next| next.is_ascii_digit()));
        Some(Expression { at, form: Form::Literal(Value::Integer(digits.parse().ok()?)) })
    }
}
