//! An Earley recogniser that predicts lazily and looks one token ahead.
//!
//! A right-nested list would complete every open phrase again at each element. So a long chain of
//! completions goes on only if something above it can take the next token, which is remembered for
//! each class of token. That keeps unambiguous input linear.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashMap};
use rwl_rewrite::stack;
use smallvec::SmallVec;

use super::Piece;
use super::atoms::Readings;
use super::grammar::{Category, Element, Grammar, Prediction, Predictions};
use crate::notation::ANY;

pub const NONE: u32 = u32::MAX;
/// Shorter chains of completions cost less than checking them.
const CHAIN_WORTH_CHECKING: u8 = 3;

/// One way to have got here: the item before the last element, and that element's phrase.
#[derive(Clone, Copy)]
pub struct Link {
    pub previous: u32,
    pub phrase: u32,
}

/// A production that is matched up to `dot`.
pub struct Item {
    pub production: u32,
    dot: u32,
    origin: u32,
    /// Where the last element starts.
    split: u32,
    pub link: Link,
    /// Another way, which is less preferred.
    pub rival: Option<Link>,
}

#[derive(Clone, Copy)]
pub enum Derivation {
    Item(u32),
    Atom(u32),
}

/// A completed phrase.
pub struct Phrase {
    category: Category,
    precedence: u8,
    chain: u8,
    pub origin: u32,
    pub end: u32,
    pub derivation: Derivation,
    pub rival: Option<Derivation>,
}

pub enum Failure {
    /// At this token, or at the end.
    Stuck(usize),
    TooAmbiguous,
}

pub struct Chart<'g> {
    pub grammar: &'g Grammar,
    predictions: &'g mut Predictions,
    goal: Category,
    pub items: Vec<Item>,
    pub phrases: Vec<Phrase>,
    pub atoms: Vec<Piece>,
    /// For each position: the prediction, and where its items that wait for a phrase start.
    positions: Vec<(Prediction, u32)>,
    waiting: Vec<(Category, u8, u32)>,
    /// The items that the next token advances.
    scanning: Vec<u32>,
    agenda: Vec<u32>,
    /// What has been made at this position: items by production and dot, phrases by category.
    made: HashMap<(u32, u32, u32), u32>,
    viable: HashMap<(u32, Category, u8, u64), bool>,
    hasher: DefaultHashBuilder,
    next: Readings,
    at_end: bool,
    position: u32,
    work: usize,
}

impl<'g> Chart<'g> {
    pub fn new(grammar: &'g Grammar, predictions: &'g mut Predictions, goal: Category) -> Self {
        let (items, phrases, atoms, positions, waiting, scanning, agenda, made, viable, hasher, next) =
            Default::default();
        Self {
            grammar,
            predictions,
            goal,
            items,
            phrases,
            atoms,
            positions,
            waiting,
            scanning,
            agenda,
            made,
            viable,
            hasher,
            next,
            at_end: false,
            position: 0,
            work: 0,
        }
    }

