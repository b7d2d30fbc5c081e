//! The allocator: dlmalloc, with free lists before it for small blocks, and pages of their own for
//! large ones.

mod large;

use core::alloc::{GlobalAlloc, Layout};
use core::cell::{Cell, RefCell};
use core::ptr;

use dlmalloc::Dlmalloc;

use crate::one_thread::OneThread;
use crate::{audit, fault};

const ALIGNMENT: usize = 16;
const SMALLEST_BLOCK: usize = 64;
const LARGEST_LISTED: usize = 4096;
const SMALLEST_MAPPED: usize = 1 << 20;
const LIST_COUNT: usize = LARGEST_LISTED.ilog2() as usize + 1;

/// One list for each power of two. A free block starts with the address of the next.
static FREE_LISTS: OneThread<[Cell<*mut u8>; LIST_COUNT]> =
    OneThread([const { Cell::new(ptr::null_mut()) }; LIST_COUNT]);
static DLMALLOC: OneThread<RefCell<Dlmalloc<Pages>>> =
    OneThread(RefCell::new(Dlmalloc::new_with_allocator(Pages)));

/// The size of the block that a request for `size` bytes really gets.
#[inline]
pub fn usable_size(size: usize) -> usize {
    if size <= LARGEST_LISTED { 1 << list_index(size) } else { size.next_multiple_of(ALIGNMENT) }
}

#[inline]
fn list_index(size: usize) -> usize {
    ((size - 1) | (SMALLEST_BLOCK - 1)).ilog2() as usize + 1
}

#[inline(always)]
pub fn allocate(size: usize) -> *mut u8 {
    if size <= LARGEST_LISTED {
        let list = &FREE_LISTS[list_index(size)];
        let block = list.get();
        if !block.is_null() {
            // SAFETY: `free` wrote the link, and nothing has used the block since.
            list.set(unsafe { block.cast::<*mut u8>().read() });
            return block;
        }
    }
    allocate_fresh(usable_size(size))
}

#[inline(never)]
fn allocate_fresh(size: usize) -> *mut u8 {
    let block = if size >= SMALLEST_MAPPED {
        large::allocate(size)
    } else {
        // SAFETY: the size is not zero and the alignment is a power of two.
        Some(unsafe { DLMALLOC.borrow_mut().malloc(size, ALIGNMENT) })
            .filter(|block| !block.is_null())
    };
    block.unwrap_or_else(|| fault::out_of_memory())
}

/// # Safety
/// `block` must come from `allocate(size)`, and is not used again.
#[inline(always)]
pub unsafe fn free(mut block: *mut u8, mut size: usize) {
    if audit::IS_ON {
        // SAFETY: the caller's promise is passed on.
        let Some(oldest) = (unsafe { audit::quarantine(block, size) }) else { return };
        (block, size) = oldest;
    }
    if size <= LARGEST_LISTED {
        let next = FREE_LISTS[list_index(size)].replace(block);
        // SAFETY: the block is ours now, and is large enough and aligned for a link.
        unsafe { block.cast::<*mut u8>().write(next) };
    } else {
        // SAFETY: the caller's promise is passed on.
        unsafe { free_unlisted(block, usable_size(size)) };
    }
}

#[inline(never)]
unsafe fn free_unlisted(block: *mut u8, size: usize) {
    if size >= SMALLEST_MAPPED {
        // SAFETY: a block of this size was mapped.
        unsafe { large::free(block) };
    } else {
        // SAFETY: a block of this size came from dlmalloc.
        unsafe { DLMALLOC.borrow_mut().free(block, size, ALIGNMENT) };
    }
}

/// Moves a block's first `kept` bytes to a block of another size.
///
/// # Safety
/// As for `free`; and `kept` is no more than either size.
pub unsafe fn resize(block: *mut u8, size: usize, new_size: usize, kept: usize) -> *mut u8 {
    if (SMALLEST_MAPPED..=new_size).contains(&size)
        // SAFETY: a block of this size was mapped.
        && let Some(grown) = unsafe { large::grow(block, new_size) }
    {
        return grown;
    }
    let moved = allocate(new_size);
    // SAFETY: both blocks hold `kept` bytes, and the caller gives up the old one.
    unsafe {
        moved.copy_from_nonoverlapping(block, kept);
        free(block, size);
    }
    moved
}

struct Heap;

#[global_allocator]
static HEAP: Heap = Heap;

// SAFETY: blocks are distinct, as large as asked and aligned as checked; failure does not return.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        assert!(layout.align() <= ALIGNMENT);
        allocate(layout.size())
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the trait's contract is that of `free`.
        unsafe { free(block, layout.size()) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        // SAFETY: the trait's contract is that of `resize`.
        unsafe { resize(block, layout.size(), new_size, layout.size().min(new_size)) }
    }
}

/// dlmalloc's source of memory. What it gets it keeps, for reuse.
struct Pages;

// SAFETY: `alloc` gives fresh zeroed pages or null, and every other request is declined.
unsafe impl dlmalloc::Allocator for Pages {
    fn alloc(&self, size: usize) -> (*mut u8, usize, u32) {
        let size = size.max(4 * SMALLEST_MAPPED);
        large::map(size).map_or((ptr::null_mut(), 0, 0), |pages| (pages.as_ptr(), size, 0))
    }

    fn remap(&self, _: *mut u8, _: usize, _: usize, _: bool) -> *mut u8 {
        ptr::null_mut()
    }

    fn free_part(&self, _: *mut u8, _: usize, _: usize) -> bool {
        false
    }

    fn free(&self, _: *mut u8, _: usize) -> bool {
        false
    }

    fn can_release_part(&self, _: u32) -> bool {
        false
    }

    fn allocates_zeros(&self) -> bool {
        true
    }

    fn page_size(&self) -> usize {
        4096
    }
}
