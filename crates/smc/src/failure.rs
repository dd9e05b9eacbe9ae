//! What can go wrong in one sample.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Location, SimulatorError};

/// The reason why a sample has no value.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Fault {
    /// An observation is neither a number nor a Boolean.
    NotANumber {
        /// The observation, in QuaTEx.
        observation: String,
        /// What it reduced to.
        term: String,
    },
    /// The run took this many steps and a query asked for another.
    TooManySteps(u64),
    /// This function went on being called without a `#`.
    EndlessRecursion(String),
    /// The value of a query is this infinity or NaN.
    NotFinite(String),
    /// This string stands where a number is needed.
    ExpectedNumber(String),
    /// This call of `s.rval` or `s.sat` has an argument that names no observation.
    BadObservation(String),
    /// Format strings outgrew their limit.
    TooMuchText,
    /// The simulator failed with this message.
    Simulator(String),
}

impl Fault {
    /// What the user might do about it.
    pub fn hint(&self) -> Option<&'static str> {
        match self {
            Self::NotANumber { .. } => Some("check that the model's equations cover this state"),
            Self::TooManySteps(_) => Some("check that the query ends on every run, or raise --max-steps"),
            Self::EndlessRecursion(_) => Some("write `#` before a call to evaluate it in the next state"),
            Self::NotFinite(_) => Some("look for a division by zero; `discard` leaves a run out"),
            Self::BadObservation(_) => {
                Some("`s.rval` takes a natural number or a string, `s.sat` a natural number")
            }
            Self::ExpectedNumber(_) => Some("write `s.rval(\"...\")` to observe it"),
            Self::TooMuchText | Self::Simulator(_) => None,
        }
    }
}

impl From<SimulatorError> for Fault {
    fn from(error: SimulatorError) -> Self {
        Self::Simulator(error.to_string())
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotANumber { observation, term } => {
                write!(f, "{observation} is `{term}`, which is not a number")
            }
            Self::TooManySteps(limit) => write!(f, "the query has no value after {limit} steps"),
            Self::EndlessRecursion(name) => write!(f, "endless recursion in `{name}` without `#`"),
            Self::NotFinite(value) => {
                write!(f, "the value is {value}, which is not a finite number")
            }
            Self::ExpectedNumber(text) => {
                write!(f, "expected a number, found the string \"{text}\"")
            }
            Self::BadObservation(call) => write!(f, "{call} is not an observation"),
            Self::TooMuchText => f.write_str("format strings have grown too long"),
            Self::Simulator(message) => f.write_str(message),
        }
    }
}

/// A sample that failed. [`replay`](crate::replay) repeats it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SampleError {
    /// The seed of the whole estimation.
    pub seed: u64,
    /// The index of the sample, from 0.
    pub sample: u64,
    /// The steps taken before it failed.
    pub steps: u64,
    /// What went wrong.
    pub fault: Fault,
    /// The expression being evaluated, unless the model itself failed to start or step.
    pub location: Option<Location>,
    /// The state reached, on the same condition.
    pub state: Option<String>,
}

impl SampleError {
    /// How to run this sample alone.
    pub fn replay_hint(&self) -> String {
        format!("run this sample alone with --seed {} --replay {}", self.seed, self.sample)
    }
}

impl fmt::Display for SampleError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "sample {}, step {}: {}", self.sample, self.steps, self.fault)
    }
}

impl std::error::Error for SampleError {}
