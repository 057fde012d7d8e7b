//! The check of a bound from its prices, which shares no code with the search.
//!
//! Charge each pair its item's price, and each multiplier times what the pair counts in that row.
//! Refund each price on the supply and each multiplier on the most, or on the least if it is negative.
//! No feasible allocation loses by that. So the refunds, plus the most that each agent can make on its
//! own, bound the welfare. That holds for *any* prices, so wrong ones can only fail to prove a claim.
//!
//! The arithmetic is in whole numbers of a unit, about 2⁻⁸⁰ of the largest value, price or claim. What
//! is no whole number of units is rounded against the claim, and an overflow fails the check.

use std::collections::HashMap;

use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::model::Interval;
use crate::{Agent, Constraint, Multiplier, Number, Objective, Problem};

/// The bits below the largest number. Of the rest, 16 are for large rows and 31 for sums.
const PRECISION: i32 = 80;
const LARGEST: i128 = 1 << 96;

impl<T: Number> Problem<T> {
    /// Whether `bound` follows from these prices and multipliers, as a [`Solution`](crate::Solution) has
    /// them, in exact arithmetic. It needs additive valuations and the sum. `false` proves nothing: a
    /// bound from a tree search, for one, is true and does not follow from any prices.
    ///
    /// ```
    /// use swm_core::{Agent, Problem};
    ///
    /// let worker = |cost| Agent::indifferent(1).with_costs([(0, cost)]);
    /// let problem = Problem::builder(1).with_agents([worker(3.0), worker(5.0)]).with_minimums([1]).build()?;
    /// assert!(problem.check_bound(&-3.0, &[-3.0], &[]));
    /// assert!(!problem.check_bound(&-4.0, &[-4.0], &[]));
    /// # Ok::<(), swm_core::Error>(())
    /// ```
    pub fn check_bound(&self, bound: &T, prices: &[f64], multipliers: &[Multiplier]) -> bool {
        let all = || prices.iter().copied().chain(multipliers.iter().map(|own| own.price));
        let is_covered = self.objective() == Objective::Sum
            && self.agents().iter().all(|agent| agent.valuation().additive_values().is_some())
            && prices.len() == self.item_count()
            && all().all(f64::is_finite);
        let values = self.agents().iter().filter_map(|agent| agent.valuation().additive_values());
        let largest = all()
            .chain(values.flatten().copied())
            .fold(bound.to_float().abs(), |largest, own| largest.max(own.abs()));
        let exponent = (PRECISION - largest.log2().clamp(-900.0, 1000.0) as i32).min(1000);
        let check = || {
            let mut dual = Dual::new(self, 2_f64.powi(exponent), prices)?;
            multipliers.iter().try_for_each(|multiplier| dual.add(multiplier))?;
            let proven = BigRational::from_integer(dual.bound()?.into()) / &dual.exact_scale;
            Some(
                match welfare_denominator(self).map(|parts| BigRational::from_integer(parts.into()))
                {
                    Some(parts) => T::from_rational(&((proven * &parts).floor() / parts)) <= *bound,
                    None => proven <= bound.to_rational()?,
                },
            )
        };
        is_covered && check() == Some(true)
    }
}

/// A number `d` such that every welfare is a whole multiple of `1/d`.
fn welfare_denominator<T: Number>(problem: &Problem<T>) -> Option<u32> {
    let own = problem.agents().iter().flat_map(|agent| {
        let costs = agent.costs.iter().flat_map(|costs| costs.iter());
        costs.map(|(_, cost)| cost.denominator()).chain([agent.valuation().denominator()])
    });
    own.into_iter().try_fold(1, |common: u32, own| match own.filter(|&own| own > 0)? {
        1 => Some(common),
        own => u64::from(common).lcm(&own.into()).to_u32(),
    })
}

/// The charges and refunds, in units. Charges are rounded down and refunds up.
struct Dual<'a, T: Number> {
    problem: &'a Problem<T>,
    /// The units in 1: a power of two.
    scale: f64,
    exact_scale: BigRational,
    /// What each item costs everyone.
    prices: Vec<i128>,
    /// For each agent, (item, charge) from the rows that are not for everyone.
    surcharges: Vec<Vec<(usize, i128)>>,
    refunds: i128,
    /// For each agent, the refunds of its own limits.
    own_refunds: Vec<i128>,
}

