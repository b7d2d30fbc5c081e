//! The passes over a tape program. `pipeline` has their order.

pub mod combine;
pub mod dead_stores;
pub mod edge;
pub mod extrapolate;
pub mod ladder;
pub mod offsets;
pub mod outline;
pub mod precompute;
pub mod propagate;
pub mod solve;
