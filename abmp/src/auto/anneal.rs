//! Simulated annealing on the columns' owners.

use rand::{RngCore, SeedableRng};
use rand_pcg::Pcg64Mcg;
use swm_core::Number;

use crate::adapter::{NOBODY, Owners};
use crate::greedy::Mix;
use crate::lists::Lists;
use crate::{Instance, tune};

impl Mix {
    #[inline]
    fn waste(self) -> f64 {
        if self.ones > 0.0 {
            self.ones * (self.ones / if self.total > self.ones { self.total } else { self.ones })
        } else {
            0.0
        }
    }
    #[inline]
    fn given(self, p: f64, is_one: bool) -> Self {
        if is_one {
            Self { ones: self.ones - p, total: self.total - p }
        } else {
            Self { total: self.total + p, ..self }
        }
    }
}

#[derive(Clone, Copy)]
struct Column {
    p: f64,
    owner: u32,
    is_covered: bool,
}

pub(super) fn anneal<T: Number>(
    instance: &Instance<T>,
    start: &Owners,
    bound: f64,
    sweeps: usize,
    seed: u64,
) -> Owners {
    let order = instance.heaviest_first();
    let start: Owners = start.iter().map(|&o| if o == NOBODY { 0 } else { o }).collect();
    let mut mixes = Mix::of_rows(instance, &start);
    let mut holders = Lists::new();
    let mut columns: Vec<_> = order
        .iter()
        .map(|&j| {
            let j = j as usize;
            holders.push(instance.holders(j).iter().copied());
            Column {
                p: instance.probabilities()[j],
                owner: start[j],
                is_covered: instance.is_one(start[j] as usize, j),
            }
        })
        .collect();
    let (n, m) = (mixes.len(), columns.len());
    let mass: f64 = (0..n).map(|row| instance.mass(row)).sum();
    let mut value = mass - mixes.iter().map(|mix| mix.waste()).sum::<f64>();
    let (mut best, mut best_columns) = (value, columns.clone());
    let scale = (bound - value) / n as f64;
    let (hot, cold) = (tune("HOT", 0.5) * scale, tune("COLD", 0.002) * scale);
    let noise: Vec<f64> = (0..1024).map(|k| ((f64::from(k) + 0.5) / 1024.0).ln()).collect();
    let mut rng = Pcg64Mcg::seed_from_u64(seed);
    let below = |count: usize, bits: u64| (((bits >> 32) * count as u64) >> 32) as usize;
    let log = tune("LOG", 0.0) > 1.0;
    for sweep in 0..sweeps {
        let temperature = hot * (cold / hot).powf(sweep as f64 / sweeps as f64);
        if log && sweep % (sweeps / 10).max(1) == 0 {
            eprintln!("T {:.4} {value:.8} {best:.8}", temperature / scale);
        }
        for j in 0..m {
            let draw = rng.next_u64();
            let threshold = temperature * noise[draw as usize & 1023];
            let kind = draw >> 10 & 7;
            let (own, rows) = (columns[j], holders.get(j));
            let is_swap = if own.is_covered { kind == 0 } else { kind < 4 };
            let k = if is_swap {
                let reach = 1 + (m >> (draw >> 13 & 15)).max(4);
                (j + 1 + below(reach, draw)) % m
            } else {
                j
            };
            let other = columns[k];
            let to = if is_swap {
                other.owner
            } else if !rows.is_empty() && kind > 1 && kind < 7 {
                rows[below(rows.len(), draw)]
            } else {
                below(n, draw) as u32
            };
            if to == own.owner {
                continue;
            }
            let (a, b) = (mixes[own.owner as usize], mixes[to as usize]);
            let covers = rows.binary_search(&to).is_ok();
            let (mut new_a, mut new_b) = (a.given(-own.p, own.is_covered), b.given(own.p, covers));
            let mut other_covers = false;
            if is_swap {
                other_covers = holders.get(k).binary_search(&own.owner).is_ok();
                (new_a, new_b) =
                    (new_a.given(other.p, other_covers), new_b.given(-other.p, other.is_covered));
            }
            let change = a.waste() + b.waste() - new_a.waste() - new_b.waste();
            if change >= threshold {
                (mixes[own.owner as usize], mixes[to as usize]) = (new_a, new_b);
                if is_swap {
                    columns[k] = Column { owner: own.owner, is_covered: other_covers, ..other };
                }
                columns[j] = Column { owner: to, is_covered: covers, ..own };
                value += change;
            }
        }
        if value > best {
            best = value;
            best_columns.copy_from_slice(&columns);
        }
    }
    let mut owners = vec![NOBODY; m];
    order.iter().zip(&best_columns).for_each(|(&j, column)| owners[j as usize] = column.owner);
    owners
}
