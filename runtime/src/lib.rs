//! The runtime of programs compiled by esoc. It is no public API: it changes with each release.
//!
//! The crate is built twice. The compiler depends on it for what both sides must agree on: [`abi`]
//! and the small grammars, and for `host`. With `--cfg standalone` it becomes the archive that is
//! linked into each executable, and then also supplies the entry point, the allocator and the `mem*`
//! functions.

#![no_std]
#![cfg_attr(not(standalone), allow(dead_code))]

extern crate alloc;

pub mod abi;
pub mod formula;
#[cfg(not(standalone))]
pub mod host;
pub mod numeral;

mod audit;
mod fault;
mod heap;
mod one_thread;
mod routines;
mod start;
mod sys;
mod value;
