//! The price of breaking rows, which lets a search cross infeasible allocations.
//!
//! It is an augmented Lagrangian (Hestenes 1969; Powell 1969). A row's *miss* is how far its total
//! is outside its span, in typical sizes, and costs the *coefficient* times its square. Each row's
//! *multiplier* shifts the point from which that is measured, and follows the penalty's slope.
//!
//! The coefficient starts so low that a bundle may be off by an item or two, which lets items of
//! different sizes trade places, and ends so high that nothing is off. Pricing a change costs one
//! step for each row that it touches. A row that nothing touches costs no time, and hardly any memory.

mod intentions;
mod violations;

pub(super) use intentions::Intentions;
use violations::{Violations, Witness};

use super::shortlist::Shortlist;
use super::walk::Exchange;
use crate::instance::{Entry, Offer, Span};
use crate::state::Draft;

/// Any miss counts as at least this share of a typical size.
const LEAST_MISS: f64 = 0.02;
/// The most rows of either kind, broken or next in turn, whose multipliers one adaptation moves.
const REVIEWS: usize = 16;
/// A multiplier near 0 moves by at most this many first coefficients, so that it cannot leap late
/// in the search.
const LONGEST_STEP: f64 = 30.0;

pub(super) struct Penalty<'a> {
    pub(super) violations: Violations,
    pub(super) intentions: Intentions,
    /// For each row, the price of a typical size.
    multipliers: Vec<f64>,
    /// What missing a row by a typical size costs beyond the multiplier, at first and now.
    first_coefficient: f64,
    coefficient: f64,
    /// One over twice the coefficient.
    shift_per_multiplier: f64,
    /// How many rows have been reviewed in turn.
    turn: usize,
    /// Scratch space for the joint rows of one change.
    entries: Vec<Entry<'a>>,
}

impl<'a> Penalty<'a> {
    /// Starts with no multipliers.
    pub(super) fn new(draft: &Draft, shortlist: &Shortlist, coefficient: f64) -> Self {
        Self {
            violations: Violations::new(draft, shortlist),
            intentions: Intentions::new(draft),
            multipliers: vec![0.0; draft.rows.len()],
            first_coefficient: coefficient,
            coefficient,
            shift_per_multiplier: 0.5 / coefficient,
            turn: 0,
            entries: Vec::new(),
        }
    }

    /// Takes a price for a unit of size in each row, or none.
    pub(super) fn adopt_multipliers(&mut self, draft: &Draft, multipliers: &[f64]) {
        for (row, multiplier) in multipliers.iter().enumerate().filter(|&(_, &own)| own != 0.0) {
            let witness = Witness::of_row(draft, row);
            self.multipliers[row] = multiplier * witness.span_and_load(draft).0.unit;
            self.violations.watch(witness);
        }
    }

    /// Makes the coefficient this multiple of the first.
    pub(super) fn set_growth(&mut self, factor: f64) {
        self.coefficient = self.first_coefficient * factor;
        self.shift_per_multiplier = 0.5 / self.coefficient;
    }

    /// How much the penalty of one agent's own rows rises if it takes an offer, gives one up, or both.
    #[inline(always)]
    pub(super) fn own_rise(
        &self,
        draft: &Draft,
        taken: Option<Offer>,
        ejected: Option<Offer>,
    ) -> f64 {
        let Some(offer) = taken.or(ejected).filter(|_| !self.multipliers.is_empty()) else {
            return 0.0;
        };
        let (agent, mut total) = (offer.agent(), 0.0);
        let (multipliers, holding) =
            (&self.multipliers[draft.rows.of_agent(agent)], &draft.holdings[agent]);
        let pair = |offer: Offer| (offer.slot(), draft.offers.item(offer));
        draft.rows.for_each_change(
            agent,
            taken.map(pair),
            ejected.map(pair),
            |limit, span, size| {
                total += self.rise(span, multipliers[limit], holding.load(limit), size);
            },
        );
        self.coefficient * total
    }

    /// How much the penalty of the joint rows rises with the change. Several of its offers may be
    /// in one row, so they are added up first.
    pub(super) fn joint_rise(&mut self, draft: &Draft<'a>, change: &Exchange) -> f64 {
        let (joint, mut total) = (&*draft.rows.joint, 0.0);
        self.entries.clear();
        for (offers, sign) in [(&change.added, 1.0), (&change.removed, -1.0)] {
            for &offer in offers {
                let item = draft.offers.item(offer);
                let signed = |entry: Entry<'a>| Entry { size: sign * entry.size, ..entry };
                joint.entries(offer, item).for_each(|entry| self.entries.push(signed(entry)));
                total += sign * self.intentions.closed_gates(offer.agent(), item);
            }
        }
        self.entries.sort_unstable_by_key(|entry| entry.row);
        for entries in self.entries.chunk_by(|one, other| one.row == other.row) {
            let (row, size) = (entries[0].row, entries.iter().map(|entry| entry.size).sum());
            if size != 0.0 {
                let span = self.intentions.span(row, entries[0].span);
                total += self.rise(&span, self.multipliers[row], draft.joint_loads.get(row), size);
            }
        }
        self.coefficient * total
    }

    /// How much a row's squared miss rises if `size` joins its `load`.
    #[inline]
    fn rise(&self, span: &Span, multiplier: f64, load: f64, size: f64) -> f64 {
        let shift = self.shift(span, multiplier);
        let square = |load: f64| {
            let is_broken = (load > span.most) | (load < span.least);
            (span.miss(load + shift) * span.per_unit).powi(2)
                + LEAST_MISS.powi(2) * f64::from(is_broken)
        };
        square(load + size) - square(load)
    }

    /// A multiplier acts as if the total were higher by this much.
    #[inline]
    fn shift(&self, span: &Span, multiplier: f64) -> f64 {
        multiplier * span.unit * self.shift_per_multiplier
    }

    /// Moves some multipliers by at most the share `pace` of themselves. `draw` is a random number.
    pub(super) fn adapt(&mut self, draft: &Draft, pace: f64, draw: usize) {
        let (watched, broken) = (self.violations.watched().len(), self.violations.broken().len());
        for _ in 0..REVIEWS.min(watched) {
            self.turn += 1;
            self.review(draft, self.violations.watched()[self.turn % watched], pace);
        }
        // With many rows, a broken one cannot wait for its turn.
        for position in (0..REVIEWS.min(broken)).filter(|_| watched > REVIEWS) {
            self.review(draft, self.violations.broken()[(draw % broken + position) % broken], pace);
        }
    }

    /// Moves a multiplier towards the slope of its row's penalty.
    fn review(&mut self, draft: &Draft, witness: Witness, pace: f64) {
        let (span, load) = witness.span_and_load(draft);
        if let Some(gate) = witness.gate(draft) {
            self.intentions.take_nearer_side(draft, gate);
        }
        let (span, multiplier) =
            (self.intentions.span(witness.row, span), self.multipliers[witness.row]);
        let shifted = load + self.shift(&span, multiplier);
        let excess = shifted - shifted.min(span.most).max(span.least);
        let slope = 2.0 * self.coefficient * excess * span.per_unit;
        let most = multiplier.abs() + self.coefficient.min(LONGEST_STEP * self.first_coefficient);
        self.multipliers[witness.row] += pace * (slope - multiplier).max(-most).min(most);
    }
}
