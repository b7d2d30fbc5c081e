//! The table of passes, which drives the levels, listings, timings, verification and bisection.

use std::time::Instant;

use cranelift_entity::SecondaryMap;

use super::analysis::{Scope, Summaries};
use super::passes::{
    arguments, constants, fuse, heat, inline, inputs, lines, localise, ownership, prune, simplify,
    splice, split, tail_calls, thread, tidy, unswitch,
};
use super::ssa::passes::{
    accelerate, bounds, dead_code, fold, hoist, if_convert, infer, merge, number, refine,
    represent, specialise,
};
use super::ssa::{self, Version};
use super::{Function, FunctionId, Program, print, verify};
use crate::codegen::internal_error;
use crate::diagnostic::Problem;
use crate::session::options::Options;
use crate::session::stages::Stages;
use crate::source::Sources;
use crate::support::parallel;

#[derive(Clone, Copy, PartialEq)]
enum When {
    /// At every level. It cannot be switched off.
    Always,
    /// With `-g`.
    Debugging,
    Optimising,
    /// When optimising, unless a debugger and a profiler should see the functions as written.
    OptimisingWithoutDebugInfo,
    /// When optimising, if a pass has changed the program since the last time that this one ran.
    AfterChanges,
    /// Whenever there is speculative code. It cannot be switched off.
    Speculating,
}

#[derive(Clone, Copy)]
enum Run {
    /// Gives whether `simplify` may find more to do.
    Program(fn(&mut Program) -> bool),
    /// The same, for each function on its own.
    Function(fn(&mut Function, Scope<'_>) -> bool),
    Unit(fn(&mut Unit<'_>) -> bool),
    /// On each version of each function's speculative code.
    Ssa(fn(&mut Version)),
}

struct Pass(&'static str, When, Run);

#[rustfmt::skip]
const PASSES: &[Pass] = {
    use When::*;
    const PRUNE: Pass = Pass("prune", Always, Run::Program(|program| { prune::prune(program); false }));
    const SIMPLIFY: Pass = Pass("simplify", AfterChanges, Run::Unit(Unit::simplify_functions));
    const INFER: Pass = Pass("infer", Speculating, Run::Ssa(infer::infer_facts));
    const FOLD: Pass = Pass("fold", Optimising, Run::Ssa(fold::fold));
    const NUMBER: Pass = Pass("number", Optimising, Run::Ssa(number::number_values));
    const HOIST: Pass = Pass("hoist", Optimising, Run::Ssa(hoist::hoist_invariants));
    &[
        Pass("tidy", Always, Run::Program(|program| { parallel::map(program.functions.values_mut(), tidy::tidy); true })),
        PRUNE,
        Pass("heat", Optimising, Run::Program(|program| { heat::mark_hot_blocks(program); false })),
        Pass("lines", Debugging, Run::Unit(Unit::merge_line_markers)),
        Pass("split", Always, Run::Program(|program| { split::split_large_functions(program); false })),
        Pass("constants", Optimising, Run::Program(|program| { constants::propagate_global_constants(program); true })),
        SIMPLIFY,
        Pass("inputs", Optimising, Run::Program(inputs::keep_inputs_as_texts)),
        Pass("tail-calls", OptimisingWithoutDebugInfo, Run::Program(tail_calls::loop_tail_calls)),
        Pass("inline", OptimisingWithoutDebugInfo, Run::Program(inline::inline_calls)),
        PRUNE,
        Pass("localise", Optimising, Run::Program(localise::localise_globals)),
        Pass("arguments", Optimising, Run::Program(arguments::pass_globals_as_arguments)),
        SIMPLIFY,
        PRUNE,
        Pass("ration", Speculating, Run::Program(|program| { heat::ration(program); false })),
        Pass("splice", Optimising, Run::Function(splice::splice_cells)),
        Pass("thread", Optimising, Run::Unit(Unit::thread_jumps)),
        SIMPLIFY,
        Pass("unswitch", Optimising, Run::Unit(Unit::unswitch_loops)),
        SIMPLIFY,
        Pass("fuse", Optimising, Run::Function(|function, scope| { fuse::fuse_instructions(function, scope); false })),
        Pass("ownership", Always, Run::Unit(Unit::mark_last_uses)),

        Pass("ssa", Optimising, Run::Unit(Unit::build_ssa)),
        Pass("merge", Speculating, Run::Ssa(merge::merge)),
        Pass("refine", Optimising, Run::Ssa(refine::refine)),
        INFER, FOLD, NUMBER,
        INFER, FOLD, HOIST, NUMBER,
        Pass("accelerate", Optimising, Run::Ssa(accelerate::accelerate_loops)),
        INFER, FOLD,
        Pass("bounds", Optimising, Run::Ssa(bounds::remove_bounds_checks)),
        Pass("specialise", Speculating, Run::Ssa(specialise::specialise)),
        Pass("represent", Speculating, Run::Ssa(represent::represent)),
        HOIST, NUMBER,
        Pass("if-convert", Optimising, Run::Ssa(if_convert::convert_branches)),
        Pass("dead-code", Optimising, Run::Ssa(dead_code::remove_dead_code)),
    ]
};

/// In the order in which they first run.
pub fn pass_names() -> Vec<&'static str> {
    names(|_| true)
}

pub fn optional_pass_names() -> Vec<&'static str> {
    names(|pass| !pass.is_required())
}

fn names(is_wanted: impl Fn(&Pass) -> bool) -> Vec<&'static str> {
    let wanted = PASSES.iter().filter(|pass| is_wanted(pass));
    wanted.map(|Pass(name, ..)| *name).collect::<indexmap::IndexSet<_>>().into_iter().collect()
}

impl Pass {
    fn is_required(&self) -> bool {
        matches!(self.1, When::Always | When::Speculating)
    }

    fn is_due(&self, unit: &Unit<'_>) -> bool {
        let (Self(name, when, _), options) = (self, unit.options);
        let is_wanted = match when {
            When::Always => true,
            When::Debugging => options.debug_info,
            When::Optimising | When::Speculating => options.optimise,
            When::OptimisingWithoutDebugInfo => options.optimise && !options.debug_info,
            When::AfterChanges => options.optimise && unit.has_changed,
        };
        is_wanted && !options.disabled_passes.contains(name)
    }
}

/// A program on its way through the passes.
pub(super) struct Unit<'a> {
    pub program: Program,
    /// What `ownership` worked from, which lowering must agree with.
    pub summaries: Option<Summaries>,
    pub versions: SecondaryMap<FunctionId, Vec<Version>>,
    options: &'a Options,
    sources: &'a Sources,
    has_changed: bool,
}

impl<'a> Unit<'a> {
    pub fn new(program: Program, options: &'a Options, sources: &'a Sources) -> Self {
        Self {
            program,
            summaries: None,
            versions: SecondaryMap::new(),
            options,
            sources,
            has_changed: false,
        }
    }

