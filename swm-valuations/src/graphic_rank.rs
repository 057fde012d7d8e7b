//! The rank function of a graph's matroid.

use std::collections::HashMap;
use std::marker::PhantomData;
use std::sync::Arc;

use petgraph::unionfind::UnionFind;
use petgraph::visit::{EdgeIndexable, EdgeRef, IntoEdgeReferences, NodeIndexable};
use swm_core::{Cursor, Demand, DemandOracle, Number, Tolerance, Valuation, ValueOracle};

use crate::amounts::rounding;
use crate::sums::total;
use crate::{Error, Result};

/// Items are edges, and a bundle is worth the size of its largest forest: an edge adds 1 unless it
/// closes a cycle.
///
/// ```
/// use petgraph::graph::UnGraph;
/// use swm_core::ValueOracle;
/// use swm_valuations::GraphicRank;
///
/// let network = UnGraph::<(), ()>::from_edges([(0, 1), (1, 2), (2, 0), (2, 3)]);
/// let links = GraphicRank::<f64>::new(&network)?;
/// assert_eq!(links.value(&[0, 1, 2]), 2.0);
/// assert_eq!(links.value(&[0, 1, 3]), 3.0);
/// # Ok::<(), swm_valuations::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct GraphicRank<T = f64>(Arc<Edges>, PhantomData<T>);

/// The edges that are not loops, and the nodes that they touch.
#[derive(Debug)]
struct Edges {
    item_count: usize,
    support: Vec<usize>,
    ends: Vec<[usize; 2]>,
    /// Each node's slots, with the node at the other end.
    incident: Vec<Vec<(usize, usize)>>,
}

impl<T: Number> GraphicRank<T> {
    /// Takes a graph, whose edge indices are the items. Directions do not count.
    ///
    /// # Errors
    ///
    /// If the graph gives two edges one index.
    pub fn new(graph: impl IntoEdgeReferences + EdgeIndexable + NodeIndexable) -> Result<Self> {
        let node = |id| NodeIndexable::to_index(&graph, id);
        let edges = graph.edge_references().map(|edge| {
            (EdgeIndexable::to_index(&graph, edge.id()), node(edge.source()), node(edge.target()))
        });
        Self::sparse(graph.edge_bound(), edges)
    }

    /// Takes (item, node, node) triples. Other items are worth nothing.
    ///
    /// # Errors
    ///
    /// If an item does not exist or comes twice.
    pub fn sparse(
        item_count: usize,
        edges: impl IntoIterator<Item = (usize, usize, usize)>,
    ) -> Result<Self> {
        let mut given: Vec<_> = edges.into_iter().collect();
        given.sort_unstable();
        let mut edges = Edges { item_count, support: vec![], ends: vec![], incident: vec![] };
        let (mut numbers, mut previous) = (HashMap::new(), None);
        for (item, from, to) in given {
            if item >= item_count {
                return Err(Error::NoSuchItem { item, item_count });
            } else if previous.replace(item) == Some(item) {
                let cause = "it is given twice".into();
                return Err(Error::InvalidEntry { item, element: None, cause });
            } else if from != to {
                let [a, b] = [from, to].map(|node| {
                    let next = numbers.len();
                    *numbers.entry(node).or_insert(next)
                });
                edges.incident.resize(numbers.len(), Vec::new());
                edges.incident[a].push((edges.ends.len(), b));
                edges.incident[b].push((edges.ends.len(), a));
                edges.ends.push([a.min(b), a.max(b)]);
                edges.support.push(item);
            }
        }
        Ok(Self(Arc::new(edges), PhantomData))
    }
}

impl Edges {
    /// The slots that close no cycle with earlier ones.
    fn forest(&self, slots: impl IntoIterator<Item = usize>) -> impl Iterator<Item = usize> {
        let mut components = UnionFind::new(self.incident.len());
        slots
            .into_iter()
            .filter(move |&slot| components.union(self.ends[slot][0], self.ends[slot][1]))
    }
}

impl<T: Number> ValueOracle<T> for GraphicRank<T> {
    fn item_count(&self) -> usize {
        self.0.item_count
    }

    fn value(&self, bundle: &[usize]) -> T {
        let slots = bundle.iter().filter_map(|item| self.0.support.binary_search(item).ok());
        T::from_finite(self.0.forest(slots).count() as f64)
    }
}

impl<T: Number> Valuation<T> for GraphicRank<T> {
    fn support(&self) -> Option<&[usize]> {
        Some(&self.0.support)
    }

