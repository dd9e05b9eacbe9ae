//! `rwl smc`, and `smc` in the shell.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, IsTerminal, Seek, Write};
use std::path::Path;
use std::sync::atomic::AtomicBool;

use clap::Parser;
use indicatif::{ProgressBar, ProgressStyle};
use rwl_smc::{Checkpoint, Estimator, Monitor};

use super::arguments::{Arguments, Smc, Task};
use crate::files::Journal;
use crate::smc::{Estimate, Experiment, Precision, Report};
use crate::{Engine, Error, Event};

/// What a driver for a cluster is given.
pub struct Campaign<'a> {
    pub experiment: &'a Experiment,
    pub estimator: &'a mut Estimator,
    pub checkpoint: Option<&'a Checkpoint>,
    pub monitor: &'a mut dyn Monitor,
    pub cancel: &'a AtomicBool,
}

/// Samples on the cluster whose scheduler has this address.
pub type Cluster<'a> = &'a dyn Fn(&str, Campaign) -> Result<Report, Error>;

fn cannot_write(path: &Path) -> impl Fn(std::io::Error) -> Error {
    move |error| Error::new(format!("cannot write {}: {error}", path.display()))
}

/// A cell that no spreadsheet takes for a formula.
fn csv_text(text: &str) -> String {
    let guard = if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
    format!("\"{guard}{}\"", text.replace('"', "\"\"").replace('\n', " "))
}

