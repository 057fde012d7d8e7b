//! A symmetric positive semidefinite matrix, stored by its non-zeros.

use crate::{Error, Result};

/// Mirrored entries may differ by this share of the geometric mean of their diagonal entries.
const ASYMMETRY: f64 = 1e-12;
/// The matrix must be definite once its diagonal is raised by this share.
const INDEFINITENESS: f64 = 1e-10;
/// The most entries of the Cholesky factor that checks a matrix.
const MOST_ENTRIES: usize = 1 << 26;

/// Rows and columns are slots: the items whose diagonal entry is not 0.
#[derive(Debug)]
pub(super) struct Kernel {
    pub(super) item_count: usize,
    pub(super) support: Vec<usize>,
    /// Each row's columns and entries, in order.
    rows: Vec<Vec<(usize, f64)>>,
    /// Each slot's place in a breadth-first order, which keeps the non-zeros near the diagonal.
    place: Vec<usize>,
    /// The first place at which each row has an entry.
    reach: Vec<usize>,
}

fn invalid<T>(row: usize, column: usize, cause: String) -> Result<T> {
    Err(Error::InvalidEntry { item: row, element: Some(column), cause })
}

impl Kernel {
    /// An entry whose mirror is not given stands for both.
    pub(super) fn new(item_count: usize, mut entries: Vec<(usize, usize, f64)>) -> Result<Self> {
        let unordered = |&(i, j, _): &(usize, usize, f64)| (i.max(j), i.min(j));
        entries.sort_unstable_by_key(|entry| (unordered(entry), entry.0));
        let (mut support, mut diagonal, mut previous) = (Vec::new(), Vec::new(), None);
        for &(i, j, entry) in &entries {
            if i.max(j) >= item_count {
                return Err(Error::NoSuchItem { item: i.max(j), item_count });
            } else if previous.replace((i, j)) == Some((i, j)) {
                return invalid(i, j, "it is given twice".into());
            } else if !entry.is_finite() {
                return invalid(i, j, format!("{entry} is not finite"));
            } else if i == j && entry < 0.0 {
                return invalid(i, j, format!("{entry} is negative, and on the diagonal"));
            } else if i == j && entry > 0.0 {
                support.push(i);
                diagonal.push(entry);
            }
        }
        if !(2.0 * diagonal.iter().sum::<f64>()).is_finite() {
            return Err(Error::Overflow);
        }

        let mut rows = vec![Vec::new(); support.len()];
        for mirrored in entries.chunk_by(|a, b| unordered(a) == unordered(b)) {
            let ((i, j, entry), (_, _, mirror)) = (mirrored[0], mirrored[mirrored.len() - 1]);
            let slots = support.binary_search(&i).ok().zip(support.binary_search(&j).ok());
            let most = slots.map_or(0.0, |(a, b)| diagonal[a].sqrt() * diagonal[b].sqrt());
            if (entry - mirror).abs() > ASYMMETRY * most {
                return invalid(
                    i,
                    j,
                    format!("the kernel is not symmetric: {entry} against {mirror}"),
                );
            } else if entry.abs() > most * (1.0 + INDEFINITENESS) {
                let cause =
                    format!("the diagonal of a semidefinite kernel allows {most}, not {entry}");
                return invalid(i, j, cause);
            } else if let Some((a, b)) = slots.filter(|_| entry != 0.0) {
                rows[a].push((b, entry));
                rows[b].extend((a != b).then_some((a, entry)));
            }
        }
        let place = breadth_first_places(&rows);
        let first = |row: &Vec<(usize, f64)>| row.iter().map(|&(slot, _)| place[slot]).min();
        let reach = rows.iter().filter_map(first).collect();
        Self { item_count, support, rows, place, reach }.checked()
    }

