//! Demand where one sum decides: a knapsack, or a concave curve of additive values.
//!
//! Both maximize Σ profit + g(Σ weight) for a falling concave g. For a curve, the knapsack holds the
//! items that the agent does *not* take, and its load is minus the sum of the others. The method is
//! Pisinger's expanding core (1997): from the greedy packing, it flips the items nearest to the break
//! first, and keeps the undominated states that could still beat the best. The *core* is the range
//! of items, by falling profit per weight, that have been considered. A step is linear in the states.

use std::ops::Range;

use super::Accuracy;
use crate::instance::Curve;

/// The function g of the load.
#[derive(Clone, Copy)]
pub(super) enum LoadCost {
    /// The weights may add up to this much.
    Within(f64),
    /// The agent gets the curve at this base plus the weights that it takes.
    Curved(Curve, f64),
}

impl LoadCost {
    #[inline]
    fn worth(self, load: f64) -> f64 {
        match self {
            Self::Within(room) if load > room => f64::NEG_INFINITY,
            Self::Within(_) => 0.0,
            Self::Curved(curve, _) => curve.at(-load),
        }
    }

    /// The load up to which packing at this rate of profit pays, and its worth.
    fn touch(self, rate: f64) -> (f64, f64) {
        let load = match self {
            Self::Within(room) => room,
            Self::Curved(curve, _) => -curve.peak(rate),
        };
        (load, self.worth(load))
    }
}

#[derive(Clone, Copy)]
struct Item {
    slot: usize,
    weight: f64,
    profit: f64,
    /// Profit per weight.
    rate: f64,
    /// Whether the best state differs from the greedy packing in it.
    is_flipped: bool,
}

#[derive(Clone, Copy)]
struct State {
    load: f64,
    profit: f64,
    /// The last link of the items flipped.
    trail: u32,
}

#[derive(Clone, Copy, Default)]
struct BestState {
    total: f64,
    trail: u32,
}

/// The best rate at which a state can yet gain weight, and the least at which it can lose some.
struct Rates {
    raising: f64,
    lowering: f64,
}

const NO_LINK: u32 = u32::MAX;

/// What a search found.
pub(super) struct Packed {
    pub(super) utility: f64,
    pub(super) ceiling: f64,
    pub(super) work: f64,
}

/// The items of one query, and scratch space.
#[derive(Default)]
pub(super) struct Knapsack {
    items: Vec<Item>,
    states: Vec<State>,
    next: Vec<State>,
    /// An item, and the link before.
    links: Vec<(u32, u32)>,
    best: BestState,
}

impl Knapsack {
    pub(super) fn clear(&mut self) {
        self.items.clear();
    }

    /// Both numbers must be positive. Under a curve, the profit is the item's price.
    #[inline]
    pub(super) fn add(&mut self, slot: usize, weight: f64, profit: f64) {
        let rate = (profit / weight).min(f64::MAX);
        self.items.push(Item { slot, weight, profit, rate, is_flipped: false });
    }

    /// Finds slots that miss the best by no more than the `effort` allows, unless it runs out of
    /// states, and shows them to `take`.
    pub(super) fn solve(
        &mut self,
        shape: LoadCost,
        effort: Accuracy,
        take: impl FnMut(usize),
    ) -> Packed {
        self.items.sort_unstable_by(|a, b| b.rate.total_cmp(&a.rate));
        let (split, start) = self.pack_greedily(shape);
        let (count, mut core) = (self.items.len(), split..split);
        let Rates { raising, lowering } = self.rates_outside(&core);
        // The LP's multiplier on the load, and the most that a unit of load can be worth.
        let (rate, steepest) = match shape {
            LoadCost::Within(_) => (raising, 0.0),
            LoadCost::Curved(curve, _) => {
                (curve.slope(-start.load).max(raising).min(lowering), curve.slope(0.0))
            }
        };
        let (touch, worth) = shape.touch(rate);
        let relaxed = start.profit + worth + rate * (touch - start.load);
        self.best = BestState { total: start.profit + shape.worth(start.load), trail: NO_LINK };
        self.links.clear();
        self.states.clear();
        self.states.push(start);
        // The sums that rounding errors are relative to.
        let mut magnitude = start.profit.abs() + steepest * start.load.abs();
        let (mut seen, mut flips, mut open) = (0, 0, relaxed);
        while !self.states.is_empty() && core.len() < count && seen <= effort.steps {
            // The core grows on either side in turn.
            let is_added = core.start == 0 || core.end < count && core.len() % 2 == 0;
            let (position, sign) = if is_added { (core.end, 1.0) } else { (core.start - 1, -1.0) };
            core = core.start.min(position)..core.end.max(position + 1);
            let Item { weight, profit, .. } = self.items[position];
            let reduced_cost = (profit - rate * weight).abs();
            if relaxed - reduced_cost > self.best.total + effort.miss || relaxed.is_nan() {
                (seen, flips) = (seen + self.states.len(), flips + 1);
                magnitude += profit + steepest * weight;
                let flip =
                    State { load: sign * weight, profit: sign * profit, trail: position as u32 };
                let rates = self.rates_outside(&core);
                open = self.extend(shape, flip, rates, effort.miss, f64::EPSILON * magnitude);
            }
        }
        if core.len() == count || self.states.is_empty() {
            open = f64::NEG_INFINITY;
        }
        self.show_best(shape, split, take);
        let (utility, work) = (self.best.total, (30 * count + 8 * seen) as f64);
        let error = f64::EPSILON * magnitude * (count + 2 * flips + 4) as f64;
        Packed { utility, ceiling: open.max(utility + effort.miss) + error, work }
    }

