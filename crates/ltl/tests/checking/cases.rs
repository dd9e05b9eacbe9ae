//! Particular counterexamples, large inputs and errors.

use rwl_ltl::Formula::*;
use rwl_ltl::{FormulaId, Formulas, Lasso, Step, System, check};

use crate::direct::Run;
use crate::graph::Graph;

fn always(formulas: &mut Formulas, part: FormulaId) -> FormulaId {
    let no = formulas.add(False);
    formulas.add(Release(no, part))
}

fn eventually(formulas: &mut Formulas, part: FormulaId) -> FormulaId {
    let yes = formulas.add(True);
    formulas.add(Until(yes, part))
}

fn lasso(lead_in: &[(u32, u32)], cycle: &[(u32, u32)]) -> Option<Lasso> {
    let step = |&(state, index)| Step { state, successor: Some(index) };
    Some(Lasso { lead_in: lead_in.iter().map(step).collect(), cycle: cycle.iter().map(step).collect() })
}

/// The expected answers are those of Maude 3.5.1.
#[test]
fn counterexamples_are_the_ones_maude_gives() {
    let formulas = &mut Formulas::default();
    let p = formulas.add(Prop(0));
    let (always_p, eventually_p) = (always(formulas, p), eventually(formulas, p));
    let often_p = always(formulas, eventually_p);
    let next_p = formulas.add(Next(p));
    let cases = [
        (always_p, vec![vec![0, 1], vec![1]], vec![0, 0], lasso(&[(0, 1)], &[(1, 0)])),
        (always_p, vec![vec![1, 0], vec![1, 0]], vec![0, 1], lasso(&[(0, 0)], &[(1, 0)])),
        (eventually_p, vec![vec![0, 1], vec![1]], vec![0, 0], lasso(&[(0, 1)], &[(1, 0)])),
        (often_p, vec![vec![0, 1], vec![0, 1]], vec![0, 1], lasso(&[], &[(0, 0)])),
        (next_p, vec![vec![0], vec![1, 0]], vec![0, 0], lasso(&[(0, 0)], &[(0, 0)])),
    ];
    for (formula, successors, labels, expected) in cases {
        assert_eq!(check(formulas, formula, &mut &Graph { successors, labels }), Ok(expected));
    }
}

/// States in a ring, with every proposition true in the last alone.
struct Ring {
    states: u32,
    /// Asking for this state's successors is an error.
    broken: Option<u32>,
    polls_left: u32,
}

fn ring(states: u32) -> Ring {
    Ring { states, broken: None, polls_left: u32::MAX }
}

impl System for Ring {
    type Error = &'static str;

    fn successor(&mut self, state: u32, index: u32) -> Result<Option<u32>, Self::Error> {
        if self.broken == Some(state) {
            return Err("broken");
        }
        Ok((index == 0).then_some((state + 1) % self.states))
    }

    fn holds(&mut self, state: u32, _: u32) -> Result<bool, Self::Error> {
        Ok(state == self.states - 1)
    }

    fn poll(&mut self) -> Result<(), Self::Error> {
        self.polls_left = self.polls_left.checked_sub(1).ok_or("interrupted")?;
        Ok(())
    }
}

#[test]
fn millions_of_states_do_not_overflow_the_stack() {
    let formulas = &mut Formulas::default();
    let last = formulas.add(Prop(0));
    let eventually_last = eventually(formulas, last);
    let often = always(formulas, eventually_last);
    assert_eq!(check(formulas, often, &mut ring(2_000_000)), Ok(None));
    let rarely = formulas.negate(often);
    let run = check(formulas, rarely, &mut ring(2_000_000)).unwrap().unwrap();
    assert_eq!(run.cycle.len(), 2_000_000);
}

#[test]
fn a_deep_formula_of_many_propositions_does_not_overflow_the_stack() {
    let formulas = &mut Formulas::default();
    let mut any = formulas.add(False);
    for proposition in 0..50_000 {
        let this = formulas.add(Prop(proposition));
        any = formulas.add(Or(any, this));
    }
    let eventually_any = eventually(formulas, any);
    assert_eq!(check(formulas, eventually_any, &mut ring(3)), Ok(None));
}

#[test]
fn an_automaton_may_have_many_states() {
    let graph = Graph { successors: vec![vec![1], vec![2], vec![0]], labels: vec![1, 0, 0] };
    let formulas = &mut Formulas::default();
    let mut later = formulas.add(Prop(0));
    for distance in 1..100 {
        later = formulas.add(Next(later));
        let Ok(verdict) = check(formulas, later, &mut &graph);
        assert_eq!(verdict.is_none(), distance % 3 == 0);
        assert!(verdict.is_none_or(|run| !Run::replay(&graph, &run).satisfies(formulas, later)));
    }
}

#[test]
fn only_the_states_that_matter_are_explored() {
    let formulas = &mut Formulas::default();
    let not_last = formulas.add(NotProp(0));
    let (next, invariant) = (formulas.add(Next(not_last)), always(formulas, not_last));
    let system = &mut Ring { broken: Some(5), ..ring(10) };
    assert_eq!(check(formulas, next, system), Ok(None));
    assert_eq!(check(formulas, invariant, system), Err("broken"));
}

#[test]
fn an_exponential_translation_can_be_interrupted() {
    let formulas = &mut Formulas::default();
    let mut any = formulas.add(False);
    for proposition in 0..40 {
        let this = formulas.add(Prop(proposition));
        let invariant = always(formulas, this);
        any = formulas.add(Or(any, invariant));
    }
    assert_eq!(check(formulas, any, &mut Ring { polls_left: 2000, ..ring(2) }), Err("interrupted"));
}
