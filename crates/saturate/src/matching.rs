//! Finding the instances of a law that would tell the e-graph something new.
//!
//! egg's own matcher knows nothing of sorts or numbers, and cannot be stopped midway.

use egg::Id;
use rwl_rewrite::{Machine, SortId, stack};

use crate::computed::hidden_top;
use crate::graph::{Graph, Head, Node, Pattern};

/// What holds of each instance of a pattern.
pub enum Target {
    Equals(Pattern),
    HasSort(SortId),
}

/// A law, read one way.
pub struct Direction {
    pub from: Pattern,
    pub to: Target,
    /// The sort of each hole.
    pub sorts: Vec<SortId>,
}

/// What a search has found.
#[derive(Default)]
pub struct Found {
    /// The holes of each new instance.
    pub instances: Vec<Vec<Id>>,
    /// Numbers and towers that might match if their top operator showed.
    pub hidden: Vec<Node>,
}

pub struct Matcher<'a> {
    pub machine: &'a mut Machine,
    pub graph: &'a Graph,
    /// Every class, oldest first.
    pub classes: &'a [Id],
    pub direction: &'a Direction,
    pub most_instances: usize,
    pub comparisons_left: &'a mut usize,
    pub found: Found,
}

impl<'a> Matcher<'a> {
    /// The first new instances in these classes.
    pub fn search(mut self, roots: &[Id]) -> Found {
        let (mut holes, from) = (vec![None; self.direction.sorts.len()], &self.direction.from);
        roots.iter().try_for_each(|&root| self.extend(root, &mut vec![(from, root)], &mut holes));
        self.found
    }

    fn spend(&mut self) -> Option<()> {
        *self.comparisons_left = self.comparisons_left.checked_sub(1)?;
        (self.found.instances.len() < self.most_instances && self.machine.tick()).then_some(())
    }

    /// Matches each pending pattern with its class, in every way. `None` ends the search.
    fn extend(
        &mut self,
        root: Id,
        pending: &mut Vec<(&'a Pattern, Id)>,
        holes: &mut [Option<Id>],
    ) -> Option<()> {
        self.spend()?;
        let Some((pattern, class)) = pending.pop() else { return self.complete(root, holes) };
        match pattern {
            Pattern::Hole(hole) if holes[*hole] == Some(class) => self.extend(root, pending, holes)?,
            Pattern::Hole(hole) => {
                if holes[*hole].is_none() && self.graph.has_sort(class, self.direction.sorts[*hole]) {
                    holes[*hole] = Some(class);
                    self.extend(root, pending, holes)?;
                    holes[*hole] = None;
                }
            }
            Pattern::Node(head, parts) => {
                let (graph, depth) = (self.graph, pending.len());
                let nodes = &graph.egraph[class].nodes;
                let same = &nodes[nodes.partition_point(|node| node.head < *head)..];
                for node in same.iter().take_while(|node| node.head == *head) {
                    pending.extend(parts.iter().zip(node.children.iter().copied()).rev());
                    stack::guard(|| self.extend(root, pending, holes))?;
                    pending.truncate(depth);
                }
                // Atoms sort first and towers last.
                let is_folded = |node: &&Node| !matches!(node.head, Head::Operator(_));
                let folded =
                    nodes.iter().take_while(is_folded).chain(nodes.iter().rev().take_while(is_folded));
                let hides = |node: &&Node| hidden_top(graph, node).map(Head::Operator).as_ref() == Some(head);
                self.found.hidden.extend(folded.filter(hides).cloned());
            }
        }
        pending.push((pattern, class));
        Some(())
    }

    /// Tries every class of the right sort in the holes that the pattern has left empty.
    fn complete(&mut self, root: Id, holes: &mut [Option<Id>]) -> Option<()> {
        if let Some(empty) = holes.iter().position(Option::is_none) {
            for &class in self.classes {
                self.spend()?;
                if self.graph.has_sort(class, self.direction.sorts[empty]) {
                    holes[empty] = Some(class);
                    self.complete(root, holes)?;
                }
            }
            holes[empty] = None;
            return Some(());
        }
        let instance: Vec<Id> =
            holes.iter().flatten().map(|&class| self.graph.egraph[class].data.oldest).collect();
        let is_known = match &self.direction.to {
            Target::Equals(other) => self.graph.lookup(other, &instance) == Some(root),
            Target::HasSort(sort) => self.graph.has_sort(root, *sort),
        };
        self.found.instances.extend((!is_known).then_some(instance));
        Some(())
    }
}
