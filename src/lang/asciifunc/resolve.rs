//! Resolves dynamic scope at compile time: what each name can mean wherever it is used.
//!
//! A name means its body's own declaration or, where that may not have run, whatever it means at
//! the body's calls. Those questions form a graph, with the passing of arguments as more edges, and
//! meanings spread along it. Nearly always one meaning is left, and nothing is decided at run time.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::bindings::{Binding, Bindings, Meanings, find_bindings};
use super::budget::Budget;
use super::control::Control;
use super::exports::{Brought, find_brought};
use super::tree::{Action, Argument, BodyId, Command, MAIN, Meaning, NameId, Program, Type};
use crate::diagnostic::Problem;

/// Names are followed from caller to caller for this many calls in all, and as many again as the
/// program is large. The rest are taken to mean any of their declarations.
const MOST_CALLS_FOLLOWED: usize = 200_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Question {
    /// What the body itself declares the name as.
    Own(BodyId, NameId),
    /// What the name means when the body starts.
    Outer(BodyId, NameId),
    Anywhere(NameId),
}

pub struct Scopes {
    pub controls: PrimaryMap<BodyId, Control>,
    pub brought: Brought,
    pub bindings: SecondaryMap<BodyId, Bindings>,
    pub is_run: SecondaryMap<BodyId, bool>,
    /// Whether a call can run off the end of a file, which ends the running import or the program.
    pub may_end: SecondaryMap<BodyId, bool>,
    /// Whether some use has to find out at run time which declaration, if any, it sees.
    pub is_ambiguous: SecondaryMap<NameId, bool>,
    pub is_used: SecondaryMap<NameId, bool>,
    /// For an import's top level, the ambiguous names that must not show the importer's meaning.
    pub hidden: SecondaryMap<BodyId, Vec<NameId>>,
    answers: IndexMap<Question, Meanings, FxBuildHasher>,
}

impl Scopes {
    pub fn is_certain(&self, body: BodyId, place: usize, name: NameId) -> bool {
        self.bindings[body].get(&name).is_some_and(|binding| binding.is_certain_at(place))
    }

    /// Nothing in code that never runs.
    pub fn meanings(&self, body: BodyId, place: usize, name: NameId) -> Meanings {
        let mut meanings = Meanings::default();
        for question in self.questions(body, place, name) {
            meanings.insert_all(self.answers.get(&question).map_or(&[], |answer| answer));
        }
        meanings
    }

    /// What the `\` of a function can return. Undeclared stands for no value.
    pub fn results(&self, program: &Program, function: BodyId) -> Meanings {
        let commands = &program.bodies[function].commands;
        let mut results = Meanings::default();
        match commands.last().filter(|_| self.controls[function].is_reached[commands.len() - 1]) {
            Some(Command { action: Action::Return(Some(name)), .. }) => {
                results = self.meanings(function, commands.len() - 1, name.id);
            }
            Some(Command { action: Action::Return(None), .. }) => {
                results.insert_all(&[Meaning::Undeclared])
            }
            _ => {}
        }
        results
    }

    fn questions(
        &self,
        body: BodyId,
        place: usize,
        name: NameId,
    ) -> impl Iterator<Item = Question> + use<> {
        let may_have_run =
            |own: &&Binding| own.first <= place || self.controls[body].is_in_loop[place];
        let own =
            self.bindings[body].get(&name).filter(may_have_run).map(|_| Question::Own(body, name));
        let outer = (!self.is_certain(body, place, name)).then_some(Question::Outer(body, name));
        own.into_iter().chain(outer)
    }

    /// The commands of a body that can run, with their places.
    pub fn reached<'a>(&self, program: &'a Program, body: BodyId) -> Vec<(usize, &'a Command)> {
        let commands = program.bodies[body].commands.iter().enumerate();
        commands
            .filter(|&(place, _)| self.is_run[body] && self.controls[body].is_reached[place])
            .collect()
    }
}

