//! The life of one worker thread: take a range, evaluate it, send the batch back.

use std::ops::Range;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::{Batch, Program, Settings, SimulatorError, SimulatorFactory, evaluate_range};

pub(crate) enum Message {
    /// A batch, and how long it took.
    Finished(Batch, Duration),
    /// The worker is gone. Before the end of the run, that is a failure.
    Left(SimulatorError),
}

/// What all the workers of a run share.
pub(crate) struct Workplace<'a> {
    pub program: &'a Program,
    pub settings: Settings,
    pub factory: &'a dyn SimulatorFactory,
    pub ranges: Mutex<Receiver<Range<u64>>>,
    pub stop: Arc<AtomicBool>,
}

impl Workplace<'_> {
    /// Works until the channel of ranges closes.
    pub fn work(&self, results: Sender<Message>) {
        let mut farewell = Farewell { results: results.clone(), reason: None };
        let outcome = self.factory.with_simulator(&self.stop, &mut |simulator| {
            while let Some(range) = self.take_range() {
                let began = Instant::now();
                let batch = evaluate_range(self.program, &self.settings, simulator, range, &self.stop);
                if results.send(Message::Finished(batch, began.elapsed())).is_err() {
                    break;
                }
            }
        });
        farewell.reason = outcome.err();
    }

    fn take_range(&self) -> Option<Range<u64>> {
        self.ranges.lock().ok()?.recv().ok()
    }
}

/// Reports a worker's end even if it panics, so that nobody waits for its range for ever.
struct Farewell {
    results: Sender<Message>,
    reason: Option<SimulatorError>,
}

impl Drop for Farewell {
    fn drop(&mut self) {
        let unexplained = || SimulatorError::Failed("a worker stopped before its time".into());
        // Nobody listens once the run is over, and then there is nothing to report.
        let _ = self.results.send(Message::Left(self.reason.take().unwrap_or_else(unexplained)));
    }
}
