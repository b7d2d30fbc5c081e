//! From AsciiFunc to a flow graph, a function for each body that can run.

mod calls;
mod commands;
mod storage;
mod watches;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::budget::Budget;
use super::resolve::Scopes;
use super::tree::{BodyId, MAIN, NameId, Pointer, Program};
use crate::diagnostic::{Problem, printable};
use crate::flow::{self, BlockId, Builder, Constant, FunctionId, GlobalId, Variable};
use crate::session::options::Options;
use esoc_runtime::abi::Routine;
use storage::{Own, Slots, Statics};

pub fn lower(
    program: &Program,
    scopes: &Scopes,
    budget: &mut Budget,
    options: &Options,
) -> Result<flow::Program, Problem> {
    let mut code = Builder::new(options);
    let running = || program.bodies.keys().filter(|&id| scopes.is_run[id]);
    let mut functions = SecondaryMap::with_default(flow::MAIN);
    for id in running().skip(1) {
        let body = &program.bodies[id];
        let name = body.name.map_or("import", |name| &program.names[name].text);
        functions[id] = code.declare_function(
            name,
            calls::sole_result(program, scopes, id).is_some(),
            body.span(),
        );
    }
    let mut common = Common {
        program,
        scopes,
        is_traced: options.debug_mode,
        functions,
        shared: FxHashMap::default(),
        exports: FxHashMap::default(),
        result: Statics::new(&mut code),
        is_ending: code.new_global(Constant::FALSE),
    };
    for id in running() {
        if id != MAIN {
            code.define_function(common.functions[id]);
        }
        for (place, command) in scopes.reached(program, id) {
            if let Some(brought) = scopes.brought.get(&(id, place)) {
                budget.spend(4 * brought.len(), command.span)?;
            }
        }
        Lowering::new(&mut code, &mut common, id).body();
    }
    Ok(code.finish())
}

/// What the functions of a program agree on.
struct Common<'a> {
    program: &'a Program,
    scopes: &'a Scopes,
    is_traced: bool,
    functions: SecondaryMap<BodyId, FunctionId>,
    /// The nearest declaration of each name that callees look for.
    shared: FxHashMap<NameId, Statics>,
    /// What an import's top level has left under each name.
    exports: FxHashMap<(BodyId, NameId), Statics>,
    /// A result whose type is not known until the function returns.
    result: Statics,
    /// Set while calls are abandoned, because one ran off the end of its file.
    is_ending: GlobalId,
}

struct Lowering<'a, 'b> {
    code: &'b mut Builder,
    common: &'b mut Common<'a>,
    program: &'a Program,
    scopes: &'a Scopes,
    body: BodyId,
    place: usize,
    own: FxHashMap<NameId, Own>,
    /// The block at each place that is jumped to.
    landings: FxHashMap<usize, BlockId>,
    /// Where the body goes when it runs off the end, and where every call of it finishes.
    end: BlockId,
    exit: BlockId,
    result: Slots,
}

impl<'a, 'b> Lowering<'a, 'b> {
    fn new(code: &'b mut Builder, common: &'b mut Common<'a>, body: BodyId) -> Self {
        let Common { program, scopes, .. } = *common;
        let landings = scopes.controls[body].is_jumped_to.iter().enumerate();
        let landings = landings.filter(|&(_, &is_jumped_to)| is_jumped_to);
        let mut landings: FxHashMap<_, _> =
            landings.map(|(place, _)| (place, code.new_block())).collect();
        let (end, exit) = (code.new_block(), code.new_block());
        landings.insert(program.bodies[body].commands.len(), end);
        let result = Slots::local(code);
        Self {
            code,
            common,
            program,
            scopes,
            body,
            place: 0,
            own: FxHashMap::default(),
            landings,
            end,
            exit,
            result,
        }
    }

    fn body(mut self) {
        let body = &self.program.bodies[self.body];
        self.code.at(body.span());
        let hidden = self.hide_importer();
        self.create_bindings();
        self.receive_arguments();
        self.watch_entry();
        for (place, command) in self.scopes.reached(self.program, self.body) {
            if let Some(&block) = self.landings.get(&place) {
                self.code.fall_into(block);
            }
            self.place = place;
            self.code.begin_statement(command.span);
            if self.common.is_traced {
                self.code.report(&format!("{} {}\n", command.index, command.character));
            }
            self.action(&command.action);
            self.watch_changes(&command.action);
        }
        self.place = body.commands.len();
        self.code.fall_into(self.end);
        self.run_off_the_end();
        self.code.fall_into(self.exit);
        self.watch_exit();
        self.restore_bindings();
        for (tag, saved) in hidden.into_iter().rev() {
            self.code.assign(tag, saved);
        }
        self.leave();
    }

    fn is_ending(&mut self) -> Variable {
        self.code.global(self.common.is_ending)
    }

    fn run_off_the_end(&mut self) {
        let is_function = self.program.bodies[self.body].opening.is_some();
        let is_ending = self.is_ending();
        self.code.assign(is_ending, Constant::boolean(is_function));
        if !is_function && self.body != MAIN {
            self.export();
        }
    }

    fn jump(&mut self, pointer: Pointer) {
        let body = &self.program.bodies[self.body];
        match body.landing(pointer) {
            Some(place) => self.code.jump(self.landings[&place]),
            None => {
                let message =
                    format!("the jump goes to index {}, before the first command", pointer.index);
                let operands =
                    [printable(&body.file.name), message].map(|text| self.code.text(&text).into());
                self.code.perform(Routine::FailIn, &operands);
            }
        }
    }
}
