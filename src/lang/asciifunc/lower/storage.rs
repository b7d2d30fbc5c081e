//! Where a name's value is kept: a variable for each type, and a tag that tells which is in use.
//!
//! A declaration that only its own body sees is local. One that callees may look for goes in the
//! name's globals, whose earlier content is put back when the call ends ("shallow binding"). What
//! is never read, such as the tag of a name with one meaning, the optimiser removes.

use cranelift_entity::EntityRef;

use super::Lowering;
use crate::flow::{Builder, Constant, GlobalId, Operand, Variable};
use crate::lang::asciifunc::exports::Export;
use crate::lang::asciifunc::tree::{BodyId, MAIN, Meaning, NameId, Type};

pub fn tag_of(meaning: Meaning) -> Constant {
    Constant::index(match meaning {
        Meaning::Undeclared => 0,
        Meaning::Variable(kind) => 1 + kind as usize,
        Meaning::Function(body) => 1 + Type::ALL.len() + body.index(),
    })
}

pub fn default_of(kind: Type) -> Constant {
    match kind {
        Type::Number => Constant::number(0.0),
        Type::Text => Constant::EMPTY_TEXT,
        Type::Boolean => Constant::FALSE,
    }
}

pub fn types(meanings: &[Meaning]) -> impl Iterator<Item = Type> {
    meanings.iter().filter_map(|meaning| meaning.as_type())
}

#[derive(Clone, Copy)]
pub struct Slots<T = Variable> {
    pub tag: T,
    values: [T; 3],
}

pub type Statics = Slots<GlobalId>;

impl<T: Copy> Slots<T> {
    fn made_by(mut make: impl FnMut(Constant) -> T) -> Self {
        Self { tag: make(tag_of(Meaning::Undeclared)), values: Type::ALL.map(default_of).map(make) }
    }

    pub fn value(&self, kind: Type) -> T {
        self.values[kind as usize]
    }
}

impl Statics {
    pub fn new(code: &mut Builder) -> Self {
        Self::made_by(|initial| code.new_global(initial))
    }

    pub fn slots(self, code: &mut Builder) -> Slots {
        Slots { tag: code.global(self.tag), values: self.values.map(|global| code.global(global)) }
    }
}

impl Slots {
    pub fn local(code: &mut Builder) -> Self {
        Self::made_by(|_| code.new_local())
    }

    fn name(self, code: &mut Builder, name: &str) {
        code.name(self.tag, format_args!("{name}.tag"));
        for value in self.values {
            code.name(value, name);
        }
    }

    fn copy_values(self, code: &mut Builder, source: Self, meanings: &[Meaning]) {
        types(meanings).for_each(|kind| code.assign(self.value(kind), source.value(kind)));
    }

    pub fn copy(self, code: &mut Builder, source: Self, meanings: &[Meaning]) {
        code.assign(self.tag, source.tag);
        self.copy_values(code, source, meanings);
    }

    pub fn reset(self, code: &mut Builder, meanings: &[Meaning]) {
        code.assign(self.tag, tag_of(Meaning::Undeclared));
        types(meanings).for_each(|kind| code.assign(self.value(kind), default_of(kind)));
    }
}

/// A name that the current body declares.
#[derive(Clone, Copy)]
pub struct Own {
    /// What this call has declared it as so far.
    tag: Variable,
    pub slots: Slots,
    /// The caller's, if the slots are shared.
    saved: Option<Slots>,
}

