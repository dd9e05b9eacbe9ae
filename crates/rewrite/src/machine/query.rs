//! Matching a pattern that is no statement's: in commands, searches and reflection.

use hashbrown::HashMap;

use super::Machine;
use crate::compile::Compiler;
use crate::ir::Function;
use crate::{Conclusion, Condition, Expr, SortId, Statement, Structure, SymbolId, Term, Theory, Variable};

/// A pattern and a condition, compiled as subjects call for it. It is for one machine only.
pub struct Query {
    statement: Statement,
    variables: Vec<Variable>,
    extend: bool,
    /// By the operator that is extended, and whether the subject may not be normal.
    code: HashMap<(Option<SymbolId>, bool), Box<Function>>,
    program: std::sync::Arc<crate::Program>,
}

/// One solution of a [`Query`].
#[derive(Clone)]
pub struct Match {
    /// The value of each of the query's variables.
    pub values: Vec<Term>,
    extension: Option<(SymbolId, [Term; 2])>,
}

impl Match {
    /// The subject with `replacement` in place of the part that was matched. It is not reduced.
    pub fn embed(&self, theory: &Theory, replacement: Term) -> Term {
        match self.extension.clone() {
            None => replacement,
            Some((op, [above, _])) if theory.info(op).structure == Structure::Tower => {
                theory.tower(op, above.as_integer().unwrap_or_default().into_parts().1, replacement)
            }
            Some((op, [before, after])) => theory.make(op, &mut [before, replacement, after]),
        }
    }
}

impl Query {
    /// With `extend`, the pattern may match part of a list, multiset or tower.
    pub fn new(machine: &Machine, pattern: &Expr, conditions: Vec<Condition>, extend: bool) -> Self {
        let statement =
            Statement::new(machine.theory().canonical(pattern), Conclusion::HasSort(SortId(0)), conditions);
        let (variables, program) = (statement.bound_variables(), machine.program.clone());
        Self { statement, variables, extend, code: HashMap::new(), program }
    }

    /// The variables that a match binds.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The value that `found` gives `variable`.
    pub fn value(&self, found: &Match, variable: &Variable) -> Option<Term> {
        self.variables.iter().position(|own| own == variable).map(|index| found.values[index].clone())
    }

    /// Solution number `index`, from 0. `found` holds the first solutions for this subject, and
    /// is doubled when it runs out.
    pub fn nth(
        &mut self,
        machine: &mut Machine,
        subject: &Term,
        index: usize,
        found: &mut Vec<Match>,
    ) -> Option<Match> {
        if index >= found.len() && (found.is_empty() || (found.len() + 1).is_power_of_two()) {
            *found = self.matches(machine, subject, (index + 2).next_power_of_two().max(4) - 1);
        }
        found.get(index).cloned()
    }

    /// The first `most` solutions for `subject`, which need not be normal.
    pub fn matches(&mut self, machine: &mut Machine, subject: &Term, most: usize) -> Vec<Match> {
        assert!(std::sync::Arc::ptr_eq(&self.program, &machine.program), "a query is for one program");
        let (theory, lhs) = (machine.theory(), &self.statement.lhs);
        let top = theory.symbol_of(subject);
        if most == 0 || lhs.kind(theory.signature()) != theory.sorts().kind(theory.sort_of(subject)) {
            return Vec::new();
        }
        let extends = match theory.info(top).structure {
            Structure::List | Structure::Bag => theory.may_have_top(lhs, top),
            Structure::Tower => lhs.symbol() == Some(top),
            Structure::Free | Structure::Pair => false,
        };
        let (extended, raw) = ((self.extend && extends).then_some(top), !theory.is_settled(subject));
        let compile =
            || Box::new(Compiler::new(&self.program).query(&self.statement, &self.variables, extended, raw));
        let function = self.code.entry((extended, raw)).or_insert_with(compile);
        let mut terms = machine.collect(most, |machine| drop(machine.call_lending(function, subject)));
        let next = || {
            let values = terms.by_ref().take(self.variables.len()).collect();
            let sides = [terms.next()?, terms.next()?];
            Some(Match { values, extension: extended.map(|op| (op, sides)) })
        };
        std::iter::from_fn(next).collect()
    }
}
