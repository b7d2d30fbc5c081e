//! How a front end writes a flow graph.

use std::fmt::Display;
use std::sync::Arc;

use cranelift_entity::{EntityRef, PrimaryMap};
use esoc_runtime::abi::{Effect, Routine, word};
use esoc_runtime::numeral::Numeral;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::{
    Block, BlockId, Constant, ENTRY, Function, FunctionId, GlobalId, Instruction, MAIN, Operand,
    Operation, Order, Program, Terminator, Variable,
};
use crate::diagnostic::printable;
use crate::session::options::Options;
use crate::source::{Position, Span};

/// Writes one function at a time, starting with `MAIN`. What follows the end of a block, until the
/// next one is entered, is unreachable and will be dropped.
pub struct Builder {
    program: Program,
    current: FunctionId,
    block: BlockId,
    /// The current function's blocks, as they were entered.
    order: Vec<BlockId>,
    variables: FxHashMap<GlobalId, Variable>,
    position: Position,
    big_integers: FxHashMap<String, GlobalId>,
    /// The values of those of them that have at most 128 bits.
    wide_integers: FxHashMap<GlobalId, i128>,
    marks_lines: bool,
    /// The names that a debugger can print, if it is to print any.
    watches: Option<IndexSet<String>>,
}

impl Builder {
    pub fn new(options: &Options) -> Self {
        let mut builder = Self {
            program: Program { traces_inlining: options.traces, ..Program::default() },
            current: MAIN,
            block: ENTRY,
            order: Vec::new(),
            variables: FxHashMap::default(),
            position: Position::default(),
            big_integers: FxHashMap::default(),
            wide_integers: FxHashMap::default(),
            marks_lines: options.marks_lines(),
            watches: options.watches_variables().then(IndexSet::new),
        };
        builder.declare_function("main", false, Span::default());
        builder.open(MAIN);
        builder
    }

    pub fn declare_function(&mut self, name: &str, has_result: bool, span: Span) -> FunctionId {
        let function = Function {
            name: name.to_owned(),
            position: span.start,
            has_result,
            ..Function::default()
        };
        self.program.functions.push(function)
    }

    /// Ends the current function and starts another.
    pub fn define_function(&mut self, function: FunctionId) {
        self.close();
        self.open(function);
    }

    fn open(&mut self, function: FunctionId) {
        (self.current, self.variables) = (function, FxHashMap::default());
        self.position = self.function().position;
        let entry = self.new_block();
        self.enter(entry);
    }

    /// Numbers the blocks in the order of the source.
    fn close(&mut self) {
        let order = std::mem::take(&mut self.order);
        let mut blocks = std::mem::take(&mut self.function().blocks);
        let mut renumbered = vec![None; blocks.len()];
        for (index, block) in order.iter().enumerate() {
            renumbered[block.index()] = Some(BlockId::new(index));
        }
        let moved = order.iter().map(|&id| {
            let mut block = std::mem::take(&mut blocks[id]);
            for target in block.terminator.successors_mut() {
                *target =
                    renumbered[target.index()].expect("a block that is jumped to was entered");
            }
            block
        });
        self.function().blocks = moved.collect::<PrimaryMap<_, _>>();
    }

    pub fn finish(mut self) -> Program {
        self.close();
        let mut big_integers: Vec<_> = std::mem::take(&mut self.big_integers).into_iter().collect();
        big_integers.sort_by_key(|&(_, global)| global);
        let mut known: FxHashMap<_, _> = self.program.functions[MAIN]
            .globals()
            .map(|(variable, global)| (global, variable))
            .collect();
        let mut setup = Vec::new();
        for (digits, global) in big_integers {
            let operands = vec![self.text(&digits).into(), Constant::EMPTY_TEXT.into()];
            let variables = &mut self.program.functions[MAIN].variables;
            let target = Some(*known.entry(global).or_insert_with(|| variables.push(Some(global))));
            let operation = Operation::Routine(Routine::ToInteger);
            setup.push(Instruction { target, operation, operands, position: Position::default() });
        }
        self.program.functions[MAIN].blocks[ENTRY].instructions.splice(0..0, setup);
        self.program.origins.watches = self.watches.into_iter().flatten().collect();
        self.program
    }

    fn function(&mut self) -> &mut Function {
        &mut self.program.functions[self.current]
    }

    /// The source of what is written next, which run-time errors name.
    pub fn at(&mut self, span: Span) -> &mut Self {
        self.position = span.start;
        self
    }

