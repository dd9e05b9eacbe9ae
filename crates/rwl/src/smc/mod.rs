//! Statistical model checking: estimating QuaTEx queries on a module by simulation.

mod model;
mod observation;

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rwl_smc::{Batch, Checkpoint, Estimator, Location, Monitor, Program, RunError, RunOptions, SampleError};
pub use rwl_smc::{Estimate, Precision, QueryReport, Report};
use rwl_syntax::{Diagnostic, Goal, Source, Span};
use serde::{Deserialize, Serialize};

use crate::files::{self, Journal};
use crate::{Engine, Error, Settings};
use model::{Model, Run};
use observation::Probe;

/// With no limit given, one tick may take this many rule steps.
const RULES_PER_TICK: u64 = 100_000_000;

/// What `#` means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
pub enum Stepping {
    /// Rewrite `tick(state)` to the end, as in PMaude
    #[value(alias = "pmaude")]
    Tick,
    /// Take one rule step, uniform among the successors
    #[value(alias = "uniform")]
    Rule,
}

/// What to simulate and how well. Each field is the flag of `rwl smc` with its name.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Options {
    pub module: Option<String>,
    pub init: Option<String>,
    pub step: Option<Stepping>,
    /// The values of `$name`s.
    pub constants: Vec<(String, f64)>,
    pub alpha: Option<f64>,
    pub radius: Option<f64>,
    pub relative: Option<f64>,
    pub delta: Option<f64>,
    pub samples: Option<u64>,
    pub max_samples: Option<u64>,
    pub max_steps: Option<u64>,
    /// The engine's, if `None`.
    pub seed: Option<u64>,
}

impl Options {
    fn settings(&self, seed: u64) -> Result<rwl_smc::Settings, Error> {
        let defaults = rwl_smc::Settings::default();
        let goals = [
            self.radius.map(Precision::Radius),
            self.relative.map(Precision::Relative),
            self.delta.map(Precision::Delta),
            self.samples.map(Precision::Samples),
        ];
        let mut goals = goals.into_iter().flatten();
        let precision = goals.next().unwrap_or(defaults.precision);
        if goals.next().is_some() {
            return Err(Error::new("give only one of radius, relative, delta and samples"));
        }
        let (alpha, max_steps) =
            (self.alpha.unwrap_or(defaults.alpha), self.max_steps.unwrap_or(defaults.max_steps));
        Ok(rwl_smc::Settings {
            seed: self.seed.unwrap_or(seed),
            alpha,
            precision,
            max_samples: self.max_samples,
            max_steps,
        })
    }
}

/// All that an experiment is made from.
#[derive(Serialize, Deserialize)]
struct Plan {
    version: String,
    journal: Journal,
    /// Names and texts: the query file, then those that it imports.
    queries: Vec<(String, String)>,
    options: Options,
    settings: Settings,
}

/// A model and its queries, ready to be sampled on any thread.
pub struct Experiment {
    model: Model,
    program: Program,
    settings: rwl_smc::Settings,
    plan: Plan,
}

/// How one estimate is carried out. None of it changes the result.
#[derive(Default)]
#[non_exhaustive]
pub struct Execution<'a> {
    /// Progress is saved here, and taken up from here if the file exists.
    pub checkpoint: Option<&'a Path>,
    /// When this is set, the estimate so far is returned, marked as interrupted.
    pub cancel: Option<&'a AtomicBool>,
    /// Told of each sample's values, in order. A discarded one is `None`.
    pub on_sample: Option<&'a mut dyn FnMut(u64, &[Option<f64>])>,
}

impl Monitor for Execution<'_> {
    fn sample(&mut self, index: u64, values: &[Option<f64>]) {
        self.on_sample.iter_mut().for_each(|listener| listener(index, values));
    }
}

fn located(queries: &[(String, String)], location: Option<&Location>, error: Diagnostic) -> Diagnostic {
    let text =
        location.and_then(|place| Some((place, queries.iter().find(|(name, _)| *name == place.file)?)));
    let Some((place, (name, text))) = text else { return error };
    Diagnostic {
        span: Some(Span { start: place.span.start, end: place.span.end }),
        source: Some(Source::new(name, text)),
        ..error
    }
}

