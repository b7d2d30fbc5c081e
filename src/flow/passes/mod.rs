//! The changes made to a flow graph before it is lowered, in the order of `prepare`.

mod constants;
mod dead_code;
mod fuse;
mod heat;
mod inline;
mod lines;
mod localise;
mod ownership;
mod prune;
mod simplify;
mod split;
mod tidy;
mod unswitch;

use super::Program;
use super::analysis::Summaries;
use crate::session::options::Options;
use crate::source::Sources;
use crate::support::parallel;

/// Each round can expose more: a folded branch joins blocks, whose copies are then seen through.
const MOST_ROUNDS: usize = 4;

/// Leaves the program ready to be lowered, and gives the survey of it.
pub fn prepare(program: &mut Program, options: &Options, sources: &Sources) -> Summaries {
    parallel::map(program.functions.values_mut(), tidy::tidy);
    prune::prune(program);
    if options.optimise {
        heat::mark_hot_blocks(program);
    }
    if options.debug_info {
        program.functions.values_mut().for_each(|function| lines::mark_lines(function, sources));
    }
    split::split_large_functions(program);
    if options.optimise {
        constants::propagate_global_constants(program);
        simplify_functions(program);
        // A debugger and a profiler should see the functions that were written.
        let has_inlined = !options.debug_info && inline::inline_calls(program);
        prune::prune(program);
        if localise::localise_globals(program) | has_inlined {
            simplify_functions(program);
        }
        prune::prune(program);
        heat::ration(program);
        let summaries = Summaries::of(program);
        let expects_wide =
            program.texts.iter().any(|text| text.chars().any(|next| u8::try_from(next).is_err()));
        let unswitched = parallel::map(program.functions.iter_mut(), |(id, function)| {
            unswitch::unswitch_text_loops(function, summaries.scope(id), expects_wide)
        });
        if unswitched.contains(&true) {
            simplify_functions(program);
        }
    }
    let mut summaries = Summaries::of(program);
    if options.optimise {
        summaries.forecast_big_integers(program);
    }
    parallel::map(program.functions.iter_mut(), |(id, function)| {
        if options.optimise {
            fuse::fuse_instructions(function, summaries.scope(id));
        }
        ownership::mark_last_uses(function, summaries.scope(id))
    });
    summaries
}

fn simplify_functions(program: &mut Program) {
    let summaries = Summaries::of(program);
    parallel::map(program.functions.iter_mut(), |(id, function)| {
        for _ in 0..MOST_ROUNDS {
            let has_simplified =
                simplify::simplify(function, &program.globals, summaries.scope(id));
            let has_removed = dead_code::remove_dead_code(function, summaries.scope(id));
            let blocks = function.blocks.len();
            tidy::tidy_blocks(function);
            let is_hot = function.blocks.values().any(|block| block.is_hot);
            if !is_hot || !(has_simplified || has_removed || function.blocks.len() < blocks) {
                break;
            }
        }
        tidy::drop_unused_variables(function);
    });
}
