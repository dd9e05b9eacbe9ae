//! The meaning of a formula, evaluated directly on runs.

use rwl_ltl::{Formula, FormulaId, Formulas, Lasso};

use crate::graph::Graph;

/// The run that visits `states` and then repeats them from `start`.
pub struct Run<'a> {
    graph: &'a Graph,
    states: Vec<u32>,
    start: usize,
}

impl<'a> Run<'a> {
    /// Follows a counterexample, asserting that each step exists.
    pub fn replay(graph: &'a Graph, lasso: &Lasso) -> Self {
        let mut states = Vec::new();
        let mut state = 0;
        for step in lasso.lead_in.iter().chain(&lasso.cycle) {
            assert_eq!(step.state, state);
            states.push(state);
            let successors = &graph.successors[state as usize];
            assert_eq!(step.successor.is_none(), successors.is_empty());
            state = step.successor.map_or(state, |index| successors[index as usize]);
        }
        assert_eq!(state, lasso.cycle[0].state);
        Self { graph, states, start: lasso.lead_in.len() }
    }

    /// Every run from state 0 that closes its cycle within `max_len` states.
    pub fn all(graph: &'a Graph, max_len: usize) -> Vec<Self> {
        let mut runs = Vec::new();
        let mut paths = vec![vec![0]];
        while let Some(path) = paths.pop() {
            for next in graph.next_states(path[path.len() - 1]) {
                let starts = (0..path.len()).filter(|&start| path[start] == next);
                runs.extend(starts.map(|start| Self { graph, states: path.clone(), start }));
                if path.len() < max_len {
                    paths.push([&path[..], &[next]].concat());
                }
            }
        }
        runs
    }

    pub fn satisfies(&self, formulas: &Formulas, formula: FormulaId) -> bool {
        self.holds_at(0, formulas, formula)
    }

    fn holds_at(&self, at: usize, formulas: &Formulas, formula: FormulaId) -> bool {
        let holds = |at, part| self.holds_at(at, formulas, part);
        let next = |at: usize| {
            if at + 1 < self.states.len() { at + 1 } else { self.start }
        };
        // This many positions take in the whole of the future.
        let mut future = std::iter::successors(Some(at), |&at| Some(next(at))).take(self.states.len());
        match formulas.get(formula) {
            Formula::True => true,
            Formula::False => false,
            Formula::Prop(proposition) => self.graph.has(self.states[at], proposition),
            Formula::NotProp(proposition) => !self.graph.has(self.states[at], proposition),
            Formula::And(a, b) => holds(at, a) && holds(at, b),
            Formula::Or(a, b) => holds(at, a) || holds(at, b),
            Formula::Next(a) => holds(next(at), a),
            Formula::Until(a, b) => {
                future.find(|&at| holds(at, b) || !holds(at, a)).is_some_and(|at| holds(at, b))
            }
            Formula::Release(a, b) => {
                future.find(|&at| !holds(at, b) || holds(at, a)).is_none_or(|at| holds(at, b))
            }
        }
    }
}
