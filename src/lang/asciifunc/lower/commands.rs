//! What each command does, for each type that its names can have.

use esoc_runtime::abi::Routine;

use super::Lowering;
use super::storage::{default_of, tag_of};
use crate::flow::{BlockId, Constant, Operand, Order, Variable};
use crate::lang::asciifunc::bindings::Meanings;
use crate::lang::asciifunc::tree::{Action, Argument, Literal, Meaning, Name, Pointer, Type};
use Type::{Boolean, Number, Text};

const PROMPT: &str = "Enter Input > ";

impl Lowering<'_, '_> {
    pub(super) fn action(&mut self, action: &Action) {
        match *action {
            Action::Nothing => {}
            Action::Import(top_level) => self.import(top_level),
            Action::Declare(name, meaning) => self.declare(name.id, meaning),
            Action::Add(target, ref amount) => {
                self.by_type(target, &[Number], |this, _, target| {
                    this.by_value(amount, &[Number], |this, _, amount| {
                        this.code.update(target, Routine::NumberAdd, &[amount])
                    });
                })
            }
            Action::Set(kind, target, ref value) => {
                self.by_type(target, &[kind], |this, _, target| {
                    this.by_value(value, &[kind], |this, _, value| this.code.assign(target, value));
                })
            }
            Action::Append(target, ref more) => self.by_type(target, &[Text], |this, _, target| {
                this.by_value(more, &Type::ALL, |this, kind, more| {
                    let more = this.spelling_of(kind, more);
                    this.code.update(target, Routine::Join, &[more]);
                });
            }),
            Action::Compare(sides, target) => self.compare(sides, target),
            Action::Invert(target) => self.by_type(target, &Type::ALL, Self::invert),
            Action::LowerCase(target) => self.by_type(target, &[Text], |this, _, target| {
                this.code.update(target, Routine::LowerCase, &[]);
            }),
            Action::Limit(target, ref bounds) => self.limit(target, bounds),
            Action::Convert(wanted, source, target) => self.convert(wanted, source, target),
            Action::Jump(pointer) => self.jump(pointer),
            Action::Branch(name, pointers) => self.branch(name, pointers),
            Action::Print(name) => self.by_type(name, &Type::ALL, |this, kind, value| {
                let text = this.spelling_of(kind, value.into());
                this.code.perform(Routine::WriteLine, &[text]);
            }),
            Action::Read(kind, target) => self.read(kind, target),
            Action::Return(result) => self.close(result),
            Action::Call(function, ref arguments) => self.call(function, arguments),
        }
    }

    pub(super) fn meanings(&self, name: Name) -> Meanings {
        self.scopes.meanings(self.body, self.place, name.id)
    }

    /// Does `then` for the one of the meanings that the tag stands for, if `choose` accepts it.
    pub(super) fn by_meaning<T>(
        &mut self,
        tag: Variable,
        meanings: &[Meaning],
        choose: impl Fn(Meaning) -> Option<T>,
        mut then: impl FnMut(&mut Self, T),
    ) {
        if let &[only] = meanings {
            return choose(only).into_iter().for_each(|chosen| then(self, chosen));
        }
        let done = self.code.new_block();
        for (meaning, chosen) in
            meanings.iter().filter_map(|&meaning| Some((meaning, choose(meaning)?)))
        {
            let is_this = self.code.is_equal(tag.into(), tag_of(meaning).into());
            let otherwise = self.code.when(is_this);
            then(self, chosen);
            self.code.jump(done);
            self.code.enter(otherwise);
        }
        self.code.fall_into(done);
    }

    /// Does `then` if the name is a variable of one of these types.
    pub(super) fn by_type(
        &mut self,
        name: Name,
        wanted: &[Type],
        mut then: impl FnMut(&mut Self, Type, Variable),
    ) {
        let (slots, meanings) = (self.slots(name.id), self.meanings(name));
        let choose = |meaning: Meaning| meaning.as_type().filter(|kind| wanted.contains(kind));
        self.by_meaning(slots.tag, &meanings, choose, |this, kind| {
            then(this, kind, slots.value(kind))
        });
    }

    fn by_value(
        &mut self,
        value: &Argument,
        wanted: &[Type],
        mut then: impl FnMut(&mut Self, Type, Operand),
    ) {
        match value {
            Argument::Name(name) => {
                self.by_type(*name, wanted, |this, kind, value| then(this, kind, value.into()))
            }
            Argument::Literal(literal, _) if wanted.contains(&literal.kind()) => {
                let value = self.literal(literal);
                then(self, literal.kind(), value.into());
            }
            Argument::Literal(..) => {}
        }
    }

    pub(super) fn unless_in_scope(&mut self, name: Name, elsewhere: BlockId) {
        let (tag, meanings) = (self.slots(name.id).tag, self.meanings(name));
        if meanings.contains(&Meaning::Undeclared) {
            let choose = |meaning| (meaning == Meaning::Undeclared).then_some(());
            self.by_meaning(tag, &meanings, choose, |this, ()| this.code.jump(elsewhere));
        }
    }

