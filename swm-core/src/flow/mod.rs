//! The linear step: the best allocation for a weight on each offer.

mod transport;

use std::borrow::Cow;

pub(crate) use transport::Transport;

use crate::engine::{Meter, Offer, Offers};
use crate::{Allocation, NoAllocation};

/// A best allocation for the weights, and item prices that prove it best.
pub(crate) struct Matching {
    pub(crate) taken: Vec<Offer>,
    /// The pairs of agent and item that are taken and are no offers.
    pub(crate) unlisted: Vec<(usize, usize)>,
    pub(crate) prices: Vec<f64>,
}

impl Matching {
    pub(crate) fn allocation(&self, offers: &Offers) -> Allocation {
        let taken = self.taken.iter().map(|&offer| (offer.agent(), offers.item(offer)));
        offers.allocation_of_pairs(taken.chain(self.unlisted.iter().copied()))
    }
}

/// Why the linear step has no allocation.
pub(crate) enum Unmatched {
    /// The meter ran out.
    Halted,
    /// No allocation keeps the minimums, capacities and supplies.
    #[allow(dead_code)]
    Short(NoAllocation),
}

/// Takes each agent's weights by slot, and perhaps the prices of a similar problem.
pub(crate) fn best_linear<'w>(
    offers: &Offers,
    weights: impl Fn(usize) -> Cow<'w, [f64]> + Sync,
    _guess: Option<&[f64]>,
    meter: &mut Meter,
) -> Result<Matching, Unmatched> {
    let rows: Vec<_> = offers.agents().map(weights).collect();
    let rows: Vec<&[f64]> = rows.iter().map(|row| &**row).collect();
    let (taken, prices) = transport::best_linear(offers, &rows, meter).ok_or(Unmatched::Halted)?;
    Ok(Matching { taken, unlisted: Vec::new(), prices })
}
