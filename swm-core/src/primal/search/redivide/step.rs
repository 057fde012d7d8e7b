//! One re-division: a pool of items is drawn from some agents, divided, and given back.

use rand::Rng;
use rand::seq::SliceRandom;

use super::division::{Divider, Taker, Unit};
use crate::base::Key;
use crate::instance::Span;
use crate::primal::search::shortlist::{below, pick};
use crate::primal::search::walk::Walk;
use crate::state::Draft;

/// The most units in a pool, for two takers and for three. Each more doubles or triples the work.
/// Values tell which units are likely to move, so with them a smaller pool does.
const POOL: [usize; 2] = [7, 6];
const BLIND_POOL: [usize; 2] = [10, 9];
/// The noise on the regrets by which units are chosen, in temperatures.
const NOISE: f64 = 6.0;
/// The work in choosing takers and a pool.
const CHOICE_WORK: f64 = 1_000.0;

/// Scratch space, and what the moves of one search have in common.
pub(super) struct Redivision {
    /// Each agent's shortlisted (slot, item) pairs. Empty if no item can be spare.
    wishes: Vec<Vec<(u32, u32)>>,
    /// Whether values are ignored.
    is_blind: bool,
    agents: Vec<usize>,
    pool: Vec<Unit>,
    takers: [Taker; 3],
    divider: Divider,
}

impl Redivision {
    pub(super) fn new(walk: &Walk, is_blind: bool) -> Self {
        let (market, offers) = (walk.context.market, walk.draft.offers);
        let has_stock = (0..offers.item_count()).any(|j| offers.item_minimum(j) < offers.supply(j));
        let wishes = if has_stock { walk.context.shortlist.by_agent(market) } else { Vec::new() };
        let (agents, pool, takers, divider) = Default::default();
        Self { wishes, is_blind, agents, pool, takers, divider }
    }

    /// Whether any item can be spare.
    pub(super) fn has_stock(&self) -> bool {
        !self.wishes.is_empty()
    }

    /// One move among these agents, and the stock if they are fewer than three. Returns its work.
    pub(super) fn redivide(
        &mut self,
        walk: &mut Walk,
        agents: [Option<usize>; 3],
        temperature: f64,
        penalty: impl Fn(&Span, f64) -> f64,
    ) -> f64 {
        self.agents.clear();
        self.agents.extend(agents.into_iter().flatten());
        self.agents.sort_unstable();
        self.agents.dedup();
        let count = (self.agents.len() + usize::from(self.has_stock())).min(3);
        if count < 2 {
            return CHOICE_WORK / 10.0;
        }
        self.fill_pool(walk, count, temperature);

        let (market, takers) = (walk.context.market, &mut self.takers[..count]);
        self.divider.work = CHOICE_WORK;
        for (position, taker) in takers.iter_mut().enumerate() {
            taker.start(self.agents.get(position).copied(), &self.pool, &walk.draft);
            self.divider.work += taker.appraise(market, &mut walk.draft, &self.pool, self.is_blind);
        }
        // The last taker's sets are the ones that are ruled out early, and an agent's rows do that best.
        takers.reverse();
        self.divider.score(takers, &walk.draft, penalty);
        let sets = self.divider.draw(takers, temperature, &mut walk.rng);

        let mut gain = 0.0;
        walk.change.clear();
        for (taker, set) in takers.iter().zip(sets) {
            gain += taker.values[set] - taker.values[taker.held];
            walk.change.added.extend(taker.offers_in(set & !taker.held));
            walk.change.removed.extend(taker.offers_in(taker.held & !set));
        }
        let is_harmless = market.rows.joint.is_empty()
            || walk.penalty.joint_rise(&walk.draft, &walk.change) <= 0.0;
        self.divider.work + if is_harmless { walk.apply(gain) } else { 0.0 }
    }

    /// Draws units that the agents hold and, if the stock is among the `takers`, spare ones they want.
    fn fill_pool(&mut self, walk: &mut Walk, takers: usize, temperature: f64) {
        let Walk { draft, rng, .. } = walk;
        let size = if self.is_blind { BLIND_POOL } else { POOL }[takers - 2];
        let has_stock = takers > self.agents.len();
        self.pool.clear();
        for &agent in &self.agents {
            let (slots, items) = (draft.holdings[agent].slots(), draft.offers.items(agent));
            // A stretch of a large bundle is as good as a sample, as moves shuffle it.
            let stretch = slots.iter().cycle().skip(below(slots.len(), rng));
            let held =
                stretch.take(slots.len().min(size)).map(|&slot| items[slot as usize] as usize);
            self.pool.extend(held.map(|item| Unit { item, holder: Some(agent) }));
            if has_stock {
                let wished = (0..size).filter_map(|_| pick(&self.wishes[agent], rng));
                let spare = wished.map(|(_, item)| item as usize).filter(|&j| draft.spare(j) > 0);
                self.pool.extend(spare.take(size / 2).map(|item| Unit { item, holder: None }));
            }
        }
        self.pool.shuffle(rng);
        self.pool.sort_by_key(|unit| unit.item);
        self.pool.dedup_by_key(|unit| unit.item);
        if self.pool.len() > size {
            self.pool.sort_by_cached_key(|&unit| {
                let regret =
                    if self.is_blind { 0.0 } else { regret(draft, unit, &self.agents, has_stock) };
                Key(regret + NOISE * temperature * rng.random::<f64>())
            });
            self.pool.truncate(size);
        }
    }
}

/// The least that is lost if a held unit alone goes to another of the `agents`, or to the stock.
fn regret(draft: &mut Draft, unit: Unit, agents: &[usize], has_stock: bool) -> f64 {
    let offers = draft.offers;
    let Some(held) = unit.holder.and_then(|agent| offers.find(agent, unit.item)) else {
        return 0.0;
    };
    let mut best = if has_stock { 0.0 } else { f64::NEG_INFINITY };
    for offer in agents.iter().filter_map(|&agent| offers.find(agent, unit.item)) {
        if !draft.holds(offer) {
            best = best.max(draft.gain(offer));
        }
    }
    (draft.loss(held) - best).max(0.0)
}
