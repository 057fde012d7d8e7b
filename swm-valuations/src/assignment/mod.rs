//! Weighted assignment of items to seats.

mod grid;
mod matching;

use std::sync::Arc;

use petgraph::visit::{EdgeRef, IntoEdgeReferences, NodeIndexable};
use swm_core::{
    BigRational, Cursor, Demand, DemandOracle, Number, Tolerance, Valuation, ValueOracle,
};

use crate::amounts::rounding;
use crate::entries::{Entries, Pattern};
use crate::sums::total;
use crate::{Error, Result};
use grid::Grid;
use matching::{Matching, Seating, Weight};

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
    weights: Arc<Vec<f64>>,
    neighbours: Neighbours,
}

/// Cursors work exactly, since duals that once held a large weight would lose the small ones.
#[derive(Debug)]
enum Neighbours {
    OnGrid(Vec<Vec<(usize, i128)>>, Grid),
    /// For weights too far apart for one grid.
    Fractions(Vec<Vec<(usize, BigRational)>>),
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
        let (pattern, weights) = (entries.pattern.clone(), entries.floats.clone());
        let row =
            |slot| pattern.row(slot, &weights).map(|(seat, &weight)| (seat, weight)).collect();
        let (rows, seats) = (Vec::from_iter(pattern.slots().map(row)), pattern.column_count());
        let grid = Grid::for_weights(weights.iter().copied());
        let neighbours = if weights.iter().all(|&weight| grid.resolves(weight)) {
            Neighbours::OnGrid(bipartite(&rows, seats, |&weight| grid.steps(weight)), grid)
        } else {
            Neighbours::Fractions(bipartite(&rows, seats, |&weight| Number::from_finite(weight)))
        };
        let floats = Arc::new(FloatGraph { pattern, weights, neighbours });
        Ok(Self { denominator: entries.denominator(None), entries, floats })
    }
}

/// Each row's seats, with the weight of the edge.
type Rows<T> = [Vec<(usize, T)>];

/// Lists the edges of positive weight at both ends, with the seats numbered after the rows.
fn bipartite<T: Number, N: Weight>(
    rows: &Rows<T>,
    seat_count: usize,
    exact: impl Fn(&T) -> N,
) -> Vec<Vec<(usize, N)>> {
    let mut neighbours = vec![Vec::new(); rows.len() + seat_count];
    for (row, edges) in rows.iter().enumerate() {
        for (seat, weight) in edges.iter().filter(|(_, weight)| *weight > T::zero()) {
            neighbours[row].push((rows.len() + seat, exact(weight)));
            neighbours[rows.len() + seat].push((row, exact(weight)));
        }
    }
    neighbours
}

/// Each row's seat in a best matching.
fn best_seats<N: Weight>(neighbours: &[Vec<(usize, N)>], row_count: usize) -> Vec<Option<usize>> {
    let mut matching = Matching::new(neighbours, row_count);
    (0..row_count).for_each(|row| matching.add(row));
    (0..row_count).map(|row| Some(matching.mate(row)? - row_count)).collect()
}

/// The rows of a best matching, and its weight.
fn best_matching<T: Number>(rows: &Rows<T>, seat_count: usize) -> (Vec<usize>, T) {
    let seats = if T::EXACT {
        best_seats(&bipartite(rows, seat_count, T::clone), rows.len())
    } else {
        // What the grid cannot resolve is far below the largest weight, and so below the result.
        let grid = Grid::for_weights(rows.iter().flatten().map(|(_, weight)| weight.to_float()));
        best_seats(&bipartite(rows, seat_count, |w| grid.steps(w.to_float())), rows.len())
    };
    let edge = |row: usize| rows[row].iter().find(|(seat, _)| Some(*seat) == seats[row]);
    let matched = (0..rows.len()).filter_map(|row| Some((row, edge(row)?.1.clone())));
    let (matched, weights): (Vec<_>, Vec<_>) = matched.unzip();
    (matched, total(weights))
}

impl<T: Number> ValueOracle<T> for Assignment<T> {
    fn item_count(&self) -> usize {
        self.entries.pattern.item_count
    }

    fn value(&self, bundle: &[usize]) -> T {
        let pattern = &self.entries.pattern;
        let row =
            |slot| self.entries.row(slot).map(|(seat, weight)| (seat, weight.clone())).collect();
        let rows: Vec<_> = pattern.slots_of(bundle).into_iter().map(row).collect();
        best_matching(&rows, pattern.column_count()).1
    }
}

impl<T: Number> Valuation<T> for Assignment<T> {
    fn support(&self) -> Option<&[usize]> {
        Some(&self.entries.pattern.support)
    }

    fn cursor(&self) -> Box<dyn Cursor + '_> {
        let slots = self.entries.pattern.support.len();
        match &self.floats.neighbours {
            Neighbours::OnGrid(neighbours, grid) => {
                Box::new(Seating { matching: Matching::new(neighbours, slots), step: grid.step })
            }
            Neighbours::Fractions(neighbours) => {
                Box::new(Seating { matching: Matching::new(neighbours, slots), step: 1.0 })
            }
        }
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

    fn tolerance(&self) -> Tolerance {
        rounding(self.entries.amounts.len(), 0)
    }
}

/// The best matching once each item's price is taken off its edges.
impl DemandOracle for FloatGraph {
    fn demand(&self, prices: &[f64]) -> swm_core::Result<Demand> {
        Demand::check_prices(prices, self.pattern.item_count)?;
        let support = &self.pattern.support;
        let row = |(slot, &item): (usize, &usize)| {
            let edges = self.pattern.row(slot, &self.weights);
            edges.map(|(seat, weight)| (seat, weight - prices[item])).collect()
        };
        let rows: Vec<_> = support.iter().enumerate().map(row).collect();
        let (slots, utility) = best_matching(&rows, self.pattern.column_count());
        Ok(Demand::exact(slots.into_iter().map(|slot| support[slot]).collect(), utility))
    }
}
