//! The point of no return: the subject is let go, so that what is kept of it can be changed in place.

use std::collections::{BTreeMap, BTreeSet};

use super::Block;
use crate::compile::Compiler;
use crate::compile::scope::Value;
use crate::ir::{Instr, Reg};
use crate::{Expr, Form, Variable};

impl Compiler<'_> {
    /// Gives each register that `block` reads a count of its own, gives up the other counts of
    /// `roots`, and returns the registers that are owned afterwards.
    pub(in crate::compile) fn commit(&mut self, block: &Block, before: Reg, roots: &[Reg]) -> BTreeSet<Reg> {
        let mut needed = BTreeSet::new();
        block.for_each_use(&mut |reg| {
            if reg < before && !self.facts(reg).stable {
                needed.insert(reg);
            }
        });
        let mut unpacked: BTreeMap<Reg, Vec<Option<Reg>>> = BTreeMap::new();
        for &reg in needed.iter().filter(|reg| !roots.contains(reg)) {
            let mut path = Vec::new();
            let mut top = reg;
            while let Some((parent, arity, index)) = self.facts(top).parent {
                path.push((parent, arity, index, top));
                top = parent;
            }
            // An argument that was loaded twice can pass its count to only one of the registers.
            let is_free = |&(parent, _, index, child): &(Reg, usize, usize, Reg)| {
                let claimed = unpacked.get(&parent).map(|children| children.get(index));
                !needed.contains(&parent)
                    && claimed.is_none_or(|by| by.is_some_and(|by| by.is_none_or(|by| by == child)))
            };
            if roots.contains(&top) && path.iter().all(is_free) {
                for (parent, arity, index, child) in path {
                    unpacked.entry(parent).or_insert_with(|| vec![None; arity])[index] = Some(child);
                }
            } else {
                self.retain(reg);
            }
        }
        let mut pending: Vec<Reg> = roots.to_vec();
        while let Some(node) = pending.pop() {
            match unpacked.remove(&node) {
                _ if needed.contains(&node) => {}
                Some(children) => {
                    self.emit(Instr::Unpack { node, keep: children.iter().map(Option::is_some).collect() });
                    pending.extend(children.into_iter().flatten());
                }
                None => self.release(node),
            }
        }
        needed
    }

    /// Where `rhs` puts an element back beside the rest that it was picked from, leaves it there.
    pub(in crate::compile) fn keep_unchanged(&mut self, rhs: &Expr) -> Expr {
        let uses: Vec<&Variable> = rhs.variables().collect();
        self.keep_within(rhs, &|variable| uses.iter().filter(|&&used| used == variable).count() == 1)
    }

    fn keep_within(&mut self, expr: &Expr, is_linear: &dyn Fn(&Variable) -> bool) -> Expr {
        if expr.is_ground() || self.scope.known.contains_key(expr) {
            return expr.clone();
        }
        let Form::Apply(op, arguments) = expr.form() else { return expr.clone() };
        let found = arguments.iter().enumerate().find_map(|(place, argument)| {
            let variable = argument.as_variable()?;
            let binding = self.scope.bindings.get(variable)?;
            let Value::Rest(rest) = &binding.value else { return None };
            let usable = rest.op == *op && binding.rawness.joins_under(*op) && is_linear(variable);
            usable.then(|| (place, variable.clone(), rest.clone(), binding.rawness))
        });
        let Some((place, variable, mut rest, rawness)) = found else {
            return expr.map_arguments(|argument| self.keep_within(argument, is_linear));
        };
        let mut others = arguments.clone();
        others.remove(place);
        rest.picks.retain(|picked| {
            let again = others.iter().position(|other| *other == picked.pattern);
            again.filter(|_| picked.count == 1).map(|index| others.remove(index)).is_none()
        });
        // Under its old name the new tree could be mistaken for a subpattern that was matched.
        let renamed =
            Variable { name: format!("%{}", variable.name.trim_start_matches('%')).into(), ..variable };
        self.bind(&renamed, Value::Rest(rest), rawness);
        let mut parts = vec![Expr::variable(renamed)];
        parts.extend(others.iter().map(|other| self.keep_within(other, is_linear)));
        Expr::apply(*op, parts)
    }
}
