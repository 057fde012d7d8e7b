//! The price of breaking limits, which lets a search cross infeasible allocations.
//!
//! It is an augmented Lagrangian: each limit has a multiplier, which follows what its total does, and a
//! spring. The springs start so soft that a bundle may be off by an item or two, which lets items of
//! different sizes trade places, and end so stiff that nothing is off.

use crate::instance::{Offer, Span};
use crate::state::Draft;

/// How much the springs stiffen in one search.
const STIFFENING: f64 = 3e3;
/// Any miss counts as at least this share of a typical size.
const LEAST_MISS: f64 = 0.02;
/// The most rows of either kind, broken or next in turn, whose multipliers one adaptation moves.
const REVIEWS: usize = 16;

pub(super) struct Penalty {
    /// For each row of the limits, the price of a typical size.
    multipliers: Vec<f64>,
    /// What missing a limit by a typical size costs beyond the multiplier, at first and now.
    first_spring: f64,
    spring: f64,
    /// One over twice the spring.
    give: f64,
    /// The broken rows as (agent, limit), and each row's place among them.
    broken: Vec<(usize, usize)>,
    places: Vec<Option<u32>>,
    /// The last row that was reviewed in turn.
    turn: (usize, usize),
}

impl Penalty {
    /// Takes a price for a unit of size in each row, or none.
    pub(super) fn new(draft: &Draft, multipliers: &[f64], spring: f64) -> Self {
        let spans = draft.offers.agents().flat_map(|agent| draft.rows.spans(agent));
        let multipliers = multipliers.iter().copied().chain(std::iter::repeat(0.0));
        let multipliers: Vec<_> =
            spans.zip(multipliers).map(|(span, multiplier)| multiplier * span.unit).collect();
        let (places, broken) = (vec![None; multipliers.len()], Vec::new());
        let mut penalty = Self {
            multipliers,
            first_spring: spring,
            spring,
            give: 0.5 / spring,
            broken,
            places,
            turn: (0, 0),
        };
        for agent in draft.offers.agents() {
            (0..draft.rows.of_agent(agent).len())
                .for_each(|limit| penalty.note(draft, agent, limit));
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
        match taken.or(ejected).filter(|_| !self.multipliers.is_empty()) {
            Some(offer) => self.spring * self.strain_change(draft, offer.agent(), [taken, ejected]),
            None => 0.0,
        }
    }

    fn strain_change(
        &self,
        draft: &Draft,
        agent: usize,
        [taken, ejected]: [Option<Offer>; 2],
    ) -> f64 {
        let (multipliers, holding) =
            (&self.multipliers[draft.rows.of_agent(agent)], &draft.holdings[agent]);
        let (pair, mut total) = (|offer: Offer| (offer.slot(), draft.offers.item(offer)), 0.0);
        draft.rows.for_each_change(
            agent,
            taken.map(pair),
            ejected.map(pair),
            |limit, span, size| {
                let (load, shift) = (holding.load(limit), self.shift(span, multipliers[limit]));
                let strain = |load: f64| {
                    let is_broken = (load > span.most) | (load < span.least);
                    (span.miss(load + shift) * span.per_unit).powi(2)
                        + LEAST_MISS.powi(2) * f64::from(is_broken)
                };
                total += strain(load + size) - strain(load);
            },
        );
        total
    }

    /// A multiplier acts as a spring that is stretched by this much already.
    #[inline]
    fn shift(&self, span: &Span, multiplier: f64) -> f64 {
        multiplier * span.unit * self.give
    }

    /// Looks again at the limits that an offer has just entered or left.
    #[inline]
    pub(super) fn touch(&mut self, draft: &Draft, offer: Offer) {
        if !self.multipliers.is_empty() {
            draft.sizes(offer).for_each(|(limit, _)| self.note(draft, offer.agent(), limit));
        }
    }

    fn note(&mut self, draft: &Draft, agent: usize, limit: usize) {
        let row = |(agent, limit)| draft.rows.of_agent(agent).start + limit;
        let is_broken = draft.rows.span(agent, limit).miss(draft.holdings[agent].load(limit)) > 0.0;
        match self.places[row((agent, limit))] {
            None if is_broken => {
                self.places[row((agent, limit))] = Some(self.broken.len() as u32);
                self.broken.push((agent, limit));
            }
            Some(place) if !is_broken => {
                self.broken.swap_remove(place as usize);
                if let Some(&moved) = self.broken.get(place as usize) {
                    self.places[row(moved)] = Some(place);
                }
                self.places[row((agent, limit))] = None;
            }
            _ => {}
        }
    }

    /// The agent of some broken limit, by a random number.
    #[inline]
    pub(super) fn culprit(&self, draw: usize) -> Option<usize> {
        self.broken.get(draw.checked_rem(self.broken.len())?).map(|&(agent, _)| agent)
    }

    /// Stiffens the springs to this share of the way, on a logarithmic scale, and moves some multipliers by at
    /// most the share `pace` of themselves.
    pub(super) fn adapt(&mut self, draft: &Draft, stiffness: f64, pace: f64, draw: usize) {
        if self.multipliers.is_empty() {
            return;
        }
        self.spring = self.first_spring * STIFFENING.powf(stiffness);
        self.give = 0.5 / self.spring;
        for _ in 0..REVIEWS.min(self.multipliers.len()) {
            let (mut agent, mut limit) = (self.turn.0, self.turn.1 + 1);
            while limit >= draft.rows.of_agent(agent).len() {
                (agent, limit) = ((agent + 1) % draft.offers.agent_count(), 0);
            }
            self.turn = (agent, limit);
            self.review(draft, self.turn, pace);
        }
        // With many rows, a broken one cannot wait for its turn.
        for position in (0..REVIEWS.min(self.broken.len())).filter(|_| draft.rows.len() > REVIEWS) {
            self.review(
                draft,
                self.broken[(draw % self.broken.len() + position) % self.broken.len()],
                pace,
            );
        }
    }

    /// Moves a multiplier towards the force that its spring exerts.
    fn review(&mut self, draft: &Draft, (agent, limit): (usize, usize), pace: f64) {
        let (row, span) = (draft.rows.of_agent(agent).start + limit, draft.rows.span(agent, limit));
        let stretched = draft.holdings[agent].load(limit) + self.shift(span, self.multipliers[row]);
        let force =
            2.0 * self.spring * (stretched - stretched.min(span.most).max(span.least)) / span.unit;
        let most = self.multipliers[row].abs() + self.spring.min(30.0 * self.first_spring);
        self.multipliers[row] += pace * (force - self.multipliers[row]).max(-most).min(most);
    }
}
