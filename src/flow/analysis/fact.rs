//! What is known of one variable at one place.

use esoc_runtime::abi::{Kinds, word};

use crate::flow::{Constant, Order};
use crate::support::interval::Interval;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    /// Facts hold on every run.
    Sound,
    /// Facts hold while speculative code runs. It takes a side exit when an integer would not fit a
    /// register or a sum is too large to be whole, so here `SMALL` is any 64-bit integer.
    Speculative,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fact {
    pub kinds: Kinds,
    /// Holds the value if that is an integer, or if `kinds` is just `WHOLE`.
    pub range: Interval,
    /// The one constant that it can be, if that is not told by the range.
    constant: Option<Constant>,
}

const RANGED: Kinds = Kinds::INTEGER.or(Kinds::NUMBER);

impl Default for Fact {
    fn default() -> Self {
        Self::NOTHING
    }
}

impl Fact {
    pub const ANYTHING: Self = Self { kinds: Kinds::ANY, range: Interval::ALL, constant: None };
    pub const NOTHING: Self = Self { kinds: Kinds::NONE, range: Interval::ALL, constant: None };

    pub fn of_kinds(kinds: Kinds) -> Self {
        Self { kinds, range: Interval::ALL, constant: None }.limited(Mode::Sound)
    }

    pub fn of_constant(constant: Constant) -> Self {
        let kinds = match constant {
            Constant::Nothing | Constant::Globals => return Self::NOTHING,
            Constant::Text { is_narrow: true, .. } => Kinds::NARROW,
            Constant::Text { .. } => Kinds::WIDE,
            Constant::Number(number) => match word::as_whole(number) {
                Some(whole) => return Self::whole(Interval::exactly(whole)),
                None => Kinds::NUMBER | Kinds::FRACTION,
            },
            Constant::Value(small) if small & word::SMALL_MASK == 0 => {
                return Self::integer(
                    Interval::exactly(small as i64 >> word::SMALL_SHIFT),
                    Mode::Sound,
                );
            }
            Constant::UNSET => Kinds::UNSET,
            Constant::TRUE | Constant::FALSE => Kinds::BOOLEAN,
            Constant::Value(text) if text & 0xFF == word::NARROW_CHARACTER => Kinds::BYTE,
            Constant::Value(text) if text & 0xFF == word::WIDE_CHARACTER => Kinds::WIDE_CHARACTER,
            Constant::EMPTY_TEXT => Kinds::EMPTY,
            Constant::Value(_) => Kinds::PACKED - Kinds::EMPTY,
        };
        Self { kinds, range: Interval::ALL, constant: Some(constant) }
    }

    pub fn integer(range: Interval, mode: Mode) -> Self {
        let is_small = mode != Mode::Sound || range.is_within(Interval::SMALL);
        Self { kinds: if is_small { Kinds::SMALL } else { Kinds::INTEGER }, range, constant: None }
            .limited(mode)
    }

    pub fn whole(range: Interval) -> Self {
        Self { kinds: Kinds::WHOLE, range: range.limited_to(Interval::WHOLE), constant: None }
    }

    /// Brings the range within what the kinds allow.
    fn limited(mut self, mode: Mode) -> Self {
        self.range = match self.kinds & RANGED {
            Kinds::WHOLE => self.range.limited_to(Interval::WHOLE),
            Kinds::SMALL if mode != Mode::Sound => self.range.limited_to(Interval::MACHINE),
            Kinds::SMALL => self.range.limited_to(Interval::SMALL),
            Kinds::INTEGER | Kinds::BIG => self.range,
            _ => Interval::ALL,
        };
        self
    }

    pub fn as_constant(self) -> Option<Constant> {
        match self.kinds {
            Kinds::SMALL => self.range.as_exact().and_then(word::small).map(Constant::Value),
            Kinds::WHOLE => self.range.as_exact().map(|whole| Constant::Number(whole as u64)),
            Kinds::EMPTY => Some(Constant::EMPTY_TEXT),
            _ => self.constant,
        }
    }

