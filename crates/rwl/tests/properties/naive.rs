//! Matching and rewriting by trying everything.

use std::collections::BTreeSet;

use crate::tree::{Substitution, Tree, has};

/// Each way to take some of an associative term's elements: those before, those taken, those after.
pub fn portions(subject: &Tree) -> BTreeSet<[Vec<Tree>; 3]> {
    let (all, count) = (&subject.arguments, subject.arguments.len());
    let subset = |mask: usize| (0..count).filter(|i| mask >> i & 1 == 1).map(|i| all[i].clone()).collect();
    let run = |start, end| [&all[..start], &all[start..end], &all[end..]].map(<[Tree]>::to_vec);
    match (has(subject.top, 'A'), has(subject.top, 'C')) {
        (false, _) => BTreeSet::new(),
        (true, true) => (1..1 << count).map(|mask| [Vec::new(), subset(mask), subset(!mask)]).collect(),
        (true, false) => {
            (0..count).flat_map(|start| (start + 1..=count).map(move |end| run(start, end))).collect()
        }
    }
}

/// Every pair of terms whose combination by `top` is the subject.
fn halves(top: &'static str, subject: &Tree) -> BTreeSet<[Tree; 2]> {
    let whole = || subject.clone();
    let mut pairs = vec![[Tree::IDENTITY, whole()], [whole(), Tree::IDENTITY], [whole(), whole()]];
    if let [left, right] = &subject.arguments[..] {
        pairs.extend([[left.clone(), right.clone()], [right.clone(), left.clone()]]);
    }
    let prefixes =
        portions(subject).into_iter().filter(|[before, _, after]| before.is_empty() && !after.is_empty());
    pairs.extend(prefixes.map(|[_, taken, after]| [Tree::new(top, taken), Tree::new(top, after)]));
    if has(top, 'A') && has(top, 'L') != has(top, 'R') {
        // A one-sided identity shows at the end of a list, and vanishes once it is inside one.
        for [left, right] in pairs.clone() {
            pairs.push([Tree::new(top, vec![left.clone(), Tree::IDENTITY]), right.clone()]);
            pairs.push([left, Tree::new(top, vec![Tree::IDENTITY, right])]);
        }
    }
    pairs.into_iter().filter(|pair| Tree::new(top, pair.to_vec()) == *subject).collect()
}

/// Every extension of `known` that makes the pattern equal to the subject.
pub fn matches(pattern: &Tree, subject: &Tree, known: &Substitution) -> BTreeSet<Substitution> {
    let only_if = |holds: bool, substitution| holds.then_some(substitution).into_iter().collect();
    match &pattern.arguments[..] {
        [] if pattern.is_variable() => {
            let mut extended = known.clone();
            let agrees = *extended.entry(pattern.top).or_insert_with(|| subject.clone()) == *subject;
            only_if(agrees && (subject.is_atom() || !pattern.is_atom()), extended)
        }
        [] => only_if(pattern == subject, known.clone()),
        [only] if pattern.top == subject.top => matches(only, &subject.arguments[0], known),
        [_] => BTreeSet::new(),
        [first, others @ ..] => {
            let (others, mut all) = (Tree::new(pattern.top, others.to_vec()), BTreeSet::new());
            for [left, right] in halves(pattern.top, subject) {
                all.extend(
                    matches(first, &left, known).iter().flat_map(|known| matches(&others, &right, known)),
                );
            }
            all
        }
    }
}

pub enum Condition {
    Differ(Tree, Tree),
    Match(Tree, Tree),
}

/// An equation or a rule.
pub struct Statement {
    pub left: Tree,
    pub right: Tree,
    pub condition: Option<Condition>,
    pub otherwise: bool,
}

impl Statement {
    fn results(&self, subject: &Tree) -> Vec<Tree> {
        let solve = |found: Substitution| match &self.condition {
            Some(Condition::Differ(a, b)) if a.instance(&found) == b.instance(&found) => BTreeSet::new(),
            Some(Condition::Match(pattern, term)) => matches(pattern, &term.instance(&found), &found),
            _ => BTreeSet::from([found]),
        };
        let solutions = matches(&self.left, subject, &Substitution::new()).into_iter().flat_map(solve);
        solutions.map(|solution| self.right.instance(&solution)).collect()
    }
}

/// What one use of a statement, anywhere, can make of the subject.
pub fn steps(statements: &[Statement], subject: &Tree) -> BTreeSet<Tree> {
    let at_top = |otherwise| {
        let mut results = BTreeSet::new();
        for statement in statements.iter().filter(|statement| statement.otherwise == otherwise) {
            results.extend(statement.results(subject));
            for [before, taken, after] in
                portions(subject).into_iter().filter(|[_, taken, _]| taken.len() > 1)
            {
                let replace = |result| Tree::new(subject.top, [&before[..], &[result], &after].concat());
                results.extend(statement.results(&Tree::new(subject.top, taken)).into_iter().map(replace));
            }
        }
        results
    };
    let mut results =
        Some(at_top(false)).filter(|results| !results.is_empty()).unwrap_or_else(|| at_top(true));
    for (place, argument) in subject.arguments.iter().enumerate() {
        for result in steps(statements, argument) {
            let mut arguments = subject.arguments.clone();
            arguments[place] = result;
            results.insert(Tree::new(subject.top, arguments));
        }
    }
    results
}

/// Where the equations can end, taken in any order.
pub fn normal_forms(equations: &[Statement], subject: &Tree) -> BTreeSet<Tree> {
    let (mut seen, mut pending, mut ends) = (BTreeSet::new(), vec![subject.clone()], BTreeSet::new());
    while let Some(term) = pending.pop() {
        let next = steps(equations, &term);
        ends.extend(next.is_empty().then_some(term));
        pending.extend(next.into_iter().filter(|term| seen.insert(term.clone())));
    }
    ends
}
