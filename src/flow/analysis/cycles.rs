//! Cycles and reachability in a directed graph whose nodes are numbered from 0.

use fixedbitset::FixedBitSet;
use petgraph::graph::{DiGraph, NodeIndex};

pub struct Components {
    /// Nodes that reach each other are in one group. A group comes after all that it reaches.
    pub groups: Vec<Vec<usize>>,
    pub is_in_cycle: Vec<bool>,
}

pub fn components(nodes: usize, edges: &[(usize, usize)]) -> Components {
    let mut graph = DiGraph::<(), ()>::with_capacity(nodes, edges.len());
    let mut is_in_cycle = vec![false; nodes];
    for _ in 0..nodes {
        graph.add_node(());
    }
    for &(from, to) in edges {
        graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
        is_in_cycle[from] |= from == to;
    }
    // Unlike its Tarjan's, petgraph's Kosaraju's does not recurse.
    let groups = petgraph::algo::kosaraju_scc(&graph).into_iter();
    let groups: Vec<Vec<_>> =
        groups.map(|group| group.into_iter().map(NodeIndex::index).collect()).collect();
    for &node in groups.iter().filter(|group| group.len() > 1).flatten() {
        is_in_cycle[node] = true;
    }
    Components { groups, is_in_cycle }
}

/// The nodes that are `pending`, or that edges lead to from those.
pub fn reachable(
    nodes: usize,
    mut edges: Vec<(usize, usize)>,
    mut pending: Vec<usize>,
) -> FixedBitSet {
    edges.sort_unstable();
    let mut reached = FixedBitSet::with_capacity(nodes);
    while let Some(node) = pending.pop() {
        if !reached.put(node) {
            let leaving = &edges[edges.partition_point(|&(from, _)| from < node)..];
            pending
                .extend(leaving.iter().take_while(|&&(from, _)| from == node).map(|&(_, to)| to));
        }
    }
    reached
}
