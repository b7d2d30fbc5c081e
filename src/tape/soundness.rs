//! Each pass on its own must keep what a random program does.

use fastrand::Rng;

use super::builder::Builder;
use super::cell::CellWidth;
use super::evaluate::Evaluator;
use super::ir::{LeftEdge, Machine, Program};
use super::pipeline::{PASSES, Pass};
use super::verify;
use crate::session::options::EndOfInput;

const PROGRAMS: u64 = 30_000;
const FUEL: usize = 20_000;
const CELLS: i32 = 8;

struct Writer {
    builder: Builder,
    random: Rng,
}

impl Writer {
    fn at(&mut self, offset: i32, write: impl FnOnce(&mut Self)) {
        self.builder.step(offset);
        write(self);
        self.builder.step(-offset);
    }

    fn repeat(&mut self, body: impl FnOnce(&mut Self)) {
        self.builder.open_loop();
        body(self);
        self.builder.close_loop();
    }

    fn pick(&mut self, choices: &[i32]) -> i32 {
        choices[self.random.usize(..choices.len())]
    }

    fn transfer(&mut self, targets: &[i32], amount: i32) {
        self.repeat(|this| {
            this.builder.add(-1);
            for &target in targets {
                this.at(target, |this| this.builder.add(amount));
            }
        });
    }

    fn ladder(&mut self, rungs: usize, target: i32, depth: usize) {
        self.repeat(|this| {
            if rungs == 0 {
                this.block(depth);
                return this.builder.set(0);
            }
            let amount = this.pick(&[1, 1, 1, 1, 1, 1, 1, 2]);
            this.builder.add(-1);
            this.at(target, |this| this.builder.add(amount));
            this.ladder(rungs - 1, target, depth);
        });
    }

    fn block(&mut self, depth: usize) {
        for _ in 0..self.random.usize(1..=3) {
            let offset = self.pick(&[1, 1, 2, 2, 3, -1, -2, 0]);
            self.at(offset, |this| this.fragment(depth));
        }
    }

    fn fragment(&mut self, depth: usize) {
        let [near, far] = [self.pick(&[1, -1, 2]), self.pick(&[3, 4, -3])];
        let amount = self.pick(&[1, 1, -1, -1, 2, 3, 128]);
        match self.random.usize(..if depth == 0 { 9 } else { 19 }) {
            0..3 => self.builder.add(amount),
            3 => self.builder.set(amount.min(0) + 1),
            4 => self.transfer(&[], 1),
            5 | 6 => self.transfer(&[near], amount),
            7 | 8 => {
                self.transfer(&[near, far], 1);
                self.at(far, |this| this.transfer(&[-far], 1));
            }
            9..13 => self.repeat(|this| {
                let step = this.pick(&[-1, -1, -1, -1, -1, 1, -3, -2]);
                this.builder.add(step);
                this.block(depth - 1);
            }),
            13 | 14 => self.repeat(|this| {
                this.block(depth - 1);
                this.builder.set(0);
            }),
            15 => self.repeat(|this| {
                if this.random.bool() {
                    this.block(depth - 1);
                }
                this.builder.step(near);
            }),
            16 => self.ladder(5, near, depth - 1),
            17 => self.builder.write(),
            _ => self.builder.read(EndOfInput::Unchanged),
        }
    }
}

fn program(seed: u64) -> Program {
    let mut random = Rng::with_seed(seed);
    let width = random
        .choice([CellWidth::Eight, CellWidth::Eight, CellWidth::Sixteen, CellWidth::ThirtyTwo])
        .unwrap();
    let left_edge = if random.bool() { LeftEdge::Holds } else { LeftEdge::Fails };
    let mut writer = Writer { builder: Builder::new(Machine { width, left_edge }), random };
    writer.block(1);
    for _ in 0..CELLS {
        if writer.random.usize(..4) > 0 {
            writer.builder.read(EndOfInput::Unchanged);
        }
        writer.builder.step(1);
    }
    let back = writer.random.i32(CELLS / 2..=CELLS);
    writer.builder.step(-back);
    writer.block(3);
    writer.block(2);
    writer.builder.step(-CELLS);
    for _ in 0..3 * CELLS {
        writer.builder.write();
        writer.builder.step(1);
    }
    writer.builder.finish()
}

fn output(program: &Program, input: &[u8], fuel: usize) -> Option<Vec<u8>> {
    let mut evaluator = Evaluator::new(program, fuel);
    evaluator.input = input;
    evaluator.run(program.main.instructions()).map(|()| evaluator.output)
}

#[test]
fn each_pass_keeps_the_output() {
    let mut ended = 0;
    for seed in 0..PROGRAMS {
        let (mut program, mut random) = (program(seed), Rng::with_seed(!seed));
        let input: Vec<_> =
            (0..64).filter_map(|_| random.choice([0, 0, 0, 1, 1, 2, 3, 4, 6, 9, 23])).collect();
        let Some(expected) = output(&program, &input, FUEL) else { continue };
        ended += 1;
        for Pass(name, _, run) in PASSES {
            run(&mut program);
            assert_eq!(verify::program(&program), Ok(()), "seed {seed}, after `{name}`");
            assert_eq!(
                output(&program, &input, 10 * FUEL).as_ref(),
                Some(&expected),
                "seed {seed}, after `{name}`"
            );
        }
    }
    assert!(ended > PROGRAMS / 4, "only {ended} programs ended");
}
