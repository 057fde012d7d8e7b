//! A symmetric matrix, stored by its non-zeros.

use crate::{Error, Result};

/// An entry may be off by this share of the geometric mean of its diagonal entries, as it is when
/// computed in single precision.
pub(super) const SINGLE: f64 = 4e-6;
/// The same in double precision.
const DOUBLE: f64 = 1e-12;
/// Rounding is excused only while it is this small beside the I in I + K.
pub(super) const MOST_ROUNDING: f64 = 0.25;

/// Rows and columns are slots: the items whose diagonal entry is not 0.
#[derive(Debug)]
pub(super) struct Kernel {
    pub(super) item_count: usize,
    pub(super) support: Vec<usize>,
    pub(super) diagonal: Vec<f64>,
    /// Each row's columns and entries, in order.
    pub(super) rows: Vec<Vec<(usize, f64)>>,
    /// Each slot's place in a breadth-first order, which keeps the non-zeros near the diagonal.
    pub(super) place: Vec<usize>,
    /// The first place at which each row has an entry.
    pub(super) reach: Vec<usize>,
}

/// A row and a column, the entry there, and its mirror's.
type Pair = (usize, usize, f64, f64);

fn invalid<T>(row: usize, column: usize, cause: String) -> Result<T> {
    Err(Error::InvalidEntry { item: row, element: Some(column), cause })
}

impl Kernel {
    pub(super) fn of_rows(rows: &[Vec<f64>]) -> Result<Self> {
        let count = rows.len();
        if let Some(item) = rows.iter().position(|row| row.len() != count) {
            let cause = format!("it has {} entries in a kernel of {count} rows", rows[item].len());
            return Err(Error::InvalidEntry { item, element: None, cause });
        }
        let column = |j: usize| (0..=j).map(move |i| (i, j, rows[i][j], rows[j][i]));
        Self::new(count, (0..count).flat_map(column))
    }

    /// An entry whose mirror is not given stands for both.
    pub(super) fn of_triples(
        item_count: usize,
        mut entries: Vec<(usize, usize, f64)>,
    ) -> Result<Self> {
        let unordered = |&(i, j, _): &(usize, usize, f64)| (i.max(j), i.min(j));
        entries.sort_unstable_by_key(|entry| (unordered(entry), entry.0));
        let mut previous = None;
        for &(i, j, _) in &entries {
            if i.max(j) >= item_count {
                return Err(Error::NoSuchItem { item: i.max(j), item_count });
            } else if previous.replace((i, j)) == Some((i, j)) {
                return invalid(i, j, "it is given twice".into());
            }
        }
        let mirrored = || entries.chunk_by(|a, b| unordered(a) == unordered(b));
        let pairs =
            mirrored().map(|both| (both[0].0, both[0].1, both[0].2, both[both.len() - 1].2));
        Self::new(item_count, pairs.collect::<Vec<_>>().into_iter())
    }

    /// Takes the pairs in order of their larger item, and then of the smaller.
    fn new(item_count: usize, pairs: impl Iterator<Item = Pair> + Clone) -> Result<Self> {
        let (mut support, mut diagonal) = (Vec::new(), Vec::new());
        for (i, j, entry, mirror) in pairs.clone() {
            if !entry.is_finite() {
                return invalid(i, j, format!("{entry} is not finite"));
            } else if !mirror.is_finite() {
                return invalid(j, i, format!("{mirror} is not finite"));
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

        let roots: Vec<_> = diagonal.iter().map(|entry| entry.sqrt()).collect();
        let is_whole = support.len() == item_count;
        let slot_of = |item| if is_whole { Some(item) } else { support.binary_search(&item).ok() };
        let mut rows = vec![Vec::new(); support.len()];
        for (i, j, entry, mirror) in pairs.filter(|pair| pair.2 != 0.0 || pair.3 != 0.0) {
            let slots = slot_of(i).zip(slot_of(j));
            let most = slots.map_or(0.0, |(a, b)| roots[a] * roots[b]);
            if (entry - mirror).abs() > (SINGLE * most).min(MOST_ROUNDING).max(DOUBLE * most) {
                let cause = format!("the kernel is not symmetric: {entry} against {mirror}");
                return invalid(i, j, cause);
            } else if entry.abs() > most * (1.0 + SINGLE) {
                let cause =
                    format!("the diagonal of a semidefinite kernel allows {most}, not {entry}");
                return invalid(i, j, cause);
            } else if let Some((a, b)) = slots {
                let mean = entry + (mirror - entry) / 2.0;
                rows[a].push((b, mean));
                rows[b].extend((a != b).then_some((a, mean)));
            }
        }
        rows.iter_mut().for_each(Vec::shrink_to_fit);
        let place = breadth_first_places(&rows);
        let first = |row: &Vec<(usize, f64)>| row.iter().map(|&(slot, _)| place[slot]).min();
        let reach = rows.iter().filter_map(first).collect();
        Ok(Self { item_count, support, diagonal, rows, place, reach })
    }

    pub(super) fn slots(&self) -> std::ops::Range<usize> {
        0..self.support.len()
    }

    #[inline]
    pub(super) fn entry(&self, first: usize, second: usize) -> f64 {
        let row = &self.rows[first];
        if row.len() == self.rows.len() {
            return row[second].1;
        }
        row.binary_search_by_key(&second, |&(slot, _)| slot).map_or(0.0, |at| row[at].1)
    }

    /// Whether exchanging two slots leaves the matrix as it is.
    pub(super) fn are_twins(&self, first: usize, second: usize) -> bool {
        let rest =
            |slot: usize| self.rows[slot].iter().filter(|&&(k, _)| k != first && k != second);
        self.diagonal[first] == self.diagonal[second] && rest(first).eq(rest(second))
    }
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
