//! Random programs, on which a plain interpreter, `-O0` and `-O2` must agree.
//!
//! | variable | meaning |
//! |---|---|
//! | `ESOC_RANDOM_COUNT` | how many programs to run in each language |
//! | `ESOC_RANDOM_SEED` | the first program's seed; the others follow in order |
//! | `ESOC_RANDOM_SHRINK` | the most seconds to spend on shrinking a failure |
//! | `ESOC_RANDOM_COMPILER` | another `esoc` to test |

#![cfg(target_os = "linux")]

mod asciifunc;
mod blandfruit;
mod brainfuck;
mod campaign;
mod case;
mod choices;
mod ether;
mod input;
mod kube;
mod long_texts;
mod numerals;
mod process;
mod rewrites;
mod samples;
mod shrink;
mod trial;

#[test]
fn ether() {
    campaign::run("ether", ether::case, 400);
}

#[test]
fn asciifunc() {
    campaign::run("asciifunc", asciifunc::case, 400);
}

#[test]
fn blandfruit() {
    campaign::run("blandfruit", blandfruit::case, 400);
}

#[test]
fn kube() {
    campaign::run("kube", kube::case, 300);
}

#[test]
fn brainfuck_8() {
    campaign::run("brainfuck_8", brainfuck::case::<8>, 150);
}

#[test]
fn brainfuck_16() {
    campaign::run("brainfuck_16", brainfuck::case::<16>, 150);
}

#[test]
fn brainfuck_32() {
    campaign::run("brainfuck_32", brainfuck::case::<32>, 150);
}