impl<'a, T: Number> Dual<'a, T> {
    fn new(problem: &'a Problem<T>, scale: f64, prices: &[f64]) -> Option<Self> {
        let agents = problem.agents();
        let mut required = vec![0; prices.len()];
        agents.iter().flat_map(Agent::required).for_each(|&item| required[item] += 1);
        let (mut units, mut refunds) = (Vec::new(), 0_i128);
        for (item, &price) in prices.iter().enumerate() {
            let may_close =
                problem.optional_items().binary_search(&item).is_ok() && required[item] == 0;
            let least = if may_close { 0 } else { problem.minimums()[item] }.max(required[item]);
            let most = problem.supplies()[item].min(agents.len());
            // Any price is valid. These are the best for an item that is used up, or needs no more.
            let price = match (price * scale) as i128 {
                _ if most <= required[item] => LARGEST,
                price if least == required[item] => price.max(0),
                price => price,
            };
            let count = if price > 0 { most } else { least }.saturating_sub(required[item]);
            refunds = refunds.checked_add(price.checked_mul(count as i128)?)?;
            units.push(price);
        }
        let mut surcharges = vec![Vec::new(); agents.len()];
        for (own, agent) in surcharges.iter_mut().zip(agents) {
            // A required pair pays no price, as it was left out of the refund.
            own.extend(agent.required().iter().map(|&item| (item, -units[item])));
        }
        let (exact_scale, own_refunds) = (scale.to_rational()?, vec![0; agents.len()]);
        Some(Self { problem, scale, exact_scale, prices: units, surcharges, refunds, own_refunds })
    }

    /// A number in units, rounded up. `None` if it is too large.
    fn up<N: Number>(&self, number: &N) -> Option<i128> {
        let units = if N::EXACT {
            let fraction = number.to_rational()?;
            let above = fraction.numer() * self.exact_scale.numer();
            let units = above.div_ceil(&(fraction.denom() * self.exact_scale.denom()));
            units.to_i128().unwrap_or(if units.is_positive() { i128::MAX } else { i128::MIN })
        } else {
            // The product is exact unless it underflows.
            ((number.to_float() * self.scale).ceil() as i128).max(if number.to_float() > 0.0 {
                1
            } else {
                i128::MIN
            })
        };
        (units <= LARGEST).then_some(units.max(-LARGEST))
    }

    fn down(&self, number: &impl Number) -> Option<i128> {
        Some(-self.up(&-number.clone())?)
    }

    fn add(&mut self, multiplier: &Multiplier) -> Option<()> {
        let (problem, price) = (self.problem, multiplier.price.to_rational()?);
        let (sizes, weights, interval, may_close): (Vec<_>, Option<Vec<_>>, _, _) = match multiplier
            .constraint
        {
            Constraint::Limit { agent, limit } => {
                let limit = problem.agents().get(agent).and(problem.limits_of(agent).nth(limit))?;
                let sizes = limit.sizes.iter().map(|(item, size)| (item, size.clone()));
                (sizes.collect(), Some(vec![(agent, T::one())]), &limit.interval, false)
            }
            Constraint::Quota { quota, item } => {
                let quota = problem.quotas().get(quota)?;
                let sizes = match (quota.is_for_each_item(), item) {
                    (true, Some(item)) if item < problem.item_count() => {
                        vec![(item, quota.size(item)?)]
                    }
                    (false, None) => quota.items(problem.item_count()).collect(),
                    _ => return None,
                };
                let weights = quota.weights.as_ref().map(|_| quota.agents(0).collect());
                let may_close =
                    item.is_some_and(|item| problem.optional_items().binary_search(&item).is_ok());
                (sizes, weights, &quota.interval, may_close)
            }
        };
        let is_whole =
            sizes.iter().chain(weights.iter().flatten()).all(|own| own.1.denominator() == Some(1));
        let refund = match price.is_positive() {
            false if may_close || price.is_zero() => 0,
            is_most => self.up(&(end(interval, is_most, is_whole)? * &price))?,
        };
        match multiplier.constraint {
            Constraint::Limit { agent, .. } => {
                self.own_refunds[agent] = self.own_refunds[agent].checked_add(refund)?
            }
            Constraint::Quota { .. } => self.refunds = self.refunds.checked_add(refund)?,
        }
        let charges = |dual: &Self, weight: &T| -> Option<Vec<_>> {
            let rate = weight.to_rational()? * &price;
            let of_one = dual.down(&rate)?;
            let charge = |size: &T| {
                if size.is_one() { Some(of_one) } else { dual.down(&(size.to_rational()? * &rate)) }
            };
            sizes.iter().map(|(item, size)| Some((*item, charge(size)?))).collect()
        };
        match weights {
            None => charges(self, &T::one())?
                .into_iter()
                .for_each(|(item, own)| self.prices[item] += own),
            Some(weights) => {
                for (agent, weight) in weights {
                    let charges = charges(self, &weight)?;
                    self.surcharges[agent].extend(charges);
                }
            }
        }
        Some(())
    }

