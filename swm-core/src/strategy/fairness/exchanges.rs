//! Local search in the leximin order, by cycles of exchanges.
//!
//! In an *exchange* one agent takes an item, gives one up, or both. One that lifts a poor agent
//! leaves a surplus of one item and a lack of another. A breadth-first search looks for a chain of
//! other agents' exchanges that carries the surplus to the lack. Each of those agents must lose
//! nothing, or stay above where the poor one was, so the sorted shares can only get better.
//!
//! The nodes are the items and the *store*, which stands for no item: it takes back a spare unit,
//! and lets a count fall that is above its minimum.
//!
//! **Cost:** for a lift that fails, a scan of the offers of each holder that it reaches. The poorest
//! agents come first, so a budget is spent where it matters.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::leftovers::keeps_joint_rows;
use crate::base::{Key, tolerance};
use crate::instance::Offer;
use crate::runtime::{Budget, Meter};
use crate::state::{Draft, Market};
use crate::{Number, Result, Run};

/// After a rise, a sweep goes back to the poorest once failures have cost this share of the budget.
const RETURN_SHARE: f64 = 0.1;

/// Lifts agents until no cycle is left or the budget runs out.
pub(super) fn lift<T: Number>(run: &mut Run<T>, budget: Budget) -> Result<()> {
    let _phase = run.monitor().phase("exchanges");
    let (market, mut meter) = (run.market(), run.market().meter(budget));
    let Some((draft, _)) = Draft::load(market, run.best(), &mut meter) else { return Ok(()) };
    let entitlements: Vec<_> =
        run.problem().agents().iter().map(|own| own.entitlement().to_float()).collect();
    let shares =
        run.values().iter().zip(&entitlements).map(|(value, own)| value.to_float() / own).collect();
    let steps = vec![CycleStep::default(); market.offers.item_count() + 1];
    let mut search = ExchangeSearch {
        market,
        draft,
        shares,
        entitlements,
        steps,
        queue: Vec::new(),
        searches: 0,
    };
    while search.sweep(&mut meter) == Some(true) {}
    run.consider(search.draft.allocation())
}

#[derive(Clone, Copy)]
struct Exchange {
    agent: usize,
    taken: Option<Offer>,
    dropped: Option<Offer>,
}

/// How a search came to a node.
#[derive(Clone, Copy, Default)]
struct CycleStep {
    search: usize,
    from: Option<usize>,
    /// `None` if only an item's count changes.
    exchange: Option<Exchange>,
}

struct ExchangeSearch<'a> {
    market: &'a Market<'a>,
    draft: Draft<'a>,
    shares: Vec<f64>,
    entitlements: Vec<f64>,
    /// For each item, and then the store.
    steps: Vec<CycleStep>,
    queue: Vec<usize>,
    searches: usize,
}

