//! What a program's functions share: static data, and the procedures that they call.

use std::collections::BTreeMap;

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use super::loops::scan_stride;
use super::spelling;
use crate::codegen::{Image, Module, Procedure};
use crate::tape::cell::Offset;
use crate::tape::ir::{Block, Op, PieceId, Program};

/// The offsets in the data of the furthest address visited, and of the cells that the tape starts with.
pub const FURTHEST: usize = 0;
pub const PRESET: usize = 8;

pub struct Parts {
    pub pieces: PrimaryMap<PieceId, Procedure>,
    /// By their strides.
    pub scans: BTreeMap<Offset, Procedure>,
    /// The offset in the data of each text and table.
    pub constants: FxHashMap<Vec<u8>, usize>,
    data: Image,
}

impl Parts {
    pub fn declare(program: &Program, module: &mut Module<'_>) -> Self {
        let mut parts = Self {
            pieces: PrimaryMap::new(),
            scans: BTreeMap::new(),
            constants: FxHashMap::default(),
            data: Image::zeroed(PRESET),
        };
        for cell in &program.preset.1 {
            parts.data.bytes.extend(&cell.unsigned().to_le_bytes()[..cell.width.bytes()]);
        }
        parts.collect(&program.main, module);
        for piece in program.pieces.values() {
            parts.pieces.push(module.declare("main", piece.instructions()[0].position, 2, true));
            parts.collect(piece, module);
        }
        module.set_data(std::mem::take(&mut parts.data));
        parts
    }

    fn add_constant(&mut self, bytes: &[u8]) {
        if !self.constants.contains_key(bytes) {
            self.constants.insert(bytes.to_vec(), self.data.bytes.len());
            self.data.bytes.extend(bytes);
        }
    }

    fn collect(&mut self, block: &Block, module: &mut Module<'_>) {
        let spellings = spelling::runs(block.instructions()).filter_map(|(_, spelling)| spelling);
        for spelling in spellings.filter(|_| module.options.optimise) {
            self.add_constant(&spelling.table);
        }
        for instruction in block.instructions() {
            if let Op::Print(text) = &instruction.op {
                self.add_constant(text);
            }
            if let Op::Loop { cell, body } = &instruction.op
                && let Some(stride) = scan_stride(*cell, body).filter(|_| module.options.optimise)
            {
                self.scans
                    .entry(stride)
                    .or_insert_with(|| module.declare("scan", instruction.position, 1, true));
            }
            for inner in instruction.op.blocks() {
                self.collect(inner, module);
            }
        }
    }
}
