//! From kube to Cranelift IR.
//!
//! Moves fold into offsets wherever the pointer is known to be clear of the left edge. Where it is
//! not, one test covers a whole stretch of fixed offsets, and an exact copy of the stretch, which
//! stops at the edge on every move, stands behind it. The right edge is the runtime's guard page.

mod loops;
mod tape;

use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_entity::{EntityRef, PrimaryMap};
use esoc_runtime::abi::Routine;

use super::shape::Shape;
use super::skip::find_skips;
use super::tree::{Command, Node, PieceId, Program};
use crate::codegen::{Code, Effort, Image, Lower, Module, Procedure};
use crate::diagnostic::Problem;
use crate::source::Position;
use tape::Tape;

const LONGEST_SHORT_LOOP: usize = 16;

/// How closely the code follows the source.
#[derive(Clone, Copy, PartialEq)]
enum Style {
    Folded,
    /// Behind a failed guard: only a loop that folds away altogether gets another.
    Exact,
    /// Every command goes to memory, and every `<` tests for the edge.
    Plain,
}

struct Lowering<'a, 'b> {
    tape: Tape<'a, 'b>,
    style: Style,
    /// Whether the furthest register reached is recorded, for `--debug`.
    is_drawn: bool,
    /// Only there is a write worth its inline code, which a huge program has no time for.
    is_in_short_loop: bool,
    pieces: &'a PrimaryMap<PieceId, Procedure>,
}

impl Lower for Program {
    fn lower(self: Box<Self>, module: &mut Module<'_>) -> Result<(), Problem> {
        let is_drawn = module.options.debug_mode;
        let style = if module.options.optimise && !is_drawn { Style::Folded } else { Style::Plain };
        let main = module.declare("main", Position::default(), 0, false);
        let pieces: PrimaryMap<_, _> = self
            .pieces
            .values()
            .map(|nodes| module.declare("main", nodes[0].position, 2, true))
            .collect();
        module.set_data(Image::zeroed(8));

        let jobs = [(main, self.main)]
            .into_iter()
            .chain(self.pieces.into_iter().map(|(id, nodes)| (pieces[id], nodes)));
        module.define(
            jobs.map(|(procedure, nodes)| (procedure, (procedure, nodes))),
            |(procedure, mut nodes), code| {
                if style == Style::Folded {
                    find_skips(&mut nodes);
                }
                nodes.first().into_iter().for_each(|first| code.set_position(first.position));
                let (first, place) = match *code.parameters() {
                    [first, place] => (first, place),
                    _ => [create_tape(code, self.reach); 2].into(),
                };
                let mut lowering = Lowering {
                    tape: Tape::new(code, first, place),
                    style,
                    is_drawn,
                    is_in_short_loop: false,
                    pieces: &pieces,
                };
                lowering.sequence(&nodes);
                lowering.finish(procedure.index() == 0);
                if style == Style::Folded { Effort::Thorough } else { Effort::Quick }
            },
        )
    }
}

fn create_tape(code: &mut Code<'_>, reach: usize) -> Value {
    let reach = code.word(reach as u64);
    code.call_for_result(Routine::TapeCreate, &[reach])
}

/// Whether the node keeps every offset fixed, away from the edge.
fn is_fixed(node: &Node) -> bool {
    match &node.command {
        Command::Loop(inner) => inner.is_balanced(),
        command => !matches!(command, Command::Read | Command::Run(_)),
    }
}

/// How far left of the pointer a fixed node can go.
fn leftward_reach(node: &Node) -> i32 {
    match &node.command {
        Command::Move(step) => -step,
        Command::Loop(inner) => -inner.shape.lowest,
        _ => 0,
    }
}

impl Lowering<'_, '_> {
    fn finish(&mut self, is_main: bool) {
        let place = self.tape.settle();
        if is_main && self.is_drawn {
            self.tape.draw();
        }
        self.tape.code.ins().return_(if is_main { &[] } else { std::slice::from_ref(&place) });
    }

    fn sequence(&mut self, mut nodes: &[Node]) {
        while let Some(node) = nodes.first() {
            self.tape.code.set_position(node.position);
            let may_meet_edge = is_fixed(node) && leftward_reach(node) > self.tape.clearance;
            let guarded = match (&node.command, self.style) {
                (_, Style::Folded) if may_meet_edge => {
                    nodes.iter().take_while(|node| is_fixed(node)).count()
                }
                (Command::Loop(inner), Style::Exact)
                    if may_meet_edge && inner.multiples().is_some() =>
                {
                    1
                }
                _ => 0,
            };
            match guarded {
                0 => self.node(node),
                _ => self.guarded(&nodes[..guarded]),
            }
            nodes = &nodes[guarded.max(1)..];
        }
    }

    fn guarded(&mut self, nodes: &[Node]) {
        let style = self.style;
        let fork = self.tape.require_clearance(-Shape::of(nodes).lowest);
        self.style = Style::Folded;
        self.sequence(nodes);

        let fork = self.tape.switch_to_failure(fork);
        self.style = Style::Exact;
        if style == Style::Exact {
            self.node(&nodes[0])
        } else {
            self.sequence(nodes)
        }
        self.tape.rejoin(fork);
        self.style = style;
    }

    fn node(&mut self, node: &Node) {
        match &node.command {
            Command::Move(step) => self.tape.step(*step),
            Command::Add(amount) => self.tape.add_constant(*amount),
            Command::Set(value) => self.tape.set_constant(0, *value),
            Command::Write => self.tape.write(self.is_in_short_loop && self.style == Style::Folded),
            Command::Read => self.tape.read_line(),
            Command::Run(piece) => self.tape.run(self.pieces[*piece]),
            Command::Loop(inner) => {
                let is_short = inner.body.len() <= LONGEST_SHORT_LOOP && !inner.shape.ends_on_zero;
                let outer = std::mem::replace(&mut self.is_in_short_loop, is_short);
                self.any_loop(inner);
                self.is_in_short_loop = outer;
            }
        }
        if self.style == Style::Plain {
            self.tape.forget_everything();
        }
        if self.is_drawn && matches!(node.command, Command::Move(1..) | Command::Read) {
            self.tape.note_furthest();
        }
    }
}
