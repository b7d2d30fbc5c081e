//! Lays out an Ether program: indentation, and the spaces within a line. Line breaks stay.

use super::lex::{self, Kind};
use crate::lang::layout;
use crate::source::{SourceFile, Span};

pub fn format(file: &SourceFile) -> String {
    let (lexed, _) = lex::lex(file);
    let code = lexed.tokens.iter().filter(|token| token.kind != Kind::End).map(|token| token.span);
    let mut pieces: Vec<_> = code.chain(lexed.comments.iter().copied()).collect();
    pieces.sort_unstable();

    let mut writer = Writer {
        file,
        text: file.text[..file.code_start()].to_owned(),
        open: Vec::new(),
        level: 0,
        formula_depth: None,
        previous: "",
        last_code: "",
    };
    let mut end = file.code_start();
    for (index, &piece) in pieces.iter().enumerate() {
        writer.separate(&file.text[end..file.offset(piece.start)], piece);
        let mut later = pieces[index + 1..].iter().map(|&later| file.slice(later));
        writer.write(file.slice(piece), || later.find(|text| !is_comment(text)));
        end = file.offset(piece.end);
    }
    if !pieces.is_empty() {
        writer.text.push('\n');
    }
    writer.text
}

fn is_comment(text: &str) -> bool {
    text.starts_with('#')
}

struct Writer<'a> {
    file: &'a SourceFile,
    text: String,
    /// For each open bracket, the level of the line that opened it.
    open: Vec<usize>,
    /// That of the line which is being written.
    level: usize,
    /// In a bare formula, how many brackets are open outside it.
    formula_depth: Option<usize>,
    previous: &'a str,
    /// The last token, where `previous` may be a comment.
    last_code: &'a str,
}

impl<'a> Writer<'a> {
    /// Writes what takes the place of the gap before a token or a comment.
    fn separate(&mut self, gap: &str, piece: Span) {
        let (next, breaks) = (self.file.slice(piece), gap.matches('\n').count());
        if self.previous.is_empty() {
            let is_apart_from_script_line = breaks > 0 && !self.text.is_empty();
            self.text += if is_apart_from_script_line { "\n" } else { "" };
        } else if breaks > 0 {
            let closes = matches!(next, ")" | "}");
            let has_blank_line = breaks > 1 && !closes && self.previous != "{";
            self.text += if has_blank_line { "\n\n" } else { "\n" };
            self.level = self.open.last().map_or(0, |level| level + usize::from(!closes));
            self.text += &" ".repeat(layout::indentation(self.level));
        } else if is_comment(next) {
            let column = || self.file.line_column(piece.start).column as usize - 1;
            layout::space_before_comment(&mut self.text, &gap.replace(';', " "), column);
        } else if self.is_spaced(gap, next) {
            self.text += if gap.contains(';') && self.formula_depth.is_none() { "; " } else { " " };
        }
    }

    fn is_spaced(&self, gap: &str, next: &str) -> bool {
        match (self.formula_depth, self.previous, next) {
            (_, "(", _) | (_, _, ")") | (Some(_), "{", _) | (Some(_), _, "}") => false,
            // The author's spaces may show what binds first.
            (Some(_), ..) => !gap.is_empty(),
            (None, ".", _) | (None, _, "(" | "," | ":" | "." | "++" | "--") => false,
            (None, ..) => true,
        }
    }

    fn write(&mut self, piece: &'a str, next_token: impl FnOnce() -> Option<&'a str>) {
        self.text += piece;
        match piece {
            "(" | "{" => {
                let starts_formula = |first: char| first.is_ascii_digit() || "{(+-".contains(first);
                if piece == "("
                    && self.last_code.eq_ignore_ascii_case("eval")
                    && next_token().is_some_and(|token| token.starts_with(starts_formula))
                {
                    self.formula_depth.get_or_insert(self.open.len());
                }
                self.open.push(self.level);
            }
            ")" | "}" => {
                // A block after a heading of several lines belongs under the first of them.
                self.level = self.open.pop().unwrap_or(0);
                self.formula_depth.take_if(|depth| *depth == self.open.len());
            }
            _ => {}
        }
        self.previous = piece;
        if !is_comment(piece) {
            self.last_code = piece;
        }
    }
}
