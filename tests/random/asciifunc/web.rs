//! Generates many small files that import each other, and leave most of what they import alone.

use super::listing::{Line, command, file_name};
use super::program::{Scope, Type};

const VARIABLES: [(Type, &str); 4] =
    [(Type::Number, "n0"), (Type::Number, "n1"), (Type::Text, "s0"), (Type::Varying, "x0")];
/// None of them calls another, so every call ends.
const FUNCTIONS: [&str; 2] = ["g0", "g1"];

impl Scope<'_> {
    pub fn file_of_web(self) -> Vec<Line> {
        let choices = self.choices;
        let many = |count, make: fn(Self) -> Vec<Line>| {
            let parts = (0..choices.count(count)).filter_map(|_| choices.part(|| make(self)));
            parts.flatten().collect::<Vec<_>>()
        };
        match self.files - self.file {
            _ if self.file == 0 => many(2..=4, Self::import_and_report),
            1 | 2 => many(4..=8, Self::small_declaration),
            _ => {
                [many(0..=1, Self::aside), many(1..=2, Self::near_import), many(0..=1, Self::aside)]
                    .concat()
            }
        }
    }

    fn near_import(self) -> Vec<Line> {
        let file = (self.file + self.choices.pick(&[1, 1, 2, 3])).min(self.files - 1);
        let import = command!('~', format!("\"{}\"", file_name(file)));
        if !self.choices.one_in(4) {
            return vec![import];
        }
        let (after, coin) = (self.label(), self.choices.below(2));
        let toss = [command!('$', "coin", "num"), command!('=', "coin", coin)];
        [&toss[..], &[self.jump_if("coin", after), import, Line::Label(after)]].concat()
    }

    fn import_and_report(self) -> Vec<Line> {
        let calls = FUNCTIONS.map(|name| command!('|', name));
        let prints = VARIABLES.map(|(_, name)| command!('<', name));
        [&self.near_import()[..], &calls, &prints].concat()
    }

    fn small_declaration(self) -> Vec<Line> {
        let (kind, name) = self.choices.pick(&VARIABLES);
        if self.choices.one_in(3) {
            let head = command!('/', self.choices.pick(&FUNCTIONS));
            vec![head, command!('+', name, self.file), command!('<', name), command!('\\')]
        } else {
            self.declaration(kind, name)
        }
    }

    fn aside(self) -> Vec<Line> {
        match self.choices.below(4) {
            0 => self.small_declaration(),
            1 => vec![command!('<', self.choices.pick(&VARIABLES).1)],
            _ => vec![command!('|', self.choices.pick(&FUNCTIONS))],
        }
    }
}
