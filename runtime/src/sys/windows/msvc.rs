//! What code for the MSVC toolchain expects of a C library, beyond the `mem*` functions.

/// Named by each object that uses floating point.
#[unsafe(no_mangle)]
static _fltused: i32 = 0;

/// Touches each page of a new frame of `rax` bytes in turn, so that the stack can grow.
#[unsafe(no_mangle)]
#[unsafe(naked)]
extern "C" fn __chkstk() {
    core::arch::naked_asm!(
        "lea r10, [rsp + 8]",
        "mov r11, r10",
        "sub r11, rax",
        "2: sub r10, 4096",
        "cmp r10, r11",
        "cmovb r10, r11",
        "test [r10], al",
        "cmp r10, r11",
        "ja 2b",
        "ret",
    )
}

/// Named for unwinding, which never happens here.
#[unsafe(no_mangle)]
extern "C" fn __CxxFrameHandler3() {}
