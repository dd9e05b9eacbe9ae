//! List patterns: fixed ends first, then each flexible subpattern from the left.

use std::collections::VecDeque;

use super::{Goal, Subject};
use crate::compile::Compiler;
use crate::compile::scope::Rawness;
use crate::ir::{Cut, Reg, Remainder, Service};
use crate::{Expr, SymbolId};

struct Slot {
    pattern: Expr,
    /// What it may take if it is flexible; `None` if it takes one element.
    takes: Option<Remainder>,
    /// Whether it may also take a one-sided identity that its neighbour makes vanish.
    pads: bool,
}

pub struct ListGoal {
    subject: Subject,
    op: SymbolId,
    /// The part of the subject that the slots are still to match.
    rest: Reg,
    slots: VecDeque<Slot>,
    /// Whether it is still to be checked that the extension leaves two elements matched.
    must_cover: bool,
}

impl ListGoal {
    fn fixed_ends(&self) -> (usize, usize) {
        let front = self.slots.iter().take_while(|slot| slot.takes.is_none()).count();
        let back = self.slots.iter().skip(front).rev().take_while(|slot| slot.takes.is_none()).count();
        (front, back)
    }

    /// What the slots together may take.
    fn takes(&self) -> Remainder {
        match self.slots.front() {
            None => Remainder::Absent,
            Some(only) if self.slots.len() == 1 => only.takes.unwrap_or(Remainder::NonEmpty),
            Some(_) => Remainder::OrNothing,
        }
    }
}

impl Compiler<'_> {
    pub(in crate::compile) fn list_goal(
        &self,
        subject: &Subject,
        op: SymbolId,
        patterns: &[Expr],
        extend: bool,
    ) -> ListGoal {
        let axioms = self.theory.info(op).axioms;
        let slot = |(index, pattern): (usize, &Expr)| {
            let absorbed =
                axioms.left_identity && index + 1 < patterns.len() || axioms.right_identity && index > 0;
            let vanishes = absorbed && self.theory.may_match_identity(pattern, op);
            let takes = if vanishes { Remainder::OrIdentity } else { Remainder::NonEmpty };
            let pads = absorbed && axioms.left_identity != axioms.right_identity;
            Slot { pattern: pattern.clone(), takes: self.is_flexible(pattern, op).then_some(takes), pads }
        };
        let mut slots: VecDeque<Slot> = patterns.iter().enumerate().map(slot).collect();
        let solid = slots.iter().filter(|slot| slot.takes != Some(Remainder::OrIdentity)).count();
        if extend {
            let [before, after] = [0, 1].map(|side| Slot {
                pattern: Expr::variable(self.extension_variable(op, side)),
                takes: Some(Remainder::OrNothing),
                pads: false,
            });
            slots.push_front(before);
            slots.push_back(after);
        }
        ListGoal { subject: subject.clone(), op, rest: subject.term, slots, must_cover: extend && solid < 2 }
    }

    pub(super) fn is_list_step_determined(&self, goal: &ListGoal) -> bool {
        goal.fixed_ends() != (0, 0) || goal.slots.front().is_none_or(|first| self.is_bound(&first.pattern))
    }

    fn match_slot(&mut self, goal: &ListGoal, slot: &Slot, share: Reg) {
        let (share, rawness) = if slot.pads {
            (self.choose::<1>(Service::Paddings(goal.op), &[share])[0], Rawness::Deep)
        } else {
            (share, self.rawness_of_part(goal.subject.rawness, goal.op))
        };
        self.match_share(&goal.subject, &slot.pattern, share, rawness);
    }

    /// Chooses a prefix. What is known of the element that must follow it rules most of them out.
    fn cut(&mut self, goal: &ListGoal, prefix: Remainder) -> [Reg; 2] {
        let next = goal.slots.front().filter(|slot| slot.takes.is_none()).map(|slot| &slot.pattern);
        let next_symbol = next.filter(|next| self.theory.is_stable(next)).and_then(Expr::symbol);
        let is_known = |next: &&Expr| next.arguments().is_empty() && self.is_bound(next);
        let mut operands = vec![goal.rest];
        operands.extend(next.filter(is_known).map(|next| self.instance(next)));
        let rest = goal.takes();
        let greedy = goal.slots.len() == 1 && rest == Remainder::OrNothing;
        self.choose(Service::Prefixes(Cut { op: goal.op, greedy, prefix, rest, next_symbol }), &operands)
    }

    pub(super) fn advance_list(&mut self, mut goal: ListGoal) {
        let (op, whole) = (goal.op, goal.subject.rawness);
        let (front, back) = goal.fixed_ends();
        if front + back > 0 {
            let mut ends: Vec<Slot> = goal.slots.drain(..front).collect();
            ends.extend(goal.slots.split_off(goal.slots.len() - back));
            let middle = goal.takes();
            let results = ends.len() + usize::from(middle != Remainder::Absent);
            let found = self.attempt(Service::Ends { op, front, back, middle }, &[goal.rest], results);
            for (slot, &element) in ends.iter().zip(&found).rev() {
                self.push_match(&goal.subject, &slot.pattern, element, self.rawness_under(whole, op, 0));
            }
            goal.rest = found[results - 1];
        } else if let Some(slot) = goal.slots.pop_front() {
            let (prefix, rest) = (slot.takes.unwrap_or(Remainder::NonEmpty), goal.takes());
            if self.is_bound(&slot.pattern) && !slot.pads {
                let service = Service::After { op, may_be_empty: prefix != Remainder::NonEmpty, rest };
                let operands = [goal.rest, self.instance(&slot.pattern)];
                goal.rest = self.attempt(service, &operands, 1)[0];
            } else {
                let [share, left] = self.cut(&goal, prefix);
                self.match_slot(&goal, &slot, share);
                goal.rest = left;
            }
        }
        match goal.slots.len() {
            0 => {}
            1 if goal.slots[0].takes.is_some() => {
                self.match_slot(&goal, &goal.slots[0], goal.rest);
                if goal.must_cover {
                    let sides = [0, 1].map(|side| self.extension_variable(op, side));
                    let mut operands = vec![goal.subject.term];
                    operands.extend(sides.iter().filter_map(|side| self.held(side)));
                    self.attempt(Service::Covers(op), &operands, 0);
                }
            }
            _ => self.scope.goals.push(Goal::List(goal)),
        }
    }
}
