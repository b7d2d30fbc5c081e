//! Reads kube source, with a stack of its own for the open loops.

use cranelift_entity::PrimaryMap;

use super::outline::outline;
use super::shape::Shape;
use super::tree::{Command, Loop, Node, Program};
use crate::diagnostic::{Edit, Lint, Problem};
use crate::session::Session;
use crate::source::{DEEPEST_NESTING, SourceFile};

pub fn is_command(character: char) -> bool {
    matches!(character, '+' | '-' | '<' | '>' | '^' | 'v' | '(' | ')' | '0'..='9')
}

pub fn parse(file: &SourceFile, session: &mut Session) -> Program {
    let mut program = Program { main: Vec::new(), pieces: PrimaryMap::new(), reach: 0 };
    // For each open loop: where it opened, and what came before it.
    let mut open: Vec<(usize, Vec<Node>)> = Vec::new();
    let mut nodes = Vec::new();
    let bytes = file.text.as_bytes();
    let mut next = file.code_start();
    while let Some(&byte) = bytes.get(next) {
        let mut start = next;
        next += 1;
        program.reach += usize::from(byte == b'>');
        let command = match byte {
            b'>' => Command::Move(1),
            b'<' => Command::Move(-1),
            b'+' => Command::Add(1),
            b'-' => Command::Add(-1),
            b'^' => Command::Write,
            b'v' => Command::Read,
            b'0'..=b'9' => {
                next += bytes[next..].iter().take_while(|byte| byte.is_ascii_digit()).count();
                Command::Set(literal(file, start..next, session))
            }
            b'(' if open.len() == DEEPEST_NESTING => {
                session.report(Problem::nested_too_deeply(file.character_span(start)));
                return program;
            }
            b'(' => {
                open.push((start, std::mem::take(&mut nodes)));
                continue;
            }
            b')' => {
                let Some((opening, before)) = open.pop() else {
                    let span = file.character_span(start);
                    let problem = Problem::warning(
                        Lint::Unpaired,
                        "this `)` closes no loop, so it is ignored",
                    );
                    session.report(
                        problem
                            .at(span, "there is no `(` for it")
                            .fix("remove it, or add its `(`", [Edit::remove(span)]),
                    );
                    continue;
                };
                start = opening;
                let body = outline(std::mem::replace(&mut nodes, before), &mut program.pieces);
                Command::Loop(Box::new(Loop { shape: Shape::of(&body), body, skips: Vec::new() }))
            }
            _ => continue,
        };
        push(&mut nodes, Node { command, position: file.position(start) });
    }
    if let Some(&(opening, _)) = open.first() {
        let problem = Problem::error("this `(` is never closed")
            .at(file.character_span(opening), "the loop opens here");
        session
            .report(problem.help("add a `)` where the loop ends; brackets count in comments too"));
    }
    program.main = outline(nodes, &mut program.pieces);
    program
}

fn literal(file: &SourceFile, digits: std::ops::Range<usize>, session: &mut Session) -> i32 {
    file.text[digits.clone()].parse().unwrap_or_else(|_| {
        let problem = Problem::error("this number does not fit in a register")
            .at(file.span(digits), "above 2147483647");
        session.report(problem.help("use a smaller number; digits count in comments too"));
        0
    })
}

fn push(nodes: &mut Vec<Node>, node: Node) {
    match (nodes.last_mut().map(|last| &mut last.command), &node.command) {
        (Some(Command::Move(total)), Command::Move(step)) if total.signum() == *step => {
            *total += step
        }
        (Some(Command::Add(total)), Command::Add(step)) => *total += step,
        _ => nodes.push(node),
    }
}
