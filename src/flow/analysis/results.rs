//! What is known of an operation's result, from what is known of its operands.

use esoc_runtime::abi::{Kinds, Routine, TYPE_NAMES, word};

use super::kinds::made_and_passed;
use super::{Fact, Mode};
use crate::flow::{Constant, Operation, Order};
use crate::support::interval::Interval;

const LENGTHS: Interval = Interval::between(0, 1 << 31);
const PACKED_LENGTHS: Interval = Interval::between(0, word::PACKED_CAPACITY as i64);
/// What seven characters can spell.
const PACKED_NUMERALS: Interval = Interval::between(-999_999, 9_999_999);

/// The operand that a routine merely hands on, if the facts show that it does nothing else.
pub fn handed_on(routine: Routine, operands: &[Fact]) -> Option<usize> {
    use Routine::*;
    let is = |place: usize, kinds| operands[place].kinds.is(kinds);
    match routine {
        ToInteger | CastToInteger | ParseInteger | PreferInteger if is(0, Kinds::INTEGER) => {
            Some(0)
        }
        ToBoolean | IsTruthy if is(0, Kinds::BOOLEAN) => Some(0),
        ToText if is(0, Kinds::TEXT) => Some(0),
        NumberOrZero if is(0, Kinds::WHOLE) => Some(0),
        Join | JoinLazily => (0..2).find(|&kept| {
            is(1 - kept, Kinds::EMPTY) && (routine == JoinLazily || is(kept, Kinds::TEXT))
        }),
        _ => None,
    }
}

/// Whether the left can be less than, equal to and greater than the right.
pub fn possible_orderings(order: Order, left: Fact, right: Fact) -> [bool; 3] {
    if left.is_comparable_with(right) {
        let (left, right) = (left.range, right.range);
        return [left.low < right.high, left.intersection(right).is_some(), left.high > right.low];
    }
    let both = left.kinds | right.kinds;
    match (left.as_constant(), right.as_constant()) {
        (Some(left), Some(right))
            if order == Order::Equality && (both.is(Kinds::TEXT) || both.is(Kinds::BOOLEAN)) =>
        {
            [left != right, left == right, left != right]
        }
        (Some(left), Some(right)) if order == Order::Texts => {
            [left != right, left == right, left != right]
        }
        _ if matches!(order, Order::Equality | Order::Texts)
            && both.is(Kinds::SHORT_TEXT)
            && !left.kinds.overlaps(right.kinds) =>
        {
            [true, false, true]
        }
        _ => [true; 3],
    }
}

/// What an operation gives, other than a copy or a call.
pub(in crate::flow) fn result_of(operation: Operation, operands: &[Fact], mode: Mode) -> Fact {
    let (made, passed) = made_and_passed(operation);
    let general = Fact::of_kinds(
        operands.iter().fold(made, |kinds, operand| kinds | passed.from(operand.kinds)),
    );
    match operation {
        Operation::Compare(order, outcomes) => {
            let possible =
                outcomes.into_iter().zip(possible_orderings(order, operands[0], operands[1]));
            let facts = possible
                .filter(|&(_, is_possible)| is_possible)
                .map(|(outcome, _)| Fact::of_constant(outcome));
            facts.fold(Fact::NOTHING, Fact::join)
        }
        Operation::Routine(routine) => integer_result(routine, operands, mode)
            .or_else(|| number_result(routine, operands, mode))
            .or_else(|| text_result(routine, operands, general))
            .unwrap_or(general),
        Operation::Copy | Operation::Call(_) => general,
    }
}

/// Whether `Code::arithmetic` can do the routine.
pub fn is_integer_arithmetic(routine: Routine) -> bool {
    use Routine::*;
    matches!(
        routine,
        Add | Subtract
            | Multiply
            | Divide
            | Remainder
            | MultiplyDivide
            | MultiplyRemainder
            | SquareRoot
    )
}

/// Whether the routine gives the integer that a value stands for, or fails.
pub fn is_integer_conversion(routine: Routine) -> bool {
    matches!(routine, Routine::ToInteger | Routine::CastToInteger | Routine::ParseInteger)
}

