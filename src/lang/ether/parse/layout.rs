//! Indentation means nothing to Ether, but it shows where its author meant a block to end.

use crate::diagnostic::{Edit, Problem};
use crate::lang::ether::lex::{Kind, Token};
use crate::source::{SourceFile, Span};

fn indentation(file: &SourceFile, token: Token) -> &str {
    let line = &file.text[file.line_range(file.line_column(token.span.start).line)];
    &line[..line.len() - line.trim_start().len()]
}

/// The index after the lines from `from` on that are indented further than that of `heading`.
pub fn indented_end(file: &SourceFile, tokens: &[Token], heading: usize, from: usize) -> usize {
    let depth = indentation(file, tokens[heading]).len();
    let ends_it = |&token: &Token| {
        token.kind == Kind::End || (token.starts_line && indentation(file, token).len() <= depth)
    };
    from + tokens[from..].iter().position(ends_it).unwrap_or(0)
}

/// The edit that closes the block of `heading` after its `last` token.
pub fn closing_brace(file: &SourceFile, heading: Token, last: Token) -> Edit {
    let line = file.line_column(last.span.end).line;
    if line == file.line_column(heading.span.start).line {
        return Edit::insert(last.span.end, " }");
    }
    let line_end = file.position(file.line_range(line).end);
    Edit::insert(line_end, format!("\n{}}}", indentation(file, heading)))
}

/// The error for a file that ends inside the block that opens at `innermost`.
pub fn unclosed_block(file: &SourceFile, tokens: &[Token], innermost: Span) -> Problem {
    let problem = Problem::error("this `{` is never closed");
    let Some((opening, last)) = abandoned_block(file, tokens) else {
        let help = "add a `}` after the block's last statement";
        return problem.at(innermost, "the block opens here").help(help);
    };
    let edit = closing_brace(file, opening, last);
    problem
        .at(opening.span, "the block opens here")
        .fix("add a `}` where its indentation ends", [edit])
}

/// The `{` and the last token of the first block that the indentation leaves with no `}`.
fn abandoned_block(file: &SourceFile, tokens: &[Token]) -> Option<(Token, Token)> {
    // Each open block, with the depth of its heading if its content is indented.
    let mut open = Vec::<(Token, Option<usize>)>::new();
    let mut depth = 0;
    for (index, &token) in tokens.iter().enumerate() {
        let text = file.slice(token.span);
        if token.starts_line {
            depth = if token.kind == Kind::End { 0 } else { indentation(file, token).len() };
            if let Some(&(opening, Some(heading))) = open.last()
                && (depth < heading || (depth == heading && text != "}"))
            {
                return Some((opening, tokens[index - 1]));
            }
        }
        if text == "{" {
            let next = tokens[index + 1];
            let is_indented = !next.starts_line || indentation(file, next).len() > depth;
            open.push((token, is_indented.then_some(depth)));
        } else if text == "}" {
            open.pop();
        }
    }
    None
}
