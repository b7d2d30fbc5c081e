//! String constants that hold what other languages would expand.

use super::model::{Event, Model};
use crate::diagnostic::{Edit, Lint, Problem, escapes};
use crate::lang::ether::strings;
use crate::lang::ether::tree::{Expression, Statement};
use crate::session::findings::Findings;

pub fn check(model: &Model<'_>, findings: &mut Findings<'_>) {
    // A program that builds Windows paths means its backslashes.
    let has_paths = model
        .file
        .text
        .as_bytes()
        .windows(4)
        .any(|part| matches!(part, [b'"' | b'\'', b'A'..=b'Z', b':', b'\\']));
    model.walk_all(&mut |event| {
        let (operands, user) = match event {
            Event::Call(call) => (&call.arguments[..], model.builtin_name(call)),
            Event::Statement(Statement::Call(_)) | Event::Read(_) => return,
            Event::Statement(statement) => (statement.operands(), None),
        };
        for operand in operands {
            let Expression::Text(span, text) = *operand else { continue };
            let inside = span.part(1..1 + text.len());
            if let Some(problem) = escapes::check(text, inside, "Ether", &[]).filter(|_| !has_paths)
            {
                findings.report(problem);
            }
            let is_shown = user
                .is_some_and(|user| user.starts_with("print") || matches!(user, "input" | "throw"));
            let may_be_shown = matches!(user, None | Some("join"))
                && !model.has_unknown_formula
                && text.contains(' ');
            if (is_shown || may_be_shown)
                && let Some(joined) = strings::interpolated(text, |name| {
                    model.names.variables.contains_key(name) && !name.is_empty()
                })
            {
                let problem = Problem::warning(
                    Lint::Placeholder,
                    "a name in braces stays as it is in a string",
                )
                .at(span, "only `eval` puts a value in its place");
                findings.report(
                    problem
                        .fix("put the pieces together with `join`", [Edit::replace(span, joined)]),
                );
            }
        }
    });
}
