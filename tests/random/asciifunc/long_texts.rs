//! Spells the plans of `long_texts` in AsciiFunc.

use super::listing::{Line, command};
use super::program::Scope;
use crate::long_texts::{self, Edit, NAMES, Piece, Round};

impl Scope<'_> {
    pub fn long_texts(self) -> Vec<Line> {
        let names = NAMES.into_iter().chain(["long", "front"]);
        let mut lines: Vec<_> = names.map(|name| command!('$', name, "str")).collect();
        lines.extend([command!('$', "order", "num"), command!('$', "passes", "num")]);
        for round in long_texts::rounds(self.choices) {
            lines.extend(self.round(&round));
        }
        lines
    }

    fn round(self, Round { seeds, passes, edits }: &Round) -> Vec<Line> {
        let mut lines = Vec::new();
        for (name, seed) in NAMES.iter().zip(seeds) {
            lines.extend(match seed {
                Some(text) => vec![command!(':', name, format!("\"{text}\""))],
                None => vec![command!('>', "str", "long"), command!(':', name, "long")],
            });
        }
        let top = self.label();
        lines.extend([command!('=', "passes", passes), Line::Label(top)]);
        lines.extend(edits.iter().flat_map(edit));
        lines.extend([command!('+', "passes", -1), self.jump_if("passes", top)]);
        lines.extend(NAMES.map(|name| command!('<', name)));
        lines
    }
}

fn append(target: &str, piece: &Piece) -> Line {
    match piece {
        Piece::Text(text) => command!('&', target, format!("\"{text}\"")),
        Piece::Integer(integer) => command!('&', target, integer),
        Piece::Variable(name) => command!('&', target, name),
    }
}

fn edit(edit: &Edit) -> Vec<Line> {
    match edit {
        Edit::Copy { to, from } => vec![command!(':', to, from)],
        Edit::Append { to, from, piece } => vec![command!(':', to, from), append(to, piece)],
        Edit::Prepend { to, from, piece } => vec![
            command!(':', "front", "\"\""),
            append("front", piece),
            command!('&', "front", from),
            command!(':', to, "front"),
        ],
        Edit::Slice { to, from, start, end } => {
            let end = end.map_or("Infinity".to_owned(), |end| end.to_string());
            vec![command!(':', to, from), command!('@', to, start, end)]
        }
        Edit::Rework { to, from, variety } => {
            let change = if variety % 2 == 0 { command!('!', to) } else { command!('.', to) };
            vec![command!(':', to, from), change]
        }
        Edit::Compare(left, right) => {
            vec![command!('%', left, right, "order"), command!('<', "order")]
        }
        Edit::Forget(name) => vec![command!(':', name, "\"\"")],
    }
}
