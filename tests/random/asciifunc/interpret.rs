//! Runs listings, looking every name up along the chain of calls.

use std::collections::HashMap;

use super::listing::{Command, Listing, file_name};
use super::value::Value::{self, Boolean, Number, Text};
use crate::case::{Budget, Stop};
use crate::input::Input;

const STEPS: usize = 200_000;
const DEEPEST_CALL: usize = 60;

pub fn run(files: &[Listing], input: &mut Input) -> (String, Stop) {
    let mut machine = Machine {
        files,
        frames: vec![Frame::default()],
        imported: HashMap::new(),
        budget: Budget::of(STEPS),
        input,
        output: String::new(),
    };
    let stop = machine.body(0, None).err().unwrap_or(Stop::Exit(0));
    (machine.output, stop)
}

/// A file and a command's index in it.
type Place = (usize, usize);

#[derive(Clone, Default)]
struct Frame<'a> {
    variables: HashMap<&'a str, Value>,
    functions: HashMap<&'a str, Place>,
}

enum Ending {
    Returned(Option<Value>),
    PastTheEnd,
}

struct Machine<'a> {
    files: &'a [Listing],
    frames: Vec<Frame<'a>>,
    /// What the file left behind, for each `~` that has run.
    imported: HashMap<Place, Frame<'a>>,
    budget: Budget,
    input: &'a mut Input,
    output: String,
}

impl<'a> Machine<'a> {
    /// Runs the function that opens at `owner`, or the top level.
    fn body(&mut self, file: usize, owner: Option<usize>) -> Result<Ending, Stop> {
        let listing = &self.files[file];
        let mut next = owner.map_or(0, |opening| opening + 1);
        while let Some(command) = listing.commands.get(next) {
            let index = next;
            next += 1;
            if listing.owners[index] != owner {
                continue;
            }
            self.budget.spend(1)?;
            let follow = |pointer: &str| {
                let origin = if pointer.starts_with(['+', '-']) { index } else { 0 };
                let target = origin.checked_add_signed(pointer.parse().unwrap());
                target.ok_or_else(|| Stop::Error { file, offset: listing.offset_of(index) })
            };
            match (command.sign, &command.arguments[..]) {
                ('#', [pointer]) => next = follow(pointer)?,
                ('?', [name, pointers @ ..]) => {
                    let way = self.variable(name).map(|value| usize::from(!value.is_true()));
                    if let Some(pointer) = way.and_then(|way| pointers.get(way)) {
                        next = follow(pointer)?;
                    }
                }
                ('/', [name, ..]) => {
                    self.frame().functions.entry(name).or_insert((file, index));
                }
                ('\\', result) => {
                    return Ok(Ending::Returned(
                        result.first().and_then(|name| self.variable(name)),
                    ));
                }
                ('|', [name, arguments @ ..]) => {
                    if let Some(Ending::PastTheEnd) = self.call(name, arguments)? {
                        return Ok(Ending::PastTheEnd);
                    }
                }
                ('~', [path]) => self.import((file, index), path)?,
                _ => {
                    if let Some((name, value)) = self.effect(command) {
                        self.budget.hold(if let Text(text) = &value { text.len() } else { 0 })?;
                        self.store(name, value);
                    }
                }
            }
        }
        Ok(Ending::PastTheEnd)
    }

