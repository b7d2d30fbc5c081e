//! Checks the rules of the flow graph, which every pass must keep.
//!
//! - **Shape.** Nothing jumps to a function's entry. An instruction has the operands that its
//!   operation takes, and a target only if that gives something. Returns match their function.
//! - **Types.** A variable holds values or numbers, never both, and each operand is what its
//!   operation takes. A branch is on a Boolean, a switch on an integer.
//! - **Definedness.** A local is assigned on every path to a read of it.
//! - **Ownership**, once `ownership` has run. A local that may hold a reference has one from its
//!   assignment until it is moved, is read only then, and has none at a return. Before that pass
//!   nothing is moved.

use esoc_runtime::abi::{Kinds, Passing};

use super::analysis::{Fact, Liveness, LoopForest, Scope, Summaries};
use super::print::Printer;
use super::{
    Block, ENTRY, Function, Instruction, Operand, Operation, Order, Program, Terminator, Variable,
};

/// `owned_by` is what `ownership` worked from, if it has run.
pub fn program(program: &Program, owned_by: Option<&Summaries>) -> Result<(), String> {
    let fresh = Summaries::of(program);
    for (id, function) in &program.functions {
        let scope = owned_by.unwrap_or(&fresh).scope(id);
        let forest = LoopForest::of(function);
        let liveness = Liveness::of(function, &forest, scope);
        let verifier =
            Verifier { program, function, scope, liveness, is_owned: owned_by.is_some() };
        verifier.function(&forest).map_err(|flaw| format!("in `{}`, {flaw}", function.name))?;
    }
    Ok(())
}

/// Fails with the complaint unless the rule holds.
pub fn require(holds: bool, complaint: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(complaint()) }
}

struct Verifier<'a> {
    program: &'a Program,
    function: &'a Function,
    scope: Scope<'a>,
    liveness: Liveness<'a>,
    is_owned: bool,
}

