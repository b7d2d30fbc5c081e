//! What follows a run-time error in a program that holds its source: the line, and the calls.

use core::cell::Cell;

use super::frames::{Calls, Frame, written_at};
use super::{Fault, TOO_DEEP};
use crate::abi::Site;
use crate::abi::layout::Tracer;
use crate::one_thread::OneThread;
use crate::start::HEADER;

/// How much of a long line is shown on each side of the place, in bytes.
const CONTEXT: usize = 100;
const LONGEST_CYCLE: usize = 8;
/// Of a long chain that does not repeat, this many calls are shown at each end.
const SHOWN_AT_EACH_END: usize = 10;

#[unsafe(export_name = crate::abi::layout::source_tracer_symbol!())]
static SOURCE_TRACER: Tracer = Tracer { locate, explain, out_of_stack: trace_recursion };

/// For a program that knows only the names of its recursive functions.
#[unsafe(export_name = crate::abi::layout::recursion_tracer_symbol!())]
static RECURSION_TRACER: Tracer =
    Tracer { locate: |site| ("", site), explain: || {}, out_of_stack: name_recursion };

/// Compiled code stores its frame pointer here before each call that may fail.
#[unsafe(export_name = crate::abi::layout::frame_symbol!())]
static FRAME: OneThread<Cell<usize>> = OneThread(Cell::new(0));

/// The error that is being reported.
static FAILURE: OneThread<Cell<Option<Failure>>> = OneThread(Cell::new(None));

#[derive(Clone, Copy)]
struct Failure {
    position: u32,
    frame: Option<Frame>,
}

/// A position, as the text of its line before it and from it on.
struct Place {
    file: &'static str,
    site: Site,
    before: &'static str,
    after: &'static str,
}

impl Place {
    fn of(position: u32) -> Option<Self> {
        let position = written_at(position);
        let file = HEADER.files.get().iter().rfind(|file| file.first_position <= position)?;
        let (head, tail) =
            file.text.as_str().split_at_checked((position - file.first_position) as usize)?;
        let line = head.bytes().filter(|&byte| byte == b'\n').count() + 1;
        let (before, after) = (head.rsplit('\n').next()?, tail.split('\n').next()?);
        let site = Site::new(line as u32, before.chars().count() as u32 + 1);
        Some(Self { file: file.name.as_str(), site, before, after })
    }
}

fn locate(site: Site) -> (&'static str, Site) {
    // SAFETY: compiled code has just stored the address of a frame that is still live.
    let frame = unsafe { Frame::at(FRAME.get()) };
    FAILURE.set(Some(Failure { position: site.column(), frame }));
    Place::of(site.column()).map_or(("", site), |place| (place.file, place.site))
}

fn explain() {
    let Some(Failure { position, frame }) = FAILURE.take() else { return };
    let Some(place) = Place::of(position) else { return };
    let margin = place.site.line().ilog10() as usize + 1;
    let fault = Fault(()).source_line(&place, margin);
    fault.calls(Calls::new(position, frame), margin);
}

/// The message's first line, and a frame of the recursion.
fn too_deep(lowest: usize) -> (Fault, Option<Frame>) {
    // SAFETY: the system's fault handler passes a readable address of the stack.
    let frame = unsafe { Frame::search(lowest) }.and_then(Frame::well_within);
    let fault = Fault::anywhere().say(TOO_DEEP);
    match frame.and_then(Frame::return_address) {
        Some((caller, _)) => (fault.say(" in `").say(caller.name.as_str()).say("`"), frame),
        None => (fault, None),
    }
}

fn name_recursion(lowest: usize) -> ! {
    too_deep(lowest).0.end()
}

fn trace_recursion(lowest: usize) -> ! {
    let (fault, frame) = too_deep(lowest);
    let first_call = Calls::new(0, frame).next();
    FAILURE.set(first_call.map(|(position, _)| Failure { position, frame }));
    fault.end()
}

/// The length of the cycle that the calls start with, and how often it comes again.
fn cycle_of(calls: &Calls) -> Option<(usize, usize)> {
    let with_length = |length: usize| {
        let pairs = calls.clone().zip(calls.clone().skip(length));
        (length, pairs.take_while(|(first, later)| first.0 == later.0).count() / length)
    };
    (1..=LONGEST_CYCLE).map(with_length).find(|&(_, repeats)| repeats >= 2)
}

/// How many columns a terminal gives it, for the common scripts.
fn width(character: char) -> usize {
    match u32::from(character) {
        0x300..0x370 | 0x200B..=0x200D | 0xFE00..0xFE10 => 0,
        0x1100..0x1160 | 0x2E80..0xA4D0 | 0xAC00..0xD7A4 | 0xF900..0xFB00 | 0xFF01..=0xFF60 => 2,
        0x1F300..0x1FB00 | 0x20000..0x40000 => 2,
        _ => 1,
    }
}

impl Fault {
    fn spaces(self, count: usize) -> Self {
        (0..count).fold(self, |fault, _| fault.say(" "))
    }

    fn source_line(self, place: &Place, margin: usize) -> Self {
        let &Place { before, after, .. } = place;
        let from = (before.len().saturating_sub(CONTEXT)..).find(|&at| before.is_char_boundary(at));
        let to = (0..=after.len().min(CONTEXT)).rfind(|&at| after.is_char_boundary(at));
        let (from, to) = (from.unwrap_or(0), to.unwrap_or(0));
        let [opening, closing] =
            [from > 0, to < after.len()].map(|is_cut| if is_cut { "..." } else { "" });
        let lead = || opening.chars().chain(before[from..].chars());

        let fault = self.spaces(margin).say(" |\n").number(place.site.line().into()).say(" | ");
        let fault = lead().chain(after[..to].chars()).fold(fault, Self::visible);
        let fault = fault.say(closing).say("\n").spaces(margin).say(" | ");
        let blank = |fault: Self, character| match character {
            '\t' => fault.say("\t"),
            _ => fault.spaces(width(character)),
        };
        lead().fold(fault, blank).say("^\n")
    }

    fn calls(mut self, mut calls: Calls, margin: usize) -> Self {
        let (mut remaining, mut shown) = (calls.clone().count(), 0);
        let at_least = if HEADER.skips_frames == 0 { "" } else { "at least " };
        while remaining > 0 {
            if shown >= SHOWN_AT_EACH_END && remaining > SHOWN_AT_EACH_END + 1 {
                let skipped = remaining - SHOWN_AT_EACH_END;
                self = self.spaces(margin).say(" = and in ").say(at_least).number(skipped as i64);
                self = self.say(" more calls\n");
                calls.nth(skipped - 1);
                remaining -= skipped;
            }
            let (length, repeats) = cycle_of(&calls).unwrap_or((1, 0));
            for (position, callee) in calls.by_ref().take(length) {
                self = self.spaces(margin).call(position, callee);
            }
            if repeats > 0 {
                self = match length {
                    1 => self.spaces(margin).say(" = and in that call "),
                    _ => self
                        .spaces(margin)
                        .say(" = and in those ")
                        .number(length as i64)
                        .say(" calls "),
                };
                self = self.say(at_least).number(repeats as i64).say(" more times\n");
                calls.nth(length * repeats - 1);
            }
            remaining -= length * (repeats + 1);
            shown += length;
        }
        self
    }

    fn call(self, position: u32, callee: &str) -> Self {
        let fault = self.say(" = in `").say(callee).say("`");
        let Some(Place { file, site, .. }) = Place::of(position) else { return fault.say("\n") };
        let fault = fault.say(", called at ").say(file).say(":").number(site.line().into());
        fault.say(":").number(site.column().into()).say("\n")
    }
}
