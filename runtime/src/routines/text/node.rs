//! The heap object of a text, and the room that its characters are in.
//!
//! A short text's room is in its node. A longer one's is a block of its own, which starts with
//! what `sharing` needs to let several texts use it.

use core::cell::{Cell, UnsafeCell};
use core::ops::Deref;
use core::slice;

use super::Characters;
use super::sharing::{self, Ledger, Links};
use crate::abi::layout::{FRONT_SLACK, REFERENCE, SHARED_BIT, TEXT_SLACK, TextHeader};
use crate::abi::word;
use crate::fault::Fault;
use crate::value::Value;
use crate::{audit, heap, sys};

/// Stops a text that doubles for ever before the system stops the program.
const LONGEST: usize = 1 << 31;
/// Any shorter text is in the word, unless it has a wide character.
pub const SHORTEST: usize = word::PACKED_CAPACITY + 1;

pub const INNER_ROOM: usize = 184;
const BLOCK_PREFIX: usize = size_of::<Ledger>() + FRONT_SLACK;
const BLOCK_OVERHEAD: usize = BLOCK_PREFIX + TEXT_SLACK;
/// A room of up to this many bytes is kept however little of it is used.
const NEGLIGIBLE_ROOM: usize = 4096;
/// A larger one is given up once its text fills less than this part of it.
const SPARSEST: usize = 4;

#[repr(C)]
struct Object {
    header: TextHeader,
    /// Holds the characters, or else the `Links` to the texts that share them.
    inner: UnsafeCell<[u8; FRONT_SLACK + INNER_ROOM + TEXT_SLACK]>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    Front,
    Back,
}

/// A live text on the heap. It is no reference: some `Value` or `Buffer` keeps the text alive.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Node {
    header: *mut TextHeader,
    /// From characters to bytes.
    shift: u32,
}

impl Deref for Node {
    type Target = TextHeader;

    #[inline(always)]
    fn deref(&self) -> &TextHeader {
        // SAFETY: a node is used only while its text is alive.
        unsafe { &*self.header }
    }
}

impl Node {
    /// An empty text with one reference, and no room yet.
    #[inline(always)]
    pub fn new(is_wide: bool) -> Self {
        audit::count_objects(1);
        let node = Self::at(heap::allocate(size_of::<Object>()).cast(), is_wide);
        node.count.set(REFERENCE);
        node.length.set(0);
        node
    }

    /// The value must be a counted text.
    #[inline(always)]
    pub fn of(text: &Value) -> Self {
        debug_assert!(matches!(text.tag(), word::NARROW_TAG | word::WIDE_TAG));
        let node = Self::at(text.object(), text.tag() == word::WIDE_TAG);
        audit::require(|| node.is_in_its_room(), "a text is outside its room");
        node
    }

    fn is_in_its_room(self) -> bool {
        self.floor.get().is_null()
            || (self.floor.get() <= self.edge(End::Front)
                && self.edge(End::Back) <= self.ceiling.get())
    }

    /// Whether it is neither too short for its room, nor fit for the word.
    pub fn is_worth_its_room(self) -> bool {
        let length = self.length.get();
        if length < SHORTEST {
            return length > 1 && self.characters().needs_width() && self.room() <= NEGLIGIBLE_ROOM;
        }
        length >= self.shortest.get()
            && (self.is_shared()
                || self.floor.get().is_null()
                || self.shortest.get() == self.shortest_alone())
    }

    #[inline(always)]
    fn at(header: *mut TextHeader, is_wide: bool) -> Self {
        Self { header, shift: if is_wide { size_of::<u32>().ilog2() } else { 0 } }
    }

    /// Hands the reference that the node was made with to a value.
    #[inline(always)]
    pub fn into_value(self) -> Value {
        let tag = if self.is_wide() { word::WIDE_TAG } else { word::NARROW_TAG };
        // SAFETY: the node is a live text of that width.
        unsafe { Value::counted(self.header, tag) }
    }

    #[inline(always)]
    pub fn is_wide(self) -> bool {
        self.shift != 0
    }

    #[inline(always)]
    pub fn is_shared(self) -> bool {
        self.count.get() & SHARED_BIT != 0
    }

