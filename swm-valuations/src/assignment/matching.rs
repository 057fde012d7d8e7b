//! A matching of greatest weight, kept as nodes come and go.

use num_traits::{NumAssignRef, NumRef, ToPrimitive};
use swm_core::Cursor;

/// Numbers that add and subtract exactly.
pub(super) trait Weight: NumRef + NumAssignRef + PartialOrd + Clone + Send + Sync {}

impl<N: NumRef + NumAssignRef + PartialOrd + Clone + Send + Sync> Weight for N {}

/// Each node's neighbours, with the weight of the edge. Slots come first, and then seats.
pub(super) type Neighbours<N> = [Vec<(usize, N)>];

/// The Hungarian method. No edge between active nodes outweighs its ends' duals, matched edges equal
/// them, and an unmatched node's dual is 0. A new slot or a freed seat breaks only the last rule, at
/// one node, and one shortest path from that node mends it, whichever side it is on.
pub(super) struct Matching<'a, N> {
    neighbours: &'a Neighbours<N>,
    is_active: Vec<bool>,
    mates: Vec<Option<usize>>,
    duals: Vec<N>,
    /// For each node across from the root of the search, its distance and where it came from.
    paths: Vec<Option<(N, usize)>>,
    /// Those nodes. The first `settled` have their final distance.
    reached: Vec<usize>,
    settled: usize,
}

impl<'a, N: Weight> Matching<'a, N> {
    /// Starts with every seat and no slot.
    pub(super) fn new(neighbours: &'a Neighbours<N>, slot_count: usize) -> Self {
        let count = neighbours.len();
        Self {
            neighbours,
            is_active: (0..count).map(|node| node >= slot_count).collect(),
            mates: vec![None; count],
            duals: vec![N::zero(); count],
            paths: vec![None; count],
            reached: Vec::with_capacity(count),
            settled: 0,
        }
    }

    pub(super) fn add(&mut self, slot: usize) {
        self.is_active[slot] = true;
        self.duals[slot] = self.least_dual(slot);
        self.mend(slot);
    }

    /// The slot's seat in the matching.
    pub(super) fn mate(&self, slot: usize) -> Option<usize> {
        self.mates[slot]
    }

    fn least_dual(&self, slot: usize) -> N {
        let excesses = self.neighbours[slot].iter().map(|(seat, w)| w.clone() - &self.duals[*seat]);
        excesses.fold(N::zero(), |most, excess| if excess > most { excess } else { most })
    }

    /// Dijkstra's algorithm along alternating paths. Returns how far the root's dual can fall, and
    /// the last node across from it on the best path: one that is free, or whose mate gives it up.
    fn search(&mut self, root: usize) -> (N, Option<usize>) {
        self.reached.drain(..).for_each(|node| self.paths[node] = None);
        self.settled = 0;
        let mut best = (self.duals[root].clone(), None);
        let (mut node, mut distance) = (root, N::zero());
        loop {
            self.relax(node, &distance, &best.0);
            let Some((across, nearest)) = self.settle_nearest(&best.0) else { return best };
            let Some(mate) = self.mates[across] else { return (nearest, Some(across)) };
            let given_up = nearest.clone() + &self.duals[mate];
            if given_up < best.0 {
                best = (given_up, Some(across));
            }
            (node, distance) = (mate, nearest);
        }
    }

    fn relax(&mut self, node: usize, distance: &N, limit: &N) {
        for (other, weight) in
            self.neighbours[node].iter().filter(|(other, _)| self.is_active[*other])
        {
            let length = self.duals[node].clone() + &self.duals[*other] - weight + distance;
            let path = &mut self.paths[*other];
            if length < *path.as_ref().map_or(limit, |(known, _)| known)
                && path.replace((length, node)).is_none()
            {
                self.reached.push(*other);
            }
        }
    }

    fn settle_nearest(&mut self, limit: &N) -> Option<(usize, N)> {
        let (mut nearest, mut least) = (None, limit);
        for (at, &node) in self.reached.iter().enumerate().skip(self.settled) {
            if let Some((distance, _)) = self.paths[node].as_ref().filter(|(far, _)| far < least) {
                (nearest, least) = (Some(at), distance);
            }
        }
        self.reached.swap(self.settled, nearest?);
        self.settled += 1;
        Some((self.reached[self.settled - 1], least.clone()))
    }

    fn mend(&mut self, root: usize) {
        let (fall, mut last) = self.search(root);
        self.duals[root] -= &fall;
        for &across in &self.reached[..self.settled] {
            if let (Some((distance, _)), Some(mate)) = (&self.paths[across], self.mates[across]) {
                let change = fall.clone() - distance;
                self.duals[across] += &change;
                self.duals[mate] -= &change;
            }
        }
        if let Some(unseated) = last.and_then(|across| self.mates[across]) {
            (self.mates[unseated], self.duals[unseated]) = (None, N::zero());
        }
        while let Some(across) = last
            && let Some((_, node)) = self.paths[across]
        {
            self.mates[across] = Some(node);
            last = self.mates[node].replace(across);
        }
    }
}

/// A matching as a cursor, whose weights count in multiples of `step`.
pub(super) struct Seating<'a, N> {
    pub(super) matching: Matching<'a, N>,
    pub(super) step: f64,
}

impl<N: Weight + ToPrimitive> Seating<'_, N> {
    fn float(&self, weight: N) -> f64 {
        weight.to_f64().unwrap_or(f64::NAN) * self.step
    }
}

impl<N: Weight + ToPrimitive> Cursor for Seating<'_, N> {
    fn gain(&mut self, slot: usize) -> f64 {
        let matching = &mut self.matching;
        matching.duals[slot] = matching.least_dual(slot);
        let gain = matching.duals[slot].clone() - matching.search(slot).0;
        self.float(gain)
    }

    fn insert(&mut self, slot: usize) {
        self.matching.add(slot);
    }

    fn remove(&mut self, slot: usize) {
        let matching = &mut self.matching;
        matching.is_active[slot] = false;
        if let Some(seat) = matching.mates[slot].take() {
            matching.mates[seat] = None;
            matching.mend(seat);
        }
    }

    fn loss(&mut self, slot: usize) -> f64 {
        let matching = &mut self.matching;
        let Some(seat) = matching.mates[slot] else { return 0.0 };
        matching.is_active[slot] = false;
        let loss = matching.search(seat).0 + &matching.duals[slot];
        matching.is_active[slot] = true;
        self.float(loss)
    }

    /// Takes a search to visit a few nodes.
    fn cost(&self) -> usize {
        let neighbours = self.matching.neighbours;
        32 + 16 * neighbours.iter().map(Vec::len).sum::<usize>() / neighbours.len().max(1)
    }
}
