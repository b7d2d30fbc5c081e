//! A text on the heap that has one owner and shares nothing, and so may change.

use core::cmp::Ordering;
use core::mem::ManuallyDrop;
use core::ops::Range;
use core::slice;

use super::node::{End, Node};
use super::sharing::{self, LARGEST_COPY};
use super::{Characters, in_word};
use crate::abi::layout::TEXT_SLACK;
use crate::abi::word;
use crate::sys;
use crate::value::Value;

pub struct Buffer(Node);

/// What one character is stored as.
pub trait Unit: Copy + Default + PartialEq {
    fn characters(units: &[Self]) -> Characters<'_>;
}

impl Unit for u8 {
    fn characters(units: &[Self]) -> Characters<'_> {
        Characters::Narrow(units)
    }
}

impl Unit for u32 {
    fn characters(units: &[Self]) -> Characters<'_> {
        Characters::Wide(units)
    }
}

/// Characters of a text of one byte each. They are in its word, or followed by slack.
#[derive(Clone, Copy)]
pub struct Narrow<'a> {
    pub bytes: &'a [u8],
    in_word: Option<u64>,
}

impl<'a> Narrow<'a> {
    #[inline(always)]
    pub fn of(value: &'a Value) -> Option<Self> {
        let in_word = (!value.is_counted()).then(|| value.word() >> 8);
        Some(Self { bytes: super::narrow_bytes(value)?, in_word })
    }

    #[inline(always)]
    pub fn of_packed(text: &'a Value) -> Self {
        Self { bytes: Characters::packed_bytes(text), in_word: Some(text.word() >> 8) }
    }

    /// Eight bytes from a place that is not past the end. Those past the end mean nothing.
    #[inline(always)]
    pub fn word_at(self, place: usize) -> u64 {
        let rest = &self.bytes[place..];
        match self.in_word {
            Some(word) => word >> (8 * place),
            // SAFETY: the slack follows the characters; the heap's bytes are never undefined.
            None => unsafe { rest.as_ptr().cast::<u64>().read_unaligned() },
        }
    }

    #[inline(always)]
    pub fn range(self, range: Range<usize>) -> Self {
        let in_word = self.in_word.map(|word| word >> (8 * range.start));
        Self { bytes: &self.bytes[range], in_word }
    }

    /// A few bytes go in one move, as a branch on their number would be mispredicted.
    ///
    /// # Safety
    /// There must be room for them at `place`, and `TEXT_SLACK` bytes after them that do not
    /// matter.
    #[inline(always)]
    unsafe fn write_with_slack(self, place: *mut u8) {
        // SAFETY: the caller's promise, and a text on the heap has that slack too.
        unsafe {
            match (self.in_word, self.bytes.len()) {
                (Some(word), _) => place.cast::<u64>().write_unaligned(word),
                (None, ..=TEXT_SLACK) => {
                    place.copy_from_nonoverlapping(self.bytes.as_ptr(), TEXT_SLACK)
                }
                (None, length) => sys::move_bytes(place, self.bytes.as_ptr(), length),
            }
        }
    }
}

/// A text of at most `capacity` characters, which `fill` writes and counts.
#[inline(always)]
pub fn build<T: Unit>(capacity: usize, fill: impl FnOnce(&mut [T]) -> usize) -> Value {
    let mut few = [T::default(); word::PACKED_CAPACITY];
    let buffer =
        (capacity > few.len()).then(|| Buffer::with_capacity(capacity, size_of::<T>() > 1));
    let room = match &buffer {
        // SAFETY: the room is the buffer's and holds that many; the heap's bytes are never
        // undefined.
        Some(Buffer(node)) => unsafe {
            slice::from_raw_parts_mut(node.first.get().cast(), capacity)
        },
        None => &mut few[..capacity],
    };
    let length = fill(room);
    let written = T::characters(&room[..length]);
    match buffer {
        Some(buffer) => {
            buffer.0.length.set(length);
            buffer.finish()
        }
        None => super::from_characters(written),
    }
}

impl Buffer {
    #[inline(always)]
    pub fn with_capacity(capacity: usize, is_wide: bool) -> Self {
        let node = Node::new(is_wide);
        node.take_room(node.bytes_for(capacity));
        Self(node)
    }

