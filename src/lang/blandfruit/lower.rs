//! From Blandfruit's commands to a flow graph.
//!
//! A variable's type is a flag beside its value, and an integer stands for its own digits wherever
//! a text is wanted. So `` ` `` only clears the flag, and the `#` that follows finds an integer.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use esoc_runtime::abi::Routine;
use rustc_hash::{FxHashMap, FxHashSet};

use super::numerals::compared_as_numerals;
use super::tree::{Access, Action, Command, Jump, Landing, NameId, Place, Program};
use crate::diagnostic::printable;
use crate::flow::{self, BlockId, Builder, Constant, Operand, Variable};
use crate::session::options::Options;

const DEBUG_PORT: usize = 42002;
/// What a debugger calls the working space.
const SPACE: &str = "working_space";

#[derive(Clone, Copy)]
struct Slot {
    value: Variable,
    /// Unset until the variable is created.
    existence: Variable,
    /// None if no `#` names it.
    is_integer: Option<Variable>,
}

pub fn lower(program: &Program, options: &Options) -> flow::Program {
    let mut code = Builder::new(options);
    let mut can_be_integer = SecondaryMap::<NameId, bool>::new();
    for command in program.commands.values() {
        if let Action::Use(Access::ToInteger, name) = command.action {
            can_be_integer[name] = true;
        }
    }
    let slots = program.names.iter().map(|(name, spelling)| {
        let mut new_static = |initial, suffix| {
            let variable = code.new_static(initial);
            code.name(variable, format_args!("{spelling}{suffix}"));
            variable
        };
        Slot {
            value: new_static(Constant::EMPTY_TEXT, ""),
            existence: new_static(Constant::UNSET, ".exists"),
            is_integer: can_be_integer[name].then(|| new_static(Constant::FALSE, ".is_integer")),
        }
    });
    let slots = slots.collect();
    let space = code.new_static(Constant::EMPTY_TEXT);
    code.name(space, "space");
    let lowering = Lowering {
        program,
        space,
        blocks: program.entry_points().map(|place| (place, code.new_block())).collect(),
        end: code.new_block(),
        numerals: compared_as_numerals(program),
        known: FxHashMap::default(),
        slots,
        code,
    };
    lowering.program(options.debug_mode)
}

struct Lowering<'a> {
    program: &'a Program,
    code: Builder,
    space: Variable,
    slots: PrimaryMap<NameId, Slot>,
    blocks: FxHashMap<Place, BlockId>,
    end: BlockId,
    numerals: FxHashSet<Place>,
    /// The variables that are known to exist since the last landing, and whether they are integers.
    /// The optimiser would find the same, but on far more code.
    known: FxHashMap<NameId, Option<bool>>,
}

