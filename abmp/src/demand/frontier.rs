//! For one side, the least cost of each whole weight, and the columns behind it.

use num_bigint::BigInt;
use num_traits::{FromPrimitive, NumRef, ToPrimitive};

/// A type in which sums of whole numbers are exact: `f64` below 2⁵³, or [`BigInt`].
pub(super) trait Whole: NumRef + Clone + PartialOrd + FromPrimitive + ToPrimitive {
    /// Whether this is `f64`, which alone can fill a table by vector instructions.
    const FLOAT: bool;

    /// The bytes of a number, on the stack and on the heap.
    fn bytes(&self) -> f64;

    fn to_big(&self) -> BigInt;

    #[inline]
    fn float(&self) -> f64 {
        self.to_f64().unwrap_or(f64::INFINITY)
    }
}

impl Whole for f64 {
    const FLOAT: bool = true;

    fn bytes(&self) -> f64 {
        8.0
    }

    fn to_big(&self) -> BigInt {
        BigInt::from_f64(*self).unwrap_or_default()
    }
}

impl Whole for BigInt {
    const FLOAT: bool = false;

    fn bytes(&self) -> f64 {
        64.0 + self.bits() as f64 / 8.0
    }

    fn to_big(&self) -> BigInt {
        self.clone()
    }
}

/// The totals of a set of columns.
#[derive(Clone, PartialEq, PartialOrd)]
pub(super) struct State<N> {
    pub(super) weight: N,
    pub(super) cost: N,
}

impl<N: Whole> State<N> {
    fn zero() -> Self {
        Self { weight: N::zero(), cost: N::zero() }
    }

    #[inline]
    fn plus(&self, other: &Self) -> Self {
        Self { weight: self.weight.clone() + &other.weight, cost: self.cost.clone() + &other.cost }
    }
}

/// A column and its number. Lists of these are in order of weight, and then of cost.
pub(super) type Item<N> = (State<N>, usize);

#[derive(Clone, Copy)]
enum Method {
    Prefixes,
    Table,
    Lists,
}

/// The cheapest way to a frontier, and what it takes at worst. A step is one cell of a table.
pub(super) struct Plan {
    method: Method,
    pub(super) steps: f64,
    pub(super) bytes: f64,
}

impl Plan {
    pub(super) fn new<N: Whole>(items: &[Item<N>]) -> Self {
        let total = total(items);
        let state_bytes = total.weight.bytes() + total.cost.bytes();
        // Making a state in a list takes about as long as one table cell for each of its bytes.
        let of_states = |method, made: f64, held: f64| Self {
            method,
            steps: made * state_bytes,
            bytes: held * state_bytes,
        };
        if items.windows(2).all(|pair| pair[0].0.weight == pair[1].0.weight) {
            return of_states(Method::Prefixes, items.len() as f64, items.len() as f64);
        }
        // There are no more states than whole weights, nor than multisets of the columns' weights.
        let (mut weight, mut cells, mut multisets, mut made) = (1.0, 0.0, 1.0_f64, 0.0);
        for equals in items.chunk_by(|a, b| a.0.weight == b.0.weight) {
            for (count, (item, _)) in (2..).zip(equals) {
                weight += item.weight.float();
                cells += weight;
                made += (multisets * f64::from(count)).min(weight);
            }
            multisets *= (equals.len() + 1) as f64;
        }
        let lists = of_states(Method::Lists, made, 2.0 * multisets.min(weight));
        let table =
            Self { method: Method::Table, steps: cells + 4.0 * weight, bytes: 24.0 * weight };
        if N::FLOAT && table.steps < lists.steps { table } else { lists }
    }
}

fn total<N: Whole>(items: &[Item<N>]) -> State<N> {
    items.iter().fold(State::zero(), |sum, (item, _)| sum.plus(item))
}

/// States in order of both weight and cost, one of which is as heavy and as cheap as any subset.
pub(super) fn frontier<N: Whole>(items: &[Item<N>]) -> Vec<State<N>> {
    match Plan::new(items).method {
        Method::Prefixes => prefixes(items),
        Method::Table => table(items),
        Method::Lists => lists(items),
    }
}

/// Among equal weights, the cheapest columns come first.
fn prefixes<N: Whole>(items: &[Item<N>]) -> Vec<State<N>> {
    let mut states = Vec::with_capacity(items.len() + 1);
    states.push(State::zero());
    for (at, (item, _)) in items.iter().enumerate() {
        states.push(states[at].plus(item));
    }
    states
}

