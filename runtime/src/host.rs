//! What esoc's own process needs and safe Rust cannot say. No compiled program holds any of it.

use core::alloc::{GlobalAlloc, Layout};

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

/// Gives each closed standard stream a stand-in that reads as empty, refuses writes as a closed
/// one does, and closes again on `exec`.
#[cfg(target_os = "linux")]
pub extern "C" fn plug_closed_streams() {
    use rustix::fd::AsRawFd;
    use rustix::fs::{Mode, OFlags, open};

    // A new descriptor takes the lowest number that is free.
    while let Ok(plug) = open(c"/dev/null", OFlags::RDONLY | OFlags::CLOEXEC, Mode::empty())
        && plug.as_raw_fd() <= 2
    {
        core::mem::forget(plug);
    }
}
