//! Which functions call which.

use cranelift_entity::{EntityRef, SecondaryMap};

use crate::flow::analysis::cycles;
use crate::flow::{FunctionId, Instruction, Program};

pub struct CallGraph {
    /// Functions that call each other are in one group. Callees' groups come before callers'.
    pub groups: Vec<Vec<FunctionId>>,
    pub is_recursive: SecondaryMap<FunctionId, bool>,
    pub call_sites: SecondaryMap<FunctionId, usize>,
}

impl CallGraph {
    pub(in crate::flow) fn of(program: &Program) -> Self {
        let mut call_sites = SecondaryMap::new();
        let mut edges = Vec::new();
        for (caller, function) in &program.functions {
            for callee in function.instructions().filter_map(Instruction::callee) {
                call_sites[callee] += 1;
                edges.push((caller.index(), callee.index()));
            }
        }
        let components = cycles::components(program.functions.len(), &edges);
        let mut is_recursive = SecondaryMap::new();
        for function in program.functions.keys() {
            is_recursive[function] = components.is_in_cycle[function.index()];
        }
        let groups = components
            .groups
            .into_iter()
            .map(|group| group.into_iter().map(FunctionId::new).collect());
        Self { groups: groups.collect(), is_recursive, call_sites }
    }
}
