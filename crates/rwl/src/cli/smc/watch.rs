//! What is shown and written while an estimate runs: the progress bar and the file of samples.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, IsTerminal, Seek, Write};
use std::path::Path;

use indicatif::{ProgressBar, ProgressStyle};
use rwl_smc::{Estimator, Monitor};

use super::summary::interval;

/// A cell that no spreadsheet takes for a formula.
fn csv_text(text: &str) -> String {
    let guard = if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
    format!("\"{guard}{}\"", text.replace('"', "\"\"").replace('\n', " "))
}

/// The file of samples, with just the rows of the `kept` samples that a checkpoint has counted.
pub fn open_dump(path: &Path, queries: &[String], kept: u64) -> std::io::Result<BufWriter<File>> {
    if kept == 0 {
        let mut out = BufWriter::new(File::create(path)?);
        writeln!(
            out,
            "sample,{}",
            queries.iter().map(|query| csv_text(query)).collect::<Vec<_>>().join(",")
        )?;
        return Ok(out);
    }
    let mut file = File::options().read(true).write(true).open(path)?;
    let (mut reader, mut row, mut length) = (BufReader::new(&file), Vec::new(), 0);
    for _ in 0..=kept {
        row.clear();
        length += reader.read_until(b'\n', &mut row)? as u64;
        if !row.ends_with(b"\n") {
            return Err(std::io::Error::other(format!(
                "it lacks some of the {kept} samples that the checkpoint has counted"
            )));
        }
    }
    file.set_len(length)?;
    file.seek(std::io::SeekFrom::End(0))?;
    Ok(BufWriter::new(file))
}

pub struct Watch {
    bar: Option<ProgressBar>,
    dump: Option<std::io::Result<BufWriter<File>>>,
}

impl Watch {
    pub fn new(dump: Option<BufWriter<File>>) -> Self {
        let style = ProgressStyle::with_template("{bar:24} {human_pos} samples  {msg}").ok();
        let bar = style
            .filter(|_| std::io::stderr().is_terminal())
            .map(|style| ProgressBar::no_length().with_style(style));
        Self { bar, dump: dump.map(Ok) }
    }

    /// Clears the bar, and tells whether the whole dump was written.
    pub fn finish(self) -> std::io::Result<()> {
        self.bar.inspect(ProgressBar::finish_and_clear);
        self.dump.map_or(Ok(()), |dump| dump?.flush())
    }

    fn write(&mut self, write: impl FnOnce(&mut BufWriter<File>) -> std::io::Result<()>) {
        self.dump = self.dump.take().map(|dump| dump.and_then(|mut out| write(&mut out).map(|()| out)));
    }
}

impl Monitor for Watch {
    fn sample(&mut self, index: u64, values: &[Option<f64>]) {
        self.write(|out| {
            write!(out, "{index}")?;
            values.iter().try_for_each(|value| {
                if let Some(value) = value { write!(out, ",{value}") } else { write!(out, ",") }
            })?;
            writeln!(out)
        });
    }

    fn progress(&mut self, estimator: &Estimator) {
        if let Some(bar) = self.bar.as_ref().filter(|_| estimator.runs() > 0) {
            bar.set_length(estimator.expected_runs());
            bar.set_position(estimator.runs());
            bar.set_message(interval(&estimator.estimate(0)));
        }
    }

    fn before_checkpoint(&mut self) {
        self.write(|out| {
            out.flush().and_then(|()| out.get_ref().sync_data()).or_else(|error| {
                if error.kind() == std::io::ErrorKind::InvalidInput { Ok(()) } else { Err(error) }
            })
        });
    }
}
