//! Located errors in query files.

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::ast::Span;

/// A stretch of a query file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Location {
    /// The [name of the source](crate::Source::name).
    pub file: String,
    /// Byte offsets into its text, on character boundaries. Empty at the end of the file.
    pub span: Range<usize>,
}

/// A query file that cannot be compiled.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct QueryError {
    /// Where the mistake is.
    pub location: Location,
    /// What it is.
    pub message: String,
    /// What the user might do about it.
    pub hint: Option<String>,
}

impl fmt::Display for QueryError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.location.file, self.message)
    }
}

impl std::error::Error for QueryError {}

/// A [`QueryError`] whose file is still a number.
#[derive(Debug)]
pub(crate) struct Mistake {
    span: Span,
    message: String,
    hint: Option<String>,
}

impl Mistake {
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into(), hint: None }
    }

    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    pub fn maybe_hint(self, hint: Option<&str>) -> Self {
        Self { hint: hint.map(String::from), ..self }
    }

    pub fn locate(self, files: &[String]) -> QueryError {
        QueryError { location: self.span.locate(files), message: self.message, hint: self.hint }
    }
}