    /// Runs the passes up to the last one of that name, or all of them.
    pub fn run_passes(&mut self, last: Option<&str>, stages: &Stages) -> Result<(), Problem> {
        let end = PASSES.iter().rposition(|Pass(name, ..)| Some(*name) == last);
        for pass @ Pass(name, _, run) in &PASSES[..end.map_or(PASSES.len(), |index| index + 1)] {
            if !pass.is_due(self) {
                continue;
            }
            let start = Instant::now();
            self.has_changed |= self.run(*run);
            stages.add_pass(name, start.elapsed());
            if self.options.verify {
                self.verify()
                    .map_err(|flaw| internal_error(format!("after the pass `{name}`, {flaw}")))?;
            }
        }
        Ok(())
    }

    /// The speculative code once there is any, and until then the flow graph.
    pub fn listing(&self) -> String {
        if self.versions.values().all(Vec::is_empty) {
            return print::program(&self.program, self.sources);
        }
        let listings = self.versions.iter().flat_map(|(id, versions)| {
            let printer = print::Printer::new(&self.program, &self.program.functions[id]);
            versions.iter().map(move |version| ssa::print(version, &printer, self.sources))
        });
        listings.collect::<Vec<_>>().join("\n")
    }

    fn run(&mut self, run: Run) -> bool {
        match run {
            Run::Program(pass) => pass(&mut self.program),
            Run::Function(pass) => {
                self.on_each_function(|function, _, scope| pass(function, scope))
            }
            Run::Unit(pass) => pass(self),
            Run::Ssa(pass) => {
                parallel::map(self.versions.values_mut().flatten(), pass);
                false
            }
        }
    }

    fn verify(&self) -> Result<(), String> {
        if self.versions.values().all(Vec::is_empty) {
            return verify::program(&self.program, self.summaries.as_ref());
        }
        for (id, versions) in self.versions.iter() {
            let name = &self.program.functions[id].name;
            versions
                .iter()
                .try_for_each(ssa::verify)
                .map_err(|flaw| format!("in `{name}`, {flaw}"))?;
        }
        Ok(())
    }

    /// The pass is also given the rest of the program.
    fn on_each_function(
        &mut self,
        pass: impl Fn(&mut Function, &Program, Scope<'_>) -> bool + Sync,
    ) -> bool {
        let summaries = Summaries::of(&self.program);
        let mut functions = std::mem::take(&mut self.program.functions);
        let changes = parallel::map(functions.iter_mut(), |(id, function)| {
            pass(function, &self.program, summaries.scope(id))
        });
        self.program.functions = functions;
        changes.contains(&true)
    }

    fn merge_line_markers(unit: &mut Unit<'_>) -> bool {
        for function in unit.program.functions.values_mut() {
            lines::merge_line_markers(function, unit.sources);
        }
        false
    }

    fn simplify_functions(unit: &mut Unit<'_>) -> bool {
        unit.has_changed = false;
        unit.on_each_function(|function, program, scope| {
            simplify::simplify(function, &program.globals, scope);
            false
        })
    }

    fn thread_jumps(unit: &mut Unit<'_>) -> bool {
        unit.on_each_function(|function, program, scope| {
            thread::thread_jumps(function, &program.globals, scope)
        })
    }

    fn unswitch_loops(unit: &mut Unit<'_>) -> bool {
        let is_wide =
            |text: &String| text.chars().any(|character| u8::try_from(character).is_err());
        let expects_wide = unit.program.texts.iter().any(is_wide);
        unit.on_each_function(|function, _, scope| {
            unswitch::unswitch_text_loops(function, scope, expects_wide)
        })
    }

    fn mark_last_uses(unit: &mut Unit<'_>) -> bool {
        let mut summaries = Summaries::of(&unit.program);
        if unit.options.optimise {
            summaries.forecast(&unit.program);
        }
        parallel::map(unit.program.functions.iter_mut(), |(id, function)| {
            ownership::mark_last_uses(function, summaries.scope(id))
        });
        unit.summaries = Some(summaries);
        false
    }

    fn build_ssa(unit: &mut Unit<'_>) -> bool {
        let summaries = unit.summaries.as_ref().expect("`ownership` comes first");
        let hot = unit.program.functions.iter().filter(|(_, function)| function.has_hot_blocks());
        let build = |(id, _)| (id, ssa::build(&unit.program, summaries.scope(id)));
        for (id, versions) in parallel::map(hot, build) {
            unit.versions[id] = versions;
        }
        false
    }
}
