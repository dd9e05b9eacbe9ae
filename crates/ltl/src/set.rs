//! Small sets of formulas.

use crate::FormulaId;

/// Sorted, with no repeats.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Set(Vec<FormulaId>);

impl Set {
    pub fn single(member: FormulaId) -> Self {
        Self(vec![member])
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = FormulaId> {
        self.0.iter().copied()
    }

    pub fn contains(&self, member: FormulaId) -> bool {
        self.0.binary_search(&member).is_ok()
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.len() <= other.len() && self.iter().all(|member| other.contains(member))
    }

    /// A bit for each member. A subset has no bit that its superset lacks.
    pub fn sketch(&self) -> u128 {
        self.iter().fold(0, |bits, member| bits | 1 << (member.0 % 128))
    }

    pub fn union(&self, other: &Self) -> Self {
        self.iter().chain(other.iter()).collect()
    }
}

impl FromIterator<FormulaId> for Set {
    fn from_iter<I: IntoIterator<Item = FormulaId>>(members: I) -> Self {
        let mut members: Vec<_> = members.into_iter().collect();
        members.sort();
        members.dedup();
        Self(members)
    }
}
