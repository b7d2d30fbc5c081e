//! From a flow graph to Cranelift IR.
//!
//! Every function has baseline code, which keeps variables in memory and calls the runtime for each
//! instruction. Hot blocks also have speculative code, in the same Cranelift function. A side exit
//! jumps from that to baseline code, which comes back at the next loop header that has an entry.

mod baseline;
mod memory;
mod speculative;

use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_entity::{EntityRef, PrimaryMap};
use esoc_runtime::abi::Routine;

use super::analysis::{Liveness, LoopForest, Scope};
use super::pipeline::Unit;
use super::ssa::Version;
use super::{Function, FunctionId, MAIN, Program};
use crate::codegen::{Code, Effort, Form, Lower, Module, Procedure};
use crate::diagnostic::Problem;
use memory::{Frame, Statics};

/// What the two lowerings of one function share.
struct Context<'a> {
    program: &'a Program,
    function: &'a Function,
    scope: Scope<'a>,
    forest: &'a LoopForest,
    frame: Frame<'a>,
}

impl Context<'_> {
    /// The globals must be in memory.
    fn leave(&self, code: &mut Code<'_>, result: Option<Value>) {
        if self.scope.function == MAIN && code.options().checked_runtime {
            for global in self
                .program
                .globals
                .keys()
                .filter(|&global| self.scope.summaries.is_counted(global))
            {
                let address = memory::address_of_global(code, global);
                let value = code.load(address, 0);
                code.call(Routine::Release, &[value]);
            }
            code.call(Routine::Audit, &[]);
        }
        code.ins().return_(result.as_slice());
    }
}

/// Functions are declared in order, so they keep their numbers.
fn procedure(function: FunctionId) -> Procedure {
    Procedure::new(function.index())
}

impl Lower for Program {
    fn list(
        self: Box<Self>,
        module: &Module<'_>,
        form: Form,
        last_pass: Option<&str>,
    ) -> Result<String, Problem> {
        if form != Form::Flow {
            return Err(
                Problem::error("a program in this language has no tape").help("use `--emit flow`")
            );
        }
        module.stages.begin("optimise");
        let mut unit = Unit::new(*self, module.options, module.sources);
        unit.run_passes(last_pass, module.stages)?;
        Ok(unit.listing())
    }

    fn lower(self: Box<Self>, module: &mut Module<'_>) -> Result<(), Problem> {
        module.stages.begin("optimise");
        let mut unit = Unit::new(*self, module.options, module.sources);
        unit.run_passes(None, module.stages)?;
        let Unit { mut program, summaries, versions, .. } = unit;
        let summaries = summaries.expect("`ownership` always runs");
        let functions: PrimaryMap<FunctionId, Function> = std::mem::take(&mut program.functions);
        for (id, function) in &functions {
            let declared = module.declare(
                &function.name,
                function.position,
                function.parameters.len(),
                function.has_result,
            );
            if summaries.calls.is_recursive[id] {
                module.mark_recursive(declared);
            }
            if function.is_piece {
                module.mark_piece(declared);
            }
        }
        module.origins = std::mem::take(&mut program.origins);
        let (statics, image) = Statics::lay_out(&program, &functions);
        module.set_data(image);
        let jobs = functions.into_iter().map(|(id, function)| (procedure(id), (id, function)));
        module.define(jobs, |(id, function), code| {
            lower_function(&program, &function, &versions[id], summaries.scope(id), &statics, code)
        })
    }
}

fn lower_function(
    program: &Program,
    function: &Function,
    versions: &[Version],
    scope: Scope<'_>,
    statics: &Statics,
    code: &mut Code<'_>,
) -> Effort {
    let forest = LoopForest::of(function);
    let liveness = Liveness::of(function, &forest, scope);
    let frame = Frame::lay_out(function, &liveness, statics, code);
    let context = Context { program, function, scope, forest: &forest, frame };
    code.set_position(function.position);

    let transfers = (!versions.is_empty()).then(|| speculative::lower(&context, versions, code));
    baseline::lower(&context, transfers, code);
    if versions.is_empty() { Effort::Quick } else { Effort::Thorough }
}
