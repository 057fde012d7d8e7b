//! A good choice and a proven ceiling, for any weights, in a given amount of work.
//!
//! Each state is a real set of columns that also stands for others: it costs no more than any of
//! them, and its weight is rounded up to the heaviest. The best pair of states is then a ceiling.

use super::pair::{Pair, best_pair, by_profit};
use super::query::{Offer, Side, TINY, mix};
use super::tangent::Bracket;

/// Tightens `bracket`, making about `work` states a side. `mass` is the weight of the row's ones.
pub(super) fn tighten(bracket: &mut Bracket, sides: &[Side; 2], mass: f64, work: f64) {
    let lists = sides.each_ref().map(|side| List::new(side, &Grain::new(side, mass, work)));
    let [xs, ys] = lists.each_ref().map(|list| &list.states);
    let best_by = |weight: fn(&State) -> f64| {
        let profit = |i: usize, j: usize| {
            let (x, y) = (sides[0].weight + weight(&xs[i]), sides[1].weight + weight(&ys[j]));
            mix(x, y) - xs[i].cost - ys[j].cost
        };
        best_pair([xs.len(), ys.len()], profit, by_profit)
    };
    let hoped = best_by(|state| state.weight);
    bracket.ceiling = bracket.ceiling.min(hoped.profit);

    // Real weights are only nearly in order, so the search may miss their best pair. The pair of
    // the ceiling is the one whose error is bounded.
    let [x, y] = [xs[hoped.at[0]], ys[hoped.at[1]]];
    let profit = mix(sides[0].weight + x.real, sides[1].weight + y.real) - x.cost - y.cost;
    for pair in [Pair { profit, ..hoped }, best_by(|state| state.real)] {
        if pair.profit > bracket.floor {
            bracket.floor = pair.profit;
            bracket.choice = [0, 1].map(|s| lists[s].columns(pair.at[s]));
        }
    }
}

/// The widest that [`tighten`] can leave a bracket after `work`.
pub(super) fn worst_gap(sides: &[Side; 2], mass: f64, work: f64) -> f64 {
    sides.iter().map(|side| Grain::new(side, mass, work).error).sum()
}

/// How finely one side is searched.
struct Grain {
    /// Columns up to this weight are taken only in order of cost per weight. That misses the weight
    /// of at most one of them, and takes one pass however many they are.
    light: f64,
    /// The length to which a list is trimmed after each other column.
    length: f64,
    /// Weights are trimmed on a logarithmic scale that starts here, because the earnings rise by at
    /// most `mass/(mass + weight)` for each unit of weight.
    origin: f64,
    /// States merge if the bits of their weights agree but for this many.
    shift: u32,
    /// The most by which this side can overstate a profit.
    error: f64,
}

impl Grain {
    /// Balances the error from the light columns against that from trimming after the others.
    fn new(side: &Side, mass: f64, work: f64) -> Self {
        let mut weights: Vec<f64> = side.open.iter().map(|offer| offer.weight).collect();
        weights.sort_unstable_by(|a, b| b.total_cmp(a));
        let origin = mass + side.weight + TINY;
        let span = ((origin + weights.iter().sum::<f64>()).to_bits() - origin.to_bits()) as f64;
        let with_heavy = |heavy: usize| {
            let light = weights.get(heavy).copied().unwrap_or(0.0);
            let passes = (heavy + 1) as f64;
            let length = work / passes;
            let shift = (span / length).max(1.0).log2().ceil();
            let untrimmed = (weights.len() - heavy + 1) as f64 * (heavy as f64).exp2();
            let trims = if 2.0 * untrimmed <= length { 0.0 } else { passes };
            let error = light.min(mass) + trims * 2.0 * mass * f64::EPSILON * shift.exp2();
            Self { light, length, origin, shift: shift as u32, error }
        };
        let distinct = |&heavy: &usize| weights.get(heavy) != weights.get(heavy - 1);
        let others = (1..=weights.len().min(work.sqrt() as usize)).filter(distinct).map(with_heavy);
        others
            .fold(with_heavy(0), |best, grain| if grain.error < best.error { grain } else { best })
    }

    /// Appends `state`, which costs no less than those in `states`, or lets the last stand for it.
    /// `most` is how many states there can be in all. Returns the state if it was appended.
    #[inline]
    fn append<'a>(
        &self,
        states: &'a mut Vec<State>,
        state: State,
        most: usize,
    ) -> Option<&'a mut State> {
        let bucket = |weight: f64| (self.origin + weight).to_bits() >> self.shift;
        if let Some(last) = states.last_mut() {
            if state.weight <= last.weight {
                return None;
            }
            if most as f64 > self.length && bucket(state.weight) == bucket(last.weight) {
                last.weight = state.weight;
                return None;
            }
        }
        states.push(state);
        states.last_mut()
    }
}

#[derive(Clone, Copy)]
struct State {
    /// The weight, rounded up.
    weight: f64,
    /// The weight of the real set.
    real: f64,
    cost: f64,
    /// Names the real set: a number of light columns or, past those, an entry in [`List::steps`].
    set: usize,
}

/// The states of one side, in order of both weight and cost.
struct List {
    states: Vec<State>,
    lights: Vec<Offer>,
    heavies: Vec<Offer>,
    /// Each further set, as an earlier set and a heavy column.
    steps: Vec<(usize, usize)>,
}

impl List {
    fn new(side: &Side, grain: &Grain) -> Self {
        let (lights, heavies): (Vec<Offer>, Vec<Offer>) =
            side.open.iter().partition(|offer| offer.weight <= grain.light);

        // A set that costs less than the next prefix also weighs less than that prefix.
        let mut states = Vec::new();
        let (mut weight, mut cost) = (0.0, 0.0);
        for set in 0..=lights.len() {
            let next = lights.get(set);
            let real = weight;
            weight += next.map_or(0.0, |offer| offer.weight);
            grain.append(&mut states, State { weight, real, cost, set }, lights.len() + 1);
            cost += next.map_or(0.0, |offer| offer.cost);
        }

        let (mut steps, mut merged) = (Vec::new(), Vec::new());
        for (heavy, offer) in heavies.iter().enumerate() {
            let most = 2 * states.len();
            let mut without = states.iter().copied().peekable();
            for &State { weight, real, cost, set } in &states {
                let (weight, real) = (weight + offer.weight, real + offer.weight);
                let with = State { weight, real, cost: cost + offer.cost, set };
                while let Some(state) = without.next_if(|state| state.cost < with.cost) {
                    grain.append(&mut merged, state, most);
                }
                if let Some(state) = grain.append(&mut merged, with, most) {
                    steps.push((set, heavy));
                    state.set = lights.len() + steps.len();
                }
            }
            std::mem::swap(&mut states, &mut merged);
            merged.clear();
        }
        Self { states, lights, heavies, steps }
    }

    /// The real set of a state.
    fn columns(&self, at: usize) -> Vec<usize> {
        let mut columns = Vec::new();
        let mut set = self.states[at].set;
        while set > self.lights.len() {
            let (earlier, heavy) = self.steps[set - self.lights.len() - 1];
            columns.push(self.heavies[heavy].column);
            set = earlier;
        }
        columns.extend(self.lights[..set].iter().map(|offer| offer.column));
        columns
    }
}
