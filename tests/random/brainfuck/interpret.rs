//! Runs source text one character at a time.

use std::collections::VecDeque;

use crate::case::{Budget, Stop};

#[derive(Clone)]
pub struct Machine<'a> {
    mask: u32,
    at_end: Option<u32>,
    tape: VecDeque<u32>,
    pointer: usize,
    /// How far the pointer is from where it started.
    pub place: i64,
    unread: &'a [u8],
    pub output: Vec<u8>,
}

impl<'a> Machine<'a> {
    pub fn new(bits: u32, at_end: Option<u32>, input: &'a [u8]) -> Self {
        Self {
            mask: u32::MAX >> (32 - bits),
            at_end,
            tape: [0].into(),
            pointer: 0,
            place: 0,
            unread: input,
            output: Vec::new(),
        }
    }

    pub fn run(&mut self, source: &str, steps: usize) -> Result<(), Stop> {
        let (source, mut budget) = (source.as_bytes(), Budget::of(steps));
        let partners = crate::kube::partners(source, *b"[]");
        let mut next = 0;
        while let Some(&command) = source.get(next) {
            budget.spend(1)?;
            let cell = &mut self.tape[self.pointer];
            match command {
                b'+' => *cell = cell.wrapping_add(1) & self.mask,
                b'-' => *cell = cell.wrapping_sub(1) & self.mask,
                b'>' | b'<' => self.step(command == b'>'),
                b'.' => self.output.push(*cell as u8),
                b',' => {
                    *cell = self
                        .unread
                        .split_off_first()
                        .map(|&byte| byte.into())
                        .or(self.at_end)
                        .unwrap_or(*cell)
                        & self.mask
                }
                b'[' if *cell == 0 => next = partners[next],
                b']' if *cell != 0 => next = partners[next],
                _ => {}
            }
            next += 1;
        }
        Ok(())
    }

    /// The quicker loop that makes the cell at this place 0.
    pub fn clearing(&self, place: i64) -> &'static str {
        let cell = self.tape.get((self.pointer as i64 + place - self.place) as usize);
        if cell.is_some_and(|&cell| cell > self.mask / 2) { "[+]" } else { "[-]" }
    }

    fn step(&mut self, is_rightward: bool) {
        self.place += if is_rightward { 1 } else { -1 };
        match is_rightward {
            true if self.pointer + 1 == self.tape.len() => {
                self.tape.push_back(0);
                self.pointer += 1;
            }
            true => self.pointer += 1,
            false if self.pointer == 0 => self.tape.push_front(0),
            false => self.pointer -= 1,
        }
    }
}
