//! A matching of greatest weight, kept as nodes come and go.

use swm_core::{Cursor, Number};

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

impl<'a, N: Number> Matching<'a, N> {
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

    /// The weight of the slot's edge in the matching.
    pub(super) fn matched_weight(&self, slot: usize) -> Option<&N> {
        let seat = self.mates[slot]?;
        self.neighbours[slot].iter().find(|(other, _)| *other == seat).map(|(_, weight)| weight)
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
            let slack = self.duals[node].clone() + &self.duals[*other] - weight;
            // Rounding must not shorten the path to a settled node.
            let length = if slack > N::zero() { slack + distance } else { distance.clone() };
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

impl Cursor for Matching<'_, f64> {
    fn gain(&mut self, slot: usize) -> f64 {
        self.duals[slot] = self.least_dual(slot);
        self.duals[slot] - self.search(slot).0
    }

    fn insert(&mut self, slot: usize) {
        self.add(slot);
    }

    fn remove(&mut self, slot: usize) {
        self.is_active[slot] = false;
        if let Some(seat) = self.mates[slot].take() {
            self.mates[seat] = None;
            self.mend(seat);
        }
    }

    fn loss(&mut self, slot: usize) -> f64 {
        let Some(seat) = self.mates[slot] else { return 0.0 };
        self.is_active[slot] = false;
        let (fall, _) = self.search(seat);
        self.is_active[slot] = true;
        (self.duals[slot] + fall).max(0.0)
    }

    /// Takes a search to visit a few nodes.
    fn cost(&self) -> usize {
        let ends: usize = self.neighbours.iter().map(Vec::len).sum();
        32 + 16 * ends / self.neighbours.len().max(1)
    }
}
