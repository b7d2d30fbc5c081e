//! Clocks and sleep.

use core::ptr;
use core::time::Duration;

use windows_sys::Win32::Foundation::{FILETIME, SYSTEMTIME};
use windows_sys::Win32::System::Performance::{QueryPerformanceCounter, QueryPerformanceFrequency};
use windows_sys::Win32::System::SystemInformation::GetSystemTimePreciseAsFileTime;
use windows_sys::Win32::System::Threading::Sleep;
use windows_sys::Win32::System::Time::{FileTimeToSystemTime, SystemTimeToTzSpecificLocalTime};

use crate::sys::LocalTime;

/// `Sleep` takes 32 bits of milliseconds.
const LONGEST_NAP: Duration = Duration::from_secs(1 << 20);

pub fn monotonic_time() -> Duration {
    let (mut ticks, mut per_second) = (0, 1);
    // SAFETY: each call writes one integer.
    unsafe {
        QueryPerformanceCounter(&mut ticks);
        QueryPerformanceFrequency(&mut per_second);
    }
    Duration::new(
        (ticks / per_second) as u64,
        (ticks % per_second * 1_000_000_000 / per_second) as u32,
    )
}

/// `Sleep` may wake a little early, and a program may be timing it.
pub fn sleep(duration: Duration) {
    let end = monotonic_time().saturating_add(duration);
    while let Some(rest) = end.checked_sub(monotonic_time()) {
        // SAFETY: the call takes one integer.
        unsafe { Sleep(rest.min(LONGEST_NAP).as_millis() as u32 + 1) };
    }
}

pub fn local_time() -> LocalTime {
    let (mut now, mut universal, mut local) =
        (FILETIME::default(), SYSTEMTIME::default(), SYSTEMTIME::default());
    // SAFETY: each call writes one structure, and a null zone is the current one.
    unsafe {
        GetSystemTimePreciseAsFileTime(&mut now);
        FileTimeToSystemTime(&now, &mut universal);
        SystemTimeToTzSpecificLocalTime(ptr::null(), &universal, &mut local);
    }
    let microseconds = (u64::from(now.dwHighDateTime) << 32 | u64::from(now.dwLowDateTime)) / 10;
    LocalTime {
        year: local.wYear.into(),
        month: local.wMonth as u8,
        day: local.wDay as u8,
        hour: local.wHour as u8,
        minute: local.wMinute as u8,
        second: local.wSecond as u8,
        microsecond: (microseconds % 1_000_000) as u32,
    }
}
