//! What the targets share: a library with the prelude, and reading a text into it.

use std::sync::{Arc, LazyLock};

use rwl_modules::{Library, Module, Origin};
use rwl_syntax::ast::{ImportMode, Item, ModuleExpression};
use rwl_syntax::{Diagnostic, Goal, Reader, Source};

static PRELUDE: LazyLock<Vec<Arc<Source>>> = LazyLock::new(|| {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../specs/lib/prelude")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let read = |path| Source::new(format!("{path:?}"), &std::fs::read_to_string(path).unwrap());
    paths.iter().map(read).collect()
});

/// A library that knows the prelude and nothing else.
pub fn library() -> Library {
    let library = Library::default();
    PRELUDE.iter().for_each(|source| library.index(source));
    library.set_implicit(ImportMode::Including, "BOOL", true);
    library
}

/// Defines the text's modules and views and parses its commands' terms, as `rwl check` does.
/// Gives the module used last, and all that was wrong.
pub fn read(library: &Library, source: &Arc<Source>) -> (Option<Arc<Module>>, Vec<Diagnostic>) {
    let (mut reader, mut current, mut problems) = (Reader::new(&source.text, 0), None, Vec::new());
    while let Some(next) = reader.next() {
        let Some((item, span)) = next else { continue };
        problems.extend(library.define(source, span, &item, Origin::User));
        let named = match &item {
            Item::Module(text) => Some(ModuleExpression::Name(text.header.name.clone())),
            Item::Command(command) => command.module.clone(),
            _ => None,
        };
        if let Some(name) = named {
            current = library.module(&name, &mut problems).map_err(|error| problems.push(error)).ok();
        }
        if let (Item::Command(command), Some(module)) = (&item, &current) {
            let goal = match command.verb.text {
                "search" => Goal::Search,
                "match" | "xmatch" => Goal::Match,
                _ => Goal::Term,
            };
            problems.extend(module.language.parse(goal, &command.body, &module.aliases, span).err());
        }
    }
    problems.append(&mut reader.diagnostics);
    (current, problems)
}
