//! The forms that a loop is lowered to.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use esoc_runtime::abi::layout::TAPE_MARGIN;

use super::{Lowering, Style};
use crate::lang::kube::linear::Linear;
use crate::lang::kube::skip::Skip;
use crate::lang::kube::tree::Loop;

/// As many as stay in the processor's registers.
const MOST_PINNED: usize = 9;
const SCAN_UNROLLING: usize = 4;
/// With fewer passes to go than this, making them is quicker than skipping.
const FEWEST_SKIPPED: i64 = 3;

impl Lowering<'_, '_> {
    pub(super) fn any_loop(&mut self, this: &Loop) {
        let is_clear_of_edge = this.is_balanced() && -this.shape.lowest <= self.tape.clearance;
        if self.tape.known(0) == Some(0) {
            return;
        }
        if self.style == Style::Plain {
            self.moving_loop(this);
        } else if let Some(multiples) = this.multiples().filter(|_| is_clear_of_edge) {
            self.multiply(&multiples);
        } else if is_clear_of_edge {
            self.balanced_loop(this);
        } else if let Some(stride) =
            this.scan_stride().filter(|&stride| -stride <= TAPE_MARGIN as i32)
        {
            self.scan(stride);
        } else {
            self.moving_loop(this);
        }
    }

    fn multiply(&mut self, multiples: &[(i32, i32)]) {
        for &(offset, factor) in multiples {
            if let Some(known) = self.tape.known(0) {
                self.tape.add_constant_at(offset, known.wrapping_mul(factor));
            } else {
                let (source, factor) = (self.tape.get(0), self.tape.constant(factor));
                let product = self.tape.code.ins().imul(source, factor);
                self.tape.add(offset, product);
            }
        }
        self.tape.set_constant(0, 0);
    }

    /// Goes to `again`, passing the current register, unless that is 0.
    fn test(&mut self, current: Value, again: Block, done: Block) {
        self.tape.code.ins().brif(current, again, &[current.into()], done, &[]);
    }

    fn balanced_loop(&mut self, this: &Loop) {
        let registers = this.shape.registers.as_ref();
        let is_changed =
            |offset| registers.is_none_or(|registers| registers.get(&offset) == Some(&true));
        let (current, after) = (self.tape.get(0), self.tape.code.block(&[]));
        self.tape.flush();
        let before = self.tape.knowledge();
        self.tape.code.require(current, after);

        if this.shape.ends_on_zero {
            self.sequence(&this.body);
            self.tape.flush();
        } else {
            let can_pin = !this.shape.has_output && !self.tape.has_pins();
            let pinned = registers.filter(|registers| can_pin && registers.len() <= MOST_PINNED);
            pinned
                .into_iter()
                .for_each(|registers| self.tape.pin(registers.keys().copied().chain([0])));
            self.tape.keep_constants(|offset| !is_changed(offset));
            let (pass, done) = (self.tape.code.block(&[I32]), self.tape.code.block(&[]));
            self.tape.code.jump(pass, &[current]);
            self.pass(this, pass);
            let current = self.tape.get(0);
            self.tape.flush();
            self.test(current, pass, done);
            self.tape.code.switch_to_block(done);
            pinned.into_iter().for_each(|_| self.tape.unpin(is_changed));
        }
        self.tape.code.jump(after, &[]);
        self.tape.resume(after, before);
        self.tape.keep_constants(|offset| !is_changed(offset));
        self.tape.learn_zero();
    }

    fn moving_loop(&mut self, this: &Loop) {
        let (current, offset) = (self.tape.get(0), self.tape.offset());
        let (pass, after) = (self.tape.code.block(&[I32]), self.tape.code.block(&[]));
        self.tape.rebase(offset);
        if this.shape.least_step < Some(0) {
            self.tape.clearance = self.tape.clearance.min(this.shape.clearance);
        }
        let between_passes = self.tape.knowledge();
        self.test(current, pass, after);

        self.pass(this, pass);
        self.tape.flush();
        let (current, is_done) = (self.tape.get(0), self.tape.known(0) == Some(0));
        self.tape.rebase(offset);
        if is_done {
            self.tape.code.jump(after, &[])
        } else {
            self.test(current, pass, after)
        }
        self.tape.resume(after, between_passes);
        self.tape.learn_zero();
    }

