//! Clocks and sleep.

use core::cell::OnceCell;
use core::time::Duration;

use rustix::thread::{NanosleepRelativeResult, nanosleep};
use rustix::time::{ClockId, Timespec, clock_gettime};
use tz::{TimeZone, UtcDateTime};

use super::zone;
use crate::one_thread::OneThread;
use crate::sys::LocalTime;

pub fn monotonic_time() -> Duration {
    clock_gettime(ClockId::Monotonic).try_into().unwrap_or_default()
}

pub fn sleep(duration: Duration) {
    let mut rest =
        Timespec { tv_sec: duration.as_secs() as i64, tv_nsec: duration.subsec_nanos().into() };
    while let NanosleepRelativeResult::Interrupted(left) = nanosleep(&rest) {
        rest = left;
    }
}

pub fn local_time() -> LocalTime {
    static ZONE: OneThread<OnceCell<TimeZone>> = OneThread(OnceCell::new());
    let zone = ZONE.get_or_init(|| zone::current().unwrap_or_else(TimeZone::utc));
    let now = clock_gettime(ClockId::Realtime);
    let seconds = now.tv_sec + zone::offset(zone, now.tv_sec);
    let Ok(time) = UtcDateTime::from_timespec(seconds, now.tv_nsec as u32) else {
        return LocalTime::default();
    };
    LocalTime {
        year: time.year(),
        month: time.month(),
        day: time.month_day(),
        hour: time.hour(),
        minute: time.minute(),
        second: time.second(),
        microsecond: time.nanoseconds() / 1000,
    }
}
