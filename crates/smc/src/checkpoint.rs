//! Saves an [`Estimator`] so that a killed run can go on to the same result.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;
use std::{fmt, process};

use serde::{Deserialize, Serialize};

use crate::estimator::State;
use crate::seal::{self, Broken};
use crate::{Estimator, Settings};

const TAG: &str = "rwl checkpoint\n";

/// A file that holds the progress of one estimation.
#[derive(Clone, Debug)]
pub struct Checkpoint {
    path: PathBuf,
    model: u64,
    /// How often [`run`](crate::run) saves. One second at first.
    pub interval: Duration,
}

#[derive(Serialize, Deserialize)]
struct Saved {
    model: u64,
    program: u64,
    settings: Settings,
    state: State,
}

impl Checkpoint {
    /// `model` stands for everything that decides the simulator's runs, such as the text of its
    /// files and its initial term. The queries, constants, seed and settings come from the estimator.
    pub fn new(path: impl Into<PathBuf>, model: &[u8]) -> Self {
        Self { path: path.into(), model: seal::digest(model), interval: Duration::from_secs(1) }
    }

    /// Brings a new estimator to the saved point, or gives it back as it is if there is no file yet.
    /// The file is only read.
    pub fn resume(&self, mut estimator: Estimator) -> Result<Estimator, CheckpointError> {
        match fs::read(&self.path) {
            Ok(bytes) => {
                estimator.state = self.open(&bytes, &estimator).map_err(|problem| self.error(problem))?;
                Ok(estimator)
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(estimator),
            Err(error) => Err(self.error(CheckpointProblem::Read(error))),
        }
    }

    fn open(&self, bytes: &[u8], estimator: &Estimator) -> Result<State, CheckpointProblem> {
        let saved: Saved = seal::open(TAG, bytes).map_err(|broken| match broken {
            Broken::Tag => CheckpointProblem::NotACheckpoint,
            Broken::Version(version) => CheckpointProblem::OtherVersion(version),
            Broken::Damaged => CheckpointProblem::Damaged,
        })?;
        if saved.model != self.model {
            Err(CheckpointProblem::OtherModel)
        } else if saved.program != estimator.program_digest {
            Err(CheckpointProblem::OtherQuery)
        } else if saved.settings.seed != estimator.settings.seed {
            Err(CheckpointProblem::OtherSeed(saved.settings.seed))
        } else if saved.settings != estimator.settings {
            Err(CheckpointProblem::OtherSettings)
        } else if saved.state.tallies.len() != estimator.state.tallies.len() {
            Err(CheckpointProblem::Damaged)
        } else {
            Ok(saved.state)
        }
    }

    /// Replaces the file atomically. Call [`resume`](Self::resume) first, which refuses a file that
    /// is not this estimation's.
    pub fn save(&self, estimator: &Estimator) -> Result<(), CheckpointError> {
        let saved = Saved {
            model: self.model,
            program: estimator.program_digest,
            settings: estimator.settings.clone(),
            state: estimator.state.clone(),
        };
        let mut draft = self.path.clone().into_os_string();
        draft.push(format!(".{}.tmp", process::id()));
        let replace = || {
            let mut file = File::create(&draft)?;
            file.write_all(&seal::seal(TAG, &saved))?;
            file.sync_all()?;
            fs::rename(&draft, &self.path)
        };
        replace().map_err(|error| {
            // The draft may never have been made, and the first error is the one that matters.
            let _ = fs::remove_file(&draft);
            self.error(CheckpointProblem::Write(error))
        })
    }

    fn error(&self, problem: CheckpointProblem) -> CheckpointError {
        CheckpointError { path: self.path.clone(), problem }
    }
}

/// A checkpoint that cannot be used.
#[derive(Debug)]
pub struct CheckpointError {
    /// The file.
    pub path: PathBuf,
    /// What is wrong with it.
    pub problem: CheckpointProblem,
}

/// What is wrong with a checkpoint.
#[derive(Debug)]
pub enum CheckpointProblem {
    /// It could not be read.
    Read(io::Error),
    /// It could not be written.
    Write(io::Error),
    /// It is some other kind of file.
    NotACheckpoint,
    /// Its checksum or its contents are wrong.
    Damaged,
    /// It has this other version of the format.
    OtherVersion(u32),
    /// It is for another model.
    OtherModel,
    /// It is for other queries or constants.
    OtherQuery,
    /// It is for this other seed.
    OtherSeed(u64),
    /// It is for another alpha, precision or limit.
    OtherSettings,
}

impl fmt::Display for CheckpointError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use CheckpointProblem::*;
        write!(f, "checkpoint {} ", self.path.display())?;
        match &self.problem {
            Read(error) => write!(f, "cannot be read: {error}"),
            Write(error) => write!(f, "cannot be written: {error}"),
            NotACheckpoint => f.write_str("is damaged or is another kind of file"),
            Damaged => f.write_str("is damaged"),
            OtherVersion(version) => write!(f, "has another version of the format ({version})"),
            OtherModel => f.write_str("is from another model"),
            OtherQuery => f.write_str("is from another query"),
            OtherSeed(seed) => write!(f, "is from another seed ({seed})"),
            OtherSettings => f.write_str("is from another alpha, precision or limit"),
        }
    }
}

impl std::error::Error for CheckpointError {}
