//! The code for each operation. Its inputs are in the forms that `ssa::op` gives for it.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder};
use esoc_runtime::abi::{Kinds, Passing, Routine, word};

use super::Speculative;
use crate::codegen::compare::Keys;
use crate::codegen::count::Word;
use crate::codegen::integer::Int;
use crate::flow::analysis::limits_of_sum;
use crate::flow::lower::procedure;
use crate::flow::ssa::{Expectation, Form, Inline, Input, Node, NumberOp, Op, Value};
use crate::flow::{Constant, Order};
use crate::support::interval::Interval;

impl Speculative<'_, '_> {
    pub(super) fn instruction(&mut self, value: Value) -> Option<ir::Value> {
        let node = &self.version.nodes[value];
        let inputs = &node.inputs[..];
        let side_exit = if node.op == Op::Checkpoint { None } else { self.side_exit(value) };
        let failure = || side_exit.expect("`needs_exit` knows of every check");
        Some(match node.op {
            Op::Constant(_) | Op::Parameter | Op::Checkpoint => return None,
            Op::Apply(..) | Op::Compare(..) => unreachable!("`specialise` leaves none"),
            Op::Load(variable) => self.context.frame.load(self.code, variable),
            Op::Store(variable) => {
                let word = self.word(inputs[0]);
                self.context.frame.store(self.code, variable, word.bits);
                return None;
            }
            Op::Assume | Op::AssumeOrder(..) => self.get(inputs[0].value, node.form),
            Op::Guard(expectation) => self.guard(expectation, inputs[0], node.form, failure()),
            Op::Retain => {
                let word = self.word(inputs[0]);
                self.code.retain(word);
                return None;
            }
            Op::Release => {
                let word = self.word(inputs[0]);
                self.code.release(Word { is_owned: true, ..word });
                return None;
            }
            Op::Call(callee) => {
                let arguments = self.arguments(inputs, |_| true);
                let result = self.code.call_procedure(procedure(callee), &arguments);
                result.unwrap_or_else(|| self.code.word(0))
            }
            Op::CheckIndex => {
                let (index, length) = (self.int(inputs[0]), self.int(inputs[1]));
                self.code.check_index(index, length.value, failure())
            }
            Op::LoadCharacter => {
                let (text, place) = (self.word(inputs[0]), self.int(inputs[1]));
                self.code.load_character(text, place.value)
            }
            Op::CharacterOrEmpty => {
                let (text, index, length) =
                    (self.word(inputs[0]), self.int(inputs[1]), self.int(inputs[2]));
                self.code.character_or_empty(text, index, length.value)
            }
            Op::Window(width) => {
                let (text, start) = (self.word(inputs[0]), self.int(inputs[1]));
                self.code.window(text, start, width.into())
            }
            Op::Iterations => {
                let (distance, step) = (self.int(inputs[0]), self.int(inputs[1]));
                self.code.iterations(distance, step)
            }
            Op::Limit => {
                let integer = self.int(inputs[0]);
                let failure = self.side_exit_or_trap(side_exit);
                self.code.require_within(integer, node.fact.range, failure).value
            }
            Op::Convert => {
                if let Some(failure) = side_exit {
                    let integer = self.int(inputs[0]);
                    self.code.require_within(integer, Interval::SMALL, failure);
                }
                let bits = self.boxed(inputs[0].value);
                self.unboxed(bits, node.fact.kinds, node.form)
            }
            Op::Select => {
                let condition = self.get(inputs[0].value, Form::Flag);
                let [then, otherwise] =
                    [1, 2].map(|place| self.get(inputs[place].value, node.form));
                self.code.ins().select(condition, then, otherwise)
            }
            Op::Inline(inline) => return self.inline(inline, node, side_exit),
        })
    }

    fn guard(
        &mut self,
        expectation: Expectation,
        input: Input,
        form: Form,
        failure: ir::Block,
    ) -> ir::Value {
        if expectation == Expectation::Set && form != Form::Word {
            return self.get(input.value, form);
        }
        let bits = self.word(input).bits;
        match expectation {
            Expectation::Small => {
                self.code.require_small(bits, failure);
                self.code.unbox_small(bits)
            }
            Expectation::Whole => {
                self.code
                    .require_within(
                        Int { value: bits, range: Interval::MACHINE },
                        Interval::MODEST,
                        failure,
                    )
                    .value
            }
            Expectation::Set => {
                self.code.require_against(IntCC::NotEqual, bits, word::UNSET as i64, failure);
                bits
            }
        }
    }

