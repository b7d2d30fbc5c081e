//! Ether, by Proton: calls in brackets, global variables, and three types that convert on use.

mod builtin;
mod check;
pub mod config;
mod describe;
mod format;
mod habits;
mod lex;
mod lints;
mod lower;
mod parse;
mod strings;
mod tree;

use std::fmt::Write;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Analysis;
use crate::diagnostic::printable;
use crate::session::{Purpose, Session};
use crate::source::SourceFile;
use config::Config;
pub use format::format;

pub fn front_end(session: &mut Session, file: &Arc<SourceFile>) -> Analysis {
    let mut config = Config::load(session, file.path.as_deref());
    config.debug |= session.options.debug_mode;

    let start = config.debug.then(Instant::now);
    let (tokens, unclosed) = lex::lex(file);
    unclosed.into_iter().for_each(|problem| session.report(problem));
    let tree = parse::parse(file, &tokens, &config, session);
    let parse_time = start.map(|start| start.elapsed());
    let names = check::check(&tree, file, session);
    if session.purpose == Purpose::Describe {
        return Analysis::Model(describe::describe(file, &tokens, &tree, &names));
    }
    if session.has_errors() {
        return Analysis::Nothing;
    }
    lints::warn(&tree, &names, file, session);
    if let Some(parse_time) = parse_time {
        session.debug_report = debug_report(&config, file, &tokens, parse_time);
    }
    if session.purpose == Purpose::Check {
        return Analysis::Nothing;
    }
    Analysis::Code(Box::new(lower::lower(&tree, &names, &config, &session.options)))
}

fn debug_report(
    config: &Config,
    file: &SourceFile,
    tokens: &lex::Tokens,
    parse_time: Duration,
) -> String {
    let keywords: Vec<_> = tokens.tokens.iter().map(|token| file.slice(token.span)).collect();
    let mut report =
        format!("Config: {}\nFile {}:\n{}\n", config.written, file.name, file.text.trim_end());
    let _ = writeln!(report, "Length: {} characters", file.text.chars().count());
    let _ = writeln!(report, "Parsed in {:.6} seconds, with no errors", parse_time.as_secs_f64());
    let _ = writeln!(report, "Keywords: {}", keywords.join(" ").trim_end());
    report.lines().map(|line| printable(line) + "\n").collect()
}
