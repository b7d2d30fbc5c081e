//! The builder of one function's Cranelift IR, with short names for what lowerings do all the time.

use std::ops::{Deref, DerefMut};

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    Block, BlockArg, ExtFuncData, ExternalName, FuncRef, GlobalValueData, InstBuilder,
    InstructionData, JumpTableData, MemFlagsData, SourceLoc, TrapCode, Type, Value,
};
use cranelift_codegen::isa::TargetFrontendConfig;
use cranelift_frontend::FunctionBuilder;
use esoc_runtime::abi::{Passing, Routine, Site};
use rustc_hash::FxHashMap;

use super::module::{Effort, Module};
use super::symbol::{Area, Procedure, Symbol};
use crate::session::options::Options;
use crate::source::Position;

/// Set in the source location of an instruction that is there for a debugger to stop at.
pub(super) const LINE_MARKER: u32 = 1 << 31;

pub struct Code<'a> {
    builder: FunctionBuilder<'a>,
    module: &'a Module<'a>,
    callees: FxHashMap<Symbol, FuncRef>,
    position: Position,
    parameters: Vec<Value>,
    /// The byte that each of these words was made of.
    pub(super) boxed_bytes: FxHashMap<Value, Value>,
    pub(super) has_traced_sites: bool,
}

impl<'a> Deref for Code<'a> {
    type Target = FunctionBuilder<'a>;

    fn deref(&self) -> &Self::Target {
        &self.builder
    }
}

impl DerefMut for Code<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.builder
    }
}

fn block_arguments(values: &[Value]) -> Vec<BlockArg> {
    values.iter().map(|&value| value.into()).collect()
}

impl<'a> Code<'a> {
    pub(super) fn new(mut builder: FunctionBuilder<'a>, module: &'a Module<'a>) -> Self {
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        builder.ensure_inserted_block();
        let parameters = builder.block_params(entry).to_vec();
        Self {
            builder,
            module,
            callees: FxHashMap::default(),
            position: Position::default(),
            parameters,
            boxed_bytes: FxHashMap::default(),
            has_traced_sites: false,
        }
    }

    pub(super) fn finish(mut self, target: TargetFrontendConfig) {
        self.builder.seal_all_blocks();
        self.builder.finalize(target);
    }

    pub fn options(&self) -> &Options {
        self.module.options
    }

    pub fn parameters(&self) -> &[Value] {
        &self.parameters
    }

    /// The source of what is emitted next, which run-time errors name.
    pub fn set_position(&mut self, position: Position) {
        self.position = position;
        self.builder.set_srcloc(SourceLoc::new(position.0));
    }

    /// An instruction that stays where it is, and does no harm: `Area::Frame` is set again before
    /// it is read. A store that may trap is never removed as dead, nor one of a new value as idle.
    pub fn mark_line(&mut self) {
        let (address, mark) = (self.address(Area::Frame, 0), self.word(self.position.0.into()));
        self.builder.set_srcloc(SourceLoc::new(self.position.0 | LINE_MARKER));
        self.ins().store(MemFlagsData::new(), mark, address, 0);
        self.set_position(self.position);
    }

    pub fn word(&mut self, word: u64) -> Value {
        self.ins().iconst(I64, word as i64)
    }

    pub fn integer(&mut self, integer: i64) -> Value {
        self.ins().iconst(I64, integer)
    }

    fn definition(&self, value: Value) -> Option<InstructionData> {
        let dfg = &self.func.dfg;
        dfg.value_def(value).inst().map(|inst| dfg.insts[inst])
    }

    pub(super) fn as_constant(&self, value: Value) -> Option<i64> {
        match self.definition(value)? {
            InstructionData::UnaryImm { imm, .. } => Some(imm.bits()),
            _ => None,
        }
    }

    pub(super) fn is_static_address(&self, value: Value) -> bool {
        matches!(self.definition(value), Some(InstructionData::UnaryGlobalValue { .. }))
    }

    pub fn load(&mut self, address: Value, offset: usize) -> Value {
        self.ins().load(I64, MemFlagsData::new().with_notrap(), address, offset as i32)
    }

    pub fn store(&mut self, value: Value, address: Value, offset: usize) {
        self.ins().store(MemFlagsData::new().with_notrap(), value, address, offset as i32);
    }

    /// Each use gets a value of its own, so that no register is tied up holding an address.
    pub fn address(&mut self, area: Area, offset: usize) -> Value {
        let name = ExternalName::user(
            self.func.declare_imported_user_function(Symbol::Area(area).encode()),
        );
        let symbol = GlobalValueData::Symbol {
            name,
            offset: (offset as i64).into(),
            colocated: true,
            tls: false,
        };
        let symbol = self.create_global_value(symbol);
        self.ins().symbol_value(I64, symbol)
    }

