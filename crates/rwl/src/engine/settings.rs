//! What is chosen when an engine is made.

use crate::Limits;

/// How an engine runs.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Settings {
    /// Of `random`, `draw` and probabilistic rules.
    pub seed: u64,
    /// Bounds on each command.
    pub limits: Limits,
    /// The threads that a search or an estimate may use; all cores if `None`.
    pub jobs: Option<std::num::NonZeroUsize>,
    /// Whether hot functions are compiled to native code. It changes no answer.
    pub native_code: bool,
    /// Compiles even cold functions, to test the compiler.
    #[doc(hidden)]
    pub compiles_eagerly: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { seed: 0, limits: Limits::default(), jobs: None, native_code: true, compiles_eagerly: false }
    }
}

impl Settings {
    pub(crate) fn threads(&self) -> usize {
        self.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from).min(1024)
    }
}
