//! Growing the e-graph in rounds, the safest laws first.

use egg::Id;
use hashbrown::{HashMap, HashSet};
use indexmap::IndexSet;
use rwl_rewrite::{Conclusion, Expr};

use crate::computed::{folded, hidden_top, stacked, unfolded};
use crate::graph::{Graph, Head, Node, Pattern};
use crate::laws::{Law, Tier};
use crate::matching::{Direction, Found, Matcher, Target};
use crate::{Limit, Prover, Reason};

const MOST_NODES: usize = 30_000;
const MOST_ITERATIONS: usize = 250;
const MOST_COMPARISONS: usize = 10_000_000;

/// A tier gets a round when those before it have nothing to add. So that an endless one does not
/// starve it, it also gets one each time the graph grows by this factor, and at this period.
const TIERS: [(Tier, usize, usize); 3] =
    [(Tier::Reducing, 1, 1), (Tier::Rearranging, 2, 8), (Tier::Expanding, 4, 32)];

struct Entry {
    direction: Direction,
    tier: Tier,
    reason: Reason,
    is_reversed: bool,
}

pub struct Saturation<'a> {
    graph: &'a mut Graph,
    entries: Vec<Entry>,
    most_nodes: usize,
    comparisons_left: usize,
    /// The nodes that have been computed or unfolded already.
    done: HashSet<Node>,
}

impl<'a> Saturation<'a> {
    pub fn new(graph: &'a mut Graph, laws: &[Law]) -> Self {
        let mut entries = Vec::new();
        for law in laws {
            let mut pattern = |side: &Expr| graph.pattern(side, &law.variables);
            let mut add = |from, to, tier, is_reversed| {
                let sorts = law.variables.iter().map(|variable| variable.sort).collect();
                let direction = Direction { from, to, sorts };
                entries.push(Entry { direction, tier, reason: law.reason, is_reversed });
            };
            match &law.conclusion {
                Conclusion::HasSort(sort) => {
                    add(pattern(&law.lhs), Target::HasSort(*sort), law.forwards, false)
                }
                Conclusion::Equals(rhs) | Conclusion::Becomes(rhs) => {
                    add(pattern(&law.lhs), Target::Equals(pattern(rhs)), law.forwards, false);
                    if let Some(tier) = law.backwards {
                        add(pattern(rhs), Target::Equals(pattern(&law.lhs)), tier, true);
                    }
                }
            }
        }
        graph.egraph.rebuild();
        let most_nodes = graph.egraph.total_number_of_nodes() + MOST_NODES;
        Self { graph, entries, most_nodes, comparisons_left: MOST_COMPARISONS, done: HashSet::new() }
    }

    /// Gives the limit that was met, or `None` once `is_done` holds or the machine has halted.
    pub fn run(mut self, prover: &mut Prover, is_done: impl Fn(&Graph) -> bool) -> Option<Limit> {
        let mut size_at_last_round = [self.size(); TIERS.len()];
        for iteration in 1..=MOST_ITERATIONS {
            if is_done(self.graph) || !prover.machine.tick() {
                return None;
            } else if self.size() >= self.most_nodes {
                return Some(Limit::Nodes(MOST_NODES));
            }
            let mut has_grown = self.compute(prover);
            for ((tier, factor, period), last) in TIERS.into_iter().zip(&mut size_at_last_round) {
                let is_due = !has_grown || iteration % period == 0 || self.size() >= *last * factor;
                if is_due && !is_done(self.graph) {
                    has_grown |= self.round(prover, tier);
                    *last = self.size();
                }
            }
            if self.comparisons_left == 0 && !is_done(self.graph) {
                return Some(Limit::Comparisons(MOST_COMPARISONS));
            } else if !has_grown {
                return (!prover.machine.is_halted()).then_some(Limit::Saturated);
            }
        }
        (!is_done(self.graph)).then_some(Limit::Iterations(MOST_ITERATIONS))
    }

    fn size(&self) -> usize {
        self.graph.egraph.total_number_of_nodes()
    }

    /// Evaluates built-in operators and joins towers. Tells whether anything was new.
    fn compute(&mut self, prover: &mut Prover) -> bool {
        let (graph, mut facts, mut ready) = (&mut *self.graph, Vec::new(), Vec::new());
        for node in graph.egraph.classes().flat_map(|class| &class.nodes) {
            facts.extend(stacked(graph, node));
            let has_values = node.children.iter().all(|&child| graph.value(child).is_some());
            if matches!(node.head, Head::Operator(_)) && has_values && self.done.insert(node.clone()) {
                ready.push(node.clone());
            }
        }
        facts.extend(ready.iter().filter_map(|node| folded(prover, graph, node)));
        let news = facts.iter().filter(|fact| fact.add_to(graph)).count();
        graph.egraph.rebuild();
        news > 0
    }

    /// Every class, oldest first, and the same by the operators at their top.
    fn index(&self) -> (Vec<Id>, HashMap<Head, Vec<Id>>) {
        let mut classes: Vec<_> = self.graph.egraph.classes().collect();
        classes.sort_by_key(|class| class.data.oldest);
        let mut by_head: HashMap<Head, Vec<Id>> = HashMap::new();
        for class in &classes {
            for node in class.nodes.chunk_by(|left, right| left.head == right.head).map(|same| &same[0]) {
                for head in
                    hidden_top(self.graph, node).map(Head::Operator).into_iter().chain([node.head.clone()])
                {
                    by_head.entry(head).or_default().push(class.id);
                }
            }
        }
        (classes.iter().map(|class| class.id).collect(), by_head)
    }

    /// Applies the laws of one tier. Tells whether anything was new.
    fn round(&mut self, prover: &mut Prover, tier: Tier) -> bool {
        let (classes, by_head) = self.index();
        // No one law may use up the nodes that the others need.
        let most_instances =
            if tier == Tier::Expanding { 32 + classes.len() / 4 } else { 256 + self.size() / 2 };
        let mut all = Vec::new();
        for entry in self.entries.iter().filter(|entry| entry.tier == tier) {
            let roots = match &entry.direction.from {
                Pattern::Hole(_) => &classes[..],
                Pattern::Node(head, _) => by_head.get(head).map_or(&[][..], Vec::as_slice),
            };
            let matcher = Matcher {
                machine: prover.machine,
                graph: self.graph,
                classes: &classes,
                direction: &entry.direction,
                most_instances,
                comparisons_left: &mut self.comparisons_left,
                found: Found::default(),
            };
            all.push((entry, matcher.search(roots)));
        }
        let (graph, mut hidden, mut has_grown) = (&mut *self.graph, IndexSet::new(), false);
        for (entry, found) in all {
            hidden.extend(found.hidden.into_iter().filter(|node| !self.done.contains(node)));
            has_grown |= !found.instances.is_empty();
            for holes in found.instances.iter().take_while(|_| prover.machine.tick()) {
                entry.apply(graph, holes);
            }
        }
        for node in hidden {
            has_grown |= unfolded(graph, &node).is_some_and(|fact| fact.add_to(graph));
            self.done.insert(node);
        }
        graph.egraph.rebuild();
        has_grown
    }
}

impl Entry {
    fn apply(&self, graph: &mut Graph, holes: &[Id]) {
        let from = graph.add(&self.direction.from, holes);
        match &self.direction.to {
            Target::HasSort(sort) => graph.give_sort(from, *sort),
            Target::Equals(other) => {
                let to = graph.add(other, holes);
                let (left, right) = if self.is_reversed { (to, from) } else { (from, to) };
                graph.equate(left, right, self.reason);
            }
        }
    }
}