    /// Whether the bits of `value` under `mask` are `expected`.
    pub fn has_bits(&mut self, value: Value, mask: u64, expected: u64) -> Value {
        let difference = self.ins().iadd_imm_s(value, -(expected as i64));
        let masked = self.ins().band_imm_s(difference, mask as i64);
        self.ins().icmp_imm_s(IntCC::Equal, masked, 0)
    }

    /// A block that is as seldom reached as the current one.
    pub fn block(&mut self, parameters: &[Type]) -> Block {
        let is_cold = self.current_block().is_some_and(|current| self.func.layout.is_cold(current));
        let block = if is_cold { self.cold_block() } else { self.create_block() };
        for &parameter in parameters {
            self.append_block_param(block, parameter);
        }
        block
    }

    pub fn cold_block(&mut self) -> Block {
        let block = self.create_block();
        self.set_cold_block(block);
        block
    }

    /// Continues in `block`, and gives its parameters.
    pub fn enter<const N: usize>(&mut self, block: Block) -> [Value; N] {
        self.switch_to_block(block);
        std::array::from_fn(|index| self.block_params(block)[index])
    }

    pub fn jump(&mut self, target: Block, arguments: &[Value]) {
        self.ins().jump(target, &block_arguments(arguments));
    }

    /// `then` is laid out next, if it is not yet placed.
    pub fn branch(&mut self, condition: Value, then: Block, otherwise: Block) {
        self.branch_with(condition, [(then, &[]), (otherwise, &[])], false);
    }

    /// A branch with arguments. The first target is laid out next, unless it `prefers_second`.
    pub fn branch_with(
        &mut self,
        condition: Value,
        targets: [(Block, &[Value]); 2],
        prefers_second: bool,
    ) {
        let [then, otherwise] =
            targets.map(|(block, arguments)| (block, block_arguments(arguments)));
        if prefers_second {
            self.ins().brif(condition, then.0, &then.1, otherwise.0, &otherwise.1);
        } else {
            let opposite = self.opposite(condition);
            self.ins().brif(opposite, otherwise.0, &otherwise.1, then.0, &then.1);
        }
    }

    fn opposite(&mut self, condition: Value) -> Value {
        match self.definition(condition) {
            Some(InstructionData::IntCompare { cond, args: [left, right], .. }) => {
                self.ins().icmp(cond.complement(), left, right)
            }
            Some(InstructionData::FloatCompare { cond, args: [left, right], .. }) => {
                self.ins().fcmp(cond.complement(), left, right)
            }
            _ => self.ins().icmp_imm_s(IntCC::Equal, condition, 0),
        }
    }

    /// `index` must be below the number of targets.
    pub fn switch(&mut self, index: Value, targets: &[Block]) {
        let calls: Vec<_> =
            targets.iter().map(|&target| self.func.dfg.block_call(target, &[])).collect();
        let table = self.create_jump_table(JumpTableData::new(
            calls[calls.len() - 1],
            &calls[..calls.len() - 1],
        ));
        let index = self.ins().ireduce(cranelift_codegen::ir::types::I32, index);
        self.ins().br_table(index, table);
    }

    /// Goes on if `condition` holds, and otherwise leaves for `failure`.
    pub fn require(&mut self, condition: Value, failure: Block) {
        let next = self.block(&[]);
        self.branch(condition, next, failure);
        self.switch_to_block(next);
    }

    /// Leaves for `target` if `condition` holds.
    pub fn leave_if(&mut self, condition: Value, target: Block, arguments: &[Value]) {
        let next = self.block(&[]);
        self.ins().brif(condition, target, &block_arguments(arguments), next, &[]);
        self.switch_to_block(next);
    }

    pub fn require_that(&mut self, relation: IntCC, left: Value, right: Value, failure: Block) {
        let holds = self.ins().icmp(relation, left, right);
        self.require(holds, failure);
    }

    pub fn require_against(&mut self, relation: IntCC, left: Value, right: i64, failure: Block) {
        let right = self.integer(right);
        self.require_that(relation, left, right, failure);
    }

    pub fn require_bits(&mut self, value: Value, mask: u64, expected: u64, failure: Block) {
        let holds = self.has_bits(value, mask, expected);
        self.require(holds, failure);
    }

