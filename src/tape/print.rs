//! `--emit tape`. `[2]` is the cell two to the right of the pointer.

use std::fmt;

use cranelift_entity::EntityRef;

use super::ir::{Block, Instruction, LeftEdge, Op, Program, Report, Skip};
use super::polynomial::{Factor, Polynomial};
use crate::source::Sources;

const DEEPEST_INDENTATION: usize = 40;

impl fmt::Display for Polynomial {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let terms = self.terms().iter().map(|term| (term.coefficient.signed(), &term.factors[..]));
        let has_constant = self.terms().is_empty() || !self.constant.is_zero();
        let constant = has_constant.then_some((self.constant.signed(), &[][..]));
        for (index, (coefficient, factors)) in terms.chain(constant).enumerate() {
            let sign = match (index, coefficient) {
                (0, 0..) => "",
                (0, _) => "-",
                (_, 0..) => " + ",
                (_, _) => " - ",
            };
            let size =
                Some(coefficient.unsigned_abs()).filter(|&size| size != 1 || factors.is_empty());
            let factors = factors.iter().map(|factor| match factor {
                Factor::Cell(cell) => cell.to_string(),
                Factor::Pairs(cell) => format!("pairs({cell})"),
            });
            let product: Vec<_> =
                size.map(|size| size.to_string()).into_iter().chain(factors).collect();
            write!(formatter, "{sign}{}", product.join(" * "))?;
        }
        Ok(())
    }
}

pub fn program(program: &Program, sources: &Sources) -> String {
    let edge = match program.machine.left_edge {
        LeftEdge::Holds => "holds the pointer",
        LeftEdge::Fails => "is far away",
    };
    let heading =
        format!("; cells of {} bits; the left edge {edge}\n", program.machine.width.bits());
    let mut printer = Printer { sources, text: heading, depth: 0 };
    if let (start, preset @ [_, ..]) = (program.preset.0, &program.preset.1[..]) {
        let values: Vec<_> = preset.iter().map(|value| value.signed()).collect();
        printer.line(format!("preset {start} {values:?}"));
    }
    printer.instructions(&program.main);
    for (id, piece) in &program.pieces {
        printer.block(format!("\npiece {} {{", id.index()), piece);
    }
    printer.text
}

struct Printer<'a> {
    sources: &'a Sources,
    text: String,
    depth: usize,
}

impl Printer<'_> {
    fn line(&mut self, line: String) {
        self.text.extend([&"    ".repeat(self.depth.min(DEEPEST_INDENTATION)), &line, "\n"]);
    }

    fn block(&mut self, heading: String, body: &Block) {
        self.line(heading);
        self.depth += 1;
        self.instructions(body);
        self.depth -= 1;
        self.line("}".to_owned());
    }

    fn instructions(&mut self, block: &Block) {
        for Instruction { op, position } in block.instructions() {
            let place = self.sources.file_of(*position).line_column(*position);
            let origin = format!("; {}:{}", place.line, place.column);
            match op {
                Op::Move(distance) => self.line(format!("move {:+}", distance.0)),
                Op::Assign { cell, value } => self.line(format!("{cell} = {value}")),
                Op::Loop { cell, body } => self.block(format!("while {cell} {{  {origin}"), body),
                Op::If { cell, body } => self.block(format!("if {cell} {{  {origin}"), body),
                Op::Skip(skip) => self.skip(skip),
                Op::Clamp { cell, .. } => self.line(format!("clamp {cell}")),
                Op::Guard(guard) => {
                    self.block(format!("if {} is on the tape {{", guard.lowest), &guard.clear);
                    self.block("else {".to_owned(), &guard.exact);
                }
                Op::Write(cell) => self.line(format!("write {cell}")),
                Op::Print(bytes) => self.line(format!("print \"{}\"", bytes.escape_ascii())),
                Op::Read { cell, .. } => self.line(format!("read {cell}")),
                Op::ReadLine(cell) => self.line(format!("read a line to {cell}")),
                Op::Report { cell, report: Report::Visit } => self.line(format!("visit {cell}")),
                Op::Report { report: Report::Visited, .. } => {
                    self.line("draw what was visited".to_owned())
                }
                Op::Report { cell, report: Report::Nearby } => {
                    self.line(format!("draw round {cell}"))
                }
                Op::Call(piece) => self.line(format!("call piece {}", piece.index())),
            }
        }
    }

    fn skip(&mut self, skip: &Skip) {
        let limits = skip.limits.iter().map(|limit| match limit.stride.as_constant() {
            Some(stride) if stride.unsigned() == 1 => limit.distance.to_string(),
            _ => format!("({}) / ({})", limit.distance, limit.stride),
        });
        let conditions = skip
            .conditions
            .iter()
            .map(|each| format!("{} {} 0", each.value, if each.is_zero { "==" } else { "!=" }));
        let conditions: Vec<_> =
            (skip.lowest.map(|lowest| format!("{lowest} is on the tape")).into_iter())
                .chain(skip.counter.map(|counter| format!("{counter} >= {}", Skip::FEWEST)))
                .chain(conditions)
                .collect();
        let proviso = if conditions.is_empty() {
            String::new()
        } else {
            format!(" if {}", conditions.join(", "))
        };
        self.line(format!("skip min({}){proviso}", limits.collect::<Vec<_>>().join(", ")));
        for (cell, gain) in &skip.gains {
            self.line(format!("    each adds {gain} to {cell}"));
        }
    }
}
