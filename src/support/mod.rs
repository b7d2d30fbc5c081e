//! Utilities that several stages use, and that know of none.

pub mod interval;
pub mod parallel;
pub mod temporary;
