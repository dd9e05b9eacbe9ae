//! Two bits for each pair of a system state and a small number.

use hashbrown::HashMap;

const PER_WORD: u32 = u64::BITS / 2;

/// Every mark starts as 0. The first 32 columns, which are usually all, cost one word for each
/// state. The others are sparse, so a large automaton costs only for the pairs that are visited.
#[derive(Default)]
pub(crate) struct Marks {
    dense: Vec<u64>,
    sparse: HashMap<(u32, u32), u64>,
}

impl Marks {
    pub fn get(&self, state: u32, column: u32) -> u8 {
        let word = match column / PER_WORD {
            0 => self.dense.get(state as usize),
            block => self.sparse.get(&(state, block)),
        };
        word.map_or(0, |word| (word >> shift(column)) as u8 & 3)
    }

    pub fn set(&mut self, state: u32, column: u32, mark: u8) {
        let word = match column / PER_WORD {
            0 => {
                let state = state as usize;
                self.dense.resize(self.dense.len().max(state + 1), 0);
                &mut self.dense[state]
            }
            block => self.sparse.entry((state, block)).or_default(),
        };
        *word = *word & !(3 << shift(column)) | u64::from(mark) << shift(column);
    }
}

fn shift(column: u32) -> u32 {
    column % PER_WORD * 2
}
