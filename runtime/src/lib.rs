//! The runtime of programs compiled by esoc. It is no public API: it changes with each release.
//!
//! The crate is built twice. The compiler depends on it for what both sides must agree on: [`abi`]
//! and the small grammars, and for `host`. That much builds on any system. With `--cfg standalone`
//! it becomes the archive that is linked into each executable: the routines, the entry point, the
//! allocator and the `mem*` functions.

#![no_std]

extern crate alloc;

pub mod abi;
pub mod formula;
#[cfg(not(standalone))]
pub mod host;
pub mod numeral;

#[cfg(standalone)]
mod audit;
#[cfg(windows)]
mod closing_console;
#[cfg(standalone)]
mod fault;
#[cfg(standalone)]
mod heap;
#[cfg(standalone)]
mod one_thread;
#[cfg(standalone)]
mod routines;
#[cfg(standalone)]
mod start;
#[cfg(standalone)]
mod sys;
#[cfg(standalone)]
mod value;