    #[inline(always)]
    pub fn has_one_reference(self) -> bool {
        self.count.get() & !SHARED_BIT == REFERENCE
    }

    #[inline(always)]
    pub fn characters<'a>(self) -> Characters<'a> {
        let (first, length) = (self.first.get(), self.length.get());
        // SAFETY: that many characters are written from there on, at the node's width.
        unsafe {
            if self.is_wide() {
                Characters::Wide(slice::from_raw_parts(first.cast(), length))
            } else {
                Characters::Narrow(slice::from_raw_parts(first, length))
            }
        }
    }

    #[inline(always)]
    pub fn bytes_for(self, characters: usize) -> usize {
        characters << self.shift
    }

    /// How many bytes the characters take.
    #[inline(always)]
    pub fn size(self) -> usize {
        self.bytes_for(self.length.get())
    }

    #[inline(always)]
    pub fn room(self) -> usize {
        self.ceiling.get().addr() - self.floor.get().addr()
    }

    /// The address at which the characters start or stop.
    #[inline(always)]
    pub fn edge(self, end: End) -> *mut u8 {
        match end {
            End::Front => self.first.get(),
            End::Back => self.first.get().wrapping_add(self.size()),
        }
    }

    /// The bytes between the characters and that end of the room.
    #[inline(always)]
    pub fn free_at(self, end: End) -> usize {
        match end {
            _ if self.floor.get().is_null() => 0,
            End::Front => self.edge(end).addr() - self.floor.get().addr(),
            End::Back => self.ceiling.get().addr() - self.edge(end).addr(),
        }
    }

    #[inline(always)]
    fn inner(self) -> *mut u8 {
        self.header.wrapping_add(1).cast::<u8>().wrapping_add(FRONT_SLACK)
    }

    /// The start of its room, if that is a block of its own.
    #[inline(always)]
    pub fn ledger<'a>(self) -> Option<&'a Ledger> {
        let floor = self.floor.get();
        // SAFETY: any other room follows a ledger, and lives as long as a text that is in it.
        (!floor.is_null() && floor != self.inner()).then(|| unsafe { &*self.block().cast() })
    }

    #[inline(always)]
    fn block(self) -> *mut u8 {
        self.floor.get().wrapping_sub(BLOCK_PREFIX)
    }

    /// Only for a text whose room is a block.
    #[inline(always)]
    pub fn links<'a>(self) -> &'a Links {
        debug_assert!(self.ledger().is_some());
        // SAFETY: the inner room is aligned, large enough, and not in use for characters.
        unsafe { &*self.inner().cast() }
    }

    /// Gives it a fresh room of at least `size` bytes, and sets `first` to the floor. The old room
    /// is not freed.
    #[inline(always)]
    pub fn take_room(self, size: usize) {
        if size <= INNER_ROOM {
            self.set_room(self.inner(), INNER_ROOM);
        } else {
            let block_size = self.block_size_for(size);
            audit::count_objects(1);
            self.set_block(heap::allocate(block_size), block_size);
        }
    }

    #[inline(always)]
    fn block_size_for(self, room: usize) -> usize {
        if room > self.bytes_for(LONGEST) {
            too_long();
        }
        heap::usable_size(room + BLOCK_OVERHEAD)
    }

    #[inline(always)]
    fn set_block(self, block: *mut u8, size: usize) {
        self.set_room(block.wrapping_add(BLOCK_PREFIX), size - BLOCK_OVERHEAD);
    }

    #[inline(always)]
    fn set_room(self, floor: *mut u8, size: usize) {
        self.floor.set(floor);
        self.first.set(floor);
        self.ceiling.set(floor.wrapping_add(size));
        self.shortest.set(self.shortest_alone());
    }

    /// The least length that is worth its room, for a text that has that to itself.
    #[inline(always)]
    pub fn shortest_alone(self) -> usize {
        match self.room() {
            ..=NEGLIGIBLE_ROOM => SHORTEST,
            room => (room / SPARSEST) >> self.shift,
        }
    }

    /// The size of a room in which `size` bytes can go on growing in amortised constant time.
    pub fn roomy(self, size: usize) -> usize {
        if size <= INNER_ROOM { size } else { size.max((2 * size).min(self.bytes_for(LONGEST))) }
    }

