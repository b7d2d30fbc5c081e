//! Statics that need no lock.

use core::ops::Deref;

/// Lets a `Cell` be a static.
#[repr(transparent)]
pub struct OneThread<T>(pub T);

// SAFETY: a compiled program runs on one thread, which stands still while it is interrupted.
unsafe impl<T> Sync for OneThread<T> {}

impl<T> Deref for OneThread<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}