    fn checked(self) -> Result<Self> {
        let slots = 0..self.support.len();
        let total = |slot: usize| self.rows[slot].iter().map(|(_, entry)| entry.abs()).sum::<f64>();
        // Gershgorin's test passes graph Laplacians and the like, at any size.
        if slots.clone().all(|slot| total(slot) <= (2.0 + INDEFINITENESS) * self.entry(slot, slot))
        {
            return Ok(self);
        }
        let needed = slots.clone().map(|slot| self.place[slot] - self.reach[slot] + 1).sum();
        if needed > MOST_ENTRIES {
            let unit = "entries in the kernel's Cholesky factor";
            return Err(Error::too_large(needed, MOST_ENTRIES, unit));
        }
        let margin = |slot| INDEFINITENESS * self.entry(slot, slot) + f64::MIN_POSITIVE;
        let pivots = self.residuals(slots.collect(), margin);
        if let Some(&(slot, _)) = pivots.iter().find(|&&(slot, rest)| rest <= -margin(slot)) {
            let item = self.support[slot];
            let cause = format!("it is not positive semidefinite: the factor fails at item {item}");
            return Err(Error::InvalidArgument { name: "kernel", cause });
        }
        Ok(self)
    }

    #[inline]
    pub(super) fn entry(&self, first: usize, second: usize) -> f64 {
        let row = &self.rows[first];
        if row.len() == self.rows.len() {
            return row[second].1;
        }
        row.binary_search_by_key(&second, |&(slot, _)| slot).map_or(0.0, |at| row[at].1)
    }

    /// Factors the part of the matrix on `slots`, with `shift` added to its diagonal. Returns each
    /// slot with its pivot less its shift. A row of the factor starts at the row's first non-zero.
    pub(super) fn residuals(
        &self,
        mut slots: Vec<usize>,
        shift: impl Fn(usize) -> f64,
    ) -> Vec<(usize, f64)> {
        slots.sort_unstable_by_key(|&slot| self.place[slot]);
        slots.dedup();
        // Each row of the factor, up to the diagonal, and the root of its pivot.
        let mut factor: Vec<(Vec<f64>, f64)> = Vec::with_capacity(slots.len());
        let mut residuals = Vec::with_capacity(slots.len());
        for (at, &slot) in slots.iter().enumerate() {
            let start = slots.partition_point(|&other| self.place[other] < self.reach[slot]);
            let mut row = Vec::with_capacity(at - start);
            for (&other, (above, root)) in slots[start..at].iter().zip(&factor[start..]) {
                let shared = row.len().min(above.len());
                let known = dot(&row[row.len() - shared..], &above[above.len() - shared..]);
                row.push((self.entry(slot, other) - known) / root);
            }
            let residual = self.entry(slot, slot) - dot(&row, &row);
            // A semidefinite matrix has no residual below 0, but for rounding.
            factor.push((row, (residual.max(0.0) + shift(slot)).sqrt()));
            residuals.push((slot, residual));
        }
        residuals
    }

    /// Whether exchanging two slots leaves the matrix as it is.
    pub(super) fn are_twins(&self, first: usize, second: usize) -> bool {
        let rest =
            |slot: usize| self.rows[slot].iter().filter(|&&(k, _)| k != first && k != second);
        self.entry(first, first) == self.entry(second, second) && rest(first).eq(rest(second))
    }
}

/// Separate sums let the compiler use vector instructions.
#[inline]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, last_a), (b, last_b)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        sums = [0, 1, 2, 3].map(|lane| sums[lane] + a[lane] * b[lane]);
    }
    sums.into_iter().chain(last_a.iter().zip(last_b).map(|(a, b)| a * b)).sum()
}

fn breadth_first_places(rows: &[Vec<(usize, f64)>]) -> Vec<usize> {
    let mut places = vec![None; rows.len()];
    let (mut order, mut done) = (Vec::with_capacity(rows.len()), 0);
    for root in 0..rows.len() {
        let mut found = &[(root, 0.0)][..];
        loop {
            for &(slot, _) in found {
                places[slot].get_or_insert_with(|| {
                    order.push(slot);
                    order.len() - 1
                });
            }
            let Some(&next) = order.get(done) else { break };
            (found, done) = (&rows[next], done + 1);
        }
    }
    places.into_iter().flatten().collect()
}
