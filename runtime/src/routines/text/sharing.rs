//! Texts whose characters lie in one room: views of a long text, and longer versions of it.
//!
//! ```text
//! s = "abcdef"          |abcdef....|
//! t = slice(s, 2, 6)      |cdef|         a view: nothing is copied
//! u = join(t, "g")        |cdefg|        `g` goes into room that no sharer has claimed
//! ```
//!
//! The sharers form a ring, and none of them may be written to. The last one that is left has the
//! room to itself again. Each promises to stay at least half as long as it is, which is its
//! `shortest`; when the promises together are a small part of the room, the sharers are copied
//! out. So a view never keeps much more memory alive than it shows.

use core::cell::Cell;
use core::iter::successors;
use core::ops::Range;

use super::Characters;
use super::buffer::write;
use super::node::{End, INNER_ROOM, Node, SHORTEST};
use crate::abi::layout::{SHARED_BIT, TextHeader};
use crate::audit;
use crate::value::Value;

/// Up to this many bytes are sooner copied than shared.
pub const LARGEST_COPY: usize = 256;
// A text in its node has no ledger, so it must never be shared.
const _: () = assert!(LARGEST_COPY >= INNER_ROOM);
/// Copying this many bytes takes about as long as looking at one sharer.
const BYTES_PER_VISIT: usize = 64;

/// What the sharers of a room keep count of. It means nothing while the room has one text.
pub struct Ledger {
    /// The sum of their `shortest`.
    promised: Cell<usize>,
    /// By `End`: how far any of them has reached.
    claimed: [Cell<*mut u8>; 2],
}

pub struct Links {
    previous: Cell<*mut TextHeader>,
    next: Cell<*mut TextHeader>,
}

/// Another text of these of its characters, which must take more than `LARGEST_COPY` bytes.
pub fn view(text: Node, range: Range<usize>) -> Value {
    let first = text.first.get().wrapping_add(text.bytes_for(range.start));
    add_sharer(text, first, range.len()).into_value()
}

/// The text with more at one end, if the room there is free. The text itself stays as it is.
pub fn extended(text: Node, end: End, more: Characters<'_>) -> Option<Value> {
    let (ledger, size) = (text.ledger()?, text.bytes_for(more.len()));
    let claim = &ledger.claimed[end as usize];
    if size > text.free_at(end) || (!text.is_wide() && more.needs_width()) {
        return None;
    }
    if text.is_shared() && claim.get() != text.edge(end) && !reaches_furthest(text, end) {
        return None;
    }
    let (first, place) = match end {
        End::Front => (text.first.get().wrapping_sub(size), text.first.get().wrapping_sub(size)),
        End::Back => (text.first.get(), text.edge(end)),
    };
    // SAFETY: the bytes are within the room, and no text has claimed them.
    unsafe { write(place, text.is_wide(), more) };
    let longer = add_sharer(text, first, text.length.get() + more.len());
    claim.set(longer.edge(end));
    Some(longer.into_value())
}

/// Whether the sharers that claimed more have all gone or shrunk. It gives up where asking them
/// would cost more than copying the text.
fn reaches_furthest(text: Node, end: End) -> bool {
    let is_within = |other: Node| match end {
        End::Front => other.edge(end) >= text.edge(end),
        End::Back => other.edge(end) <= text.edge(end),
    };
    let most = text.size() / BYTES_PER_VISIT;
    ring(text).enumerate().all(|(visited, other)| visited < most && is_within(other))
}

fn ring(start: Node) -> impl Iterator<Item = Node> {
    successors(Some(start), move |&sharer| Some(next(sharer)).filter(|&later| later != start))
}

fn add_sharer(text: Node, first: *mut u8, length: usize) -> Node {
    let sharer = Node::new(text.is_wide());
    sharer.count.set(sharer.count.get() | SHARED_BIT);
    sharer.length.set(length);
    sharer.first.set(first);
    sharer.floor.set(text.floor.get());
    sharer.ceiling.set(text.ceiling.get());
    let Some(ledger) = text.ledger() else {
        // A constant's characters are there for ever, so nobody keeps count.
        sharer.shortest.set(SHORTEST);
        return sharer;
    };
    if !text.is_shared() {
        text.count.set(text.count.get() | SHARED_BIT);
        ledger.promised.set(0);
        for end in [End::Front, End::Back] {
            ledger.claimed[end as usize].set(text.edge(end));
        }
        promise(text, ledger);
        link(text, text);
    }
    promise(sharer, ledger);
    link(sharer, next(text));
    link(text, sharer);
    sharer
}

fn promise(sharer: Node, ledger: &Ledger) {
    sharer.shortest.set(SHORTEST.max(sharer.length.get() / 2));
    ledger.promised.set(ledger.promised.get() + sharer.shortest.get());
}

fn link(earlier: Node, later: Node) {
    earlier.links().next.set(later.address());
    later.links().previous.set(earlier.address());
}

fn next(sharer: Node) -> Node {
    sharer.sibling(&sharer.links().next)
}

/// Takes a dying text out of its ring.
#[inline(never)]
pub fn leave(sharer: Node) {
    let Some(ledger) = sharer.ledger() else { return };
    audit::require(|| is_balanced(sharer, ledger), "the sharers of a room do not match its ledger");
    let survivor = next(sharer);
    link(sharer.sibling(&sharer.links().previous), survivor);
    ledger.promised.set(ledger.promised.get() - sharer.shortest.get());
    // A text that was alone may have promised just half of what it had to be.
    let is_sparse = ledger.promised.get() < survivor.shortest_alone() / 4;
    if next(survivor) == survivor || is_sparse {
        evict_others(survivor);
    }
}

fn is_balanced(start: Node, ledger: &Ledger) -> bool {
    let [front, back] = ledger.claimed.each_ref().map(Cell::get);
    let belongs = |sharer: Node| {
        sharer.is_shared() && front <= sharer.edge(End::Front) && sharer.edge(End::Back) <= back
    };
    next(start) != start
        && ring(start).all(belongs)
        && ring(start).map(|sharer| sharer.shortest.get()).sum::<usize>() == ledger.promised.get()
}

/// Gives a sharer the room to itself, if copying the others out is less work than copying it.
pub fn try_to_monopolise(sharer: Node) -> bool {
    let is_cheaper =
        sharer.ledger().is_some_and(|ledger| ledger.promised.get() < 2 * sharer.shortest.get());
    if is_cheaper {
        evict_others(sharer);
    }
    is_cheaper
}

fn evict_others(keeper: Node) {
    let mut other = next(keeper);
    while other != keeper {
        // Moving out may overwrite the links.
        let evicted = other;
        other = next(evicted);
        evicted.count.set(evicted.count.get() & !SHARED_BIT);
        evicted.move_out();
    }
    keeper.count.set(keeper.count.get() & !SHARED_BIT);
    keeper.shortest.set(keeper.shortest_alone());
    keeper.shrink_if_sparse();
}
