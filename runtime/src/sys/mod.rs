//! All that depends on the operating system or the processor. Each system offers the same names.

mod linux;
mod memory_functions;
mod preserving;

pub use linux::*;
pub use memory_functions::move_bytes;
#[cfg(standalone)]
pub(crate) use preserving::*;

#[derive(Clone, Copy)]
pub enum Stream {
    Input,
    Output,
    Error,
}

#[derive(Default)]
pub struct LocalTime {
    pub year: i32,
    pub month: u8,
    pub day: u8,
    pub hour: u8,
    pub minute: u8,
    pub second: u8,
    pub microsecond: u32,
}
