//! The changes made to speculative code. `flow::pipeline` has their order.

pub mod accelerate;
pub mod bounds;
pub mod dead_code;
pub mod fold;
pub mod hoist;
pub mod if_convert;
pub mod infer;
pub mod merge;
pub mod number;
pub mod refine;
pub mod represent;
pub mod specialise;
