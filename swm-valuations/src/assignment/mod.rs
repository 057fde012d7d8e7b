//! Weighted assignment of items to seats.

mod matching;

use std::sync::Arc;

use petgraph::visit::{EdgeRef, IntoEdgeReferences, NodeIndexable};
use swm_core::{Cursor, Demand, DemandOracle, Number, Valuation, ValueOracle};

use crate::entries::{Entries, Pattern};
use crate::{Error, Result};
use matching::Matching;

/// Solvers get a demand oracle only if a query takes at most about this many steps.
const DEMAND_STEPS: usize = 1 << 24;

/// The weight of the best matching of the bundle's items to seats, one item a seat. Such valuations
/// are known as OXS.
///
/// ```
/// use swm_core::ValueOracle;
/// use swm_valuations::Assignment;
///
/// // Item 0 fits either seat, and item 1 only the first.
/// let team = Assignment::sparse(2, [(0, 0, 5.0), (0, 1, 3.0), (1, 0, 4.0)])?;
/// assert_eq!(team.value(&[0]), 5.0);
/// assert_eq!(team.value(&[0, 1]), 7.0);
/// # Ok::<(), swm_valuations::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Assignment<T = f64> {
    entries: Entries<T>,
    floats: Arc<FloatGraph>,
    denominator: Option<u32>,
}

/// What the fast paths read.
#[derive(Debug)]
struct FloatGraph {
    pattern: Arc<Pattern>,
    neighbours: Vec<Vec<(usize, f64)>>,
}

impl<T: Number> Assignment<T> {
    /// Takes a bipartite graph whose first `item_count` nodes are the items, and whose other nodes
    /// are the seats. Directions do not count.
    ///
    /// # Errors
    ///
    /// As [`sparse`](Self::sparse), or if an edge does not join an item and a seat.
    ///
    /// ```
    /// use petgraph::graph::UnGraph;
    /// use swm_core::ValueOracle;
    /// use swm_valuations::Assignment;
    ///
    /// let skills = UnGraph::<(), f64>::from_edges([(0, 2, 5.0), (0, 3, 3.0), (1, 2, 4.0)]);
    /// let team = Assignment::new(&skills, 2, |edge| *edge.weight())?;
    /// assert_eq!(team.value(&[0, 1]), 7.0);
    /// # Ok::<(), swm_valuations::Error>(())
    /// ```
    pub fn new<G: IntoEdgeReferences + NodeIndexable>(
        graph: G,
        item_count: usize,
        mut weight: impl FnMut(G::EdgeRef) -> T,
    ) -> Result<Self> {
        let triples = graph.edge_references().map(|edge| {
            let [a, b] = [edge.source(), edge.target()].map(|node| graph.to_index(node));
            if (a < item_count) == (b < item_count) {
                let cause = format!("the edge from {a} to {b} does not join an item and a seat");
                return Err(Error::InvalidArgument { name: "graph", cause });
            }
            Ok((a.min(b), a.max(b), weight(edge)))
        });
        Self::sparse(item_count, triples.collect::<Result<Vec<_>>>()?)
    }

    /// Takes (item, seat, weight) triples. An item is worth nothing in other seats.
    ///
    /// # Errors
    ///
    /// If a weight is negative or not finite, their sum overflows, an item does not exist, or a
    /// pair comes twice.
    pub fn sparse(
        item_count: usize,
        weights: impl IntoIterator<Item = (usize, usize, T)>,
    ) -> Result<Self> {
        let entries = Entries::of_triples(item_count, weights)?;
        let pattern = entries.pattern.clone();
        let rows = pattern.slots().map(|slot| entries.row(slot).map(|(c, w)| (c, w.to_float())));
        let neighbours = bipartite(rows, pattern.column_count());
        let denominator = entries.denominator(None);
        Ok(Self { entries, floats: Arc::new(FloatGraph { pattern, neighbours }), denominator })
    }
}

/// Lists the edges of positive weight at both ends, with the seats numbered after the rows.
fn bipartite<N: Number>(
    rows: impl ExactSizeIterator<Item = impl Iterator<Item = (usize, N)>>,
    seat_count: usize,
) -> Vec<Vec<(usize, N)>> {
    let row_count = rows.len();
    let mut neighbours = vec![Vec::new(); row_count + seat_count];
    for (row, edges) in rows.enumerate() {
        for (seat, weight) in edges.filter(|(_, weight)| *weight > N::zero()) {
            neighbours[row].push((row_count + seat, weight.clone()));
            neighbours[row_count + seat].push((row, weight));
        }
    }
    neighbours
}

/// The rows of a best matching, and its weight.
fn best_matching<N: Number>(
    rows: impl ExactSizeIterator<Item = impl Iterator<Item = (usize, N)>>,
    seat_count: usize,
) -> (Vec<usize>, N) {
    let row_count = rows.len();
    let neighbours = bipartite(rows, seat_count);
    let mut matching = Matching::new(&neighbours, row_count);
    (0..row_count).for_each(|row| matching.add(row));
    let weights = (0..row_count).filter_map(|row| Some((row, matching.matched_weight(row)?)));
    let (matched, weights): (Vec<_>, Vec<_>) = weights.unzip();
    (matched, weights.into_iter().fold(N::zero(), |sum, weight| sum + weight))
}

impl<T: Number> ValueOracle<T> for Assignment<T> {
    fn item_count(&self) -> usize {
        self.entries.pattern.item_count
    }

    fn value(&self, bundle: &[usize]) -> T {
        let pattern = &self.entries.pattern;
        let row = |slot| self.entries.row(slot).map(|(seat, weight)| (seat, weight.clone()));
        best_matching(pattern.slots_of(bundle).into_iter().map(row), pattern.column_count()).1
    }
}

impl<T: Number> Valuation<T> for Assignment<T> {
    fn support(&self) -> Option<&[usize]> {
        Some(&self.entries.pattern.support)
    }

    fn cursor(&self) -> Box<dyn Cursor + '_> {
        Box::new(Matching::new(&self.floats.neighbours, self.entries.pattern.support.len()))
    }

    fn demand_oracle(&self) -> Option<&dyn DemandOracle> {
        let Entries { pattern, amounts, .. } = &self.entries;
        let steps = amounts.len().saturating_mul(pattern.support.len().min(pattern.column_count()));
        (steps <= DEMAND_STEPS).then_some(&*self.floats)
    }

    fn interchangeable(&self, first: usize, second: usize) -> bool {
        self.entries.are_rows_equal(first, second)
    }

    fn denominator(&self) -> Option<u32> {
        self.denominator
    }
}

/// The best matching once each item's price is taken off its edges.
impl DemandOracle for FloatGraph {
    fn demand(&self, prices: &[f64]) -> swm_core::Result<Demand> {
        Demand::check_prices(prices, self.pattern.item_count)?;
        let support = &self.pattern.support;
        let rows = self.neighbours.iter().zip(support).map(|(edges, &item)| {
            edges.iter().map(move |(seat, weight)| (seat - support.len(), weight - prices[item]))
        });
        let (slots, utility) = best_matching(rows, self.pattern.column_count());
        Ok(Demand::exact(slots.into_iter().map(|slot| support[slot]).collect(), utility))
    }
}
