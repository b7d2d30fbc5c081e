//! Generates short stretches of code, which may or may not end.

use crate::choices::Choices;

/// Loops that can be solved, each with the registers that must be 0 for it to do its job.
const IDIOMS: [(&str, &[i64]); 12] = [
    // Multiplication, squaring and a triangular sum.
    ("(->(->+>+<<)>>(-<<+>>)<<<)", &[3]),
    ("(->(->+++>+<<)>>(-<<+>>)>-<<<<)", &[3]),
    ("(->+(->+>+<<)>>(-<<+>>)<<<)", &[3]),
    ("(->>(->(->+>+<<)>>(-<<+>>)<<<<+>)<(->+<)<)", &[1, 5]),
    // Division.
    ("(->>>>+<<<->+<(>-)>(->>(-<<<+>>>)>+<<)<<<)", &[2, 3, 4]),
    ("(->>>>+<<<->+<(>-)>(->>(-<<<+>>>)>+<<)<<<)", &[2, 3]),
    ("(->-(>+>>)>(+(-<+>)>+>>)<<<<<)", &[2, 4, 5]),
    // Comparison, and subtraction that stops at 0.
    ("(->>+<(->-)>(->)<<<)", &[2, 3]),
    ("(->>+<(->-)>(->>+<)<<<)", &[2, 3]),
    ("(->>+<(->-)>(-<<0>>>)<<<)", &[2, 3]),
    // Parity, and a sequence like Fibonacci's.
    ("(->>1<(0>0<)>(-<+>)<<)", &[]),
    ("(->(->>+<<)>(-<+>>+<)>(-<+>)<<<)", &[3]),
];

pub fn moves(distance: i64) -> String {
    if distance < 0 { "<" } else { ">" }.repeat(distance.unsigned_abs() as usize)
}

fn additions(amount: i64) -> String {
    if amount < 0 { "-" } else { "+" }.repeat(amount.unsigned_abs() as usize)
}

/// The code at an offset, and the way back.
pub fn at(offset: i64, code: &str) -> String {
    format!("{}{code}{}", moves(offset), moves(-offset))
}

fn other_offset(choices: &Choices) -> i64 {
    choices.pick(&[1, -1, 2, -2, 3, -3, 1, 2, 4, 6])
}

/// Code that comes back to where it starts, unless it meets the left edge.
pub fn balanced(choices: &Choices, depth: usize) -> String {
    let inner = || {
        let part = || at(other_offset(choices), &balanced(choices, depth - 1));
        choices.parts(1..=3, part).concat()
    };
    match choices.below(if depth == 0 { 12 } else { 25 }) {
        0..3 => additions(choices.pick(&[1, 1, 2, 3, 5, -1, -2, 17])),
        3 => format!("{} ", choices.pick(&[0, 0, 1, 2, 3, 4, 7, 30])),
        4 if choices.one_in(3) => {
            choices.pick(&["256 ", "65536 ", "2147483647+", "2147483646 ", "0-", "255+"]).to_owned()
        }
        4 | 5 => "^".to_owned(),
        6 => choices.pick(&["(-)", "(0)", "(+)", "(^-)"]).to_owned(),
        7..11 => multiplication(choices),
        11 => {
            let (copy, spare) = (other_offset(choices), other_offset(choices));
            let restoring = at(spare, &format!("(-{})", at(-spare, "+")));
            format!("{}(-{}{}){restoring}", at(spare, "0"), at(copy, "+"), at(spare, "+"))
        }
        12..15 => format!("({}{})", inner(), choices.pick(&["0", "(-)"])),
        15..17 => format!("{}(-{})", choices.pick(&["", "+++", "+++++++"]), inner()),
        17 => format!("({}{})", inner(), choices.pick(&["-", "-", "--", "+"])),
        18 => ladder(choices, &inner()),
        19 => choices
            .parts(4..=6, || at(choices.between(-1, 1), &(additions(choices.between(-3, 3)) + "^")))
            .concat(),
        // A sum of the counter's values.
        20 => format!(
            "+++++(-(->+>+<<)>(-<+>){}<)",
            choices.pick(&["", ">+<", ">>++<<", ">>+(-<+>>+<)>(-<+>)<<<"])
        ),
        _ => idiom(choices),
    }
}