    fn frame(&mut self) -> &mut Frame<'a> {
        self.frames.last_mut().unwrap()
    }

    fn variable(&self, name: &str) -> Option<Value> {
        self.frames.iter().rev().find_map(|frame| frame.variables.get(name)).cloned()
    }

    fn value(&self, argument: &str) -> Option<Value> {
        Value::of_constant(argument).or_else(|| self.variable(argument))
    }

    /// Does nothing unless the variable is in scope and has the value's type.
    fn store(&mut self, name: &str, value: Value) {
        let variable = self.frames.iter_mut().rev().find_map(|frame| frame.variables.get_mut(name));
        if let Some(variable) = variable.filter(|variable| variable.has_type_of(&value)) {
            *variable = value;
        }
    }

    /// Does a command that goes on to the next, and gives what it has to store.
    fn effect(&mut self, command: &'a Command) -> Option<(&'a str, Value)> {
        let number = |value| if let Number(number) = value { Some(number) } else { None };
        let text = |value| if let Text(text) = value { Some(text) } else { None };
        Some(match (command.sign, &command.arguments[..]) {
            ('$', [name, type_word]) => {
                self.frame().variables.entry(name).or_insert(Value::initial(type_word));
                return None;
            }
            ('<', [name]) => {
                self.output += &(self.variable(name)?.text() + "\n");
                return None;
            }
            ('>', [type_word, name]) => {
                self.variable(name)?;
                let line = self.input.line(&format!("{type_word} {name}")).unwrap_or_default();
                (name, Value::from_line(type_word, line))
            }
            ('=', [name, value]) => (name, Number(number(self.value(value)?)?)),
            (':', [name, value]) => (name, Text(text(self.value(value)?)?)),
            ('+', [name, value]) => {
                (name, Number(number(self.variable(name)?)? + number(self.value(value)?)?))
            }
            ('&', [name, value]) => {
                let more =
                    if value.starts_with('+') { value.clone() } else { self.value(value)?.text() };
                (name, Text(text(self.variable(name)?)? + &more))
            }
            ('!', [name]) => match self.variable(name)? {
                Number(number) => (name, Number(-number)),
                Text(text) => (name, Text(text.to_uppercase())),
                Boolean(flag) => (name, Boolean(!flag)),
            },
            ('.', [name]) => (name, Text(text(self.variable(name)?)?.to_lowercase())),
            ('%', [left, right, name]) => {
                (name, Number(self.variable(left)?.compare(&self.variable(right)?)))
            }
            ('@', [name, first, second]) => {
                let bound = |argument| self.value(argument).and_then(number).unwrap_or(0.0);
                (name, self.variable(name)?.limited(bound(first), bound(second)))
            }
            ('"', [source, name]) => (name, Text(self.variable(source)?.text())),
            ('1', [source, name]) => {
                let number = self.variable(source)?.number();
                (name, Number(if number.is_nan() { 0.0 } else { number }))
            }
            (sign, _) => panic!("the interpreter lacks this form of `{sign}`"),
        })
    }

    /// Gives nothing if the call does nothing.
    fn call(&mut self, name: &str, arguments: &[String]) -> Result<Option<Ending>, Stop> {
        let callee = self.frames.iter().rev().find_map(|frame| frame.functions.get(name));
        let Some(&(file, opening)) = callee else { return Ok(None) };
        let parameters = &self.files[file].commands[opening].arguments[1..];
        let result = arguments.get(parameters.len());
        if result.is_some_and(|name| self.variable(name).is_none()) {
            return Ok(None);
        }
        let mut frame = Frame::default();
        for (place, parameter) in parameters.iter().enumerate() {
            let value = arguments.get(place).map_or(Some(Number(0.0)), |value| self.value(value));
            let Some(value) = value else { return Ok(None) };
            frame.variables.insert(parameter, value);
        }
        if self.frames.len() == DEEPEST_CALL {
            return Err(Stop::OverBudget);
        }
        self.frames.push(frame);
        let ending = self.body(file, Some(opening))?;
        self.frames.pop();
        if let (Some(name), Ending::Returned(Some(value))) = (result, &ending) {
            self.store(name, value.clone());
        }
        Ok(Some(ending))
    }

    fn import(&mut self, place: Place, path: &str) -> Result<(), Stop> {
        if !self.imported.contains_key(&place) {
            let file =
                (0..self.files.len()).find(|&file| file_name(file) == path.trim_matches('"'));
            let importer = std::mem::replace(&mut self.frames, vec![Frame::default()]);
            self.body(file.unwrap(), None)?;
            let left = std::mem::replace(&mut self.frames, importer).remove(0);
            self.imported.insert(place, left);
        }
        let Frame { variables, functions } = self.imported[&place].clone();
        self.frame().variables.extend(variables);
        self.frame().functions.extend(functions);
        Ok(())
    }
}
