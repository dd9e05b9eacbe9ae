//! The commands on one term: `reduce`, the `rewrite` family, `parse` and `check`.

use rwl_builtins::oracle::{self, Refusal};
use rwl_rewrite::Term;
use rwl_syntax::ast::Command;
use rwl_syntax::{Diagnostic, Goal};

use super::{Job, number};
use crate::{Engine, Event};

pub struct Paused {
    job: Job,
    term: Term,
    /// For fair rewriting, the steps that each position gets in a round.
    gas: Option<u64>,
}

impl Paused {
    pub(super) fn restarted(self, engine: &Engine) -> Self {
        Self { job: engine.restart(self.job), ..self }
    }
}

impl Engine {
    pub(super) fn rewrite(&mut self, command: &Command) -> Result<(), Diagnostic> {
        let verbs = ["reduce", "sreduce", "rewrite", "frewrite", "erewrite"];
        let verb = verbs.into_iter().find(|verb| verb.starts_with(command.verb.text)).unwrap_or("reduce");
        let (most, gas, is_fair) =
            (number(command.bounds[0])?, number(command.bounds[1])?, verb.starts_with(['f', 'e']));
        if let Some(second) = command.bounds[1].filter(|_| !is_fair || gas == Some(0)) {
            return Err(Diagnostic::error(
                second.span(),
                "only `frewrite` and `erewrite` take a second bound, which is at least 1",
            ));
        }
        let (loaded, parse) = self.parse_body(command, Goal::Term)?;
        let expr = parse.terms().remove(0);
        let (job, term) = (self.begin(&loaded, [&expr]), loaded.theory.term(&expr));
        drop((expr, parse));
        self.echo(verb, command, &loaded, |printer| printer.term(&term));
        let term = self.work(&job, |machine| machine.normalize(term))?;
        if verb.ends_with("reduce") {
            return self.give_result(&job, &term);
        }
        self.resume_rewrite(
            Paused { job, term, gas: is_fair.then(|| gas.unwrap_or(1)) },
            most.unwrap_or(u64::MAX),
        )
    }

    pub(super) fn resume_rewrite(&mut self, mut paused: Paused, most: u64) -> Result<(), Diagnostic> {
        self.work(&paused.job, |machine| match paused.gas {
            Some(gas) => machine.rewrite_fairly(&mut paused.term, most, gas),
            None => machine.rewrite(&mut paused.term, most),
        })?;
        self.give_result(&paused.job, &paused.term)?;
        self.session.paused = Some(super::Paused::Rewrite(paused));
        Ok(())
    }

    pub(super) fn give_result(&mut self, job: &Job, term: &Term) -> Result<(), Diagnostic> {
        let (statistics, sort) =
            (self.statistics(job), job.loaded.printer(&self.session.print).sort(term).into());
        self.emit(Event::Result { sort, term: self.printed(&job.loaded, term)?, statistics });
        self.finish(job)
    }

    pub(super) fn parse_command(&mut self, command: &Command) -> Result<(), Diagnostic> {
        let (loaded, parse) = self.parse_body(command, Goal::Term)?;
        let expr = parse.terms().remove(0);
        let job = self.begin(&loaded, [&expr]);
        let term = self.work(&job, |machine| machine.sorted(loaded.theory.term(&expr)))?;
        self.emit(Event::Parsed {
            sort: loaded.printer(&self.session.print).sort(&term).into(),
            term: self.printed(&loaded, &term)?,
        });
        Ok(())
    }

    pub(super) fn check(&mut self, command: &Command) -> Result<(), Diagnostic> {
        let (loaded, parse) = self.parse_body(command, Goal::Term)?;
        let formula = parse.terms().remove(0);
        let job = self.begin(&loaded, [&formula]);
        self.echo("check", command, &loaded, |printer| printer.expr(&formula));
        let verdict = self.work(&job, |machine| {
            oracle::is_satisfiable(&self.environment, machine, &loaded.module, &formula, None).map_or_else(
                |refusal| {
                    machine.fail(
                        refusal.message(),
                        if let Refusal::NotAFormula(part) = refusal { Some(part) } else { None },
                    )
                },
                Some,
            )
        })?;
        verdict.into_iter().for_each(|satisfiable| self.emit(Event::Verdict { satisfiable }));
        Ok(())
    }
}