    /// Shows the slots that the agent takes in the best state, given the greedy packing's `split`.
    fn show_best(&mut self, shape: LoadCost, split: usize, take: impl FnMut(usize)) {
        let mut trail = self.best.trail;
        while let Some(&(position, before)) = self.links.get(trail as usize) {
            (self.items[position as usize].is_flipped, trail) = (true, before);
        }
        let takes_packed = matches!(shape, LoadCost::Within(_));
        let is_taken =
            |&(at, item): &(usize, &Item)| (at < split) ^ item.is_flipped == takes_packed;
        self.items.iter().enumerate().filter(is_taken).map(|(_, item)| item.slot).for_each(take);
    }

    /// How many items the greedy packing has, and its state.
    fn pack_greedily(&self, shape: LoadCost) -> (usize, State) {
        let mut state = State { load: 0.0, profit: 0.0, trail: NO_LINK };
        let mut change = |item: &Item, sign: f64, fits: &dyn Fn(f64) -> bool| {
            let load = state.load + sign * item.weight;
            fits(load)
                .then(|| (state.load, state.profit) = (load, state.profit + sign * item.profit))
        };
        match shape {
            LoadCost::Within(room) => {
                let packed =
                    self.items.iter().map_while(|item| change(item, 1.0, &|load| load <= room));
                (packed.count(), state)
            }
            LoadCost::Curved(curve, base) => {
                let taken = self.items.iter().rev().map_while(|item| {
                    change(item, -1.0, &|load| base - load <= curve.peak(item.rate))
                });
                (self.items.len() - taken.count(), State { load: state.load - base, ..state })
            }
        }
    }

    fn rates_outside(&self, core: &Range<usize>) -> Rates {
        let raising = self.items.get(core.end).map_or(0.0, |item| item.rate);
        let lowering = self.items[..core.start].last().map_or(f64::INFINITY, |item| item.rate);
        Rates { raising, lowering }
    }

    /// Merges the states with and without a flip, by rising load. A profit that is higher by mere
    /// `noise` does not save a state. Returns the highest bound of those that are kept.
    fn extend(&mut self, shape: LoadCost, flip: State, rates: Rates, miss: f64, noise: f64) -> f64 {
        let Rates { raising, lowering } = rates;
        let ((light, light_worth), (heavy, heavy_worth)) =
            (shape.touch(raising), shape.touch(lowering));
        let (states, mut top, mut highest) = (&self.states, f64::NEG_INFINITY, f64::NEG_INFINITY);
        let (mut plain, mut flipped) = (0, 0);
        self.next.clear();
        while flipped < states.len() || plain < states.len() {
            let is_new = plain == states.len()
                || flipped < states.len() && states[flipped].load + flip.load < states[plain].load;
            let mut state = states[if is_new { flipped } else { plain }];
            if is_new {
                (state.load, state.profit) = (state.load + flip.load, state.profit + flip.profit);
            }
            *if is_new { &mut flipped } else { &mut plain } += 1;
            if state.profit <= top + noise {
                continue;
            }
            top = state.profit;
            let bound = state.profit
                + match state.load {
                    load if load < light => light_worth + raising * (light - load),
                    load if load > heavy => heavy_worth - lowering * (load - heavy),
                    load => shape.worth(load),
                };
            if bound > self.best.total + miss {
                if is_new {
                    self.links.push((flip.trail, state.trail));
                    state.trail = self.links.len() as u32 - 1;
                    let total = state.profit + shape.worth(state.load);
                    if total > self.best.total {
                        self.best = BestState { total, trail: state.trail };
                    }
                }
                highest = highest.max(bound);
                self.next.push(state);
            }
        }
        std::mem::swap(&mut self.states, &mut self.next);
        highest
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::base::stream;

    #[test]
    fn agrees_with_enumeration_and_bounds_it_when_cut_short() {
        let mut knapsack = Knapsack::default();
        for seed in 0..3000 {
            let mut rng = stream(seed, 0);
            let mut draw = |most: u32| f64::from(rng.random_range(1..=most)) / 10.0;
            let items: Vec<_> = (0..seed % 10).map(|_| (draw(20), draw(9))).collect();
            let (knee, base) = (draw(60), draw(9) - 0.1);
            let shape = match seed % 3 {
                0 => LoadCost::Within(knee + 0.05),
                1 => LoadCost::Curved(Curve::Cap { knee, height: draw(60) }, base),
                _ => LoadCost::Curved(Curve::Log { knee, height: 3.0, weight: 2.0 }, base),
            };
            let utility = |mask: usize| {
                let taken = items.iter().enumerate().filter(|(slot, _)| mask >> slot & 1 == 1);
                let (load, profit) =
                    taken.fold((0.0, 0.0), |(a, b), (_, own)| (a + own.0, b + own.1));
                match shape {
                    LoadCost::Within(_) => profit + shape.worth(load),
                    LoadCost::Curved(curve, base) => curve.at(base + load) - profit,
                }
            };
            let best = (0..1 << items.len()).map(utility).fold(f64::MIN, f64::max);
            for (slack, most) in [(0.0, 1000), (0.3, 1000), (0.0, 2)] {
                knapsack.clear();
                items.iter().enumerate().for_each(|(slot, own)| knapsack.add(slot, own.0, own.1));
                let mut mask = 0;
                let found = knapsack
                    .solve(shape, Accuracy { miss: slack, steps: most }, |slot| mask |= 1 << slot);
                assert!((found.utility - utility(mask)).abs() < 1e-12, "seed {seed}");
                assert!(found.ceiling >= best - 1e-14, "seed {seed}");
                assert!(most == 2 || found.ceiling <= found.utility + slack + 1e-11, "seed {seed}");
            }
        }
    }
}
