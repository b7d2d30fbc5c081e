//! What compiled code and the runtime agree on: how values are laid out, and what can be called.

mod kinds;
pub mod layout;
mod routine;
mod table;
pub mod tables;
pub mod trace;
pub mod word;

pub use kinds::{Kinds, TYPE_NAMES};
pub use routine::{Effect, Passing, Signature, Site};
pub use table::Routine;
