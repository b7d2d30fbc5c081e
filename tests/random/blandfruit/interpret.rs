//! Runs source text, reading each command afresh.

use std::collections::{HashMap, VecDeque};

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::case::{Budget, Stop};
use crate::input::Input;
use crate::numerals;

const STEPS: usize = 300_000;

pub fn run(source: &str, input: &mut Input) -> (String, Stop) {
    let mut machine = Machine {
        source: source.chars().collect(),
        next: 0,
        space: String::new(),
        variables: HashMap::new(),
        input,
        unread: VecDeque::new(),
        output: String::new(),
    };
    let stop = machine.run().err().unwrap_or(Stop::Exit(0));
    (machine.output, stop)
}

enum Value {
    Text(String),
    Integer(BigInt),
}

struct Machine<'a> {
    source: Vec<char>,
    /// Negative before the start.
    next: i64,
    space: String,
    variables: HashMap<String, Value>,
    input: &'a mut Input,
    unread: VecDeque<char>,
    output: String,
}

impl Machine<'_> {
    fn run(&mut self) -> Result<(), Stop> {
        let mut budget = Budget::of(STEPS);
        while let Some(command) = self.take() {
            let place = self.next - 1;
            self.execute(command, place).ok_or(Stop::error_at(self.offset(place)))?;
            budget.spend(1)?;
            budget.hold(self.space.len())?;
        }
        Ok(())
    }

    fn offset(&self, place: i64) -> usize {
        (if place < 0 { place + self.source.len() as i64 } else { place }) as usize
    }

    fn take(&mut self) -> Option<char> {
        let character = *self.source.get(self.offset(self.next))?;
        self.next += 1;
        Some(character)
    }

    fn argument(&mut self) -> Option<String> {
        let mut argument = String::new();
        loop {
            match self.take()? {
                '.' => return Some(argument),
                character => argument.push(character),
            }
        }
    }

    /// Giving nothing is a run-time error.
    fn execute(&mut self, command: char, place: i64) -> Option<()> {
        match command {
            '>' => self.output += &self.space,
            '<' => self.read(),
            '*' => self.space.clear(),
            ':' => self.space.push('.'),
            '"' => {
                let text = self.argument()?;
                self.space += &text;
            }
            '@' => {
                let offset = self.argument()?;
                self.jump(place, &offset)?;
            }
            'x' => {
                let [name, equal, unequal] = [self.argument()?, self.argument()?, self.argument()?];
                let is_equal =
                    matches!(self.variables.get(&name)?, Value::Text(text) if *text == self.space);
                self.jump(place, if is_equal { &equal } else { &unequal })?;
            }
            'v' | '^' | '_' | '#' | '`' | '+' | '-' => {
                let name = self.argument()?;
                self.use_variable(command, name)?;
            }
            _ => {}
        }
        Some(())
    }

    fn use_variable(&mut self, command: char, name: String) -> Option<()> {
        if command == '_' || (command == 'v' && !self.variables.contains_key(&name)) {
            self.variables.insert(name.clone(), Value::Text(String::new()));
        }
        let variable = self.variables.get_mut(&name)?;
        match (command, &mut *variable) {
            ('v', Value::Text(text)) => *text += &self.space,
            ('^', Value::Text(text)) => self.space += text,
            ('#', Value::Text(text)) => *variable = Value::Integer(numerals::lenient(text)?),
            ('`', Value::Integer(integer)) => *variable = Value::Text(integer.to_string()),
            ('+', Value::Integer(integer)) => *integer += 1,
            ('-', Value::Integer(integer)) => *integer -= 1,
            ('_' | '#' | '`', _) => {}
            _ => return None,
        }
        Some(())
    }

    fn jump(&mut self, place: i64, offset: &str) -> Option<()> {
        let length = self.source.len() as i64;
        let target = (numerals::lenient(offset)? + place).min(length.into());
        self.next = target.to_i64().filter(|&target| target >= -length)?;
        Some(())
    }

    fn read(&mut self) {
        if self.unread.is_empty() {
            let prompt = self.output.chars().last().map(String::from).unwrap_or_default();
            self.unread.extend(
                self.input.line(&prompt).map(|line| line + "\n").unwrap_or_default().chars(),
            );
        }
        self.space.extend(self.unread.pop_front());
    }
}
