//! Re-division: a move that divides the items of a few agents anew, in the best of all ways.
//!
//! Where limits are tight, nearly every chain breaks one, while among the hundreds of ways to divide
//! ten items some fit. One is drawn by its Boltzmann weight (a heat-bath step), under a penalty on the
//! agents' own rows. It keeps all counts, and is refused if it does a joint row any harm.
//!
//! Two searches use it: one for a better allocation, and one for any.

mod division;
mod step;

use rand::Rng;
use step::Redivision;

use super::walk::Walk;
use crate::instance::Span;
use crate::runtime::Budget;

/// Moves between two updates of the temperature and the penalty.
const BATCH: usize = 32;
/// The chance that a move starts from a broken row, if there is one, and that it has three agents.
const FOCUS: f64 = 0.4;
const TRIO: f64 = 0.2;

/// The temperature, as a multiple of what is left to gain for each item, and at most of what an item
/// typically adds. It is far above that of chains, as the divisions that fit are far apart.
const HOT: f64 = 3.0;
const HOTTEST: f64 = 0.6;
/// The share of it that is left at the end.
const COOLING: f64 = 0.5;
/// The penalty for missing a row by a typical size, in temperatures: at first, at least and at most.
const FIRST_PENALTY: f64 = 100.0;
const LEAST_PENALTY: f64 = 1.0;
const MOST_PENALTY: f64 = 1e4;
/// It grows by this factor in a batch that sees no feasible draft, and shrinks by its square in others.
const PENALTY_STEP: f64 = 1.02;
/// So that a search ends feasible, it also grows by this factor, with this power of the progress as
/// the exponent.
const LAST_GROWTH: f64 = 30.0;
const LATE: i32 = 30;
/// Any miss counts as at least this share of a typical size.
const LEAST_MISS: f64 = 0.01;

/// In packing, what a row costs in temperatures: for being off at all, which varies from batch to batch
/// so as not to get stuck, and for the square root of by how much.
const OFF_AT_ALL: std::ops::Range<f64> = 4.0..10.0;
const OFF_BY_ROOT: f64 = 9.0;
/// Room that is left costs nothing until this share of the budget is spent.
const PLAIN_PACKING: f64 = 0.1;
/// How many agents are looked at to find one with room.
const LOOKS: usize = 64;

impl Walk<'_> {
    /// Anneals over re-divisions. The penalty is linear, and just high enough for feasible drafts to
    /// turn up all along.
    pub(super) fn anneal_by_redivision(&mut self, budget: Budget) {
        let (mut meter, mut moves) =
            (self.context.market.meter(budget), Redivision::new(self, false));
        let (start, units) = (self.welfare, self.draft.held().count().max(1) as f64);
        let mut coefficient = FIRST_PENALTY;
        while !self.is_done() {
            let progress = meter.progress().min(1.0);
            let headroom = self.context.headroom - (self.best_welfare() - start).max(0.0);
            let hot = (HOT * headroom.max(0.0) / units).min(HOTTEST * self.scale);
            let temperature = hot * COOLING.powf(progress);
            let slope = coefficient * temperature * LAST_GROWTH.powf(progress.powi(LATE));
            let penalty = |span: &Span, load: f64| {
                let miss = span.miss(load) * span.per_unit;
                slope * if miss > 0.0 { miss + LEAST_MISS } else { 0.0 }
            };
            let mut was_feasible = false;
            for _ in 0..BATCH {
                let agents = self.rivals();
                if meter.spend(moves.redivide(self, agents, temperature, penalty)).is_none() {
                    return;
                }
                was_feasible |= self.is_feasible();
            }
            coefficient *= PENALTY_STEP.powi(if was_feasible { -2 } else { 1 });
            coefficient = coefficient.clamp(LEAST_PENALTY, MOST_PENALTY);
        }
    }

    /// Up to three agents, each of which has an item that the next nearly pays for.
    fn rivals(&mut self) -> [Option<usize>; 3] {
        let broken = self.penalty.violations.any(self.rng.random::<u32>() as usize);
        let first = match broken.filter(|_| self.rng.random_bool(FOCUS)) {
            Some(witness) => witness.agent,
            None => self.context.shortlist.any(&mut self.rng).agent(),
        };
        let second = self.rival_of(first);
        let third =
            second.filter(|_| self.rng.random_bool(TRIO)).and_then(|own| self.rival_of(own));
        [Some(first), second, third]
    }

    fn rival_of(&mut self, agent: usize) -> Option<usize> {
        self.offer_for_an_item_of(agent).map(|offer| offer.agent())
    }

    /// Looks for any feasible draft, with no regard for values, and leaves the welfare out of date.
    ///
    /// Each move takes an agent that breaks a row, one with room, and any third. Room that is spread
    /// thinly is of no use to anyone, so it costs as a miss does, and that cost is concave: it gathers
    /// the room in few rows, and fills the others exactly.
    pub(super) fn pack(&mut self, budget: Budget) {
        let market = self.context.market;
        let (mut meter, mut moves) = (market.meter(budget), Redivision::new(self, true));
        loop {
            let off_at_all = self.rng.random_range(OFF_AT_ALL);
            let counts_room = meter.progress() > PLAIN_PACKING;
            let penalty = |span: &Span, load: f64| {
                let is_room_counted = counts_room && span.most < f64::INFINITY;
                let off = if is_room_counted { (span.most - load).abs() } else { span.miss(load) };
                let fixed = f64::from(off > 0.0) + f64::from(load < span.least && is_room_counted);
                off_at_all * fixed + OFF_BY_ROOT * (off * span.per_unit).sqrt()
            };
            for _ in 0..BATCH {
                let draw = self.rng.random::<u32>() as usize;
                let Some(first) = self.penalty.violations.any(draw).map(|own| own.agent) else {
                    return;
                };
                let second = self.agent_with_room(first);
                let third = self.rival_of(second.unwrap_or(first));
                // Only the stock can make up a least, or take what nobody has room for.
                let has_stock = moves.has_stock() && self.rng.random();
                let agents = [Some(first), second, third.filter(|_| !has_stock)];
                if meter.spend(moves.redivide(self, agents, 1.0, penalty)).is_none() {
                    return;
                }
            }
        }
    }

    /// An agent that could take one of `giver`'s items, and if possible has room in that item's rows.
    fn agent_with_room(&mut self, giver: usize) -> Option<usize> {
        let mut last = None;
        for _ in 0..LOOKS {
            let offer = self.offer_for_an_item_of(giver);
            let offer = offer.unwrap_or_else(|| self.context.shortlist.any(&mut self.rng));
            let (agent, draft) = (offer.agent(), &self.draft);
            let has_room =
                |(limit, _)| draft.holdings[agent].load(limit) < draft.rows.span(agent, limit).most;
            last = Some(agent).filter(|&agent| agent != giver).or(last);
            if agent != giver && draft.sizes(offer).all(has_room) {
                break;
            }
        }
        last
    }
}
