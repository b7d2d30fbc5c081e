//! The process: its start, its environment, faults and interruptions, and its end.
//!
//! The program runs on a second thread, for a stack of its own size. Windows reports Ctrl-C on a
//! third, which stops the program's while it flushes, as a signal handler would.

use alloc::vec;
use alloc::vec::Vec;
use core::ffi::{CStr, c_void};
use core::ptr;
use core::sync::atomic::AtomicPtr;
use core::sync::atomic::Ordering::SeqCst;

use windows_sys::Win32::Foundation::{
    EXCEPTION_ACCESS_VIOLATION, EXCEPTION_STACK_OVERFLOW, STATUS_CONTROL_C_EXIT,
};
use windows_sys::Win32::Security::Cryptography::{
    BCRYPT_USE_SYSTEM_PREFERRED_RNG, BCryptGenRandom,
};
use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;
use windows_sys::Win32::System::Diagnostics::Debug::{
    AddVectoredExceptionHandler, CONTEXT, CONTEXT_CONTROL_AMD64, EXCEPTION_CONTINUE_EXECUTION,
    EXCEPTION_CONTINUE_SEARCH, EXCEPTION_POINTERS, GetThreadContext,
};
use windows_sys::Win32::System::Environment::GetEnvironmentVariableA;
use windows_sys::Win32::System::Memory::{PAGE_GUARD, PAGE_READWRITE, VirtualProtect};
use windows_sys::Win32::System::Threading::{
    CreateThread, ExitProcess, GetCurrentThreadStackLimits, INFINITE, ResumeThread,
    STACK_SIZE_PARAM_IS_A_RESERVATION, SetThreadStackGuarantee, Sleep, SuspendThread,
};

use super::{console, memory};
use crate::closing_console::wait_if_closing;
use crate::fault;
use crate::routines::{input, output};

const SMALLEST_STACK: usize = 1 << 20;
/// What is kept back of the stack, to report that the rest has run out.
const HANDLER_STACK_SIZE: u32 = 1 << 16;
/// How long an interrupted program waits for a reader to take its last output.
const FLUSH_MILLISECONDS: u32 = 5000;
/// The longest that an environment variable can be.
const LONGEST_SETTING: usize = 1 << 15;

static PROGRAM_THREAD: AtomicPtr<c_void> = AtomicPtr::new(ptr::null_mut());

#[unsafe(export_name = "mainCRTStartup")]
extern "system" fn enter() -> ! {
    // SAFETY: both handlers last as long as the process.
    unsafe {
        AddVectoredExceptionHandler(1, Some(on_fault));
        SetConsoleCtrlHandler(Some(on_interruption), 1);
    }
    console::enable_escapes();
    crate::start::run()
}

pub fn run_on_new_stack(mut size: usize, function: extern "C" fn() -> !) -> ! {
    unsafe extern "system" fn start(function: *mut c_void) -> u32 {
        keep_stack_for_handler();
        // SAFETY: the argument is the function that is passed below.
        unsafe { core::mem::transmute::<*mut c_void, extern "C" fn() -> !>(function)() }
    }
    while size >= SMALLEST_STACK {
        // SAFETY: `start` takes such an argument.
        let thread = unsafe {
            CreateThread(
                ptr::null(),
                size,
                Some(start),
                function as *const c_void,
                STACK_SIZE_PARAM_IS_A_RESERVATION,
                ptr::null_mut(),
            )
        };
        PROGRAM_THREAD.store(thread, SeqCst);
        while !thread.is_null() {
            // SAFETY: the call takes one integer.
            unsafe { Sleep(INFINITE) };
        }
        size /= 2;
    }
    fault::out_of_memory()
}

/// Wine keeps the guarantee only if a guard page lies above it. On Windows that page is not yet
/// committed, so protecting it fails and changes nothing.
fn keep_stack_for_handler() {
    let (mut kept_back, mut low, mut high) = (HANDLER_STACK_SIZE, 0, 0);
    // SAFETY: the calls write integers, and the page is far below any frame on this thread's stack.
    unsafe {
        SetThreadStackGuarantee(&mut kept_back);
        GetCurrentThreadStackLimits(&mut low, &mut high);
        let page = ptr::with_exposed_provenance(low + 2 * HANDLER_STACK_SIZE as usize);
        VirtualProtect(page, 1, PAGE_READWRITE | PAGE_GUARD, &mut 0);
    }
}

unsafe extern "system" fn on_fault(pointers: *mut EXCEPTION_POINTERS) -> i32 {
    // SAFETY: the system passes a valid record.
    let record = unsafe { &*(*pointers).ExceptionRecord };
    match record.ExceptionCode {
        // The handler runs on what was kept back of the same stack, below the record.
        EXCEPTION_STACK_OVERFLOW => fault::out_of_stack(core::ptr::from_ref(record).addr()),
        EXCEPTION_ACCESS_VIOLATION if memory::extend_tape(record.ExceptionInformation[1]) => {
            EXCEPTION_CONTINUE_EXECUTION
        }
        _ => EXCEPTION_CONTINUE_SEARCH,
    }
}

unsafe extern "system" fn on_interruption(_event: u32) -> i32 {
    /// The system wants more alignment than the binding has.
    #[repr(align(16))]
    struct Aligned(CONTEXT);

    let thread = PROGRAM_THREAD.load(SeqCst);
    let mut context =
        Aligned(CONTEXT { ContextFlags: CONTEXT_CONTROL_AMD64, ..Default::default() });
    // SAFETY: the handle is the thread's or null. Asking for its registers waits until it has stopped.
    unsafe {
        SuspendThread(thread);
        GetThreadContext(thread, &mut context.0);
    }
    output::interrupt();
    // SAFETY: the calls take a handle and an integer. The flush under way now ends the program.
    unsafe {
        ResumeThread(thread);
        Sleep(FLUSH_MILLISECONDS);
    }
    end_by_interruption()
}

pub fn environment_variable(name: &CStr) -> Option<Vec<u8>> {
    let mut value = vec![0; LONGEST_SETTING];
    // SAFETY: the name is a C string, and the buffer has that size.
    let length = unsafe {
        GetEnvironmentVariableA(name.as_ptr().cast(), value.as_mut_ptr(), value.len() as u32)
    };
    value.truncate(length as usize);
    (length > 0).then_some(value)
}

pub fn entropy() -> u64 {
    let mut bytes = [0; 8];
    // SAFETY: the buffer has that size, and with this flag no algorithm is named.
    match unsafe {
        BCryptGenRandom(
            ptr::null_mut(),
            bytes.as_mut_ptr(),
            bytes.len() as u32,
            BCRYPT_USE_SYSTEM_PREFERRED_RNG,
        )
    } {
        0 => u64::from_ne_bytes(bytes),
        _ => super::monotonic_time().as_nanos() as u64,
    }
}

pub fn end_by_interruption() -> ! {
    end_with(STATUS_CONTROL_C_EXIT as u32)
}

pub fn exit(status: u8) -> ! {
    wait_if_closing();
    end_with(status.into())
}

fn end_with(status: u32) -> ! {
    input::give_back();
    console::restore_mode();
    // SAFETY: the call takes one integer.
    unsafe { ExitProcess(status) }
}