    /// Whether it is an integer or a whole number that a register holds as it is.
    pub fn is_machine(self) -> bool {
        matches!(self.kinds, Kinds::SMALL | Kinds::WHOLE)
    }

    pub fn is_counted(self) -> bool {
        self.kinds.overlaps(Kinds::COUNTED)
    }

    /// Whether the ranges of the two tell how they compare.
    pub fn is_comparable_with(self, other: Self) -> bool {
        [Kinds::INTEGER, Kinds::WHOLE]
            .into_iter()
            .any(|kinds| self.kinds.is(kinds) && other.kinds.is(kinds))
    }

    /// What is known once a guard has found it to be `SMALL` or `WHOLE`, as `wanted` says.
    pub fn narrowed(self, wanted: Kinds) -> Self {
        if self.kinds == wanted {
            return self;
        }
        let range = if wanted == Kinds::WHOLE { Interval::MODEST } else { self.range };
        Self { kinds: wanted, range, constant: None }.limited(Mode::Sound)
    }

    /// What is known once it has been found less than, equal to or greater than `other`, as far as
    /// those `orderings` are set.
    pub fn compared(self, order: Order, other: Self, orderings: [bool; 3]) -> Self {
        let [less, equal, greater] = orderings;
        if !self.is_comparable_with(other) {
            let is_textual = matches!(order, Order::Equality | Order::Texts)
                && (self.kinds | other.kinds).is(Kinds::TEXT);
            return match other.as_constant().filter(|_| is_textual) {
                Some(Constant::EMPTY_TEXT) if !equal => self.without(Kinds::EMPTY),
                Some(short @ Constant::Value(_)) if !less && !greater => Self::of_constant(short),
                _ => self,
            };
        }
        let (other, gap) = (other.range, i128::from(!equal));
        let is_excluded = |end: i128| !equal && other.low == end && other.high == end;
        self.within(match (less, greater) {
            (false, false) => other,
            (true, false) => other.and_below(-gap),
            (false, true) => other.and_above(gap),
            (true, true) if is_excluded(self.range.low) => other.and_above(1),
            (true, true) if is_excluded(self.range.high) => other.and_below(-1),
            (true, true) => Interval::ALL,
        })
    }

    /// What is known where both hold. If the ranges are apart, a check is sure to fail, and the
    /// other's is kept, as that tells what the check is.
    pub fn meet(self, other: Self) -> Self {
        let kinds = self.kinds & other.kinds;
        let range = self.range.limited_to(other.range);
        let constant = self.constant.or(other.constant).filter(|_| !kinds.is_empty());
        Self { kinds, range, constant }.limited(Mode::Speculative)
    }

    pub fn without(self, kinds: Kinds) -> Self {
        let kinds = self.kinds - kinds;
        Self { kinds, range: self.range, constant: self.constant.filter(|_| kinds == self.kinds) }
    }

    /// What is known once a comparison has found it within `range`.
    pub fn within(self, range: Interval) -> Self {
        match self.range.intersection(range) {
            Some(range) if self.kinds == Kinds::INTEGER => Self::integer(range, Mode::Sound),
            Some(range) => Self { range, ..self },
            None => self,
        }
    }

    pub fn join(self, other: Self) -> Self {
        if self.kinds.is_empty() || other.kinds.is_empty() {
            return if self.kinds.is_empty() { other } else { self };
        }
        let range = match (self.kinds.overlaps(RANGED), other.kinds.overlaps(RANGED)) {
            (true, false) => self.range,
            (false, true) => other.range,
            _ => self.range.hull(other.range),
        };
        let constant = self.constant.filter(|_| self.constant == other.constant);
        Self { kinds: self.kinds | other.kinds, range, constant }
    }

    pub fn widened_from(self, earlier: Self, mode: Mode) -> Self {
        let largest = if self.kinds == Kinds::WHOLE { word::WHOLE_MAX } else { word::SMALL_MAX };
        Self { range: self.range.widened_from(earlier.range, largest), ..self }.limited(mode)
    }
}
