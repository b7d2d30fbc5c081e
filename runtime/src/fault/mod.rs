//! Run-time errors: the output so far, then `FILE:LINE:COLUMN: error: WHAT`, then status 1.

mod frames;
mod tracer;

use crate::abi::Site;
use crate::routines::output;
use crate::routines::text::{self, Characters};
use crate::start::HEADER;
use crate::sys;
use crate::value::Value;

const LONGEST_QUOTATION: usize = 200;

/// An error message on its way to standard error. It allocates nothing, as memory may have run out.
pub struct Fault(());

impl Fault {
    #[cold]
    pub fn at(site: Site) -> Self {
        output::flush_before_error();
        let (file, site) = match HEADER.tracer {
            Some(tracer) if site.line() == 0 => (tracer.locate)(site),
            _ => (HEADER.name.as_str(), site),
        };
        Self(()).say(file).position(site)
    }

    #[cold]
    pub fn in_file(file: &Value, site: Site) -> Self {
        if site.line() == 0 {
            return Self::at(site);
        }
        output::flush_before_error();
        Self(()).text(file).position(site)
    }

    #[cold]
    pub fn anywhere() -> Self {
        output::flush_before_error();
        Self(()).say(HEADER.name.as_str()).say(": error: ")
    }

    fn position(self, site: Site) -> Self {
        self.say(":")
            .number(site.line().into())
            .say(":")
            .number(site.column().into())
            .say(": error: ")
    }

    #[inline(never)]
    pub fn say(self, words: &str) -> Self {
        output::report_bytes(words.as_bytes());
        self
    }

    #[inline(never)]
    pub fn number(self, number: i64) -> Self {
        self.say(itoa::Buffer::new().format(number))
    }

    /// The value's text, whole and unchanged.
    pub fn text(self, value: &Value) -> Self {
        output::report_characters(Characters::of(&text::of(value)));
        self
    }

    /// The value as a reader would recognise it: a text in quotes, and nothing at great length.
    #[inline(never)]
    pub fn quote(self, value: &Value) -> Self {
        let quotes = if value.is_text() { "\"" } else { "" };
        let text = text::of(value);
        let characters = Characters::of(&text);
        let shown = characters.range(0..characters.len().min(LONGEST_QUOTATION));
        let fault = shown.chars().fold(self.say(quotes), Self::visible);
        fault.say(if shown.len() < characters.len() { "..." } else { "" }).say(quotes)
    }

    /// What could steer a terminal is shown as a picture of it, or as U+FFFD.
    fn visible(self, character: char) -> Self {
        let visible = match u32::from(character) {
            control @ (0..=8 | 10..0x20) => 0x2400 + control,
            0x7F..0xA0 | 0x2028..=0x202E | 0x2066..=0x2069 => 0xFFFD,
            other => other,
        };
        output::report_characters(Characters::Wide(&[visible]));
        self
    }

    pub fn cause(self, error: sys::Error) -> Self {
        match error.description() {
            Some(description) => self.say(": ").say(description),
            None => self.say(": system error ").number(error.code()),
        }
    }

    pub fn end(self) -> ! {
        self.say("\n");
        if let Some(tracer) = HEADER.tracer {
            (tracer.explain)();
        }
        sys::exit(1)
    }
}

pub fn out_of_memory() -> ! {
    Fault::anywhere().say("out of memory").end()
}

const TOO_DEEP: &str = "out of stack: calls are nested too deeply";

/// The stack is readable from `lowest` up.
pub fn out_of_stack(lowest: usize) -> ! {
    match HEADER.tracer {
        Some(tracer) => (tracer.out_of_stack)(lowest),
        None => Fault::anywhere().say(TOO_DEEP).end(),
    }
}
