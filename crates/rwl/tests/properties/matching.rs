//! `match` and `xmatch` against the matcher that tries everything.

use std::collections::BTreeSet;

use crate::Dice;
use crate::engines::{Answer, Engines};
use crate::naive::{matches, portions};
use crate::tree::{OPERATORS, Substitution, Tree, signature};

const LEAVES: [&str; 9] = ["a", "b", "A", "B", "X", "X", "Y", "Y", "Z"];

fn engines() -> Engines {
    Engines::new(&format!("fmod M is {} endfm", signature(&OPERATORS)))
}

fn substitution(answer: &Answer) -> Substitution {
    answer.bindings.iter().map(|(name, value)| (Tree::parse(name).top, Tree::parse(value))).collect()
}

fn is_small(tree: &Tree) -> bool {
    tree.symbols().len() <= 12 && tree.arguments.len() <= 7
}

fn check_matches(from: &[&'static str], cases: u64) {
    let (mut engines, mut matched) = (engines(), 0);
    for mut dice in Dice::cases(cases) {
        let operators = dice.some(1, 2, |dice| dice.pick(from));
        let pattern = Tree::random(&mut dice, &operators, &LEAVES, 2);
        // The instance of another pattern is often a near miss.
        let source =
            if dice.one_in(4) { Tree::random(&mut dice, &operators, &LEAVES, 2) } else { pattern.clone() };
        let subject = source.random_instance(&mut dice, &operators);
        if !is_small(&subject) {
            continue;
        }
        let command = format!("match {pattern} <=? {subject} .");
        let found: BTreeSet<_> = engines.run(&command).iter().map(substitution).collect();
        assert_eq!(found, matches(&pattern, &subject, &Substitution::new()), "{command}");
        matched += u64::from(found.len() > 1);
    }
    assert!(matched > cases / 20, "too few cases have a choice");
}

#[test]
fn every_matcher_is_found() {
    check_matches(&OPERATORS[..10], 2500);
}

#[test]
fn every_matcher_is_found_with_idempotence() {
    check_matches(&OPERATORS[..14], 1500);
}

#[test]
fn every_matcher_is_found_in_lists_with_a_one_sided_identity() {
    check_matches(&["opAL", "opAR", "op"], 500);
}

#[test]
fn extension_finds_every_portion() {
    let (mut engines, mut partial) = (engines(), 0);
    for mut dice in Dice::cases(1200) {
        let top = dice.pick(&["opA", "opALR", "opAC", "opACLR"]);
        let operators = [top, dice.pick(&OPERATORS[..10])];
        let pattern = Tree::new(top, dice.some(2, 2, |dice| Tree::random(dice, &operators, &LEAVES, 1)));
        let mut elements = dice.some(1, 2, |dice| Tree::leaf(dice.pick(&["a", "b", "c"])));
        elements.insert(dice.below(2), pattern.random_instance(&mut dice, &operators));
        let subject = Tree::new(top, elements);
        if subject.top != top || !is_small(&subject) {
            continue;
        }
        let command = format!("xmatch {pattern} <=? {subject} .");
        let mut found = BTreeSet::new();
        for answer in engines.run(&command) {
            let portion = answer.term.as_deref().filter(|portion| *portion != "(whole)");
            let (portion, substitution) =
                (portion.map_or(subject.clone(), Tree::parse), substitution(&answer));
            assert_eq!(pattern.instance(&substitution), portion, "{command}");
            // One element alone is a subterm, which needs no extension.
            found.extend(Some((portion, substitution)).filter(|(portion, _)| portion.top == top));
        }
        let mut expected = BTreeSet::new();
        for [_, taken, _] in portions(&subject).into_iter().filter(|[_, taken, _]| taken.len() > 1) {
            let portion = Tree::new(top, taken);
            let all = matches(&pattern, &portion, &Substitution::new());
            expected.extend(all.into_iter().map(|substitution| (portion.clone(), substitution)));
        }
        assert_eq!(found, expected, "{command}");
        partial += u32::from(found.iter().any(|(portion, _)| *portion != subject));
    }
    assert!(partial > 300, "too few cases match a part");
}
