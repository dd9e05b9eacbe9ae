//! Terms as plain trees, over a signature with an operator for each mix of axioms.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display, Formatter, Result};

use crate::Dice;

/// Each name spells its axioms: Associative, Commutative, Idempotent, and a Left or Right identity.
pub const OPERATORS: [&str; 16] = [
    "op", "opC", "opL", "opR", "opLR", "opCLR", "opA", "opALR", "opAC", "opACLR", "opI", "opCI", "opILR",
    "opCILR", "opAL", "opAR",
];

pub fn has(operator: &str, axiom: char) -> bool {
    operator.strip_prefix("op").is_some_and(|axioms| axioms.contains(axiom))
}

/// The declarations. `e` is every operator's identity.
pub fn signature(operators: &[&str]) -> String {
    let declare = |name: &&str| {
        let identity = match (has(name, 'L'), has(name, 'R')) {
            (true, true) => "id: e",
            (true, false) => "left id: e",
            (false, true) => "right id: e",
            (false, false) => "",
        };
        let [assoc, comm, idem] = [('A', "assoc"), ('C', "comm"), ('I', "idem")]
            .map(|(axiom, word)| if has(name, axiom) { word } else { "" });
        format!("op {name} : S S -> S [ctor {assoc} {comm} {idem} {identity}] .\n")
    };
    let distinct: std::collections::BTreeSet<_> = operators.iter().map(declare).collect();
    "sorts Atom S . subsort Atom < S . vars A B : Atom . vars X Y Z : S .\n\
     ops a b c : -> Atom . op e : -> S . op g : S -> Atom . op s : S -> S [iter] .\n"
        .to_string()
        + &distinct.into_iter().collect::<String>()
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tree {
    pub top: &'static str,
    pub arguments: Vec<Tree>,
}

pub type Substitution = BTreeMap<&'static str, Tree>;

impl Tree {
    pub const IDENTITY: Self = Self::leaf("e");

    pub const fn leaf(top: &'static str) -> Self {
        Self { top, arguments: Vec::new() }
    }

    /// The one form of an application that all those equal to it by the axioms have.
    pub fn new(top: &'static str, mut arguments: Vec<Self>) -> Self {
        if !top.starts_with("op") {
            return Self { top, arguments };
        }
        if has(top, 'A') {
            let elements = |tree: Self| if tree.top == top { tree.arguments } else { vec![tree] };
            arguments = arguments.into_iter().flat_map(elements).collect();
        }
        let last = arguments.len() - 1;
        let vanishes = |place| has(top, 'L') && place < last || has(top, 'R') && place > 0;
        let placed = arguments.into_iter().enumerate();
        let mut arguments: Vec<_> = placed
            .filter(|(place, tree)| tree.top != "e" || !vanishes(*place))
            .map(|(_, tree)| tree)
            .collect();
        if has(top, 'C') {
            arguments.sort();
        }
        if has(top, 'I') {
            arguments.dedup();
        }
        if arguments.len() > 1 { Self { top, arguments } } else { arguments.pop().unwrap_or(Self::IDENTITY) }
    }

    pub fn random(
        dice: &mut Dice,
        operators: &[&'static str],
        leaves: &[&'static str],
        depth: usize,
    ) -> Self {
        if depth == 0 || dice.one_in(4) {
            return Self::leaf(dice.pick(leaves));
        }
        let top = if dice.one_in(4) { dice.pick(&["g", "s"]) } else { dice.pick(operators) };
        let (least, most) = if top.len() == 1 { (1, 1) } else { (2, 2 + usize::from(has(top, 'A'))) };
        Self::new(top, dice.some(least, most, |dice| Self::random(dice, operators, leaves, depth - 1)))
    }

    /// Reads what the engine prints.
    pub fn parse(text: &str) -> Self {
        let mut open = vec![("", 1, Vec::new())];
        for piece in text.split_inclusive(['(', ',', ')']) {
            let word = piece.trim_matches(['(', ',', ')', ' ']);
            let (name, height) = word.split_once('^').unwrap_or((word, "1"));
            let mut names = OPERATORS.into_iter().chain("a b c e g s A B X Y Z".split(' '));
            match names.find(|known| *known == name) {
                Some(top) if piece.ends_with('(') => open.push((top, height.parse().unwrap(), Vec::new())),
                Some(top) => open.last_mut().unwrap().2.push(Self::leaf(top)),
                None => assert!(name.is_empty(), "cannot read {text}"),
            }
            if piece.ends_with(')') {
                let (top, height, arguments) = open.pop().unwrap();
                let count = arguments.len();
                let tree = Self::new(top, arguments);
                assert_eq!(tree.arguments.len(), count, "an axiom still applies in {text}");
                open.last_mut().unwrap().2.push((1..height).fold(tree, |tree, _| Self::new(top, vec![tree])));
            }
        }
        open.remove(0).2.remove(0)
    }

    pub fn is_variable(&self) -> bool {
        self.top.starts_with(char::is_uppercase)
    }

    pub fn is_atom(&self) -> bool {
        matches!(self.top, "a" | "b" | "c" | "g" | "A" | "B")
    }

    /// The top of every subterm, with repeats.
    pub fn symbols(&self) -> Vec<&'static str> {
        self.arguments.iter().flat_map(Self::symbols).chain([self.top]).collect()
    }

    pub fn instance(&self, substitution: &Substitution) -> Self {
        let arguments = self.arguments.iter().map(|argument| argument.instance(substitution));
        substitution.get(self.top).cloned().unwrap_or_else(|| Self::new(self.top, arguments.collect()))
    }

    /// An instance with random values for its variables.
    pub fn random_instance(&self, dice: &mut Dice, operators: &[&'static str]) -> Self {
        let atoms = ["A", "B"].map(|name| (name, Self::leaf(dice.pick(&["a", "b", "c"]))));
        let others =
            ["X", "Y", "Z"].map(|name| (name, Self::random(dice, operators, &["a", "b", "c", "e"], 1)));
        self.instance(&atoms.into_iter().chain(others).collect())
    }
}

impl Display for Tree {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let arguments: Vec<_> = self.arguments.iter().map(Self::to_string).collect();
        if arguments.is_empty() {
            out.write_str(self.top)
        } else {
            write!(out, "{}({})", self.top, arguments.join(", "))
        }
    }
}

impl Debug for Tree {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        Display::fmt(self, out)
    }
}
