//! Which mentions of a name are of one symbol, under dynamic scope.
//!
//! A body's mentions of a name are all of one symbol. Where the body may not have declared the name
//! itself, that is its callers' symbol too, and an import joins it to the imported file's. Unlike
//! `resolve`, this covers code that never runs, which a new name must reach as well.

use cranelift_entity::SecondaryMap;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::resolve::Scopes;
use super::tree::{Action, BodyId, NameId, Program};

/// After so many steps from callee to caller, each name is taken to be one symbol everywhere.
const MOST_STEPS: usize = 2_000_000;

pub struct Symbols<'a> {
    program: &'a Program,
    /// None if the program is too tangled to resolve.
    scopes: Option<&'a Scopes>,
    /// The place at which a body first declares a name, counting its imports' names.
    declared: FxHashMap<(BodyId, NameId), usize>,
    /// The body and the place of each call that may be of this function.
    callers: SecondaryMap<BodyId, Vec<(BodyId, usize)>>,
    /// With no body, it stands for the name everywhere.
    nodes: FxHashMap<(Option<BodyId>, NameId), usize>,
    sets: UnionFind<usize>,
    is_followed: FxHashSet<(BodyId, NameId)>,
    steps: usize,
}

impl<'a> Symbols<'a> {
    pub fn new(program: &'a Program, scopes: Option<&'a Scopes>) -> Self {
        let mut symbols = Self {
            program,
            scopes,
            declared: FxHashMap::default(),
            callers: SecondaryMap::new(),
            nodes: FxHashMap::default(),
            sets: UnionFind::new_empty(),
            is_followed: FxHashSet::default(),
            steps: 0,
        };
        symbols.find_declarations();
        symbols.find_callers();
        symbols
    }

    fn find_declarations(&mut self) {
        let mut names = SecondaryMap::<BodyId, Vec<NameId>>::new();
        for id in self.program.imports_first() {
            let body = &self.program.bodies[id];
            let mut found: Vec<_> =
                body.parameters.iter().flatten().map(|&name| (name, 0)).collect();
            for (place, command) in body.commands.iter().enumerate() {
                match command.action {
                    Action::Declare(name, _) => found.push((name.id, place)),
                    Action::Import(file) if self.take_steps(names[file].len()) => {
                        for &name in &names[file] {
                            self.join((Some(id), name), (Some(file), name));
                            found.push((name, place));
                        }
                    }
                    _ => {}
                }
            }
            for (name, place) in found {
                self.declared.entry((id, name)).or_insert_with(|| {
                    names[id].push(name);
                    place
                });
            }
        }
    }

    fn find_callers(&mut self) {
        let (namesakes, mut declarers) = (self.program.namesakes(), Vec::new());
        for (id, body) in &self.program.bodies {
            for (place, command) in body.commands.iter().enumerate() {
                match command.action {
                    Action::Call(name, _) if self.take_steps(namesakes[name.id].len()) => {
                        for &callee in &namesakes[name.id] {
                            self.callers[callee].push((id, place));
                        }
                    }
                    Action::Declare(_, meaning) if let Some(function) = meaning.as_function() => {
                        declarers.push((function, (id, body.commands.len())));
                    }
                    _ => {}
                }
            }
        }
        // Until something else calls it, a function is taken to be called by the body that it is in.
        for (function, declarer) in declarers {
            if self.callers[function].iter().all(|&(caller, _)| caller == function) {
                self.callers[function].push(declarer);
            }
        }
    }

    fn take_steps(&mut self, steps: usize) -> bool {
        self.steps += steps;
        self.steps <= MOST_STEPS
    }

    fn node(&mut self, key: (Option<BodyId>, NameId)) -> usize {
        *self.nodes.entry(key).or_insert_with(|| self.sets.new_set())
    }

    fn join(&mut self, first: (Option<BodyId>, NameId), second: (Option<BodyId>, NameId)) {
        let (first, second) = (self.node(first), self.node(second));
        self.sets.union(first, second);
    }

    fn is_surely_own(&self, body: BodyId, place: usize, name: NameId) -> bool {
        match self.scopes.filter(|scopes| scopes.controls[body].is_reached[place]) {
            Some(scopes) => scopes.is_certain(body, place, name),
            None => self.declared.get(&(body, name)).is_some_and(|&first| first <= place),
        }
    }

    /// Notes that the command at this place looks the name up.
    pub fn add_use(&mut self, body: BodyId, place: usize, name: NameId) {
        let mut pending = vec![(body, place)];
        while let Some((callee, place)) = pending.pop() {
            if self.is_surely_own(callee, place, name)
                || !self.is_followed.insert((callee, name))
                || !self.take_steps(self.callers[callee].len())
            {
                continue;
            }
            for (caller, place) in self.callers[callee].clone() {
                self.join((Some(callee), name), (Some(caller), name));
                pending.push((caller, place));
            }
        }
    }

    /// Equal for the mentions of one symbol, once every use has been added.
    pub fn class(&mut self, body: BodyId, name: NameId) -> usize {
        let node = self.node(((self.steps <= MOST_STEPS).then_some(body), name));
        self.sets.find_mut(node)
    }
}
