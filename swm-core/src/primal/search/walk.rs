//! The state of one local search, which its moves share.
//!
//! A move writes what it would do into the walk's [`Exchange`], and [`Walk::apply`] makes that. The
//! draft always keeps all counts, and may break rows. The best feasible draft is remembered.

use rand::Rng;
use rand_pcg::Pcg64Mcg;

use super::penalty::Penalty;
use super::shortlist::{Shortlist, pick};
use super::snapshot::Snapshot;
use crate::base::tolerance;
use crate::instance::Offer;
use crate::runtime::Budget;
use crate::state::{Draft, Market};
use crate::{Allocation, Number, Run};

/// What the walks of one search have in common.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub(super) market: &'a Market<'a>,
    pub(super) shortlist: &'a Shortlist,
    /// The welfare at which to stop.
    pub(super) goal: f64,
    /// About how much is left to gain.
    pub(super) headroom: f64,
}

impl<'a> Context<'a> {
    pub(super) fn new<T: Number>(run: &Run<'a, T>, shortlist: &'a Shortlist) -> Self {
        Self { market: run.market(), shortlist, goal: run.goal(), headroom: run.headroom() }
    }
}

/// Offers to give up, and offers to take.
#[derive(Default)]
pub(super) struct Exchange {
    pub(super) added: Vec<Offer>,
    pub(super) removed: Vec<Offer>,
}

impl Exchange {
    #[inline]
    pub(super) fn clear(&mut self) {
        self.added.clear();
        self.removed.clear();
    }

    #[inline]
    pub(super) fn offers(&self) -> impl Iterator<Item = Offer> {
        self.added.iter().chain(&self.removed).copied()
    }
}

pub(super) struct Walk<'a> {
    pub(super) context: Context<'a>,
    pub(super) draft: Draft<'a>,
    pub(super) welfare: f64,
    pub(super) penalty: Penalty<'a>,
    pub(super) change: Exchange,
    /// For each agent, a number that no other bundle has had.
    pub(super) stamps: Vec<u64>,
    last_stamp: u64,
    /// Its welfare is negative infinity until a draft is feasible.
    best: Snapshot,
    /// What an item typically adds to its bundle and costs, which sets the temperature.
    pub(super) scale: f64,
    /// The mean work in a query, with the rows that it touches.
    pub(super) query_work: f64,
    pub(super) rng: Pcg64Mcg,
}

/// The work that rows add to a query: the agent's own, and joint ones.
const OWN_ROW_WORK: f64 = 10.0;
const JOINT_ROW_WORK: f64 = 20.0;

impl<'a> Walk<'a> {
    /// The `start` must keep all counts. The penalty coefficient is `penalty` times the scale.
    pub(super) fn new(
        context: Context<'a>,
        start: &Allocation,
        penalty: f64,
        rng: Pcg64Mcg,
    ) -> Option<Self> {
        let Context { market, shortlist, .. } = context;
        let (mut draft, welfare) =
            Draft::load(market, start, &mut market.meter(Budget::UNLIMITED))?;
        let scale = measure_scale(context, &mut draft, welfare)?;
        let row_work = OWN_ROW_WORK * f64::from(!market.rows.is_empty())
            + JOINT_ROW_WORK * f64::from(!market.rows.joint.is_empty());
        let last_stamp = market.offers.agent_count() as u64;
        let mut walk = Self {
            context,
            penalty: Penalty::new(&draft, shortlist, penalty * scale),
            best: Snapshot::new(&draft, f64::NEG_INFINITY),
            draft,
            welfare,
            change: Exchange::default(),
            stamps: (1..=last_stamp).collect(),
            last_stamp,
            scale,
            query_work: row_work + market.total_scan_work() / market.offers.len() as f64,
            rng,
        };
        walk.keep_if_best();
        Some(walk)
    }

    /// A new walk from this one's [result](Self::result).
    pub(super) fn restart(mut self, penalty: f64) -> Result<Self, Allocation> {
        let start = self.result();
        Self::new(self.context, &start, penalty, self.rng).ok_or(start)
    }

    /// The best feasible allocation seen, or else the last.
    pub(super) fn result(&mut self) -> Allocation {
        self.keep_if_best();
        let is_found = self.best.welfare > f64::NEG_INFINITY;
        if is_found { self.best.allocation(self.draft.offers) } else { self.draft.allocation() }
    }

