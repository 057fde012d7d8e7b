//! Which columns a neighbourhood leaves free.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::Rng;
use rand_pcg::Pcg64Mcg;

use super::cuts::is_fractional;
use super::program::Fixing;
use super::root::Solved;
use crate::base::Key;
use crate::oracles::simplex::Matrix;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum NeighbourhoodKind {
    /// Columns that are fractional or of small reduced weight are free. Others are as in the LP.
    AroundLp,
    /// As that, and columns in which the centre differs from the LP are free too. This is RINS
    /// (Danna, Rothberg and Le Pape 2005).
    Between,
    /// The columns of some agents are free, and the others are as in the centre.
    Agents,
    /// The same for some items.
    Items,
}

/// The agent and the item that a column belongs to. A gate has only one of them.
#[derive(Clone, Copy, Default)]
pub(super) struct Owners {
    pub(super) agent: Option<u32>,
    pub(super) item: Option<u32>,
}

/// Ranks are multiplied by a random number in this range, so that no two neighbourhoods are alike.
const NOISE: std::ops::Range<f64> = 1.0..2.0;

/// What a neighbourhood is drawn from. `owners` and `centre` are by column of the first program.
pub(super) struct Draw<'d> {
    pub(super) root: &'d Solved,
    pub(super) owners: &'d [Owners],
    /// Empty if there is no point yet, and then the shape must be [`NeighbourhoodKind::AroundLp`].
    pub(super) centre: &'d [bool],
    /// What the root's reduced weights fix.
    pub(super) fixings: Vec<Fixing>,
    pub(super) rng: &'d mut Pcg64Mcg,
}

impl Draw<'_> {
    /// The fixings of a neighbourhood with about `size` free columns.
    pub(super) fn neighbourhood(mut self, shape: NeighbourhoodKind, size: usize) -> Vec<Fixing> {
        let (root, centre) = (self.root, self.centre);
        let value = |column: usize| match shape {
            NeighbourhoodKind::AroundLp => root.optimum.point[column] > 0.5,
            _ => centre[root.program.origins[column] as usize],
        };
        if matches!(shape, NeighbourhoodKind::Agents | NeighbourhoodKind::Items) {
            // The centre must stay within reach.
            for (column, fixing) in self.fixings.iter_mut().enumerate() {
                fixing.take_if(|fixed| *fixed != value(column));
            }
        }
        let is_free = match shape {
            NeighbourhoodKind::Agents => self.linked(size, |owners| owners.agent),
            NeighbourhoodKind::Items => self.linked(size, |owners| owners.item),
            _ => self.near_lp(size, value),
        };
        for column in (0..is_free.len()).filter(|&column| !is_free[column]) {
            self.fixings[column].get_or_insert(value(column));
        }
        self.fixings
    }

    /// Marks the columns in which the LP is not at the `value`, and so many more of small reduced weight.
    fn near_lp(&mut self, size: usize, value: impl Fn(usize) -> bool) -> Vec<bool> {
        let differs = |(column, &x): (usize, &f64)| is_fractional(x) || value(column) != (x > 0.5);
        let mut is_free: Vec<_> = self.root.optimum.point.iter().enumerate().map(differs).collect();
        let others = (0..is_free.len()).filter(|&own| self.fixings[own].is_none() && !is_free[own]);
        let rank = |column: usize| {
            let noise = self.rng.random_range(NOISE);
            (Key(noise * self.root.certificate.reduced_weights[column].abs()), Key(noise), column)
        };
        let mut ranked: Vec<_> = others.map(rank).collect();
        if size < ranked.len() {
            ranked.select_nth_unstable(size);
        }
        ranked.iter().take(size).for_each(|&(_, _, column)| is_free[column] = true);
        is_free
    }

    /// Marks about so many columns, owner by owner. Each next owner shares a short row with an earlier
    /// one, so the shifts of a few days come together. Columns with no owner are marked too.
    fn linked(&mut self, size: usize, owner: fn(Owners) -> Option<u32>) -> Vec<bool> {
        let (program, count) = (&self.root.program, self.fixings.len());
        let owner = |column: usize| owner(self.owners[program.origins[column] as usize]);
        let open_owner = |column: usize| owner(column).filter(|_| self.fixings[column].is_none());
        let mut of_column = Matrix::default();
        (0..count).for_each(|column| of_column.push(open_owner(column).map(|owner| (owner, 1.0))));
        let owner_count = (0..count).filter_map(owner).max().map_or(0, |last| last as usize + 1);
        let of_owner = of_column.transposed(owner_count);

        let mut is_free: Vec<_> = (0..count).map(|column| owner(column).is_none()).collect();
        let (mut nearest, mut left) = (BinaryHeap::new(), size.min(of_owner.entry_count()));
        while left > 0 {
            let column =
                nearest.pop().map_or_else(|| self.rng.random_range(0..count), |(_, own)| own);
            let Some(next) = open_owner(column).filter(|_| !is_free[column]) else { continue };
            let columns = of_owner.line(next as usize);
            columns.iter().for_each(|&(column, _)| is_free[column as usize] = true);
            left = left.saturating_sub(columns.len());
            for &(row, _) in columns.iter().flat_map(|own| program.columns.line(own.0 as usize)) {
                let entries = program.rows.line(row as usize);
                let other = entries[self.rng.random_range(0..entries.len())].0 as usize;
                if !is_free[other] {
                    let distance = entries.len() as f64 * self.rng.random_range(NOISE);
                    nearest.push((Reverse(Key(distance)), other));
                }
            }
        }
        is_free
    }
}
