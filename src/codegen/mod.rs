//! What front ends share on the way to machine code: the module, the builder of one function's
//! Cranelift IR, and inline code for each kind of value.

mod code;
pub mod compare;
mod convert;
pub mod count;
mod disassemble;
mod dwarf;
mod fixed_registers;
mod header;
mod image;
mod in_place;
pub mod integer;
mod listing;
mod module;
pub mod number;
mod object;
mod pins;
mod streams;
mod symbol;
pub mod text;
mod unbounded;
mod wrappers;

pub use code::Code;
pub use header::{InlinedCall, Origins};
pub use image::Image;
pub use listing::Notation;
pub use module::{Effort, Module, internal_error};
pub use symbol::{Area, Procedure};

use crate::diagnostic::Problem;

/// A program that has passed its front end's checks.
pub trait Lower {
    /// Defines the program's functions. The first one declared is where it starts.
    fn lower(self: Box<Self>, module: &mut Module<'_>) -> Result<(), Problem>;

    /// The program in that form, after the last pass of that name or after all.
    fn list(
        self: Box<Self>,
        module: &Module<'_>,
        form: Form,
        last_pass: Option<&str>,
    ) -> Result<String, Problem>;
}

/// What a program is before it is Cranelift IR. A language has one of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// A flow graph, and later its speculative code.
    Flow,
    Tape,
}
