//! An optimising native compiler for esoteric languages.

#![forbid(unsafe_code)]

#[doc(hidden)]
pub mod cli;
mod codegen;
mod cycles;
mod diagnostic;
mod driver;
mod flow;
mod interval;
mod lang;
mod link;
mod options;
mod parallel;
mod session;
mod source;
mod suggest;

pub use diagnostic::{Diagnostic, Location, Severity};
