//! All that depends on the operating system or the processor. Each system offers the same names.

mod memory_functions;
mod preserving;
#[cfg_attr(target_os = "linux", path = "linux/mod.rs")]
#[cfg_attr(windows, path = "windows/mod.rs")]
mod system;

pub use memory_functions::move_bytes;
pub(crate) use preserving::*;
pub use system::*;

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

/// The precompiled `alloc` names these for unwinding, which never happens here.
mod unwinding {
    #[unsafe(no_mangle)]
    extern "C" fn rust_eh_personality() {}

    #[unsafe(no_mangle)]
    extern "C" fn _Unwind_Resume() -> ! {
        super::exit(1)
    }
}