    /// The phrases of the goal that span all `len` tokens, the preferred first.
    pub fn recognise(
        &mut self,
        len: usize,
        mut read: impl FnMut(usize) -> Readings,
    ) -> Result<Vec<u32>, Failure> {
        self.items.reserve(4 * len);
        self.phrases.reserve(2 * len);
        self.atoms.reserve(len.min(64));
        self.positions.reserve(len + 1);
        self.waiting.reserve(2 * len);
        let mut long_atoms: Vec<(u32, u32, Category, u32)> = Vec::new();
        let start = self.predictions.with(self.grammar, 0, self.goal, ANY);
        self.positions.push((start, 0));
        self.next = read(0);
        let (mut first_phrase, mut scanned) = (0, Vec::new());
        for index in 0..len {
            let current = std::mem::replace(&mut self.next, read(index + 1));
            let (origin, prediction) = (index as u32, self.positions[index].0);
            (self.position, self.at_end, first_phrase) = (origin + 1, index + 1 == len, self.phrases.len());
            if self.made.capacity() > 1024 {
                self.made = HashMap::new()
            } else {
                self.made.clear()
            }
            let first_waiting = self.waiting.len();
            self.positions.push((0, first_waiting as u32));
            std::mem::swap(&mut scanned, &mut self.scanning);
            let mut accepted = !scanned.is_empty();
            for previous in scanned.drain(..) {
                let Item { production, dot, origin: start, .. } = self.items[previous as usize];
                self.advance(production, dot + 1, start, origin, Link { previous, phrase: NONE });
            }
            for &production in
                current.terminal.map_or(&[][..], |word| &self.grammar.words[word as usize].starts)
            {
                if self.is_predicted(prediction, production) {
                    accepted = true;
                    self.advance(production, 1, origin, origin, Link { previous: NONE, phrase: NONE });
                }
            }
            for atom in
                current.atoms.into_iter().filter(|atom| self.predictions.allows(prediction, atom.category, 0))
            {
                long_atoms.push((origin + atom.len as u32, origin, atom.category, self.atoms.len() as u32));
                self.atoms.push(atom.piece);
            }
            if !accepted && long_atoms.is_empty() {
                return Err(Failure::Stuck(index));
            }
            for (_, origin, category, atom) in long_atoms.extract_if(.., |atom| atom.0 == index as u32 + 1) {
                self.complete(category, 0, origin, Derivation::Atom(atom), 0);
            }
            while let Some(phrase) = self.agenda.pop() {
                self.use_phrase(phrase);
            }
            for &(category, bound, _) in &self.waiting[first_waiting..] {
                let prediction = &mut self.positions[index + 1].0;
                *prediction = self.predictions.with(self.grammar, *prediction, category, bound);
            }
            if self.work > 20_000_000 + 400 * len {
                return Err(Failure::TooAmbiguous);
            }
        }
        let is_whole = |&id: &u32| {
            self.phrases[id as usize].origin == 0 && self.phrases[id as usize].category == self.goal
        };
        let mut wholes: Vec<u32> =
            (first_phrase as u32..self.phrases.len() as u32).filter(is_whole).collect();
        wholes.sort_by_key(|&id| self.rank(self.phrases[id as usize].derivation));
        if wholes.is_empty() { Err(Failure::Stuck(len)) } else { Ok(wholes) }
    }

    #[inline]
    fn is_predicted(&self, prediction: Prediction, production: u32) -> bool {
        let production = &self.grammar.productions[production as usize];
        self.predictions.allows(prediction, production.category, production.precedence)
    }

    /// Lower is preferred: the longest left operand, then the operator declared first.
    fn rank(&self, mut derivation: Derivation) -> (std::cmp::Reverse<u32>, u32) {
        // A production of one phrase says nothing itself; a few levels are enough for the fixed ones.
        for _ in 0..3 {
            match derivation {
                Derivation::Item(id)
                    if self.items[id as usize].dot == 1 && self.items[id as usize].link.phrase != NONE =>
                {
                    derivation = self.phrases[self.items[id as usize].link.phrase as usize].derivation;
                }
                _ => break,
            }
        }
        match derivation {
            Derivation::Atom(atom) => (std::cmp::Reverse(self.position - 1), u32::MAX / 2 + atom),
            Derivation::Item(id) => {
                let item = &self.items[id as usize];
                (std::cmp::Reverse(item.split), self.grammar.productions[item.production as usize].order)
            }
        }
    }

    /// Records that `production` is matched up to `dot`, its last element from `split` on.
    #[inline]
    fn advance(&mut self, production: u32, dot: u32, origin: u32, split: u32, link: Link) {
        self.work += 1;
        let expected = self.grammar.elements(production).get(dot as usize).copied();
        if matches!(expected, Some(Element::Word(word)) if Some(word) != self.next.terminal) {
            return;
        }
        let id = self.items.len() as u32;
        if link.phrase != NONE {
            let known = *self.made.entry((production, dot, origin)).or_insert(id);
            if known != id {
                let rank = |link: Link| self.rank(self.phrases[link.phrase as usize].derivation);
                let old = &self.items[known as usize];
                let is_better = split > old.split || split == old.split && rank(link) < rank(old.link);
                let item = &mut self.items[known as usize];
                item.rival = Some(if is_better { std::mem::replace(&mut item.link, link) } else { link });
                item.split = item.split.max(split);
                return;
            }
        }
        self.items.push(Item { production, dot, origin, split, link, rival: None });
        match expected {
            Some(Element::Word(_)) => self.scanning.push(id),
            Some(Element::Phrase(category, bound)) => self.waiting.push((category, bound, id)),
            None => {
                let rule = &self.grammar.productions[production as usize];
                let chain = if link.phrase == NONE {
                    0
                } else {
                    self.phrases[link.phrase as usize].chain.saturating_add(1)
                };
                if chain < CHAIN_WORTH_CHECKING
                    || self.is_viable(origin, rule.category, rule.precedence, self.class_of_next())
                {
                    self.complete(rule.category, rule.precedence, origin, Derivation::Item(id), chain);
                }
            }
        }
    }

