//! A word that owns what it refers to.

use core::mem::ManuallyDrop;
use core::ops::Deref;

use crate::abi::layout::REFERENCE;
use crate::abi::word;
use crate::routines::{big, text};

/// An integer, a text or a Boolean, encoded as `abi::word` describes.
#[repr(transparent)]
pub struct Value(u64);

impl Value {
    pub const EMPTY: Self = Self(word::EMPTY_TEXT);

    /// Takes over a word that is no reference.
    pub fn immediate(word: u64) -> Self {
        debug_assert!(word & word::COUNTED_BIT == 0);
        Self(word)
    }

    /// Takes over one reference to a heap object.
    ///
    /// # Safety
    /// `object` must be live, and of the type that `tag` stands for.
    pub unsafe fn counted<T>(object: *mut T, tag: u64) -> Self {
        Self(object.expose_provenance() as u64 | tag)
    }

    pub fn boolean(truth: bool) -> Self {
        Self(word::boolean(truth))
    }

    pub fn word(&self) -> u64 {
        self.0
    }

    pub fn tag(&self) -> u64 {
        self.0 & word::TAG_MASK
    }

    pub fn as_small(&self) -> Option<i64> {
        (self.0 & word::SMALL_MASK == 0).then_some(self.0 as i64 >> word::SMALL_SHIFT)
    }

    pub fn as_boolean(&self) -> Option<bool> {
        (self.0 as u8 == word::FALSE as u8).then_some(self.0 == word::TRUE)
    }

    pub fn is_integer(&self) -> bool {
        self.as_small().is_some() || self.tag() == word::BIG_TAG
    }

    pub fn is_text(&self) -> bool {
        matches!(self.tag(), word::PACKED_TAG | word::NARROW_TAG | word::WIDE_TAG)
            || self.0 as u8 == word::WIDE_CHARACTER as u8
    }

    pub fn is_counted(&self) -> bool {
        self.0 & word::COUNTED_BIT != 0
    }

    /// The heap object's address, if this is counted.
    pub fn object<T>(&self) -> *mut T {
        core::ptr::with_exposed_provenance_mut((self.0 & !word::TAG_MASK) as usize)
    }

    /// Whether this is the only way to reach the object, and all that the object holds.
    pub fn is_unique(&self) -> bool {
        // SAFETY: a counted value keeps its object alive, and every object starts with its count.
        self.is_counted() && unsafe { *self.object::<usize>() } == REFERENCE
    }

    /// Frees the object.
    ///
    /// # Safety
    /// The value must be counted, and its last reference must be gone.
    #[inline(never)]
    pub unsafe fn destroy(&self) {
        if self.tag() == word::BIG_TAG {
            // SAFETY: the tag gives the type, and nothing refers to the object any more.
            unsafe { big::destroy(self.object()) }
        } else {
            // SAFETY: as above.
            unsafe { text::destroy(self) }
        }
    }
}

impl Clone for Value {
    fn clone(&self) -> Self {
        if self.is_counted() {
            // SAFETY: a counted value keeps its object alive, and every object starts with its
            // count.
            unsafe { *self.object::<usize>() += REFERENCE };
        }
        Self(self.0)
    }
}

impl Drop for Value {
    #[inline]
    fn drop(&mut self) {
        if self.is_counted() {
            // SAFETY: a counted value keeps its object alive, and every object starts with its
            // count.
            let count = unsafe { &mut *self.object::<usize>() };
            *count -= REFERENCE;
            if *count < REFERENCE {
                // SAFETY: this was the last reference.
                unsafe { self.destroy() };
            }
        }
    }
}

/// A value that compiled code lends to a routine for the length of the call.
#[repr(transparent)]
pub struct Lent(ManuallyDrop<Value>);

impl Lent {
    /// Passes a value on to another routine. The loan must not outlast the value.
    pub fn of(value: &Value) -> Self {
        Self(ManuallyDrop::new(Value(value.0)))
    }
}

impl Deref for Lent {
    type Target = Value;

    fn deref(&self) -> &Value {
        &self.0
    }
}