    #[inline]
    pub(super) fn is_feasible(&self) -> bool {
        self.penalty.violations.is_empty()
    }

    pub(super) fn best_welfare(&self) -> f64 {
        self.best.welfare
    }

    /// Whether the goal is reached. It also tells the observer, so ask now and then.
    pub(super) fn is_done(&mut self) -> bool {
        self.keep_if_best();
        self.report(self.best.welfare);
        self.best.welfare >= self.context.goal
    }

    /// Tells the observer, a little low since a running sum drifts.
    pub(super) fn report(&self, welfare: f64) {
        if !self.context.market.any_costs() && welfare > f64::NEG_INFINITY {
            self.context.market.monitor.report(welfare * (1.0 - tolerance::DRIFT), None);
        }
    }

    /// Makes the change, which adds `gain` to the welfare. Returns the work in that.
    pub(super) fn apply(&mut self, gain: f64) -> f64 {
        if gain < 0.0 || !self.draft.rows.is_empty() {
            self.keep_if_best();
        }
        self.change.removed.iter().for_each(|&offer| self.draft.take(offer));
        self.change.added.iter().for_each(|&offer| self.draft.give(offer));
        for offer in self.change.offers() {
            self.last_stamp += 1;
            self.stamps[offer.agent()] = self.last_stamp;
            self.penalty.violations.touch(&self.draft, offer);
        }
        self.best.touch(&self.change);
        self.welfare += gain;
        (40.0 + 8.0 * self.query_work) * self.change.offers().count() as f64
    }

    #[inline]
    fn keep_if_best(&mut self) {
        let surely = self.welfare - tolerance::IMPROVEMENT * self.welfare.abs();
        if surely > self.best.welfare && self.is_feasible() {
            self.best.save(&self.draft, self.welfare);
        }
    }

    /// A shortlisted offer for one of the agent's items, whoever's it is.
    pub(super) fn offer_for_an_item_of(&mut self, agent: usize) -> Option<Offer> {
        let slot = pick(self.draft.holdings[agent].slots(), &mut self.rng)?;
        let item = self.draft.offers.item(Offer::new(agent, slot as usize));
        pick(self.context.shortlist.of_item(item), &mut self.rng)
    }

    /// A first offer for a chain that changes the agent's bundle.
    pub(super) fn offer_near_agent(&mut self, agent: usize) -> Option<Offer> {
        if self.rng.random() {
            return self.offer_for_an_item_of(agent);
        }
        let offers = self.draft.offers;
        offers.find(agent, pick(offers.items(agent), &mut self.rng)? as usize)
    }

    /// A first offer for a chain that changes the item's holders.
    pub(super) fn offer_near_item(&mut self, item: usize) -> Option<Offer> {
        match pick(self.draft.holders(item), &mut self.rng).filter(|_| self.rng.random()) {
            Some(held) => self.offer_near_agent(held.agent()),
            None => pick(self.context.shortlist.of_item(item), &mut self.rng),
        }
    }

    /// A first offer for a chain that may mend a broken row, if there is one.
    pub(super) fn offer_near_violation(&mut self, draw: usize) -> Option<Offer> {
        let witness = self.penalty.violations.any(draw)?;
        match witness.item.filter(|_| self.rng.random()) {
            Some(item) => self.offer_near_item(item),
            None => self.offer_near_agent(witness.agent),
        }
    }
}

/// The mean of what the draft's items add and cost or, if it has none, of what the shortlist's would.
fn measure_scale(context: Context, draft: &mut Draft, welfare: f64) -> Option<f64> {
    let Context { market, shortlist, goal, .. } = context;
    let mut meter = market.meter(Budget::UNLIMITED);
    let (mut offers, mut amounts) = (Vec::from_iter(draft.held()), 0.0);
    if offers.is_empty() {
        offers.extend(shortlist.all());
    }
    for &offer in &offers {
        meter.spend(market.query_work(offer.agent()))?;
        let net = if draft.holds(offer) { draft.loss(offer) } else { draft.gain(offer) };
        amounts += net + 2.0 * market.cost(offer);
    }
    let total = [amounts, welfare, goal].into_iter().find(|&x| x > 0.0 && x.is_finite());
    Some(total.unwrap_or(1.0) / offers.len().max(1) as f64)
}