    #[inline]
    fn complete(
        &mut self,
        category: Category,
        precedence: u8,
        origin: u32,
        derivation: Derivation,
        chain: u8,
    ) {
        let id = self.phrases.len() as u32;
        let known = *self.made.entry((category, NONE - u32::from(precedence), origin)).or_insert(id);
        if known == id {
            self.phrases.push(Phrase {
                category,
                precedence,
                chain,
                origin,
                end: self.position,
                derivation,
                rival: None,
            });
            return self.agenda.push(id);
        }
        let is_better = self.rank(derivation) < self.rank(self.phrases[known as usize].derivation);
        let phrase = &mut self.phrases[known as usize];
        phrase.rival =
            Some(if is_better { std::mem::replace(&mut phrase.derivation, derivation) } else { derivation });
    }

    /// The productions, with their dots and origins, that take a phrase starting at `origin`.
    #[inline]
    fn users(&self, origin: u32, category: Category, precedence: u8) -> SmallVec<[(u32, u32, u32, u32); 8]> {
        let (prediction, first) = self.positions[origin as usize];
        let mut users = SmallVec::new();
        for &(wanted, bound, id) in
            &self.waiting[first as usize..self.positions[origin as usize + 1].1 as usize]
        {
            if wanted == category && bound >= precedence {
                let item = &self.items[id as usize];
                users.push((item.production, item.dot + 1, item.origin, id));
            }
        }
        let infix = self.next.terminal.and_then(|word| self.grammar.infix.get(&(category, word)));
        for &production in infix.into_iter().flatten().chain(&self.grammar.adjoining[category as usize]) {
            let fits = matches!(self.grammar.elements(production)[0], Element::Phrase(_, bound) if bound >= precedence);
            if fits && self.is_predicted(prediction, production) {
                users.push((production, 1, origin, NONE));
            }
        }
        users
    }

    fn use_phrase(&mut self, phrase: u32) {
        let Phrase { category, precedence, origin, .. } = self.phrases[phrase as usize];
        for (production, dot, start, previous) in self.users(origin, category, precedence) {
            self.advance(production, dot, start, origin, Link { previous, phrase });
        }
    }

    /// The categories and precedences of the phrases that the next token can start.
    fn started_by_next(&self) -> impl Iterator<Item = (Category, u8)> {
        let starts =
            self.next.terminal.into_iter().flat_map(|word| &self.grammar.words[word as usize].starts);
        let productions = starts.map(|&production| &self.grammar.productions[production as usize]);
        productions
            .map(|rule| (rule.category, rule.precedence))
            .chain(self.next.atoms.iter().map(|atom| (atom.category, 0)))
    }

    /// Equal for tokens that the same phrases can be followed by.
    fn class_of_next(&self) -> u64 {
        let word = self.next.terminal.filter(|&word| self.grammar.words[word as usize].continues);
        self.started_by_next().fold(self.hasher.hash_one((word, self.at_end)), |class, start| {
            self.hasher.hash_one((class, start))
        })
    }

    /// Whether a phrase that ends here can be followed by the next token.
    fn is_viable(&mut self, origin: u32, category: Category, precedence: u8, class: u64) -> bool {
        if self.at_end {
            return true;
        }
        let key = (origin, category, precedence, class);
        if let Some(&known) = self.viable.get(&key) {
            return known;
        }
        // A cycle of productions of one phrase each meets this, and errs on the side of parsing.
        self.viable.insert(key, true);
        let viable = self.users(origin, category, precedence).into_iter().any(
            |(production, dot, start, _)| match self.grammar.elements(production).get(dot as usize) {
                Some(&Element::Word(word)) => Some(word) == self.next.terminal,
                Some(&Element::Phrase(category, bound)) => {
                    let wanted = self.predictions.with(self.grammar, 0, category, bound);
                    self.started_by_next()
                        .any(|(category, precedence)| self.predictions.allows(wanted, category, precedence))
                }
                None => {
                    let rule = &self.grammar.productions[production as usize];
                    stack::guard(|| self.is_viable(start, rule.category, rule.precedence, class))
                }
            },
        );
        self.viable.insert(key, viable);
        viable
    }
}
