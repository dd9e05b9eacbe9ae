//! A thread that serves requests for as long as it is wanted.

use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};

use crate::error::Failure;

/// Dropping it waits for the thread, which must not still be freeing Z3's objects when Python exits.
pub struct Server<Request> {
    running: Option<(Sender<Request>, JoinHandle<()>)>,
    process: u32,
}

impl<Request: Send + 'static> Server<Request> {
    /// `serve` should return when the requests end.
    pub fn start(serve: impl FnOnce(Receiver<Request>) + Send + 'static) -> Result<Self, Failure> {
        let (sender, requests) = mpsc::channel();
        let thread = thread::Builder::new().name("rwl".into()).spawn(|| serve(requests));
        let thread = thread.map_err(|error| Failure::new(format!("cannot start a thread: {error}")))?;
        Ok(Self { running: Some((sender, thread)), process: std::process::id() })
    }

    pub fn send(&self, request: Request) -> Result<(), Failure> {
        if self.process != std::process::id() {
            return Err(Failure::new("an engine does not survive a fork: make a new one in this process"));
        }
        self.running.as_ref().and_then(|(sender, _)| sender.send(request).ok()).ok_or_else(crashed)
    }
}

/// The error for a thread that has panicked, and so has printed why.
pub fn crashed() -> Failure {
    Failure::new("the engine has crashed, which is a bug in rwl")
}

impl<Request> Drop for Server<Request> {
    fn drop(&mut self) {
        if self.process != std::process::id() {
            // The thread was not copied by the fork.
            return std::mem::forget(self.running.take());
        }
        let Some((sender, thread)) = self.running.take() else { return };
        drop(sender);
        if thread.thread().id() != thread::current().id() {
            // A panic has been reported to whoever was waiting for an answer.
            let _ = thread.join();
        }
    }
}