    /// The result of `usual`, or of `otherwise` if that leaves for the cold block it is given.
    pub fn attempt<const N: usize>(
        &mut self,
        usual: impl FnOnce(&mut Self, Block) -> [Value; N],
        otherwise: impl FnOnce(&mut Self) -> [Value; N],
    ) -> [Value; N] {
        let (failure, done) = (self.cold_block(), self.block(&[]));
        let results = usual(self, failure);
        for result in results {
            let parameter = self.func.dfg.value_type(result);
            self.append_block_param(done, parameter);
        }
        self.jump(done, &results);
        self.switch_to_block(failure);
        let results = otherwise(self);
        self.jump(done, &results);
        self.enter(done)
    }

    /// The result of `then` or of `otherwise`, neither of which is rare.
    pub fn either<const N: usize>(
        &mut self,
        condition: Value,
        then: impl FnOnce(&mut Self) -> [Value; N],
        otherwise: impl FnOnce(&mut Self) -> [Value; N],
    ) -> [Value; N] {
        let (other, done) = (self.block(&[]), self.block(&[I64; N]));
        self.require(condition, other);
        let results = then(self);
        self.jump(done, &results);
        self.switch_to_block(other);
        let results = otherwise(self);
        self.jump(done, &results);
        self.enter(done)
    }

    pub fn unreachable(&mut self) {
        self.ins().trap(TrapCode::unwrap_user(1));
    }

    fn call_symbol(&mut self, symbol: Symbol, arguments: &[Value]) -> Option<Value> {
        let callee = *self.callees.entry(symbol).or_insert_with(|| {
            let signature = self.builder.import_signature(self.module.signature(symbol));
            let name = ExternalName::user(
                self.builder.func.declare_imported_user_function(symbol.encode()),
            );
            self.builder.import_function(ExtFuncData {
                name,
                signature,
                colocated: true,
                patchable: false,
            })
        });
        let call = self.ins().call(callee, arguments);
        self.inst_results(call).first().copied()
    }

    pub fn call_procedure(&mut self, procedure: Procedure, arguments: &[Value]) -> Option<Value> {
        self.call_symbol(Symbol::Procedure(procedure), arguments)
    }

    /// Calls the runtime. A routine that can fail is also told the current position.
    pub fn call(&mut self, routine: Routine, arguments: &[Value]) -> Option<Value> {
        let arguments = self.with_site(routine, arguments);
        self.call_symbol(Symbol::Routine(routine), &arguments)
    }

    pub fn call_for_result(&mut self, routine: Routine, arguments: &[Value]) -> Value {
        self.call(routine, arguments).expect("the routine has a result")
    }

    /// A slower call that disturbs no register, so that a loop which seldom makes it pays nothing.
    pub fn call_seldom(&mut self, routine: Routine, arguments: &[Value]) -> Option<Value> {
        let scratch = self.address(Area::Scratch, 0);
        for (index, argument) in self.with_site(routine, arguments).into_iter().enumerate() {
            self.store(argument, scratch, 8 * index);
        }
        self.call_symbol(Symbol::Preserving(routine), &[]);
        routine.signature().has_result.then(|| self.load(scratch, 0))
    }

    pub fn call_seldom_for_result(&mut self, routine: Routine, arguments: &[Value]) -> Value {
        self.call_seldom(routine, arguments).expect("the routine has a result")
    }

    /// The body of the wrapper that `call_seldom` goes through.
    pub(super) fn forward_from_scratch(&mut self, routine: Routine) -> Effort {
        let scratch = self.address(Area::Scratch, 0);
        let arguments: Vec<_> = (0..routine.signature().parameters.len())
            .map(|index| self.load(scratch, 8 * index))
            .collect();
        if let Some(result) = self.call_symbol(Symbol::Routine(routine), &arguments) {
            let scratch = self.address(Area::Scratch, 0);
            self.store(result, scratch, 0);
        }
        self.ins().return_(&[]);
        Effort::Quick
    }

    fn with_site(&mut self, routine: Routine, arguments: &[Value]) -> Vec<Value> {
        let mut arguments = arguments.to_vec();
        if routine.signature().parameters.last() == Some(&Passing::Site) {
            let site = self.site();
            arguments.push(self.word(site.0));
        }
        arguments
    }

    fn site(&mut self) -> Site {
        if !self.options().traces {
            let place = self.module.sources.file_of(self.position).line_column(self.position);
            return Site::new(place.line, place.column);
        }
        let (address, frame) = (self.address(Area::Frame, 0), self.ins().get_frame_pointer(I64));
        self.store(frame, address, 0);
        self.has_traced_sites = true;
        Site::traced(self.position.0)
    }
}
