//! Runs source text one character at a time.

use crate::case::{Budget, Stop};

#[derive(Clone)]
pub struct Machine<'a> {
    tape: Vec<i32>,
    pub pointer: usize,
    pub unread: &'a [Vec<u8>],
    pub output: Vec<u8>,
}

impl<'a> Machine<'a> {
    pub fn new(lines: &'a [Vec<u8>]) -> Self {
        Self { tape: vec![0], pointer: 0, unread: lines, output: Vec::new() }
    }

    pub fn run(&mut self, source: &str, steps: usize) -> Result<(), Stop> {
        let (source, mut budget) = (source.as_bytes(), Budget::of(steps));
        let partners = partners(source, *b"()");
        let mut next = 0;
        while let Some(&command) = source.get(next) {
            budget.spend(1)?;
            let register = &mut self.tape[self.pointer];
            match command {
                b'+' => *register = register.wrapping_add(1),
                b'-' => *register = register.wrapping_sub(1),
                b'0'..=b'9' => {
                    let goes_on = source[..next].last().is_some_and(u8::is_ascii_digit);
                    *register =
                        if goes_on { *register * 10 } else { 0 } + i32::from(command - b'0');
                }
                b'>' => self.step_right(),
                b'<' => self.pointer = self.pointer.saturating_sub(1),
                b'^' => self.output.push(*register as u8),
                b'v' => self.read_line(),
                b'(' if *register == 0 => next = partners[next],
                b')' if *register != 0 => next = partners[next],
                _ => {}
            }
            next += 1;
        }
        Ok(())
    }

    fn step_right(&mut self) {
        self.pointer += 1;
        if self.pointer == self.tape.len() {
            self.tape.push(0);
        }
    }

    fn read_line(&mut self) {
        for &byte in self.unread.split_off_first().into_iter().flatten() {
            self.tape[self.pointer] = byte.into();
            self.step_right();
        }
    }
}

/// For each bracket, the place of the one that pairs with it.
pub fn partners(source: &[u8], brackets: [u8; 2]) -> Vec<usize> {
    let (mut partners, mut open) = (vec![0; source.len()], Vec::new());
    for (place, &command) in source.iter().enumerate() {
        if command == brackets[0] {
            open.push(place);
        } else if command == brackets[1] {
            let opening = open.pop().unwrap();
            (partners[opening], partners[place]) = (place, opening);
        }
    }
    partners
}
