//! The two instructions whose meaning takes more than a line: look-ups and inline arithmetic.

use crate::ir::{Lookup, Pick};
use crate::term::{Shape, bag};
use crate::{Primitive, Term, Theory};

impl Pick {
    /// Whether this is the commonest case, which calls nothing.
    #[inline(always)]
    pub(crate) fn scans_leaf(&self, whole: &Term) -> bool {
        self.lookup == Lookup::Scan && whole.shape() == Some(Shape::Leaf) && whole.is_under(self.op)
    }

    #[inline(always)]
    pub(crate) fn next_in_leaf(&self, leaf: &Term, from: usize) -> Option<(usize, u64)> {
        bag::find_in_leaf(leaf.entries(), from, self.filter).map(|(rank, entry)| (rank, entry.term.word()))
    }

    /// The rank and word of the first candidate of rank `from` or more.
    #[inline(always)]
    pub(crate) fn next(
        &self,
        theory: &Theory,
        whole: &Term,
        key: &Term,
        from: usize,
    ) -> Option<(usize, u64)> {
        if !whole.is_under(self.op) {
            return (from == 0 && self.admits_alone(theory, whole, key)).then(|| (0, whole.word()));
        }
        let (rank, entry) = match self.lookup {
            Lookup::Scan if let Some(known) = bag::recall(whole, from, self.filter) => return known,
            Lookup::Scan => bag::find(whole, from, self.filter)?,
            Lookup::Element => bag::find_equal(theory, whole, key)
                .filter(|(_, entry)| self.filter.admits_mask(entry.mask))?,
            Lookup::FirstArgument => {
                bag::find_keyed(theory, whole, from, self.filter.symbol?, key, self.filter)?
            }
        };
        Some((rank, entry.term.word()))
    }

    fn admits_alone(&self, theory: &Theory, element: &Term, key: &Term) -> bool {
        self.filter.mask != bag::REPEATED
            && !theory.is_empty(self.op, element)
            && self.filter.symbol.is_none_or(|symbol| symbol == theory.symbol_of(element))
            && match self.lookup {
                Lookup::Scan => true,
                Lookup::Element => element == key,
                Lookup::FirstArgument => element.children().first() == Some(key),
            }
    }
}

impl Primitive {
    /// Whether it counts as a rewrite.
    pub fn is_rewrite(self) -> bool {
        self != Self::Successor
    }

    /// The result, if it and the operands are all immediates.
    #[inline]
    pub fn apply(self, theory: &Theory, left: &Term, right: &Term) -> Option<Term> {
        let integers = || left.as_small().zip(right.as_small());
        let floats = || left.as_small_float().zip(right.as_small_float());
        let truths = || theory.as_boolean(left).zip(theory.as_boolean(right));
        let integer = |op: fn(i64, i64) -> Option<i64>| integers().and_then(|(a, b)| Term::small(op(a, b)?));
        let float = |op: fn(f64, f64) -> f64| floats().and_then(|(a, b)| Term::small_float(op(a, b)));
        let truth = |outcome: Option<bool>| theory.boolean(outcome?);
        match self {
            Self::Successor => integer(|a, b| (a >= 0).then_some(a + b)),
            Self::Add => integer(i64::checked_add),
            Self::Subtract => integer(i64::checked_sub),
            Self::Multiply => integer(i64::checked_mul),
            Self::Quotient => integer(i64::checked_div),
            Self::Remainder => integer(i64::checked_rem),
            Self::Less => truth(integers().map(|(a, b)| a < b)),
            Self::LessOrEqual => truth(integers().map(|(a, b)| a <= b)),
            Self::Greater => truth(integers().map(|(a, b)| a > b)),
            Self::GreaterOrEqual => truth(integers().map(|(a, b)| a >= b)),
            Self::FloatAdd => float(|a, b| a + b),
            Self::FloatSubtract => float(|a, b| a - b),
            Self::FloatMultiply => float(|a, b| a * b),
            Self::FloatDivide => float(|a, b| a / b),
            Self::FloatLess => truth(floats().map(|(a, b)| a < b)),
            Self::FloatLessOrEqual => truth(floats().map(|(a, b)| a <= b)),
            Self::FloatGreater => truth(floats().map(|(a, b)| a > b)),
            Self::FloatGreaterOrEqual => truth(floats().map(|(a, b)| a >= b)),
            Self::And => truth(truths().map(|(a, b)| a & b)),
            Self::Or => truth(truths().map(|(a, b)| a | b)),
            Self::Xor => truth(truths().map(|(a, b)| a ^ b)),
            Self::Implies => truth(truths().map(|(a, b)| !a | b)),
            Self::Not => truth(truths().map(|(a, _)| !a)),
        }
    }
}
