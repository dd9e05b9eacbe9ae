//! From steps to code. A term's last use takes its count; earlier uses add one.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use super::{Action, Block, Step};
use crate::compile::Compiler;
use crate::compile::emitter::Operands;
use crate::ir::{Instr, Label, Reg, Test};
use crate::{Primitive, stack};

/// Where a block's result goes, with a count of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Return,
    Into(Reg),
}

impl Compiler<'_> {
    /// Emits `block`, which uses up the counts of the `owned` registers.
    pub(in crate::compile) fn emit_block(&mut self, block: Block, mut owned: BTreeSet<Reg>, target: Target) {
        let (end, result) = (block.steps.len(), block.result);
        let mut last_use = HashMap::new();
        for (index, step) in block.steps.iter().enumerate() {
            step.for_each_use(&mut |reg| _ = last_use.insert(reg, index));
        }
        last_use.insert(result, end);
        self.release_where(&mut owned, |reg| !last_use.contains_key(&reg));
        for (index, step) in block.steps.into_iter().enumerate() {
            let dies = |reg: Reg| last_use.get(&reg).is_none_or(|&last| last <= index);
            let is_tail = index + 1 == end && step.results == [result];
            if let Action::Branch(_) = step.action {
                let passed: BTreeSet<Reg> = owned.extract_if(.., |&reg| dies(reg)).collect();
                let into = if is_tail { target } else { Target::Into(step.results[0]) };
                owned.insert(step.results[0]);
                self.emit_branch(step, &passed, into);
                if is_tail {
                    return;
                }
                continue;
            }
            for (place, &reg) in step.taken.iter().enumerate() {
                let again = step.borrowed.contains(&reg) || step.taken[place + 1..].contains(&reg);
                if again || !dies(reg) || !owned.remove(&reg) {
                    self.retain(reg);
                }
            }
            if let Action::Call(function, args, None) = &step.action
                && is_tail
                && target == Target::Return
                && owned.is_empty()
            {
                return self.emit(Instr::TailCall { function: *function, args: args[..].into() });
            }
            let touched = [&step.borrowed[..], &step.taken, &step.results].concat();
            owned.extend(&step.results);
            self.emit_step(step);
            for reg in touched {
                if dies(reg) && owned.remove(&reg) {
                    self.release(reg);
                }
            }
        }
        if !owned.remove(&result) {
            self.retain(result);
        }
        self.emit(match target {
            Target::Return => Instr::Return(result),
            Target::Into(dst) => Instr::Move { dst, src: result },
        });
    }

    fn release_where(&mut self, owned: &mut BTreeSet<Reg>, is_dead: impl Fn(Reg) -> bool) {
        for reg in owned.extract_if(.., |&reg| is_dead(reg)) {
            self.release(reg);
        }
    }

    fn emit_branch(&mut self, step: Step, owned: &BTreeSet<Reg>, target: Target) {
        let (Action::Branch([yes, no, stuck]), Some(truth)) = (step.action, self.theory.immediates().truth)
        else {
            return;
        };
        let (outcome, done, not_true) = (step.borrowed[0], self.label(), self.label());
        let arm = |this: &mut Self, block: Block, decided: bool| {
            let mut owned = owned.clone();
            if decided {
                owned.remove(&outcome);
            }
            stack::guard(|| this.emit_block(block, owned, target));
            if target != Target::Return {
                this.emit(Instr::Jump(done));
            }
        };
        self.test(outcome, Test::Word(truth[1]), not_true);
        arm(self, yes, true);
        self.place(not_true);
        let neither = self.aside(|this| arm(this, stuck, false));
        self.test(outcome, Test::Word(truth[0]), neither);
        arm(self, no, true);
        if target != Target::Return {
            self.place(done);
        }
    }

    /// Tries `op` inline and falls back on `general`, out of line.
    fn emit_primitive(
        &mut self,
        dst: Reg,
        op: Primitive,
        [left, right]: [Reg; 2],
        general: impl FnOnce(&mut Self),
    ) {
        let done: Label = self.label();
        let otherwise = self.aside(|this| {
            general(this);
            this.emit(Instr::Jump(done));
        });
        self.emit(Instr::Primitive { dst, op, left, right, otherwise });
        self.place(done);
    }

    fn emit_step(&mut self, Step { action, borrowed, taken, results }: Step) {
        let operands = Operands { borrowed: &borrowed, taken: &taken, results: &results };
        let dst = results.first().copied().unwrap_or_default();
        match action {
            Action::Borrow(instr) => self.emit(instr),
            Action::Construct(symbol, sort) => {
                self.emit(Instr::Construct { dst, symbol, sort, args: taken.into() })
            }
            Action::Call(function, args, None) => self.emit(Instr::Call { dst, function, args: args.into() }),
            Action::Call(function, args, Some(op)) => {
                self.emit_primitive(dst, op, [args[0], args[args.len() - 1]], |this| {
                    this.emit(Instr::Call { dst, function, args: args.into() });
                });
            }
            Action::Service(service) => self.service(service, operands, None),
            Action::Successor(amount, service) => {
                let general = |this: &mut Self| this.service(service, operands, None);
                self.emit_primitive(dst, Primitive::Successor, [taken[0], amount], general);
            }
            Action::Compare { equal } => {
                let [no, yes] = self.theory.immediates().truth.unwrap_or_default();
                let done = self.label();
                self.emit(Instr::Fire(0));
                self.emit(Instr::Word { dst, word: no });
                self.emit(Instr::Test {
                    term: borrowed[0],
                    test: Test::Equal(borrowed[1]),
                    expect: equal,
                    otherwise: done,
                });
                self.emit(Instr::Word { dst, word: yes });
                self.place(done);
                self.out.registers[dst as usize].immediate = true;
            }
            Action::Branch(_) => {}
        }
    }
}
