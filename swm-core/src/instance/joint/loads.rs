//! The totals of the joint rows under some offers.

use super::{Gate, JointRows};
use crate::base::CompensatedSum;
use crate::instance::offers::Offer;

/// It keeps only the rows that hold something, as there may be millions.
#[derive(Clone)]
pub(crate) struct JointLoads<'a> {
    joint: &'a JointRows,
    /// Each total, and the number of its terms.
    loads: foldhash::HashMap<usize, (CompensatedSum, u32)>,
}

impl<'a> JointLoads<'a> {
    /// Those of the required pairs.
    pub(crate) fn new(joint: &'a JointRows) -> Self {
        let first = |&(row, load)| (row, (CompensatedSum::starting_at(load), 1));
        Self { joint, loads: joint.first_loads.iter().map(first).collect() }
    }

    #[inline]
    pub(crate) fn get(&self, row: usize) -> f64 {
        self.loads.get(&row).map_or(0.0, |(load, _)| load.get())
    }

    pub(crate) fn add(&mut self, offer: Offer, item: usize) {
        for entry in self.joint.entries(offer, item) {
            let (load, terms) = self.loads.entry(entry.row).or_default();
            load.add(&entry.size);
            *terms += 1;
        }
    }

    pub(crate) fn remove(&mut self, offer: Offer, item: usize) {
        for entry in self.joint.entries(offer, item) {
            match self.loads.get_mut(&entry.row) {
                Some((load, terms @ 2..)) => {
                    load.add(&-entry.size);
                    *terms -= 1;
                }
                _ => drop(self.loads.remove(&entry.row)),
            }
        }
    }

    /// Whether the offer for `item` would take no row past its most.
    #[inline]
    pub(crate) fn fits(&self, offer: Offer, item: usize) -> bool {
        let mut entries = self.joint.entries(offer, item);
        self.joint.is_empty() || entries.all(|own| self.get(own.row) + own.size <= own.span.most)
    }

    /// The first row that is past its most.
    pub(crate) fn overfull(&self) -> Option<usize> {
        self.loads.keys().copied().filter(|&row| self.get(row) > self.joint.span(row).most).min()
    }

    /// The first row whose least holds and stays out of reach, even with all of the `more` offers and
    /// their items.
    pub(crate) fn out_of_reach(
        &self,
        more: impl Iterator<Item = (Offer, usize)>,
        is_open: impl Fn(Gate) -> bool,
    ) -> Option<usize> {
        let joint = self.joint;
        let holds = |&row: &usize| joint.gate(row).is_none_or(&is_open);
        let rows = joint.demanding().filter(|&row| self.get(row) < joint.span(row).least_if_open);
        let rows: Vec<_> = rows.filter(holds).collect();
        let mut most: Vec<_> = rows.iter().map(|&row| self.get(row)).collect();
        let more = more.take_while(|_| !rows.is_empty());
        for entry in more.flat_map(|(offer, item)| joint.entries(offer, item)) {
            if let Ok(position) = rows.binary_search(&entry.row) {
                most[position] += entry.size;
            }
        }
        let is_short = |&(&row, most): &(&usize, f64)| {
            most.min(joint.span(row).most) < joint.span(row).least_if_open
        };
        rows.iter().zip(most).find(is_short).map(|(&row, _)| row)
    }
}
