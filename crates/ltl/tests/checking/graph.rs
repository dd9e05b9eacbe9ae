//! A system given as a table.

use std::convert::Infallible;

use rwl_ltl::System;

#[derive(Debug)]
pub struct Graph {
    pub successors: Vec<Vec<u32>>,
    /// For each state, bit `n` says whether proposition `n` holds.
    pub labels: Vec<u32>,
}

impl Graph {
    pub fn has(&self, state: u32, proposition: u32) -> bool {
        self.labels[state as usize] >> proposition & 1 == 1
    }

    /// The successors, counting the loop on a deadlocked state.
    pub fn next_states(&self, state: u32) -> Vec<u32> {
        match &self.successors[state as usize] {
            successors if successors.is_empty() => vec![state],
            successors => successors.clone(),
        }
    }
}

impl System for &Graph {
    type Error = Infallible;

    fn successor(&mut self, state: u32, index: u32) -> Result<Option<u32>, Infallible> {
        Ok(self.successors[state as usize].get(index as usize).copied())
    }

    fn holds(&mut self, state: u32, proposition: u32) -> Result<bool, Infallible> {
        Ok(self.has(state, proposition))
    }
}
