//! Pages for the heap, and the guarded stack and tape.

use core::cell::Cell;
use core::ptr::{self, NonNull};

use rustix::mm::{self, MapFlags, MprotectFlags, MremapFlags, ProtFlags};
use rustix::process::{Resource, getrlimit};

use super::processor;
use crate::fault;
use crate::one_thread::OneThread;
use crate::routines::tape;

/// A multiple of every page size in use.
const GRANULE: usize = 1 << 16;
const SMALLEST_STACK: usize = 4 * GRANULE;

/// The start and the size of each guard.
static STACK_GUARD: OneThread<Cell<(usize, usize)>> = OneThread(Cell::new((0, 0)));
static LEFT_GUARD: OneThread<Cell<(usize, usize)>> = OneThread(Cell::new((0, 0)));
static RIGHT_GUARD: OneThread<Cell<(usize, usize)>> = OneThread(Cell::new((0, 0)));

fn map_with(size: usize, flags: MapFlags) -> Option<NonNull<u8>> {
    let access = ProtFlags::READ | ProtFlags::WRITE;
    // SAFETY: the kernel chooses an address that is not in use.
    let pages =
        unsafe { mm::mmap_anonymous(ptr::null_mut(), size, access, flags | MapFlags::PRIVATE) };
    NonNull::new(pages.ok()?.cast())
}

pub fn map(size: usize) -> Option<NonNull<u8>> {
    map_with(size, MapFlags::empty())
}

/// # Safety
/// The pages must come from `map(size)`, and are not used again.
pub unsafe fn unmap(pages: *mut u8, size: usize) {
    // SAFETY: the caller's promise. Pages that fail to unmap are only wasted.
    let _ = unsafe { mm::munmap(pages.cast(), size) };
}

/// # Safety
/// The pages must come from `map(size)`, and are not used again if this succeeds.
pub unsafe fn remap(pages: *mut u8, size: usize, new_size: usize) -> Option<NonNull<u8>> {
    // SAFETY: the caller's promise.
    NonNull::new(
        unsafe { mm::mremap(pages.cast(), size, new_size, MremapFlags::MAYMOVE) }.ok()?.cast(),
    )
}

/// Maps pages that take up memory only when touched, after a guard.
fn map_guarded(size: usize, guard_size: usize, note: &Cell<(usize, usize)>) -> Option<NonNull<u8>> {
    let pages = map_with(guard_size + size, MapFlags::NORESERVE)?;
    // SAFETY: the guard lies within the fresh mapping.
    unsafe { guard(pages.as_ptr(), guard_size, note) }.map(|()| pages)
}

/// # Safety
/// The pages must be mapped, and hold nothing.
unsafe fn guard(pages: *mut u8, size: usize, note: &Cell<(usize, usize)>) -> Option<()> {
    note.set((pages.addr(), size));
    // SAFETY: the caller's promise.
    unsafe { mm::mprotect(pages.cast(), size, MprotectFlags::empty()) }.ok()
}

/// There is a guard on each side.
pub fn map_tape(size: usize, guard_size: usize) -> Option<NonNull<u8>> {
    let [size, guard_size] = [size, guard_size].map(|each| each.next_multiple_of(GRANULE));
    let tape =
        map_guarded(size + guard_size, guard_size, &LEFT_GUARD)?.as_ptr().wrapping_add(guard_size);
    // SAFETY: this is the end of the fresh mapping.
    unsafe { guard(tape.wrapping_add(size), guard_size, &RIGHT_GUARD) }?;
    NonNull::new(tape)
}

/// Where memory is limited the stack is smaller, and leaves as much again for the heap.
pub fn run_on_new_stack(size: usize, function: extern "C" fn() -> !) -> ! {
    let mut size = size.next_multiple_of(GRANULE);
    for limit in
        [Resource::As, Resource::Data].into_iter().filter_map(|each| getrlimit(each).current)
    {
        size = size.min((limit as usize / 2).next_multiple_of(GRANULE));
    }
    while size >= SMALLEST_STACK {
        if let Some(pages) = map_guarded(size, GRANULE, &STACK_GUARD) {
            // SAFETY: this is the end of a fresh mapping.
            unsafe { processor::call_on_stack(pages.as_ptr().add(GRANULE + size), function) }
        }
        size = (size / 2).next_multiple_of(GRANULE);
    }
    fault::out_of_memory()
}

/// Ends the program with an error if `address` is in a guard.
pub fn report_if_guarded(address: usize) {
    let is_within = |(start, size): (usize, usize)| address.wrapping_sub(start) < size;
    if is_within(STACK_GUARD.get()) {
        let (guard, size) = STACK_GUARD.get();
        fault::out_of_stack(guard + size);
    }
    if is_within(LEFT_GUARD.get()) || is_within(RIGHT_GUARD.get()) {
        tape::report_overrun(is_within(LEFT_GUARD.get()));
    }
}
