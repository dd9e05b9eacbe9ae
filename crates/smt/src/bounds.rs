//! Deciding Boolean combinations of comparisons between a variable and a constant.
//!
//! Conjuncts narrow each variable's range, and disjunctions are tried case by case, within a budget.

use dashu_ratio::RBig;
use hashbrown::HashMap;
use rwl_builtins::oracle::{Formula, Node, Operation, Type};

const MOST_CASES: usize = 256;

/// A bound, and whether the value itself is excluded.
type Bound = Option<(RBig, bool)>;

#[derive(Clone, Default)]
struct Range {
    low: Bound,
    /// Negated, so that a greater one is tighter on both sides.
    high: Bound,
    excluded: Vec<RBig>,
}

impl Range {
    fn narrow(&mut self, operation: Operation, value: RBig) {
        let strict = matches!(operation, Operation::Less | Operation::Greater);
        if matches!(operation, Operation::Greater | Operation::GreaterOrEqual | Operation::Equal) {
            self.low = self.low.take().max(Some((value.clone(), strict)));
        }
        if matches!(operation, Operation::Less | Operation::LessOrEqual | Operation::Equal) {
            self.high = self.high.take().max(Some((-value.clone(), strict)));
        }
        if operation == Operation::Distinct && !self.excluded.contains(&value) {
            self.excluded.push(value);
        }
    }

    fn is_empty(&self, sort: Type) -> bool {
        let (Some((low, open_low)), Some((high, open_high))) = (&self.low, &self.high) else { return false };
        let high = -high.clone();
        if sort == Type::Real {
            return *low > high || *low == high && (*open_low || *open_high || self.excluded.contains(low));
        }
        let (low, high) = (low.floor() + u8::from(*open_low), high.floor() - u8::from(*open_high));
        let holes = self.excluded.iter().filter(|value| (&low..=&high).contains(&value.numerator())).count();
        high - low < holes.into()
    }
}

#[derive(Clone, Default)]
struct Case<'a> {
    /// Nodes that must hold, or must fail.
    pending: Vec<(usize, bool)>,
    /// Disjunctions, which wait until all else has been used.
    choices: Vec<[Vec<(usize, bool)>; 2]>,
    ranges: HashMap<(&'a str, Type), Range>,
    /// Whether something that is not a plain bound has been passed over.
    is_partial: bool,
}

fn opposite(operation: Operation) -> Operation {
    match operation {
        Operation::Less => Operation::GreaterOrEqual,
        Operation::LessOrEqual => Operation::Greater,
        Operation::Greater => Operation::LessOrEqual,
        Operation::GreaterOrEqual => Operation::Less,
        Operation::Equal => Operation::Distinct,
        _ => Operation::Equal,
    }
}

fn mirrored(operation: Operation) -> Operation {
    match operation {
        Operation::Less => Operation::Greater,
        Operation::LessOrEqual => Operation::GreaterOrEqual,
        Operation::Greater => Operation::Less,
        Operation::GreaterOrEqual => Operation::LessOrEqual,
        other => other,
    }
}

fn constant(node: &Node) -> Option<RBig> {
    match node {
        Node::Integer(value) => Some(value.clone().into()),
        Node::Real(value) => Some(value.clone()),
        _ => None,
    }
}

impl<'a> Case<'a> {
    fn bound(&mut self, name: &'a str, sort: Type, operation: Operation, value: RBig) -> bool {
        let range = self.ranges.entry((name, sort)).or_default();
        range.narrow(operation, value);
        !range.is_empty(sort)
    }

    fn compare(&mut self, operation: Operation, left: &'a Node, right: &'a Node) -> bool {
        match (left, constant(left), right, constant(right)) {
            (Node::Variable(name, sort), _, _, Some(value)) => self.bound(name, *sort, operation, value),
            (_, Some(value), Node::Variable(name, sort), _) => {
                self.bound(name, *sort, mirrored(operation), value)
            }
            (_, Some(left), _, Some(right)) => {
                let mut range = Range::default();
                range.narrow(Operation::Equal, left);
                range.narrow(operation, right);
                !range.is_empty(Type::Real)
            }
            _ => {
                self.is_partial = true;
                true
            }
        }
    }

    /// Takes in one node. Returns whether there is still no contradiction.
    fn assume(&mut self, nodes: &'a [Node], place: usize, holds: bool) -> bool {
        use Operation::{And, Distinct, Equal, Greater, GreaterOrEqual, Implies, Less, LessOrEqual, Not, Or};
        match &nodes[place] {
            Node::Truth(value) => return *value == holds,
            Node::Variable(name, sort) => return self.bound(name, *sort, Equal, u8::from(holds).into()),
            Node::Apply(operation, operands) => match (operation, &operands[..], holds) {
                (Not, &[only], _) => self.pending.push((only, !holds)),
                (And, _, true) | (Or, _, false) => {
                    self.pending.extend(operands.iter().map(|&operand| (operand, holds)))
                }
                (And, &[a, b], false) | (Or, &[a, b], true) => {
                    self.choices.push([vec![(a, holds)], vec![(b, holds)]])
                }
                (Implies, &[a, b], true) => self.choices.push([vec![(a, false)], vec![(b, true)]]),
                (Implies, &[a, b], false) => self.pending.extend([(a, true), (b, false)]),
                (Less | LessOrEqual | Greater | GreaterOrEqual | Equal | Distinct, &[a, b], _) => {
                    return self.compare(
                        if holds { *operation } else { opposite(*operation) },
                        &nodes[a],
                        &nodes[b],
                    );
                }
                _ => self.is_partial = true,
            },
            _ => self.is_partial = true,
        }
        true
    }
}

/// Whether the formula has a model, if that follows from plain bounds alone.
pub fn decide(Formula(nodes): &Formula) -> Option<bool> {
    let mut cases = vec![Case { pending: vec![(nodes.len().checked_sub(1)?, true)], ..Case::default() }];
    // Shared subformulas are visited once for each use, so the steps need a budget too.
    let (mut budget, mut tried) = (64 * nodes.len(), 0);
    'cases: while let Some(mut case) = cases.pop() {
        while let Some((place, holds)) = case.pending.pop() {
            budget = budget.checked_sub(1)?;
            if !case.assume(nodes, place, holds) {
                continue 'cases;
            }
        }
        let Some(alternatives) = case.choices.pop() else { return (!case.is_partial).then_some(true) };
        cases.extend(alternatives.map(|pending| Case { pending, ..case.clone() }));
        tried = Some(tried + 1).filter(|&tried| tried < MOST_CASES)?;
    }
    Some(false)
}