/// Branches on one cell, inside each other. A rung may differ from the others.
fn ladder(choices: &Choices, top: &str) -> String {
    let (rungs, target, step) = (
        choices.count(3..=9),
        other_offset(choices),
        choices.pick(&["-", "-", "-", "+", "---", "--"]),
    );
    let rung = |_| format!("({step}{}", at(target, if choices.one_in(12) { "++" } else { "+" }));
    format!("{}{top}0{}", (0..rungs).map(rung).collect::<String>(), ")".repeat(rungs))
}

/// Lays out a long row of records, and scans it both ways. Between the marks some cells are 0.
pub fn row(choices: &Choices) -> String {
    let (stride, length) = (choices.pick(&[1, 1, 2, 2, 3, 4, 5, 7, 9, 17]), choices.between(1, 70));
    let stride = if choices.one_in(4) { -stride } else { stride };
    let (forth, back, mark) =
        (moves(stride), moves(-stride), choices.pick(&["1", "1", "0-", "256 ", "3"]));
    let records = format!("{forth}{mark}").repeat(length as usize);
    format!("0{records}{forth}0{back}({back})+{forth}({forth})+{}", moves(-stride * length))
}

fn multiplication(choices: &Choices) -> String {
    let term = || at(other_offset(choices), &additions(choices.pick(&[1, 1, 1, 2, 3, -1, 10])));
    let terms = choices.parts(1..=3, term).concat();
    match choices.below(6) {
        0..3 => format!("(-{terms})"),
        3 => format!("({terms}-)"),
        // A count that another step divides: 3 * x, say, or -x.
        _ => {
            let (offset, step) = (other_offset(choices), choices.pick(&[3, 5, 2, -1, -3, 7, 4]));
            let scaling = format!("{}(-{})", at(offset, "0"), at(offset, &additions(step)));
            scaling + &at(offset, &format!("({}{terms})", additions(-step)))
        }
    }
}

pub fn idiom(choices: &Choices) -> String {
    let (idiom, zeros) = choices.pick(&IDIOMS);
    let mut code = idiom.to_owned();
    // A small change makes a loop that only looks solvable, or is solved differently.
    if choices.one_in(3) {
        let extra = at(choices.between(-2, 6), choices.pick(&["+", "-", "++", "0 ", "1 ", ""]));
        code.insert_str(choices.count(1..=code.len() - 1), &extra);
    }
    let cleared = zeros.iter().filter(|_| !choices.one_in(12));
    let mut setup: String = cleared.map(|&offset| at(offset, "0")).collect();
    setup += &additions(choices.pick(&[0, 0, 3, 9, 26]));
    setup += &at(1, choices.pick(&["", "+", "+", "+++", "3", "10"]));
    let code = setup + &code;
    match choices.below(6) {
        0 | 1 => code.replace('<', "L").replace('>', "<").replace('L', ">"),
        2 => code.replace('<', "<<").replace('>', ">>"),
        _ => code,
    }
}

/// Code that leaves the pointer at a place which depends on the tape.
pub fn wandering(choices: &Choices) -> String {
    let stride = moves(choices.pick(&[-1, -1, 1, 1, -2, 2, -3, 3, -5, 4, -70]));
    match choices.below(10) {
        0..4 => format!("({stride})"),
        4 => format!("({}{stride})", choices.pick(&["-", "^", "+", "0", "-^"])),
        5 | 6 => format!("({}{stride})", balanced(choices, 1)),
        7 => format!("(({stride}){})", moves(choices.between(-2, 2))),
        8 => format!("({stride}0)"),
        _ => format!("v{}", moves(-choices.between(0, 6))),
    }
}
