//! What esoc's own process needs and safe Rust cannot say. No compiled program holds any of it.

#[cfg(target_os = "linux")]
mod linux;
#[cfg(windows)]
mod windows;

use core::alloc::{GlobalAlloc, Layout};

#[cfg(windows)]
pub use crate::closing_console::wait_if_closing;
#[cfg(target_os = "linux")]
pub use linux::{execute, plug_closed_streams};
#[cfg(windows)]
pub use windows::{ConsoleModes, defer_interruptions, deferred_interruption};

/// An allocator that calls a function when memory runs out, where Rust would abort.
pub struct Watched<A> {
    pub allocator: A,
    /// It must not allocate.
    pub on_exhaustion: fn() -> !,
}

impl<A> Watched<A> {
    #[inline]
    fn require(&self, block: *mut u8) -> *mut u8 {
        if block.is_null() { (self.on_exhaustion)() } else { block }
    }
}

// SAFETY: every request goes to the inner allocator unchanged, and so does its answer.
unsafe impl<A: GlobalAlloc> GlobalAlloc for Watched<A> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        self.require(unsafe { self.allocator.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        self.require(unsafe { self.allocator.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        self.require(unsafe { self.allocator.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { self.allocator.dealloc(block, layout) }
    }
}

/// Keeps closed standard streams closed, in effect, for the executable that invokes this.
///
/// Before `main`, Rust reopens them on `/dev/null`, which would swallow output without an error.
#[macro_export]
macro_rules! keep_closed_streams_closed {
    () => {
        // SAFETY: the section holds pointers to C functions, and this one needs nothing set up.
        #[cfg(target_os = "linux")]
        #[unsafe(link_section = ".init_array")]
        #[used]
        static PLUG_CLOSED_STREAMS: extern "C" fn() = $crate::host::plug_closed_streams;
    };
}