    pub(super) fn literal(&mut self, literal: &Literal) -> Constant {
        match *literal {
            Literal::Number(number) => Constant::number(number),
            Literal::Text(ref text) => self.code.text(text),
            Literal::Boolean(truth) => Constant::boolean(truth),
        }
    }

    fn choose(&mut self, boolean: Operand, [if_true, if_false]: [Constant; 2]) -> Operand {
        self.code.compare(
            Order::Equality,
            boolean,
            Constant::TRUE.into(),
            [if_false, if_true, if_false],
        )
    }

    fn text_of(&mut self, kind: Type, value: Operand) -> Operand {
        match kind {
            Number => self.code.compute(Routine::NumberToText, &[value]),
            Text => value,
            Boolean => {
                let words = ["true", "false"].map(|word| self.code.text(word));
                self.choose(value, words)
            }
        }
    }

    /// As `text_of`, for a routine that spells an integer itself.
    fn spelling_of(&mut self, kind: Type, value: Operand) -> Operand {
        match kind {
            Number => self.code.compute(Routine::NumberToSpelling, &[value]),
            Text | Boolean => self.text_of(kind, value),
        }
    }

    fn number_of(&mut self, kind: Type, value: Operand) -> Operand {
        match kind {
            Number => value,
            Text => self.code.compute(Routine::NumberFromText, &[value]),
            Boolean => self.choose(value, [1.0, 0.0].map(Constant::number)),
        }
    }

    fn compare(&mut self, [left, right]: [Name; 2], target: Name) {
        self.by_type(target, &[Number], |this, _, target| {
            this.by_type(left, &Type::ALL, |this, left_kind, left| {
                this.by_type(right, &Type::ALL, |this, right_kind, right| {
                    let outcome =
                        this.ordering((left_kind, left.into()), (right_kind, right.into()));
                    this.code.assign(target, outcome);
                });
            });
        });
    }

    /// JavaScript compares two strings as such, and any other pair as numbers.
    fn ordering(&mut self, left: (Type, Operand), right: (Type, Operand)) -> Operand {
        let outcomes = [-1.0, 0.0, 1.0].map(Constant::number);
        if let ((Text, left), (Text, right)) = (left, right) {
            return self.code.compare(Order::Texts, left, right, outcomes);
        }
        let [left, right] = [left, right].map(|(kind, value)| self.number_of(kind, value));
        self.code.compare(Order::Numbers, left, right, outcomes)
    }

    fn invert(&mut self, kind: Type, target: Variable) {
        match kind {
            Number => self.code.update(target, Routine::NumberNegate, &[]),
            Text => self.code.update(target, Routine::UpperCase, &[]),
            Boolean => {
                let inverse = self.code.not(target.into());
                self.code.assign(target, inverse);
            }
        }
    }

    fn limit(&mut self, target: Name, bounds: &[Argument; 2]) {
        let bounds = bounds.each_ref().map(|bound| {
            let number = self.code.new_local();
            self.code.assign(number, default_of(Number));
            self.by_value(bound, &[Number], |this, _, value| this.code.assign(number, value));
            Operand::from(number)
        });
        self.by_type(target, &[Number, Text], |this, kind, target| {
            if kind == Number {
                this.code.update(target, Routine::NumberClamp, &bounds);
            } else {
                let indexes =
                    bounds.map(|bound| this.code.compute(Routine::NumberToIndex, &[bound]));
                this.code.update(target, Routine::Slice, &indexes);
            }
        });
    }

    fn convert(&mut self, wanted: Type, source: Name, target: Name) {
        self.by_type(target, &[wanted], |this, _, target| {
            this.by_type(source, &Type::ALL, |this, kind, source| {
                let converted = if wanted == Text {
                    this.text_of(kind, source.into())
                } else if kind == Text {
                    this.code.compute(Routine::NumberFromTextOrZero, &[source.into()])
                } else {
                    let number = this.number_of(kind, source.into());
                    this.code.compute(Routine::NumberOrZero, &[number])
                };
                this.code.assign(target, converted);
            });
        });
    }

    fn branch(&mut self, name: Name, pointers: [Pointer; 2]) {
        self.by_type(name, &Type::ALL, |this, kind, value| {
            let is_truthy = match kind {
                Number => this.code.compute(Routine::NumberIsTruthy, &[value.into()]),
                Text => this.code.compute(Routine::IsTruthy, &[value.into()]),
                Boolean => value.into(),
            };
            let otherwise = this.code.when(is_truthy);
            this.jump(pointers[0]);
            this.code.enter(otherwise);
            this.jump(pointers[1]);
        });
    }

    fn read(&mut self, kind: Type, target: Name) {
        let done = self.code.new_block();
        self.unless_in_scope(target, done);
        let prompt = self.code.text(PROMPT);
        self.code.perform(Routine::Prompt, &[prompt.into()]);
        let line = self.code.compute(Routine::ReadLine, &[]);
        self.by_type(target, &[kind], |this, _, target| {
            let value = match kind {
                Number => this.code.compute(Routine::NumberFromPrefix, &[line]),
                Text => line,
                Boolean => this.code.compute(Routine::SpellsTrue, &[line]),
            };
            this.code.assign(target, value);
        });
        self.code.fall_into(done);
    }
}
