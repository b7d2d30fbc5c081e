//! Pages for the heap and the tape.
//!
//! Windows counts committed pages as used even if they are never touched. So the tape is only
//! reserved, and a stretch is committed when the program first faults on it.

use core::cell::Cell;
use core::ptr::{self, NonNull};

use windows_sys::Win32::System::Memory::{
    MEM_COMMIT, MEM_RELEASE, MEM_RESERVE, PAGE_NOACCESS, PAGE_READWRITE, VirtualAlloc, VirtualFree,
};

use crate::fault;
use crate::one_thread::OneThread;
use crate::routines::tape;

const STRETCH: usize = 1 << 20;

/// Its start, its size, and the size of the guard on each side.
static TAPE: OneThread<Cell<(*mut u8, usize, usize)>> =
    OneThread(Cell::new((ptr::null_mut(), 0, 0)));

pub fn map(size: usize) -> Option<NonNull<u8>> {
    // SAFETY: the system chooses an address that is not in use.
    NonNull::new(
        unsafe { VirtualAlloc(ptr::null(), size, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE) }.cast(),
    )
}

/// # Safety
/// The pages must come from `map`, and are not used again.
pub unsafe fn unmap(pages: *mut u8, _size: usize) {
    // SAFETY: the caller's promise.
    unsafe { VirtualFree(pages.cast(), 0, MEM_RELEASE) };
}

/// Windows cannot move pages, so the caller copies them.
///
/// # Safety
/// Nothing is asked here.
pub unsafe fn remap(_pages: *mut u8, _size: usize, _new_size: usize) -> Option<NonNull<u8>> {
    None
}

pub fn map_tape(size: usize, guard_size: usize) -> Option<NonNull<u8>> {
    let [size, guard_size] = [size, guard_size].map(|each| each.next_multiple_of(STRETCH));
    // SAFETY: the system chooses an address that is not in use.
    let pages =
        unsafe { VirtualAlloc(ptr::null(), size + 2 * guard_size, MEM_RESERVE, PAGE_NOACCESS) };
    let start = NonNull::new(pages.cast::<u8>())?.as_ptr().wrapping_add(guard_size);
    TAPE.set((start, size, guard_size));
    NonNull::new(start)
}

/// Makes the address usable if it is on the tape, and says so. In a guard it ends the program.
pub fn extend_tape(address: usize) -> bool {
    let (start, size, guard_size) = TAPE.get();
    let offset = address.wrapping_sub(start.addr());
    if offset.wrapping_add(guard_size) >= size + 2 * guard_size {
        return false;
    }
    if offset >= size {
        tape::report_overrun(address < start.addr());
    }
    let stretch = start.wrapping_add(offset - offset % STRETCH);
    // SAFETY: the pages lie within the reservation.
    if unsafe { VirtualAlloc(stretch.cast(), STRETCH, MEM_COMMIT, PAGE_READWRITE) }.is_null() {
        fault::out_of_memory();
    }
    true
}
