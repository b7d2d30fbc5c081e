//! Clocks, sleep and the time zone.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::cell::OnceCell;
use core::error::Error;
use core::time::Duration;

use rustix::fs::{self, Mode, OFlags};
use rustix::thread::{NanosleepRelativeResult, nanosleep};
use rustix::time::{ClockId, Timespec, clock_gettime};
use tz::{DateTime, TimeZone, TimeZoneSettings};

use crate::one_thread::OneThread;
use crate::sys::LocalTime;

const LARGEST_ZONE_FILE: usize = 1 << 20;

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
    let zone = ZONE.get_or_init(|| time_zone().unwrap_or_else(TimeZone::utc));
    let now = clock_gettime(ClockId::Realtime);
    let Ok(time) = DateTime::from_timespec(now.tv_sec, now.tv_nsec as u32, zone.as_ref()) else {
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

fn time_zone() -> Option<TimeZone> {
    let settings = TimeZoneSettings::new(TimeZoneSettings::DEFAULT_DIRECTORIES, read_zone_file);
    match super::environment_variable(c"TZ") {
        Some(name) => settings.parse_posix_tz(core::str::from_utf8(&name).ok()?).ok(),
        None => settings.parse_local().ok(),
    }
}

fn read_zone_file(path: &str) -> Result<Vec<u8>, Box<dyn Error + Send + Sync>> {
    let file = fs::open(path, OFlags::RDONLY | OFlags::NONBLOCK, Mode::empty())
        .map_err(|_| "cannot open")?;
    let (mut content, mut piece) = (Vec::new(), [0; 4096]);
    while content.len() < LARGEST_ZONE_FILE
        && let count @ 1.. = rustix::io::read(&file, &mut piece).map_err(|_| "cannot read")?
    {
        content.extend_from_slice(&piece[..count]);
    }
    Ok(content)
}
