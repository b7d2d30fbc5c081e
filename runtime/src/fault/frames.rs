//! Follows the frame pointers of compiled code, to list the calls under way.

use crate::abi::trace::{Call, FIRST_INLINED, Inlined, Procedure};
use crate::start::{HEADER, STACK_TOP};

const WORD: usize = size_of::<usize>();
/// So many frames that lead on to each other are no accident.
const CONVINCING_CHAIN: usize = 32;

/// A caller's frame pointer and a return address, at this address.
#[derive(Clone, Copy)]
pub struct Frame(usize);

impl Frame {
    /// # Safety
    /// The stack must be readable from `address` up.
    pub unsafe fn at(address: usize) -> Option<Self> {
        let is_on_stack = address != 0 && address < STACK_TOP.get() - WORD;
        (is_on_stack && address.is_multiple_of(WORD)).then_some(Self(address))
    }

    /// The innermost frame of a stack that has run out, where no register tells of it.
    ///
    /// # Safety
    /// The stack must be readable from `lowest` up.
    pub unsafe fn search(lowest: usize) -> Option<Self> {
        let addresses = (lowest.next_multiple_of(WORD)..).step_by(WORD);
        // SAFETY: the caller's promise.
        let mut candidates = addresses.map_while(|address| unsafe { Self::at(address) });
        candidates.find(|frame| frame.well_within().is_some())
    }

    /// A frame further up the chain. It is live, even if this one was left by a call that has ended.
    pub fn well_within(self) -> Option<Self> {
        (0..CONVINCING_CHAIN).try_fold(self, |frame, _| frame.return_address().and(frame.caller()))
    }

    fn word(self, index: usize) -> usize {
        // SAFETY: a frame's two words lie in the readable part of the stack.
        unsafe { core::ptr::with_exposed_provenance::<usize>(self.0).add(index).read_volatile() }
    }

    fn caller(self) -> Option<Self> {
        let address = Some(self.word(0)).filter(|&address| address > self.0)?;
        // SAFETY: it is further up than this frame.
        unsafe { Self::at(address) }
    }

    /// The procedure that made the call, and the offset in it to which the call returns.
    pub fn return_address(self) -> Option<(&'static Procedure, usize)> {
        let address = self.word(1);
        HEADER.procedures.get().iter().find_map(|procedure| {
            let offset = address.wrapping_sub(procedure.address);
            (offset < procedure.size).then_some((procedure, offset))
        })
    }
}

pub fn inlined_at(position: u32) -> Option<&'static Inlined> {
    HEADER.inlined.get().get(position.checked_sub(FIRST_INLINED)? as usize)
}

/// A position in the source itself.
pub fn written_at(position: u32) -> u32 {
    inlined_at(position).map_or(position, |inlined| inlined.position)
}

/// The calls that led to a position in a frame, innermost first.
#[derive(Clone)]
pub struct Calls {
    position: u32,
    frame: Option<Frame>,
    /// The last return address and its call, since recursion repeats it.
    recent: Option<(usize, &'static Call)>,
}

impl Calls {
    pub fn new(position: u32, frame: Option<Frame>) -> Self {
        Self { position, frame, recent: None }
    }

    fn leave_frame(&mut self) -> Option<&'static Call> {
        let frame = self.frame.take()?;
        self.frame = frame.caller();
        if self.recent.is_none_or(|(address, _)| address != frame.word(1)) {
            let (procedure, offset) = frame.return_address()?;
            let returns = procedure.returns.get();
            let place = returns.binary_search_by_key(&offset, |each| each.offset as usize).ok()?;
            self.recent = Some((frame.word(1), &returns[place].call));
        }
        self.recent.map(|(_, call)| call)
    }
}

impl Iterator for Calls {
    /// Where the call is written, and what it calls.
    type Item = (u32, &'static str);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let call = match inlined_at(self.position) {
                Some(inlined) => &inlined.call,
                None => self.leave_frame()?,
            };
            self.position = call.position;
            if call.callee.length > 0 {
                return Some((written_at(call.position), call.callee.as_str()));
            }
        }
    }
}
