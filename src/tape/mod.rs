//! The optimiser for languages that have a tape of cells and a pointer: kube and Brainfuck.
//!
//! A front end writes a program with `Builder`. `pipeline` runs the passes over it, and `lower`
//! turns it into Cranelift IR.

mod builder;
mod cell;
mod effect;
mod evaluate;
mod ir;
mod known;
mod lower;
mod passes;
pub mod pipeline;
mod polynomial;
mod print;
#[cfg(test)]
mod soundness;
mod summary;
mod verify;

pub use builder::Builder;
pub use ir::{LeftEdge, Machine, Program, Report};
