#![no_main]

use esoc_runtime::formula::{self, Placed, Term};

/// The evaluator relies on this.
fn is_postfix(terms: &[Placed<'_>]) -> bool {
    let depth = terms.iter().try_fold(0_usize, |depth, (term, _)| match term {
        Term::Digits(_) | Term::Variable(_) => Some(depth + 1),
        Term::Negate => (depth >= 1).then_some(depth),
        Term::Apply(_) => (depth >= 2).then(|| depth - 1),
    });
    depth == Some(1)
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    for parsed in [formula::parse(text), formula::parse_bare(text).map(|(terms, _)| terms)] {
        match parsed {
            Ok(terms) => assert!(is_postfix(&terms)),
            Err(malformed) => assert!(text.is_char_boundary(malformed.offset)),
        }
    }
});
