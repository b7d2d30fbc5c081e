//! Warns of reachable commands that cannot work, or that their author is unlikely to have meant.

mod jumps;
mod output;
mod prose;
mod stores;
mod types;

use cranelift_entity::SecondaryMap;

use super::tree::{Command, Landing, NameId, Program};
use crate::diagnostic::{Edit, Problem};
use crate::session::Session;
use crate::session::findings::Findings;
use crate::source::SourceFile;

/// Each edit of a fix is compared with every jump.
const MOST_EDITS: usize = 20;

pub fn check(program: &Program, file: &SourceFile, session: &mut Session) {
    let mut mentions = SecondaryMap::new();
    for name in program.commands.values().filter_map(Command::name) {
        mentions[name] += 1;
    }
    let mut checker = Checker { program, file, mentions, findings: Findings::new(session) };
    // A command that nobody meant swallows others, and a stray jump makes some up. So each stage
    // speaks only if those before it had nothing to say.
    let stages = [Checker::prose, Checker::jumps, Checker::types, Checker::stores, Checker::output];
    for stage in stages {
        if checker.findings.is_empty() {
            stage(&mut checker);
        }
    }
}

struct Checker<'a> {
    program: &'a Program,
    file: &'a SourceFile,
    mentions: SecondaryMap<NameId, usize>,
    findings: Findings<'a>,
}

impl Checker<'_> {
    /// Withholds a fix that would move the target of a jump.
    fn report(&mut self, mut problem: Problem) {
        let moves_targets = |edit: &Edit| {
            let is_resized =
                edit.replacement.chars().count() != self.file.slice(edit.span).chars().count();
            is_resized && self.program.commands.values().any(|command| spans_jump(command, edit))
        };
        let has_room = self.findings.has_room()
            && problem.lint().is_some_and(|lint| !self.findings.session.allows(lint));
        if has_room
            && (problem.edits_mut().len() > MOST_EDITS
                || problem.edits_mut().iter().any(moves_targets))
        {
            problem.edits_mut().clear();
            problem = problem.note("any jumps across this place must then be counted again");
        }
        self.findings.report(problem);
    }
}

fn spans_jump(command: &Command, edit: &Edit) -> bool {
    command.jumps().iter().any(|jump| match jump.landing {
        Landing::Within { character, .. } => {
            (command.span.start < edit.span.start) != (character.start < edit.span.start)
        }
        Landing::PastTheEnd => command.span.start < edit.span.start,
        Landing::TooFarBack | Landing::Malformed(_) => false,
    })
}
