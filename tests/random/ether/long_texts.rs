//! Spells the plans of `long_texts` in Ether.

use super::expressions::COMPARISONS;
use super::statements::block;
use crate::choices::Choices;
use crate::long_texts::{self, Edit, NAMES, Piece, Round};

pub fn program(choices: &Choices) -> String {
    long_texts::rounds(choices).iter().map(round).collect()
}

fn round(Round { seeds, passes, edits }: &Round) -> String {
    let mut source = String::new();
    for (name, seed) in NAMES.iter().zip(seeds) {
        let value = seed.as_ref().map_or("string(input(\"long\"))".to_owned(), quoted);
        source += &format!("let: {name} = {value}\n");
    }
    source += &block(&format!("fornumb({passes})"), &edits.iter().map(edit).collect::<String>());
    source + &NAMES.map(|name| format!("println({name})\n")).concat()
}

fn quoted(text: &String) -> String {
    format!("\"{text}\"")
}

fn piece(piece: &Piece) -> String {
    match piece {
        Piece::Text(text) => quoted(text),
        Piece::Integer(integer) => integer.to_string(),
        Piece::Variable(name) => (*name).to_owned(),
    }
}

fn edit(edit: &Edit) -> String {
    match edit {
        Edit::Copy { to, from } => format!("{to} = {from}\n"),
        Edit::Append { to, from, piece: more } => format!("{to} = join({from}, {})\n", piece(more)),
        Edit::Prepend { to, from, piece: more } => {
            format!("{to} = join({}, {from})\n", piece(more))
        }
        Edit::Slice { to, from, start, end } => {
            let end = end.map_or(format!("len({from})"), |end| end.to_string());
            format!("{to} = slice({from}, {start}, {end}, 1)\n")
        }
        Edit::Rework { to, from, variety } => format!("{to} = {}\n", reworked(from, *variety)),
        Edit::Compare(left, right) => {
            COMPARISONS.map(|test| format!("printnl({test}({left}, {right}))\n")).concat()
        }
        Edit::Forget(name) => format!("{name} = \"\"\n"),
    }
}

fn reworked(text: &str, variety: usize) -> String {
    let (kind, detail) = (variety % 10, variety / 10);
    let new = ["X", "X", "", "λ", "pq", ""][detail];
    match kind {
        0 | 1 => format!("rpchar({text}, 0, \"{new}\")"),
        2..5 => format!("rpchar({text}, divi(multi(len({text}), {}), 4), \"{new}\")", kind - 1),
        5 => format!("rpchar(join({text}, \"z\"), -1, \"{new}\")"),
        6 => format!("slice({text}, -1, subtr(-1, len({text})), {})", [-1, -1, -2][detail % 3]),
        7 => format!("join(slice({text}, 0, 99, 1), slice({text}, {}, 99999, 1))", 97 + detail),
        _ => {
            let unwanted = ["a", "ab", "aa", "λ", "aλ", "é"][detail];
            format!("remove.substring({text}, \"{unwanted}\")")
        }
    }
}
