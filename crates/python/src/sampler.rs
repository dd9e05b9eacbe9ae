//! A worker's side of a cluster: it turns ranges of samples into batches.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Instant;

use pyo3::prelude::*;
use rwl::smc::Experiment;
use rwl_smc::Batch;

use crate::error::Failure;
use crate::thread::{Server, crashed};

/// A thread that keeps its machine from one task to the next.
struct Simulation {
    ranges: Server<Range<u64>>,
    batches: Receiver<Batch>,
}

/// One experiment on one worker, shared by the worker's threads.
#[pyclass(frozen, module = "rwl._native")]
pub struct Sampler {
    plan: String,
    /// Compiled by the first task, so that the worker's event loop never waits for it.
    experiment: OnceLock<Result<Arc<Experiment>, rwl::Error>>,
    idle: Mutex<Vec<Simulation>>,
    stop: Arc<AtomicBool>,
}

impl Sampler {
    fn start(&self) -> Result<Simulation, Failure> {
        let compile = || rwl_rewrite::stack::deep(|| Experiment::from_plan(&self.plan)).map(Arc::new);
        let (experiment, stop) = (self.experiment.get_or_init(compile).clone()?, self.stop.clone());
        let (sender, batches) = mpsc::channel();
        let ranges = Server::start(move |ranges| {
            experiment.evaluate(ranges, &stop, |batch| drop(sender.send(batch)))
        })?;
        Ok(Simulation { ranges, batches })
    }

    fn timed_batch(&self, range: Range<u64>) -> Result<(Batch, f64), Failure> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let reused = idle().pop();
        let simulation = reused.map_or_else(|| self.start(), Ok)?;
        let began = Instant::now();
        simulation.ranges.send(range)?;
        let batch = simulation.batches.recv().map_err(|_| crashed())?;
        idle().push(simulation);
        Ok((batch, began.elapsed().as_secs_f64()))
    }
}

#[pymethods]
impl Sampler {
    #[new]
    fn new(plan: String) -> Self {
        Self { plan, experiment: OnceLock::new(), idle: Mutex::default(), stop: Arc::default() }
    }

    /// The batch of these samples and the seconds that it took, or `None` if it was stopped.
    fn evaluate(&self, py: Python, start: u64, end: u64) -> PyResult<Option<(Vec<u8>, f64)>> {
        let (batch, seconds) = py.detach(|| self.timed_batch(start..end))?;
        Ok((!self.stop.load(Ordering::SeqCst)).then(|| (batch.to_bytes(), seconds)))
    }

    /// Ends the tasks under way, which Dask cannot do.
    fn stop(&self) {
        self.stop.store(true, Ordering::SeqCst);
    }
}
