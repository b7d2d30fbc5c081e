//! A machine integer as a sum of multiples of other values, which shows how two are related.

use std::collections::BTreeMap;

use cranelift_entity::SecondaryMap;
use esoc_runtime::abi::Routine;

use super::{Block, Cfg, Op, Value, Version};

/// How many instructions deep a value is taken apart.
const DEEPEST: usize = 10;
/// A larger factor or constant is not followed, so that no sum overflows.
const LARGEST: i64 = 1 << 40;

#[derive(Clone, Default, PartialEq)]
pub struct Linear {
    /// None of the factors is 0.
    pub terms: BTreeMap<Value, i64>,
    pub constant: i64,
}

impl Linear {
    pub fn term(value: Value) -> Self {
        Self { terms: BTreeMap::from([(value, 1)]), constant: 0 }
    }

    /// Takes a value apart, down to those that are `opaque`.
    pub fn of(version: &Version, value: Value, is_opaque: &impl Fn(Value) -> bool) -> Self {
        Self::expand(version, value, is_opaque, DEEPEST).unwrap_or_else(|| Self::term(value))
    }

    fn expand(
        version: &Version,
        value: Value,
        is_opaque: &impl Fn(Value) -> bool,
        depth: usize,
    ) -> Option<Self> {
        use Routine::*;
        let node = &version.nodes[value];
        if let Some(constant) = node.fact.range.as_exact().filter(|_| node.fact.is_machine()) {
            return (constant.unsigned_abs() <= LARGEST as u64)
                .then_some(Self { constant, ..Self::default() });
        }
        if depth == 0 || !node.fact.is_machine() || is_opaque(value) {
            return None;
        }
        let input = |place| {
            let input =
                Some(node.input(place)).filter(|&input| version.fact(input).is_machine())?;
            Some(
                Self::expand(version, input, is_opaque, depth - 1)
                    .unwrap_or_else(|| Self::term(input)),
            )
        };
        match node.op {
            Op::Assume
            | Op::AssumeOrder(..)
            | Op::Guard(_)
            | Op::Limit
            | Op::Apply(NumberToIndex, _) => input(0),
            Op::Apply(Add | NumberAdd, _) => input(0)?.plus(&input(1)?, 1),
            Op::Apply(Subtract, _) => input(0)?.plus(&input(1)?, -1),
            Op::Apply(NumberNegate, _) => Self::default().plus(&input(0)?, -1),
            Op::Apply(Multiply, _) => {
                let (left, right) = (input(0)?, input(1)?);
                let (varying, factor) = match (left.as_constant(), right.as_constant()) {
                    (_, Some(factor)) => (left, factor),
                    (factor, None) => (right, factor?),
                };
                Self::default().plus(&varying, factor)
            }
            _ => None,
        }
    }

    /// With `factor` times the other added.
    pub fn plus(mut self, other: &Self, factor: i64) -> Option<Self> {
        let add = |sum: i64, more: i64| {
            sum.checked_add(more.checked_mul(factor)?)
                .filter(|sum| sum.unsigned_abs() <= LARGEST as u64)
        };
        self.constant = add(self.constant, other.constant)?;
        for (&value, &more) in &other.terms {
            let sum = self.terms.entry(value).or_default();
            *sum = add(*sum, more)?;
        }
        self.terms.retain(|_, factor| *factor != 0);
        Some(self)
    }

    pub fn as_constant(&self) -> Option<i64> {
        self.terms.is_empty().then_some(self.constant)
    }
}

/// `later - earlier`, if that is constant. Two variables that a loop advances together count too.
pub fn difference(
    version: &Version,
    (cfg, homes): (&Cfg, &SecondaryMap<Value, Option<Block>>),
    later: Value,
    earlier: Value,
) -> Option<i64> {
    let between = |later, earlier| {
        let [later, earlier] = [later, earlier].map(|value| Linear::of(version, value, &|_| false));
        later.plus(&earlier, -1)
    };
    let gap = between(later, earlier)?;
    let (plus, minus) = match gap.terms.iter().collect::<Vec<_>>()[..] {
        [] => return Some(gap.constant),
        [(&plus, 1), (&minus, -1)] | [(&minus, -1), (&plus, 1)] => (plus, minus),
        _ => return None,
    };
    let block = homes[plus]?;
    let place =
        |value| version.blocks[block].parameters.iter().position(|&parameter| parameter == value);
    let (places, unchanged) =
        ([place(plus)?, place(minus)?], Linear { constant: 0, ..gap.clone() });
    let mut initial = None;
    for &predecessor in &cfg.predecessors[block] {
        let [plus, minus] = places.map(|place| version.blocks[predecessor].arguments()[place]);
        let passed = between(plus, minus)?;
        if passed != unchanged && *initial.get_or_insert(passed.as_constant()?) != passed.constant {
            return None;
        }
    }
    Some(initial? + gap.constant)
}
