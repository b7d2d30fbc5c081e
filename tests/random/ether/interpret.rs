//! Runs a program by walking its tree.

use std::collections::HashMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;

use super::builtins;
use super::parse::{self, Expression, Form, Function, Statement};
use super::value::Value;
use crate::case::{Budget, Stop};
use crate::input::Input;

const STEPS: usize = 400_000;
const DEEPEST_CALL: usize = 40;
const LARGEST_EXPONENT: u32 = 200;

pub fn run(program: &[Statement], input: &mut Input) -> (String, Stop) {
    let mut machine = Machine {
        variables: HashMap::new(),
        functions: HashMap::new(),
        depth: 0,
        budget: Budget::of(STEPS),
        input,
        output: String::new(),
    };
    machine.find_first_definitions(program);
    let stop = machine.block(program).err().unwrap_or(Stop::Exit(0));
    (machine.output, stop)
}

enum Flow {
    Next,
    Break,
    /// The value comes with the place of its expression.
    Return(Option<(Value, usize)>),
}

struct Machine<'a> {
    variables: HashMap<&'a str, Value>,
    functions: HashMap<&'a str, &'a Function>,
    depth: usize,
    budget: Budget,
    input: &'a mut Input,
    output: String,
}

impl<'a> Machine<'a> {
    fn find_first_definitions(&mut self, block: &'a [Statement]) {
        for statement in block {
            match statement {
                Statement::Define(function) => {
                    self.functions.entry(&function.name).or_insert(function);
                    self.find_first_definitions(&function.body);
                }
                Statement::If(_, body)
                | Statement::While(_, body)
                | Statement::For { body, .. } => {
                    self.find_first_definitions(body);
                }
                _ => {}
            }
        }
    }

    fn block(&mut self, block: &'a [Statement]) -> Result<Flow, Stop> {
        self.budget.spend(1)?;
        for statement in block {
            match self.statement(statement)? {
                Flow::Next => {}
                leaving => return Ok(leaving),
            }
        }
        Ok(Flow::Next)
    }

    fn statement(&mut self, statement: &'a Statement) -> Result<Flow, Stop> {
        match statement {
            Statement::Assign(name, expression) => {
                let value = self.evaluate(expression)?;
                self.variables.insert(name, value);
            }
            Statement::Evaluate(expression) => drop(self.evaluate(expression)?),
            Statement::If(condition, body) => {
                if self.holds(condition)? {
                    return self.block(body);
                }
            }
            Statement::While(condition, body) => {
                while self.holds(condition)? {
                    if let Some(flow) = self.pass(body)? {
                        return Ok(flow);
                    }
                }
            }
            Statement::For { passes, counter, body } => {
                let passes = self.evaluate(passes)?.integer().ok_or(Stop::error_at(passes.at))?;
                for done in (0_u64..).map(BigInt::from) {
                    let is_over = done >= passes;
                    if let Some(counter) = counter {
                        self.variables.insert(counter, Value::Integer(done));
                    }
                    if is_over {
                        break;
                    }
                    if let Some(flow) = self.pass(body)? {
                        return Ok(flow);
                    }
                }
            }
            Statement::Break => return Ok(Flow::Break),
            Statement::Return(None) => return Ok(Flow::Return(None)),
            Statement::Return(Some(result)) => {
                return Ok(Flow::Return(Some((self.evaluate(result)?, result.at))));
            }
            Statement::Define(function) => drop(self.functions.insert(&function.name, function)),
        }
        Ok(Flow::Next)
    }

    /// Runs a loop's body once. If that ends the loop, gives how the program goes on.
    fn pass(&mut self, body: &'a [Statement]) -> Result<Option<Flow>, Stop> {
        Ok(match self.block(body)? {
            Flow::Next => None,
            Flow::Break => Some(Flow::Next),
            returning => Some(returning),
        })
    }

    fn holds(&mut self, condition: &Expression) -> Result<bool, Stop> {
        self.evaluate(condition)?.boolean().ok_or(Stop::error_at(condition.at))
    }

    fn evaluate(&mut self, expression: &Expression) -> Result<Value, Stop> {
        self.budget.spend(1)?;
        let value = match &expression.form {
            Form::Literal(value) => value.clone(),
            Form::Variable(name) => {
                self.variables.get(name.as_str()).cloned().ok_or(Stop::error_at(expression.at))?
            }
            Form::Call(name, arguments) => {
                let arguments = arguments.iter().map(|argument| self.evaluate(argument));
                let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
                match self.functions.get(name.as_str()) {
                    Some(function) => self.call(function, arguments, expression.at)?,
                    None => self.builtin(name, &arguments, expression.at)?,
                }
            }
        };
        self.budget.hold(value.size())?;
        Ok(value)
    }

    fn call(&mut self, callee: &'a Function, values: Vec<Value>, at: usize) -> Result<Value, Stop> {
        if values.len() != callee.parameters.len() {
            return Err(Stop::error_at(at));
        }
        if self.depth == DEEPEST_CALL {
            return Err(Stop::OverBudget);
        }
        self.variables.extend(callee.parameters.iter().map(String::as_str).zip(values));
        self.depth += 1;
        let flow = self.block(&callee.body)?;
        self.depth -= 1;
        match (flow, callee.result.as_str()) {
            (_, "none") => Ok(Value::Text("none".to_owned())),
            (Flow::Return(Some((value, at))), "int") => {
                value.integer().map(Value::Integer).ok_or(at)
            }
            (Flow::Return(Some((value, at))), "bool") => {
                value.boolean().map(Value::Boolean).ok_or(at)
            }
            (Flow::Return(Some((value, _))), _) => Ok(Value::Text(value.text())),
            _ => Err(callee.closing_brace),
        }
        .map_err(Stop::error_at)
    }

    fn builtin(&mut self, name: &str, arguments: &[Value], at: usize) -> Result<Value, Stop> {
        let error = Stop::error_at(at);
        match (name, arguments) {
            ("println", [value]) => Ok(self.write(value.text() + "\n")),
            ("printnl", [value]) => Ok(self.write(value.text())),
            ("printvl", [value, end]) => Ok(self.write(value.text() + &end.text())),
            ("input", [prompt]) => {
                self.write(prompt.text());
                self.input.line(&prompt.text()).map(Value::from_line).ok_or(error)
            }
            ("exit", [Value::Integer(status)]) => {
                Err(Stop::Exit(status.mod_floor(&256.into()).to_u8().unwrap()))
            }
            ("throw", _) => Err(error),
            ("eval", [text]) => {
                let formula = parse::formula(&text.text()).ok_or(Stop::error_at(at))?;
                self.evaluate(&formula).map_err(|stop| match stop {
                    Stop::Error { .. } => error,
                    other => other,
                })
            }
            ("pow", [_, exponent]) if exponent.integer() > Some(LARGEST_EXPONENT.into()) => {
                Err(Stop::OverBudget)
            }
            // Shrinking has left out the definition.
            _ if name.starts_with(super::scope::FUNCTION_PREFIX) => Err(Stop::OverBudget),
            _ => builtins::apply(name, arguments).ok_or(error),
        }
    }

    /// Gives a value that no valid program can use.
    fn write(&mut self, text: String) -> Value {
        self.output += &text;
        Value::Boolean(false)
    }
}
