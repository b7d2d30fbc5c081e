//! The operations of speculative code, and all that passes know of each: its effect, whether it
//! can take a side exit, and the forms of its inputs and its result.

use esoc_runtime::abi::{self, Routine};

use super::{Form, Inline, NumberOp};
use crate::flow::analysis::{Fact, Mode, is_integer_arithmetic, is_integer_conversion};
use crate::flow::{Constant, FunctionId, Order, Variable};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Constant(Constant),
    /// Of a block.
    Parameter,
    Load(Variable),
    Store(Variable),
    /// Does nothing. Its side exit serves the instructions that passes put at the end of its block.
    Checkpoint,
    /// Its input, if that is as expected.
    Guard(Expectation),
    /// Its input, of which the node's fact is known here.
    Assume,
    /// Its first input, which here is less than, equal to or greater than its second, as far as
    /// set.
    AssumeOrder(Order, [bool; 3]),
    Retain,
    Release,
    Call(FunctionId),
    /// A routine. If the mode is speculative, a result that fits no register is a side exit.
    Apply(Routine, Mode),
    Compare(Order, [Constant; 3]),
    /// `index, length`: the place that the index means. If there is none, baseline code fails.
    CheckIndex,
    /// `text, place`
    LoadCharacter,
    /// `text, index, length`: the slice from the index to the next.
    CharacterOrEmpty,
    /// `text, start`: the slice of this many characters, which are at most seven.
    Window(u8),
    /// `distance, step`: how many steps start short of the distance; 0 unless both are positive.
    Iterations,
    /// A machine integer, checked to lie in the node's range. It is of the node's kind.
    Limit,
    /// Boxes or unboxes its input, to the node's form.
    Convert,
    /// `flag, if true, if false`
    Select,
    /// What `specialise` makes of the above.
    Inline(Inline),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Expectation {
    Small,
    Whole,
    /// The variable has a value. If not, baseline code fails.
    Set,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    /// Can be removed if unused, merged with an equal instruction, and moved.
    Pure,
    /// As `Pure`, but not past what moves texts.
    ReadsAddress,
    /// Can be merged and moved. It stays if unused, as other code may count on its having passed.
    Checks,
    /// Can be merged. It reports an error itself.
    Fails,
    /// Can be removed if unused, and holds only where it stands.
    Pinned,
    /// Stays as it is.
    Acts,
    /// Stays as it is, and may release or change a text, which can move the characters of others.
    MovesTexts,
}

/// The form in which an instruction takes an input.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Only(Form),
    /// A value whose text is wanted: a word, an integer or a character.
    Piece,
    Any,
}

impl Effect {
    pub(super) fn of_routine(routine: Routine) -> Self {
        use Routine::*;
        match routine {
            _ if routine.signature().effect == abi::Effect::Pure => Self::Pure,
            _ if is_integer_arithmetic(routine) || is_integer_conversion(routine) => Self::Fails,
            CharacterAt | ToBoolean | Power => Self::Fails,
            MarkLine => Self::Acts,
            _ => Self::MovesTexts,
        }
    }
}

impl Op {
    pub fn has_result(self) -> bool {
        match self {
            Self::Store(_)
            | Self::Checkpoint
            | Self::Retain
            | Self::Release
            | Self::Inline(Inline::Write(_)) => false,
            Self::Apply(routine, _) | Self::Inline(Inline::Runtime(routine)) => {
                routine.signature().has_result
            }
            _ => true,
        }
    }

    /// Whether its result is its first input, of which more is known.
    pub fn refines_its_input(self) -> bool {
        matches!(self, Self::Guard(_) | Self::Assume | Self::AssumeOrder(..))
    }

    /// Whether its fact tells what it checks, so that two with different facts are not the same.
    pub fn is_limited_by_its_fact(self) -> bool {
        matches!(
            self,
            Self::Limit
                | Self::Apply(Routine::NumberAdd, _)
                | Self::Inline(Inline::Whole(NumberOp::Add))
        )
    }

    pub fn effect(self) -> Effect {
        match self {
            Self::Constant(_)
            | Self::Parameter
            | Self::Load(_)
            | Self::Assume
            | Self::AssumeOrder(..) => Effect::Pinned,
            Self::Store(_) | Self::Checkpoint | Self::Retain => Effect::Acts,
            Self::Release | Self::Call(_) => Effect::MovesTexts,
            Self::Guard(_) | Self::CheckIndex | Self::Limit => Effect::Checks,
            Self::Compare(..)
            | Self::LoadCharacter
            | Self::CharacterOrEmpty
            | Self::Window(_)
            | Self::Iterations
            | Self::Convert
            | Self::Select => Effect::Pure,
            Self::Apply(routine, _) => Effect::of_routine(routine),
            Self::Inline(inline) => inline.effect(),
        }
    }

