//! Pipage rounding on the bipartite graph of fractional shares.
//!
//! Along a cycle or a maximal path, shares rise and fall in turn until one is whole or 0. Inner
//! nodes keep their totals, and the ends of a path have fractional totals, so no supply or capacity
//! breaks. An agent sees at most one rise and one fall, along which its multilinear extension is
//! convex. So the uphill direction loses nothing, and a fair coin loses nothing on average.

use rand::Rng;

use super::Shares;
use crate::Allocation;
use crate::engine::{Budget, Market, Meter, stream};

impl Shares {
    /// The work that a solver spends on choosing directions before it tosses coins.
    pub(crate) const STEERING: Budget = Budget::new(2e8, 0.5);

    /// Rounds without loss. If the run is halted, what is left is rounded independently.
    pub(crate) fn round_by_pipage(&self, market: &Market, steering: Budget) -> Allocation {
        let mut shares = self.clone();
        pipage(&mut shares, market, steering);
        shares.round_independently(market)
    }
}

fn pipage(shares: &mut Shares, market: &Market, steering: Budget) -> Option<()> {
    let (mut rng, mut meter) = (stream(market.next_seed(), 0), market.meter(Budget::UNLIMITED));
    let mut compass =
        Some(Compass { meter: market.meter(steering), point: vec![], slopes: vec![] });
    let mut graph = Graph::new(shares, market, &mut meter)?;
    for first in 0..shares.parts.len() {
        while shares.is_fractional(first) {
            let route = graph.route(shares, first);
            meter.spend(32.0 * route.len() as f64)?;
            let (mut forward, mut backward) = (u32::MAX, u32::MAX);
            for (position, &edge) in route.iter().enumerate() {
                let (fall, rise) = (shares.parts[edge].1, shares.whole - shares.parts[edge].1);
                let (along, against) = if position % 2 == 0 { (rise, fall) } else { (fall, rise) };
                (forward, backward) = (forward.min(along), backward.min(against));
            }
            let slope = compass.as_mut().and_then(|compass| compass.slope(shares, route, market));
            let is_forward = if let Some(slope) = slope {
                slope >= 0.0
            } else {
                compass = None;
                rng.random_range(0..forward + backward) < backward
            };
            let step = if is_forward { forward } else { backward };
            for (position, &edge) in route.iter().enumerate() {
                let parts = &mut shares.parts[edge].1;
                *parts =
                    if (position % 2 == 0) == is_forward { *parts + step } else { *parts - step };
            }
        }
    }
    Some(())
}

impl Shares {
    fn is_fractional(&self, edge: usize) -> bool {
        !self.parts[edge].1.is_multiple_of(self.whole)
    }
}

/// Finds the uphill direction from closed-form gradients.
struct Compass<'a> {
    meter: Meter<'a>,
    point: Vec<f64>,
    slopes: Vec<f64>,
}

impl Compass<'_> {
    /// The derivative as the even edges of `route` rise and the odd ones fall.
    fn slope(&mut self, shares: &Shares, route: &[usize], market: &Market) -> Option<f64> {
        let (mut slope, mut known) = (0.0, None);
        for (position, &edge) in route.iter().enumerate() {
            let (offer, agent) = (shares.parts[edge].0, shares.parts[edge].0.agent());
            if known.replace(agent) != Some(agent) {
                self.meter.spend(4.0 * market.scan_work(agent))?;
                self.point.clear();
                self.point.resize(market.offers.items(agent).len(), 0.0);
                self.slopes.resize(self.point.len(), 0.0);
                let start = shares.parts.partition_point(|(other, _)| other.agent() < agent);
                let own = shares.parts[start..].iter().take_while(|(o, _)| o.agent() == agent);
                own.for_each(|&(offer, parts)| self.point[offer.slot()] = shares.size(parts));
                let value = market.view(agent).multilinear(&self.point, &mut self.slopes)?;
                market.ledger.vet(agent, "gradient", value, &mut self.slopes)?;
            }
            slope += self.slopes[offer.slot()] * if position % 2 == 0 { 1.0 } else { -1.0 };
        }
        Some(slope)
    }
}

/// Agents, then items, joined by their fractional shares.
struct Graph {
    ends: Vec<[u32; 2]>,
    /// Each node's edges. Those that have become whole or 0 are dropped when met.
    incident: Vec<Vec<u32>>,
    /// For the nodes of the current walk, how many edges came before them.
    depth: Vec<Option<u32>>,
    nodes: Vec<usize>,
    edges: Vec<usize>,
}

impl Graph {
    fn new(shares: &Shares, market: &Market, meter: &mut Meter) -> Option<Self> {
        let (offers, agents) = (market.offers, market.offers.agent_count());
        let mut incident = vec![Vec::new(); agents + offers.item_count()];
        let mut ends = Vec::with_capacity(shares.parts.len());
        for (edge, &(offer, _)) in shares.parts.iter().enumerate() {
            meter.spend(32.0)?;
            let pair = [offer.agent(), agents + offers.item(offer)];
            pair.iter().for_each(|&node| incident[node].push(edge as u32));
            ends.push(pair.map(|node| node as u32));
        }
        let depth = vec![None; incident.len()];
        Some(Self { ends, incident, depth, nodes: Vec::new(), edges: Vec::new() })
    }

    /// A cycle or a maximal path of fractional edges, in the component of `first`.
    fn route(&mut self, shares: &Shares, first: usize) -> &[usize] {
        let start = self.ends[first][0] as usize;
        let cycle_start = self.walk(shares, start).or_else(|leaf| self.walk(shares, leaf));
        &self.edges[cycle_start.unwrap_or(0)..]
    }

    /// Walks until it meets itself, and says where, or until it is stuck, and says at which leaf.
    fn walk(&mut self, shares: &Shares, mut node: usize) -> Result<usize, usize> {
        self.nodes.drain(..).for_each(|node| self.depth[node] = None);
        self.edges.clear();
        loop {
            if let Some(depth) = self.depth[node] {
                return Ok(depth as usize);
            }
            self.depth[node] = Some(self.edges.len() as u32);
            self.nodes.push(node);
            let edge = self.onward(shares, node).ok_or(node)?;
            self.edges.push(edge);
            node = (self.ends[edge][0] + self.ends[edge][1]) as usize - node;
        }
    }

    fn onward(&mut self, shares: &Shares, node: usize) -> Option<usize> {
        let incident = &mut self.incident[node];
        for position in (0..incident.len()).rev() {
            let edge = incident[position] as usize;
            if !shares.is_fractional(edge) {
                incident.swap_remove(position);
            } else if self.edges.last() != Some(&edge) {
                return Some(edge);
            }
        }
        None
    }
}
