//! The ways in which a program ends itself.

use dashu_int::Sign;

use super::{big, output};
use crate::abi::Site;
use crate::fault::Fault;
use crate::sys;
use crate::value::Lent;

pub fn finish(status: u8) -> ! {
    output::flush();
    sys::exit(status)
}

/// An integer is the status, modulo 256. Any other value is reported, with status 1.
pub fn exit(status: Lent) -> ! {
    if status.is_integer() {
        let status = big::of(&status);
        let (sign, words) = status.as_sign_words();
        let low = words.first().map_or(0, |&word| word as u8);
        finish(if sign == Sign::Negative { low.wrapping_neg() } else { low });
    }
    output::report(status);
    output::report_bytes(b"\n");
    sys::exit(1)
}

pub fn fail(message: Lent, site: Site) -> ! {
    Fault::at(site).text(&message).end()
}

/// As `fail`, with a value after the message.
pub fn fail_quoting(message: Lent, value: Lent, site: Site) -> ! {
    Fault::at(site).text(&message).quote(&value).end()
}

/// As `fail`, at a place outside the main file.
pub fn fail_in(file: Lent, message: Lent, site: Site) -> ! {
    Fault::in_file(&file, site).text(&message).end()
}
