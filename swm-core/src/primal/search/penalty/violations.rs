//! The rows that a draft breaks, kept up to date as it changes.

use crate::base::Bits;
use crate::instance::{Gate, Offer, Source, Span};
use crate::primal::search::shortlist::Shortlist;
use crate::state::Draft;

/// A row, and where a search may start to mend it.
#[derive(Clone, Copy)]
pub(crate) struct Witness {
    pub(super) row: usize,
    /// The agent of an own row. Of a joint row, these are of the last offer that touched it.
    pub(crate) agent: usize,
    pub(crate) item: Option<usize>,
}

impl Witness {
    pub(super) fn of_row(draft: &Draft, row: usize) -> Self {
        let agent =
            if let Source::Limit { agent, .. } = draft.rows.source(row) { agent } else { 0 };
        Self { row, agent, item: None }
    }

    pub(crate) fn gate(self, draft: &Draft) -> Option<Gate> {
        let joint = &draft.rows.joint;
        joint.rows().contains(&self.row).then(|| joint.gate(self.row))?
    }

    pub(super) fn span_and_load<'a>(self, draft: &Draft<'a>) -> (&'a Span, f64) {
        let (rows, own) = (draft.rows, draft.rows.of_agent(self.agent));
        if !own.contains(&self.row) {
            return (rows.joint.span(self.row), draft.joint_loads.get(self.row));
        }
        let limit = self.row - own.start;
        (rows.span(self.agent, limit), draft.holdings[self.agent].load(limit))
    }

    /// How far the draft is from keeping the row, in typical sizes.
    fn miss(self, draft: &Draft) -> f64 {
        let (span, load) = self.span_and_load(draft);
        let is_open = span.is_conditional() && self.gate(draft).is_some_and(|g| draft.is_open(g));
        span.per_unit * if is_open { span.opened().miss(load) } else { span.miss(load) }
    }
}

pub(crate) struct Violations {
    broken: Vec<Witness>,
    /// Each row's place among the broken, plus 1. Pages of zeros take no memory.
    places: Vec<u32>,
    /// The rows that have been broken, or have a multiplier.
    watched: Vec<Witness>,
    is_watched: Bits,
}

impl Violations {
    pub(super) fn new(draft: &Draft, shortlist: &Shortlist) -> Self {
        let rows = draft.rows;
        let (places, is_watched) = (vec![0; rows.len()], Bits::new(rows.len()));
        let mut violations = Self { broken: Vec::new(), places, watched: Vec::new(), is_watched };
        rows.joint.demanding().for_each(|row| violations.check(draft, Witness::of_row(draft, row)));
        if !violations.is_empty() {
            // A row that is short may have no offer in the draft to witness it.
            shortlist.all().for_each(|offer| violations.touch(draft, offer));
        }
        if !rows.joint.is_empty() {
            draft.held().for_each(|offer| violations.touch(draft, offer));
        }
        for agent in draft.offers.agents() {
            for row in rows.of_agent(agent) {
                violations.check(draft, Witness { row, agent, item: None });
            }
        }
        violations
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.broken.is_empty()
    }

    pub(super) fn broken(&self) -> &[Witness] {
        &self.broken
    }

    pub(super) fn watched(&self) -> &[Witness] {
        &self.watched
    }

    /// Some broken row, by a random number.
    #[inline]
    pub(crate) fn any(&self, draw: usize) -> Option<Witness> {
        Some(self.broken[draw.checked_rem(self.broken.len())?])
    }

    /// The sum of the misses, in typical sizes.
    pub(crate) fn total(&self, draft: &Draft) -> f64 {
        self.broken.iter().map(|witness| witness.miss(draft)).sum()
    }

    /// Looks again at the rows that an offer has just entered, left, or opened or closed the gate of.
    #[inline]
    pub(crate) fn touch(&mut self, draft: &Draft, offer: Offer) {
        if self.places.is_empty() {
            return;
        }
        let (agent, item, joint) = (offer.agent(), draft.offers.item(offer), &draft.rows.joint);
        let first = draft.rows.of_agent(agent).start;
        for (limit, _) in draft.sizes(offer) {
            self.check(draft, Witness { row: first + limit, agent, item: None });
        }
        if !joint.is_empty() {
            let gated = joint.gated_by(Gate::Item(item)).chain(joint.gated_by(Gate::Agent(agent)));
            for row in joint.entries(offer, item).map(|entry| entry.row).chain(gated) {
                self.check(draft, Witness { row, agent, item: Some(item) });
            }
        }
    }

    pub(super) fn watch(&mut self, witness: Witness) {
        if !self.is_watched.get(witness.row) {
            self.is_watched.set(witness.row, true);
            self.watched.push(witness);
        }
    }

    fn check(&mut self, draft: &Draft, witness: Witness) {
        let place = (self.places[witness.row] as usize).checked_sub(1);
        match (place, witness.miss(draft) > 0.0) {
            (None, false) => {}
            (None, true) => {
                self.broken.push(witness);
                self.places[witness.row] = self.broken.len() as u32;
                self.watch(witness);
            }
            (Some(place), true) => self.broken[place] = witness,
            (Some(place), false) => {
                self.broken.swap_remove(place);
                if let Some(moved) = self.broken.get(place) {
                    self.places[moved.row] = place as u32 + 1;
                }
                self.places[witness.row] = 0;
            }
        }
    }
}
