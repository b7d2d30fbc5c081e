//! Wrappers that call a routine on the arguments in [`SCRATCH`], and change no integer register.
//!
//! Cranelift can make such wrappers, but its own also save every vector register, which takes
//! longer than most routines. The compiler falls back on those where these do not exist or suffice.

use core::cell::Cell;

use crate::abi::layout::Scratch;
use crate::one_thread::OneThread;

#[unsafe(export_name = crate::abi::layout::scratch_symbol!())]
pub static SCRATCH: OneThread<Cell<Scratch>> = OneThread(Cell::new([0; 6]));

#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
macro_rules! preserving_wrapper {
    ($name:expr, $routine:ident) => {
        #[unsafe(export_name = $name)]
        #[unsafe(naked)]
        extern "C" fn wrapper() {
            core::arch::naked_asm!(
                "push rax; push rcx; push rdx; push rsi; push rdi",
                "push r8; push r9; push r10; push r11",
                "mov rdi, [rip + {scratch}]",
                "mov rsi, [rip + {scratch} + 8]",
                "mov rdx, [rip + {scratch} + 16]",
                "mov rcx, [rip + {scratch} + 24]",
                "mov r8, [rip + {scratch} + 32]",
                "mov r9, [rip + {scratch} + 40]",
                "call {routine}",
                "mov [rip + {scratch}], rax",
                "pop r11; pop r10; pop r9; pop r8",
                "pop rdi; pop rsi; pop rdx; pop rcx; pop rax",
                "ret",
                scratch = sym crate::sys::SCRATCH,
                routine = sym $routine,
            )
        }
    };
}

#[cfg(not(all(target_arch = "x86_64", target_os = "linux")))]
macro_rules! preserving_wrapper {
    ($name:expr, $routine:ident) => {};
}

pub(crate) use preserving_wrapper;