    fn arguments(&mut self, inputs: &[Input], is_given: impl Fn(usize) -> bool) -> Vec<ir::Value> {
        let pass = |(place, &input): (usize, &Input)| {
            let word = self.word(input);
            if is_given(place) { self.code.give(word) } else { word.bits }
        };
        inputs.iter().enumerate().map(pass).collect()
    }

    fn inline(
        &mut self,
        inline: Inline,
        node: &Node,
        side_exit: Option<ir::Block>,
    ) -> Option<ir::Value> {
        let inputs = &node.inputs[..];
        Some(match inline {
            Inline::Runtime(Routine::MarkLine) => {
                self.code.mark_line();
                return None;
            }
            Inline::Runtime(routine) => {
                let arguments = self.arguments(inputs, |place| {
                    routine.signature().parameters[place] == Passing::Given
                });
                return self.code.call(routine, &arguments);
            }
            Inline::Integer(routine) => {
                let integers: Vec<_> = inputs.iter().map(|&input| self.int(input)).collect();
                let failure = self.side_exit_or_trap(side_exit);
                if matches!(routine, Routine::MultiplyDivide | Routine::MultiplyRemainder) {
                    self.code.divide_product(routine, &integers, failure)
                } else {
                    self.code.arithmetic(routine, &integers, failure)
                }
            }
            Inline::Unbounded(routine) => {
                let words: Vec<_> = inputs.iter().map(|&input| self.word(input)).collect();
                self.code.arithmetic_on_words(routine, &words)
            }
            Inline::Whole(op) => self.on_whole_numbers(op, node, side_exit),
            Inline::Double(op) => self.on_doubles(op, inputs),
            Inline::Least | Inline::Most => {
                let [left, right] = [0, 1].map(|side| self.int(inputs[side]).value);
                if inline == Inline::Least {
                    self.code.ins().smin(left, right)
                } else {
                    self.code.ins().smax(left, right)
                }
            }
            Inline::WholeToInteger => self.int(inputs[0]).value,
            Inline::DoubleToIndex => {
                let double = self.get(inputs[0].value, Form::Double);
                self.code.double_to_index(double)
            }
            Inline::DoubleIsTruthy => {
                let double = self.get(inputs[0].value, Form::Double);
                self.code.double_is_truthy(double)
            }
            Inline::And | Inline::Or => {
                let [left, right] = [0, 1].map(|side| self.get(inputs[side].value, Form::Flag));
                if inline == Inline::And {
                    self.code.ins().band(left, right)
                } else {
                    self.code.ins().bor(left, right)
                }
            }
            Inline::Compare(order, outcomes, compared) => {
                let keys = self.keys(order, compared, inputs);
                self.choose(keys, outcomes, node.form)
            }
            Inline::IsMultiple(wanted) => {
                let (dividend, divisor) = (self.int(inputs[0]), self.int(inputs[1]));
                self.code.is_multiple(dividend.value, divisor.range.low as i64, wanted)
            }
            Inline::AsCharacter => {
                let piece = self.piece(inputs[0], None);
                self.code.as_character(piece)
            }
            Inline::DigitToCharacter => {
                let digit = self.int(inputs[0]).value;
                self.code.ins().iadd_imm_s(digit, i64::from(b'0'))
            }
            Inline::DigitOrZero => {
                let character = self.character(inputs[0]);
                self.code.digit_or_zero(character)
            }
            Inline::Spell => {
                let integer = self.index(inputs[0], side_exit);
                self.code.integer_to_text(integer)
            }
            Inline::ReadInteger(routine) => {
                let (value, others) =
                    (self.piece(inputs[0], side_exit), self.arguments(&inputs[1..], |_| false));
                let failure = self.side_exit_or_trap(side_exit);
                let width = self.likely_width(inputs[0]);
                self.code.convert_to_machine_integer(routine, (value, width), &others, failure)
            }
            Inline::Conversion(routine) => {
                let (value, others) =
                    (self.word(inputs[0]), self.arguments(&inputs[1..], |_| false));
                let width = self.likely_width(inputs[0]);
                self.code.convert(routine, (value, width), &others)
            }
            Inline::HasForm(kinds) => {
                let (text, tag) = (
                    self.word(inputs[0]),
                    if kinds == Kinds::NARROW { word::NARROW_TAG } else { word::WIDE_TAG },
                );
                self.code.has_bits(text.bits, word::TAG_MASK, tag)
            }
            Inline::Length => {
                let text = self.word(inputs[0]);
                self.code.text_length(text)
            }
            Inline::Address => {
                let text = self.word(inputs[0]);
                self.code.text_address(text)
            }
            Inline::LoadAt(width) => {
                let (address, place) = (self.int(inputs[0]), self.int(inputs[1]));
                self.code.load_at(address.value, place.value, width.into())
            }
            Inline::Replace => {
                let (text, index) = (self.word(inputs[0]), self.index(inputs[1], side_exit));
                let replacement = self.piece(inputs[2], side_exit);
                self.code.replace(text, index, replacement)
            }
            Inline::Slice => {
                let (text, [start, end]) = (
                    self.word(inputs[0]),
                    [1, 2].map(|place| self.index(inputs[place], side_exit)),
                );
                self.code.slice(text, start, end)
            }
            Inline::JoinSlice => {
                let [left, text] = [0, 1].map(|place| self.word(inputs[place]));
                let [start, end] = [2, 3].map(|place| self.index(inputs[place], side_exit));
                self.code.join_slice(left, text, start, end)
            }
            Inline::Join(routine) => {
                let [left, right] = [0, 1].map(|side| self.piece(inputs[side], side_exit));
                self.code.join(routine, left, right)
            }
            Inline::ChangeCase(routine) => {
                let text = self.word(inputs[0]);
                self.code.change_case(routine, text)
            }
            Inline::Write(routine) => {
                let piece = self.piece(inputs[0], side_exit);
                self.code.write(routine, piece);
                return None;
            }
            Inline::ReadCharacter => self.code.read_character(),
        })
    }

