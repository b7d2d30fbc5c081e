//! Tries one language's programs, seed by seed, and reports.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use crate::case::Generator;
use crate::choices::bytes_from;
use crate::shrink::{Shrinker, Specimen};
use crate::trial::Trial;

/// The programs take milliseconds, so this only turns a hang into a failure.
pub const PATIENCE: Duration = Duration::from_secs(30);
const PATIENCE_WHILE_SHRINKING: Duration = Duration::from_secs(2);

pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name)
        .map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

pub fn run(language: &str, generator: Generator, default_count: u64) {
    let (first, count) =
        (setting("ESOC_RANDOM_SEED", 0), setting("ESOC_RANDOM_COUNT", default_count));
    let (mut seed, mut passed, mut discarded, mut errors) = (first, 0, 0, 0);
    let start = Instant::now();
    while passed < count {
        if let Some(specimen) = Specimen::new(generator, bytes_from(seed)) {
            errors += u64::from(specimen.case.expected.error.is_some());
            check(language, generator, seed, specimen);
            passed += 1;
        } else {
            discarded += 1;
            assert!(discarded < passed + 50, "most {language} programs are over budget");
        }
        seed = seed.wrapping_add(1);
    }
    let summary = format!(
        "{language}: {passed} programs run, {discarded} discarded, {errors} ended in an error \
         (seeds {first}..{seed}, {:.0?})\n",
        start.elapsed()
    );
    // The test harness would hide what `eprintln!` writes.
    io::stderr().write_all(summary.as_bytes()).unwrap();
}

fn check(language: &str, generator: Generator, seed: u64, specimen: Specimen) {
    for (level, uses_run) in [("-O0", seed % 16 == 1), ("-O2", seed.is_multiple_of(3))] {
        let trial = Trial { level, uses_run, patience: PATIENCE };
        let Err(failure) = trial.check(&specimen.case) else { continue };
        let trial = Trial { patience: PATIENCE_WHILE_SHRINKING, ..trial };
        let mut shrinker = Shrinker { generator, trial, smallest: specimen, failure };
        shrinker.shrink(Duration::from_secs(setting("ESOC_RANDOM_SHRINK", 60)));
        panic!(
            "`{trial}` disagrees with the interpreter on seed {seed}\n{}\n--- result\n{}\n\
             to repeat: ESOC_RANDOM_SEED={seed} ESOC_RANDOM_COUNT=1 \
             cargo test --release --test random {language}",
            shrinker.smallest.case, shrinker.failure.detail
        );
    }
}
