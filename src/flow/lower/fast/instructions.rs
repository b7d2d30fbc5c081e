//! One instruction in speculative code. All its checks come before it changes or consumes anything.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use esoc_runtime::abi::{Kinds, Routine, word};

use super::Fast;
use super::registers::{Form, Held};
use crate::codegen::compare::Keys;
use crate::codegen::count::Word;
use crate::codegen::integer::Int;
use crate::codegen::text::{Index, Piece};
use crate::flow::analysis::{Fact, is_integer_arithmetic, possible_orderings};
use crate::flow::lower::procedure;
use crate::flow::{Constant, Instruction, Operand, Operation, Order};
use crate::support::interval::Interval;

impl Fast<'_, '_> {
    pub(super) fn instruction(&mut self, instruction: &Instruction) {
        self.code.set_position(instruction.position);
        for (variable, wanted) in self.state.hopes(instruction, self.plan.mode) {
            self.narrow(variable, wanted);
        }
        let fact = self.state.result(instruction, self.plan.mode);
        let copied = self.state.copied_operand(instruction);
        let is_consumed = |place| {
            copied.map_or_else(|| instruction.operation.consumes(place), |copied| copied == place)
        };
        let is_left_over = |&(place, operand): &(usize, Operand)| {
            operand.taken().is_some()
                && !is_consumed(place)
                && self.state.of(operand).kinds.overlaps(Kinds::COUNTED)
        };
        let left_over: Vec<_> =
            instruction.operands.iter().copied().enumerate().filter(is_left_over).collect();
        let left_over: Vec<_> =
            left_over.into_iter().map(|(_, operand)| self.word(operand)).collect();

        let result = match (copied, instruction.operation) {
            (Some(place), _) => Some(self.copy(instruction.operands[place], fact)),
            (None, Operation::Compare(order, outcomes)) => {
                Some(self.compare(order, outcomes, instruction, fact))
            }
            (None, Operation::Routine(routine)) => self.routine(routine, instruction, fact),
            (None, _) => self.call(instruction).map(|word| (word, Form::Word)),
        };
        left_over.into_iter().for_each(|word| self.code.release(word));
        self.finish(instruction, result, fact);
    }

    fn finish(&mut self, instruction: &Instruction, result: Option<(Value, Form)>, fact: Fact) {
        let is_call = instruction.callee().is_some();
        let replaced = instruction
            .target
            .filter(|&target| is_call || !instruction.operands.contains(&Operand::Take(target)));
        if let Some(target) = replaced {
            let kinds = if is_call {
                self.context.scope.kinds(target)
            } else {
                self.state.facts[target].kinds
            };
            self.release_global(target, kinds);
        }
        self.state.apply(instruction, self.plan.mode);
        for taken in instruction.operands.iter().filter_map(|operand| operand.taken()) {
            if !is_call && instruction.target != Some(taken) {
                self.empty(taken);
            }
        }
        match (instruction.target, result) {
            (Some(target), Some((value, form))) => {
                self.registers.insert(target, Held { value, form, is_dirty: true });
            }
            (None, Some((bits, Form::Word))) => {
                self.code.release(Word { bits, kinds: fact.kinds, is_owned: true })
            }
            _ => {}
        }
    }

    fn copy(&mut self, source: Operand, fact: Fact) -> (Value, Form) {
        match Form::of(fact) {
            Form::Word => {
                let word = self.word(source);
                (self.code.give(word), Form::Word)
            }
            form => (self.operand(source, form), form),
        }
    }

    /// Calls a function, or a routine that has no inline code.
    fn call(&mut self, instruction: &Instruction) -> Option<Value> {
        let words: Vec<_> =
            instruction.operands.iter().map(|&operand| self.word(operand)).collect();
        if let Some(summary) = self.context.scope.summaries.effects.of_instruction(instruction) {
            self.save_globals(|global| summary.touches.contains(global));
        }
        let pass = |(place, word): (usize, Word)| match instruction.operation {
            Operation::Call(_) => self.hand_over(instruction.operands[place], word),
            operation if operation.consumes(place) => self.code.give(word),
            _ => word.bits,
        };
        let arguments: Vec<_> = words.into_iter().enumerate().map(pass).collect();
        match instruction.operation {
            Operation::Routine(routine) => self.code.call(routine, &arguments),
            _ => self.code.call_procedure(procedure(instruction.callee()?), &arguments),
        }
    }

