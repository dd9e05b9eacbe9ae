//! A term as a list of its distinct subterms, which stays short however often they are shared.

use indexmap::IndexSet;
use rwl_rewrite::{Term, UBig, stack};

use super::Printer;

impl Printer<'_> {
    /// The top of a term, and its arguments.
    fn node(&self, term: &Term) -> (String, Vec<Term>) {
        let symbol = self.theory.signature().symbol(self.theory.symbol_of(term));
        match self.theory.unary_parts(term) {
            Some((base, height)) if height > UBig::ONE => (format!("{}^{height}", symbol.name), vec![base]),
            Some((base, _)) => (symbol.name.to_string(), vec![base]),
            None if symbol.arity() == 0 => (self.tree(term, true), Vec::new()),
            None => (symbol.name.to_string(), term.arguments().cloned().collect()),
        }
    }

    /// Numbers the subterms of `term`, and gives its own number. Each gets a line and a size.
    fn number(&self, term: &Term, seen: &mut IndexSet<Term>, lines: &mut Vec<(String, UBig)>) -> usize {
        let (index, is_new) = seen.insert_full(term.clone());
        if is_new {
            let (top, arguments) = self.node(term);
            lines.push(Default::default());
            let numbers: Vec<usize> = stack::guard(|| {
                arguments.iter().map(|argument| self.number(argument, seen, lines)).collect()
            });
            let listed: Vec<String> = numbers.iter().map(|number| format!("#{number}")).collect();
            let listed = if listed.is_empty() { String::new() } else { format!("({})", listed.join(", ")) };
            let size = numbers.iter().fold(UBig::ONE, |size, &number| size + &lines[number].1);
            lines[index] = (format!("#{index} = {top}{listed}\n"), size);
        }
        index
    }

    pub(super) fn graph(&self, term: &Term) -> String {
        let mut lines = Vec::new();
        self.number(term, &mut IndexSet::new(), &mut lines);
        let sizes = format!("[Operators in the term: {}. Nodes in the graph: {}.]", lines[0].1, lines.len());
        let body: String = lines.into_iter().map(|(line, _)| line).collect();
        format!("Begin{{Graph Representation}}\n{sizes}\n{body}End{{Graph Representation}}")
    }
}