    /// As `at`, where a debugger should be able to stop.
    pub fn begin_statement(&mut self, span: Span) -> &mut Self {
        self.at(span);
        if self.marks_lines {
            self.perform(Routine::MarkLine, &[]);
        }
        self
    }

    /// Keeps the calls that are made at this place out of run-time errors.
    pub fn hide_calls_at(&mut self, span: Span) {
        self.program.origins.hidden_calls.insert(span.start);
    }

    pub fn is_watching(&self) -> bool {
        self.watches.is_some()
    }

    /// Tells a debugger of a variable, if there is to be one. The routine takes the name's index first.
    pub fn watch(&mut self, routine: Routine, name: &str, further: &[Operand]) {
        let Some(watches) = &mut self.watches else { return };
        let index = Constant::index(watches.insert_full(name.to_owned()).0);
        self.perform(routine, &[&[index.into()], further].concat());
    }

    pub fn new_global(&mut self, initial: Constant) -> GlobalId {
        self.program.globals.push(initial)
    }

    /// Lets `Routine::Evaluate` read this many globals, from the first.
    pub fn name_globals(&mut self, count: usize) {
        self.program.named_globals = count;
    }

    pub fn global(&mut self, global: GlobalId) -> Variable {
        let variables = &mut self.program.functions[self.current].variables;
        *self.variables.entry(global).or_insert_with(|| variables.push(Some(global)))
    }

    /// A new global, for the current function's own use.
    pub fn new_static(&mut self, initial: Constant) -> Variable {
        let global = self.new_global(initial);
        self.global(global)
    }

    /// Gives a variable the name that listings show.
    pub fn name(&mut self, variable: Variable, name: impl Display) {
        self.function().names[variable].get_or_insert_with(|| Arc::from(name.to_string()));
    }

    pub fn new_parameter(&mut self) -> Variable {
        let parameter = self.new_local();
        self.function().parameters.push(parameter);
        parameter
    }

    pub fn new_local(&mut self) -> Variable {
        self.function().variables.push(None)
    }

    pub fn text(&mut self, text: &str) -> Constant {
        if let Some(short) = word::short_text(text.chars().map(u32::from)) {
            return Constant::Value(short);
        }
        let texts = &mut self.program.texts;
        let index =
            texts.get_index_of(text).unwrap_or_else(|| texts.insert_full(text.to_owned()).0);
        Constant::Text {
            index: index as u32,
            length: text.chars().count() as u32,
            is_narrow: text.chars().all(|next| u8::try_from(next).is_ok()),
        }
    }

    /// An integer of any size, from digits with an optional `-`. A big one is made once, at the
    /// start.
    pub fn integer(&mut self, digits: &str) -> Operand {
        if let Some(small) =
            Numeral::strict(digits.as_bytes()).and_then(Numeral::to_i64).and_then(word::small)
        {
            return Constant::Value(small).into();
        }
        let globals = &mut self.program.globals;
        let global = *self
            .big_integers
            .entry(digits.to_owned())
            .or_insert_with(|| globals.push(Constant::Nothing));
        if let Ok(wide) = digits.parse() {
            self.wide_integers.insert(global, wide);
        }
        self.global(global).into()
    }

    /// Works out arithmetic on literals, so that `2^64` in a loop is made once, as its digits would
    /// be.
    fn fold(&mut self, routine: Routine, operands: &[Operand]) -> Option<i128> {
        let mut literal = |operand| match operand {
            Operand::Constant(Constant::Value(small)) if small & word::SMALL_MASK == 0 => {
                Some(i128::from(small as i64 >> word::SMALL_SHIFT))
            }
            operand => {
                let global = self.function().variables[operand.variable()?]?;
                self.wide_integers.get(&global).copied()
            }
        };
        let operation: fn(i128, i128) -> Option<i128> = match routine {
            Routine::Add => i128::checked_add,
            Routine::Subtract => i128::checked_sub,
            Routine::Multiply => i128::checked_mul,
            Routine::Power => |base, exponent| base.checked_pow(exponent.try_into().ok()?),
            _ => return None,
        };
        operation(literal(operands[0])?, literal(operands[1])?)
    }

    fn push(&mut self, target: Option<Variable>, operation: Operation, operands: &[Operand]) {
        let (block, position) = (self.block, self.position);
        self.function().blocks[block].instructions.push(Instruction {
            target,
            operation,
            operands: operands.to_vec(),
            position,
        });
    }

    fn push_for_result(&mut self, operation: Operation, operands: &[Operand]) -> Operand {
        let result = self.new_local();
        self.push(Some(result), operation, operands);
        result.into()
    }

