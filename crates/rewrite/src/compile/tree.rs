//! A free operator's equations as a decision tree over its arguments.
//!
//! Consecutive equations that test one position share a switch, and a failure falls through to
//! the equations that follow. So each equation is compiled once, and they keep their order.

use std::collections::BTreeMap;

use super::matching::{Goal, Subject};
use super::scope::Rawness;
use super::{Compiler, Ending};
use crate::ir::{Instr, Label, Reg, Service};
use crate::{Form, StatementId, SymbolId, stack};

struct Row {
    id: StatementId,
    /// Subpatterns whose top symbol is still to be tested.
    untested: Vec<Subject>,
    /// Subpatterns that the tree leaves to general matching.
    residual: Vec<Subject>,
    matched: Vec<Subject>,
}

impl Row {
    fn test_of(&self, term: Reg) -> Option<usize> {
        self.untested.iter().position(|subject| subject.term == term)
    }
}

impl Compiler<'_> {
    fn add_to_row(&self, row: &mut Row, subject: Subject) {
        if self.theory.is_stable(&subject.pattern) { &mut row.untested } else { &mut row.residual }
            .push(subject);
    }

    /// Tries `equations` on the arguments of `symbol` in the first registers. Falls through if none applies.
    pub(super) fn decide(
        &mut self,
        symbol: SymbolId,
        equations: &[StatementId],
        rawness: &[Rawness],
        ending: &Ending,
    ) {
        let mut rows = Vec::new();
        for &id in equations {
            let mut row = Row { id, untested: Vec::new(), residual: Vec::new(), matched: Vec::new() };
            let lhs = &self.theory.statement(id).lhs;
            if matches!(lhs.form(), Form::Apply(top, _) if *top == symbol) {
                for (index, pattern) in lhs.arguments().iter().enumerate() {
                    self.add_to_row(&mut row, Subject::new(pattern, index as Reg, rawness[index]));
                }
            }
            rows.push(row);
        }
        let none = self.label();
        self.decide_rows(symbol, rows, ending, none);
        self.place(none);
    }

    fn decide_rows(&mut self, symbol: SymbolId, rows: Vec<Row>, ending: &Ending, fail: Label) {
        let mut rows = std::collections::VecDeque::from(rows);
        while let Some(first) = rows.front() {
            let run = |term| rows.iter().take_while(|row| row.test_of(term).is_some()).count();
            let best = first
                .untested
                .iter()
                .rev()
                .map(|subject| (run(subject.term), subject.term))
                .max_by_key(|&(run, _)| run);
            let block: Vec<Row> = rows.drain(..best.map_or(1, |(run, _)| run)).collect();
            let next = if rows.is_empty() { fail } else { self.label() };
            match best {
                Some((_, term)) => stack::guard(|| self.switch(symbol, block, term, ending, next)),
                None => block.into_iter().for_each(|row| self.finish_row(symbol, row, ending, next)),
            }
            if next != fail {
                self.place(next);
            }
        }
    }

    fn switch(&mut self, symbol: SymbolId, rows: Vec<Row>, term: Reg, ending: &Ending, fail: Label) {
        let mut cases: BTreeMap<SymbolId, Vec<Row>> = BTreeMap::new();
        for mut row in rows {
            let subject = row.untested.remove(row.test_of(term).unwrap_or_default());
            let Some(top) = subject.pattern.symbol() else { continue };
            if self.is_plain(top) && matches!(subject.pattern.form(), Form::Apply(..)) {
                for (index, pattern) in subject.pattern.arguments().iter().enumerate() {
                    let rawness = self.rawness_under(subject.rawness, top, index);
                    let argument = self.argument(term, top, index);
                    self.add_to_row(&mut row, Subject::new(pattern, argument, rawness));
                }
                row.matched.push(subject);
            } else {
                row.residual.push(subject);
            }
            cases.entry(top).or_default().push(row);
        }
        let labels: Vec<(SymbolId, Label)> = cases.keys().map(|&top| (top, self.label())).collect();
        self.emit(Instr::Switch { term, cases: labels[..].into(), otherwise: fail });
        for ((top, rows), (_, label)) in cases.into_iter().zip(labels) {
            self.place(label);
            let arity = if self.is_plain(top) { self.theory.signature().symbol(top).arity() } else { 0 };
            for index in 0..arity {
                let dst = self.argument(term, top, index);
                self.emit(Instr::Load { dst, node: term, index: index as u32 });
            }
            self.decide_rows(symbol, rows, ending, fail);
        }
    }

    fn finish_row(&mut self, symbol: SymbolId, mut row: Row, ending: &Ending, fail: Label) {
        let statement = self.theory.statement(row.id);
        let registers = self.out.registers.len();
        self.open_scope(statement, fail, true);
        row.matched.iter().for_each(|subject| self.remember(subject));
        if !matches!(statement.lhs.form(), Form::Apply(top, _) if *top == symbol) {
            // The equation belongs to another operator and collapses to this one.
            let arguments: Vec<Reg> = (0..self.theory.signature().symbol(symbol).arity() as Reg).collect();
            arguments.iter().for_each(|&argument| self.retain(argument));
            let whole = self.compute(Service::Make(symbol), &[], &arguments);
            self.own(whole);
            row.residual.push(Subject::new(&statement.lhs, whole, Rawness::Deep));
        }
        // Variables are bound first, so that look-ups can use them.
        row.residual.sort_by_key(|subject| (subject.pattern.as_variable().is_none(), subject.term));
        self.scope.goals.extend(row.residual.into_iter().rev().map(Goal::Match));
        self.conclude(row.id, statement, None, ending);
        self.out.registers.truncate(registers);
    }
}