/// Compiles the first of `queries`, and adds the files that it imports unless they are there.
fn compile_queries(
    queries: &mut Vec<(String, String)>,
    constants: &[(String, f64)],
) -> Result<Program, Diagnostic> {
    let first = rwl_smc::Source::new(&queries[0].0, &queries[0].1);
    let mut import = |path: &str, importer: &str| {
        let beside = Path::new(importer).parent().unwrap_or("".as_ref()).join(path);
        let name = std::path::absolute(&beside)
            .unwrap_or(beside)
            .components()
            .collect::<std::path::PathBuf>()
            .display()
            .to_string();
        let known = queries.iter().position(|(own, _)| {
            *own == name
                || std::fs::canonicalize(own)
                    .is_ok_and(|own| std::fs::canonicalize(&name).is_ok_and(|name| name == own))
        });
        if known.is_none() {
            queries.push((
                name.clone(),
                files::read(name.as_ref()).map_err(|error| error.message)?.text.to_string(),
            ));
        }
        let (name, text) = &queries[known.unwrap_or(queries.len() - 1)];
        Ok(rwl_smc::Source::new(name, text))
    };
    let compiled = Program::compile(first, constants, &mut import);
    compiled.map_err(|error| {
        located(queries, Some(&error.location), Diagnostic::plain(error.message).hint(error.hint))
    })
}

impl Engine {
    /// Prepares to estimate the queries of a QuaTEx text on what has been loaded. `name` stands
    /// for the text in messages, and its imports are looked for beside it.
    pub fn experiment(&mut self, name: &str, queries: &str, options: &Options) -> Result<Experiment, Error> {
        self.prepare(vec![(name.into(), Source::new(name, queries).text.to_string())], options)
    }

    fn prepare(
        &mut self,
        mut queries: Vec<(String, String)>,
        options: &Options,
    ) -> Result<Experiment, Error> {
        let (settings, program) = (
            options.settings(self.controls.settings.seed)?,
            compile_queries(&mut queries, &options.constants)?,
        );
        let handle = self.module(options.module.as_deref())?;
        let (module, name) = (handle.loaded().module.clone(), handle.name());
        if options.init.is_none() && module.language.named("initState").is_empty() {
            return Err(Diagnostic::plain(format!("module {name} has no `initState`"))
                .hint("give the initial term with --init, or another module with --module".to_string())
                .into());
        }
        let initial =
            handle.parse_as(Goal::Term, options.init.as_deref().unwrap_or("initState"))?.terms().remove(0);
        let has =
            |name, arity| Model::operators(&module, initial.kind(module.signature()), name, arity).next();
        let tick = has("tick", 1)
            .filter(|&tick| module.signature().symbol(tick).kind() == initial.kind(module.signature()));
        let tick =
            match options.step {
                Some(Stepping::Tick) => Some(tick.ok_or_else(|| {
                    Error::new(format!("module {name} has no `tick` from a state to a state"))
                })?),
                Some(Stepping::Rule) => None,
                None => tick.filter(|_| has("val", 2).or(has("sat", 2)).is_some()),
            };
        let code = handle.loaded().machine(false, [&initial]).borrow().program().clone();
        let (most_rules, limits) =
            (options.max_steps.unwrap_or(RULES_PER_TICK), self.controls.settings.limits);
        let mut model = Model {
            module: module.clone(),
            program: code,
            initial,
            tick,
            probes: Vec::new(),
            most_rules,
            limits,
        };
        for (observation, location) in program.observations() {
            model.probes.push(
                Probe::new(&model, observation).map_err(|error| located(&queries, Some(location), error))?,
            );
        }
        let options = Options { module: Some(name.into()), seed: Some(settings.seed), ..options.clone() };
        let plan = Plan {
            version: env!("CARGO_PKG_VERSION").into(),
            journal: self.journal.clone(),
            queries,
            options,
            settings: self.controls.settings.clone(),
        };
        Ok(Experiment { model, program, settings, plan })
    }
}

