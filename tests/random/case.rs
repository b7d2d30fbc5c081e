//! A program, its input, and what it has to do.

use std::fmt;

use crate::choices::Choices;

/// Gives nothing if the program is beyond its interpreter's budget.
pub type Generator = fn(&Choices) -> Option<Case>;

pub struct File {
    pub name: String,
    pub text: String,
}

pub struct Case {
    /// The first is the one to compile.
    pub files: Vec<File>,
    /// For the compiler.
    pub flags: Vec<String>,
    pub input: Vec<u8>,
    pub expected: Behaviour,
}

#[derive(PartialEq)]
pub struct Behaviour {
    pub output: Vec<u8>,
    pub status: i32,
    /// `FILE:LINE:COLUMN` of the run-time error.
    pub error: Option<String>,
}

/// Why an interpreter does not go on.
pub enum Stop {
    Exit(u8),
    /// In the file with this index, at this offset in code points.
    Error {
        file: usize,
        offset: usize,
    },
    OverBudget,
}

impl Stop {
    pub fn error_at(offset: usize) -> Self {
        Self::Error { file: 0, offset }
    }
}

/// Keeps out programs that run for ever or whose values explode.
pub struct Budget(usize);

impl Budget {
    const LARGEST_VALUE: usize = 50_000;

    pub fn of(steps: usize) -> Self {
        Self(steps)
    }

    pub fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.0 = self.0.checked_sub(steps).ok_or(Stop::OverBudget)?;
        Ok(())
    }

    /// Pays for a value of this many bytes.
    pub fn hold(&mut self, size: usize) -> Result<(), Stop> {
        if size > Self::LARGEST_VALUE { Err(Stop::OverBudget) } else { self.spend(size / 256) }
    }
}

impl File {
    pub fn new(name: &str, text: String) -> Self {
        Self { name: name.to_owned(), text }
    }

    fn position(&self, offset: usize) -> String {
        let before: String = self.text.chars().take(offset).collect();
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|&character| character != '\n').count() + 1;
        format!("{}:{line}:{column}", self.name)
    }
}

impl Case {
    pub fn new(files: Vec<File>, input: Vec<u8>, output: Vec<u8>, stop: Stop) -> Option<Self> {
        let (status, error) = match stop {
            Stop::Exit(status) => (status.into(), None),
            Stop::Error { file, offset } => (1, Some(files[file].position(offset))),
            Stop::OverBudget => return None,
        };
        Some(Self {
            files,
            flags: Vec::new(),
            input,
            expected: Behaviour { output, status, error },
        })
    }

    pub fn size(&self) -> usize {
        self.files.iter().map(|file| file.text.len()).sum()
    }
}

impl fmt::Display for Case {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        for file in &self.files {
            writeln!(formatter, "--- {}\n{}", file.name, file.text)?;
        }
        writeln!(formatter, "--- flags\n{}", self.flags.join(" "))?;
        write!(formatter, "--- input\n\"{}\"", self.input.escape_ascii())
    }
}
