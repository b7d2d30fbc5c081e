//! What can be told of a sequence of commands without running it.
//!
//! Offsets are from where the pointer starts, and assume that the left edge is not met. Meeting it
//! only ever leaves the pointer further right.

use std::collections::{BTreeMap, BTreeSet};

use super::tree::{Command, Loop, Node};

/// More registers than this are not listed one by one.
const MOST_LISTED: usize = 24;

#[derive(Clone)]
pub struct Shape {
    pub size: usize,
    /// Where the pointer ends, if that and every offset on the way is fixed.
    pub step: Option<i32>,
    /// With a fixed step: the lowest offset that the pointer can reach.
    pub lowest: i32,
    /// The least that the pointer can move, if there is a least.
    pub least_step: Option<i32>,
    /// The pointer ends at least this far from the left edge.
    pub clearance: i32,
    /// With a fixed step and few registers: each one used, and whether it is changed.
    pub registers: Option<BTreeMap<i32, bool>>,
    pub has_output: bool,
    /// Whether the register under the pointer is 0 at the end, so that a loop makes one pass.
    pub ends_on_zero: bool,
}

pub fn size_of(node: &Node) -> usize {
    match &node.command {
        Command::Loop(inner) => inner.shape.size + 2,
        _ => 1,
    }
}

impl Shape {
    pub fn of(nodes: &[Node]) -> Self {
        let mut shape = Self {
            size: nodes.iter().map(size_of).sum(),
            step: Some(0),
            lowest: 0,
            least_step: Some(0),
            clearance: 0,
            registers: Some(BTreeMap::new()),
            has_output: false,
            ends_on_zero: false,
        };
        // `offset` goes on from any unknown step, so `zeros` holds only what is found after that.
        let (mut offset, mut zeros) = (0, BTreeSet::new());
        for node in nodes {
            match &node.command {
                &Command::Move(step) => {
                    offset += step;
                    shape.lowest = shape.lowest.min(offset);
                    shape.least_step = shape.least_step.map(|least| least + step);
                    shape.clearance = (shape.clearance + step).max(0);
                }
                Command::Add(_) | Command::Set(_) => {
                    shape.uses(offset, true);
                    if matches!(node.command, Command::Set(0)) {
                        zeros.insert(offset)
                    } else {
                        zeros.remove(&offset)
                    };
                }
                Command::Write => {
                    shape.uses(offset, false);
                    shape.has_output = true;
                }
                Command::Loop(inner) if inner.is_balanced() => {
                    shape.add_balanced_loop(offset, &inner.shape, &mut zeros);
                    zeros.insert(offset);
                }
                Command::Loop(inner) => {
                    shape.lose_track(inner.shape.least_step >= Some(0));
                    zeros = BTreeSet::from([offset]);
                }
                Command::Read | Command::Run(_) => {
                    shape.lose_track(matches!(node.command, Command::Read));
                    zeros.clear();
                }
            }
        }
        Self { step: shape.step.map(|_| offset), ends_on_zero: zeros.contains(&offset), ..shape }
    }

    fn uses(&mut self, offset: i32, is_changed: bool) {
        if let Some(registers) = &mut self.registers {
            *registers.entry(offset).or_default() |= is_changed;
        }
        self.registers.take_if(|registers| registers.len() > MOST_LISTED);
    }

    fn add_balanced_loop(&mut self, offset: i32, inner: &Shape, zeros: &mut BTreeSet<i32>) {
        self.lowest = self.lowest.min(offset + inner.lowest);
        self.has_output |= inner.has_output;
        self.uses(offset, false);
        let Some(registers) = &inner.registers else {
            self.registers = None;
            return zeros.clear();
        };
        for (&register, &is_changed) in registers {
            self.uses(offset + register, is_changed);
            if is_changed {
                zeros.remove(&(offset + register));
            }
        }
    }

    fn lose_track(&mut self, goes_right: bool) {
        (self.step, self.registers) = (None, None);
        if !goes_right {
            (self.least_step, self.clearance) = (None, 0);
        }
    }
}

impl Loop {
    pub fn is_balanced(&self) -> bool {
        self.shape.step == Some(0)
    }

    /// The stride, if the loop only looks for a 0.
    pub fn scan_stride(&self) -> Option<i32> {
        match self.body[..] {
            [Node { command: Command::Move(stride), .. }] => Some(stride),
            _ => None,
        }
    }

    /// If the loop comes to clearing its register and adding multiples of it to others: the offset
    /// and the factor for each of those. An odd step reaches 0 from anywhere, if need be by wrapping.
    pub fn multiples(&self) -> Option<Vec<(i32, i32)>> {
        let (mut offset, mut additions) = (0, BTreeMap::<i32, i32>::new());
        for node in self.is_balanced().then_some(&self.body)? {
            match node.command {
                Command::Move(step) => offset += step,
                Command::Add(amount) => *additions.entry(offset).or_default() += amount,
                _ => return None,
            }
        }
        let passes_per_unit =
            inverse(additions.remove(&0).filter(|step| step % 2 != 0)?).wrapping_neg();
        let multiples = additions
            .into_iter()
            .map(|(offset, amount)| (offset, amount.wrapping_mul(passes_per_unit)));
        Some(multiples.filter(|&(_, factor)| factor != 0).collect())
    }
}

/// Modulo 2^32, by Newton's method, which doubles the correct bits each time.
fn inverse(odd: i32) -> i32 {
    (0..4).fold(odd, |guess, _| guess.wrapping_mul(2_i32.wrapping_sub(odd.wrapping_mul(guess))))
}

#[cfg(test)]
mod tests {
    #[test]
    fn inverses_multiply_to_one() {
        for odd in [1, -1, 3, -7, 12345, i32::MAX, i32::MIN + 1] {
            assert_eq!(odd.wrapping_mul(super::inverse(odd)), 1);
        }
    }
}
