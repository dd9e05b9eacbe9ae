//! Errors on their way between Rust and Python.

use pyo3::prelude::*;

pyo3::import_exception!(rwl, Error);

/// An error from either side. It is converted only where it leaves this crate, and so keeps its place in
/// the text for the command line and its type for Python.
pub enum Failure {
    Rust(rwl::Error),
    Python(PyErr),
}

impl Failure {
    pub fn new(message: impl std::fmt::Display) -> Self {
        Self::Rust(rwl::Error::new(message))
    }

    pub fn into_rust(self) -> rwl::Error {
        match self {
            Self::Rust(error) => error,
            Self::Python(error) => {
                let text = Python::attach(|py| {
                    if error.is_instance_of::<Error>(py) {
                        error.value(py).to_string()
                    } else {
                        error.to_string()
                    }
                });
                rwl::Error::new(text.trim_start_matches("error: "))
            }
        }
    }
}

impl From<rwl::Error> for Failure {
    fn from(error: rwl::Error) -> Self {
        Self::Rust(error)
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Python(error) => error,
            Failure::Rust(error) => match error.messages.first().and_then(|first| first.place.as_ref()) {
                Some(place) => {
                    Error::new_err((error.to_string(), place.file.clone(), place.line, place.column))
                }
                None => Error::new_err(error.to_string()),
            },
        }
    }
}
