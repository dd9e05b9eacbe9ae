//! `rwl examples`.

use std::path::Path;
use std::sync::Arc;

use rwl_syntax::{Diagnostic, Source};

use crate::{Engine, Error, Event, files};

fn file_name(source: &Source) -> &str {
    source.name.rsplit('/').next().unwrap_or_default()
}

fn stem(source: &Source) -> &str {
    file_name(source).split('.').next().unwrap_or_default()
}

/// The first sentence of the comment that a file starts with.
fn description(source: &Source) -> String {
    let comment: Vec<&str> = source.text.lines().map_while(|line| line.strip_prefix("--- ")).collect();
    let comment = comment.join(" ");
    // A period after a space is an operator, as in `2 . 1`.
    let end = comment.match_indices(". ").map(|(end, _)| end).find(|&end| !comment[..end].ends_with(' '));
    comment[..end.unwrap_or(comment.len())].trim_end_matches(['.', ':']).into()
}

pub fn run(engine: &Engine, name: Option<&str>, folder: Option<&Path>) -> Result<(), Error> {
    let all: Vec<Arc<Source>> = files::bundled("examples").collect();
    let Some(name) = name.map(|name| name.trim_end_matches(".rules")) else {
        let lines = all
            .iter()
            .filter(|source| source.name.ends_with(".rules"))
            .map(|source| format!("{:18}{}\n", stem(source), description(source)));
        engine.emit(Event::Text { text: lines.collect() });
        return Ok(());
    };
    let mut wanted: Vec<&Arc<Source>> = all.iter().filter(|source| stem(source) == name).collect();
    let loads: Vec<&str> = wanted
        .iter()
        .flat_map(|source| source.text.lines())
        .filter_map(|line| line.strip_prefix("load "))
        .collect();
    wanted.extend(all.iter().filter(|source| loads.contains(&stem(source))));
    if wanted.is_empty() {
        let error = Diagnostic::plain(format!("there is no example `{name}`"))
            .hint("`rwl examples` lists them".to_string());
        return Err(error.suggest(name, all.iter().map(|source| stem(source))).into());
    }
    let folder = folder.unwrap_or("".as_ref());
    let is_other = |source: &Source| {
        std::fs::read(folder.join(file_name(source))).is_ok_and(|bytes| bytes != source.text.as_bytes())
    };
    if let Some(source) = wanted.iter().find(|source| is_other(source)) {
        return Err(Error::new(format!(
            "{} exists and differs, so nothing was written",
            folder.join(file_name(source)).display()
        )));
    }
    for source in wanted {
        let path = folder.join(file_name(source));
        let written =
            std::fs::create_dir_all(folder).and_then(|()| std::fs::write(&path, source.text.as_bytes()));
        written.map_err(|error| Error::new(format!("cannot write {}: {error}", path.display())))?;
        engine.emit(Event::Text { text: format!("wrote {}\n", path.display()) });
    }
    Ok(())
}
