//! Formulas in negative normal form, with shared subformulas.

use indexmap::IndexSet;

/// A formula within the [`Formulas`] that made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FormulaId(pub(crate) usize);

/// The top of a formula. Propositions are numbered densely from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    /// Holds on every run.
    True,
    /// Holds on no run.
    False,
    /// The proposition holds in the first state.
    Prop(u32),
    /// The proposition does not hold in the first state.
    NotProp(u32),
    /// Both hold.
    And(FormulaId, FormulaId),
    /// At least one holds.
    Or(FormulaId, FormulaId),
    /// Holds from the second state on.
    Next(FormulaId),
    /// The second holds at some point, and the first at every point before it.
    Until(FormulaId, FormulaId),
    /// The second holds up to and including a point where the first does, or else for ever.
    Release(FormulaId, FormulaId),
}

/// Owns formulas. Equal ones get the same id, and a formula's id is greater than those of its parts,
/// so every pass over them is a loop and no depth can overflow the stack.
#[derive(Clone, Debug, Default)]
pub struct Formulas(IndexSet<Formula>);

impl Formulas {
    /// Adds a formula whose parts are already here.
    pub fn add(&mut self, formula: Formula) -> FormulaId {
        FormulaId(self.0.insert_full(formula).0)
    }

    /// The top of a formula that was added here.
    pub fn get(&self, id: FormulaId) -> Formula {
        self.0[id.0]
    }

    /// Adds the negation of a formula.
    pub fn negate(&mut self, root: FormulaId) -> FormulaId {
        use Formula::*;
        let mut negations = vec![root; root.0 + 1];
        for id in self.subformulas(root) {
            let not = |part: FormulaId| negations[part.0];
            negations[id.0] = self.add(match self.get(id) {
                True => False,
                False => True,
                Prop(proposition) => NotProp(proposition),
                NotProp(proposition) => Prop(proposition),
                And(a, b) => Or(not(a), not(b)),
                Or(a, b) => And(not(a), not(b)),
                Next(a) => Next(not(a)),
                Until(a, b) => Release(not(a), not(b)),
                Release(a, b) => Until(not(a), not(b)),
            });
        }
        negations[root.0]
    }

    /// The formulas that `root` joins with `Or`, from left to right.
    pub(crate) fn alternatives(&self, root: FormulaId) -> Vec<FormulaId> {
        let mut seen = IndexSet::new();
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            if seen.insert(id)
                && let Formula::Or(a, b) = self.get(id)
            {
                pending.extend([b, a]);
            }
        }
        seen.into_iter().filter(|&id| !matches!(self.get(id), Formula::Or(..))).collect()
    }

    /// `root` and all its parts, each after its own parts.
    pub(crate) fn subformulas(&self, root: FormulaId) -> Vec<FormulaId> {
        use Formula::*;
        let mut used = vec![false; root.0 + 1];
        used[root.0] = true;
        for index in (0..=root.0).rev() {
            match self.0[index] {
                _ if !used[index] => {}
                True | False | Prop(_) | NotProp(_) => {}
                Next(a) => used[a.0] = true,
                And(a, b) | Or(a, b) | Until(a, b) | Release(a, b) => (used[a.0], used[b.0]) = (true, true),
            }
        }
        (0..=root.0).filter(|&index| used[index]).map(FormulaId).collect()
    }
}
