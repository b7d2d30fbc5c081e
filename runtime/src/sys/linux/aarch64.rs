//! What takes assembly on AArch64.

use core::arch::asm;

core::arch::global_asm!(
    ".pushsection .text._start, \"ax\"",
    ".balign 4",
    ".globl _start",
    "_start:",
    "mov x29, xzr",
    "mov x0, sp",
    "bl {}",
    ".popsection",
    sym super::process::enter,
);

/// # Safety
/// The arguments must suit the system call.
pub unsafe fn system_call(number: u32, arguments: [usize; 4]) -> isize {
    let result;
    // SAFETY: the caller's promise; the kernel changes only this register.
    unsafe {
        asm!("svc 0", in("x8") number as usize, inlateout("x0") arguments[0] => result, in("x1") arguments[1], in("x2") arguments[2], in("x3") arguments[3], options(nostack));
    }
    result
}

/// The kernel supplies the way back from a signal handler.
pub fn signal_restorer() -> Option<usize> {
    None
}

/// # Safety
/// `top` must be the aligned end of memory that nothing else uses.
pub unsafe fn call_on_stack(top: *mut u8, function: extern "C" fn() -> !) -> ! {
    // SAFETY: the caller's promise; nothing returns to the old stack.
    unsafe {
        asm!("mov sp, x1", "mov x29, xzr", "blr x0", in("x1") top, in("x0") function, options(noreturn))
    }
}
