//! The table of passes, which drives the levels, listings, timings, verification and bisection.

use std::time::Instant;

use super::passes::{
    combine, dead_stores, edge, extrapolate, ladder, offsets, outline, precompute, propagate, solve,
};
use super::{Program, verify};
use crate::codegen::internal_error;
use crate::diagnostic::Problem;
use crate::session::options::Options;
use crate::session::stages::Stages;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum When {
    /// At every level. It cannot be switched off.
    Always,
    Optimising,
    /// When optimising, unless a debugger should see the program run from its start.
    OptimisingWithoutDebugInfo,
}

pub(super) struct Pass(pub &'static str, pub When, pub fn(&mut Program));

pub(super) const PASSES: &[Pass] = &[
    Pass("edge", When::Optimising, edge::guard_left_edge),
    Pass("offsets", When::Optimising, offsets::fold_moves),
    Pass("solve", When::Optimising, solve::solve_loops),
    Pass("ladder", When::Optimising, ladder::collapse_ladders),
    Pass("propagate", When::Optimising, propagate::propagate_constants),
    Pass("solve", When::Optimising, solve::solve_loops),
    Pass("combine", When::Optimising, combine::combine_assignments),
    Pass("propagate", When::Optimising, propagate::propagate_constants),
    Pass("extrapolate", When::Optimising, extrapolate::extrapolate_loops),
    Pass("precompute", When::OptimisingWithoutDebugInfo, precompute::precompute_start),
    Pass("dead-stores", When::Optimising, dead_stores::remove_dead_stores),
    Pass("outline", When::Always, outline::outline_pieces),
];

/// In the order in which they first run.
pub fn pass_names() -> Vec<&'static str> {
    names(|_| true)
}

pub fn optional_pass_names() -> Vec<&'static str> {
    names(|when| when != When::Always)
}

fn names(is_wanted: impl Fn(When) -> bool) -> Vec<&'static str> {
    let wanted = PASSES.iter().filter(|Pass(_, when, _)| is_wanted(*when));
    wanted.map(|Pass(name, ..)| *name).collect::<indexmap::IndexSet<_>>().into_iter().collect()
}

/// Runs the passes up to the last one of that name, or all of them.
pub(super) fn run_passes(
    program: &mut Program,
    last: Option<&str>,
    options: &Options,
    stages: &Stages,
) -> Result<(), Problem> {
    let end = PASSES.iter().rposition(|Pass(name, ..)| Some(*name) == last);
    for Pass(name, when, run) in &PASSES[..end.map_or(PASSES.len(), |index| index + 1)] {
        let is_due = match when {
            When::Always => true,
            When::Optimising => options.optimise,
            When::OptimisingWithoutDebugInfo => options.optimise && !options.debug_info,
        };
        if !is_due || options.disabled_passes.contains(name) {
            continue;
        }
        let start = Instant::now();
        run(program);
        stages.add_pass(name, start.elapsed());
        if options.verify {
            verify::program(program)
                .map_err(|flaw| internal_error(format!("after the pass `{name}`, {flaw}")))?;
        }
    }
    Ok(())
}
