//! The implementations of the routines in `abi::table`, by kind of value.
//!
//! A routine trusts compiled code to pass what the table says: a text where a text is named, and
//! addresses that are live.

pub mod big;
pub mod compare;
pub mod convert;
pub mod count;
pub mod ending;
pub mod evaluate;
pub mod input;
pub mod integer;
pub mod number;
pub mod output;
pub mod product;
pub mod random;
pub mod tape;
pub mod text;
pub mod time;
pub mod trace;
pub mod watch;
