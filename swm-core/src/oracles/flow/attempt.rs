//! The exact method: shortest paths and pricing passes in turn, until no pair pays.

use super::bound::dual_objective;
use super::cut::explain;
use super::model::Model;
use super::network::{LINK_WORK, Pair};
use super::paths::{Balance, Paths};
use super::pricing::{Pricing, Sought};
use super::response::Responses;
use super::{FlowProblem, Unmatched};
use crate::runtime::Meter;

/// The method from one start. It is right from any, and quick from prices that are about right.
pub(super) struct Attempt<'a, 'w> {
    program: FlowProblem<'a, 'w>,
    pub(super) model: Model<'a>,
    pricing: Pricing,
    responses: Responses,
    paths: Paths,
}

impl<'a, 'w> Attempt<'a, 'w> {
    /// Starts from the items' prices, and from the given pairs or else each agent's best.
    pub(super) fn new(
        program: FlowProblem<'a, 'w>,
        prices: &[f64],
        pairs: Option<Vec<Pair>>,
        meter: &mut Meter,
    ) -> Result<Self, Unmatched> {
        let (mut model, mut responses) = (Model::new(program, prices), Responses::default());
        let mut pricing = Pricing::default();
        let pairs = pairs.or_else(|| pricing.find_pairs(program, &model, Sought::Best, meter));
        let pairs = pairs.ok_or(Unmatched::Halted)?;
        meter.spend(LINK_WORK * pairs.len() as f64).ok_or(Unmatched::Halted)?;
        model.add_pairs(pairs);
        responses.start(&mut model.network);
        Ok(Self { program, model, pricing, responses, paths: Paths::default() })
    }

    /// The work in a pass over the offers and the network.
    pub(super) fn pass_work(&self) -> f64 {
        self.program.offers.len() as f64 + 10.0 * self.model.network.edges.len() as f64
    }

    /// The network's pairs, for another attempt to start from.
    pub(super) fn pairs(&self) -> impl Iterator<Item = Pair> {
        let network = &self.model.network;
        network.pairs().map(|pair| Pair { ends: network.owners(&pair), ..pair })
    }

    /// Goes on until the matching is optimal among all pairs, and says whether it is: it stops
    /// early where `patience`, from which it takes its work, would not last.
    pub(super) fn finish(
        &mut self,
        patience: &mut f64,
        meter: &mut Meter,
    ) -> Result<bool, Unmatched> {
        loop {
            let mut balance = self.balance(patience, meter).ok_or(Unmatched::Halted)?;
            if matches!(balance, Balance::Optimal) {
                // A price that came down from far above still carries the rounding errors of then.
                balance = self.balance(patience, meter).ok_or(Unmatched::Halted)?;
            }
            let sought = match &balance {
                Balance::Optimal => Sought::Paying,
                Balance::Stuck(stuck) => Sought::WayOut(stuck),
                Balance::Unfinished => return Ok(false),
            };
            let pairs = self.pricing.find_pairs(self.program, &self.model, sought, meter);
            let pairs = pairs.ok_or(Unmatched::Halted)?;
            if pairs.is_empty() {
                let Balance::Stuck(stuck) = balance else { return Ok(true) };
                let cause = explain(self.program, &mut self.model, stuck, meter);
                return Err(cause.map_or(Unmatched::Halted, Unmatched::Short));
            }
            self.model.add_pairs(pairs);
            let pair_count = self.model.network.edges.len() / 2;
            meter.spend(LINK_WORK * pair_count as f64).ok_or(Unmatched::Halted)?;
            *patience -= 0.5 * self.pass_work();
        }
    }

    /// As [`finish`](Self::finish), however long it takes.
    pub(super) fn complete(mut self, meter: &mut Meter) -> Result<Self, Unmatched> {
        self.finish(&mut { f64::INFINITY }, meter)?;
        Ok(self)
    }

    /// What the prices of a finished attempt prove.
    pub(super) fn bound(&self) -> f64 {
        dual_objective(&self.model.network, &self.pricing.leaks(&self.model))
    }

    fn balance(&mut self, patience: &mut f64, meter: &mut Meter) -> Option<Balance> {
        self.responses.restore(&mut self.model.network, meter)?;
        self.paths.balance(&mut self.model.network, patience, meter)
    }
}
