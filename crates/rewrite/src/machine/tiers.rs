//! Moving hot functions from the interpreter to native code, on a spare core if there is one.
//!
//! Invariant: a queued function is owned by the program whose queue it is in, and the compiling
//! thread holds that program.
#![allow(unsafe_code)]

use std::ptr::NonNull;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};

use super::Machine;
use crate::Program;
use crate::ir::Function;
use crate::native::Entry;

struct Queued {
    function: NonNull<Function>,
    length: usize,
}

// SAFETY: a function is shared between threads, and outlives the queue.
unsafe impl Send for Queued {}

/// The functions that wait to be compiled. It is `None` while no thread is compiling.
#[derive(Default)]
pub struct Backlog(Mutex<Option<Vec<Queued>>>);

impl Backlog {
    fn next(&self) -> Option<Queued> {
        let mut queue = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let waiting = queue.as_mut()?;
        // Short functions pay for their compiling soonest.
        let shortest = (0..waiting.len()).min_by_key(|&index| waiting[index].length);
        let next = shortest.map(|index| waiting.swap_remove(index));
        if next.is_none() {
            *queue = None;
        }
        next
    }
}

fn compile(program: &Program, function: &Function) -> Option<Entry> {
    *function.native.get_or_init(|| program.backend()?.compile(program, function))
}

fn work_through(program: &Program) {
    while let Some(Queued { function, .. }) = program.backlog.next() {
        // SAFETY: by the invariant of this module.
        compile(program, unsafe { function.as_ref() });
    }
}

impl Machine {
    /// The function's native code, if it has any yet.
    #[inline(always)]
    pub(super) fn native_code(&self, function: &Function) -> Option<Entry> {
        if let Some(native) = function.native.get() {
            return *native;
        }
        // Threads may lose each other's updates, which only delays compiling or asks for it twice.
        match function.patience.load(Relaxed) {
            0 => self.promote(function),
            u32::MAX => None,
            left => {
                function.patience.store(left - 1, Relaxed);
                None
            }
        }
    }

    #[cold]
    fn promote(&self, function: &Function) -> Option<Entry> {
        if !function.is_resident || !self.program.backend()?.works_aside() {
            return compile(&self.program, function);
        }
        function.patience.store(u32::MAX, Relaxed);
        let mut queue = self.program.backlog.0.lock().unwrap_or_else(PoisonError::into_inner);
        let is_idle = queue.is_none();
        queue.get_or_insert_default().push(Queued { function: function.into(), length: function.code.len() });
        drop(queue);
        let program = Arc::clone(&self.program);
        if is_idle && std::thread::Builder::new().spawn(move || work_through(&program)).is_err() {
            work_through(&self.program);
        }
        None
    }
}
