//! A problem's rules as a 0-1 program, with a column for each offer.
//!
//! Each item's count, each agent's count and each row of the table is a row. An item or agent that
//! may close has a gate y: its count is at most y times its most, and each of its conditional leasts
//! is multiplied by y.

use super::certificate::sweep;
use super::program::Program;
use super::search::ProgramSearch;
use super::shapes::Owners;
use crate::Allocation;
use crate::instance::{Gate, Offer};
use crate::oracles::simplex::{Bounds, Matrix, WarmStart};
use crate::state::Market;

/// A larger program would take too much memory, and its LP too long to be of use.
const MOST_ENTRIES: usize = 8_000_000;

/// The rule that a row of the program stands for.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    Item(usize),
    /// A row of the table.
    Row(usize),
    Other,
}

pub(crate) struct Formulation<'a> {
    pub(super) market: &'a Market<'a>,
    pub(super) program: Program,
    /// The offers of the first columns, in order.
    offers: Vec<Offer>,
    /// The gates of the next columns, in order.
    pub(super) gates: Vec<Gate>,
    pub(super) origins: Vec<Origin>,
}

impl<'a> Formulation<'a> {
    /// A `weight` of negative infinity bars an offer. `None` if the problem is too large, or has
    /// pairs that are no offers.
    pub(crate) fn new(market: &'a Market<'a>, weight: impl Fn(Offer) -> f64) -> Option<Self> {
        let (offers, rows) = (market.offers, market.rows);
        if !offers.is_complete() || 2 * offers.len() + rows.len() > MOST_ENTRIES {
            return None;
        }
        let (mut program, mut listed, mut columns) =
            (Program::default(), Vec::new(), Matrix::default());
        // The lines of the transpose: the items, the agents, and then the table.
        let (first_agent, first_row) =
            (offers.item_count(), offers.item_count() + offers.agent_count());
        for offer in offers.all_open().filter(|&offer| weight(offer) > f64::NEG_INFINITY) {
            let (agent, item) = (offer.agent(), offers.item(offer));
            let own =
                market.sizes(offer).map(|(limit, size)| (rows.of_agent(agent).start + limit, size));
            let joint = rows.joint.entries(offer, item).map(|entry| (entry.row, entry.size));
            let sizes = own.chain(joint).map(|(row, size)| (first_row + row, size));
            let entries = [(item, 1.0), (first_agent + agent, 1.0)].into_iter().chain(sizes);
            columns.push(entries.map(|(line, size)| (line as u32, size)));
            program.add_column(weight(offer));
            listed.push(offer);
            if columns.entry_count() > MOST_ENTRIES {
                return None;
            }
        }
        program.first_gate = listed.len();
        let lines = columns.transposed(first_row + rows.len());
        let (gates, origins) = (Vec::new(), Vec::new());
        let mut own = Self { market, program, offers: listed, gates, origins };

        for item in 0..offers.item_count() {
            let (least, most) = (offers.item_minimum(item) as f64, offers.supply(item) as f64);
            own.add(Origin::Item(item), lines.line(item), least, most);
        }
        for agent in offers.agents() {
            let (least, most) = (offers.minimum(agent) as f64, offers.capacity(agent) as f64);
            own.add(Origin::Other, lines.line(first_agent + agent), least, most);
            for ((row, span), load) in
                rows.of_agent(agent).zip(rows.spans(agent)).zip(rows.first_loads(agent))
            {
                own.add(
                    Origin::Row(row),
                    lines.line(first_row + row),
                    span.least - load,
                    span.most - load,
                );
            }
        }
        for row in rows.joint.rows() {
            let (span, load) = (rows.joint.span(row), rows.joint.first_load(row));
            own.add(
                Origin::Row(row),
                lines.line(first_row + row),
                span.least - load,
                span.most - load,
            );
        }
        for conditional in rows.joint.conditional().chunk_by(|a, b| a.0 == b.0) {
            let (gate, column) = (conditional[0].0, own.program.add_column(0.0) as u32);
            let gated = |line: usize, size: f64| [lines.line(line), &[(column, -size)]].concat();
            let count = match gate {
                Gate::Item(item) => gated(item, offers.supply(item) as f64),
                Gate::Agent(agent) => gated(first_agent + agent, offers.capacity(agent) as f64),
            };
            own.gates.push(gate);
            own.add(Origin::Other, &count, f64::NEG_INFINITY, 0.0);
            for &(_, row) in conditional {
                let least = rows.joint.span(row).least_if_open - rows.joint.first_load(row);
                own.add(Origin::Other, &gated(first_row + row, least), 0.0, f64::INFINITY);
            }
        }
        Some(own)
    }

    pub(super) fn add(&mut self, origin: Origin, entries: &[(u32, f64)], least: f64, most: f64) {
        if self.program.add_row(entries, Bounds { least, most }) {
            self.origins.push(origin);
        }
    }

    /// The offer's column, unless it is barred.
    pub(crate) fn column(&self, offer: Offer) -> Option<usize> {
        self.offers.binary_search(&offer).ok()
    }

    /// A search from a guess at each row's multiplier and at the best allocation. `None` if some row
    /// cannot be kept. The rows that the search keeps are then those of `origins`.
    pub(super) fn search(
        &mut self,
        multiplier: impl Fn(Origin) -> f64,
        guess: Option<&Allocation>,
    ) -> Option<ProgramSearch> {
        self.program.list_columns();
        let point = guess.map_or_else(Vec::new, |allocation| self.point(allocation));
        let start = WarmStart {
            duals: self.origins.iter().map(|&origin| multiplier(origin)).collect(),
            point: point.into_iter().map(f64::from).collect(),
            ..WarmStart::default()
        };
        let mut part = self.program.restrict(vec![None; self.program.weights.len()], &start)?;
        self.origins = part.rows.iter().map(|&row| self.origins[row]).collect();
        sweep(&part.program, &mut part.start.duals);
        Some(ProgramSearch::new(part.program, self.owners(), &part.start, self.market.next_seed()))
    }

    fn owners(&self) -> Vec<Owners> {
        let of_offer = |&offer: &Offer| Owners {
            agent: Some(offer.agent() as u32),
            item: Some(self.market.offers.item(offer) as u32),
        };
        let of_gate = |&gate: &Gate| match gate {
            Gate::Item(item) => Owners { agent: None, item: Some(item as u32) },
            Gate::Agent(agent) => Owners { agent: Some(agent as u32), item: None },
        };
        let owners = self.offers.iter().map(of_offer).chain(self.gates.iter().map(of_gate));
        owners
            .chain(std::iter::repeat(Owners::default()))
            .take(self.program.weights.len())
            .collect()
    }

    /// The columns of an allocation's offers, and of the gates that they open.
    pub(super) fn point(&self, allocation: &Allocation) -> Vec<bool> {
        let mut point = vec![false; self.program.weights.len()];
        for (agent, bundle) in allocation.bundles().iter().enumerate() {
            for &item in bundle {
                let offer =
                    self.market.offers.find(agent, item).and_then(|offer| self.column(offer));
                let gate = |gate| Some(self.offers.len() + self.gates.binary_search(&gate).ok()?);
                let columns = [offer, gate(Gate::Item(item)), gate(Gate::Agent(agent))];
                columns.into_iter().flatten().for_each(|column| point[column] = true);
            }
        }
        point
    }

    /// The allocation of the columns at 1.
    pub(super) fn allocation(&self, ones: &[u32]) -> Allocation {
        let offers = ones.iter().filter_map(|&column| self.offers.get(column as usize).copied());
        self.market.offers.allocation(offers)
    }
}
