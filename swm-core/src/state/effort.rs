//! How much each round of a search may spend.

use std::time::Instant;

use super::Market;
use crate::runtime::Budget;

/// Each round has this many times the work of the one before.
const GROWTH: u32 = 4;
/// Without a deadline, a middling problem's last round has about this much work.
const MIDDLING_WORK: f64 = 5e8;
const MIDDLING_OFFERS: f64 = 1e5;

/// In the last round, shares of the time count this much, which leaves most of it for the search.
const LAST_SHARE: f64 = 0.6;

/// One round's allowance.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    work: f64,
    /// Whether another round would not fit before the deadline.
    pub(crate) is_last: bool,
}

impl Effort {
    /// Enough for some dozens of passes over the offers.
    pub(crate) fn first(market: &Market) -> Self {
        let overhead = if market.rows.is_empty() { 10.0 } else { 25.0 };
        let pass = market.total_scan_work() + overhead * market.offers.len() as f64;
        // A step takes longer once the offers outgrow the cache, and yet time is to stay linear.
        let passes = 64.0 * (MIDDLING_OFFERS / market.offers.len() as f64).sqrt().clamp(0.16, 1.0);
        Self { work: (passes * pass).max(MIDDLING_WORK / 256.0), is_last: false }
    }

    pub(crate) fn doubled(self) -> Self {
        Self { work: 2.0 * self.work, ..self }
    }

    /// The work that this grows to in so many rounds.
    pub(crate) fn after(self, rounds: u32) -> f64 {
        self.work * f64::from(GROWTH).powf(f64::from(rounds))
    }

    pub(crate) fn work(self) -> f64 {
        self.work
    }

    /// A share of the round's work, and at most that share of the time left.
    pub(crate) fn part(self, share: f64) -> Budget {
        Budget::new(self.work, if self.is_last { LAST_SHARE } else { 1.0 }).part(share)
    }

    /// Local search takes half a round, or in the last one all the time that is left.
    pub(crate) fn for_search(self) -> Budget {
        if self.is_last { Budget::UNLIMITED } else { Budget::new(self.work / 2.0, 1.0) }
    }
}

/// How many rounds a search has when no deadline decides.
pub(crate) fn default_rounds(market: &Market) -> u32 {
    let offers = market.offers.len() as f64;
    let most = (offers * market.total_scan_work() * 1e3).min(MIDDLING_WORK);
    1 + ((most / Effort::first(market).work).log(f64::from(GROWTH)) + 1e-9).max(1.0) as u32
}

/// Growing rounds: a good answer comes early, and most of the work goes into one long search. They
/// are counted in work, so a run repeats exactly up to the round that the deadline ends. With a
/// `limit` on their number, none is stretched to the deadline.
pub(crate) fn rounds<'a>(
    market: &'a Market,
    limit: Option<u32>,
) -> impl Iterator<Item = Effort> + 'a {
    let (first, mut began) = (Effort::first(market), None::<Instant>);
    let count = limit.or(market.monitor.time_left().is_none().then(|| default_rounds(market)));
    (0..count.unwrap_or(u32::MAX)).map(move |round| {
        let took = began.replace(Instant::now()).map(|began| began.elapsed());
        let times = market.monitor.time_left().zip(took).filter(|_| limit.is_none());
        let work = first.after(round);
        match times.map(|(left, took)| left.div_duration_f64(took * GROWTH)) {
            Some(room) if room < f64::from(GROWTH) => {
                Effort { work: work * room.max(1.0), is_last: true }
            }
            _ => Effort { work, is_last: false },
        }
    })
}
