//! What takes assembly on x86-64.

use core::arch::{asm, naked_asm};

#[unsafe(no_mangle)]
#[unsafe(naked)]
extern "C" fn _start() -> ! {
    naked_asm!("xor ebp, ebp", "mov rdi, rsp", "call {}", sym super::process::enter)
}

/// # Safety
/// The arguments must suit the system call.
pub unsafe fn system_call(number: u32, arguments: [usize; 4]) -> isize {
    let result;
    // SAFETY: the caller's promise; the kernel changes only these registers.
    unsafe {
        asm!(
            "syscall",
            inlateout("rax") number as isize => result,
            in("rdi") arguments[0], in("rsi") arguments[1], in("rdx") arguments[2], in("r10") arguments[3],
            lateout("rcx") _, lateout("r11") _,
            options(nostack),
        );
    }
    result
}

/// Where a signal handler returns to.
pub fn signal_restorer() -> Option<usize> {
    Some(return_from_signal as extern "C" fn() as usize)
}

#[unsafe(naked)]
extern "C" fn return_from_signal() {
    naked_asm!("mov eax, {}", "syscall", const linux_raw_sys::general::__NR_rt_sigreturn)
}

/// # Safety
/// `top` must be the aligned end of memory that nothing else uses.
pub unsafe fn call_on_stack(top: *mut u8, function: extern "C" fn() -> !) -> ! {
    // SAFETY: the caller's promise; nothing returns to the old stack.
    unsafe {
        asm!("mov rsp, rsi", "xor ebp, ebp", "call rdi", in("rsi") top, in("rdi") function, options(noreturn))
    }
}
