//! Coverage of the nodes of a graph.

use petgraph::visit::{IntoNeighbors, IntoNodeIdentifiers, NodeIndexable};
use swm_core::Number;

use crate::{Coverage, Error, Result};

const MOST_PAIRS: usize = 1 << 26;

/// The coverage in which each node covers itself and all nodes within `hops` edges of it.
///
/// Items and elements are both the graph's node indices. Directed edges are followed forwards.
///
/// # Errors
///
/// [`Error::TooLarge`] as soon as the nodes have covered more than 2²⁶ nodes between them.
///
/// ```
/// use petgraph::graph::UnGraph;
/// use swm_core::ValueOracle;
///
/// let path = UnGraph::<(), ()>::from_edges([(0, 1), (1, 2), (2, 3), (3, 4)]);
/// let sensors = swm_valuations::reach::<f64, _>(&path, 1)?;
/// assert_eq!(sensors.value(&[0]), 2.0);
/// assert_eq!(sensors.value(&[1, 3]), 5.0);
/// # Ok::<(), swm_valuations::Error>(())
/// ```
pub fn reach<T, G>(graph: G, hops: usize) -> Result<Coverage<T>>
where
    T: Number,
    G: IntoNeighbors + IntoNodeIdentifiers + NodeIndexable,
{
    let mut last_reached_by = vec![None; graph.node_bound()];
    let (mut pairs, mut queue) = (Vec::new(), Vec::new());
    for source in graph.node_identifiers() {
        let item = graph.to_index(source);
        let mut is_new = |node| last_reached_by[graph.to_index(node)].replace(item) != Some(item);
        is_new(source);
        queue.push((source, 0));
        let mut next = 0;
        while let Some(&(node, distance)) = queue.get(next).filter(|(_, far)| *far < hops) {
            let found = graph.neighbors(node).filter(|&neighbour| is_new(neighbour));
            queue.extend(found.map(|neighbour| (neighbour, distance + 1)));
            next += 1;
        }
        let needed = pairs.len() + queue.len();
        if needed > MOST_PAIRS {
            let unit = "or more pairs of nodes within reach";
            return Err(Error::too_large(needed, MOST_PAIRS, unit));
        }
        pairs.extend(queue.drain(..).map(|(node, _)| (item, graph.to_index(node))));
    }
    Coverage::sparse(graph.node_bound(), pairs)
}