    pub fn assign(&mut self, target: Variable, value: impl Into<Operand>) {
        self.push(Some(target), Operation::Copy, &[value.into()]);
    }

    /// The value as it is now, whatever happens to its variable later.
    pub fn snapshot(&mut self, value: impl Into<Operand>) -> Operand {
        self.push_for_result(Operation::Copy, &[value.into()])
    }

    pub fn compute(&mut self, routine: Routine, operands: &[Operand]) -> Operand {
        match self.fold(routine, operands) {
            Some(integer) => self.integer(&integer.to_string()),
            None => self.push_for_result(Operation::Routine(routine), operands),
        }
    }

    /// Replaces a variable with what `routine` makes of it and the further operands.
    pub fn update(&mut self, variable: Variable, routine: Routine, further: &[Operand]) {
        self.push(
            Some(variable),
            Operation::Routine(routine),
            &[&[variable.into()], further].concat(),
        );
    }

    pub fn perform(&mut self, routine: Routine, operands: &[Operand]) {
        self.push(None, Operation::Routine(routine), operands);
        if routine.signature().effect == Effect::Ends {
            self.end_block(Terminator::Unreachable);
        }
    }

    /// One of three constants: for less, equal and greater.
    pub fn compare(
        &mut self,
        order: Order,
        left: Operand,
        right: Operand,
        outcomes: [Constant; 3],
    ) -> Operand {
        self.push_for_result(Operation::Compare(order, outcomes), &[left, right])
    }

    pub fn is_equal(&mut self, left: Operand, right: Operand) -> Operand {
        self.compare(Order::Equality, left, right, [false, true, false].map(Constant::boolean))
    }

    pub fn not(&mut self, boolean: Operand) -> Operand {
        self.is_equal(boolean, Constant::FALSE.into())
    }

    pub fn call(&mut self, function: FunctionId, arguments: &[Operand]) -> Option<Operand> {
        let result = self.program.functions[function].has_result.then(|| self.new_local());
        self.push(result, Operation::Call(function), arguments);
        result.map(Operand::from)
    }

    /// Ends the program with a run-time error.
    pub fn fail(&mut self, message: &str) {
        let message = self.text(&printable(message));
        self.perform(Routine::Fail, &[message.into()]);
    }

    /// Writes to standard error.
    pub fn report(&mut self, message: &str) {
        let message = self.text(message);
        self.perform(Routine::Report, &[message.into()]);
    }

    /// Fails with `complaint` if the variable has no value.
    pub fn require_set(&mut self, variable: Variable, complaint: &str) {
        let complaint = self.text(&printable(complaint));
        self.perform(Routine::RequireSet, &[variable.into(), complaint.into()]);
    }

    pub fn new_block(&mut self) -> BlockId {
        self.function().blocks.push(Block::default())
    }

    /// Continues in `block`, after the previous one has ended. Each block is entered once.
    pub fn enter(&mut self, block: BlockId) {
        self.block = block;
        self.order.push(block);
    }

    /// Goes on into `block`.
    pub fn fall_into(&mut self, block: BlockId) {
        self.set_terminator(Terminator::Jump(block));
        self.enter(block);
    }

    fn set_terminator(&mut self, terminator: Terminator) {
        let (block, position) = (self.block, self.position);
        let block = &mut self.function().blocks[block];
        (block.terminator, block.terminator_position) = (terminator, position);
    }

    /// The block that then takes any instructions is not entered, so it is not kept.
    fn end_block(&mut self, terminator: Terminator) {
        self.set_terminator(terminator);
        self.block = self.new_block();
    }

    pub fn jump(&mut self, target: BlockId) {
        self.end_block(Terminator::Jump(target));
    }

    pub fn branch(&mut self, condition: Operand, then: BlockId, otherwise: BlockId) {
        self.end_block(Terminator::Branch(condition, [then, otherwise]));
    }

    pub fn leave(&mut self, result: Option<Operand>) {
        self.end_block(Terminator::Return(result));
    }

    /// Continues where `condition` holds. Gives the block to fall into afterwards.
    pub fn when(&mut self, condition: Operand) -> BlockId {
        let (then, after) = (self.new_block(), self.new_block());
        self.branch(condition, then, after);
        self.enter(then);
        after
    }

    /// Branches on a small integer below `count`. Gives a block for each, to be entered.
    pub fn switch(&mut self, index: Operand, count: usize) -> Vec<BlockId> {
        let cases: Vec<_> = (0..count).map(|_| self.new_block()).collect();
        self.end_block(Terminator::Switch(index, cases.clone()));
        cases
    }
}