    fn pass(&mut self, this: &Loop, block: Block) {
        let [current] = self.tape.code.enter(block);
        self.tape.learn(current);
        if !this.skips.is_empty() {
            self.skips(&this.skips);
        }
        self.sequence(&this.body);
    }

    /// A scan that passes the left edge finds a 0 in the margin there, and is then put right.
    fn scan(&mut self, stride: i32) {
        let (current, offset) = (self.tape.get(0), self.tape.offset());
        let [again, found, after] = [(); 3].map(|()| self.tape.code.block(&[]));
        self.tape.rebase(offset);
        let clearance = if stride > 0 { self.tape.clearance } else { 0 };
        let start = self.tape.knowledge();
        self.tape.code.branch(current, again, after);

        self.tape.code.switch_to_block(again);
        let mut hits = Vec::new();
        for _ in 1..SCAN_UNROLLING {
            self.tape.step_unchecked(stride);
            let (current, hit) = (self.tape.get(0), self.tape.code.block(&[]));
            self.tape.code.require(current, hit);
            hits.push((hit, self.tape.knowledge()));
        }
        self.tape.step_unchecked(stride);
        let current = self.tape.get(0);
        self.tape.rebase(offset);
        self.tape.code.branch_with(current, [(again, &[]), (found, &[])], true);
        for (hit, knowledge) in hits {
            self.tape.resume(hit, knowledge);
            self.tape.rebase(offset);
            self.tape.code.jump(found, &[]);
        }

        self.tape.resume(found, start.clone());
        if stride < 0 {
            let beyond_edge = self.tape.code.cold_block();
            self.tape.clearance = stride;
            self.tape.test_clearance(0, beyond_edge);
            self.tape.code.jump(after, &[]);
            self.tape.resume(beyond_edge, start.clone());
            self.tape.clearance = stride;
            self.tape.step(0);
            let current = self.tape.get(0);
            self.tape.rebase(offset);
            self.tape.code.branch(current, again, after);
        } else {
            self.tape.code.jump(after, &[]);
        }
        self.tape.resume(after, start);
        self.tape.clearance = clearance;
        self.tape.learn_zero();
    }

    fn skips(&mut self, skips: &[Skip]) {
        let (current, done) = (self.tape.get(0), self.tape.code.block(&[]));
        let counts_down = |skip: &Skip| {
            skip.limits.iter().any(|limit| limit.distance == Linear::register(0).plus_constant(-1))
        };
        if skips.iter().all(counts_down) {
            let is_few =
                self.tape.code.ins().icmp_imm_u(IntCC::UnsignedLessThan, current, FEWEST_SKIPPED);
            self.tape.code.leave_if(is_few, done, &[]);
        }
        self.tape
            .keep_constants(|offset| !skips.iter().any(|skip| skip.gains.contains_key(&offset)));
        let before = self.tape.knowledge();
        for skip in skips {
            let next = self.tape.code.block(&[]);
            self.skip(skip, next);
            self.tape.code.jump(next, &[]);
            self.tape.resume(next, before.clone());
        }
        self.tape.code.jump(done, &[]);
        self.tape.resume(done, before);
    }

    fn skip(&mut self, skip: &Skip, unsuitable: Block) {
        self.tape.test_clearance(-skip.lowest, unsuitable);
        for condition in &skip.conditions {
            let (value, zero) = (self.evaluate(&condition.value), self.tape.constant(0));
            self.tape.code.require_that(
                if condition.is_zero { IntCC::Equal } else { IntCC::NotEqual },
                value,
                zero,
                unsuitable,
            );
        }
        let mut passes = self.tape.constant(-1);
        for limit in &skip.limits {
            let (distance, stride) = (self.evaluate(&limit.distance), self.evaluate(&limit.stride));
            let most = self.tape.code.ins().udiv(distance, stride);
            passes = self.tape.code.ins().umin(passes, most);
        }
        for (&offset, gain) in &skip.gains {
            let gain = self.evaluate(gain);
            let total = self.tape.code.ins().imul(gain, passes);
            self.tape.add(offset, total);
        }
        self.tape.flush();
    }

    fn evaluate(&mut self, linear: &Linear) -> Value {
        let mut sum = self.tape.constant(linear.constant);
        for (&offset, &factor) in &linear.terms {
            let (value, factor) = (self.tape.get(offset), self.tape.constant(factor));
            let term = self.tape.code.ins().imul(value, factor);
            sum = self.tape.code.ins().iadd(sum, term);
        }
        sum
    }
}