impl<'a> Lowering<'a, '_> {
    fn shared(&mut self, name: NameId) -> Slots {
        let statics = *self.common.shared.entry(name).or_insert_with(|| Statics::new(self.code));
        let slots = statics.slots(self.code);
        slots.name(self.code, &self.program.names[name].text);
        slots
    }

    pub(super) fn slots(&mut self, name: NameId) -> Slots {
        self.own.get(&name).map(|own| own.slots).unwrap_or_else(|| self.shared(name))
    }

    /// The names that this body declares and that anything uses, with their meanings.
    fn used_bindings(&self) -> Vec<(NameId, &'a [Meaning])> {
        let bindings = self.scopes.bindings[self.body].iter();
        bindings
            .filter(|&(&name, _)| self.scopes.is_used[name])
            .map(|(&name, binding)| (name, &binding.meanings[..]))
            .collect()
    }

    pub(super) fn create_bindings(&mut self) {
        for (name, meanings) in self.used_bindings() {
            let own = match (self.scopes.bindings[self.body][&name].is_shared, self.body) {
                (false, MAIN) => {
                    let slots = Statics::new(self.code).slots(self.code);
                    Own { tag: slots.tag, slots, saved: None }
                }
                (true, MAIN) => {
                    let tag = self.code.new_static(tag_of(Meaning::Undeclared));
                    Own { tag, slots: self.shared(name), saved: None }
                }
                (false, _) => {
                    let slots = Slots::local(self.code);
                    slots.reset(self.code, meanings);
                    Own { tag: slots.tag, slots, saved: None }
                }
                (true, _) => {
                    let (tag, saved) = (self.code.new_local(), Slots::local(self.code));
                    self.code.assign(tag, tag_of(Meaning::Undeclared));
                    saved.reset(self.code, meanings);
                    Own { tag, slots: self.shared(name), saved: Some(saved) }
                }
            };
            own.slots.name(self.code, &self.program.names[name].text);
            self.own.insert(name, own);
        }
    }

    /// Does `then` if the tag is, or is not, that of an undeclared name.
    fn when_declared(&mut self, tag: Variable, is_declared: bool, then: impl FnOnce(&mut Self)) {
        let mut condition = self.code.is_equal(tag.into(), tag_of(Meaning::Undeclared).into());
        if is_declared {
            condition = self.code.not(condition);
        }
        let after = self.code.when(condition);
        then(self);
        self.code.fall_into(after);
    }

    /// Copies between a shared name's globals and the place where the caller's content is kept.
    fn move_shared(&mut self, name: NameId, target: Slots, source: Slots) {
        if self.scopes.is_ambiguous[name] {
            self.code.assign(target.tag, source.tag);
        }
        target.copy_values(self.code, source, &self.scopes.bindings[self.body][&name].meanings);
    }

    /// Must come before the call's first declaration of the name, and before no other.
    pub(super) fn save_callers(&mut self, name: NameId) {
        if let Own { slots, saved: Some(saved), .. } = self.own[&name] {
            self.move_shared(name, saved, slots);
        }
    }

    pub(super) fn set_tag(&mut self, name: NameId, tag: Operand) {
        let own = self.own[&name];
        self.code.assign(own.tag, tag);
        if own.slots.tag != own.tag && self.scopes.is_ambiguous[name] {
            self.code.assign(own.slots.tag, tag);
        }
    }

    pub(super) fn declare(&mut self, name: NameId, meaning: Meaning) {
        let binding = &self.scopes.bindings[self.body][&name];
        let Some(&own) = self.own.get(&name).filter(|_| !binding.is_certain_at(self.place)) else {
            return;
        };
        // Slots that are not a caller's too have held their defaults from the start.
        let declare = |this: &mut Self| {
            this.save_callers(name);
            this.set_tag(name, tag_of(meaning).into());
            if let Some(kind) = meaning.as_type().filter(|_| own.saved.is_some()) {
                this.code.assign(own.slots.value(kind), default_of(kind));
            }
        };
        if binding.may_repeat && (own.saved.is_some() || binding.meanings.len() > 1) {
            self.when_declared(own.tag, false, declare);
        } else {
            declare(self);
        }
    }

    pub(super) fn restore_bindings(&mut self) {
        for (name, _) in self.used_bindings() {
            if let Own { tag, slots, saved: Some(saved) } = self.own[&name] {
                self.when_declared(tag, true, |this| this.move_shared(name, slots, saved));
            }
        }
    }

    /// Gives each hidden tag, with what it was.
    pub(super) fn hide_importer(&mut self) -> Vec<(Variable, Operand)> {
        let hidden = &self.scopes.hidden[self.body];
        let hide = |&name: &NameId| {
            let tag = self.shared(name).tag;
            let saved = self.code.snapshot(tag);
            self.code.assign(tag, tag_of(Meaning::Undeclared));
            (tag, saved)
        };
        hidden.iter().map(hide).collect()
    }

    fn exported(&mut self, top_level: BodyId, name: NameId) -> Slots {
        let entry = self.common.exports.entry((top_level, name));
        entry.or_insert_with(|| Statics::new(self.code)).slots(self.code)
    }

    pub(super) fn export(&mut self) {
        for (name, meanings) in self.used_bindings() {
            let own = self.own[&name];
            self.exported(self.body, name).copy(
                self.code,
                Slots { tag: own.tag, ..own.slots },
                meanings,
            );
        }
    }

    /// The first time, runs the file and keeps what it leaves. Each time, declares copies of that.
    pub(super) fn import(&mut self, top_level: BodyId) {
        let is_first = self.code.new_static(Constant::TRUE);
        let after = self.code.when(is_first.into());
        self.code.assign(is_first, Constant::FALSE);
        self.code.call(self.common.functions[top_level], &[]);
        let mut kept = Vec::new();
        let scopes = self.scopes;
        let brought = scopes.brought[&(self.body, self.place)].iter();
        for &Export { name, holder } in brought.filter(|export| scopes.is_used[export.name]) {
            let meanings = &scopes.bindings[holder][&name].meanings[..];
            let (slots, left) =
                (Statics::new(self.code).slots(self.code), self.exported(holder, name));
            slots.copy(self.code, left, meanings);
            let end = self.program.bodies[holder].commands.len();
            kept.push((name, meanings, slots, scopes.is_certain(holder, end, name)));
        }
        self.code.fall_into(after);
        for (name, meanings, slots, is_certain) in kept {
            let own = self.own[&name];
            let replace = |this: &mut Self| {
                if own.saved.is_some() {
                    this.when_declared(own.tag, false, |this| this.save_callers(name));
                }
                this.set_tag(
                    name,
                    if let &[only] = meanings { tag_of(only).into() } else { slots.tag.into() },
                );
                own.slots.copy_values(this.code, slots, meanings);
            };
            if is_certain { replace(self) } else { self.when_declared(slots.tag, true, replace) }
        }
    }
}
