//! Plans for programs that change a few long texts in ways that make them share their characters,
//! outgrow their rooms and shrink again. Each language spells a plan in its own way.

use crate::choices::Choices;
use crate::samples;

pub const NAMES: [&str; 4] = ["ta", "tb", "tc", "td"];

/// Lengths at which a text, at one byte a character or at four, changes how it is held: the word,
/// a slice's quick copy, the node, a view, a plain concatenation, and a room that must be used.
const BORDERS: [i64; 12] = [8, 16, 46, 64, 184, 184, 256, 256, 256, 1024, 1024, 4096];

pub type Name = &'static str;

pub enum Piece {
    Text(String),
    Integer(i128),
    Variable(Name),
}

pub enum Edit {
    Copy {
        to: Name,
        from: Name,
    },
    Append {
        to: Name,
        from: Name,
        piece: Piece,
    },
    Prepend {
        to: Name,
        from: Name,
        piece: Piece,
    },
    /// No end is the text's own.
    Slice {
        to: Name,
        from: Name,
        start: i64,
        end: Option<i64>,
    },
    /// What only some languages can do to a whole text or within it. The number picks which.
    Rework {
        to: Name,
        from: Name,
        variety: usize,
    },
    Compare(Name, Name),
    Forget(Name),
}

/// Starts from fresh texts, makes the edits `passes` times, and shows the texts.
pub struct Round {
    /// For each of `NAMES`: a constant, or else it is read.
    pub seeds: [Option<String>; 4],
    pub passes: i64,
    pub edits: Vec<Edit>,
}

pub fn rounds(choices: &Choices) -> Vec<Round> {
    choices.parts(2..=8, || {
        let passes = choices.pick(&[1, 2, 3, 5, 12, 40, 150]);
        let seeds = NAMES.map(|_| choices.one_in(5).then(|| text(choices)));
        let mut doublings = if passes <= 2 { 1 } else { 0 };
        let edits = (0..choices.count(2..=9))
            .filter_map(|_| choices.part(|| edit(choices, passes, &mut doublings)));
        Round { seeds, passes, edits: edits.collect() }
    })
}

fn length(choices: &Choices) -> i64 {
    choices.pick(&BORDERS) * choices.pick(&[1, 1, 1, 1, 1, 2]) + choices.between(-3, 3)
}

/// It has no character that any language would take for the end of a constant.
pub fn text(choices: &Choices) -> String {
    let alphabet =
        choices.pick(&["abcXYZ 019", "abcXYZ 019", "ab", "aéÉb", "abΩλЖя語", "aaaaaaaλ"]);
    let alphabet: Vec<_> = alphabet.chars().collect();
    let mut random = fastrand::Rng::with_seed(choices.next().into());
    (0..length(choices)).map(|_| alphabet[random.usize(..alphabet.len())]).collect()
}

fn edit(choices: &Choices, passes: i64, doublings: &mut usize) -> Edit {
    // The first is picked most, so that the edits build on each other.
    let name =
        || choices.pick(&[NAMES[0], NAMES[0], NAMES[0], NAMES[1], NAMES[1], NAMES[2], NAMES[3]]);
    let to = name();
    let from = if choices.one_in(2) { to } else { name() };
    let mut piece = || match choices.below(9) {
        0 | 1 if *doublings > 0 => {
            *doublings -= 1;
            Piece::Variable(name())
        }
        2 => Piece::Integer(samples::digit_border(choices)),
        3 => Piece::Text(samples::text(choices)),
        _ => {
            Piece::Text(choices.pick(&["p", "q", "é", "λ", "rs", "tuvwxyz", "12345678"]).to_owned())
        }
    };
    let amount = || match choices.below(3) {
        0 if passes < 12 => length(choices),
        _ => choices.pick(&[1, 1, 2, 3, 7, 8, 30]),
    };
    match choices.below(20) {
        0 | 1 => Edit::Copy { to, from: name() },
        2..6 => Edit::Append { to, from, piece: piece() },
        6..9 => Edit::Prepend { to, from, piece: piece() },
        9..12 => Edit::Slice { to, from, start: amount(), end: None },
        12 | 13 => Edit::Slice { to, from, start: 0, end: Some(-amount()) },
        14 => Edit::Slice { to, from, start: -length(choices), end: None },
        15 => {
            let start = amount();
            Edit::Slice { to, from, start, end: Some(start + length(choices)) }
        }
        16 | 17 => Edit::Rework { to, from, variety: choices.below(60) },
        18 => Edit::Compare(to, name()),
        _ => Edit::Forget(to),
    }
}
