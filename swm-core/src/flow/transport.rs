//! The linear step: a maximum-weight b-matching, by shortest augmenting paths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::engine::{Key, Meter, Offer};

struct Edge {
    offer: Offer,
    weight: f64,
    item: u32,
    is_matched: bool,
}

/// An agent or an item.
struct Node {
    /// The dual value, which is positive only when the node is full.
    price: f64,
    distance: f64,
    /// The edge by which the search arrived.
    via: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Agent(usize),
    Item(usize),
}

/// A matching that stays optimal as items are added.
///
/// Invariant: an edge's weight is at least the prices of its ends if it is matched, and at most
/// that if it is not.
pub(crate) struct Transport {
    edges: Vec<Edge>,
    agents: Vec<Node>,
    items: Vec<Node>,
    item_edges: Vec<Range<usize>>,
    capacities: Vec<usize>,
    held: Vec<Vec<usize>>,
    heap: BinaryHeap<Reverse<(Key, Place)>>,
    reached: Vec<Place>,
}

impl Transport {
    const UNREACHED: Node = Node { price: 0.0, distance: f64::INFINITY, via: 0 };

    pub(crate) fn new(capacities: impl Iterator<Item = usize>) -> Self {
        let capacities: Vec<_> = capacities.collect();
        Self {
            edges: Vec::new(),
            agents: capacities.iter().map(|_| Self::UNREACHED).collect(),
            items: Vec::new(),
            item_edges: Vec::new(),
            held: vec![Vec::new(); capacities.len()],
            capacities,
            heap: BinaryHeap::new(),
            reached: Vec::new(),
        }
    }

    /// Forgets the items, and keeps the memory.
    pub(crate) fn clear(&mut self) {
        self.agents.fill_with(|| Self::UNREACHED);
        self.held.iter_mut().for_each(Vec::clear);
        self.edges.clear();
        self.items.clear();
        self.item_edges.clear();
        self.heap.clear();
        self.reached.clear();
    }

    pub(crate) fn matched(&self) -> impl Iterator<Item = Offer> + '_ {
        self.held.iter().flatten().map(|&edge| self.edges[edge].offer)
    }

    /// Adds an item with its weighted offers, which are to agents of positive capacity.
    pub(crate) fn add_item(
        &mut self,
        supply: usize,
        offers: impl Iterator<Item = (Offer, f64)>,
        meter: &mut Meter,
    ) -> Option<()> {
        let (item, start, agents) = (self.items.len(), self.edges.len(), &self.agents);
        let surplus = |edge: &Edge| edge.weight - agents[edge.offer.agent()].price;
        // Agents' prices only rise, so an edge without surplus now is never needed.
        let edge = |(offer, weight)| Edge { offer, weight, item: item as u32, is_matched: false };
        self.edges.extend(offers.map(edge).filter(|edge| surplus(edge) > 0.0));
        let end = self.edges.len();
        meter.spend(8.0 * (1 + end - start) as f64)?;
        if supply > 1 {
            self.edges[start..].sort_by(|a, b| surplus(b).total_cmp(&surplus(a)));
        }
        self.items.push(Self::UNREACHED);
        self.item_edges.push(start..end);

        // The best edges need no search while their agents have room.
        let mut placed = 0;
        while supply > 1 && placed < supply.min(end - start) && self.has_room(start + placed) {
            self.toggle(start + placed);
            placed += 1;
        }
        self.items[item].price = self.best_surplus(item);
        for _ in placed..supply {
            self.items[item].price = self.best_surplus(item);
            if self.items[item].price == 0.0 || self.augment(item, meter)? == Place::Item(item) {
                break;
            }
        }
        Some(())
    }

    fn best_surplus(&self, item: usize) -> f64 {
        let free = self.edges[self.item_edges[item].clone()].iter().filter(|e| !e.is_matched);
        free.map(|edge| edge.weight - self.agents[edge.offer.agent()].price).fold(0.0, f64::max)
    }

    fn has_room(&self, edge: usize) -> bool {
        let agent = self.edges[edge].offer.agent();
        self.held[agent].len() < self.capacities[agent]
    }

    fn toggle(&mut self, index: usize) {
        let edge = &mut self.edges[index];
        edge.is_matched = !edge.is_matched;
        let held = &mut self.held[edge.offer.agent()];
        if edge.is_matched { held.push(index) } else { held.retain(|&other| other != index) }
    }

    fn node(&mut self, place: Place) -> &mut Node {
        match place {
            Place::Agent(agent) => &mut self.agents[agent],
            Place::Item(item) => &mut self.items[item],
        }
    }

    fn reach(&mut self, place: Place, distance: f64, via: usize) {
        let node = self.node(place);
        let is_new = node.distance == f64::INFINITY;
        (node.distance, node.via) = (distance, via);
        if is_new {
            self.reached.push(place);
        }
        self.heap.push(Reverse((Key(distance), place)));
    }

    /// Places one more unit of `source` along the cheapest alternating path. Returns its end: an
    /// agent with room, or an item that loses a unit.
    fn augment(&mut self, source: usize, meter: &mut Meter) -> Option<Place> {
        let (length, end) = self.shortest_path(source, meter)?;
        let mut place = end;
        while place != Place::Item(source) {
            let via = self.node(place).via;
            self.toggle(via);
            place = match place {
                Place::Agent(_) => Place::Item(self.edges[via].item as usize),
                Place::Item(_) => Place::Agent(self.edges[via].offer.agent()),
            };
        }
        self.heap.clear();
        while let Some(place) = self.reached.pop() {
            let node = self.node(place);
            let shift = (length - node.distance).max(0.0);
            let shift = if matches!(place, Place::Agent(_)) { shift } else { -shift };
            (node.price, node.distance) = ((node.price + shift).max(0.0), f64::INFINITY);
        }
        Some(end)
    }

    fn shortest_path(&mut self, source: usize, meter: &mut Meter) -> Option<(f64, Place)> {
        let mut best = (self.items[source].price, Place::Item(source));
        self.reach(Place::Item(source), 0.0, 0);
        while let Some(Reverse((Key(distance), place))) = self.heap.pop() {
            if distance >= best.0 {
                break;
            }
            if distance > self.node(place).distance {
                continue;
            }
            let degree = match place {
                Place::Item(item) => self.item_edges[item].len(),
                Place::Agent(agent) => self.held[agent].len(),
            };
            meter.spend(16.0 + 3.0 * degree as f64)?;
            for position in 0..degree {
                let index = match place {
                    Place::Item(item) => self.item_edges[item].start + position,
                    Place::Agent(agent) => self.held[agent][position],
                };
                let Edge { offer, weight, item, is_matched } = self.edges[index];
                let (agent, item) = (offer.agent(), item as usize);
                let slack = self.items[item].price + self.agents[agent].price - weight;
                let (next, step) = match place {
                    Place::Item(_) if is_matched => continue,
                    Place::Item(_) => (Place::Agent(agent), slack),
                    Place::Agent(_) => (Place::Item(item), -slack),
                };
                let further = distance + step.max(0.0);
                if further < best.0 && further < self.node(next).distance {
                    self.reach(next, further, index);
                    let to_end = match next {
                        Place::Agent(_) if self.has_room(index) => further,
                        Place::Agent(_) => continue,
                        Place::Item(_) => further + self.items[item].price,
                    };
                    if to_end < best.0 {
                        best = (to_end, next);
                    }
                }
            }
        }
        Some(best)
    }
}