/// The file of samples, with just the rows of the `kept` samples that a checkpoint has counted.
fn open_dump(path: &Path, queries: &[String], kept: u64) -> std::io::Result<BufWriter<File>> {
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

/// With the digits that the interval's width makes worth reading.
fn interval(estimate: &Estimate) -> String {
    let Estimate { mean, low, high, .. } = *estimate;
    if !(high - low).is_finite() {
        return format!("{mean}, with no interval yet");
    }
    let digits = (2.0 - estimate.radius().log10().floor()).clamp(0.0, 17.0) as usize;
    format!("{mean:.digits$} ± {:.digits$}  [{low:.digits$}, {high:.digits$}]", estimate.radius())
}

struct Watch {
    bar: Option<ProgressBar>,
    dump: Option<std::io::Result<BufWriter<File>>>,
}

impl Watch {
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

fn as_text(report: &Report) -> String {
    let confidence = format!("{:.6}", 100.0 * (1.0 - report.settings.alpha));
    let mut text = if report.interrupted {
        "Interrupted: these are the estimates so far.\n".into()
    } else {
        String::new()
    };
    for query in &report.queries {
        let Estimate { samples, discarded, method, converged, .. } = query.estimate;
        let outcome = match (converged, report.settings.precision) {
            (true, Precision::Samples(_)) => "all samples taken",
            (true, _) => "precision reached",
            (false, _) => "precision NOT reached",
        };
        let discarded = if discarded > 0 { format!(" ({discarded} discarded)") } else { String::new() };
        text += &format!(
            "{} = {}\n",
            query.query,
            if samples == 0 { "unknown".into() } else { interval(&query.estimate) }
        );
        text += &format!(
            "  {} % confidence; {samples} samples{discarded}; {method}; {outcome}\n",
            confidence.trim_end_matches('0').trim_end_matches('.')
        );
    }
    text + &format!("seed {}\n", report.settings.seed)
}

fn as_json(report: &Report) -> serde_json::Value {
    let query = |query: &crate::smc::QueryReport| {
        let Estimate { mean, low, high, samples, discarded, method, converged } = query.estimate;
        let (query, method) = (query.query.to_string(), method.to_string());
        serde_json::json!({"query": query, "mean": mean, "low": low, "high": high, "samples": samples, "converged": converged, "discarded": discarded, "method": method})
    };
    serde_json::json!({"seed": report.settings.seed, "queries": report.queries.iter().map(query).collect::<Vec<_>>(), "interrupted": report.interrupted})
}

fn replay(engine: &Engine, experiment: &Experiment, sample: u64, json: bool) -> Result<bool, Error> {
    let values = experiment.queries().into_iter().zip(experiment.replay(sample)?);
    if json {
        let queries: Vec<_> =
            values.map(|(query, value)| serde_json::json!({"query": query, "value": value})).collect();
        engine.emit(Event::Document(
            serde_json::json!({"seed": engine.controls.settings.seed, "sample": sample, "queries": queries})
                .to_string(),
        ));
    } else {
        let line = |(query, value): (String, Option<f64>)| {
            format!(
                "{query} on sample {sample} = {}\n",
                value.map_or("discarded".into(), |value| value.to_string())
            )
        };
        engine.emit(Event::Text { text: values.map(line).collect() });
    }
    Ok(true)
}

/// Returns whether the model loaded. If it did not, the errors have been reported.
pub(super) fn estimate(
    engine: &mut Engine,
    flags: &Smc,
    json: bool,
    folder: &Path,
    cluster: Option<Cluster>,
) -> Result<bool, Error> {
    let find = |path: &Path| Journal::default().find(&path.to_string_lossy(), "", folder);
    if let [model, _] = &flags.files[..] {
        let (source, saved) =
            (find(model)?, (std::mem::replace(&mut engine.skips_commands, true), engine.has_quit));
        let loaded = engine.run(&source.name, &source.text);
        (engine.skips_commands, engine.has_quit) = saved;
        if loaded.is_err() {
            return Ok(false);
        }
    }
    let queries = find(&flags.files[flags.files.len() - 1])?;
    let experiment = engine.experiment(&queries.name, &queries.text, &flags.options())?;
    if let Some(sample) = flags.replay {
        return replay(engine, &experiment, sample, json);
    }
    // A path that cannot be written is better known before a long run than after it.
    for path in flags.report.iter().chain(&flags.plot) {
        File::options().append(true).create(true).open(path).map_err(cannot_write(path))?;
    }
    let checkpoint = flags.checkpoint.as_ref().map(|path| experiment.checkpoint(path));
    let (mut estimator, cancel) = (experiment.estimator(checkpoint.as_ref())?, engine.interrupt_flag());
    let dump = flags
        .dump
        .as_ref()
        .map(|path| open_dump(path, &experiment.queries(), estimator.runs()).map_err(cannot_write(path)))
        .transpose()?;
    let style = ProgressStyle::with_template("{bar:24} {human_pos} samples  {msg}").map_err(Error::new)?;
    let mut watch = Watch {
        bar: std::io::stderr().is_terminal().then(|| ProgressBar::no_length().with_style(style)),
        dump: dump.map(Ok),
    };
    let report = match (&flags.scheduler, cluster) {
        (None, _) => experiment.run_with(&mut estimator, Some(&cancel), checkpoint.as_ref(), &mut watch),
        (Some(address), Some(cluster)) => cluster(
            address,
            Campaign {
                experiment: &experiment,
                estimator: &mut estimator,
                checkpoint: checkpoint.as_ref(),
                monitor: &mut watch,
                cancel: &cancel,
            },
        ),
        (Some(_), None) => {
            Err(Error::new("--scheduler needs the Python package: run `python -m rwl smc ...`"))
        }
    };
    watch.bar.take().inspect(|bar| bar.finish_and_clear());
    watch.write(Write::flush);
    let report = report?;
    engine.emit(if json {
        Event::Document(as_json(&report).to_string())
    } else {
        Event::Text { text: as_text(&report) }
    });
    if let Some((Err(error), path)) = watch.dump.zip(flags.dump.as_ref()) {
        return Err(cannot_write(path)(error));
    }
    let title = flags.files.iter().map(|path| path.display().to_string()).collect::<Vec<_>>().join(" ");
    flags
        .report
        .iter()
        .try_for_each(|path| std::fs::write(path, report.to_html(&title)).map_err(cannot_write(path)))?;
    flags
        .plot
        .iter()
        .try_for_each(|path| std::fs::write(path, report.to_svg()).map_err(cannot_write(path)))?;
    Ok(true)
}

pub(super) fn from_shell(engine: &mut Engine, line: &str, folder: &Path) -> Result<(), Error> {
    let words = shlex::split(line).ok_or_else(|| Error::new("a quotation mark is not closed"))?;
    let (flags, common) =
        match Arguments::try_parse_from(["rwl".into(), "smc".into()].into_iter().chain(words)) {
            Ok(Arguments { task: Some(Task::Smc(flags)), common, .. }) => (flags, common),
            Ok(_) => return Err(Error::new("expected the arguments of `rwl smc`")),
            Err(message) if message.use_stderr() => {
                return Err(Error::new(
                    message
                        .to_string()
                        .trim_start_matches("error: ")
                        .split("\n\n")
                        .next()
                        .unwrap_or_default(),
                ));
            }
            Err(help) => return Ok(engine.emit(Event::Text { text: help.to_string() })),
        };
    let saved = engine.controls.settings.clone();
    engine.controls.settings = common.apply(saved.clone());
    let outcome = estimate(engine, &flags, common.json, folder, None);
    engine.controls.settings = saved;
    outcome?.then_some(()).ok_or_else(|| Error::new("the model has errors, so nothing was estimated"))
}
