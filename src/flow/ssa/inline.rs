//! The operations that `specialise` chooses, with the effect and the forms of each.

use esoc_runtime::abi::{self, Kinds, Routine};

use super::{Effect, Form, Wanted};
use crate::flow::analysis::{Fact, limits_of_sum};
use crate::flow::{Constant, Order};
use crate::support::interval::Interval;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NumberOp {
    Add,
    Negate,
    Clamp,
}

/// An operation on inputs of known forms. Where it has a routine, that is its meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Inline {
    /// No inline code: a call.
    Runtime(Routine),
    /// Arithmetic on machine integers.
    Integer(Routine),
    /// Arithmetic on words, which may be big integers.
    Unbounded(Routine),
    /// A clamp has its lower bound first.
    Whole(NumberOp),
    Least,
    Most,
    Double(NumberOp),
    /// A whole number as the integer that it equals.
    WholeToInteger,
    DoubleToIndex,
    DoubleIsTruthy,
    And,
    Or,
    /// Compares inputs in this form.
    Compare(Order, [Constant; 3], Form),
    /// Whether the first machine integer is a multiple of the second, a positive constant; or is not.
    IsMultiple(bool),
    /// The character that is a value's whole text, or else something that equals no character.
    AsCharacter,
    DigitToCharacter,
    /// The digit that a character is, or 0.
    DigitOrZero,
    /// The text of a machine integer.
    Spell,
    /// A conversion to an integer that is expected to be small.
    ReadInteger(Routine),
    /// A conversion between words that has a short cut.
    Conversion(Routine),
    HasForm(Kinds),
    Length,
    /// Where the characters of a text of known width are.
    Address,
    /// `address, place, text`: a character of this many bytes.
    LoadAt(u8),
    Replace,
    Slice,
    JoinSlice,
    Join(Routine),
    ChangeCase(Routine),
    Write(Routine),
    ReadCharacter,
}

impl Inline {
    pub(super) fn effect(self) -> Effect {
        match self {
            Self::Integer(routine) if routine.signature().effect != abi::Effect::Pure => {
                Effect::Checks
            }
            Self::Runtime(routine)
            | Self::Unbounded(routine)
            | Self::ReadInteger(routine)
            | Self::Conversion(routine) => Effect::of_routine(routine),
            Self::Address => Effect::ReadsAddress,
            Self::Write(_) | Self::ReadCharacter => Effect::Acts,
            Self::Replace | Self::JoinSlice | Self::Join(_) | Self::ChangeCase(_) => {
                Effect::MovesTexts
            }
            Self::Integer(_)
            | Self::Whole(_)
            | Self::Double(_)
            | Self::Least
            | Self::Most
            | Self::WholeToInteger
            | Self::DoubleToIndex
            | Self::DoubleIsTruthy
            | Self::And
            | Self::Or
            | Self::Compare(..)
            | Self::IsMultiple(_)
            | Self::AsCharacter
            | Self::DigitToCharacter
            | Self::DigitOrZero
            | Self::Spell
            | Self::HasForm(_)
            | Self::Length
            | Self::LoadAt(_)
            | Self::Slice => Effect::Pure,
        }
    }

    /// As `Op::checks`.
    pub(super) fn checks(self, inputs: &[Fact], result: Fact) -> bool {
        let range = |place: usize| inputs[place].range;
        match self {
            Self::Integer(Routine::Add) => !range(0).plus(range(1)).is_within(Interval::MACHINE),
            Self::Integer(Routine::Subtract) => {
                !range(0).minus(range(1)).is_within(Interval::MACHINE)
            }
            Self::Integer(Routine::Multiply) => {
                !range(0).times(range(1)).is_within(Interval::MACHINE)
            }
            Self::Integer(Routine::Divide | Routine::Remainder) => range(1).low < 1,
            Self::Whole(NumberOp::Add) => !range(0).plus(range(1)).is_within(limits_of_sum(result)),
            Self::Integer(_) | Self::ReadInteger(_) => true,
            Self::Runtime(_)
            | Self::Unbounded(_)
            | Self::Whole(NumberOp::Negate | NumberOp::Clamp)
            | Self::Least
            | Self::Most
            | Self::Double(_)
            | Self::WholeToInteger
            | Self::DoubleToIndex
            | Self::DoubleIsTruthy
            | Self::And
            | Self::Or
            | Self::Compare(..)
            | Self::IsMultiple(_)
            | Self::AsCharacter
            | Self::DigitToCharacter
            | Self::DigitOrZero
            | Self::Spell
            | Self::Conversion(_)
            | Self::HasForm(_)
            | Self::Length
            | Self::Address
            | Self::LoadAt(_)
            | Self::Replace
            | Self::Slice
            | Self::JoinSlice
            | Self::Join(_)
            | Self::ChangeCase(_)
            | Self::Write(_)
            | Self::ReadCharacter => false,
        }
    }

    pub(super) fn input_form(self, place: usize) -> Wanted {
        use Form::*;
        Wanted::Only(match (self, place) {
            (Self::Join(_) | Self::Write(_) | Self::AsCharacter, _)
            | (Self::ReadInteger(_), 0)
            | (Self::Replace, 2) => return Wanted::Piece,
            (
                Self::Integer(_)
                | Self::Whole(_)
                | Self::Least
                | Self::Most
                | Self::WholeToInteger
                | Self::DigitToCharacter
                | Self::IsMultiple(_)
                | Self::Spell,
                _,
            )
            | (Self::LoadAt(_), 0 | 1)
            | (Self::Replace | Self::Slice, 1..)
            | (Self::JoinSlice, 2..) => Integer,
            (Self::Double(_) | Self::DoubleToIndex | Self::DoubleIsTruthy, _) => Double,
            (Self::And | Self::Or, _) => Flag,
            (Self::Compare(_, _, form), _) => form,
            (Self::DigitOrZero, _) => Character,
            (
                Self::Runtime(_)
                | Self::Unbounded(_)
                | Self::ReadInteger(_)
                | Self::Conversion(_)
                | Self::HasForm(_)
                | Self::Length
                | Self::Address
                | Self::LoadAt(_)
                | Self::Replace
                | Self::Slice
                | Self::JoinSlice
                | Self::ChangeCase(_)
                | Self::ReadCharacter,
                _,
            ) => Word,
        })
    }

    pub fn result_form(self, result: Fact) -> Form {
        match self {
            Self::Integer(_)
            | Self::Whole(_)
            | Self::Least
            | Self::Most
            | Self::WholeToInteger
            | Self::DoubleToIndex
            | Self::DigitOrZero
            | Self::ReadInteger(_)
            | Self::Length
            | Self::Address => Form::Integer,
            Self::Double(_) => Form::Double,
            Self::DoubleIsTruthy
            | Self::And
            | Self::Or
            | Self::IsMultiple(_)
            | Self::HasForm(_) => Form::Flag,
            Self::AsCharacter | Self::DigitToCharacter | Self::LoadAt(_) | Self::ReadCharacter => {
                Form::Character
            }
            Self::Compare(..) => Form::of(result),
            Self::Runtime(_)
            | Self::Unbounded(_)
            | Self::Spell
            | Self::Conversion(_)
            | Self::Replace
            | Self::Slice
            | Self::JoinSlice
            | Self::Join(_)
            | Self::ChangeCase(_)
            | Self::Write(_) => Form::Word,
        }
    }
}
