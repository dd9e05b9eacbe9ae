//! Drives an [`Estimator`] with threads. The calling thread hands out ranges and folds the answers.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::{fmt, io, thread};

use crate::worker::{Message, Workplace};
use crate::{
    BatchError, Checkpoint, CheckpointError, Estimator, Program, Report, SampleError, SimulatorError,
    SimulatorFactory,
};

/// Long enough to hide the cost of passing a batch, short enough to keep the workers level.
const BATCH_TIME: Duration = Duration::from_millis(5);
/// Ranges out at once for each worker, so that none waits for the calling thread to be scheduled.
const RANGES_PER_JOB: usize = 3;
const PROGRESS_INTERVAL: Duration = Duration::from_millis(50);
const MAX_JOBS: usize = 1024;

/// Watches a [`run`]. Every method is called on the thread that called `run`. `()` watches nothing.
pub trait Monitor {
    /// A sample, in index order, with a value for each query (`None` if discarded).
    fn sample(&mut self, _index: u64, _values: &[Option<f64>]) {}

    /// Called about twenty times a second, even while no sample ends.
    fn progress(&mut self, _estimator: &Estimator) {}

    /// A checkpoint is about to be saved. A resumed run will not repeat the samples seen so far, so
    /// this is the time to flush them.
    fn before_checkpoint(&mut self) {}
}

impl Monitor for () {}

/// How to [`run`]. None of this changes a finished result.
#[derive(Clone, Copy, Debug, Default)]
pub struct RunOptions<'a> {
    /// The number of worker threads, up to 1,024. By default, one for each core.
    pub jobs: Option<NonZeroUsize>,
    /// Raise it to get the estimate so far, marked as interrupted.
    pub cancel: Option<&'a AtomicBool>,
    /// Where to save progress: at the start, at intervals and at the end.
    pub checkpoint: Option<&'a Checkpoint>,
}

/// Why a [`run`] has no result.
#[derive(Debug)]
pub enum RunError {
    /// The failing sample of lowest index.
    Sample(Box<SampleError>),
    /// The factory could not make a simulator.
    Simulator(SimulatorError),
    /// Progress could not be saved.
    Checkpoint(CheckpointError),
    /// The estimator was made for another program.
    Batch(BatchError),
    /// A thread could not be started.
    Thread(io::Error),
}

impl fmt::Display for RunError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sample(error) => error.fmt(f),
            Self::Simulator(error) => error.fmt(f),
            Self::Checkpoint(error) => error.fmt(f),
            Self::Batch(error) => error.fmt(f),
            Self::Thread(error) => write!(f, "cannot start a worker thread: {error}"),
        }
    }
}

impl std::error::Error for RunError {}

/// Samples until `estimator`, which may be new or resumed, is done or the run is cancelled.
pub fn run(
    program: &Program,
    estimator: &mut Estimator,
    factory: &dyn SimulatorFactory,
    options: RunOptions<'_>,
    monitor: &mut dyn Monitor,
) -> Result<Report, RunError> {
    let jobs = options.jobs.or_else(|| thread::available_parallelism().ok());
    let jobs = jobs.map_or(1, NonZeroUsize::get).min(MAX_JOBS);
    let (ranges, ranges_out) = mpsc::channel();
    let (results_in, results) = mpsc::channel();
    let stop = Arc::new(AtomicBool::new(false));
    let workplace = Workplace {
        program,
        settings: estimator.settings.clone(),
        factory,
        ranges: Mutex::new(ranges_out),
        stop: Arc::clone(&stop),
    };
    estimator.reissue();
    thread::scope(|scope| {
        let mut coordinator = Coordinator { estimator, options, monitor, ranges, results, stop };
        coordinator.save()?;
        for _ in 0..jobs {
            let (workplace, results) = (&workplace, results_in.clone());
            let worker = thread::Builder::new().spawn_scoped(scope, || workplace.work(results));
            worker.map_err(RunError::Thread)?;
        }
        coordinator.collect(jobs * RANGES_PER_JOB)?;
        coordinator.save()
    })?;
    match estimator.failure() {
        Some(failure) => Err(RunError::Sample(Box::new(failure.clone()))),
        None => Ok(estimator.report()),
    }
}

/// The calling thread's side of a run. Dropping it, even in a panic, sends the workers home.
struct Coordinator<'a> {
    estimator: &'a mut Estimator,
    options: RunOptions<'a>,
    monitor: &'a mut dyn Monitor,
    ranges: Sender<Range<u64>>,
    results: Receiver<Message>,
    stop: Arc<AtomicBool>,
}

impl Coordinator<'_> {
    fn collect(&mut self, most_ranges: usize) -> Result<(), RunError> {
        let (mut ranges_out, mut range_len) = (0, 1);
        let (mut reported, mut saved) = (Instant::now(), Instant::now());
        while !self.estimator.is_done() {
            while ranges_out < most_ranges
                && let Some(range) = self.estimator.next_range(range_len)
            {
                self.ranges.send(range).expect("the receiver outlives the run");
                ranges_out += 1;
            }
            let message = self.results.recv_timeout(PROGRESS_INTERVAL);
            // Tested first, since a simulator that saw the same flag reports it as an error.
            if self.options.cancel.is_some_and(|cancel| cancel.load(Ordering::SeqCst)) {
                break;
            }
            match message {
                Ok(Message::Finished(batch, took)) => {
                    ranges_out -= 1;
                    range_len = next_range_len(batch.range(), took);
                    let mut on_sample = |index, values: &[_]| self.monitor.sample(index, values);
                    self.estimator.accept(batch, &mut on_sample).map_err(RunError::Batch)?;
                }
                Ok(Message::Left(error)) => return Err(RunError::Simulator(error)),
                Err(_) => {}
            }
            if reported.elapsed() >= PROGRESS_INTERVAL {
                self.monitor.progress(self.estimator);
                reported = Instant::now();
            }
            if self.options.checkpoint.is_some_and(|checkpoint| saved.elapsed() >= checkpoint.interval) {
                self.save()?;
                saved = Instant::now();
            }
        }
        Ok(())
    }

    fn save(&mut self) -> Result<(), RunError> {
        let Some(checkpoint) = self.options.checkpoint else {
            return Ok(());
        };
        self.monitor.before_checkpoint();
        checkpoint.save(self.estimator).map_err(RunError::Checkpoint)
    }
}

impl Drop for Coordinator<'_> {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::SeqCst);
    }
}

/// Aims at [`BATCH_TIME`], but grows slowly, since a few quick samples say little of the rest.
fn next_range_len(last: Range<u64>, took: Duration) -> u64 {
    let growth = BATCH_TIME.div_duration_f64(took).min(4.0);
    (((last.end - last.start) as f64 * growth) as u64).max(1)
}
