//! Watching statements fire: traces and `print` attributes.

use std::rc::Rc;

use rwl_rewrite::{Conclusion, Observer, PrintItem, Statement, Term, Theory, Variable};
use rwl_syntax::{Printer, literal};

use crate::loaded::Loaded;
use crate::{Binding, Engine, Event};

pub fn bindings(printer: &Printer, variables: &[Variable], values: &[Term]) -> Vec<Binding> {
    let binding =
        |(variable, value)| Binding { variable: printer.variable(variable), value: printer.term(value) };
    variables.iter().zip(values).map(binding).collect()
}

/// Which of membership, equation and rule a statement is, from 0.
pub fn kind_of(statement: &Statement) -> usize {
    match statement.conclusion {
        Conclusion::HasSort(_) => 0,
        Conclusion::Equals(_) => 1,
        Conclusion::Becomes(_) => 2,
    }
}

pub fn step(
    printer: &Printer,
    theory: &Theory,
    statement: &Statement,
    variables: &[Variable],
    values: &[Term],
) -> Event {
    let value = |variable: &Variable| {
        variables.iter().position(|own| own == variable).map(|index| values[index].clone())
    };
    let instance = |side| printer.term(&theory.instantiate(side, &value));
    let after = match &statement.conclusion {
        Conclusion::HasSort(sort) => theory.sorts().name(*sort).to_string(),
        Conclusion::Equals(rhs) | Conclusion::Becomes(rhs) => instance(rhs),
    };
    let kind = ["membership axiom", "equation", "rule"][kind_of(statement)];
    Event::Step {
        kind,
        statement: printer.statement(statement),
        bindings: bindings(printer, variables, values),
        before: instance(&statement.lhs),
        after,
    }
}

impl Engine {
    pub(super) fn is_observing(&self) -> bool {
        self.session.switches.traces || self.session.switches.prints_attributes || self.session.is_debugging
    }

    pub(super) fn observer(&self, loaded: &Rc<Loaded>) -> Option<Observer> {
        self.is_observing().then_some(())?;
        // The machine belongs to `loaded`, so holding that here would keep both for ever.
        let (module, listener) = (loaded.module.clone(), self.listener.clone());
        let (switches, options) = (self.session.switches.clone(), self.session.print.clone());
        Some(Box::new(move |theory, id, variables, values| {
            let (statement, printer) = (
                theory.statement(id),
                Printer::new(&module.language, theory, &module.aliases).with(options.clone()),
            );
            let top = statement.lhs.symbol().map(|symbol| &theory.signature().symbol(symbol).name);
            let is_selected = !switches.traces_selected
                || top
                    .into_iter()
                    .chain(&statement.attributes.label)
                    .any(|name| switches.selected.contains(name));
            if switches.traces && switches.traced_kinds[kind_of(statement)] && is_selected {
                (listener.borrow_mut())(step(&printer, theory, statement, variables, values));
            }
            let item = |item: &PrintItem| match item {
                PrintItem::Text(token) => {
                    String::from_utf8_lossy(&literal::string(token).unwrap_or_default()).into()
                }
                PrintItem::Variable(variable) => variables
                    .iter()
                    .position(|own| own == variable)
                    .map_or_else(|| printer.variable(variable), |index| printer.term(&values[index])),
            };
            if let Some(items) = statement.attributes.print.as_ref().filter(|_| switches.prints_attributes) {
                let text =
                    items.iter().map(item).chain(switches.prints_newlines.then(|| "\n".into())).collect();
                (listener.borrow_mut())(Event::Text { text });
            }
        }))
    }
}