    /// The text itself, if nothing else can see it change.
    #[inline(always)]
    pub fn claim(text: Value) -> Result<Self, Value> {
        let can_be_had = text.is_unique()
            || (text.is_counted() && {
                let node = Node::of(&text);
                node.has_one_reference() && sharing::try_to_monopolise(node)
            });
        if can_be_had { Ok(Self(Node::of(&ManuallyDrop::new(text)))) } else { Err(text) }
    }

    /// The text itself or else a copy, to which `more` characters are about to be added.
    #[inline(always)]
    pub fn from_text(text: Value, end: End, more: usize) -> Self {
        Self::claim(text).unwrap_or_else(|text| Self::copy_of(&text, end, more, false))
    }

    /// A long copy that grows gets room to spare: its next version may have to share it.
    #[inline(never)]
    fn copy_of(text: &Value, end: End, more: usize, must_be_wide: bool) -> Self {
        let characters = Characters::of(text);
        let node = Node::new(must_be_wide || characters.needs_width());
        let needed = node.bytes_for(characters.len() + more);
        node.take_room(if more > 0 && needed > LARGEST_COPY { node.roomy(needed) } else { needed });
        let kept = if text.is_counted() { Node::of(text).free_at(end.opposite()) } else { 0 };
        let start = node.place(needed, end, kept);
        node.first.set(start.wrapping_add(if end == End::Front {
            node.bytes_for(more)
        } else {
            0
        }));
        // SAFETY: `place` left room for them.
        unsafe { write(node.first.get(), node.is_wide(), characters) };
        node.length.set(characters.len());
        Self(node)
    }

    /// There must be too many for a word.
    #[inline(always)]
    pub fn of_bytes(bytes: &[u8]) -> Value {
        let node = ManuallyDrop::new(Self::with_capacity(bytes.len(), false)).0;
        node.length.set(bytes.len());
        // SAFETY: the room holds them.
        unsafe { sys::move_bytes(node.first.get(), bytes.as_ptr(), bytes.len()) };
        node.into_value()
    }

    /// Two narrow texts that together are too long for a word.
    #[inline(always)]
    pub fn concatenate(first: Narrow<'_>, second: Narrow<'_>) -> Value {
        let length = first.bytes.len() + second.bytes.len();
        let node = ManuallyDrop::new(Self::with_capacity(length, false)).0;
        // Where the shorter part came from, more is likely to come.
        if first.bytes.len() < second.bytes.len() {
            node.first.set(node.place(length, End::Front, usize::MAX));
        }
        node.length.set(length);
        // SAFETY: the room holds both from there on, and is followed by its slack.
        unsafe {
            first.write_with_slack(node.first.get());
            second.write_with_slack(node.first.get().add(first.bytes.len()));
        }
        node.into_value()
    }

    /// Adds to a narrow text in place, if it is unique and has the room.
    #[inline(always)]
    pub fn try_append(text: &mut Value, more: Narrow<'_>) -> bool {
        if text.tag() != word::NARROW_TAG || !text.is_unique() {
            return false;
        }
        let node = Node::of(text);
        let end = node.edge(End::Back);
        let fits = end.addr() + more.bytes.len() <= node.ceiling.get().addr();
        if fits {
            node.length.set(node.length.get() + more.bytes.len());
            // SAFETY: the bytes fit below the ceiling, which the slack follows.
            unsafe { more.write_with_slack(end) };
        }
        fits
    }

    /// Its characters, if it is narrow.
    pub fn bytes_mut(&mut self) -> Option<&mut [u8]> {
        let node = self.0;
        // SAFETY: that many bytes are written from there on, and are the buffer's alone.
        (!node.is_wide())
            .then(|| unsafe { slice::from_raw_parts_mut(node.first.get(), node.length.get()) })
    }

    #[inline(always)]
    pub fn add(&mut self, end: End, more: Characters<'_>) {
        self.widen_for(more, end);
        let node = self.0;
        let gap = self.open_gap(end, 0, more.len());
        // SAFETY: the gap holds them.
        unsafe { write(gap, node.is_wide(), more) };
    }

    /// Puts any number of characters in place of these, moving the shorter side.
    pub fn replace(&mut self, old: Range<usize>, replacement: Characters<'_>) {
        self.widen_for(replacement, End::Back);
        let node = self.0;
        let (before, after) = (old.start, node.length.get() - old.end);
        let (end, moved) = if before < after { (End::Front, before) } else { (End::Back, after) };
        match replacement.len().cmp(&old.len()) {
            Ordering::Less => self.close_gap(end, moved, old.len() - replacement.len()),
            Ordering::Equal => {}
            Ordering::Greater => _ = self.open_gap(end, moved, replacement.len() - old.len()),
        }
        let place = node.first.get().wrapping_add(node.bytes_for(before));
        // SAFETY: the space between the two sides now holds just them.
        unsafe { write(place, node.is_wide(), replacement) };
    }

