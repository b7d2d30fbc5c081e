//! From a flow graph to Cranelift IR.
//!
//! Every function has baseline code, which keeps variables in memory and calls the runtime for each
//! instruction. Hot blocks also have speculative code, in the same function, which keeps them in registers and
//! assumes the usual case. When that fails it stores its registers and jumps to the same instruction of
//! the baseline code, which comes back at the next loop header where the assumptions hold.

mod baseline;
mod fast;
mod memory;

use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_entity::{EntityRef, PrimaryMap};
use esoc_runtime::abi::Routine;

use super::analysis::{Liveness, LoopForest, Scope};
use super::{Function, FunctionId, MAIN, Program, passes};
use crate::codegen::{Code, Effort, Lower, Module, Procedure};
use crate::diagnostic::Problem;
use memory::{Frame, Statics};

/// What the two lowerings of one function share.
struct Context<'a> {
    program: &'a Program,
    function: &'a Function,
    scope: Scope<'a>,
    forest: &'a LoopForest,
    liveness: &'a Liveness<'a>,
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
    fn lower(mut self: Box<Self>, module: &mut Module<'_>) -> Result<(), Problem> {
        module.stages.begin("optimise");
        let summaries = passes::prepare(&mut self, module.options, module.sources);
        let functions: PrimaryMap<FunctionId, Function> = std::mem::take(&mut self.functions);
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
        }
        let (statics, image) = Statics::lay_out(&self, &functions);
        module.set_data(image);
        let jobs = functions.into_iter().map(|(id, function)| (procedure(id), (id, function)));
        module.define(jobs, |(id, function), code| {
            lower_function(&self, &function, summaries.scope(id), &statics, code)
        })
    }
}

fn lower_function(
    program: &Program,
    function: &Function,
    scope: Scope<'_>,
    statics: &Statics,
    code: &mut Code<'_>,
) -> Effort {
    let forest = LoopForest::of(function);
    let liveness = Liveness::of(function, &forest, scope);
    let frame = Frame::lay_out(function, &liveness, statics, code);
    let context = Context { program, function, scope, forest: &forest, liveness: &liveness, frame };
    code.set_position(function.position);

    let has_fast_code = function.blocks.values().any(|block| block.is_hot);
    let doors =
        if has_fast_code { fast::lower(&context, code) } else { baseline::Doors::default() };
    baseline::lower(&context, doors, code);
    if has_fast_code { Effort::Thorough } else { Effort::Quick }
}
