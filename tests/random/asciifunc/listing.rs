//! A file as a list of commands, and its assembly from lines that jump to labels.

use std::collections::HashMap;

pub fn file_name(index: usize) -> String {
    if index == 0 { "main.ascf".to_owned() } else { format!("library{index}.ascf") }
}

#[derive(Clone)]
pub struct Command {
    pub sign: char,
    pub arguments: Vec<String>,
}

#[derive(Clone, Copy)]
pub struct Pointer {
    pub label: usize,
    pub is_absolute: bool,
}

#[derive(Clone)]
pub enum Line {
    /// The pointers follow the other arguments.
    Command(Command, Vec<Pointer>),
    Label(usize),
}

/// A command, with arguments that are anything that can be displayed.
macro_rules! command {
    ($sign:literal $(, $argument:expr)*) => {
        $crate::asciifunc::listing::Line::new($sign, vec![$($argument.to_string()),*])
    };
}
pub(super) use command;

impl Line {
    pub fn new(sign: char, arguments: Vec<String>) -> Self {
        Self::Command(Command { sign, arguments }, Vec::new())
    }

    pub fn to(mut self, pointer: Pointer) -> Self {
        if let Self::Command(_, pointers) = &mut self {
            pointers.push(pointer);
        }
        self
    }
}

pub struct Listing {
    pub commands: Vec<Command>,
    /// For each command, the index of the `/` of the function that it belongs to.
    pub owners: Vec<Option<usize>>,
}

impl Listing {
    /// A label that is nowhere stands for the end of the file.
    pub fn assemble(lines: Vec<Line>) -> Self {
        let (mut places, mut unresolved) = (HashMap::new(), Vec::new());
        for line in lines {
            match line {
                Line::Label(label) => drop(places.insert(label, unresolved.len())),
                Line::Command(command, pointers) => unresolved.push((command, pointers)),
            }
        }
        let end = unresolved.len();
        let (mut commands, mut owners, mut open) = (Vec::new(), Vec::new(), Vec::new());
        for (index, (mut command, pointers)) in unresolved.into_iter().enumerate() {
            command.arguments.extend(pointers.iter().map(|pointer| {
                let place = *places.get(&pointer.label).unwrap_or(&end);
                let distance = place as i64 - index as i64;
                if pointer.is_absolute { place.to_string() } else { format!("{distance:+}") }
            }));
            owners.push(open.last().copied());
            match command.sign {
                '/' => open.push(index),
                '\\' => drop(open.pop()),
                _ => {}
            }
            commands.push(command);
        }
        Self { commands, owners }
    }

    /// One command a line, each followed by its index as a comment.
    fn lines(&self) -> impl Iterator<Item = String> {
        self.commands.iter().enumerate().map(|(index, Command { sign, arguments })| {
            format!("{sign}({}) {index}\n", arguments.join(", "))
        })
    }

    pub fn text(&self) -> String {
        self.lines().collect()
    }

    pub fn offset_of(&self, index: usize) -> usize {
        self.lines().take(index).map(|line| line.chars().count()).sum()
    }
}
