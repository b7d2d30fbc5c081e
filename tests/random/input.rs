//! Standard input, made up as the interpreter asks for it, so that each line suits its reader.

use crate::choices::Choices;

/// Makes a line, without its ending, from a hint such as the prompt.
pub type Supplier = fn(&Choices, &str) -> String;

pub struct Input {
    supplier: Supplier,
    random: fastrand::Rng,
    lines_left: usize,
    given: Vec<u8>,
}

impl Input {
    pub fn new(choices: &Choices, supplier: Supplier) -> Self {
        let random = fastrand::Rng::with_seed(choices.next().into());
        let (ends_early, early_end) = (choices.one_in(25), choices.count(20..=150));
        let lines_left = if ends_early { early_end } else { usize::MAX };
        Self { supplier, random, lines_left, given: Vec::new() }
    }

    pub fn line(&mut self, hint: &str) -> Option<String> {
        self.lines_left = self.lines_left.checked_sub(1)?;
        let mut bytes = [0; 256];
        self.random.fill(&mut bytes);
        let line = (self.supplier)(&Choices::new(&bytes), hint);
        self.given.extend(line.bytes().chain(*b"\n"));
        Some(line)
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.given
    }
}
