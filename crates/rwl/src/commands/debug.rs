//! A small debugger: `debug COMMAND`, then `step`, `where`, `resume` and `abort`.
//!
//! Commands are repeatable, so a suspended one is only its text and a count of rewrites. Each step
//! runs it again, one rewrite further.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use rwl_syntax::ast::{Command, Item, ModuleExpression};
use rwl_syntax::{Diagnostic, Reader, Source, Span};

use crate::{Engine, Event};

pub struct Suspended {
    source: Arc<Source>,
    /// Where the command starts, after `debug`.
    start: usize,
    module: Option<ModuleExpression>,
    rewrites: u64,
    steps_shown: usize,
}

impl Engine {
    pub(super) fn debug(
        &mut self,
        source: &Arc<Source>,
        command: &Command,
        span: Span,
    ) -> Result<(), Diagnostic> {
        let verb = command.body.first().filter(|verb| {
            ["red", "rew", "frew", "erew", "search"].iter().any(|start| verb.text.starts_with(start))
        });
        let start = verb
            .ok_or_else(|| Diagnostic::error(span, "`debug` goes before `reduce`, `rewrite` or `search`"))?
            .start;
        self.session.debugged.push(Suspended {
            source: source.clone(),
            start,
            module: self.current.clone(),
            rewrites: 0,
            steps_shown: 0,
        });
        Ok(())
    }

    fn run_suspended(&mut self, suspended: &Suspended) -> Result<(), Diagnostic> {
        let Some(Some((Item::Command(command), span))) =
            Reader::new(&suspended.source.text, suspended.start).next()
        else {
            return Err(Diagnostic::plain("the command being debugged cannot be read"));
        };
        self.current = suspended.module.clone();
        self.command(&suspended.source, &command, span).map_err(|error| {
            Diagnostic { span: error.span.or(Some(span)), ..error }.within(&suspended.source)
        })
    }

    fn step(&mut self, mut suspended: Suspended) -> Result<(), Diagnostic> {
        let events = Rc::new(RefCell::new(Vec::new()));
        let (recorded, saved) = (
            events.clone(),
            (self.listener.clone(), self.session.switches.clone(), self.controls.settings.limits),
        );
        self.listen(move |event| recorded.borrow_mut().push(event));
        suspended.rewrites += 1;
        (self.session.switches.traces, self.controls.settings.limits.rewrites) =
            (true, Some(suspended.rewrites));
        let outcome = self.run_suspended(&suspended);
        (self.listener, self.session.switches, self.controls.settings.limits) = saved;
        let (steps, others): (Vec<Event>, Vec<Event>) =
            events.take().into_iter().partition(|event| matches!(event, Event::Step { .. }));
        if let Some(step) = steps.into_iter().nth(suspended.steps_shown) {
            suspended.steps_shown += 1;
            self.emit(step);
        }
        match outcome {
            Ok(()) => others.into_iter().for_each(|event| self.emit(event)),
            Err(error) if error.message.contains("--max-rewrites") => self.session.debugged.push(suspended),
            Err(error) => return Err(error),
        }
        Ok(())
    }

    pub(super) fn debugger_command(&mut self, command: &Command) -> Result<(), Diagnostic> {
        let suspended =
            self.session.debugged.pop().ok_or_else(|| Diagnostic::plain("no command is being debugged"))?;
        match command.verb.text {
            "step" => return self.step(suspended),
            "resume" => return self.run_suspended(&suspended),
            "where" => {
                let (line, _) = suspended.source.position(suspended.start);
                self.emit(Event::Text {
                    text: format!(
                        "after {} rewrites of the command on line {line} of {}\n",
                        suspended.rewrites, suspended.source.name
                    ),
                });
                self.session.debugged.push(suspended);
            }
            _ => self.session.debugged.clear(),
        }
        Ok(())
    }
}
