//! Cuts long blocks into functions. Register allocation takes more than linear time, and functions are
//! compiled side by side.

use cranelift_entity::PrimaryMap;

use crate::tape::ir::{Block, Op, PieceId, Program};

const LARGEST_BLOCK: usize = 400;

pub fn outline_pieces(program: &mut Program) {
    outline(&mut program.main, &mut program.pieces);
}

fn outline(block: &mut Block, pieces: &mut PrimaryMap<PieceId, Block>) {
    if block.summary().size <= LARGEST_BLOCK {
        return;
    }
    block.for_each_inner(|inner| outline(inner, pieces));
    while block.summary().size > LARGEST_BLOCK {
        let mut rest = block.take().into_iter().peekable();
        while let Some(first) = rest.next() {
            let (position, mut size) = (first.position, first.op.size());
            let mut piece = vec![first];
            while let Some(next) = rest.next_if(|next| size + next.op.size() <= LARGEST_BLOCK) {
                size += next.op.size();
                piece.push(next);
            }
            let piece = pieces.push(Block::new(piece, block.width));
            block.instructions_mut().push(Op::Call(piece).at(position));
        }
    }
}
