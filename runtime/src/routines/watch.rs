//! Copies of the program's variables, in a form that a debugger can print with no help.
//!
//! There is one for each name. Where scope is dynamic, a declaration sets the callers' aside.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::cell::RefCell;

use dashu_int::ops::{BitTest, UnsignedAbs};

use super::number::Number;
use super::text::{self, Characters};
use super::{big, integer};
use crate::abi::trace::{Shown, Watch};
use crate::one_thread::OneThread;
use crate::start;
use crate::value::{Lent, Value};

/// Each assignment makes a copy, so these bound its time.
const MOST_CHARACTERS: usize = 1000;
const MOST_BITS: usize = 3320;

struct Scopes {
    depth: u64,
    /// What each declaration of the calls under way has hidden, by the name's index.
    hidden: Vec<(usize, Watch)>,
}

static SCOPES: OneThread<RefCell<Scopes>> =
    OneThread(RefCell::new(Scopes { depth: 0, hidden: Vec::new() }));

/// The compiler puts a store in place of this call: any instruction gives a debugger a place to stop.
pub fn mark_line() {}

pub fn value(index: Lent, value: Lent) {
    let index = integer::saturate(&index) as usize;
    if let Some(small) = value.as_small() {
        set(index, Shown::Integer, small as u64, 0);
    } else if let Some(truth) = value.as_boolean() {
        set(index, Shown::Boolean, truth.into(), 0);
    } else if value.is_text() {
        set_text(index, Shown::Text, abridged(&value));
    } else {
        let bits = big::of(&value).as_ref().unsigned_abs().bit_len();
        let digits = match bits {
            ..=MOST_BITS => abridged(&text::of(&value)),
            _ => ["(", itoa::Buffer::new().format(bits), " bits)"].concat(),
        };
        set_text(index, Shown::Digits, digits);
    }
}

pub fn number(index: Lent, number: Number) {
    set(integer::saturate(&index) as usize, Shown::Number, number.double().to_bits(), 0);
}

pub fn enter() {
    SCOPES.borrow_mut().depth += 1;
}

pub fn declare(index: Lent) {
    let (index, scopes) = (integer::saturate(&index) as usize, &mut *SCOPES.borrow_mut());
    let current = start::watches()[index].get();
    if current.depth != scopes.depth {
        scopes.hidden.push((index, current));
        start::watches()[index].set(Watch { form: 0, payload: 0, length: 0, depth: scopes.depth });
    }
}

pub fn leave() {
    let Scopes { depth, hidden } = &mut *SCOPES.borrow_mut();
    let is_ending =
        |&mut (index, _): &mut (usize, Watch)| start::watches()[index].get().depth == *depth;
    while let Some((index, earlier)) = hidden.pop_if(is_ending) {
        replace(index, earlier);
    }
    *depth -= 1;
}

fn abridged(text: &Value) -> String {
    let characters = Characters::of(text);
    let shown = characters.chars().take(MOST_CHARACTERS).collect::<String>();
    shown + if characters.len() > MOST_CHARACTERS { "..." } else { "" }
}

fn set_text(index: usize, form: Shown, text: String) {
    // The debugger prints nothing for an array of no length, and leaves out a last zero.
    let bytes = Box::into_raw((text + "\0").into_bytes().into_boxed_slice());
    set(index, form, bytes.expose_provenance() as u64, bytes.len() as u64);
}

fn set(index: usize, form: Shown, payload: u64, length: u64) {
    let depth = start::watches()[index].get().depth;
    replace(index, Watch { form: form as u64, payload, length, depth });
}

fn replace(index: usize, watch: Watch) {
    let Watch { payload, length, .. } = start::watches()[index].replace(watch);
    if length > 0 {
        let first = core::ptr::with_exposed_provenance_mut::<u8>(payload as usize);
        // SAFETY: only `set_text` gives a length, with a box that the watch alone owns.
        drop(unsafe { Box::from_raw(core::ptr::slice_from_raw_parts_mut(first, length as usize)) });
    }
}