impl Lowering<'_> {
    fn program(mut self, is_traced: bool) -> flow::Program {
        if is_traced {
            self.code.perform(Routine::TraceConnect, &[Constant::index(DEBUG_PORT).into()]);
        }
        self.code.watch(Routine::Watch, SPACE, &[self.space.into()]);
        self.go_to(self.program.start);
        for (&place, command) in &self.program.commands {
            if let Some(&block) = self.blocks.get(&place) {
                self.code.enter(block);
                self.known.clear();
            }
            self.code.begin_statement(command.span);
            if is_traced {
                let line = self.code.text(&format!("{}\r\n", command.character));
                self.code.perform(Routine::TraceSend, &[line.into()]);
            }
            if let Some(name) = command.name().filter(|_| self.numerals.contains(&place)) {
                self.code.update(self.slots[name].value, Routine::PreferInteger, &[]);
            }
            self.command(command, self.numerals.contains(&place));
            if self.code.is_watching() {
                self.watch(&command.action);
            }
            if command.next.is_none_or(|next| self.blocks.contains_key(&next)) {
                self.go_to(command.next);
            }
        }
        self.code.enter(self.end);
        self.code.leave(None);
        self.code.finish()
    }

    fn watch(&mut self, action: &Action) {
        let (name, value, is_integer) = match *action {
            Action::Read | Action::Clear | Action::Insert(_) | Action::Use(Access::Fetch, _) => {
                (SPACE, self.space, false)
            }
            Action::Use(_, name) => {
                let is_integer = self.known[&name] == Some(true);
                (self.program.names[name].as_str(), self.slots[name].value, is_integer)
            }
            Action::Write | Action::Jump(_) | Action::Test(..) | Action::Unfinished => return,
        };
        let value = self.as_seen(value, is_integer);
        self.code.watch(Routine::Watch, name, &[value]);
    }

    /// The value as the program sees it, where an integer may stand for its digits.
    fn as_seen(&mut self, value: Variable, is_integer: bool) -> Operand {
        if is_integer { value.into() } else { self.code.compute(Routine::ToText, &[value.into()]) }
    }

    fn go_to(&mut self, command: Option<Place>) {
        self.code.jump(command.map_or(self.end, |place| self.blocks[&place]));
    }

    fn command(&mut self, command: &Command, is_numeral: bool) {
        match &command.action {
            Action::Write => self.code.perform(Routine::Write, &[self.space.into()]),
            Action::Read => {
                let character = self.code.compute(Routine::ReadCharacter, &[]);
                self.append(self.space, character);
            }
            Action::Clear => self.code.assign(self.space, Constant::EMPTY_TEXT),
            Action::Insert(text) => {
                let value =
                    if is_numeral { self.code.integer(text) } else { self.code.text(text).into() };
                self.append(self.space, value);
            }
            &Action::Use(access, name) => self.access(access, name, command.character),
            Action::Jump(jump) => self.jump(jump),
            Action::Test(name, jumps) => self.test(*name, jumps),
            Action::Unfinished => self.code.fail(&format!(
                "the text ends before the `.` that this `{}` needs",
                command.character
            )),
        }
    }

    fn append(&mut self, target: Variable, more: impl Into<Operand>) {
        self.code.update(target, Routine::JoinLazily, &[more.into()]);
    }

    fn access(&mut self, access: Access, name: NameId, character: char) {
        let Slot { value, existence, .. } = self.slots[name];
        match access {
            Access::AppendTo | Access::Empty if !self.known.contains_key(&name) => {
                self.code.assign(existence, Constant::TRUE);
                self.known.insert(name, None);
            }
            _ => self.require_existence(name),
        }
        match access {
            Access::AppendTo => {
                self.require_type(name, false, character);
                self.append(value, self.space);
            }
            Access::Fetch => {
                self.require_type(name, false, character);
                self.append(self.space, value);
            }
            Access::Empty => {
                self.code.assign(value, Constant::EMPTY_TEXT);
                self.set_type(name, false);
            }
            Access::ToInteger => {
                let spelling = self.code.text(&printable(&self.program.names[name]));
                self.code.update(value, Routine::ParseInteger, &[spelling.into()]);
                self.set_type(name, true);
            }
            Access::ToText => self.set_type(name, false),
            Access::Increment | Access::Decrement => {
                self.require_type(name, true, character);
                // This changes nothing, but tells the optimiser what the flag implies.
                self.code.update(value, Routine::ToInteger, &[Constant::EMPTY_TEXT.into()]);
                let routine =
                    if access == Access::Increment { Routine::Add } else { Routine::Subtract };
                self.code.update(value, routine, &[Constant::index(1).into()]);
            }
        }
    }

    fn require_existence(&mut self, name: NameId) {
        if self.known.contains_key(&name) {
            return;
        }
        self.known.insert(name, None);
        let complaint = format!("the variable `{}` has not been created", self.program.names[name]);
        self.code.require_set(self.slots[name].existence, &complaint);
    }

    fn set_type(&mut self, name: NameId, is_integer: bool) {
        self.known.insert(name, Some(is_integer));
        if let Some(flag) = self.slots[name].is_integer {
            self.code.assign(flag, Constant::boolean(is_integer));
        }
    }

    fn require_type(&mut self, name: NameId, wants_integer: bool, character: char) {
        if self.known.insert(name, Some(wants_integer)) == Some(Some(wants_integer)) {
            return;
        }
        let flag = match self.slots[name].is_integer {
            Some(flag) => flag.into(),
            None if wants_integer => Constant::FALSE.into(),
            None => return,
        };
        let (right, wrong) = (self.code.new_block(), self.code.new_block());
        let (wanted, found) = if wants_integer {
            self.code.branch(flag, right, wrong);
            ("an integer", "a string")
        } else {
            self.code.branch(flag, wrong, right);
            ("a string", "an integer")
        };
        self.code.enter(wrong);
        let value = self.as_seen(self.slots[name].value, !wants_integer);
        let name = printable(&self.program.names[name]);
        let message =
            format!("`{character}` needs {wanted}, but the variable `{name}` is {found}: ");
        let message = self.code.text(&message);
        self.code.perform(Routine::FailQuoting, &[message.into(), value]);
        self.code.enter(right);
    }

    fn jump(&mut self, jump: &Jump) {
        match &jump.landing {
            Landing::Within { .. } | Landing::PastTheEnd => self.go_to(jump.command()),
            Landing::TooFarBack => self.code.fail("the jump goes back by more than the whole text"),
            Landing::Malformed(offset) => {
                self.code.fail(&format!("the offset {offset:?} is not an integer"));
            }
        }
    }

    fn test(&mut self, name: NameId, jumps: &[Jump; 2]) {
        self.require_existence(name);
        let Slot { value, is_integer, .. } = self.slots[name];
        let [equal, unequal] = [(); 2].map(|()| self.code.new_block());
        if let Some(is_integer) = is_integer.filter(|_| self.known[&name] != Some(false)) {
            let is_text = self.code.new_block();
            self.code.branch(is_integer.into(), unequal, is_text);
            self.code.enter(is_text);
        }
        let is_equal = self.code.is_equal(value.into(), self.space.into());
        self.code.branch(is_equal, equal, unequal);
        for (block, jump) in [equal, unequal].into_iter().zip(jumps) {
            self.code.enter(block);
            self.jump(jump);
        }
    }
}
