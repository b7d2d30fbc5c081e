//! The checks of reference counting that `--cfg checked` builds in, for esoc's own tests.
//!
//! Counted objects and texts' rooms are tallied, and must all be gone when the program ends. A
//! text must lie within its room and be worth it, and the sharers of a room must match its ledger.
//! A freed block is poisoned and set aside for a while: a late write changes the poison, and a late
//! read finds it.

use core::cell::Cell;

use crate::one_thread::OneThread;
use crate::routines::output;
use crate::sys;

pub const IS_ON: bool = cfg!(checked);
const FAILURE: u8 = 70;
const POISON: u8 = 0xDB;
const QUARANTINE_SIZE: usize = 4096;
/// A larger block is poisoned but not set aside, which would take gigabytes and keep it from reuse.
const LARGEST_QUARANTINED: usize = 64 << 10;

type Block = Option<(*mut u8, usize)>;

static OBJECTS: OneThread<Cell<isize>> = OneThread(Cell::new(0));
static QUARANTINE: OneThread<[Cell<Block>; QUARANTINE_SIZE]> =
    OneThread([const { Cell::new(None) }; QUARANTINE_SIZE]);
static NEXT: OneThread<Cell<usize>> = OneThread(Cell::new(0));

#[inline(always)]
pub fn count_objects(change: isize) {
    if IS_ON {
        OBJECTS.set(OBJECTS.get() + change);
    }
}

/// The test is made only in the checked runtime.
#[inline(always)]
pub fn require(holds: impl FnOnce() -> bool, finding: &str) {
    if IS_ON && !holds() {
        fail(finding);
    }
}

/// Takes in a freed block, and gives the one that has waited longest, to be freed in its place.
///
/// # Safety
/// The block must have that size, and is not used again.
pub unsafe fn quarantine(block: *mut u8, size: usize) -> Block {
    // SAFETY: the caller's promise.
    unsafe { block.write_bytes(POISON, size) };
    if size > LARGEST_QUARANTINED {
        return Some((block, size));
    }
    let place = NEXT.replace((NEXT.get() + 1) % QUARANTINE_SIZE);
    QUARANTINE[place].replace(Some((block, size))).inspect(require_poison)
}

fn require_poison(&(block, size): &(*mut u8, usize)) {
    // SAFETY: a block in quarantine has not really been freed.
    if unsafe { core::slice::from_raw_parts(block, size) }.iter().any(|&byte| byte != POISON) {
        fail("a value was used after it was freed");
    }
}

/// For the end of the program, once it has released its globals.
pub fn finish() {
    if IS_ON {
        QUARANTINE.iter().filter_map(Cell::get).for_each(|block| require_poison(&block));
        if OBJECTS.get() != 0 {
            fail("a value was never freed");
        }
    }
}

fn fail(finding: &str) -> ! {
    output::flush_before_error();
    for part in ["checked runtime: ", finding, "\n"] {
        output::report_bytes(part.as_bytes());
    }
    sys::exit(FAILURE)
}
