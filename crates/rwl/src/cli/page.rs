//! The file of `--report`.

use std::path::{Path, PathBuf};

use crate::report::Report;
use crate::{Engine, Error};

pub struct Page<'a>(&'a Path);

impl<'a> Page<'a> {
    /// Starts recording. A path that will not do is refused now, and not after a long run.
    pub fn start(engine: &mut Engine, path: &'a Path, inputs: &[PathBuf]) -> Result<Self, Error> {
        let (page, place) = (Self(path), path.canonicalize().ok());
        if path.extension().is_some_and(|extension| extension == "rules" || extension == "maude")
            || place.is_some() && inputs.iter().any(|input| input.canonicalize().ok() == place)
        {
            return Err(page.failure("it is a specification; name a file such as report.html"));
        }
        std::fs::File::options().create(true).append(true).open(path).map_err(|error| page.failure(error))?;
        engine.session.report = Some(Report::new(&engine.environment).into());
        Ok(page)
    }

    pub fn write(self, engine: &mut Engine) -> Result<(), Error> {
        let Some(report) = engine.session.report.take() else { return Ok(()) };
        std::fs::write(self.0, report.into_inner().page()).map_err(|error| self.failure(error))
    }

    fn failure(&self, reason: impl std::fmt::Display) -> Error {
        Error::new(format!("cannot write the report to {}: {reason}", self.0.display()))
    }
}
