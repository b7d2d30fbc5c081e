//! Uses what is known on every run: folds constants and branches, drops checks and conversions
//! that cannot matter, reads through copies, and fuses what is done to a comparison's outcome into
//! the comparison.

use cranelift_entity::PrimaryMap;
use esoc_runtime::abi::{Kinds, Routine};

use super::{dead_code, tidy};
use crate::flow::analysis::{
    AvailableCopies, Copied, Fact, Facts, Liveness, LoopForest, Mode, Scope, State, result_of,
};
use crate::flow::{
    Block, Constant, Function, GlobalId, Instruction, Operand, Operation, Order, Terminator,
    Variable,
};
use crate::support::interval::Interval;

/// How many recent definitions a block remembers, which keeps a long block linear.
const REMEMBERED: usize = 48;

/// Each round can expose more: a folded branch joins blocks, whose copies are then seen through.
const MOST_ROUNDS: usize = 4;

pub fn simplify(
    function: &mut Function,
    initial: &PrimaryMap<GlobalId, Constant>,
    scope: Scope<'_>,
) {
    for _ in 0..MOST_ROUNDS {
        let has_simplified = simplify_once(function, initial, scope);
        let has_removed = dead_code::remove_dead_code(function, scope);
        let blocks = function.blocks.len();
        tidy::tidy_blocks(function);
        let has_changed = has_simplified || has_removed || function.blocks.len() < blocks;
        if !has_changed || !function.has_hot_blocks() {
            break;
        }
    }
    tidy::drop_unused_variables(function);
}

fn simplify_once(
    function: &mut Function,
    initial: &PrimaryMap<GlobalId, Constant>,
    scope: Scope<'_>,
) -> bool {
    let forest = LoopForest::of(function);
    let liveness = Liveness::of(function, &forest, scope);
    let facts = Facts::of(function, initial, (&forest, &liveness, scope), true);
    let copies = AvailableCopies::of(function, &forest, &liveness, scope);
    let state = State::new(function, scope);
    let mut simplifier = Simplifier {
        scope,
        homes: &function.variables,
        state,
        recent: Vec::new(),
        has_changed: false,
    };
    for (id, block) in &mut function.blocks {
        match facts.at_start(id) {
            Some(known) => simplifier.block(block, known, copies.at_start(id)),
            None => *block = Block::default(),
        }
    }
    simplifier.has_changed
}

struct Simplifier<'a> {
    scope: Scope<'a>,
    homes: &'a PrimaryMap<Variable, Option<GlobalId>>,
    state: State<'a>,
    /// Copies, and comparisons in this block, whose targets and operands have not changed since.
    recent: Vec<Instruction>,
    has_changed: bool,
}

