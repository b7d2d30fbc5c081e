//! Brainfuck, by Urban Müller: eight commands, and all else is comment.

use std::sync::Arc;

use super::Analysis;
use super::terse::{self, Syntax};
use crate::diagnostic::{Edit, Problem};
use crate::session::{Purpose, Session};
use crate::source::{DEEPEST_NESTING, SourceFile};
use crate::tape::{Builder, LeftEdge, Machine, Program, Report};

const SYNTAX: Syntax =
    Syntax { is_command: |character| "+-<>.,[]".contains(character), opening: '[', closing: ']' };

pub fn front_end(session: &mut Session, file: &Arc<SourceFile>) -> Analysis {
    // The commands are the same in any encoding, so a guess at that needs no warning.
    session.withdraw_warnings();
    let program = parse(file, session);
    match session.purpose {
        Purpose::Compile => Analysis::Code(Box::new(program)),
        Purpose::Check => Analysis::Nothing,
        Purpose::Describe => Analysis::Model(terse::describe(file, &SYNTAX)),
    }
}

pub fn format(file: &SourceFile) -> String {
    terse::format(file, &SYNTAX)
}

fn parse(file: &SourceFile, session: &mut Session) -> Program {
    let mut builder =
        Builder::new(Machine { width: session.options.cell_width, left_edge: LeftEdge::Fails });
    let (bytes, mut next) = (file.text.as_bytes(), file.code_start());
    while let Some(&byte) = bytes.get(next) {
        let length = if b"+-<>".contains(&byte) {
            bytes[next..].iter().take_while(|&&same| same == byte).count()
        } else {
            1
        };
        builder.position = file.position(next);
        match byte {
            b'+' => builder.add(length as i32),
            b'-' => builder.add(-(length as i32)),
            b'>' => builder.step(length as i32),
            b'<' => builder.step(-(length as i32)),
            b'.' => builder.write(),
            b',' => builder.read(session.options.end_of_input),
            b'#' if session.options.debug_mode => builder.report(Report::Nearby),
            b'[' if builder.open_loops().len() == DEEPEST_NESTING => {
                session.report(Problem::nested_too_deeply(file.character_span(next)));
                return builder.finish();
            }
            b'[' => builder.open_loop(),
            b']' if !builder.close_loop() => {
                let span = file.character_span(next);
                let problem =
                    Problem::error("this `]` closes no loop").at(span, "there is no `[` for it");
                session.report(problem.fix(
                    "remove it, or add its `[`; brackets count in comments too",
                    [Edit::remove(span)],
                ));
            }
            _ => {}
        }
        next += length;
    }
    for opening in builder.open_loops() {
        let problem = Problem::error("this `[` is never closed")
            .at(file.character_span(file.offset(opening)), "the loop opens here");
        session
            .report(problem.help("add a `]` where the loop ends; brackets count in comments too"));
    }
    builder.finish()
}