    /// For code that takes a side exit even where the ranges leave it nothing to check.
    fn side_exit_or_trap(&mut self, side_exit: Option<ir::Block>) -> ir::Block {
        side_exit.unwrap_or_else(|| *self.trap.get_or_insert_with(|| self.code.cold_block()))
    }

    fn on_whole_numbers(
        &mut self,
        op: NumberOp,
        node: &Node,
        side_exit: Option<ir::Block>,
    ) -> ir::Value {
        let numbers: Vec<_> = node.inputs.iter().map(|&input| self.int(input)).collect();
        match op {
            NumberOp::Negate => self.code.ins().ineg(numbers[0].value),
            NumberOp::Clamp => {
                self.code.clamp(numbers[0].value, numbers[1].value, numbers[2].value)
            }
            NumberOp::Add => {
                let value = self.code.ins().iadd(numbers[0].value, numbers[1].value);
                if let Some(failure) = side_exit {
                    self.code.require_within(
                        Int { value, range: numbers[0].range.plus(numbers[1].range) },
                        limits_of_sum(node.fact),
                        failure,
                    );
                }
                value
            }
        }
    }

    fn on_doubles(&mut self, op: NumberOp, inputs: &[Input]) -> ir::Value {
        let doubles: Vec<_> =
            inputs.iter().map(|input| self.get(input.value, Form::Double)).collect();
        match op {
            NumberOp::Negate => self.code.ins().fneg(doubles[0]),
            NumberOp::Clamp => match [1, 2].map(|place| self.version.nodes[inputs[place].value].op)
            {
                [Op::Constant(Constant::Number(low)), Op::Constant(Constant::Number(high))]
                    if word::as_double(low) < word::as_double(high) =>
                {
                    self.code.clamp_double_between(doubles[0], doubles[1], doubles[2])
                }
                _ => self.code.clamp_double(doubles[0], doubles[1], doubles[2]),
            },
            NumberOp::Add => self.code.ins().fadd(doubles[0], doubles[1]),
        }
    }

    fn keys(&mut self, order: Order, form: Form, inputs: &[Input]) -> Keys {
        match form {
            Form::Integer | Form::Character | Form::Flag => {
                Keys::Signed([0, 1].map(|side| self.get(inputs[side].value, form)))
            }
            Form::Double => Keys::Doubles([0, 1].map(|side| self.get(inputs[side].value, form))),
            Form::Word => {
                let [left, right] = [0, 1].map(|side| self.word(inputs[side]));
                if order == Order::Equality {
                    self.code.equality_keys(left, right)
                } else {
                    self.code.ordering_keys(order.routine(), left, right)
                }
            }
        }
    }

    fn choose(&mut self, keys: Keys, outcomes: [Constant; 3], form: Form) -> ir::Value {
        if form == Form::Flag {
            return self.code.is_ordered(keys, outcomes.map(|outcome| outcome == Constant::TRUE));
        }
        let mut chosen = self.constant(outcomes[0], form);
        for place in (1..3).filter(|&place| !outcomes[..place].contains(&outcomes[place])) {
            let holds =
                self.code.is_ordered(keys, outcomes.map(|outcome| outcome == outcomes[place]));
            let outcome = self.constant(outcomes[place], form);
            chosen = self.code.ins().select(holds, outcome, chosen);
        }
        chosen
    }
}
