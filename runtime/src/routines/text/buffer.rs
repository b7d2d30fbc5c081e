//! A text on the heap that has one owner, and so may change.

use core::mem::{self, ManuallyDrop};

use super::Characters;
use crate::abi::layout::{TEXT_SLACK, TextHeader};
use crate::abi::word;
use crate::fault::Fault;
use crate::value::Value;
use crate::{audit, heap, sys};

/// Stops a text that doubles for ever before the system stops the program.
const LONGEST: usize = 1 << 31;
const OVERHEAD: usize = size_of::<TextHeader>() + TEXT_SLACK;

pub struct Buffer {
    header: *mut TextHeader,
    is_wide: bool,
}

impl Buffer {
    #[inline(always)]
    pub fn with_capacity(capacity: usize, is_wide: bool) -> Self {
        let (size, capacity) = rounded_up(capacity, is_wide);
        let header = heap::allocate(size).cast::<TextHeader>();
        // SAFETY: the block is fresh, aligned and larger than a header.
        unsafe { header.write(TextHeader { count: 1, length: 0, capacity }) };
        audit::count_objects(1);
        Self { header, is_wide }
    }

    /// The text itself if nothing else refers to it, otherwise a copy with room for `extra` more.
    #[inline(always)]
    pub fn from_text(text: Value, extra: usize) -> Self {
        if text.is_unique() {
            let text = ManuallyDrop::new(text);
            return Self { header: text.object(), is_wide: text.tag() == word::WIDE_TAG };
        }
        let characters = Characters::of(&text);
        let mut copy = Self::with_capacity(characters.len() + extra, characters.needs_width());
        copy.push(characters);
        copy
    }

    #[inline(always)]
    fn header(&self) -> &TextHeader {
        // SAFETY: the buffer owns its block.
        unsafe { &*self.header }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.header().length
    }

    #[inline(always)]
    fn data<T>(&self) -> *mut T {
        self.header.wrapping_add(1).cast()
    }

