//! Sleeping, the timer and the date.

use alloc::format;
use core::cell::Cell;
use core::time::Duration;

use super::{integer, output, text};
use crate::abi::Site;
use crate::fault::Fault;
use crate::one_thread::OneThread;
use crate::sys;
use crate::value::{Lent, Value};

#[derive(Clone, Copy)]
enum Timer {
    Running { since: Duration },
    Stopped { elapsed: Duration },
}

static TIMER: OneThread<Cell<Timer>> =
    OneThread(Cell::new(Timer::Stopped { elapsed: Duration::ZERO }));

pub fn sleep_seconds(amount: Lent, site: Site) {
    sleep(&amount, Duration::from_secs, site);
}

pub fn sleep_milliseconds(amount: Lent, site: Site) {
    sleep(&amount, Duration::from_millis, site);
}

fn sleep(amount: &Value, unit: fn(u64) -> Duration, site: Site) {
    let Ok(count) = u64::try_from(integer::saturate(amount)) else {
        Fault::at(site).say("cannot sleep for a negative time: ").quote(amount).end();
    };
    if count > 0 {
        output::flush();
        sys::sleep(unit(count));
    }
}

pub fn start_timer() {
    if let Timer::Stopped { .. } = TIMER.get() {
        restart_timer();
    }
}

pub fn restart_timer() {
    TIMER.set(Timer::Running { since: sys::monotonic_time() });
}

pub fn stop_timer() {
    TIMER.set(Timer::Stopped { elapsed: elapsed() });
}

fn elapsed() -> Duration {
    match TIMER.get() {
        Timer::Running { since } => sys::monotonic_time().saturating_sub(since),
        Timer::Stopped { elapsed } => elapsed,
    }
}

/// Seconds in plain decimal, with at least one digit after the point.
pub fn read_timer() -> Value {
    let elapsed = elapsed();
    let full = format!("{}.{:09}", elapsed.as_secs(), elapsed.subsec_nanos());
    let length = full.trim_end_matches('0').len().max(full.len() - 8);
    text::from_latin1(&full.as_bytes()[..length])
}

pub fn date_and_time() -> Value {
    let sys::LocalTime { year, month, day, hour, minute, second, microsecond } = sys::local_time();
    let spelt =
        format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{microsecond:06}");
    text::from_latin1(spelt.as_bytes())
}
