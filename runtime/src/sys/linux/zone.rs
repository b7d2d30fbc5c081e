//! The time zone, as the GNU C library finds and reads it.

use alloc::vec::Vec;

use rustix::fs::{self, Mode, OFlags};
use tz::TimeZone;

use super::environment_variable;

const FOLDERS: [&[u8]; 3] = [b"/usr/share/zoneinfo", b"/share/zoneinfo", b"/etc/zoneinfo"];
const LARGEST_FILE: usize = 1 << 20;
/// For a rule that names a summer time, and does not say when that is.
const DEFAULT_CHANGES: &[u8] = b",M3.2.0,M11.1.0";

/// Nothing stands for UTC.
pub fn current() -> Option<TimeZone> {
    let Some(setting) = environment_variable(c"TZ") else { return from_file(b"/etc/localtime") };
    let name = setting.strip_prefix(b":").unwrap_or(&setting);
    let in_folder = |folder: &[u8]| from_file(&[folder, b"/", name].concat());
    let file = match environment_variable(c"TZDIR").filter(|folder| !folder.is_empty()) {
        _ if name.starts_with(b"/") => from_file(name),
        Some(folder) => in_folder(&folder),
        None => FOLDERS.into_iter().find_map(in_folder),
    };
    file.or_else(|| from_rule(name)).or_else(|| from_rule(&[name, DEFAULT_CHANGES].concat()))
}

/// What to add to the system's clock, in seconds.
pub fn offset(zone: &TimeZone, now: i64) -> i64 {
    let zone = zone.as_ref();
    // Under a zone that lists leap seconds, the clock is taken to count them.
    let last_leap = zone.leap_seconds().iter().rfind(|leap| leap.unix_leap_time() <= now);
    let leaps = last_leap.map_or(0, |leap| leap.correction().into());
    // With no rule after it, the last change holds.
    let last = || zone.local_time_types().get(zone.transitions().last()?.local_time_type_index());
    let in_force = zone.find_local_time_type(now - leaps).ok().or_else(last);
    in_force.map_or(0, |kind| i64::from(kind.ut_offset())) - leaps
}

fn from_file(path: &[u8]) -> Option<TimeZone> {
    let file = fs::open(path, OFlags::RDONLY | OFlags::NONBLOCK, Mode::empty()).ok()?;
    let (mut content, mut piece) = (Vec::new(), [0; 4096]);
    while content.len() < LARGEST_FILE
        && let count @ 1.. = rustix::io::read(&file, &mut piece).ok()?
    {
        content.extend_from_slice(&piece[..count]);
    }
    TimeZone::from_tz_data(&content).ok()
}

/// The crate takes the whole syntax of a rule, such as a change at hour 26, only at the end of a
/// zone file. So this wraps it in the smallest: two headers, each with UTC as its one type.
fn from_rule(rule: &[u8]) -> Option<TimeZone> {
    let counts = [0_u32, 0, 0, 0, 1, 4].map(u32::to_be_bytes);
    let block = [b"TZif3", &[0; 15][..], counts.as_flattened(), &[0; 6], b"UTC\0"].concat();
    TimeZone::from_tz_data(&[&block[..], &block, b"\n", rule, b"\n"].concat()).ok()
}
