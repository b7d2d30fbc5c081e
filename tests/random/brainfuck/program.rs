//! Generates whole programs from kube's fragments. Few random loops end, so each fragment is run
//! before it is kept.

use super::interpret::Machine;
use crate::choices::{self, Choices};
use crate::kube::fragments::{at, balanced, idiom, moves, row, wandering};

const STEPS_FOR_SECTION: usize = 60_000;
/// The cells on each side of the start that a section fills first and prints afterwards.
const WORKING_AREA: i64 = 8;
const LARGEST_LITERAL: u64 = 256;

/// Mostly small bytes, as loops count them down. It may run out.
pub fn input(choices: &Choices) -> Vec<u8> {
    let bytes = choices::bytes_from(choices.next().into());
    let choices = Choices::new(&bytes);
    let byte = |_| choices.pick(&[0, 0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 5, 6, 7, 10, 13, 25, 200, 255]);
    (0..choices.pick(&[20, 400, 400, 400])).map(byte).collect()
}

fn from_kube(code: &str) -> String {
    let translate = |run: &[u8]| match run[0] {
        b'0'..=b'9' => match str::from_utf8(run).unwrap().parse() {
            Ok(value @ ..=LARGEST_LITERAL) => format!("[-]{}", "+".repeat(value as usize)),
            _ => "[-]--".to_owned(),
        },
        b'(' => "[".to_owned(),
        b')' => "]".to_owned(),
        b'^' => ".".to_owned(),
        b'v' => ",>,>".to_owned(),
        other => char::from(other).to_string(),
    };
    code.as_bytes()
        .chunk_by(|first, second| first.is_ascii_digit() && second.is_ascii_digit())
        .map(translate)
        .collect()
}

fn after<'a>(start: &Machine<'a>, source: &str, steps: usize) -> Option<Machine<'a>> {
    let mut machine = start.clone();
    machine.run(source, steps).ok().map(|()| machine)
}

pub fn program(choices: &Choices, mut machine: Machine) -> String {
    let sections = choices.parts(4..=14, || {
        let source = section(choices, &machine);
        machine = after(&machine, &source, usize::MAX).unwrap();
        source
    });
    sections.concat()
}

fn section(choices: &Choices, start: &Machine) -> String {
    let setup = choices.part(|| setup(choices, start)).unwrap_or_default();
    let prepared = after(start, &setup, usize::MAX).unwrap();
    let (is_large, is_repeated) = (choices.one_in(70), choices.one_in(2));
    let (opening, closing) = match is_repeated {
        true => (
            from_kube(&format!("{}{}(-{}", moves(14), choices.between(2, 5), moves(-14))),
            format!("{}]", moves(14)),
        ),
        false => Default::default(),
    };
    let ends = |body: &str| {
        after(
            &prepared,
            &format!("{opening}{body}{closing}"),
            STEPS_FOR_SECTION * if is_large { 4 } else { 1 },
        )
    };

    let mut body = String::new();
    choices.parts(if is_large { 90..=120 } else { 2..=7 }, || {
        let fragment = match choices.below(10) {
            0..3 if !is_repeated => wandering(choices),
            3 if !is_repeated && !is_large => row(choices),
            4 | 5 => at(choices.between(-2, 3), &idiom(choices)),
            _ => at(choices.between(-3, 4), &balanced(choices, 2)),
        };
        let longer = format!("{body}{} ", from_kube(&fragment));
        if ends(&longer).is_some() {
            body = longer;
        }
    });
    let Some(end) = ends(&body) else { return String::new() };
    let report = choices.part(|| report(&end)).unwrap_or_default();
    format!("{setup}\n{opening}{body}{closing}\n{report}\n")
}

/// Without input, the start of a program is run by the compiler.
fn setup(choices: &Choices, start: &Machine) -> String {
    let ways: &[&str] = if choices.one_in(4) { &["", "+++", "+"] } else { &["", ",", ","] };
    let fill = |place| format!("{}{}>", start.clearing(place), choices.pick(ways));
    let filling: String = (-WORKING_AREA..WORKING_AREA).map(fill).collect();
    format!("{}{filling}{}", moves(-start.place - WORKING_AREA), moves(-WORKING_AREA))
}

/// Marks the pointer's place, then prints each cell and whether it is 0 in all its bits.
fn report(end: &Machine) -> String {
    let cells: String = (-WORKING_AREA..WORKING_AREA)
        .map(|place| format!(".[{}+.-]>", end.clearing(place)))
        .collect();
    format!("+{}{cells}", moves(-end.place - WORKING_AREA))
}
