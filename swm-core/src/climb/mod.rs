//! The climb up the multilinear extension that continuous and smooth greedy share.

use rand::Rng;

use crate::engine::{Budget, Market, Meter, Offer, stream};
use crate::flow::best_linear;
use crate::rounding::Shares;
use crate::{Cursor, Error, Result, Termination};

/// The part of the time left that the climb takes. The rest is for rounding.
const TIME_SHARE: f64 = 0.8;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Climb {
    pub(crate) steps: u32,
    pub(crate) samples: u32,
    pub(crate) uses_closed_forms: bool,
}

/// Checks a count of steps or samples.
pub(crate) fn count(name: &'static str, count: usize) -> Result<u32> {
    const LIMIT: usize = 1_000_000_000;
    if (1..=LIMIT).contains(&count) {
        Ok(count as u32)
    } else {
        Err(Error::argument(name, format!("{count} is not between 1 and {LIMIT}")))
    }
}

impl Climb {
    /// Each step adds 1/steps of the allocation that is best for the gradient. If the climb is cut
    /// short, the result is the mean of the allocations so far.
    pub(crate) fn run(self, market: &Market) -> Shares {
        let offers = market.offers;
        let (mut point, mut gradient) = (vec![0.0; offers.len()], vec![0.0; offers.len()]);
        let (mut raised, mut done) = (Vec::new(), 0);
        let time = market.meter(Budget::new(f64::INFINITY, TIME_SHARE));
        while done < self.steps {
            let direction = self.direction(market, &point, &mut gradient);
            let Some(direction) = direction else { break };
            for offer in direction {
                let share = &mut point[offers.index(offer)];
                raised.extend((*share == 0.0).then_some(offer));
                *share = (self.parts(*share) + 1.0) / f64::from(self.steps);
            }
            done += 1;
            if done < self.steps && time.is_late() {
                market.monitor.interrupt(Termination::TimeLimit);
                break;
            }
        }
        let parts = |offer| (offer, self.parts(point[offers.index(offer)]) as u32);
        Shares::mean(raised.into_iter().map(parts).collect(), done)
    }

    fn parts(self, share: f64) -> f64 {
        (share * f64::from(self.steps)).round()
    }

    fn direction(self, market: &Market, point: &[f64], gradient: &mut [f64]) -> Option<Vec<Offer>> {
        let seed = market.next_seed();
        market.for_each_agent(gradient, |agent, gradient, meter| {
            let point = &point[market.offers.range(agent)];
            let closed_form = || market.view(agent).multilinear(point, gradient);
            match self.uses_closed_forms.then(closed_form).flatten() {
                Some(value) => market.ledger.vet(agent, "gradient", value, gradient).map(drop),
                None => self.sample(market, agent, point, gradient, stream(seed, agent), meter),
            }
        })?;
        let offers = market.offers;
        let slopes = |agent| market.less_costs(agent, &gradient[offers.range(agent)]);
        let best = best_linear(offers, slopes, None, &mut market.meter(Budget::UNLIMITED));
        best.ok().map(|matching| matching.taken)
    }

    /// Estimates each partial derivative: the mean, over random bundles, of the value with the
    /// item less the value without it.
    fn sample(
        self,
        market: &Market,
        agent: usize,
        point: &[f64],
        gradient: &mut [f64],
        mut rng: impl Rng,
        meter: &mut Meter,
    ) -> Option<()> {
        let (mut holding, cost) = (market.holding(agent), market.query_work(agent));
        let open: Vec<_> = market.offers.open(agent).map(Offer::slot).collect();
        let likely: Vec<_> = open.iter().copied().filter(|&slot| point[slot] > 0.0).collect();
        let samples = if likely.is_empty() { 1 } else { self.samples };
        let mut is_drawn = vec![false; point.len()];
        gradient.fill(0.0);
        for _ in 0..samples {
            for &slot in &likely {
                is_drawn[slot] = rng.random::<f64>() < point[slot];
                if is_drawn[slot] {
                    meter.spend(cost)?;
                    holding.insert(slot);
                }
            }
            for &slot in &open {
                meter.spend(cost)?;
                gradient[slot] +=
                    if is_drawn[slot] { holding.loss(slot) } else { holding.gain(slot) };
            }
            holding.truncate(0);
        }
        gradient.iter_mut().for_each(|sum| *sum /= f64::from(samples));
        Some(())
    }
}
