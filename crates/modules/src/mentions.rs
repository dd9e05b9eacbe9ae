//! The order in which names were first seen.
//!
//! Where several variables share out a multiset, Maude gives the first share to the one whose name
//! it met first. A run that is to be the same as Maude's has to follow that.

use hashbrown::HashMap;

#[derive(Default)]
pub struct Mentions {
    ranks: HashMap<Box<str>, usize>,
    /// The number of definitions that have been read.
    pub definitions_read: usize,
}

impl Mentions {
    pub fn read(&mut self, text: &str) {
        let tokens = rwl_syntax::tokenize(text).unwrap_or_default();
        let names =
            tokens.iter().map(|token| token.text.rsplit_once(':').map_or(token.text, |(name, _)| name));
        for name in names {
            if !self.ranks.contains_key(name) {
                self.ranks.insert(name.into(), self.ranks.len());
            }
        }
    }

    pub fn rank(&self, name: &str) -> usize {
        self.ranks.get(name).copied().unwrap_or(usize::MAX)
    }
}
