//! Sends a seldom-made call through the runtime's quicker wrapper, which saves no vector registers,
//! wherever no double is live. Cranelift keeps nothing else in them.

use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::{
    Block, ExtFuncData, ExternalName, Function, InstructionData, Value, ValueDef,
};
use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::symbol::Symbol;

pub fn lighten(function: &mut Function) {
    let mut lighter = FxHashMap::default();
    for (callee, data) in function.dfg.ext_funcs.clone() {
        if let ExternalName::User(name) = data.name
            && let name = &function.params.user_named_funcs()[name]
            && let Symbol::Preserving(routine) = Symbol::decode(name.namespace, name.index)
        {
            let name = function
                .declare_imported_user_function(Symbol::PreservingIntegers(routine).encode());
            lighter.insert(
                callee,
                function.import_function(ExtFuncData { name: ExternalName::user(name), ..data }),
            );
        }
    }
    if lighter.is_empty() {
        return;
    }
    let has_doubles = blocks_with_doubles(function);
    let stencil = &mut function.stencil;
    for block in stencil.layout.blocks().filter(|&block| !has_doubles[block]) {
        for inst in stencil.layout.block_insts(block) {
            if let InstructionData::Call { func_ref, .. } = &mut stencil.dfg.insts[inst] {
                *func_ref = lighter.get(func_ref).copied().unwrap_or(*func_ref);
            }
        }
    }
}

fn blocks_with_doubles(function: &Function) -> SecondaryMap<Block, bool> {
    let (dfg, layout) = (&function.dfg, &function.layout);
    let mut uses = SecondaryMap::<Value, Vec<_>>::new();
    let mut pending: Vec<_> =
        dfg.values().filter(|&value| dfg.value_type(value).is_float()).collect();
    let mut has_doubles = SecondaryMap::new();
    if pending.is_empty() {
        return has_doubles;
    }
    for block in layout.blocks() {
        for inst in layout.block_insts(block) {
            dfg.inst_values(inst)
                .for_each(|value| uses[dfg.resolve_aliases(value)].push((block, inst)));
        }
    }
    let graph = ControlFlowGraph::with_function(function);
    let mut is_seen = SecondaryMap::new();
    while let Some(value) = pending.pop() {
        if uses[value].is_empty() || std::mem::replace(&mut is_seen[value], true) {
            continue;
        }
        // What is computed from a double counts too: a comparison may be made where it is used.
        pending.extend(uses[value].iter().flat_map(|&(_, inst)| dfg.inst_results(inst)));
        let home = match dfg.value_def(value) {
            ValueDef::Param(block, _) => Some(block),
            definition => definition.inst().and_then(|inst| layout.inst_block(inst)),
        };
        let mut live_in: Vec<_> = uses[value].iter().map(|&(block, _)| block).collect();
        let mut visited = FxHashSet::default();
        while let Some(block) = live_in.pop() {
            has_doubles[block] = true;
            if Some(block) != home && visited.insert(block) {
                live_in.extend(graph.pred_iter(block).map(|predecessor| predecessor.block));
            }
        }
    }
    has_doubles
}