    /// Whether it, or the boxing of an input for it, can need a side exit.
    pub fn may_exit(self) -> bool {
        !matches!(
            self,
            Self::Constant(_)
                | Self::Parameter
                | Self::Load(_)
                | Self::Assume
                | Self::AssumeOrder(..)
                | Self::Retain
                | Self::Release
        )
    }

    /// Whether it may box an integer itself, which fails beyond 62 bits.
    pub fn boxes_integers(self) -> bool {
        use Inline::*;
        matches!(
            self,
            Self::Convert | Self::Inline(Spell | Replace | Slice | JoinSlice | Join(_) | Write(_))
        )
    }

    /// Whether it has a check of its own that the facts of its inputs do not settle.
    pub fn checks(self, inputs: &[Fact], result: Fact) -> bool {
        match self {
            Self::Checkpoint | Self::Guard(_) | Self::CheckIndex => true,
            Self::Limit => !inputs[0].range.is_within(result.range),
            Self::Inline(inline) => inline.checks(inputs, result),
            Self::Constant(_)
            | Self::Parameter
            | Self::Load(_)
            | Self::Store(_)
            | Self::Assume
            | Self::AssumeOrder(..)
            | Self::Retain
            | Self::Release
            | Self::Call(_)
            | Self::Apply(..)
            | Self::Compare(..)
            | Self::LoadCharacter
            | Self::CharacterOrEmpty
            | Self::Window(_)
            | Self::Iterations
            | Self::Convert
            | Self::Select => false,
        }
    }

    /// None if it is that of its first input, or if whoever makes the node chooses it.
    pub fn result_form(self, result: Fact) -> Option<Form> {
        Some(match self {
            Self::Guard(Expectation::Small | Expectation::Whole)
            | Self::CheckIndex
            | Self::Iterations
            | Self::Limit => Form::Integer,
            Self::LoadCharacter | Self::CharacterOrEmpty => Form::Character,
            Self::Inline(inline) => inline.result_form(result),
            Self::Load(_)
            | Self::Store(_)
            | Self::Checkpoint
            | Self::Retain
            | Self::Release
            | Self::Call(_)
            | Self::Apply(..)
            | Self::Compare(..)
            | Self::Window(_) => Form::Word,
            Self::Assume
            | Self::AssumeOrder(..)
            | Self::Guard(Expectation::Set)
            | Self::Constant(_)
            | Self::Parameter
            | Self::Convert
            | Self::Select => return None,
        })
    }

    /// `result` is the node's own form.
    pub fn input_form(self, place: usize, result: Form) -> Wanted {
        use Form::{Flag, Integer, Word};
        Wanted::Only(match self {
            Self::Constant(_) | Self::Parameter | Self::Load(_) | Self::Checkpoint => {
                return Wanted::Any;
            }
            Self::Assume
            | Self::AssumeOrder(..)
            | Self::Convert
            | Self::Guard(Expectation::Set) => return Wanted::Any,
            Self::Guard(Expectation::Small | Expectation::Whole)
            | Self::Store(_)
            | Self::Retain
            | Self::Release
            | Self::Call(_)
            | Self::Apply(..)
            | Self::Compare(..) => Word,
            Self::CheckIndex | Self::Iterations | Self::Limit => Integer,
            Self::LoadCharacter | Self::CharacterOrEmpty | Self::Window(_) => {
                if place == 0 {
                    Word
                } else {
                    Integer
                }
            }
            Self::Select => {
                if place == 0 {
                    Flag
                } else {
                    result
                }
            }
            Self::Inline(inline) => return inline.input_form(place),
        })
    }
}

impl Wanted {
    /// The form to convert a value in this one to, if it will not do.
    pub fn instead_of(self, form: Form) -> Option<Form> {
        match (self, form) {
            (Self::Only(wanted), _) => (wanted != form).then_some(wanted),
            (Self::Piece, Form::Flag | Form::Double) => Some(Form::Word),
            (Self::Piece | Self::Any, _) => None,
        }
    }
}
