//! An earlier state of a draft.

use super::walk::Exchange;
use crate::Allocation;
use crate::instance::{Offer, Offers};
use crate::state::Draft;

/// Saving and going back cost only the bundles that have changed.
pub(super) struct Snapshot {
    pub(super) welfare: f64,
    bundles: Vec<Vec<Offer>>,
    has_changed: Vec<bool>,
    changed: Vec<usize>,
}

impl Snapshot {
    pub(super) fn new(draft: &Draft, welfare: f64) -> Self {
        let bundles: Vec<_> = draft.offers.agents().map(|a| draft.bundle(a).collect()).collect();
        Self { welfare, has_changed: vec![false; bundles.len()], bundles, changed: Vec::new() }
    }

    /// It must hear of every change to the draft.
    #[inline]
    pub(super) fn touch(&mut self, change: &Exchange) {
        for agent in change.offers().map(Offer::agent) {
            if !std::mem::replace(&mut self.has_changed[agent], true) {
                self.changed.push(agent);
            }
        }
    }

    /// The agents whose bundles may differ from the draft's.
    pub(super) fn changed(&self) -> &[usize] {
        &self.changed
    }

    pub(super) fn save(&mut self, draft: &Draft, welfare: f64) {
        self.welfare = welfare;
        for agent in self.changed.drain(..) {
            self.has_changed[agent] = false;
            self.bundles[agent].clear();
            self.bundles[agent].extend(draft.bundle(agent));
        }
    }

    /// Sets `change` to what would take the draft back.
    pub(super) fn way_back(&self, draft: &Draft, change: &mut Exchange) {
        change.clear();
        for &agent in &self.changed {
            let saved = &self.bundles[agent];
            change.removed.extend(draft.bundle(agent).filter(|offer| !saved.contains(offer)));
            change.added.extend(saved.iter().filter(|&&offer| !draft.holds(offer)));
        }
    }

    pub(super) fn allocation(&self, offers: &Offers) -> Allocation {
        offers.allocation(self.bundles.iter().flatten().copied())
    }
}