impl Simplifier<'_> {
    fn block(&mut self, block: &mut Block, known: &[(Variable, Fact)], copies: &[Copied]) {
        self.state.load(known);
        self.recent.clear();
        for &Copied { target, source } in copies {
            // A test may have told more of the copy than is known of its source.
            if self.state.facts[target] == self.state.facts[source] {
                self.recent.push(Instruction::copy(
                    target,
                    source.into(),
                    block.terminator_position,
                ));
            }
        }
        block.instructions.retain_mut(|instruction| {
            let original = instruction.clone();
            let is_kept = self.instruction(instruction);
            self.has_changed |= !is_kept || *instruction != original;
            // The original also tells of variables that the instruction no longer names.
            if original.operation == Operation::Routine(Routine::RequireSet) {
                self.state.apply(&original);
            }
            if is_kept {
                self.state.apply(instruction);
                self.remember(instruction);
            }
            is_kept
        });

        let possible: Vec<_> = (0..block.terminator.successors().len())
            .filter(|&edge| self.state.can_take(&block.terminator, edge))
            .collect();
        if let (&[only], 2..) = (&possible[..], block.terminator.successors().len()) {
            block.terminator = Terminator::Jump(block.terminator.successors()[only]);
            self.has_changed = true;
        }
        if let Some(operand) = block.terminator.operand_mut() {
            *operand = self.simplest(*operand);
        }
    }

    /// Rewrites an instruction, and says whether it is still needed.
    fn instruction(&self, instruction: &mut Instruction) -> bool {
        if instruction.operation == Operation::Routine(Routine::RequireSet) {
            return self.state.of(instruction.operands[0]).kinds.overlaps(Kinds::UNSET);
        }
        // A test of form is there to tell of this very variable, not of one that it was copied
        // from.
        if !matches!(instruction.operation, Operation::Routine(Routine::IsNarrow | Routine::IsWide))
        {
            for operand in &mut instruction.operands {
                *operand = self.simplest(*operand);
            }
        }
        let constant =
            self.state.result(instruction).as_constant().filter(|_| self.cannot_fail(instruction));
        let copied =
            self.state.copied_operand(instruction).map(|place| instruction.operands[place]);
        if let Some(source) = constant.map(Operand::from).or(copied) {
            (instruction.operation, instruction.operands) = (Operation::Copy, vec![source]);
            return instruction.target.is_some() && instruction.target != source.variable();
        }
        self.specialise(instruction);
        self.fuse_comparison(instruction);
        true
    }

    fn definition(&self, variable: Variable) -> Option<&Instruction> {
        self.recent.iter().rfind(|instruction| instruction.target == Some(variable))
    }

    fn simplest(&self, operand: Operand) -> Operand {
        let copy = operand.variable().and_then(|variable| self.definition(variable));
        let source = copy
            .filter(|instruction| instruction.operation == Operation::Copy)
            .map(|instruction| instruction.operands[0]);
        // A source that may be unset is no stand-in for a copy that is known to be set.
        let source = source.filter(|&source| !self.state.of(source).kinds.overlaps(Kinds::UNSET));
        self.state.of(operand).as_constant().map(Operand::from).or(source).unwrap_or(operand)
    }

    /// Only for an instruction whose result is known to be a constant.
    fn cannot_fail(&self, instruction: &Instruction) -> bool {
        match instruction.operation {
            Operation::Routine(Routine::Divide | Routine::Remainder) => {
                !Interval::exactly(0).is_within(self.state.of(instruction.operands[1]).range)
            }
            // Its result is known only if it is small, and the exponent is not negative.
            Operation::Routine(Routine::Power) => true,
            Operation::Routine(Routine::SquareRoot) => {
                self.state.of(instruction.operands[0]).range.low >= 0
            }
            operation => operation.is_pure(),
        }
    }

    /// Replaces a general routine with one that the optimiser knows more of.
    fn specialise(&self, instruction: &mut Instruction) {
        let Operation::Routine(routine) = instruction.operation else { return };
        let operands = self.state.of_operands(instruction);
        let is =
            |place: usize, integer| operands[place].as_constant() == Some(Constant::index(integer));
        let test = |against: Constant, differs, same| {
            (
                Operation::Compare(Order::Equality, [differs, same, differs]),
                vec![instruction.operands[0], against.into()],
            )
        };
        (instruction.operation, instruction.operands) = match routine {
            Routine::SliceStepped if is(3, 1) => {
                (Operation::Routine(Routine::Slice), instruction.operands[..3].to_vec())
            }
            Routine::Join if operands[0].as_constant() == Some(Constant::EMPTY_TEXT) => {
                (Operation::Routine(Routine::ToText), vec![instruction.operands[1]])
            }
            Routine::JoinLazily if operands.iter().all(|operand| operand.kinds.is(Kinds::TEXT)) => {
                (Operation::Routine(Routine::Join), instruction.operands.clone())
            }
            Routine::Power if is(1, 2) => {
                (Operation::Routine(Routine::Multiply), vec![instruction.operands[0]; 2])
            }
            Routine::CastToInteger if operands[0].kinds == Kinds::BOOLEAN => {
                test(Constant::TRUE, Constant::index(0), Constant::index(1))
            }
            Routine::IsTruthy if operands[0].kinds.is(Kinds::TEXT) => {
                test(Constant::EMPTY_TEXT, Constant::TRUE, Constant::FALSE)
            }
            Routine::IsTruthy if operands[0].kinds.is(Kinds::INTEGER) => {
                test(Constant::index(0), Constant::TRUE, Constant::FALSE)
            }
            _ => return,
        };
    }

    /// A function of nothing but a comparison's outcome is that comparison with other outcomes.
    fn fuse_comparison(&self, instruction: &mut Instruction) {
        let Some(input) = instruction
            .reads()
            .next()
            .filter(|&first| instruction.reads().all(|read| read == first))
        else {
            return;
        };
        let Some(comparison @ &Instruction { operation: Operation::Compare(order, outcomes), .. }) =
            self.definition(input)
        else {
            return;
        };
        let mapped = outcomes.map(|outcome| {
            let fact = |&operand: &Operand| {
                self.state.of(operand.variable().map_or(operand, |_| outcome.into()))
            };
            result_of(
                instruction.operation,
                &instruction.operands.iter().map(fact).collect::<Vec<_>>(),
                Mode::Sound,
            )
            .as_constant()
        });
        if let ([Some(less), Some(equal), Some(greater)], true) =
            (mapped, self.cannot_fail(instruction))
        {
            (instruction.operation, instruction.operands) =
                (Operation::Compare(order, [less, equal, greater]), comparison.operands.clone());
        }
    }

    fn remember(&mut self, instruction: &Instruction) {
        let is_changed = |variable| self.scope.changes(instruction, self.homes, variable);
        self.recent.retain(|earlier| !earlier.reads().chain(earlier.target).any(is_changed));
        let is_telling = matches!(instruction.operation, Operation::Copy | Operation::Compare(..));
        if is_telling && !instruction.reads().any(is_changed) {
            if self.recent.len() == REMEMBERED {
                self.recent.remove(0);
            }
            self.recent.push(instruction.clone());
        }
    }
}
