//! The changes made to a flow graph. `pipeline` has their order.

pub mod arguments;
pub mod constants;
mod dead_code;
pub mod fuse;
pub mod heat;
pub mod inline;
pub mod inputs;
pub mod lines;
pub mod localise;
pub mod ownership;
pub mod prune;
pub mod simplify;
pub mod splice;
pub mod split;
pub mod tail_calls;
pub mod thread;
pub mod tidy;
pub mod unswitch;