    fn routine(
        &mut self,
        routine: Routine,
        instruction: &Instruction,
        fact: Fact,
    ) -> Option<(Value, Form)> {
        use Routine::*;
        let operands = &instruction.operands[..];
        let is_small = |place: usize| self.state.of(operands[place]).kinds == Kinds::SMALL;
        Some(match routine {
            _ if is_integer_arithmetic(routine) => self.arithmetic(routine, instruction),
            NumberAdd | NumberNegate | NumberClamp if fact.is_fraction() => {
                (self.on_doubles(routine, operands), Form::Double)
            }
            NumberAdd | NumberNegate | NumberClamp => {
                (self.on_whole_numbers(routine, operands), Form::Word)
            }
            NumberIsTruthy => (self.is_truthy(operands[0]), Form::Flag),
            NumberToIndex | NumberToSpelling
                if self.state.of(operands[0]).kinds == Kinds::WHOLE =>
            {
                (self.int(operands[0]).value, Form::Integer)
            }
            NumberToIndex => {
                let double = self.operand(operands[0], Form::Double);
                (self.code.double_to_index(double), Form::Integer)
            }
            ToText | NumberToText if fact.kinds == Kinds::BYTE => {
                let digit = self.int(operands[0]).value;
                (self.code.ins().iadd_imm_s(digit, i64::from(b'0')), Form::Byte)
            }
            ToText | NumberToText if self.state.of(operands[0]).is_machine() => {
                let integer = self.index(operands[0]);
                (self.code.integer_to_text(integer), Form::Word)
            }
            ToText | NumberToText | NumberToSpelling | NumberFromText | NumberFromTextOrZero
            | NumberOrZero | TypeName => {
                let value = self.word(operands[0]);
                (self.code.convert(routine, value), Form::Word)
            }
            Both | Either => {
                let [left, right] = [0, 1].map(|side| self.operand(operands[side], Form::Flag));
                (
                    if routine == Both {
                        self.code.ins().band(left, right)
                    } else {
                        self.code.ins().bor(left, right)
                    },
                    Form::Flag,
                )
            }
            RequireSet => {
                self.require_set(operands[0]);
                return None;
            }
            Length => {
                let text = self.word(operands[0]);
                (self.code.text_length(text), Form::Integer)
            }
            IsNarrow | IsWide => {
                let (text, tag) = (
                    self.word(operands[0]),
                    if routine == IsNarrow { word::NARROW_TAG } else { word::WIDE_TAG },
                );
                (self.code.has_bits(text.bits, word::TAG_MASK, tag), Form::Flag)
            }
            CharacterAt if is_small(1) && fact.kinds == Kinds::BYTE => {
                let (text, index) = (self.word(operands[0]), self.index(operands[1]));
                (self.code.byte_at(text, index), Form::Byte)
            }
            Replace if is_small(1) && self.state.of(operands[2]).kinds == Kinds::BYTE => {
                let (text, index) = (self.word(operands[0]), self.index(operands[1]));
                let byte = self.operand(operands[2], Form::Byte);
                (self.code.replace_byte(text, index, byte), Form::Word)
            }
            CharacterAt | Replace if is_small(1) => (self.on_text(routine, operands), Form::Word),
            Slice | ShortSlice if is_small(1) && is_small(2) => {
                (self.on_text(routine, operands), Form::Word)
            }
            JoinSlice if is_small(2) && is_small(3) => {
                (self.on_text(routine, operands), Form::Word)
            }
            Join | JoinLazily => {
                let (left, right) = (self.piece(operands[0]), self.piece(operands[1]));
                (self.code.join(routine, left, right), Form::Word)
            }
            UpperCase | LowerCase => {
                let text = self.word(operands[0]);
                (self.code.change_case(routine, text), Form::Word)
            }
            Write | WriteLine
                if self.state.of(operands[0]).kinds.overlaps(Kinds::SHORT_TEXT | Kinds::SMALL) =>
            {
                let piece = self.piece(operands[0]);
                self.code.write(routine, piece);
                return None;
            }
            PreferInteger => {
                let value = self.word(operands[0]);
                (self.code.prefer_integer(value), Form::Word)
            }
            ReadCharacter => (self.code.read_character(), Form::Word),
            ToInteger | CastToInteger | ParseInteger => {
                let value = self.word(operands[0]);
                let others: Vec<_> =
                    operands[1..].iter().map(|&other| self.word(other).bits).collect();
                (self.code.convert_to_integer(routine, value, &others), Form::Word)
            }
            _ => (self.call(instruction)?, Form::Word),
        })
    }

    fn require_set(&mut self, operand: Operand) {
        if self.state.of(operand).kinds.overlaps(Kinds::UNSET) {
            let (value, way_out) = (self.word(operand), self.way_out());
            self.code.require_against(IntCC::NotEqual, value.bits, word::UNSET as i64, way_out);
        }
    }

    fn arithmetic(&mut self, routine: Routine, instruction: &Instruction) -> (Value, Form) {
        if self.state.expects_big(instruction) {
            let words: Vec<_> =
                instruction.operands.iter().map(|&operand| self.word(operand)).collect();
            return (self.code.arithmetic_on_words(routine, &words), Form::Word);
        }
        let integers: Vec<_> =
            instruction.operands.iter().map(|&operand| self.int(operand)).collect();
        let way_out = self.way_out();
        let result = if matches!(routine, Routine::MultiplyDivide | Routine::MultiplyRemainder) {
            self.code.divide_product(routine, &integers, way_out)
        } else {
            self.code.arithmetic(routine, &integers, way_out)
        };
        (result, Form::Integer)
    }

