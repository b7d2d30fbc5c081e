//! Generates whole programs. Few random loops end, so each fragment is run before it is kept.

use super::fragments::{at, balanced, idiom, moves, row, wandering};
use super::interpret::Machine;
use crate::choices::{self, Choices};

const STEPS_FOR_SECTION: usize = 60_000;
/// The registers that a section clears first and prints afterwards.
const WORKING_AREA: i64 = 18;

/// Mostly small bytes, as loops count them down.
pub fn input_lines(choices: &Choices) -> Vec<Vec<u8>> {
    let bytes = choices::bytes_from(choices.next().into());
    let choices = Choices::new(&bytes);
    let byte = |_| choices.pick(&[0, 0, 1, 1, 2, 2, 3, 3, 4, 5, 6, 7, 9, 12, 25, 200]);
    let line = |_| (0..choices.pick(&[0, 1, 2, 3, 5, 6, 8, 10, 12, 14])).map(byte).collect();
    (0..choices.pick(&[10, 200, 200, 200])).map(line).collect()
}

pub fn program(choices: &Choices, lines: &[Vec<u8>]) -> String {
    let mut machine = Machine::new(lines);
    let sections = choices.parts(4..=14, || {
        let source = section(choices, &machine);
        machine = after(&machine, &source, usize::MAX).unwrap();
        source
    });
    sections.concat()
}

fn after<'a>(start: &Machine<'a>, source: &str, steps: usize) -> Option<Machine<'a>> {
    let mut machine = start.clone();
    machine.run(source, steps).ok().map(|()| machine)
}

fn section(choices: &Choices, start: &Machine) -> String {
    let setup = choices.part(|| setup(choices, start)).unwrap_or_default();
    let prepared = after(start, &setup, usize::MAX).unwrap();
    let is_large = choices.one_in(70);
    let (opening, closing, may_wander) = frame(choices, &prepared, is_large);
    let steps = STEPS_FOR_SECTION * if is_large { 4 } else { 1 };
    let ends = |body: &str| after(&prepared, &format!("{opening}{body}{closing}"), steps);

    let mut body = String::new();
    choices.parts(if is_large { 90..=120 } else { 2..=7 }, || {
        let fragment = match choices.below(10) {
            0..3 if may_wander => wandering(choices),
            3 if may_wander => moves(choices.between(-4, 4)),
            6 if may_wander => scan_past_edge(choices),
            7 if may_wander && !is_large => row(choices),
            4 | 5 => at(choices.between(-2, 3), &idiom(choices)),
            _ => at(choices.between(-3, 4), &balanced(choices, 2)),
        };
        let longer = format!("{body}{fragment} ");
        if ends(&longer).is_some() {
            body = longer;
        }
    });
    let Some(end) = ends(&body) else { return String::new() };
    let report = choices.part(|| report(&end)).unwrap_or_default();
    format!("{setup}\n{opening}{body}{closing}\n{report}\n")
}

/// A leftward scan that finds no 0 until the edge stops it on register 0.
fn scan_past_edge(choices: &Choices) -> String {
    format!(
        "{}0{}({})+",
        moves(-60),
        ">1".repeat(choices.count(1..=9)),
        moves(-choices.between(2, 4))
    )
}

/// Fills the first registers, and leaves the pointer at a place that the compiler cannot know.
fn setup(choices: &Choices, start: &Machine) -> String {
    let clearing = "0>".repeat(WORKING_AREA as usize) + &moves(-WORKING_AREA);
    let filling =
        format!("{}{clearing}{}v", moves(-(start.pointer as i64)), moves(choices.between(0, 2)));
    let pointer = after(start, &filling, usize::MAX).unwrap().pointer as i64;
    let place = choices.pick(&[0, 1, 2, 3, 4, 6, 7, 8]);
    match choices.below(3) {
        // Here it does know how far the left edge is, at the least.
        0 => filling + &moves(-pointer - 1) + &moves(place),
        _ => filling + &moves(place - pointer),
    }
}

/// What goes before and after a section's body, and whether the body may lose its place.
fn frame(choices: &Choices, start: &Machine, must_loop: bool) -> (String, String, bool) {
    let (passes, place) = (choices.between(2, 5), start.pointer as i64);
    let distance = choices.pick(&[9, 14]);
    let home = moves(-60);
    match choices.below(if must_loop { 3 } else { 5 }) {
        0 | 1 => {
            let opening = format!("{}{passes}(-{}", moves(distance), moves(-distance));
            (opening, format!("{}){}", moves(distance), moves(-distance)), false)
        }
        // Each pass finds the counter again by way of the left edge.
        2 => {
            let counter = format!("{home}{}", moves(2 * WORKING_AREA));
            let entry = choices.pick(&["", "v", "v<<<"]);
            let opening = format!("{counter}{passes}(-{home}{}{entry}", moves(place));
            (opening, format!("+^{counter})"), true)
        }
        _ => (String::new(), String::new(), true),
    }
}

/// Marks the pointer's place, then prints each register and whether it is 0 in all its bits.
fn report(end: &Machine) -> String {
    format!("+{}{}", moves(-(end.pointer as i64)), "^(1^0)>".repeat(WORKING_AREA as usize))
}
