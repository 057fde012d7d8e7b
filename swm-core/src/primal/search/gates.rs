//! Opening and closing optional items and agents, by iterated local search.
//!
//! A gate opens or closes only by many moves at once, and each of them alone breaks a row. So a
//! *trial* changes the penalty's intention for one gate, or for two in opposite ways. It then anneals
//! briefly near those gates, the broken rows and the bundles that have changed, under a penalty that
//! grows, so that the cheapest moves come first. The result is kept or undone as a whole. A trial costs
//! some dozens of proposals for each pair that has to move, whatever the size of the problem.

use rand::{Rng, RngCore};

use super::chain::{Chain, Ejection};
use super::penalty::Intentions;
use super::shortlist::pick;
use super::snapshot::Snapshot;
use super::walk::Walk;
use crate::base::tolerance;
use crate::instance::{Gate, Offer};
use crate::runtime::{Budget, Meter};

/// The penalty grows in so many stages, each with so many proposals for each pair that has to move.
const STAGES: u32 = 8;
const PROPOSALS: f64 = 16.0;
/// The first stage's penalty coefficient, as a share of the last's, if one pair has to move.
const SOFTEST: f64 = 0.05;
/// Whole trials are accepted at first at this multiple of the temperature of single moves.
const TRIAL_HEAT: f64 = 6.0;
/// While no draft is feasible, a trial that misses more is kept once in so many times.
const SETBACKS: u32 = 8;

impl Walk<'_> {
    /// Runs trials until the budget runs out or the goal is reached.
    pub(super) fn open_and_close(&mut self, budget: Budget) {
        let market = self.context.market;
        let (mut meter, mut chain) = (market.meter(budget), Chain::new(market, Ejection::Random));
        let (mut before, hot) =
            (Snapshot::new(&self.draft, self.welfare), self.usual_temperature());
        let mut missed = self.penalty.violations.total(&self.draft);
        while !self.is_done() {
            let gates = self.flip_gates();
            if self.repair(&gates, &mut chain, &mut before, hot, &mut meter).is_none() {
                return;
            }
            let misses = self.penalty.violations.total(&self.draft);
            let allowed_loss =
                -TRIAL_HEAT * hot * (1.0 - meter.progress()) * self.rng.random::<f64>().ln();
            let is_kept = if (misses - missed).abs() <= tolerance::FEASIBILITY * missed {
                self.welfare >= before.welfare - allowed_loss
            } else {
                misses < missed || missed > 0.0 && self.rng.random_ratio(1, SETBACKS)
            };
            if is_kept {
                missed = misses;
            } else {
                before.way_back(&self.draft, &mut self.change);
                self.apply(before.welfare - self.welfare);
            }
            before.save(&self.draft, self.welfare);
            for gate in gates {
                self.penalty.intentions.take_nearer_side(&self.draft, gate);
            }
        }
    }

    /// Changes the intention for a random gate, often a broken one, and perhaps for another.
    fn flip_gates(&mut self) -> Vec<Gate> {
        let (all, intentions) = (self.draft.rows.joint.conditional(), &mut self.penalty.intentions);
        let broken = self.penalty.violations.any(self.rng.next_u32() as usize);
        let broken = broken.and_then(|witness| witness.gate(&self.draft));
        let first = broken.filter(|_| self.rng.random_ratio(3, 4));
        let mut any = || pick(all, &mut self.rng).map(|(gate, _)| gate);
        let mut gates = Vec::from_iter(first.or_else(&mut any));
        let side = gates.first().map(|&gate| intentions.is_closed(gate));
        gates.extend(
            [any(), any()].into_iter().flatten().find(|&g| Some(intentions.is_closed(g)) != side),
        );
        for &gate in &gates {
            intentions.set(&self.draft, gate, !intentions.is_closed(gate));
        }
        gates
    }

    /// Anneals towards the new intentions. `None` if the meter runs out.
    fn repair(
        &mut self,
        gates: &[Gate],
        chain: &mut Chain,
        before: &mut Snapshot,
        hot: f64,
        meter: &mut Meter,
    ) -> Option<()> {
        let moves = |&gate: &Gate| {
            Intentions::moves(&self.draft, gate, self.penalty.intentions.is_closed(gate))
        };
        let moves = 1.0 + gates.iter().map(moves).sum::<f64>();
        for stage in (0..STAGES).rev() {
            let left = f64::from(stage) / f64::from(STAGES - 1);
            self.penalty.set_growth((SOFTEST / moves).powf(left));
            for _ in 0..(PROPOSALS * moves) as usize {
                let draw = self.rng.next_u32() as usize;
                meter.spend(self.query_work)?;
                let Some(first) = self.offer_in_trial(gates, before) else { continue };
                let trial = self.try_chain(chain, first, hot * left, draw);
                if trial.is_made {
                    before.touch(&self.change);
                }
                meter.spend(trial.work)?;
            }
        }
        Some(())
    }

    fn offer_in_trial(&mut self, gates: &[Gate], before: &Snapshot) -> Option<Offer> {
        let draw = self.rng.next_u32() as usize;
        match (draw % 3, pick(before.changed(), &mut self.rng)) {
            (0, _) if !self.is_feasible() => self.offer_near_violation(draw / 3),
            (0 | 1, Some(agent)) => self.offer_near_agent(agent),
            _ => match pick(gates, &mut self.rng)? {
                Gate::Item(item) => self.offer_near_item(item),
                Gate::Agent(agent) => self.offer_near_agent(agent),
            },
        }
    }
}