    fn bound(&self) -> Option<i128> {
        let mut cheapest: Vec<_> = (0..self.prices.len()).collect();
        cheapest.sort_by_key(|&item| self.prices[item]);
        let mut agents = 0..self.problem.agents().len();
        agents.try_fold(self.refunds, |sum, agent| sum.checked_add(self.utility(agent, &cheapest)?))
    }

    /// The most that the agent can make within its counts, with the refunds of its limits.
    fn utility(&self, agent: usize, cheapest: &[usize]) -> Option<i128> {
        let rules = &self.problem.agents()[agent];
        let mut surcharges: HashMap<usize, i128> = HashMap::new();
        for &(item, charge) in &self.surcharges[agent] {
            *surcharges.entry(item).or_default() += charge;
        }
        let surplus = |item: usize| {
            let value = self.up(&rules.valuation().value(&[item]))?;
            let cost = rules.costs.as_ref().and_then(|costs| costs.get(item));
            let cost = cost.map_or(Some(0), |cost| self.down(cost))?;
            Some(value - cost - self.prices[item] - surcharges.get(&item).unwrap_or(&0))
        };
        // An item that nothing names for this agent only has its price, so the cheapest few will do.
        let mut items = match rules.allowed().or(rules.valuation().support()) {
            Some(items) => items.to_vec(),
            None => (0..cheapest.len()).collect(),
        };
        items.extend(
            rules.costs.iter().flat_map(|costs| costs.support()).chain(surcharges.keys().copied()),
        );
        items.sort();
        items.dedup();
        let room = rules.capacity().unwrap_or(usize::MAX) - rules.required().len();
        let needed = rules.minimum().saturating_sub(rules.required().len());
        if rules.allowed().is_none() && items.len() < cheapest.len() {
            let others = cheapest
                .iter()
                .filter(|&&item| items.binary_search(&item).is_err() && rules.may_take(item));
            let useful = others
                .take(room)
                .enumerate()
                .take_while(|&(rank, &item)| rank < needed || self.prices[item] < 0);
            items.extend(useful.map(|(_, &item)| item).collect::<Vec<_>>());
        }
        let is_open =
            |&item: &usize| rules.may_take(item) && rules.required().binary_search(&item).is_err();
        let mut open =
            items.into_iter().filter(is_open).map(surplus).collect::<Option<Vec<_>>>()?;
        if room < open.len() {
            open.select_nth_unstable_by(room, |a, b| b.cmp(a));
            open.truncate(room);
        }
        open.sort_unstable_by(|a, b| b.cmp(a));
        let taken = open.iter().enumerate().filter(|&(rank, &own)| rank < needed || own > 0);
        let mut all = taken
            .map(|(_, &own)| Some(own))
            .chain(rules.required().iter().map(|&item| surplus(item)));
        let utility = all.try_fold(self.own_refunds[agent], |sum, own| sum.checked_add(own?))?;
        Some(if rules.is_optional() && rules.required().is_empty() {
            utility.max(0)
        } else {
            utility
        })
    }
}

/// The most or the least that a row's total can be. In floats a total may miss an end by a little,
/// which covers its own rounding too. Whole sizes have a whole total.
fn end<T: Number>(interval: &Interval<T>, is_most: bool, is_whole: bool) -> Option<BigRational> {
    let grace = Interval::<T>::GRACE.to_rational()? * BigRational::new(1001.into(), 1000.into());
    Some(if is_most {
        let most = interval.most.as_ref()?.to_rational()? * (BigRational::one() + grace);
        if is_whole { most.floor() } else { most }
    } else {
        let least = interval.least.as_ref().map_or(Some(BigRational::zero()), T::to_rational)?;
        let least = least * (BigRational::one() - grace);
        if is_whole { least.ceil() } else { least }
    })
}