/// The knapsack table, with a cell for each weight. A group of columns goes down it together, a tile
/// at a time, so that a table too large for the cache is fetched once for the group.
fn table<N: Whole>(items: &[Item<N>]) -> Vec<State<N>> {
    const GROUP: usize = 8;
    const TILE: usize = 1024;
    let mut least = vec![f64::INFINITY; total(items).weight.float() as usize + 1];
    least[0] = 0.0;
    let mut filled = 1;
    for group in items.chunks(GROUP) {
        let weights = || group.iter().map(|(item, _)| item.weight.float() as usize);
        let after = filled + weights().sum::<usize>();
        // At one depth below the filled part, a column reads just what the one before it wrote.
        for depth in (0..after).step_by(TILE) {
            let mut top = filled;
            for (weight, (item, _)) in weights().zip(group) {
                let end = top.saturating_sub(depth);
                let cells = &mut least[end.saturating_sub(TILE)..end + weight];
                add_to_table(cells, weight, item.cost.float());
                top += weight;
            }
        }
        filled = after;
    }

    // A weight is of use only if it costs less than all greater ones.
    let mut cheapest = f64::INFINITY;
    let mut count = 0;
    for cost in least.iter_mut().rev() {
        if *cost < cheapest {
            (cheapest, count) = (*cost, count + 1);
        } else {
            *cost = f64::INFINITY;
        }
    }
    let mut states = Vec::with_capacity(count);
    let useful = least.iter().enumerate().filter(|(_, cost)| cost.is_finite());
    states.extend(useful.filter_map(|(weight, &cost)| {
        Some(State { weight: N::from_usize(weight)?, cost: N::from_f64(cost)? })
    }));
    states
}

/// Works down the table in place. A block is read before it is written, so the two may overlap.
fn add_to_table(least: &mut [f64], weight: usize, cost: f64) {
    const BLOCK: usize = 16;
    let lesser = |old: f64, new: f64| if new < old { new } else { old };
    let mut end = least.len() - weight;
    while let Some(&block) = least[..end].last_chunk::<BLOCK>() {
        end -= BLOCK;
        for (cell, without) in least[end + weight..][..BLOCK].iter_mut().zip(block) {
            *cell = lesser(*cell, without + cost);
        }
    }
    for at in (0..end).rev() {
        least[at + weight] = lesser(least[at + weight], least[at] + cost);
    }
}

/// Merges, for each column, the states without it and the states with it.
fn lists<N: Whole>(items: &[Item<N>]) -> Vec<State<N>> {
    let mut states = vec![State::<N>::zero()];
    let mut merged: Vec<State<N>> = Vec::new();
    for (item, _) in items {
        let mut offer = |state: State<N>| {
            if merged.last().is_none_or(|last| last.weight < state.weight) {
                merged.push(state);
            }
        };
        let mut without = states.iter().peekable();
        for with in states.iter().map(|state| state.plus(item)) {
            while let Some(state) = without.next_if(|state| state.cost < with.cost) {
                offer(state.clone());
            }
            offer(with);
        }
        std::mem::swap(&mut states, &mut merged);
        merged.clear();
    }
    states
}

/// Adds to `columns` a cheapest subset of `items` that reaches `weight`, which one of them has.
///
/// Splitting the weight between the two halves, and so on down, costs about as much time as the
/// frontier did, and spares a table of decisions with a row for each column.
pub(super) fn recover<N: Whole>(items: &[Item<N>], weight: &N, columns: &mut Vec<usize>) {
    if weight.is_zero() {
        return;
    }
    if total(items).weight == *weight {
        return columns.extend(items.iter().map(|&(_, column)| column));
    }
    let (light, heavy) = items.split_at(items.len() / 2);
    if let Some([first, second]) = split(&frontier(light), &frontier(heavy), weight) {
        recover(light, &first, columns);
        recover(heavy, &second, columns);
    }
}

/// The weights of the cheapest two states, one from each frontier, that together reach `weight`.
fn split<N: Whole>(firsts: &[State<N>], seconds: &[State<N>], weight: &N) -> Option<[N; 2]> {
    let mut best: Option<(N, [&N; 2])> = None;
    let mut at = seconds.len();
    for first in firsts {
        let lacking = weight.clone() - &first.weight;
        while at > 0 && seconds[at - 1].weight >= lacking {
            at -= 1;
        }
        let Some(second) = seconds.get(at) else { continue };
        let cost = first.cost.clone() + &second.cost;
        if best.as_ref().is_none_or(|(least, _)| cost < *least) {
            best = Some((cost, [&first.weight, &second.weight]));
        }
    }
    best.map(|(_, weights)| weights.map(N::clone))
}