    /// Moves `moved` characters at one end outward by `count`, and gives the gap's address.
    #[inline(always)]
    fn open_gap(&mut self, end: End, moved: usize, count: usize) -> *mut u8 {
        let node = self.0;
        let (moved, size) = (node.bytes_for(moved), node.bytes_for(count));
        if size > node.free_at(end) {
            node.make_room(end, size);
        }
        let edge = node.edge(end);
        node.length.set(node.length.get() + count);
        let (from, to, gap) = match end {
            End::Front => {
                let first = edge.wrapping_sub(size);
                node.first.set(first);
                (edge, first, first.wrapping_add(moved))
            }
            End::Back => {
                let gap = edge.wrapping_sub(moved);
                (gap, gap.wrapping_add(size), gap)
            }
        };
        if moved > 0 {
            // SAFETY: both places are within the room.
            unsafe { to.copy_from(from, moved) };
        }
        gap
    }

    /// Moves `moved` characters at one end inward, over the `count` beside them.
    fn close_gap(&mut self, end: End, moved: usize, count: usize) {
        let node = self.0;
        let (moved, size, edge) = (node.bytes_for(moved), node.bytes_for(count), node.edge(end));
        let (from, to) = match end {
            End::Front => {
                node.first.set(edge.wrapping_add(size));
                (edge, node.first.get())
            }
            End::Back => (edge.wrapping_sub(moved), edge.wrapping_sub(moved + size)),
        };
        node.length.set(node.length.get() - count);
        // SAFETY: both places are among the characters.
        unsafe { to.copy_from(from, moved) };
    }

    #[inline(always)]
    fn widen_for(&mut self, incoming: Characters<'_>, end: End) {
        #[cold]
        fn widen(buffer: &mut Buffer, end: End, more: usize) {
            let narrow = ManuallyDrop::new(buffer.0.into_value());
            *buffer = Buffer::copy_of(&narrow, end, more, true);
        }
        if !self.0.is_wide() && incoming.needs_width() {
            widen(self, end, incoming.len());
        }
    }

    #[inline(always)]
    pub fn finish(self) -> Value {
        let node = self.0;
        if node.length.get() < node.shortest.get() {
            return self.finish_short();
        }
        ManuallyDrop::new(self).0.into_value()
    }

    #[inline(never)]
    fn finish_short(self) -> Value {
        in_word(self.0.characters()).unwrap_or_else(|| {
            self.0.shrink_if_sparse();
            ManuallyDrop::new(self).0.into_value()
        })
    }
}

impl Drop for Buffer {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: the buffer had the only reference.
        unsafe { self.0.destroy() }
    }
}

/// Stores characters at that width. If it is narrow they must be within Latin-1.
///
/// # Safety
/// There must be room for them at `place`, apart from `source`.
#[inline(always)]
pub unsafe fn write(place: *mut u8, is_wide: bool, source: Characters<'_>) {
    // SAFETY: the caller's promise.
    unsafe {
        match (source, is_wide) {
            (Characters::Narrow(bytes), false) => {
                place.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len())
            }
            (Characters::Wide(points), true) => {
                place.cast::<u32>().copy_from_nonoverlapping(points.as_ptr(), points.len())
            }
            _ => write_converted(place, source),
        }
    }
}

/// # Safety
/// As for `write`, at the width that the source does not have.
#[inline(never)]
unsafe fn write_converted(place: *mut u8, source: Characters<'_>) {
    match source {
        Characters::Narrow(bytes) => {
            // SAFETY: the caller's promise.
            let room = unsafe { slice::from_raw_parts_mut(place.cast::<u32>(), bytes.len()) };
            for (point, &byte) in room.iter_mut().zip(bytes) {
                *point = byte.into();
            }
        }
        Characters::Wide(points) => {
            // SAFETY: the caller's promise.
            let room = unsafe { slice::from_raw_parts_mut(place, points.len()) };
            for (byte, &point) in room.iter_mut().zip(points) {
                *byte = point as u8;
            }
        }
    }
}
