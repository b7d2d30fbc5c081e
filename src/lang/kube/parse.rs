//! Reads kube source as a tape program.

use crate::diagnostic::{Edit, Lint, Problem};
use crate::session::Session;
use crate::session::options::CellWidth;
use crate::source::{DEEPEST_NESTING, SourceFile};
use crate::tape::{Builder, LeftEdge, Machine, Program, Report};

pub fn is_command(character: char) -> bool {
    matches!(character, '+' | '-' | '<' | '>' | '^' | 'v' | '(' | ')' | '0'..='9')
}

pub fn parse(file: &SourceFile, session: &mut Session) -> Program {
    let mut builder =
        Builder::new(Machine { width: CellWidth::ThirtyTwo, left_edge: LeftEdge::Holds });
    let (bytes, mut next) = (file.text.as_bytes(), file.code_start());
    while let Some(&byte) = bytes.get(next) {
        let length = match byte {
            b'+' | b'-' | b'<' | b'>' => {
                bytes[next..].iter().take_while(|&&same| same == byte).count()
            }
            b'0'..=b'9' => bytes[next..].iter().take_while(|digit| digit.is_ascii_digit()).count(),
            _ => 1,
        };
        builder.position = file.position(next);
        match byte {
            b'+' => builder.add(length as i32),
            b'-' => builder.add(-(length as i32)),
            b'>' => builder.step(length as i32),
            b'<' => builder.step(-(length as i32)),
            b'^' => builder.write(),
            b'v' => builder.read_line(),
            b'0'..=b'9' => builder.set(literal(file, next..next + length, session)),
            b'(' if builder.open_loops().len() == DEEPEST_NESTING => {
                session.report(Problem::nested_too_deeply(file.character_span(next)));
                return builder.finish();
            }
            b'(' => builder.open_loop(),
            b')' if !builder.close_loop() => {
                let span = file.character_span(next);
                let problem =
                    Problem::warning(Lint::Unpaired, "this `)` closes no loop, so it is ignored")
                        .at(span, "there is no `(` for it");
                session.report(problem.fix("remove it, or add its `(`", [Edit::remove(span)]));
            }
            _ => {}
        }
        if session.options.debug_mode && matches!(byte, b'>' | b'v') {
            builder.report(Report::Visit);
        }
        next += length;
    }
    if let Some(opening) = builder.open_loops().next() {
        let problem = Problem::error("this `(` is never closed")
            .at(file.character_span(file.offset(opening)), "the loop opens here");
        session
            .report(problem.help("add a `)` where the loop ends; brackets count in comments too"));
    }
    if session.options.debug_mode {
        builder.position = file.position(next);
        builder.report(Report::Visited);
    }
    builder.finish()
}

fn literal(file: &SourceFile, digits: std::ops::Range<usize>, session: &mut Session) -> i32 {
    file.text[digits.clone()].parse().unwrap_or_else(|_| {
        let problem = Problem::error("this number does not fit in a register")
            .at(file.span(digits), "above 2147483647");
        session.report(problem.help("use a smaller number; digits count in comments too"));
        0
    })
}
