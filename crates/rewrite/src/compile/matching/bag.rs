//! Multiset patterns as joins: each subpattern that takes one element is a look-up.

use super::{Goal, Subject};
use crate::compile::Compiler;
use crate::compile::emitter::Register;
use crate::compile::scope::{Picked, Rawness, Rest};
use crate::ir::{Filter, Instr, Lookup, Pick, Reg, Service};
use crate::{Expr, Form, Role, SymbolId, Term};

pub struct BagGoal {
    pub subject: Subject,
    /// The multiset and what has been picked from it so far.
    pub rest: Rest,
    /// Subpatterns that take exactly one element, and how often each occurs.
    pub singles: Vec<(Expr, u32)>,
    /// Subpatterns that may take none or several.
    pub flexible: Vec<(Expr, u32)>,
    /// Whether elements may be left over, and if so whether two or more must be matched.
    pub extension: Option<bool>,
    /// A single that is already matched against an element, which is still to be located.
    pub matched: Option<(Expr, Reg)>,
}

impl Compiler<'_> {
    /// Whether a subpattern can stand for anything but one element under `op`.
    pub(super) fn is_flexible(&self, pattern: &Expr, op: SymbolId) -> bool {
        self.theory.may_have_top(pattern, op) || self.theory.may_match_identity(pattern, op)
    }

    pub(in crate::compile) fn bag_goal(&self, subject: &Subject, op: SymbolId, patterns: &[Expr]) -> BagGoal {
        let patterns = self.theory.in_matching_order(patterns);
        let counted = patterns.chunk_by(|a, b| a == b).map(|run| (run[0].clone(), run.len() as u32));
        let (flexible, singles) = counted.partition(|(pattern, _)| self.is_flexible(pattern, op));
        let rest = Rest { op, bag: subject.term, picks: Vec::new() };
        BagGoal { subject: subject.clone(), rest, singles, flexible, extension: None, matched: None }
    }

    /// The mask bits of the constants that `pattern` can match, or zero if it can match more.
    fn features(&self, pattern: &Expr) -> u16 {
        match pattern.form() {
            Form::Apply(symbol, _) => self.theory.info(*symbol).feature,
            Form::Variable(variable) => {
                // Anything that is not such a constant sets every bit, so one bit finds it.
                let symbols = self.theory.signature().symbols().map(|(id, _)| id);
                let admitted = symbols.filter(|&id| self.theory.sort_admits(variable.sort, id));
                admitted.fold(0, |bits, id| bits | self.theory.info(id).feature)
            }
            _ => 0,
        }
    }

    pub(super) fn filter(&self, pattern: &Expr, count: u32) -> Filter {
        let symbol = pattern.symbol().filter(|_| self.theory.is_stable(pattern));
        let index = symbol.and_then(|symbol| self.theory.info(symbol).index_argument);
        let features = index.map_or(0, |index| self.features(&pattern.arguments()[index]));
        Filter { symbol, mask: if count > 1 { Filter::REPEATED.mask } else { features } }
    }

    /// The best way to find `pattern`'s element with what is bound now.
    pub(super) fn lookup(&self, pattern: &Expr) -> Lookup {
        let plain = pattern.symbol().is_some_and(|symbol| self.is_plain(symbol));
        match pattern.arguments() {
            // An attribute is found by its name, and its value is checked more cheaply afterwards.
            [only]
                if plain && only.is_ground() && only.arguments().is_empty() && self.is_enumerated(only) =>
            {
                Lookup::Scan
            }
            [first, ..] if plain && self.is_bound(first) => Lookup::FirstArgument,
            _ if self.is_bound(pattern) => Lookup::Element,
            _ => Lookup::Scan,
        }
    }

    fn is_enumerated(&self, constant: &Expr) -> bool {
        let role = constant.symbol().map(|symbol| self.theory.info(symbol).role);
        matches!(role, Some(Role::True | Role::False))
    }

    /// The cursor of an element that a scan for `pick` can start after, as elements ascend by symbol.
    fn scan_start(&self, rest: &Rest, pick: Pick) -> Option<Reg> {
        let wanted = pick.filter.symbol.filter(|_| pick.lookup == Lookup::Scan && pick.filter.mask == 0)?;
        let stable = rest.picks.iter().filter(|picked| self.theory.is_stable(&picked.pattern));
        let earlier = stable.filter(|picked| picked.pattern.symbol() < Some(wanted));
        earlier.max_by_key(|picked| picked.pattern.symbol()).map(|picked| picked.cursor)
    }

    fn emit_pick(&mut self, bag: Reg, key: Reg, pick: Pick, start: Option<Reg>) -> (Reg, Reg) {
        let cursor = self.immediate_register();
        let zero = Instr::Word { dst: cursor, word: Term::index(0).word() };
        self.emit(start.map_or(zero, |src| Instr::Move { dst: cursor, src }));
        let retry = self.here();
        let dst = self.register_with(Register { stable: self.facts(bag).stable, ..Register::default() });
        self.emit(Instr::Pick { dst, bag, key, cursor, pick, otherwise: self.scope.fail });
        if pick.lookup != Lookup::Element {
            self.scope.fail = retry;
        }
        self.scope.has_chosen = true;
        (dst, cursor)
    }

    fn element(&self, goal: &BagGoal, pattern: &Expr, term: Reg) -> Subject {
        let rawness = self.rawness_under(goal.subject.rawness, goal.rest.op, 0);
        Subject { pattern: pattern.clone(), term, rawness, depth: goal.subject.depth + 1 }
    }

    /// Matches a picked element, leaving out what the look-up has established.
    fn match_element(&mut self, element: Subject, pick: Pick) {
        let plain = pick.filter.symbol.filter(|&symbol| self.is_plain(symbol));
        match (pick.lookup, plain, element.pattern.as_variable()) {
            (Lookup::Element, ..) => self.remember(&element),
            (lookup, Some(symbol), _) => {
                self.remember(&element);
                self.match_arguments(&element, symbol, usize::from(lookup == Lookup::FirstArgument));
            }
            (_, _, Some(variable)) => {
                self.check_sort(element.term, variable.sort);
                self.bind(variable, crate::compile::scope::Value::Held(element.term), element.rawness);
            }
            _ => self.scope.goals.push(Goal::Match(element)),
        }
    }

    /// Starts a match from single number `index`, against the subject's new elements only.
    pub(in crate::compile) fn start_from_new(&mut self, goal: &mut BagGoal, index: usize, new: Reg) {
        let pattern = goal.singles[index].0.clone();
        let pick = Pick { op: goal.rest.op, filter: self.filter(&pattern, 1), lookup: Lookup::Scan };
        let (term, _) = self.emit_pick(new, new, pick, None);
        self.match_element(self.element(goal, &pattern, term), pick);
        goal.matched = Some((pattern, term));
    }

    pub(super) fn advance_bag(&mut self, mut goal: BagGoal) {
        let Some(index) = self.next_single(&goal) else { return self.match_remainder(goal) };
        let (pattern, count) = goal.singles.remove(index);
        let matched = goal.matched.take_if(|(matched, _)| *matched == pattern);
        let lookup = if matched.is_some() { Lookup::Element } else { self.lookup(&pattern) };
        let key = match (&matched, lookup) {
            (Some((_, element)), _) => *element,
            (_, Lookup::Scan) => goal.rest.bag,
            (_, Lookup::Element) => self.instance(&pattern),
            (_, Lookup::FirstArgument) => self.instance(&pattern.arguments()[0]),
        };
        let pick = Pick { op: goal.rest.op, filter: self.filter(&pattern, count), lookup };
        let (term, cursor) = self.emit_pick(goal.rest.bag, key, pick, self.scan_start(&goal.rest, pick));
        let picked = Picked { pattern: pattern.clone(), cursor, count };
        let mut rivals = goal.rest.clone();
        rivals.picks.retain(|other| self.may_coincide(&other.pattern, &pattern));
        if count > 2 || !rivals.picks.is_empty() {
            rivals.picks.push(picked.clone());
            let operands = [vec![rivals.bag], rivals.cursors()].concat();
            self.attempt(Service::Available(rivals.op, rivals.counts()), &operands, 0);
        }
        goal.rest.picks.push(picked);
        let element = self.element(&goal, &pattern, term);
        self.scope.goals.push(Goal::Bag(goal));
        if matched.is_none() {
            self.match_element(element, pick);
        }
    }

    /// Whether one term might match both patterns.
    fn may_coincide(&self, one: &Expr, other: &Expr) -> bool {
        if !self.theory.is_stable(one) || !self.theory.is_stable(other) {
            return true;
        }
        let mut arguments = one.arguments().iter().zip(other.arguments());
        one.symbol() == other.symbol()
            && (!one.symbol().is_some_and(|symbol| self.is_plain(symbol))
                || crate::stack::guard(|| arguments.all(|(a, b)| self.may_coincide(a, b))))
    }
}

impl Rawness {
    /// Whether a value may be joined under `op` without being reduced first.
    pub(in crate::compile) fn joins_under(self, op: SymbolId) -> bool {
        self == Self::Normal || self == Self::Top(op)
    }
}
