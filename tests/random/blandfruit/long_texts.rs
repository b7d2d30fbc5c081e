//! Spells the plans of `long_texts` in Blandfruit, which can only copy, join and compare.

use super::operations::{assign, show};
use super::program::Scope;
use crate::long_texts::{self, Edit, NAMES, Piece, Round};

impl Scope<'_> {
    pub fn long_texts(self) -> String {
        long_texts::rounds(self.choices).iter().map(|round| self.round(round)).collect()
    }

    fn round(self, Round { seeds, passes, edits }: &Round) -> String {
        let seed = |(name, seed): (&&str, &Option<String>)| match seed {
            Some(text) => assign(name, text),
            None => self.read_line(name, "long"),
        };
        let seeds: String = NAMES.iter().zip(seeds).map(seed).collect();
        let edits: String = edits.iter().map(|edit| self.edit(edit) + "\n").collect();
        let [top, end] = [(); 2].map(|()| self.label());
        let (start, shown) = (assign("passes", &passes.to_string()), NAMES.map(show).concat());
        format!(
            "{seeds}{start}\n[{top}]{edits}#passes.-passes.`passes.\
             *\"0.xpasses.{{{end}}}.{{{top}}}.[{end}]{shown}\n"
        )
    }

    fn edit(self, edit: &Edit) -> String {
        let insert = |piece: &Piece| match piece {
            Piece::Text(text) => format!("\"{text}."),
            Piece::Integer(integer) => format!("\"{integer}."),
            Piece::Variable(name) => format!("^{name}."),
        };
        match edit {
            Edit::Append { to, from, piece } if to == from => format!("*{}v{to}.", insert(piece)),
            Edit::Append { to, from, piece } => format!("*^{from}.{}_{to}.v{to}.", insert(piece)),
            Edit::Prepend { to, from, piece } => format!("*{}^{from}._{to}.v{to}.", insert(piece)),
            Edit::Copy { to, from }
            | Edit::Slice { to, from, .. }
            | Edit::Rework { to, from, .. } => {
                format!("*^{from}._{to}.v{to}.")
            }
            Edit::Compare(left, right) => {
                let [equal, unequal] = [(); 2].map(|()| self.label());
                format!("*^{left}.x{right}.{{{equal}}}.{{{unequal}}}.[{equal}]*\"=.>[{unequal}]")
            }
            Edit::Forget(name) => format!("_{name}."),
        }
    }
}
