//! The forms that each variable, parameter and result can take, anywhere in the program.

use cranelift_entity::{EntityRef, PrimaryMap};
use esoc_runtime::abi::{Kinds, Routine};

use super::Fact;
use crate::flow::{FunctionId, GlobalId, Operand, Operation, Program, Terminator, Variable};

/// What a copy carries over. A variable is known to be set by the time it is read.
const COPIED: Kinds = Kinds::VALUE.or(Kinds::NUMBER).or(Kinds::FRACTION);

/// Globals, results and locals are the nodes of one graph, along whose edges forms spread.
pub struct ProgramKinds {
    kinds: Vec<Kinds>,
    first_result: usize,
    nodes: PrimaryMap<FunctionId, PrimaryMap<Variable, u32>>,
}

impl ProgramKinds {
    pub(super) fn of(program: &Program) -> Self {
        let mut kinds: Vec<_> =
            program.globals.values().map(|&initial| Fact::of_constant(initial).kinds).collect();
        let first_result = kinds.len();
        kinds.resize(first_result + program.functions.len(), Kinds::NONE);
        let mut new_node = || {
            kinds.push(Kinds::NONE);
            kinds.len() as u32 - 1
        };
        let mut nodes = PrimaryMap::new();
        for function in program.functions.values() {
            nodes.push(
                function
                    .variables
                    .values()
                    .map(|global| global.map_or_else(&mut new_node, |id| id.as_u32()))
                    .collect(),
            );
        }
        let mut result = Self { kinds, first_result, nodes };
        let edges = result.connect(program);
        result.spread(edges);
        result
    }

    /// Puts in the forms that instructions make themselves, and gives the edges: from, to and what
    /// passes.
    fn connect(&mut self, program: &Program) -> Vec<(u32, u32, Inheritance)> {
        let mut edges = Vec::new();
        let result_node = |function: FunctionId| (self.first_result + function.index()) as u32;
        for (id, function) in &program.functions {
            let nodes = &self.nodes[id];
            let mut flow =
                |kinds: &mut [Kinds], from: Operand, to: u32, passes: Inheritance| match from {
                    Operand::Constant(constant) => {
                        let own = Fact::of_constant(constant).kinds;
                        kinds[to as usize] =
                            kinds[to as usize] | passes.from(own) | (own & Kinds::UNSET);
                    }
                    Operand::Read(variable) | Operand::Take(variable) => {
                        edges.push((nodes[variable], to, passes))
                    }
                };
            let mut results = Vec::new();
            for instruction in function.instructions() {
                if let Some(callee) = instruction.callee() {
                    for (&argument, &parameter) in
                        instruction.operands.iter().zip(&program.functions[callee].parameters)
                    {
                        flow(
                            &mut self.kinds,
                            argument,
                            self.nodes[callee][parameter],
                            Inheritance::COPY,
                        );
                    }
                    results.extend(
                        instruction
                            .target
                            .map(|target| (result_node(callee), nodes[target], Inheritance::COPY)),
                    );
                } else if let Some(target) = instruction.target {
                    let (made, passes) = made_and_passed(instruction.operation);
                    self.kinds[nodes[target] as usize] = self.kinds[nodes[target] as usize] | made;
                    for &operand in &instruction.operands {
                        flow(&mut self.kinds, operand, nodes[target], passes);
                    }
                }
            }
            for block in function.blocks.values() {
                if let Terminator::Return(Some(result)) = block.terminator {
                    flow(&mut self.kinds, result, result_node(id), Inheritance::COPY);
                }
            }
            edges.append(&mut results);
        }
        edges
    }

    fn spread(&mut self, mut edges: Vec<(u32, u32, Inheritance)>) {
        edges.sort_unstable_by_key(|&(from, ..)| from);
        let mut changed: Vec<u32> = edges.iter().map(|&(from, ..)| from).collect();
        changed.dedup();
        while let Some(node) = changed.pop() {
            let leaving = &edges[edges.partition_point(|&(from, ..)| from < node)..];
            for &(_, to, passes) in leaving.iter().take_while(|&&(from, ..)| from == node) {
                let grown = self.kinds[to as usize] | passes.from(self.kinds[node as usize]);
                if std::mem::replace(&mut self.kinds[to as usize], grown) != grown {
                    changed.push(to);
                }
            }
        }
    }

    pub fn node_count(&self) -> usize {
        self.kinds.len()
    }

    pub fn node(&self, function: FunctionId, variable: Variable) -> usize {
        self.nodes[function][variable] as usize
    }

    pub fn result_node(&self, function: FunctionId) -> usize {
        self.first_result + function.index()
    }

    pub fn of_node(&self, node: usize) -> Kinds {
        self.kinds[node]
    }

    pub fn of_variable(&self, function: FunctionId, variable: Variable) -> Kinds {
        self.kinds[self.node(function, variable)]
    }

    pub fn of_global(&self, global: GlobalId) -> Kinds {
        self.kinds[global.index()]
    }

    pub fn of_result(&self, function: FunctionId) -> Kinds {
        self.kinds[self.result_node(function)]
    }
}

/// What a result gets of an operand's forms.
#[derive(Clone, Copy)]
pub(super) struct Inheritance {
    handed_on: Kinds,
    /// The forms that the result can take only if the operand is wide.
    if_wide: Kinds,
}

impl Inheritance {
    const COPY: Self = Self::of(COPIED);

    const fn of(handed_on: Kinds) -> Self {
        Self { handed_on, if_wide: Kinds::NONE }
    }

    pub fn from(self, operand: Kinds) -> Kinds {
        let widened = if operand.overlaps(Kinds::ANY_WIDE) { self.if_wide } else { Kinds::NONE };
        (operand & self.handed_on) | widened
    }
}

/// The forms that an operation can make, and what its operands can add.
pub(super) fn made_and_passed(operation: Operation) -> (Kinds, Inheritance) {
    use Routine::*;
    let from_texts = |made: Kinds, handed_on| {
        (made - Kinds::ANY_WIDE, Inheritance { handed_on, if_wide: made & Kinds::ANY_WIDE })
    };
    match operation {
        Operation::Copy | Operation::Call(_) => (Kinds::NONE, Inheritance::COPY),
        Operation::Compare(_, outcomes) => {
            let forms = outcomes.into_iter().map(|outcome| Fact::of_constant(outcome).kinds);
            (forms.fold(Kinds::NONE, Kinds::or), Inheritance::of(Kinds::NONE))
        }
        Operation::Routine(PreferInteger) => (Kinds::SMALL, Inheritance::of(Kinds::VALUE)),
        Operation::Routine(JoinLazily) => from_texts(Kinds::TEXT, Kinds::VALUE),
        Operation::Routine(
            routine @ (ToText | Join | JoinSlice | Splice | CharacterAt | Slice | SliceStepped
            | Replace | RemoveAll | Shuffle),
        ) => from_texts(routine.signature().result, Kinds::NONE),
        Operation::Routine(routine) if routine.signature().result == Kinds::NUMBER => {
            (Kinds::NUMBER, Inheritance::of(Kinds::FRACTION))
        }
        Operation::Routine(routine) => (routine.signature().result, Inheritance::of(Kinds::NONE)),
    }
}