pub fn resolve(program: &Program, budget: &mut Budget) -> Result<Scopes, Problem> {
    let controls = controls(program);
    let brought = find_brought(program, &controls, budget)?;
    let bindings = find_bindings(program, &controls, &brought, budget)?;
    let (is_run, may_end, is_ambiguous, is_used, hidden, answers) = Default::default();
    let scopes = Scopes {
        controls,
        brought,
        bindings,
        is_run,
        may_end,
        is_ambiguous,
        is_used,
        hidden,
        answers,
    };
    let (declarers, callers, edges) = Default::default();
    let mut resolver = Resolver { program, budget, scopes, declarers, callers, edges };
    for (body, bindings) in resolver.scopes.bindings.iter() {
        bindings.keys().for_each(|&name| resolver.declarers[name].push(body));
    }
    resolver.follow_calls()?;
    resolver.find_endings();
    resolver.ask_of_callers();
    resolver.spread()?;
    resolver.choose_storage()?;
    Ok(resolver.scopes)
}

fn controls(program: &Program) -> PrimaryMap<BodyId, Control> {
    let mut controls: PrimaryMap<BodyId, _> =
        program.bodies.values().map(|body| Control::of(body, false)).collect();
    // What an import leaves is less certain if one of its calls can cut it short.
    if program
        .bodies
        .iter()
        .any(|(id, body)| body.opening.is_some() && controls[id].runs_off_the_end())
    {
        for &id in program.top_levels.iter().filter(|&&id| id != MAIN) {
            controls[id] = Control::of(&program.bodies[id], true);
        }
    }
    controls
}

struct Resolver<'a> {
    program: &'a Program,
    budget: &'a mut Budget,
    scopes: Scopes,
    declarers: SecondaryMap<NameId, Vec<BodyId>>,
    /// The body and the place of each call that may be of this function.
    callers: SecondaryMap<BodyId, Vec<(BodyId, usize)>>,
    /// For each question by its index: those whose answers include its own.
    edges: Vec<Vec<usize>>,
}

