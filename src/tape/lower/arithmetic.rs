//! Polynomials, and skips.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::cache::{Base, Content, Tape, type_of};
use crate::tape::cell::{Cell, Offset};
use crate::tape::ir::Skip;
use crate::tape::polynomial::{Factor, Polynomial};

impl Tape<'_, '_> {
    pub fn assign(&mut self, cell: Offset, value: &Polynomial) {
        if let Some(amount) = value.as_addition_to(cell) {
            return self.add(cell, amount);
        }
        let content = self.evaluate(value);
        self.set(cell, content);
    }

    fn evaluate(&mut self, polynomial: &Polynomial) -> Content {
        let mut sum = Content { base: Base::Zero, addend: polynomial.constant };
        // A subtraction needs something before it.
        let terms = |is_negative| {
            polynomial
                .terms()
                .iter()
                .filter(move |term| (term.coefficient.signed() < 0) == is_negative)
        };
        for term in terms(false).chain(terms(true)) {
            let part = match term.as_linear() {
                Some(cell) => self.content(cell),
                None => self.product(&term.factors),
            };
            sum.addend = sum.addend + part.addend * term.coefficient;
            if let Base::Value(value) = part.base {
                sum.base = Base::Value(self.add_multiple(sum.base, value, term.coefficient));
            }
        }
        sum
    }

    fn product(&mut self, factors: &[Factor]) -> Content {
        let values: Vec<_> = factors.iter().map(|&factor| self.factor(factor)).collect();
        let product =
            values.into_iter().reduce(|product, value| self.code.ins().imul(product, value));
        self.plain(product.map_or(Base::Zero, Base::Value))
    }

    fn factor(&mut self, factor: Factor) -> Value {
        let value = self.get(factor.cell());
        let Factor::Pairs(_) = factor else { return value };
        let count = self.code.ins().uextend(I64, value);
        let less = self.code.ins().iadd_imm_s(count, -1);
        let twice = self.code.ins().imul(count, less);
        let pairs = self.code.ins().ushr_imm_s(twice, 1);
        self.code.ins().ireduce(type_of(self.width), pairs)
    }

    fn add_multiple(&mut self, sum: Base, value: Value, coefficient: Cell) -> Value {
        let subtracts = coefficient.signed() < 0 && sum != Base::Zero;
        let multiplier = if subtracts { -coefficient } else { coefficient };
        let multiple = match multiplier.unsigned() {
            1 => value,
            power if power.is_power_of_two() => {
                self.code.ins().ishl_imm_s(value, i64::from(power.ilog2()))
            }
            _ => {
                let multiplier = self.constant(multiplier);
                self.code.ins().imul(value, multiplier)
            }
        };
        match sum {
            Base::Value(sum) if subtracts => self.code.ins().isub(sum, multiple),
            Base::Value(sum) => self.code.ins().iadd(sum, multiple),
            Base::Zero | Base::Tape => multiple,
        }
    }

    fn value_of(&mut self, polynomial: &Polynomial) -> Value {
        let Content { base, addend } = self.evaluate(polynomial);
        match base {
            Base::Value(value) if addend.is_zero() => value,
            Base::Value(value) => {
                let addend = self.constant(addend);
                self.code.ins().iadd(value, addend)
            }
            Base::Zero | Base::Tape => self.constant(addend),
        }
    }

    pub fn skip(&mut self, skip: &Skip) {
        if skip.lowest.is_none() && skip.counter.is_none() && skip.conditions.is_empty() {
            return self.add_gains(skip);
        }
        let done = self.join_changing(|cell| skip.cells_written().any(|written| written == cell));
        if let Some(counter) = skip.counter {
            let remaining = self.get(counter);
            let is_worthwhile = self.code.ins().icmp_imm_u(
                IntCC::UnsignedGreaterThanOrEqual,
                remaining,
                i64::from(Skip::FEWEST),
            );
            self.branch(is_worthwhile, true, &done);
        }
        if let Some(lowest) = skip.lowest {
            let is_clear = self.is_on_tape(lowest);
            self.branch(is_clear, true, &done);
        }
        for condition in &skip.conditions {
            let value = self.value_of(&condition.value);
            self.branch(value, !condition.is_zero, &done);
        }
        self.add_gains(skip);
        self.jump(&done);
        self.enter(&done);
    }

    fn add_gains(&mut self, skip: &Skip) {
        let mut least = None;
        for limit in &skip.limits {
            let mut most = self.value_of(&limit.distance);
            if limit.stride.as_constant().is_none_or(|stride| stride.unsigned() != 1) {
                let stride = self.value_of(&limit.stride);
                most = self.code.ins().udiv(most, stride);
            }
            least = Some(least.map_or(most, |least| self.code.ins().umin(least, most)));
        }
        let iterations = least.expect("a skip has a limit");
        for (cell, gain) in &skip.gains {
            let (value, coefficient) = match gain.as_constant() {
                Some(constant) => (iterations, constant),
                None => {
                    let gain = self.value_of(gain);
                    (self.code.ins().imul(gain, iterations), Cell::new(1, self.width))
                }
            };
            let before = self.content(*cell);
            let base = Base::Value(self.add_multiple(before.base, value, coefficient));
            self.set(*cell, Content { base, ..before });
        }
    }
}
