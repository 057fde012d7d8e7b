//! The price of breaking limits, which lets a search cross infeasible allocations.
//!
//! A limit grows dearer while it is broken, and all grow cheaper while none is. So the search stays
//! near the border, where the best allocations are.

use crate::engine::{Draft, Offer};
use crate::tune;

pub(super) struct Penalty {
    /// For each row of the limits, the price of one unit of size, before `level`.
    weights: Vec<f64>,
    level: f64,
    /// The broken rows with their agents, and each row's place among them.
    broken: Vec<(usize, usize)>,
    places: Vec<Option<u32>>,
}

impl Penalty {
    /// Starts where missing a limit by a typical size costs `scale`.
    pub(super) fn new(draft: &Draft, scale: f64) -> Self {
        let spans = draft.offers.agents().flat_map(|agent| draft.limits.spans(agent));
        let weights: Vec<_> = spans.map(|span| scale / span.unit).collect();
        let places = vec![None; weights.len()];
        let mut penalty = Self { weights, level: 1.0, broken: Vec::new(), places };
        for agent in draft.offers.agents() {
            (0..draft.limits.rows(agent).len())
                .for_each(|limit| penalty.review(draft, agent, limit));
        }
        penalty
    }

    #[inline]
    pub(super) fn is_feasible(&self) -> bool {
        self.broken.is_empty()
    }

    /// How much the penalty rises if one agent takes an offer, gives one up, or both.
    #[inline]
    pub(super) fn change(
        &self,
        draft: &Draft,
        taken: Option<Offer>,
        ejected: Option<Offer>,
    ) -> f64 {
        match taken.or(ejected).filter(|_| !self.weights.is_empty()) {
            Some(offer) => self.level * self.weighted_change(draft, offer.agent(), taken, ejected),
            None => 0.0,
        }
    }

    fn weighted_change(
        &self,
        draft: &Draft,
        agent: usize,
        taken: Option<Offer>,
        ejected: Option<Offer>,
    ) -> f64 {
        let (weights, mut total) = (&self.weights[draft.limits.rows(agent)], 0.0);
        let sizes =
            |offer: Option<Offer>| offer.map(|offer| (offer.slot(), draft.offers.item(offer)));
        draft.limits.for_each_change(agent, sizes(taken), sizes(ejected), |limit, span, size| {
            let load = draft.holdings[agent].load(limit);
            total += weights[limit] * (span.miss(load + size) - span.miss(load));
        });
        total
    }

    /// Looks again at the limits that an offer has just entered or left.
    #[inline]
    pub(super) fn touch(&mut self, draft: &Draft, offer: Offer) {
        if !self.weights.is_empty() {
            draft.sizes(offer).for_each(|(limit, _)| self.review(draft, offer.agent(), limit));
        }
    }

    fn review(&mut self, draft: &Draft, agent: usize, limit: usize) {
        let row = draft.limits.rows(agent).start + limit;
        let is_broken =
            draft.limits.span(agent, limit).miss(draft.holdings[agent].load(limit)) > 0.0;
        match self.places[row] {
            None if is_broken => {
                self.places[row] = Some(self.broken.len() as u32);
                self.broken.push((row, agent));
            }
            Some(place) if !is_broken => {
                self.broken.swap_remove(place as usize);
                if let Some(&(moved, _)) = self.broken.get(place as usize) {
                    self.places[moved] = Some(place);
                }
                self.places[row] = None;
            }
            _ => {}
        }
    }

    /// The agent of some broken limit, by a random number.
    #[inline]
    pub(super) fn culprit(&self, draw: usize) -> Option<usize> {
        self.broken.get(draw.checked_rem(self.broken.len())?).map(|&(_, agent)| agent)
    }

    pub(super) fn adapt(&mut self) {
        if self.broken.is_empty() {
            self.level = (self.level / (1.0 + tune("PD", 0.01))).max(1e-100);
        }
        for &(row, _) in &self.broken {
            self.weights[row] = (self.weights[row] * (1.0 + tune("PU", 0.01))).min(1e200);
        }
        if self.level < 1e-6 {
            self.weights.iter_mut().for_each(|weight| *weight = (*weight * self.level).max(1e-200));
            self.level = 1.0;
        }
    }
}
