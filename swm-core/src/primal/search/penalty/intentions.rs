//! Which optional items and agents a search means to have open.
//!
//! "Empty, or at its least" is no interval, so the penalty aims at one side at a time. A gate that is
//! meant to be open has its leasts in force. One that is meant to be closed has them waived, and each
//! of its pairs counts as a miss of one typical size. Whether a draft is feasible does not depend on this.

use crate::base::Bits;
use crate::instance::{Gate, Span};
use crate::state::Draft;

pub(crate) struct Intentions {
    closed_items: Bits,
    closed_agents: Bits,
    /// The conditional rows of closed gates.
    waived: Bits,
}

impl Intentions {
    /// Each gate takes its nearer side.
    pub(super) fn new(draft: &Draft) -> Self {
        let mut intentions = Self {
            closed_items: Bits::new(draft.offers.item_count()),
            closed_agents: Bits::new(draft.offers.agent_count()),
            waived: Bits::new(draft.rows.len()),
        };
        for rows in draft.rows.joint.conditional().chunk_by(|one, other| one.0 == other.0) {
            intentions.take_nearer_side(draft, rows[0].0);
        }
        intentions
    }

    pub(crate) fn is_closed(&self, gate: Gate) -> bool {
        match gate {
            Gate::Item(item) => self.closed_items.get(item),
            Gate::Agent(agent) => self.closed_agents.get(agent),
        }
    }

    pub(crate) fn set(&mut self, draft: &Draft, gate: Gate, is_closed: bool) {
        match gate {
            Gate::Item(item) => self.closed_items.set(item, is_closed),
            Gate::Agent(agent) => self.closed_agents.set(agent, is_closed),
        }
        draft.rows.joint.gated_by(gate).for_each(|row| self.waived.set(row, is_closed));
    }

    /// Means the gate to be closed if that is fewer moves away than its leasts are.
    pub(crate) fn take_nearer_side(&mut self, draft: &Draft, gate: Gate) {
        let (to_close, to_open) = (Self::moves(draft, gate, true), Self::moves(draft, gate, false));
        self.set(draft, gate, to_close == 0.0 || to_close < to_open);
    }

    /// About how many pairs must go to close the gate, or else come to meet its leasts.
    pub(crate) fn moves(draft: &Draft, gate: Gate, closes: bool) -> f64 {
        let joint = &draft.rows.joint;
        let shortfall = |row| {
            let span = joint.span(row);
            (span.least_if_open - draft.joint_loads.get(row)) * span.per_unit
        };
        match gate {
            Gate::Item(item) if closes => draft.holders(item).len() as f64,
            Gate::Agent(agent) if closes => draft.holdings[agent].slots().len() as f64,
            _ => joint.gated_by(gate).map(shortfall).fold(0.0, f64::max),
        }
    }

    /// How many of the agent and the item are meant to be closed.
    #[inline]
    pub(super) fn closed_gates(&self, agent: usize, item: usize) -> f64 {
        f64::from(self.closed_agents.get(agent)) + f64::from(self.closed_items.get(item))
    }

    /// The row's span, with its conditional least unless that is waived.
    #[inline]
    pub(super) fn span(&self, row: usize, span: &Span) -> Span {
        if self.waived.get(row) { *span } else { span.opened() }
    }
}
