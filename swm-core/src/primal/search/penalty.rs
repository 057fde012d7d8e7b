//! The price of breaking limits, which lets a search cross infeasible allocations.
//!
//! It is an augmented Lagrangian (Hestenes 1969; Powell 1969). A row's *miss* is how far its total
//! is outside its span, in typical sizes, and costs the *coefficient* times its square. Each row's
//! *multiplier* shifts the point from which that is measured, and follows the penalty's slope.
//!
//! The coefficient starts so low that a bundle may be off by an item or two, which lets items of
//! different sizes trade places, and ends so high that nothing is off. The list of broken rows is
//! always that of the draft. Pricing a change costs one step for each row that it touches.

use crate::instance::{Offer, Span};
use crate::state::Draft;

/// How much the coefficient grows in one search.
const GROWTH: f64 = 3e3;
/// Any miss counts as at least this share of a typical size.
const LEAST_MISS: f64 = 0.02;
/// The most rows of either kind, broken or next in turn, whose multipliers one adaptation moves.
const REVIEWS: usize = 16;
/// A multiplier near 0 moves by at most this many first coefficients, so that it cannot leap late
/// in the search.
const LONGEST_STEP: f64 = 30.0;

pub(super) struct Penalty {
    /// For each row of the limits, the price of a typical size.
    multipliers: Vec<f64>,
    /// What missing a limit by a typical size costs beyond the multiplier, at first and now.
    first_coefficient: f64,
    coefficient: f64,
    /// One over twice the coefficient.
    shift_per_multiplier: f64,
    /// The broken rows as (agent, limit), and each row's place among them.
    broken: Vec<(usize, usize)>,
    places: Vec<Option<u32>>,
    /// The last row that was reviewed in turn.
    turn: (usize, usize),
}

impl Penalty {
    /// Takes a price for a unit of size in each row, or none.
    pub(super) fn new(draft: &Draft, multipliers: &[f64], coefficient: f64) -> Self {
        let spans = draft.offers.agents().flat_map(|agent| draft.rows.spans(agent));
        let multipliers = multipliers.iter().copied().chain(std::iter::repeat(0.0));
        let multipliers: Vec<_> =
            spans.zip(multipliers).map(|(span, multiplier)| multiplier * span.unit).collect();
        let (places, broken) = (vec![None; multipliers.len()], Vec::new());
        let mut penalty = Self {
            multipliers,
            first_coefficient: coefficient,
            coefficient,
            shift_per_multiplier: 0.5 / coefficient,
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
            Some(offer) => {
                self.coefficient * self.squares_change(draft, offer.agent(), [taken, ejected])
            }
            None => 0.0,
        }
    }

    fn squares_change(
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
                let square = |load: f64| {
                    let is_broken = (load > span.most) | (load < span.least);
                    (span.miss(load + shift) * span.per_unit).powi(2)
                        + LEAST_MISS.powi(2) * f64::from(is_broken)
                };
                total += square(load + size) - square(load);
            },
        );
        total
    }

    /// A multiplier acts as if the total were higher by this much.
    #[inline]
    fn shift(&self, span: &Span, multiplier: f64) -> f64 {
        multiplier * span.unit * self.shift_per_multiplier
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
    pub(super) fn violator(&self, draw: usize) -> Option<usize> {
        self.broken.get(draw.checked_rem(self.broken.len())?).map(|&(agent, _)| agent)
    }

    /// Raises the coefficient to this share of its `growth`, on a logarithmic scale, and moves some
    /// multipliers by at most the share `pace` of themselves.
    pub(super) fn adapt(&mut self, draft: &Draft, growth: f64, pace: f64, draw: usize) {
        if self.multipliers.is_empty() {
            return;
        }
        self.coefficient = self.first_coefficient * GROWTH.powf(growth);
        self.shift_per_multiplier = 0.5 / self.coefficient;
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

    /// Moves a multiplier towards the slope of its row's penalty.
    fn review(&mut self, draft: &Draft, (agent, limit): (usize, usize), pace: f64) {
        let (row, span) = (draft.rows.of_agent(agent).start + limit, draft.rows.span(agent, limit));
        let shifted = draft.holdings[agent].load(limit) + self.shift(span, self.multipliers[row]);
        let slope =
            2.0 * self.coefficient * (shifted - shifted.min(span.most).max(span.least)) / span.unit;
        let most = self.multipliers[row].abs()
            + self.coefficient.min(LONGEST_STEP * self.first_coefficient);
        self.multipliers[row] += pace * (slope - self.multipliers[row]).max(-most).min(most);
    }
}
