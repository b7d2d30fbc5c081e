//! From a tape program to Cranelift IR. The ends of the tape are the runtime's guard pages.

mod arithmetic;
mod cache;
mod calls;
mod joins;
mod loops;
mod parts;
mod scan;
mod spelling;

use cranelift_codegen::ir::InstBuilder;
use esoc_runtime::abi::Routine;

use super::cell::Offset;
use super::ir::{Block, Instruction, Op, Program};
use super::{pipeline, print};
use crate::codegen::{Effort, Form, Lower, Module};
use crate::diagnostic::Problem;
use crate::source::Position;
use cache::Tape;
use calls::Setup;
use parts::Parts;

/// In instructions. The larger a program is, the more of its time is spent on compiling it.
const LARGEST_LAVISH: usize = 1000;
const LARGEST_THOROUGH: usize = 20_000;

/// How much compile time is spent to save run time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Style {
    /// Every instruction goes to memory.
    Plain,
    /// Nothing is unrolled or inlined.
    Frugal,
    Thorough,
    /// Scans are inlined further.
    Lavish,
}

enum Job {
    Main(Block, Setup),
    Piece(Block),
    Scan(Offset),
}

struct Lowering<'a, 'b> {
    tape: Tape<'a, 'b>,
    parts: &'a Parts,
    style: Style,
    is_in_tight_loop: bool,
}

impl Lower for Program {
    fn list(
        mut self: Box<Self>,
        module: &Module<'_>,
        form: Form,
        last_pass: Option<&str>,
    ) -> Result<String, Problem> {
        if form != Form::Tape {
            return Err(Problem::error("a program in this language has no flow graph")
                .help("use `--emit tape`"));
        }
        module.stages.begin("optimise");
        pipeline::run_passes(&mut self, last_pass, module.options, module.stages)?;
        Ok(print::program(&self, module.sources))
    }

    fn lower(mut self: Box<Self>, module: &mut Module<'_>) -> Result<(), Problem> {
        module.stages.begin("optimise");
        pipeline::run_passes(&mut self, None, module.options, module.stages)?;
        let main = module.declare("main", Position::default(), 0, false);
        let parts = Parts::declare(&self, module);
        let Self { machine, main: body, pieces, preset, reach } = *self;
        let size = pieces.values().chain([&body]).map(|block| block.summary().size);
        let style = match size.sum() {
            _ if !module.options.optimise => Style::Plain,
            0..=LARGEST_LAVISH => Style::Lavish,
            size if size <= LARGEST_THOROUGH => Style::Thorough,
            _ => Style::Frugal,
        };

        let setup = Setup { reach, preset_start: preset.0, preset_length: preset.1.len() };
        let pieces = pieces.into_iter().map(|(id, piece)| (parts.pieces[id], Job::Piece(piece)));
        let scans = parts.scans.iter().map(|(&stride, &procedure)| (procedure, Job::Scan(stride)));
        module.define(
            [(main, Job::Main(body, setup))].into_iter().chain(pieces).chain(scans),
            |job, code| {
                let (body, [first, pointer]) = match &job {
                    Job::Main(body, setup) => (body, [setup.create_tape(code, machine); 2]),
                    Job::Piece(piece) => (piece, [0, 1].map(|index| code.parameters()[index])),
                    &Job::Scan(stride) => {
                        scan::define(code, stride, machine.width);
                        return Effort::Thorough;
                    }
                };
                let tape = Tape::new(code, machine.width, first, pointer);
                let mut lowering = Lowering { tape, parts: &parts, style, is_in_tight_loop: false };
                lowering.instructions(body.instructions());
                lowering.tape.release();
                let result =
                    matches!(job, Job::Piece(_)).then(|| lowering.tape.address(Offset::HERE));
                code.ins().return_(result.as_slice());
                // The cache has done what Cranelift's optimiser would, in a fraction of its time.
                Effort::Quick
            },
        )
    }
}

impl Lowering<'_, '_> {
    fn instructions(&mut self, instructions: &[Instruction]) {
        for (run, spelling) in spelling::runs(instructions) {
            if let Some(spelling) =
                spelling.filter(|_| self.style != Style::Plain && !self.is_in_tight_loop)
            {
                self.tape.code.set_position(run[0].position);
                self.spell(&spelling);
                continue;
            }
            for Instruction { op, position } in run {
                self.tape.code.set_position(*position);
                self.instruction(op);
                if self.style == Style::Plain {
                    self.tape.release();
                }
            }
        }
    }

    fn instruction(&mut self, op: &Op) {
        match op {
            &Op::Move(distance) => self.tape.state.shift += distance,
            Op::Assign { cell, value } => self.tape.assign(*cell, value),
            Op::Loop { cell, body } => self.any_loop(*cell, body),
            Op::If { cell, body } => self.conditional(*cell, body),
            Op::Skip(skip) => self.tape.skip(skip),
            &Op::Clamp { cell, .. } => self.clamp(cell),
            Op::Guard(guard) => self.guard(guard),
            &Op::Write(cell) => self.write(cell),
            Op::Print(text) => self.print(text),
            &Op::Read { cell, at_end } => self.read(cell, at_end),
            &Op::ReadLine(cell) => self.tape.relocate(cell, |code, address| {
                code.call_for_result(Routine::TapeReadLine, &[address])
            }),
            &Op::Report { cell, report } => self.report(cell, report),
            &Op::Call(piece) => {
                let (piece, first) = (self.parts.pieces[piece], self.tape.first);
                self.tape.relocate(Offset::HERE, |code, pointer| {
                    code.call_procedure(piece, &[first, pointer]).unwrap_or(pointer)
                });
            }
        }
    }
}