impl Resolver<'_> {
    fn ask(&mut self, question: Question) -> usize {
        let entry = self.scopes.answers.entry(question);
        let index = entry.index();
        entry.or_insert_with(|| {
            self.edges.push(Vec::new());
            match question {
                Question::Own(body, name) => self.scopes.bindings[body][&name].meanings.clone(),
                _ => Meanings::default(),
            }
        });
        index
    }

    fn connect(&mut self, from: Question, to: usize) {
        let from = self.ask(from);
        self.edges[from].push(to);
    }

    /// Finds the bodies that can run, and asks after every name that they use.
    fn follow_calls(&mut self) -> Result<(), Problem> {
        let namesakes = self.program.namesakes();
        let mut pending = vec![MAIN];
        while let Some(body) = pending.pop() {
            if std::mem::replace(&mut self.scopes.is_run[body], true) {
                continue;
            }
            for (place, command) in self.scopes.reached(self.program, body) {
                for name in command.action.uses() {
                    self.scopes.is_used[name.id] = true;
                    for question in self.scopes.questions(body, place, name.id) {
                        self.ask(question);
                    }
                }
                match &command.action {
                    Action::Import(top_level) => pending.push(*top_level),
                    Action::Call(name, arguments) => {
                        let callees = if self.scopes.is_certain(body, place, name.id) {
                            let meanings = self.scopes.bindings[body][&name.id].meanings.iter();
                            meanings.filter_map(|meaning| meaning.as_function()).collect()
                        } else {
                            namesakes[name.id].clone()
                        };
                        for &callee in &callees {
                            self.budget.spend(
                                1 + self.program.bodies[callee].parameters.len(),
                                command.span,
                            )?;
                            self.callers[callee].push((body, place));
                            self.pass(arguments, (body, place), callee);
                        }
                        pending.extend(callees);
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    fn pass(&mut self, arguments: &[Argument], (caller, place): (BodyId, usize), callee: BodyId) {
        for (position, &parameter) in self.program.bodies[callee].parameters.iter().enumerate() {
            let is_last =
                |name: &NameId| self.scopes.bindings[callee][name].parameter == Some(position);
            let Some(name) = parameter.filter(is_last) else { continue };
            let parameter = self.ask(Question::Own(callee, name));
            let given = match arguments.get(position) {
                Some(Argument::Name(argument)) => {
                    for question in self.scopes.questions(caller, place, argument.id) {
                        self.connect(question, parameter);
                    }
                    continue;
                }
                Some(Argument::Literal(literal, _)) => literal.kind(),
                None => Type::Number,
            };
            self.scopes.answers[parameter].insert(Meaning::Variable(given));
        }
    }

    fn find_endings(&mut self) {
        let is_function = |id: &BodyId| self.program.bodies[*id].opening.is_some();
        let functions = self.program.bodies.keys().filter(is_function);
        let mut pending: Vec<_> =
            functions.filter(|&id| self.scopes.controls[id].runs_off_the_end()).collect();
        while let Some(function) = pending.pop() {
            if !std::mem::replace(&mut self.scopes.may_end[function], true) {
                pending.extend(
                    self.callers[function].iter().map(|&(caller, _)| caller).filter(is_function),
                );
            }
        }
    }

    /// Each question about a body's start leads to one at each of its calls.
    fn ask_of_callers(&mut self) {
        let mut allowance = MOST_CALLS_FOLLOWED + self.program.size;
        let mut index = 0;
        while let Some((&question, _)) = self.scopes.answers.get_index(index) {
            let sources: Vec<_> = match question {
                Question::Own(..) => Vec::new(),
                Question::Outer(body, name) if self.callers[body].len() > allowance => {
                    vec![Question::Anywhere(name)]
                }
                Question::Outer(body, name) => {
                    allowance -= self.callers[body].len();
                    let calls = self.callers[body].iter();
                    calls
                        .flat_map(|&(caller, place)| self.scopes.questions(caller, place, name))
                        .collect()
                }
                Question::Anywhere(name) => {
                    self.declarers[name].iter().map(|&body| Question::Own(body, name)).collect()
                }
            };
            let starts_undeclared = match question {
                Question::Own(..) => false,
                Question::Outer(body, _) => self.program.bodies[body].opening.is_none(),
                Question::Anywhere(_) => true,
            };
            if starts_undeclared {
                self.scopes.answers[index].insert(Meaning::Undeclared);
            }
            for source in sources {
                if let Question::Own(body, name) = source {
                    self.scopes.bindings[body][&name].is_shared = true;
                }
                self.connect(source, index);
            }
            index += 1;
        }
    }

    fn spread(&mut self) -> Result<(), Problem> {
        let answers = &mut self.scopes.answers;
        for edges in &mut self.edges {
            edges.sort_unstable();
            edges.dedup();
        }
        let known = answers.values().enumerate();
        let known =
            known.flat_map(|(index, answer)| answer.iter().map(move |&meaning| (index, meaning)));
        let mut pending: Vec<_> = known.collect();
        while let Some((from, meaning)) = pending.pop() {
            if let Meaning::Function(body) = meaning {
                self.budget.spend(self.edges[from].len() / 4, self.program.bodies[body].span())?;
            }
            for &to in &self.edges[from] {
                // No call is made with an argument that is not in scope.
                let is_parameter = matches!(answers.get_index(to), Some((Question::Own(..), _)));
                if !(is_parameter && meaning == Meaning::Undeclared) && answers[to].insert(meaning)
                {
                    pending.push((to, meaning));
                }
            }
        }
        Ok(())
    }

    fn choose_storage(&mut self) -> Result<(), Problem> {
        let scopes = &mut self.scopes;
        for (&question, answer) in &scopes.answers {
            match question {
                Question::Own(body, name) => scopes.bindings[body][&name].meanings = answer.clone(),
                Question::Outer(body, name) if answer[..] != [Meaning::Undeclared] => {
                    scopes.bindings[body]
                        .entry(name)
                        .and_modify(|binding| binding.is_shared = true);
                }
                _ => {}
            }
        }
        for body in self.program.bodies.keys() {
            for (place, command) in scopes.reached(self.program, body) {
                for name in command.action.uses() {
                    let count = scopes.meanings(body, place, name.id).len();
                    self.budget.spend(count, command.span)?;
                    let is_shared =
                        scopes.bindings[body].get(&name.id).is_none_or(|own| own.is_shared);
                    scopes.is_ambiguous[name.id] |= is_shared && count > 1;
                }
            }
        }
        let imports = &self.program.top_levels[..self.program.top_levels.len() - 1];
        for &question in scopes.answers.keys() {
            let (bodies, name) = match question {
                Question::Outer(ref body, name)
                    if *body != MAIN && self.program.bodies[*body].opening.is_none() =>
                {
                    (std::slice::from_ref(body), name)
                }
                Question::Anywhere(name) => (imports, name),
                _ => continue,
            };
            for &body in bodies.iter().filter(|_| scopes.is_ambiguous[name]) {
                self.budget.spend(1, self.program.bodies[body].span())?;
                scopes.hidden[body].push(name);
            }
        }
        Ok(())
    }
}
