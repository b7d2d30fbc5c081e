//! `datetime()` gives what `date` gives.

use crate::platform::tool;
use crate::process::built;
use crate::support::run;

/// A zone file with one change, in 2001, to nine hours ahead, and no rule after it.
fn zone_file(leap_seconds: u8) -> Vec<u8> {
    let counts = [0, 0, leap_seconds.into(), 1, 2, 8].map(u32::to_be_bytes);
    let mut file =
        [b"TZif", &[0; 16][..], counts.as_flattened(), &1_000_000_000_u32.to_be_bytes(), &[1]]
            .concat();
    for (offset, name) in [(0_u32, 0), (9 * 3600, 4)] {
        file.extend(offset.to_be_bytes().into_iter().chain([0, name]));
    }
    file.extend(b"OLD\0NEW\0");
    for count in 1..=u32::from(leap_seconds) {
        file.extend([count * 31_536_000, count].map(u32::to_be_bytes).as_flattened());
    }
    file
}

#[test]
fn each_form_of_zone_gives_what_date_gives() {
    let sandbox = built("a.etr", "println(slice(datetime(), 0, 19, 1))", "-O2");
    sandbox.write("zones/Ended", zone_file(0));
    sandbox.write("zones/right/Ended", zone_file(27));
    let (folder, file) = (sandbox.path("zones"), sandbox.path("zones/Ended"));
    let rules = [
        "",
        "JST-9",
        ":JST-9",
        "NZST-12NZDT",
        "AAA3BBB,M10.1.0,M4.1.0/26",
        "<-02>2<-01>,M3.5.0/-1,M10.5.0/0",
    ];
    for zone in rules.into_iter().chain([
        "Ended",
        ":Ended",
        "right/Ended",
        "No/Such",
        file.to_str().unwrap(),
    ]) {
        let time = |program: &str, arguments: &[&str]| {
            let mut command = tool(&sandbox, program);
            run(command.args(arguments).env("TZ", zone).env("TZDIR", &folder), b"")
                .succeeds()
                .text()
        };
        let times = [time("date", &["+%F %T"]), time("./program", &[]), time("date", &["+%F %T"])];
        assert!(times.is_sorted(), "{zone}: {times:?}");
    }
}
