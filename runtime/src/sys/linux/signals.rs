//! Interruptions, and faults in the guards of the stack and the tape.
//!
//! These few system calls are made directly, as rustix has no stable interface to them.

use core::cell::UnsafeCell;
use core::sync::atomic::AtomicU32;
use core::sync::atomic::Ordering::Relaxed;

use linux_raw_sys::general::{
    __NR_getpid, __NR_kill, __NR_rt_sigaction, __NR_rt_sigprocmask, __NR_setitimer,
    __NR_sigaltstack, ITIMER_REAL, SA_NODEFER, SA_ONSTACK, SA_RESTORER, SA_SIGINFO, SIG_UNBLOCK,
    SIGALRM, SIGINT, SIGPIPE, SIGSEGV, SIGTERM, SIGXFSZ, siginfo_t, stack_t,
};

use super::memory;
use super::process::exit_at_once;
use super::processor::{signal_restorer, system_call};
use crate::one_thread::OneThread;
use crate::routines::{input, output};

const DEFAULT: usize = 0;
const IGNORE: usize = 1;
const HANDLER_STACK_SIZE: usize = 1 << 17;
/// How long an interrupted program waits for a reader to take its last output.
const FLUSH_SECONDS: usize = 5;

static HANDLER_STACK: OneThread<UnsafeCell<[u8; HANDLER_STACK_SIZE]>> =
    OneThread(UnsafeCell::new([0; HANDLER_STACK_SIZE]));
static INTERRUPTION: AtomicU32 = AtomicU32::new(0);

/// The kernel's `struct sigaction`.
#[derive(Default)]
#[repr(C)]
struct Action {
    handler: usize,
    flags: u64,
    restorer: usize,
    mask: u64,
}

type Handler = extern "C" fn(u32, &siginfo_t);

pub fn install() {
    let stack = stack_t {
        ss_sp: HANDLER_STACK.get().cast(),
        ss_flags: 0,
        ss_size: HANDLER_STACK_SIZE as u64,
    };
    // SAFETY: the stack is static, and used for nothing else.
    unsafe { system_call(__NR_sigaltstack, [(&raw const stack).expose_provenance(), 0, 0, 0]) };
    set_handler(SIGSEGV, on_fault as Handler as usize);
    unblock(SIGSEGV);
    for signal in [SIGINT, SIGTERM] {
        // A job that was started deaf to a signal, as in the background, stays so.
        if set_handler(signal, on_interruption as Handler as usize) == IGNORE {
            set_handler(signal, IGNORE);
        }
    }
    // The failed write then reports these itself.
    set_handler(SIGPIPE, IGNORE);
    set_handler(SIGXFSZ, IGNORE);
}

/// The mask is inherited, and a fault whose signal is blocked kills the process outright.
fn unblock(signal: u32) {
    let mask = 1_u64 << (signal - 1);
    let arguments = [SIG_UNBLOCK as usize, (&raw const mask).expose_provenance(), 0, 8];
    // SAFETY: the mask has eight bytes, and the old one is not asked for.
    unsafe { system_call(__NR_rt_sigprocmask, arguments) };
}

/// Gives the handler that was there before.
fn set_handler(signal: u32, handler: usize) -> usize {
    let restorer = signal_restorer();
    let flags = (SA_SIGINFO | SA_ONSTACK | SA_NODEFER | restorer.map_or(0, |_| SA_RESTORER)).into();
    let action = Action { handler, flags, restorer: restorer.unwrap_or(0), mask: 0 };
    let mut previous = Action::default();
    let (new, old) =
        ((&raw const action).expose_provenance(), (&raw mut previous).expose_provenance());
    // SAFETY: both actions have the kernel's layout, with a mask of eight bytes.
    unsafe { system_call(__NR_rt_sigaction, [signal as usize, new, old, 8]) };
    previous.handler
}

extern "C" fn on_fault(signal: u32, information: &siginfo_t) {
    // SAFETY: every bit pattern is an address, and the kernel fills this one in for a fault.
    let address =
        unsafe { information.__bindgen_anon_1.__bindgen_anon_1._sifields._sigfault._addr };
    memory::report_if_guarded(address.addr());
    end_by(signal);
}

extern "C" fn on_interruption(signal: u32, _: &siginfo_t) {
    extern "C" fn on_alarm(_: u32, _: &siginfo_t) {
        end_by_interruption();
    }
    if INTERRUPTION.swap(signal, Relaxed) == 0 {
        set_handler(SIGALRM, on_alarm as Handler as usize);
        unblock(SIGALRM);
        let once = [0, 0, FLUSH_SECONDS, 0];
        // SAFETY: the array has the layout of a `struct itimerval`.
        unsafe {
            system_call(
                __NR_setitimer,
                [ITIMER_REAL as usize, once.as_ptr().expose_provenance(), 0, 0],
            )
        };
        output::interrupt();
    }
}

pub fn end_by_interruption() -> ! {
    input::give_back();
    end_by(INTERRUPTION.load(Relaxed))
}

fn end_by(signal: u32) -> ! {
    set_handler(signal, DEFAULT);
    // SAFETY: both calls take only integers.
    unsafe {
        system_call(__NR_kill, [system_call(__NR_getpid, [0; 4]) as usize, signal as usize, 0, 0])
    };
    // The first process of a container is not ended by its own signals.
    exit_at_once(128 + signal as u8)
}
