//! Bounded memory for answers.

use hashbrown::HashMap;

/// A table that holds at most a fixed number of entries, and drops the half used least lately.
pub struct Cache<K, V> {
    recent: HashMap<K, V>,
    older: HashMap<K, V>,
}

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Self { recent: HashMap::new(), older: HashMap::new() }
    }
}

impl<K: std::hash::Hash + Eq, V: Clone> Cache<K, V> {
    #[inline]
    pub fn get(&mut self, key: &K) -> Option<V> {
        self.recent.get(key).cloned().or_else(|| {
            let (key, value) = self.older.remove_entry(key)?;
            self.recent.insert(key, value.clone());
            Some(value)
        })
    }

    pub fn insert(&mut self, key: K, value: V, most: usize) {
        if self.recent.len() >= most / 2 {
            self.older = std::mem::take(&mut self.recent);
        }
        self.recent.insert(key, value);
    }
}