    fn cursor(&self) -> Box<dyn Cursor + '_> {
        Box::new(Components::new(&self.0))
    }

    fn demand_oracle(&self) -> Option<&dyn DemandOracle> {
        Some(&*self.0)
    }

    fn interchangeable(&self, first: usize, second: usize) -> bool {
        self.0.ends[first] == self.0.ends[second]
    }

    fn denominator(&self) -> Option<u32> {
        Some(1)
    }

    fn tolerance(&self) -> Tolerance {
        rounding(0, 0)
    }
}

/// Kruskal's algorithm on the edges that cost less than 1.
impl DemandOracle for Edges {
    fn demand(&self, prices: &[f64]) -> swm_core::Result<Demand> {
        Demand::check_prices(prices, self.item_count)?;
        let price = |slot: usize| prices[self.support[slot]];
        let mut cheap: Vec<_> = (0..self.support.len()).filter(|&slot| price(slot) < 1.0).collect();
        cheap.sort_by(|&a, &b| price(a).total_cmp(&price(b)));
        let bundle: Vec<_> = self.forest(cheap).map(|slot| self.support[slot]).collect();
        let utility = total(bundle.iter().map(|&item| 1.0 - prices[item]));
        Ok(Demand::exact(bundle, utility))
    }
}

/// A cursor that labels each node with its component.
struct Components<'a> {
    edges: &'a Edges,
    is_held: Vec<bool>,
    labels: Vec<u64>,
    /// The nodes that the last search reached from each end, and each node's mark in it.
    reached: [Vec<usize>; 2],
    marks: Vec<u64>,
    /// No label or mark is above this. The last search marked its ends `clock − 1` and `clock`.
    clock: u64,
}

impl<'a> Components<'a> {
    fn new(edges: &'a Edges) -> Self {
        let nodes = edges.incident.len();
        Self {
            edges,
            is_held: vec![false; edges.ends.len()],
            labels: (0..nodes as u64).collect(),
            reached: [(); 2].map(|()| Vec::with_capacity(nodes)),
            marks: vec![0; nodes],
            clock: nodes as u64,
        }
    }

    fn mark(&self, end: usize) -> u64 {
        self.clock - 1 + end as u64
    }

    /// Searches from both ends of the slot in turn, along the other held edges. Unless the searches
    /// meet, returns the end whose side ran out first, so the work is that of the smaller side.
    fn smaller_side(&mut self, slot: usize) -> Option<usize> {
        self.clock += 2;
        for (end, node) in self.edges.ends[slot].into_iter().enumerate() {
            self.marks[node] = self.mark(end);
            self.reached[end].clear();
            self.reached[end].push(node);
        }
        for turn in 0.. {
            let (end, next) = (turn % 2, turn / 2);
            let Some(&node) = self.reached[end].get(next) else { return Some(end) };
            for &(edge, other) in &self.edges.incident[node] {
                if !self.is_held[edge] || edge == slot || self.marks[other] == self.mark(end) {
                    continue;
                } else if self.marks[other] == self.mark(1 - end) {
                    return None;
                }
                self.marks[other] = self.mark(end);
                self.reached[end].push(other);
            }
        }
        None
    }

    fn joins(&self, slot: usize) -> bool {
        let [a, b] = self.edges.ends[slot];
        self.labels[a] != self.labels[b]
    }
}

impl Cursor for Components<'_> {
    fn gain(&mut self, slot: usize) -> f64 {
        self.joins(slot).into()
    }

    fn insert(&mut self, slot: usize) {
        self.is_held[slot] = true;
        if self.joins(slot)
            && let Some(end) = self.smaller_side(slot)
        {
            let label = self.labels[self.edges.ends[slot][1 - end]];
            self.reached[end].iter().for_each(|&node| self.labels[node] = label);
        }
    }

    fn remove(&mut self, slot: usize) {
        self.is_held[slot] = false;
        if let Some(end) = self.smaller_side(slot) {
            self.reached[end].iter().for_each(|&node| self.labels[node] = self.clock);
        }
    }

    fn loss(&mut self, slot: usize) -> f64 {
        self.smaller_side(slot).is_some().into()
    }

    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        let [a, b] = self.edges.ends[slot];
        let crosses = self.joins(slot)
            || self.smaller_side(without).is_some_and(|end| {
                (self.marks[a] == self.mark(end)) != (self.marks[b] == self.mark(end))
            });
        crosses.into()
    }

    fn cost(&self) -> usize {
        16 + 4 * self.edges.ends.len().isqrt()
    }
}
