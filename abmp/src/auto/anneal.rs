//! Simulated annealing on the columns' owners.
//!
//! The welfare is the probability of all ones less each row's waste γ²/(β + γ), so a change between
//! two rows is priced in constant time.

use rand::{RngCore, SeedableRng};
use rand_pcg::Pcg64Mcg;
use swm_core::{Monitor, Number};

use crate::Instance;
use crate::greedy::Mix;
use crate::lists::Lists;
use crate::owners::{NOBODY, Owners};

/// The temperature starts at this multiple of the first gap for each row, which shows how rough the
/// instance is, and ends at this multiple of the present gap for each row.
const HOT: f64 = 0.6;
const COLD: f64 = 0.02;
/// Proposals between two looks at the clock.
const BATCH: usize = 4096;
/// The most zeros that follow a one to its new mixed bundle.
const FOLLOWERS: usize = 12;

#[derive(Clone, Copy)]
pub(super) enum Length {
    /// This many proposals for each column, or fewer if time runs short.
    Sweeps(usize),
    UntilDeadline,
}

#[derive(Clone, Copy)]
struct Column {
    p: f64,
    owner: u32,
    /// Its place among its owner's zeros, or [`COVERED`].
    place: u32,
}

const COVERED: u32 = u32::MAX;

/// Columns are numbered heaviest first, so neighbours weigh alike and make fine swaps.
pub(super) struct Annealer<'a, T> {
    instance: &'a Instance<T>,
    holders: Lists<u32>,
    columns: Vec<Column>,
    mixes: Vec<Mix>,
    zeros: Vec<Vec<u32>>,
    /// The change being tried: columns and their new owners.
    change: Vec<(usize, u32)>,
    /// A bound that pools the rows, so that the distance to it is their imbalance.
    bound: f64,
    first_gap: Option<f64>,
    rng: Pcg64Mcg,
}

impl<'a, T: Number> Annealer<'a, T> {
    pub(super) fn new(instance: &'a Instance<T>, bound: f64, seed: u64) -> Self {
        let mut holders = Lists::new();
        for &column in instance.heaviest_first() {
            holders.push(instance.holders(column as usize).iter().copied());
        }
        let (zeros, rng) = (vec![Vec::new(); instance.row_count()], Pcg64Mcg::seed_from_u64(seed));
        Self {
            instance,
            holders,
            columns: vec![],
            mixes: vec![],
            zeros,
            change: vec![],
            bound,
            first_gap: None,
            rng,
        }
    }

    /// Anneals from `start` until the length is up or the welfare reaches `goal`, and returns the
    /// best seen at the end of a sweep. The instance has a row and a column.
    pub(super) fn anneal(
        &mut self,
        start: &Owners,
        goal: f64,
        length: Length,
        monitor: &Monitor,
    ) -> Owners {
        let mut welfare = self.load(start);
        let (mut best, mut best_columns) = (welfare, self.columns.clone());
        let gap = (self.bound - welfare).max(f64::MIN_POSITIVE) / self.mixes.len() as f64;
        // It takes more heat to move a column that is much heavier than the mean.
        let unevenness = (self.columns[0].p * self.columns.len() as f64).sqrt();
        let (hot, cold) = (HOT * unevenness * *self.first_gap.get_or_insert(gap), COLD * gap);
        let logs: [f64; 1024] = std::array::from_fn(|k| ((k as f64 + 0.5) / 1024.0).ln());
        let (count, time) = (self.columns.len(), monitor.time_left());
        let batches = match length {
            Length::Sweeps(sweeps) => sweeps.saturating_mul(count).div_ceil(BATCH),
            Length::UntilDeadline => usize::MAX,
        };
        let (mut done, mut next, mut reported) = (0, 0, best);
        while done < batches && best < goal && !monitor.is_interrupted() {
            let left = monitor.time_left().zip(time).map_or(1.0, |(a, b)| a.div_duration_f64(b));
            let temperature =
                hot * (cold / hot).powf((done as f64 / batches as f64).max(1.0 - left));
            for _ in 0..BATCH {
                let draw = self.rng.next_u64();
                let change = self.propose(next, draw);
                if change >= temperature * logs[draw as usize % logs.len()] {
                    self.apply();
                    welfare += change;
                }
                next = if next + 1 < count { next + 1 } else { 0 };
                if next == 0 && welfare > best {
                    best = welfare;
                    best_columns.copy_from_slice(&self.columns);
                }
            }
            done += 1;
            // Running sums drift, so the observer is told a fresh one, which costs about a sweep.
            if best > reported && done % (32 * count).div_ceil(BATCH) == 0 {
                let mixes = Mix::of_rows(self.instance, &self.owners(&best_columns));
                monitor.report(self.welfare(&mixes) * (1.0 - 1e-11), None);
                reported = best;
            }
        }
        self.owners(if welfare > best { &self.columns } else { &best_columns })
    }

    fn owners(&self, columns: &[Column]) -> Owners {
        let mut owners = vec![NOBODY; columns.len()];
        for (&position, column) in self.instance.heaviest_first().iter().zip(columns) {
            owners[position as usize] = column.owner;
        }
        owners
    }