impl Experiment {
    /// Samples on this machine's cores until the stopping rule is met.
    pub fn run(&self, mut execution: Execution) -> Result<Report, Error> {
        let checkpoint = execution.checkpoint.map(|path| self.checkpoint(path));
        let (mut estimator, cancel) = (self.estimator(checkpoint.as_ref())?, execution.cancel);
        self.run_with(&mut estimator, cancel, checkpoint.as_ref(), &mut execution)
    }

    /// The value of each query on one sample; `None` where it is discarded.
    pub fn replay(&self, sample: u64) -> Result<Vec<Option<f64>>, Error> {
        let values = rwl_rewrite::stack::deep(|| {
            rwl_smc::replay(
                &self.program,
                &self.settings,
                &mut Run::new(&self.model, &Arc::default()),
                sample,
            )
        });
        values.map_err(|failure| self.explain(&failure))
    }

    /// The queries as text, one for each point of a parametric one.
    pub fn queries(&self) -> Vec<String> {
        self.program.queries().iter().map(ToString::to_string).collect()
    }

    pub(crate) fn run_with(
        &self,
        estimator: &mut Estimator,
        cancel: Option<&AtomicBool>,
        checkpoint: Option<&Checkpoint>,
        monitor: &mut dyn Monitor,
    ) -> Result<Report, Error> {
        let options = RunOptions { jobs: self.plan.settings.jobs, cancel, checkpoint };
        rwl_smc::run(&self.program, estimator, &self.model, options, monitor).map_err(|error| match error {
            RunError::Sample(failure) => self.explain(&failure),
            other => Error::new(other),
        })
    }
}

/// For drivers that have samples computed elsewhere, as the Python package has with Dask.
#[doc(hidden)]
impl Experiment {
    pub fn explain(&self, failure: &SampleError) -> Error {
        let error = failure.state.iter().fold(Diagnostic::plain(failure.to_string()), |error, state| {
            error.note(format!("the state is {state}"))
        });
        let error =
            failure.fault.hint().into_iter().fold(error, Diagnostic::note).hint(failure.replay_hint());
        located(&self.plan.queries, failure.location.as_ref(), error).into()
    }

    pub fn checkpoint(&self, path: &Path) -> Checkpoint {
        let Options { module, init, .. } = &self.plan.options;
        let identity =
            serde_json::json!([self.plan.journal.contents(), module, init, self.model.tick.is_some()]);
        Checkpoint::new(path, identity.to_string().as_bytes())
    }

    pub fn estimator(&self, checkpoint: Option<&Checkpoint>) -> Result<Estimator, Error> {
        let fresh = Estimator::new(&self.program, &self.settings).map_err(Error::new)?;
        checkpoint
            .into_iter()
            .try_fold(fresh, |fresh, checkpoint| checkpoint.resume(fresh))
            .map_err(Error::new)
    }

    pub fn evaluate(&self, samples: std::ops::Range<u64>, stop: &Arc<AtomicBool>) -> Batch {
        rwl_rewrite::stack::deep(|| {
            rwl_smc::evaluate_range(
                &self.program,
                &self.settings,
                &mut Run::new(&self.model, stop),
                samples,
                stop,
            )
        })
    }

    /// A text from which [`from_plan`](Self::from_plan) makes the same experiment, with no files.
    pub fn to_plan(&self) -> String {
        serde_json::json!(self.plan).to_string()
    }

    pub fn from_plan(text: &str) -> Result<Self, Error> {
        let Plan { version, journal, queries, options, settings } =
            serde_json::from_str(text).map_err(Error::new)?;
        if version != env!("CARGO_PKG_VERSION") {
            return Err(Error::new(format!(
                "this experiment is from rwl {version}, and this worker has {}",
                env!("CARGO_PKG_VERSION")
            )));
        }
        let (mut engine, inputs) = (Engine::new(settings), journal.inputs.clone());
        (engine.skips_commands, engine.journal) = (true, journal);
        engine.journal.is_replaying = true;
        // Whatever was wrong in these texts was reported where they were first read.
        inputs.iter().for_each(|(name, text)| drop(engine.run(name, text)));
        engine.prepare(queries, &options)
    }
}
