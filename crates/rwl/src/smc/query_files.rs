//! A QuaTEx text with all that it imports, so that it compiles again where the files are not.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rwl_smc::{Location, Program};
use rwl_syntax::{Diagnostic, Source, Span};
use serde::{Deserialize, Serialize};

use crate::files;

#[derive(Serialize, Deserialize)]
pub struct QueryFiles {
    /// Names and texts: the query file, then those that it imports.
    texts: Vec<(String, String)>,
    /// Places in `texts`, by the importer's name and the path that it gave, with a line end between.
    imports: BTreeMap<String, usize>,
}

impl QueryFiles {
    pub fn new(name: &str, text: &str) -> Self {
        Self {
            texts: vec![(name.into(), Source::new(name, text).text.to_string())],
            imports: BTreeMap::new(),
        }
    }

    /// Reads only the imports that no earlier call has read.
    pub fn compile(&mut self, constants: &[(String, f64)]) -> Result<Program, Diagnostic> {
        let compiled = Program::compile(self.source(0), constants, &mut |path: &str, importer: &str| {
            let key = format!("{importer}\n{path}");
            let place = self.imports.get(&key).copied().map_or_else(|| self.read(path, importer), Ok)?;
            self.imports.insert(key, place);
            Ok(self.source(place))
        });
        compiled.map_err(|error| {
            self.locate(Some(&error.location), Diagnostic::plain(error.message).hint(error.hint))
        })
    }

    fn source(&self, place: usize) -> rwl_smc::Source {
        let (name, text) = &self.texts[place];
        rwl_smc::Source::new(name, text)
    }

    /// The place of a file in `texts`, which is the same however the file is reached.
    fn read(&mut self, path: &str, importer: &str) -> Result<usize, String> {
        let path: PathBuf =
            Path::new(importer).parent().unwrap_or("".as_ref()).join(path).components().collect();
        let source = files::read(&path).map_err(|error| error.message)?;
        let identity = files::identity(&source);
        let known = self
            .texts
            .iter()
            .position(|(name, _)| std::fs::canonicalize(name).is_ok_and(|own| own == identity));
        Ok(known.unwrap_or_else(|| {
            self.texts.push((source.name.clone(), source.text.to_string()));
            self.texts.len() - 1
        }))
    }

    /// `error`, pointing at a place in these texts.
    pub fn locate(&self, location: Option<&Location>, error: Diagnostic) -> Diagnostic {
        let text = location
            .and_then(|place| Some((place, self.texts.iter().find(|(name, _)| *name == place.file)?)));
        let Some((place, (name, text))) = text else { return error };
        Diagnostic {
            span: Some(Span { start: place.span.start, end: place.span.end }),
            source: Some(Source::new(name, text)),
            ..error
        }
    }
}