fn integer_result(routine: Routine, operands: &[Fact], mode: Mode) -> Option<Fact> {
    let range = |place: usize| operands[place].range;
    let computed = match routine {
        Routine::Add => range(0).plus(range(1)),
        Routine::Subtract => range(0).minus(range(1)),
        Routine::Multiply => range(0).times(range(1)),
        Routine::Divide => range(0).quotient(range(1)),
        Routine::Remainder => range(0).remainder(range(1)),
        Routine::MultiplyDivide => range(0).times(range(1)).plus(range(2)).quotient(range(3)),
        Routine::MultiplyRemainder => Interval::ALL.remainder(range(3)),
        Routine::SquareRoot => range(0).square_root(),
        // Speculative code calls the runtime for these, and so cannot hope that the result is
        // small.
        Routine::Power => {
            let (base, exponent) = (range(0).as_exact()?, range(1).as_exact()?);
            let power = base.checked_pow(exponent.try_into().ok()?)?;
            return Some(Fact::integer(Interval::exactly(power), Mode::Sound));
        }
        Routine::RandomInteger => return Some(Fact::integer(range(0).hull(range(1)), Mode::Sound)),
        Routine::NumberToSpelling if operands[0].kinds == Kinds::WHOLE => range(0),
        Routine::Length => match operands[0].as_constant() {
            Some(Constant::Value(short)) => {
                Interval::exactly((short & word::PACKED_BITS_MASK) as i64 / 8)
            }
            Some(Constant::Text { length, .. }) => Interval::exactly(length.into()),
            _ if operands[0].kinds.is(Kinds::CHARACTER) => Interval::exactly(1),
            _ if operands[0].kinds.is(Kinds::SHORT_TEXT) => PACKED_LENGTHS,
            _ if operands[0].kinds == Kinds::NARROW => {
                Interval { low: PACKED_LENGTHS.high + 1, ..LENGTHS }
            }
            _ => LENGTHS,
        },
        Routine::ToInteger | Routine::CastToInteger if operands[0].kinds.is(Kinds::CHARACTER) => {
            Interval::DIGITS
        }
        Routine::ToInteger | Routine::CastToInteger | Routine::ParseInteger
            if operands[0].kinds.is(Kinds::SHORT_TEXT) =>
        {
            PACKED_NUMERALS
        }
        Routine::CastToInteger if operands[0].kinds == Kinds::BOOLEAN => Interval::between(0, 1),
        _ if is_integer_conversion(routine) && mode == Mode::Speculative => Interval::SMALL,
        Routine::NumberToIndex if operands[0].kinds == Kinds::WHOLE => range(0),
        Routine::NumberToIndex => match operands[0].as_constant() {
            Some(Constant::Number(number)) => Interval::exactly(
                (word::as_double(number) as i64).clamp(-word::WHOLE_MAX, word::WHOLE_MAX),
            ),
            _ => Interval::WHOLE,
        },
        _ => return None,
    };
    Some(Fact::integer(computed, mode))
}

fn number_result(routine: Routine, operands: &[Fact], mode: Mode) -> Option<Fact> {
    if routine == Routine::NumberFromTextOrZero && operands[0].kinds.is(Kinds::CHARACTER_OR_EMPTY) {
        return Some(Fact::whole(Interval::DIGITS));
    }
    if !operands.iter().all(|operand| operand.kinds == Kinds::WHOLE) {
        return None;
    }
    let range = |place: usize| operands[place].range;
    let computed = match routine {
        Routine::NumberAdd => range(0).plus(range(1)),
        Routine::NumberNegate => range(0).negated(),
        Routine::NumberClamp => range(0).clamped(range(1), range(2)),
        Routine::NumberIsTruthy => {
            return Some(Fact::of_constant(Constant::boolean(range(0).as_exact()? != 0)));
        }
        _ => return None,
    };
    if computed.is_within(Interval::WHOLE) {
        return Some(Fact::whole(computed));
    }
    let adds_constant = operands.iter().any(|operand| operand.range.as_exact().is_some());
    let limits = if adds_constant { Interval::WHOLE } else { Interval::MODEST };
    (mode == Mode::Speculative).then(|| Fact::whole(computed.limited_to(limits)))
}

/// What a sum of whole numbers must be checked against, for its fact to hold.
pub fn limits_of_sum(sum: Fact) -> Interval {
    if sum.range.is_within(Interval::MODEST) { Interval::MODEST } else { Interval::WHOLE }
}

/// The forms of a slice that has at most seven characters.
pub fn short_slice_of(text: Fact) -> Fact {
    let is_wide = text.kinds.overlaps(Kinds::ANY_WIDE);
    Fact::of_kinds(if is_wide { Kinds::TEXT - Kinds::NARROW } else { Kinds::BYTE | Kinds::PACKED })
}

pub fn form_tested_by(routine: Routine) -> Option<Kinds> {
    match routine {
        Routine::IsNarrow => Some(Kinds::NARROW),
        Routine::IsWide => Some(Kinds::WIDE),
        _ => None,
    }
}

fn text_result(routine: Routine, operands: &[Fact], general: Fact) -> Option<Fact> {
    let is = |place: usize, kinds| operands[place].kinds.is(kinds);
    Some(match routine {
        Routine::TypeName => {
            let (_, name) = TYPE_NAMES.into_iter().find(|&(kinds, _)| is(0, kinds))?;
            Fact::of_constant(Constant::Value(word::short_text(name.bytes().map(u32::from))?))
        }
        Routine::ToText | Routine::NumberToText
            if operands[0].is_machine() && operands[0].range.is_within(Interval::DIGITS) =>
        {
            Fact::of_kinds(Kinds::BYTE)
        }
        Routine::ToText | Routine::NumberToText
            if operands[0].is_machine() && operands[0].range.is_within(PACKED_NUMERALS) =>
        {
            Fact::of_kinds(Kinds::BYTE | Kinds::PACKED)
        }
        Routine::IsNarrow | Routine::IsWide => {
            let form = form_tested_by(routine)?;
            let is_known = is(0, form) || is(0, Kinds::VALUE - form);
            is_known.then(|| Fact::of_constant(Constant::boolean(is(0, form))))?
        }
        Routine::Slice
            if operands[1].range.is_within(Interval { low: -PACKED_LENGTHS.high, high: -1 })
                || operands[2].range.is_within(PACKED_LENGTHS)
                || is(0, Kinds::SHORT_TEXT) =>
        {
            short_slice_of(operands[0])
        }
        // A text that gets no shorter stays on the heap, unless it loses what made it wide.
        Routine::Replace if is(0, Kinds::NARROW) && is(2, Kinds::CHARACTER) => {
            general.without(Kinds::SHORT_TEXT)
        }
        Routine::Join | Routine::JoinLazily if is(0, Kinds::LONG) || is(1, Kinds::LONG) => {
            general.without(Kinds::VALUE - Kinds::LONG)
        }
        _ => return None,
    })
}
