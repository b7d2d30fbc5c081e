//! Cuts long sequences into functions, as register allocation takes more than linear time.

use cranelift_entity::PrimaryMap;

use super::shape::size_of;
use super::tree::{Command, Node, PieceId};

const LARGEST_SEQUENCE: usize = 1000;

/// Gives a sequence that does the same and is not too large.
pub fn outline(mut nodes: Vec<Node>, pieces: &mut PrimaryMap<PieceId, Vec<Node>>) -> Vec<Node> {
    while nodes.iter().map(size_of).sum::<usize>() > LARGEST_SEQUENCE {
        let mut rest = std::mem::take(&mut nodes).into_iter().peekable();
        while let Some(first) = rest.next() {
            let (position, mut size) = (first.position, size_of(&first));
            let mut piece = vec![first];
            while let Some(node) = rest.next_if(|node| size + size_of(node) <= LARGEST_SEQUENCE) {
                size += size_of(&node);
                piece.push(node);
            }
            nodes.push(Node { command: Command::Run(pieces.push(piece)), position });
        }
    }
    nodes
}
