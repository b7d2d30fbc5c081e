//! Random numbers, seeded by the system or by `ESOC_SEED`.

use alloc::vec::Vec;
use core::cell::RefCell;

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};
use fastrand::Rng;

use super::text::{self, Characters, Unit};
use super::{big, integer};
use crate::abi::Site;
use crate::fault::Fault;
use crate::numeral::Numeral;
use crate::one_thread::OneThread;
use crate::sys;
use crate::value::{Lent, Value};

static GENERATOR: OneThread<RefCell<Option<Rng>>> = OneThread(RefCell::new(None));

fn with_generator<T>(draw: impl FnOnce(&mut Rng) -> T) -> T {
    draw(GENERATOR.borrow_mut().get_or_insert_with(|| Rng::with_seed(seed())))
}

#[cold]
fn seed() -> u64 {
    let Some(setting) =
        sys::environment_variable(c"ESOC_SEED").filter(|setting| !setting.is_empty())
    else {
        return sys::entropy();
    };
    let Some(numeral) = Numeral::strict(&setting) else {
        Fault::anywhere()
            .say("ESOC_SEED must be an integer, not ")
            .quote(&text::from_utf8(&setting))
            .end();
    };
    let size = numeral
        .digits()
        .fold(0_u64, |size, digit| size.wrapping_mul(10).wrapping_add((digit - b'0').into()));
    if numeral.is_negative { size.wrapping_neg() } else { size }
}

/// Both bounds are included.
pub fn integer(low: Lent, high: Lent, site: Site) -> Value {
    if let Some((low, high)) = low.as_small().zip(high.as_small())
        && low <= high
    {
        return integer::from_size(with_generator(|generator| generator.i64(low..=high)));
    }
    integer_at_any_size(&low, &high, site)
}

#[inline(never)]
fn integer_at_any_size(low: &Value, high: &Value, site: Site) -> Value {
    let Ok(span) = UBig::try_from(&*big::of(high) - &*big::of(low)) else {
        Fault::at(site)
            .say("the lower bound ")
            .quote(low)
            .say(" is above the upper bound ")
            .quote(high)
            .end();
    };
    big::to_value(&*big::of(low) + IBig::from(with_generator(|generator| up_to(&span, generator))))
}

/// Draws as many bits as `limit` has until they do not exceed it, so each result is as likely.
fn up_to(limit: &UBig, generator: &mut Rng) -> UBig {
    loop {
        let words: Vec<u64> = limit.as_words().iter().map(|_| generator.u64(..)).collect();
        let candidate = UBig::from_words(&words) >> (64 * words.len() - limit.bit_len());
        if candidate <= *limit {
            return candidate;
        }
    }
}

pub fn shuffle(text: Lent) -> Value {
    fn shuffled<T: Unit>(units: &[T]) -> Value {
        text::build(units.len(), |room| {
            room.copy_from_slice(units);
            with_generator(|generator| generator.shuffle(room));
            units.len()
        })
    }
    match Characters::of(&text) {
        Characters::Narrow(bytes) => shuffled(bytes),
        Characters::Wide(points) => shuffled(points),
    }
}
