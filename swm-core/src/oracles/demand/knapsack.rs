//! Demand where one sum decides: a knapsack, or a concave curve of additive values.
//!
//! Both maximize Σ profit + g(Σ weight) for a falling concave g. For a curve, the knapsack holds the
//! items that the agent does *not* take, and its load is minus the sum of the others. The method is
//! Pisinger's expanding core (1997): from the greedy packing, it flips the items nearest to the break
//! first, and keeps the undominated states that could still beat the best.

use crate::instance::Curve;

#[derive(Clone, Copy)]
pub(super) enum Load {
    /// The weights may add up to this much.
    Within(f64),
    /// The agent gets the curve at this base plus the weights that it takes.
    Curved(Curve, f64),
}

impl Load {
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
    rate: f64,
}

#[derive(Clone, Copy)]
struct State {
    load: f64,
    profit: f64,
    /// The last link of the items flipped.
    trail: u32,
}

const NO_LINK: u32 = u32::MAX;

/// What a search found.
pub(super) struct Packing {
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
    /// The best total so far, and its trail.
    best: (f64, u32),
}

impl Knapsack {
    pub(super) fn clear(&mut self) {
        self.items.clear();
    }

    /// Both numbers must be positive. Under a curve, the profit is the item's price.
    #[inline]
    pub(super) fn add(&mut self, slot: usize, weight: f64, profit: f64) {
        self.items.push(Item { slot, weight, profit, rate: (profit / weight).min(f64::MAX) });
    }

    /// Finds slots within `slack` of the best, unless that takes more than `most` states, and shows
    /// them to `take`.
    pub(super) fn solve(
        &mut self,
        shape: Load,
        (slack, most): (f64, usize),
        mut take: impl FnMut(usize),
    ) -> Packing {
        self.items.sort_unstable_by(|a, b| b.rate.total_cmp(&a.rate));
        let (split, start) = self.pack_greedily(shape);
        let (count, mut low, mut high) = (self.items.len(), split, split);
        let (raising, lowering) = self.rates(low, high);
        let (rate, steepest) = match shape {
            Load::Within(_) => (raising, 0.0),
            Load::Curved(curve, _) => {
                (curve.slope(-start.load).max(raising).min(lowering), curve.slope(0.0))
            }
        };
        let (touch, worth) = shape.touch(rate);
        let relaxed = start.profit + worth + rate * (touch - start.load);
        self.best = (start.profit + shape.worth(start.load), NO_LINK);
        self.links.clear();
        self.states.clear();
        self.states.push(start);
        // The sums that rounding errors are relative to.
        let mut size = start.profit.abs() + steepest * start.load.abs();
        let (mut seen, mut flips, mut open) = (0, 0, relaxed);
        while !self.states.is_empty() && high - low < count && seen <= most {
            let is_raise = low == 0 || high < count && (high - low) % 2 == 0;
            (low, high) = if is_raise { (low, high + 1) } else { (low - 1, high) };
            let position = if is_raise { high - 1 } else { low };
            let Item { weight, profit, .. } = self.items[position];
            if relaxed - (profit - rate * weight).abs() > self.best.0 + slack || relaxed.is_nan() {
                (seen, flips) = (seen + self.states.len(), flips + 1);
                size += profit + steepest * weight;
                let sign = if is_raise { 1.0 } else { -1.0 };
                let flip =
                    State { load: sign * weight, profit: sign * profit, trail: position as u32 };
                open =
                    self.extend(shape, flip, self.rates(low, high), (slack, f64::EPSILON * size));
            }
        }
        let open =
            if high - low == count || self.states.is_empty() { f64::NEG_INFINITY } else { open };
        let error = f64::EPSILON * size * (count + 2 * flips + 4) as f64;

        self.items.iter_mut().enumerate().for_each(|(at, item)| item.rate = f64::from(at < split));
        let (utility, mut trail) = self.best;
        while let Some(&(position, before)) = self.links.get(trail as usize) {
            let item = &mut self.items[position as usize];
            (item.rate, trail) = (1.0 - item.rate, before);
        }
        let taken = f64::from(matches!(shape, Load::Within(_)));
        self.items.iter().filter(|item| item.rate == taken).for_each(|item| take(item.slot));
        let work = (30 * count + 8 * seen) as f64;
        Packing { utility, ceiling: open.max(utility + slack) + error, work }
    }

    /// How many items the greedy packing has, and its state.
    fn pack_greedily(&self, shape: Load) -> (usize, State) {
        let mut state = State { load: 0.0, profit: 0.0, trail: NO_LINK };
        let mut change = |item: &Item, sign: f64, fits: &dyn Fn(f64) -> bool| {
            let load = state.load + sign * item.weight;
            fits(load)
                .then(|| (state.load, state.profit) = (load, state.profit + sign * item.profit))
        };
        match shape {
            Load::Within(room) => {
                let packed =
                    self.items.iter().map_while(|item| change(item, 1.0, &|load| load <= room));
                (packed.count(), state)
            }
            Load::Curved(curve, base) => {
                let taken = self.items.iter().rev().map_while(|item| {
                    change(item, -1.0, &|load| base - load <= curve.peak(item.rate))
                });
                (self.items.len() - taken.count(), State { load: state.load - base, ..state })
            }
        }
    }

    /// The best rate at which a state can yet gain weight, and the least at which it can lose some.
    fn rates(&self, low: usize, high: usize) -> (f64, f64) {
        let raising = self.items.get(high).map_or(0.0, |item| item.rate);
        (raising, low.checked_sub(1).map_or(f64::INFINITY, |last| self.items[last].rate))
    }

    /// Merges the states with and without a flip, by rising load. A profit that is higher by mere
    /// `noise` does not save a state. Returns the highest bound of those that are kept.
    fn extend(
        &mut self,
        shape: Load,
        flip: State,
        (raising, lowering): (f64, f64),
        (slack, noise): (f64, f64),
    ) -> f64 {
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
            if bound > self.best.0 + slack {
                if is_new {
                    self.links.push((flip.trail, state.trail));
                    state.trail = self.links.len() as u32 - 1;
                    let total = state.profit + shape.worth(state.load);
                    self.best = if total > self.best.0 { (total, state.trail) } else { self.best };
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
                0 => Load::Within(knee + 0.05),
                1 => Load::Curved(Curve::Cap { knee, height: draw(60) }, base),
                _ => Load::Curved(Curve::Log { knee, height: 3.0, weight: 2.0 }, base),
            };
            let utility = |mask: usize| {
                let taken = items.iter().enumerate().filter(|(slot, _)| mask >> slot & 1 == 1);
                let (load, profit) =
                    taken.fold((0.0, 0.0), |(a, b), (_, own)| (a + own.0, b + own.1));
                match shape {
                    Load::Within(_) => profit + shape.worth(load),
                    Load::Curved(curve, base) => curve.at(base + load) - profit,
                }
            };
            let best = (0..1 << items.len()).map(utility).fold(f64::MIN, f64::max);
            for (slack, most) in [(0.0, 1000), (0.3, 1000), (0.0, 2)] {
                knapsack.clear();
                items.iter().enumerate().for_each(|(slot, own)| knapsack.add(slot, own.0, own.1));
                let mut mask = 0;
                let found = knapsack.solve(shape, (slack, most), |slot| mask |= 1 << slot);
                assert!((found.utility - utility(mask)).abs() < 1e-12, "seed {seed}");
                assert!(found.ceiling >= best - 1e-14, "seed {seed}");
                assert!(most == 2 || found.ceiling <= found.utility + slack + 1e-11, "seed {seed}");
            }
        }
    }
}