impl ExchangeSearch<'_> {
    /// Lifts the poorest agent that has not failed, again and again, and says whether any rose.
    /// `None` if the meter runs out.
    fn sweep(&mut self, meter: &mut Meter) -> Option<bool> {
        let entry = |shares: &[f64], agent: usize| Reverse((Key(shares[agent]), agent));
        let agents = self.market.offers.agents();
        let mut poorest: BinaryHeap<_> = agents.map(|agent| entry(&self.shares, agent)).collect();
        let (mut has_risen, mut failed_work) = (false, 0.0);
        while let Some(Reverse((Key(share), agent))) = poorest.pop() {
            if share != self.shares[agent] {
                continue;
            }
            let before = meter.progress();
            let Some(cycle) = self.find_cycle(agent, meter)? else {
                // A rise may have opened a way for a poorer agent, which matters more.
                failed_work += meter.progress() - before;
                if has_risen && failed_work > RETURN_SHARE {
                    break;
                }
                continue;
            };
            if self.apply(&cycle) {
                has_risen = true;
                poorest.extend(cycle.iter().map(|exchange| entry(&self.shares, exchange.agent)));
            }
        }
        Some(has_risen)
    }

    /// The exchanges of a cycle that lifts the agent, if one is found. `None` if the meter runs out.
    fn find_cycle(&mut self, agent: usize, meter: &mut Meter) -> Option<Option<Vec<Exchange>>> {
        let (offers, store) = (self.market.offers, self.store());
        let (share, held) = (self.shares[agent], self.draft.bundle(agent).map(Some));
        let above = share + tolerance::EQUAL_VALUES * share.abs();
        for dropped in std::iter::once(None).chain(held).collect::<Vec<_>>() {
            self.searches += 1;
            self.queue.clear();
            meter.spend(self.market.scan_work(agent))?;
            let mut firsts = Vec::new();
            for taken in offers.open(agent).map(Some).chain([None]) {
                let exchange = Exchange { agent, taken, dropped };
                let after = self.share_after(exchange).filter(|&after| after > above);
                firsts.extend(
                    after.filter(|_| self.keeps_rules(exchange)).map(|after| (Key(-after), taken)),
                );
            }
            firsts.sort_unstable();
            for (_, taken) in firsts {
                self.reach(self.node(taken), None, Some(Exchange { agent, taken, dropped }));
            }
            let (lack, mut next) = (self.node(dropped), 0);
            while self.steps[lack].search != self.searches {
                let Some(&node) = self.queue.get(next) else { break };
                next += 1;
                if node == store {
                    self.leave_store(above, meter)?
                } else {
                    self.leave_item(node, above, meter)?
                }
            }
            if self.steps[lack].search == self.searches {
                return Some(Some(self.chain_to(lack).collect()));
            }
        }
        Some(None)
    }

    /// A surplus of the item is spare, or one of its holders gives it up.
    fn leave_item(&mut self, item: usize, above: f64, meter: &mut Meter) -> Option<()> {
        if self.draft.spare(item) > 0 {
            self.reach(self.store(), Some(item), None);
        }
        for position in 0..self.draft.holders(item).len() {
            let dropped = self.draft.holders(item)[position];
            self.pass_on(dropped.agent(), Some(dropped), above, meter)?;
        }
        Some(())
    }

    /// An item goes to one agent less, or an agent takes one more.
    fn leave_store(&mut self, above: f64, meter: &mut Meter) -> Option<()> {
        let offers = self.market.offers;
        meter.spend((offers.item_count() + offers.agent_count()) as f64)?;
        for item in 0..offers.item_count() {
            if self.draft.item_leeway(item) > 0 {
                self.reach(item, Some(self.store()), None);
            }
        }
        for agent in offers.agents() {
            if self.draft.room(agent) > 0 {
                self.pass_on(agent, None, above, meter)?;
            }
        }
        Some(())
    }

    /// Reaches whatever the agent could take for `dropped`.
    fn pass_on(
        &mut self,
        agent: usize,
        dropped: Option<Offer>,
        above: f64,
        meter: &mut Meter,
    ) -> Option<()> {
        let (offers, from) = (self.market.offers, self.node(dropped));
        meter.spend(2.0 * self.market.scan_work(agent))?;
        if self.chain_to(from).any(|exchange| exchange.agent == agent) {
            return Some(());
        }
        let (share, without) = (self.shares[agent], self.share_without(agent, dropped));
        for taken in offers.open(agent).map(Some).chain([None]) {
            let (exchange, node) = (Exchange { agent, taken, dropped }, self.node(taken));
            if self.steps[node].search != self.searches
                && self
                    .rise(exchange)
                    .is_some_and(|rise| without + rise > above || without + rise >= share)
                && self.keeps_rules(exchange)
            {
                self.reach(node, Some(from), Some(exchange));
            }
        }
        Some(())
    }

    fn reach(&mut self, node: usize, from: Option<usize>, exchange: Option<Exchange>) {
        if self.steps[node].search != self.searches {
            self.steps[node] = CycleStep { search: self.searches, from, exchange };
            self.queue.push(node);
        }
    }

    /// The exchanges on the way to a node that has been reached.
    fn chain_to(&self, node: usize) -> impl Iterator<Item = Exchange> {
        let back = |step: &&CycleStep| step.from.map(|from| &self.steps[from]);
        std::iter::successors(Some(&self.steps[node]), back).filter_map(|step| step.exchange)
    }

    /// Makes the exchanges, unless together they break a rule over several agents.
    fn apply(&mut self, cycle: &[Exchange]) -> bool {
        let after: Vec<_> = cycle.iter().map(|&exchange| self.share_after(exchange)).collect();
        let dropped = || cycle.iter().filter_map(|exchange| exchange.dropped);
        let taken = || cycle.iter().filter_map(|exchange| exchange.taken);
        dropped().for_each(|offer| self.draft.take(offer));
        taken().for_each(|offer| self.draft.give(offer));
        if !dropped().chain(taken()).all(|offer| keeps_joint_rows(&self.draft, offer)) {
            taken().for_each(|offer| self.draft.take(offer));
            dropped().for_each(|offer| self.draft.give(offer));
            return false;
        }
        for (exchange, share) in cycle.iter().zip(after) {
            self.shares[exchange.agent] = share.unwrap_or_default();
        }
        true
    }

    fn share_without(&mut self, agent: usize, dropped: Option<Offer>) -> f64 {
        self.shares[agent]
            - dropped.map_or(0.0, |offer| self.draft.loss(offer)) / self.entitlements[agent]
    }

    /// What the item taken adds to the share, unless the agent has it already.
    fn rise(&mut self, Exchange { agent, taken, dropped }: Exchange) -> Option<f64> {
        let gain = match (taken, dropped) {
            (None, _) => 0.0,
            (Some(taken), _) if self.draft.holds(taken) => return None,
            (Some(taken), None) => self.draft.gain(taken),
            (Some(taken), Some(dropped)) => self.draft.gain_without(taken, dropped),
        };
        Some(gain / self.entitlements[agent])
    }

    fn share_after(&mut self, exchange: Exchange) -> Option<f64> {
        Some(self.rise(exchange)? + self.share_without(exchange.agent, exchange.dropped))
    }

    /// Whether the agent's own counts and limits allow the exchange.
    fn keeps_rules(&self, Exchange { agent, taken, dropped }: Exchange) -> bool {
        let mut is_kept = match (taken, dropped) {
            (Some(_), None) => self.draft.room(agent) > 0,
            (None, Some(_)) => self.draft.leeway(agent) > 0,
            _ => true,
        };
        let pair = |offer: Offer| (offer.slot(), self.market.offers.item(offer));
        self.market.rows.for_each_change(
            agent,
            taken.map(pair),
            dropped.map(pair),
            |limit, span, change| {
                is_kept &= span.miss(self.draft.holdings[agent].load(limit) + change) == 0.0;
            },
        );
        is_kept
    }

    fn store(&self) -> usize {
        self.steps.len() - 1
    }

    fn node(&self, offer: Option<Offer>) -> usize {
        offer.map_or(self.store(), |offer| self.market.offers.item(offer))
    }
}