    /// Where `size` bytes should start in its room, if they grow at `end`. The other end keeps
    /// what it had free, up to half of what is spare, so that a deque is not moved at each turn.
    #[inline(always)]
    pub fn place(self, size: usize, end: End, free_at_other_end: usize) -> *mut u8 {
        let spare = self.room() - size;
        let kept = free_at_other_end.min(spare / 2) >> self.shift << self.shift;
        self.floor.get().wrapping_add(if end == End::Back { kept } else { spare - kept })
    }

    /// Frees `more` bytes at one end of a text that shares nothing, by moving it within its room
    /// or to a larger one.
    #[inline(never)]
    pub fn make_room(self, end: End, more: usize) {
        let (size, free_at_other_end) = (self.size(), self.free_at(end.opposite()));
        let (needed, characters) = (size + more, self.first.get());
        let mut old_block = None;
        // Moving a text that nearly fills its room would buy too few characters.
        if needed + needed / 2 > self.room() && needed > INNER_ROOM {
            let room = self.roomy(needed);
            if end == End::Back && free_at_other_end == 0 && self.ledger().is_some() {
                return self.resize_block(room);
            }
            old_block = self.owned_block();
            self.take_room(room);
        }
        let start = self.place(needed, end, free_at_other_end);
        let first = if end == End::Front { start.wrapping_add(more) } else { start };
        // SAFETY: the characters are still where they were, and fit where they go.
        unsafe { first.copy_from(characters, size) };
        self.first.set(first);
        // SAFETY: the text had the block to itself, and has left it.
        unsafe { free_block(old_block) };
    }

    fn resize_block(self, room: usize) {
        let (size, new_size) = (self.room() + BLOCK_OVERHEAD, self.block_size_for(room));
        let used = BLOCK_PREFIX + self.size();
        // SAFETY: the block has that size, and is the text's alone.
        self.set_block(unsafe { heap::resize(self.block(), size, new_size, used) }, new_size);
    }

    /// Copies the characters to a room of their own, and leaves the old one as it is.
    #[inline(never)]
    pub fn move_out(self) {
        let (characters, size) = (self.first.get(), self.size());
        self.take_room(size);
        // SAFETY: the old room is not freed yet, and the new one is large enough.
        unsafe { sys::move_bytes(self.first.get(), characters, size) };
    }

    /// Moves a text that shares nothing to a smaller room, if it fills too little of its own.
    #[inline(always)]
    pub fn shrink_if_sparse(self) {
        if self.room() > NEGLIGIBLE_ROOM && self.length.get() < self.shortest.get() {
            let block = self.owned_block();
            self.move_out();
            // SAFETY: the text had the block to itself, and has left it.
            unsafe { free_block(block) };
        }
    }

    #[inline(always)]
    fn owned_block(self) -> Option<(*mut u8, usize)> {
        self.ledger().map(|_| (self.block(), self.room() + BLOCK_OVERHEAD))
    }

    /// # Safety
    /// Nothing may refer to the text any more.
    #[inline(always)]
    pub unsafe fn destroy(self) {
        if self.is_shared() {
            sharing::leave(self);
        } else {
            // SAFETY: the text had the block to itself.
            unsafe { free_block(self.owned_block()) };
        }
        audit::count_objects(-1);
        // SAFETY: the caller's promise; `new` allocated it.
        unsafe { heap::free(self.header.cast(), size_of::<Object>()) };
    }

    /// A node of the same width.
    pub fn sibling(self, link: &Cell<*mut TextHeader>) -> Self {
        Self { header: link.get(), ..self }
    }

    pub fn address(self) -> *mut TextHeader {
        self.header
    }
}

impl End {
    pub fn opposite(self) -> Self {
        match self {
            Self::Front => Self::Back,
            Self::Back => Self::Front,
        }
    }
}

/// # Safety
/// No text may be in the block any more.
#[inline(always)]
unsafe fn free_block(block: Option<(*mut u8, usize)>) {
    if let Some((block, size)) = block {
        audit::count_objects(-1);
        // SAFETY: the caller's promise; it was allocated at that size.
        unsafe { heap::free(block, size) };
    }
}

#[cold]
fn too_long() -> ! {
    Fault::anywhere().say("out of memory: a string holds at most 2^31 characters").end()
}