impl Verifier<'_> {
    fn function(&self, forest: &LoopForest) -> Result<(), String> {
        for variable in self.function.variables.keys() {
            let kinds = self.scope.kinds(variable);
            require(!kinds.overlaps(Kinds::NUMBER) || !kinds.overlaps(Kinds::VALUE), || {
                format!("{} holds both values and numbers", self.name(variable))
            })?;
        }
        for variable in
            self.liveness.at_start(ENTRY).iter().filter(|&variable| self.is_local(variable))
        {
            require(self.function.parameters.contains(&variable), || {
                format!("{} may be read before it is assigned", self.name(variable))
            })?;
        }
        for &id in &forest.order {
            let block = &self.function.blocks[id];
            let mut held: Vec<_> = self
                .liveness
                .at_start(id)
                .iter()
                .filter(|&each| self.holds_references(each))
                .collect();
            for instruction in &block.instructions {
                let checked = self.instruction(instruction).and_then(|()| {
                    self.transfer(&instruction.operands, instruction.target, &mut held)
                });
                checked.map_err(|flaw| {
                    format!("{id}, `{}`: {flaw}", self.printer().instruction(instruction))
                })?;
            }
            self.terminator(block, held).map_err(|flaw| format!("at the end of {id}: {flaw}"))?;
        }
        Ok(())
    }

    fn instruction(&self, instruction: &Instruction) -> Result<(), String> {
        let (takes_number, has_result) = match instruction.operation {
            Operation::Copy => (vec![None], true),
            Operation::Compare(order, _) => (vec![Some(order == Order::Numbers); 2], true),
            Operation::Call(callee) => {
                let callee = &self.program.functions[callee];
                (vec![None; callee.parameters.len()], callee.has_result)
            }
            Operation::Routine(routine) => {
                let signature = routine.signature();
                let given = signature
                    .parameters
                    .iter()
                    .filter(|&&passing| passing != Passing::Site)
                    .count();
                (
                    signature.takes_number[..given].iter().copied().map(Some).collect(),
                    signature.has_result,
                )
            }
        };
        require(instruction.operands.len() == takes_number.len(), || {
            format!("it takes {} operands", takes_number.len())
        })?;
        require(has_result || instruction.target.is_none(), || "it gives nothing".to_owned())?;
        for (&operand, takes_number) in instruction.operands.iter().zip(takes_number) {
            let wrong = takes_number
                .map_or(Kinds::NONE, |number| if number { Kinds::VALUE } else { Kinds::NUMBER });
            require(!self.kinds(operand).overlaps(wrong), || {
                "a value and a number are mixed up".to_owned()
            })?;
        }
        Ok(())
    }

    /// Follows the references that locals hold through some reads and then an assignment.
    fn transfer(
        &self,
        operands: &[Operand],
        target: Option<Variable>,
        held: &mut Vec<Variable>,
    ) -> Result<(), String> {
        if !self.is_owned {
            return require(operands.iter().all(|operand| operand.taken().is_none()), || {
                "a move comes too early".to_owned()
            });
        }
        for &operand in operands {
            if let Some(variable) =
                operand.variable().filter(|&variable| self.holds_references(variable))
            {
                require(held.contains(&variable), || format!("{} was moved", self.name(variable)))?;
                held.retain(|&other| Some(other) != operand.taken());
            }
        }
        if let Some(target) = target.filter(|&target| self.holds_references(target)) {
            require(!held.contains(&target), || {
                format!("what {} holds is lost", self.name(target))
            })?;
            held.push(target);
        }
        Ok(())
    }

    fn terminator(&self, block: &Block, mut held: Vec<Variable>) -> Result<(), String> {
        let terminator = &block.terminator;
        let can_be = |operand, kinds| {
            self.kinds(operand).is_empty() || self.kinds(operand).overlaps(kinds | Kinds::UNSET)
        };
        let is_well_typed = match *terminator {
            Terminator::Branch(condition, _) => can_be(condition, Kinds::BOOLEAN),
            Terminator::Switch(index, _) => can_be(index, Kinds::SMALL),
            Terminator::Return(result) => result.is_some() == self.function.has_result,
            Terminator::Jump(_) | Terminator::Unreachable => true,
        };
        require(is_well_typed, || "the operand has the wrong type".to_owned())?;
        require(!terminator.successors().contains(&ENTRY), || "it jumps to the entry".to_owned())?;
        self.transfer(terminator.operand().as_slice(), None, &mut held)?;
        if !self.is_owned || *terminator == Terminator::Unreachable {
            return Ok(());
        }
        // Nothing needs to be freed on the way to an error.
        let keeps = |variable| {
            let successors = terminator.successors().iter();
            let mut going_on = successors
                .filter(|&&next| self.function.blocks[next].terminator != Terminator::Unreachable);
            !matches!(terminator, Terminator::Return(_))
                && going_on.all(|&next| self.liveness.at_start(next).contains(variable))
        };
        match held
            .into_iter()
            .find(|&variable| !keeps(variable) && Some(variable) != terminator.read())
        {
            Some(lost) => Err(format!("what {} holds is lost", self.name(lost))),
            None => Ok(()),
        }
    }

    fn kinds(&self, operand: Operand) -> Kinds {
        match operand {
            Operand::Read(variable) | Operand::Take(variable) => self.scope.kinds(variable),
            Operand::Constant(constant) => Fact::of_constant(constant).kinds,
        }
    }

    fn is_local(&self, variable: Variable) -> bool {
        self.function.variables[variable].is_none()
    }

    fn holds_references(&self, variable: Variable) -> bool {
        self.is_local(variable) && self.scope.is_counted(variable)
    }

    fn printer(&self) -> Printer<'_> {
        Printer::new(self.program, self.function)
    }

    fn name(&self, variable: Variable) -> String {
        self.printer().variable(variable).to_owned()
    }
}
