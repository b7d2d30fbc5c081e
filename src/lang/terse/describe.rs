//! The model of a program: which characters are commands, and which brackets match.

use super::Syntax;
use crate::model::{Model, Pair, TokenKind};
use crate::source::SourceFile;

pub fn describe(file: &SourceFile, syntax: &Syntax) -> Model {
    let (mut model, mut open) = (Model::default(), Vec::new());
    let (mut comment_start, mut next) = (0, file.code_start());
    while let Some(distance) = file.text[next..].find(syntax.is_command) {
        let (start, rest) = (next + distance, &file.text.as_bytes()[next + distance..]);
        let (kind, length) = match rest[0] {
            b'0'..=b'9' => {
                (TokenKind::Setting, rest.iter().take_while(|next| next.is_ascii_digit()).count())
            }
            first if [syntax.opening, syntax.closing].contains(&first.into()) => {
                (TokenKind::Command, 1)
            }
            first => (TokenKind::Command, rest.iter().take_while(|&&next| next == first).count()),
        };
        let span = file.span(start..start + length);
        model.add_comments(file.span(comment_start..start), &file.text[comment_start..start]);
        model.add_token(span, kind);
        match char::from(rest[0]) {
            first if first == syntax.opening => open.push(span),
            first if first == syntax.closing => {
                model.pairs.extend(open.pop().map(|opening| Pair { opening, closing: span }))
            }
            _ => {}
        }
        (comment_start, next) = (start + length, start + length);
    }
    model.add_comments(file.span(comment_start..file.text.len()), &file.text[comment_start..]);
    model
}