    fn welfare(&self, mixes: &[Mix]) -> f64 {
        mixes.iter().enumerate().map(|(row, mix)| self.instance.mass(row) - mix.waste()).sum()
    }

    /// Takes on the owners, and returns their welfare. More never hurts, so row 0 gets what nobody has.
    fn load(&mut self, owners: &Owners) -> f64 {
        let owners: Owners =
            owners.iter().map(|&row| if row == NOBODY { 0 } else { row }).collect();
        self.mixes = Mix::of_rows(self.instance, &owners);
        self.zeros.iter_mut().for_each(Vec::clear);
        self.columns.clear();
        for (column, &position) in self.instance.heaviest_first().iter().enumerate() {
            let (p, owner) =
                (self.instance.probabilities()[position as usize], owners[position as usize]);
            self.columns.push(Column { p, owner, place: COVERED });
            self.enlist(column);
        }
        self.welfare(&self.mixes)
    }

    #[inline]
    fn is_one(&self, row: u32, column: usize) -> bool {
        self.holders.get(column).binary_search(&row).is_ok()
    }

    /// Fills `change` with a move of the column to another row, alone, in a swap, or with the zeros
    /// that should follow it. Returns the change in welfare.
    #[inline]
    fn propose(&mut self, column: usize, draw: u64) -> f64 {
        let below = |count: usize| (((draw >> 32) * count as u64) >> 32) as usize;
        let (own, holders, kind) = (self.columns[column], self.holders.get(column), draw >> 10 & 7);
        let partner = (kind < if own.place == COVERED { 1 } else { 4 }).then(|| {
            let reach = (self.columns.len() >> (draw >> 13 & 15)).max(4);
            (column + 1 + below(reach)) % self.columns.len()
        });
        let to = match partner {
            Some(partner) => self.columns[partner].owner,
            None if kind < 7 && !holders.is_empty() => holders[below(holders.len())],
            None => below(self.mixes.len()) as u32,
        };
        if to == own.owner {
            return f64::NEG_INFINITY;
        }
        let (giver, taker) = (self.mixes[own.owner as usize], self.mixes[to as usize]);
        let covers = self.is_one(to, column);
        let mut pair = (giver.given(-own.p, own.place == COVERED), taker.given(own.p, covers));
        let waste = |(giver, taker): (Mix, Mix)| giver.waste() + taker.waste();
        self.change.clear();
        self.change.push((column, to));
        let back = |(giver, taker): (Mix, Mix), other: usize| {
            let Column { p, place, .. } = self.columns[other];
            let covers = self.holders.get(other).binary_search(&own.owner).is_ok();
            (giver.given(p, covers), taker.given(-p, place == COVERED))
        };
        if let Some(partner) = partner {
            pair = back(pair, partner);
            self.change.push((partner, own.owner));
        } else if covers && kind == 6 {
            let zeros = &self.zeros[to as usize];
            let (later, earlier) =
                zeros.split_at(((draw >> 17 & 0x7fff) as usize * zeros.len()) >> 15);
            for &zero in earlier.iter().chain(later).take(FOLLOWERS) {
                let followed = back(pair, zero as usize);
                if waste(followed) < waste(pair) {
                    pair = followed;
                    self.change.push((zero as usize, own.owner));
                }
            }
        }
        waste((giver, taker)) - waste(pair)
    }

    fn apply(&mut self) {
        while let Some((column, to)) = self.change.pop() {
            let Column { p, owner, place } = self.columns[column];
            if place != COVERED {
                let zeros = &mut self.zeros[owner as usize];
                zeros.swap_remove(place as usize);
                if let Some(&moved) = zeros.get(place as usize) {
                    self.columns[moved as usize].place = place;
                }
            }
            self.columns[column] = Column { p, owner: to, place: COVERED };
            let is_covered = self.enlist(column);
            self.mixes[owner as usize] = self.mixes[owner as usize].given(-p, place == COVERED);
            self.mixes[to as usize] = self.mixes[to as usize].given(p, is_covered);
        }
    }

    /// Lists the column among its owner's zeros, unless the owner covers it, and says whether it does.
    fn enlist(&mut self, column: usize) -> bool {
        let owner = self.columns[column].owner;
        let is_covered = self.is_one(owner, column);
        if !is_covered {
            let zeros = &mut self.zeros[owner as usize];
            self.columns[column].place = zeros.len() as u32;
            zeros.push(column as u32);
        }
        is_covered
    }
}

impl Mix {
    /// γ²/(β + γ), safe against sums that have drifted below 0.
    #[inline]
    fn waste(self) -> f64 {
        let total = if self.total > self.ones { self.total } else { self.ones };
        if self.ones > 0.0 { self.ones * (self.ones / total) } else { 0.0 }
    }

    /// The mix once the row is given a column of probability `p`, or loses one if `p` is negative.
    #[inline]
    fn given(self, p: f64, is_one: bool) -> Self {
        if is_one {
            Self { ones: self.ones - p, total: self.total - p }
        } else {
            Self { total: self.total + p, ..self }
        }
    }
}