    #[inline(always)]
    fn characters(&self) -> Characters<'_> {
        // SAFETY: the first `length` characters are written, at the buffer's width.
        unsafe {
            if self.is_wide {
                Characters::Wide(core::slice::from_raw_parts(self.data(), self.len()))
            } else {
                Characters::Narrow(core::slice::from_raw_parts(self.data(), self.len()))
            }
        }
    }

    #[inline(always)]
    pub fn push(&mut self, more: Characters<'_>) {
        let start = self.len();
        self.make_room(start + more.len(), more);
        // SAFETY: there is room for them, and then all up to the new length are written.
        unsafe {
            self.write(start, more);
            (*self.header).length = start + more.len();
        }
    }

    /// As `push`, on a narrow buffer.
    #[inline(always)]
    pub fn push_bytes(&mut self, more: &[u8]) {
        assert!(!self.is_wide);
        let start = self.len();
        if start + more.len() > self.header().capacity {
            self.grow(start + more.len());
        }
        // SAFETY: there is room for them, and then all up to the new length are written.
        unsafe {
            (*self.header).length = start + more.len();
            sys::move_bytes(self.data::<u8>().add(start), more.as_ptr(), more.len());
        }
    }

    /// As `finish`, on a narrow buffer that is too long for a word.
    #[inline(always)]
    pub fn finish_narrow(self) -> Value {
        assert!(!self.is_wide);
        // SAFETY: the block is a narrow text, and its one reference passes to the value.
        unsafe { Value::counted(ManuallyDrop::new(self).header, word::NARROW_TAG) }
    }

    /// Replaces the characters from `start` up to `end`.
    pub fn splice(&mut self, start: usize, end: usize, replacement: Characters<'_>) {
        assert!(start <= end && end <= self.len());
        let (tail, new_end) = (self.len() - end, start + replacement.len());
        self.make_room(new_end + tail, replacement);
        let width = width(self.is_wide);
        // SAFETY: both places of the tail are within the capacity, and the gap is then filled.
        unsafe {
            if new_end != end {
                let data = self.data::<u8>();
                data.add(new_end * width).copy_from(data.add(end * width), tail * width);
            }
            self.write(start, replacement);
            (*self.header).length = new_end + tail;
        }
    }

    pub fn truncate(&mut self, length: usize) {
        // SAFETY: the buffer owns its block, and the length does not grow.
        unsafe { (*self.header).length = length.min(self.len()) };
    }

    #[inline(always)]
    fn make_room(&mut self, length: usize, incoming: Characters<'_>) {
        if !self.is_wide && incoming.needs_width() {
            self.widen(length);
        } else if length > self.header().capacity {
            self.grow(length);
        }
    }

    /// # Safety
    /// `make_room` must have been called for these characters at this place.
    #[inline(always)]
    unsafe fn write(&mut self, start: usize, source: Characters<'_>) {
        let (narrow, wide) =
            (self.data::<u8>().wrapping_add(start), self.data::<u32>().wrapping_add(start));
        // SAFETY: the caller made room, and a borrowed source cannot be this buffer.
        unsafe {
            match (source, self.is_wide) {
                (Characters::Narrow(bytes), false) => {
                    narrow.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len())
                }
                (Characters::Wide(points), true) => {
                    wide.copy_from_nonoverlapping(points.as_ptr(), points.len())
                }
                _ => self.write_converted(start, source),
            }
        }
    }

    /// # Safety
    /// As for `write`.
    #[inline(never)]
    unsafe fn write_converted(&mut self, start: usize, source: Characters<'_>) {
        for (index, point) in (start..).zip(source.code_points()) {
            // SAFETY: the caller made room.
            unsafe {
                if self.is_wide {
                    self.data::<u32>().add(index).write(point);
                } else {
                    self.data::<u8>().add(index).write(point as u8);
                }
            }
        }
    }

    #[cold]
    fn widen(&mut self, length: usize) {
        let mut wide = Self::with_capacity(length.max(self.len()), true);
        wide.push(self.characters());
        *self = wide;
    }

    #[inline(never)]
    fn grow(&mut self, length: usize) {
        let capacity = self.header().capacity;
        let (size, new_capacity) =
            rounded_up(length.max((2 * capacity).min(LONGEST)), self.is_wide);
        let used = size_of::<TextHeader>() + self.len() * width(self.is_wide);
        // SAFETY: the block was allocated at the size that its capacity gives, and is ours.
        unsafe {
            self.header =
                heap::resize(self.header.cast(), block_size(capacity, self.is_wide), size, used)
                    .cast();
            (*self.header).capacity = new_capacity;
        }
    }

    #[inline(always)]
    pub fn finish(self) -> Value {
        if self.len() <= word::PACKED_CAPACITY
            && let Some(short) = word::short_text(self.characters().code_points())
        {
            return Value::immediate(short);
        }
        let tag = if self.is_wide { word::WIDE_TAG } else { word::NARROW_TAG };
        // SAFETY: the block is a text of that width, and its one reference passes to the value.
        let text = unsafe { Value::counted(self.header, tag) };
        mem::forget(self);
        text
    }
}

impl Drop for Buffer {
    #[inline(always)]
    fn drop(&mut self) {
        audit::count_objects(-1);
        // SAFETY: the block was allocated at the size that its capacity gives, and is ours.
        unsafe { heap::free(self.header.cast(), block_size(self.header().capacity, self.is_wide)) }
    }
}

/// # Safety
/// `text` must be a counted text whose count has fallen to zero.
pub unsafe fn destroy(text: &Value) {
    drop(Buffer { header: text.object(), is_wide: text.tag() == word::WIDE_TAG });
}

#[inline(always)]
fn width(is_wide: bool) -> usize {
    if is_wide { 4 } else { 1 }
}

#[inline(always)]
fn block_size(capacity: usize, is_wide: bool) -> usize {
    OVERHEAD + capacity * width(is_wide)
}

/// The size of a block for `capacity` characters, and how many it really holds.
#[inline(always)]
fn rounded_up(capacity: usize, is_wide: bool) -> (usize, usize) {
    if capacity > LONGEST {
        Fault::anywhere().say("out of memory: a string holds at most 2^31 characters").end();
    }
    let size = heap::usable_size(block_size(capacity, is_wide));
    (size, if is_wide { (size - OVERHEAD) / 4 } else { size - OVERHEAD })
}