    fn on_whole_numbers(&mut self, routine: Routine, operands: &[Operand]) -> Value {
        let numbers: Vec<_> = operands.iter().map(|&operand| self.int(operand)).collect();
        match routine {
            Routine::NumberNegate => self.code.ins().ineg(numbers[0].value),
            Routine::NumberClamp => self.code.clamp(numbers[0], numbers[1], numbers[2]),
            _ => {
                let value = self.code.ins().iadd(numbers[0].value, numbers[1].value);
                let range = numbers[0].range.plus(numbers[1].range);
                if !range.is_within(Interval::WHOLE) {
                    self.require_within(Int { value, range }, Interval::MODEST);
                }
                value
            }
        }
    }

    fn on_doubles(&mut self, routine: Routine, operands: &[Operand]) -> Value {
        let doubles: Vec<_> =
            operands.iter().map(|&operand| self.operand(operand, Form::Double)).collect();
        match routine {
            Routine::NumberNegate => self.code.ins().fneg(doubles[0]),
            Routine::NumberClamp => self.code.clamp_double(doubles[0], doubles[1], doubles[2]),
            _ => self.code.ins().fadd(doubles[0], doubles[1]),
        }
    }

    fn is_truthy(&mut self, number: Operand) -> Value {
        if self.state.of(number).kinds != Kinds::WHOLE {
            let double = self.operand(number, Form::Double);
            return self.code.double_is_truthy(double);
        }
        let whole = self.int(number);
        self.code.ins().icmp_imm_s(IntCC::NotEqual, whole.value, 0)
    }

    fn on_text(&mut self, routine: Routine, operands: &[Operand]) -> Value {
        let text = self.word(operands[0]);
        match routine {
            Routine::JoinSlice => {
                let (source, start, end) =
                    (self.word(operands[1]), self.index(operands[2]), self.index(operands[3]));
                self.code.join_slice(text, source, start, end)
            }
            Routine::Slice | Routine::ShortSlice => {
                let (start, end) = (self.index(operands[1]), self.index(operands[2]));
                self.code.slice(text, start, end)
            }
            Routine::Replace => {
                let (index, replacement) = (self.index(operands[1]), self.word(operands[2]));
                self.code.replace(text, index, replacement)
            }
            _ => {
                let index = self.index(operands[1]);
                self.code.character_at(text, index)
            }
        }
    }

    fn piece(&mut self, operand: Operand) -> Piece {
        match self.state.of(operand).kinds {
            Kinds::SMALL => Piece::Integer(self.index(operand)),
            _ => Piece::Word(self.word(operand)),
        }
    }

    fn index(&mut self, operand: Operand) -> Index {
        let int = self.int(operand);
        Index { int, if_not_small: (!int.range.is_within(Interval::SMALL)).then(|| self.way_out()) }
    }

    fn compare(
        &mut self,
        order: Order,
        mut outcomes: [Constant; 3],
        instruction: &Instruction,
        fact: Fact,
    ) -> (Value, Form) {
        let (form, [left, right]) = (Form::of(fact), [0, 1].map(|side| instruction.operands[side]));
        if let Some(certain) = fact.as_constant() {
            return (self.constant(certain, form), form);
        }
        // An ordering that cannot arise takes whichever outcome makes for the simplest test.
        let possible = possible_orderings(order, self.state.of(left), self.state.of(right));
        for (impossible, stand_in) in [(0, 2), (2, 0), (1, 0)] {
            if !possible[impossible] {
                outcomes[impossible] = outcomes[stand_in];
            }
        }
        let keys = self.keys(order, outcomes[0] == outcomes[2], left, right);
        if form == Form::Flag {
            return (
                self.code.is_ordered(keys, outcomes.map(|outcome| outcome == Constant::TRUE)),
                form,
            );
        }
        let mut chosen = self.constant(outcomes[0], form);
        for place in (1..3).filter(|&place| !outcomes[..place].contains(&outcomes[place])) {
            let holds =
                self.code.is_ordered(keys, outcomes.map(|outcome| outcome == outcomes[place]));
            let outcome = self.constant(outcomes[place], form);
            chosen = self.code.ins().select(holds, outcome, chosen);
        }
        (chosen, form)
    }

    fn keys(&mut self, order: Order, is_symmetric: bool, left: Operand, right: Operand) -> Keys {
        let (sides, facts) = ([left, right], [self.state.of(left), self.state.of(right)]);
        if facts.iter().all(|fact| fact.is_machine()) {
            Keys::Signed(sides.map(|side| self.int(side).value))
        } else if facts.iter().all(|fact| fact.kinds == Kinds::BYTE) {
            // Digits are ordered alike as numbers and as characters.
            Keys::Signed(sides.map(|side| self.operand(side, Form::Byte)))
        } else if order == Order::Numbers {
            Keys::Doubles(sides.map(|side| self.operand(side, Form::Double)))
        } else if facts.iter().all(|fact| fact.kinds == Kinds::BOOLEAN) {
            // "False" comes before "True".
            Keys::Signed(sides.map(|side| self.operand(side, Form::Flag)))
        } else {
            let [left, right] = sides.map(|side| self.word(side));
            if order == Order::Equality || (order == Order::Texts && is_symmetric) {
                self.code.equality_keys(left, right)
            } else {
                self.code.ordering_keys(order.routine(), left, right)
            }
        }
    }
}
