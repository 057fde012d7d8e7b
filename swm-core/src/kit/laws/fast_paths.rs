//! The fast paths that work in `f64`, each set against `value`.

use rand::Rng;
use rand::seq::SliceRandom;

use super::subject::{Subject, holds, with, without};
use super::{Verdict, require};
use crate::{Number, Valuation};

/// How many points, or lists of prices, a fast path is asked about.
const TRIALS: usize = 32;
/// The error allowed to the multilinear extension, which may use quadrature, as a share of the value
/// of all items.
const QUADRATURE: f64 = 1e-6;

impl<T: Number, V: Valuation<T> + ?Sized> Subject<'_, T, V> {
    /// Walks one cursor through all the bundles, so that stale state shows.
    pub(super) fn check_cursor(&mut self) -> Verdict {
        let mut tour: Vec<_> = self.bundles.iter().map(|(bundle, _)| bundle.clone()).collect();
        tour[1..].shuffle(&mut self.rng);
        let mut cursor = self.valuation.cursor();
        let mut held = Vec::new();
        let mut history = "as a new cursor";
        for bundle in tour {
            let mut steps: Vec<_> = held.iter().chain(&bundle).copied().collect();
            steps.retain(|&slot| holds(&held, slot) != holds(&bundle, slot));
            steps.shuffle(&mut self.rng);
            for slot in steps {
                if holds(&held, slot) { cursor.remove(slot) } else { cursor.insert(slot) }
            }
            held = bundle;

            let (inside, outside) = (self.picks(&held), self.picks_outside(&held));
            let own = self.allowance(&self.value(&held)?);
            let compare = |query: &dyn Fn() -> String, found: f64, base: &[usize], slot| {
                let larger = self.value(&with(base, slot))?;
                let allowance = own.max(self.allowance(&larger));
                let truth = larger - self.value(&without(base, slot))?;
                require!(
                    (found - truth.to_float()).abs() <= allowance,
                    Cursor,
                    "holding {:?} {history}, it gives {found} for {}, but the values give {truth}",
                    self.named(&held),
                    query()
                );
                Ok(())
            };
            for &slot in &outside {
                let query = || format!("the gain of item {}", self.items[slot]);
                compare(&query, cursor.gain(slot), &held, slot)?;
            }
            for &out in &inside {
                let query = || format!("the loss of item {}", self.items[out]);
                compare(&query, cursor.loss(out), &held, out)?;
                let rest = without(&held, out);
                for &slot in &outside {
                    let (item, other) = (self.items[slot], self.items[out]);
                    let query = || format!("the gain of item {item} without item {other}");
                    compare(&query, cursor.gain_without(slot, out), &rest, slot)?;
                }
            }
            for &slot in outside.iter().filter(|_| !held.is_empty()) {
                let Some((out, change)) = cursor.best_swap(slot) else { break };
                let larger = self.value(&with(&held, slot))?;
                let (before, allowance) = (self.value(&held)?, 2.0 * self.allowance(&larger));
                let truth = |out| -> Verdict<f64> {
                    Ok((self.value(&with(&without(&held, out), slot))? - &before).to_float())
                };
                let mut is_right = holds(&held, out) && (change - truth(out)?).abs() <= allowance;
                for &other in &inside {
                    is_right &= truth(other)? <= change + 2.0 * allowance;
                }
                require!(
                    is_right,
                    Cursor,
                    "holding {:?} {history}, it gives slot {out} and {change} as the best swap for \
                     item {}, but the values do not",
                    self.named(&held),
                    self.items[slot]
                );
            }
            history = "after inserts and removes";
        }
        Ok(())
    }

    /// Errors that are each within the tolerance must not add up to more.
    pub(super) fn check_sums_of_gains(&mut self) -> Verdict {
        for _ in 0..TRIALS {
            let mut order = self.any_bundle();
            let value = self.value(&order)?;
            order.shuffle(&mut self.rng);
            let (mut cursor, mut sum) = (self.valuation.cursor(), 0.0);
            for &slot in &order {
                sum += cursor.gain(slot);
                cursor.insert(slot);
            }
            require!(
                (sum - value.to_float()).abs() <= self.allowance(&value),
                Cursor,
                "the gains of {:?}, in that order, add up to {sum}, but they are worth {value}",
                self.named(&order)
            );
        }
        Ok(())
    }

    pub(super) fn check_listed_values(&self) -> Verdict {
        let additive = self.valuation.additive_values().map(|values| (values, f64::INFINITY));
        for (values, budget) in additive.into_iter().chain(self.valuation.budgeted_values()) {
            let (listed, slots) = (values.len(), self.items.len());
            require!(listed == slots, ListedValues, "there are {listed} for {slots} slots");
            require!(budget >= 0.0, ListedValues, "their budget is {budget}");
            for (value, item) in values.iter().zip(&self.items) {
                require!(value.is_amount(), ListedValues, "item {item} has the value {value}");
            }
            for (bundle, value) in &self.bundles {
                let sum = bundle.iter().fold(0.0, |sum, &slot| sum + values[slot]).min(budget);
                require!(
                    (sum - value.to_float()).abs() <= self.allowance(value),
                    ListedValues,
                    "they give {sum} for {:?}, which is worth {value}",
                    self.named(bundle)
                );
            }
        }
        Ok(())
    }

    /// Tries points with so few fractional shares that the expectation can be enumerated.
    pub(super) fn check_multilinear(&mut self) -> Verdict {
        let tolerance = QUADRATURE * self.top + self.allowance(&T::zero());
        let slots: Vec<_> = (0..self.items.len()).collect();
        for trial in 0..TRIALS {
            let mut certain = self.any_bundle();
            let mut uncertain = self.picks(&slots);
            uncertain.retain(|_| self.rng.random_range(0..3) < trial % 4);
            certain.retain(|slot| !uncertain.contains(slot));
            let mut point = self.corner(&certain);
            uncertain.iter().for_each(|&slot| point[slot] = self.rng.random());
            let mut gradient = vec![f64::NAN; slots.len()];
            let Some(found) = self.valuation.multilinear(&point, &mut gradient) else { continue };

            let mut outcomes = vec![(certain.clone(), 1.0)];
            for &slot in &uncertain {
                let split = |(bundle, chance): (Vec<usize>, f64)| {
                    let drawn = chance * point[slot];
                    [(with(&bundle, slot), drawn), (bundle, chance - drawn)]
                };
                outcomes = outcomes.into_iter().flat_map(split).collect();
            }
            let mut tried =
                [self.picks(&certain), self.picks_outside(&certain), uncertain].concat();
            tried.sort_unstable();
            tried.dedup();
            let mean = |of: &dyn Fn(&[usize]) -> Verdict<T>| -> Verdict<f64> {
                outcomes.iter().map(|(bundle, chance)| Ok(chance * of(bundle)?.to_float())).sum()
            };
            let truth = mean(&|bundle| self.value(bundle))?;
            require!(
                (found - truth).abs() <= tolerance,
                Multilinear,
                "at {} it gives {found}, but the expected value is {truth}",
                self.shares(&point)
            );
            for slot in tried {
                let (found, truth) = (gradient[slot], mean(&|bundle| self.margin(bundle, slot))?);
                require!(
                    (found - truth).abs() <= tolerance,
                    Multilinear,
                    "at {} its derivative for item {} is {found}, but the true one is {truth}",
                    self.shares(&point),
                    self.items[slot]
                );
            }
        }
        Ok(())
    }

    /// Tries corners, where a ceiling tends to touch the values, and points inside.
    pub(super) fn check_ceiling(&mut self, has_capacity: bool) -> Verdict {
        let slots: Vec<_> = (0..self.items.len()).collect();
        for trial in 0..TRIALS {
            let near = match trial {
                0 | 1 => Vec::new(),
                2 | 3 => slots.clone(),
                _ => self.any_bundle(),
            };
            let mut point = self.corner(&near);
            let blur = if trial % 2 == 0 { 0.0 } else { self.rng.random::<f64>() };
            for share in &mut point {
                *share = (*share - blur * self.rng.random::<f64>()).abs();
            }
            let mut slopes = vec![f64::NAN; slots.len()];
            let capacity = has_capacity.then(|| match trial % 3 {
                0 => self.any_bundle().len(),
                _ => near.len(),
            });
            let ceiling = match capacity {
                Some(capacity) => self.valuation.ceiling_within(capacity, &point, &mut slopes),
                None => self.valuation.ceiling(&point, &mut slopes),
            };
            let Some(constant) = ceiling else { continue };
            let near = self.neighbourhood(&near)?;
            let within = capacity.map(|capacity| format!(" with a capacity of {capacity}"));
            let place = || self.shares(&point) + within.as_deref().unwrap_or_default();
            require!(constant.is_finite(), Ceiling, "at {} its constant is {constant}", place());
            for (slope, item) in slopes.iter().zip(&self.items) {
                require!(
                    slope.is_amount(),
                    Ceiling,
                    "at {} item {item} has slope {slope}",
                    place()
                );
            }
            let fits = |bundle: &[usize]| capacity.is_none_or(|capacity| bundle.len() <= capacity);
            for (bundle, value) in self.bundles.iter().chain(&near).filter(|(b, _)| fits(b)) {
                let allowed = constant + bundle.iter().map(|&slot| slopes[slot]).sum::<f64>();
                require!(
                    value.to_float() <= allowed + self.allowance(value),
                    Ceiling,
                    "taken at {} it allows {allowed} for {:?}, which is worth {value}",
                    place(),
                    self.named(bundle)
                );
            }
        }
        Ok(())
    }

    pub(super) fn check_demand(&mut self) -> Verdict {
        let Some(oracle) = self.valuation.demand_oracle() else { return Ok(()) };
        let alone = (0..self.items.len()).map(|slot| Ok(self.value(&[slot])?.to_float().max(0.0)));
        let alone = alone.collect::<Verdict<Vec<f64>>>()?;
        for trial in 0..TRIALS {
            // From free to dearer than any gain, with some items free at every level.
            let level = 1.5 * (trial as f64 / TRIALS as f64).powi(2);
            let mut prices = vec![0.0; self.valuation.item_count()];
            for (&item, gain) in self.items.iter().zip(&alone) {
                prices[item] = level * gain * self.rng.random_range(-0.1..1.0_f64).max(0.0);
            }
            let demand = oracle.demand(&prices);
            require!(demand.is_ok(), Demand, "it refuses the prices {prices:?}: {demand:?}");
            let Ok(demand) = demand else { continue };
            let (chosen, claimed, ceiling) = (demand.bundle(), demand.utility(), demand.ceiling());
            require!(
                chosen.is_sorted_by(|a, b| a < b) && chosen.iter().all(|&item| item < prices.len()),
                Demand,
                "at the prices {prices:?} it gives {chosen:?}, which is not a set of items"
            );
            let slots: Vec<_> =
                chosen.iter().filter_map(|item| self.items.binary_search(item).ok()).collect();
            let near = self.neighbourhood(&slots)?;
            let utility = |items: &[usize], value: &T| {
                value.to_float() - items.iter().map(|&item| prices[item]).sum::<f64>()
            };
            let worth = self.value(&slots)?;
            let truth = utility(chosen, &worth);
            require!(
                (claimed - truth).abs() <= self.allowance(&worth),
                Demand,
                "at the prices {prices:?} it gives {claimed} for {chosen:?}, whose utility is {truth}"
            );
            for (bundle, value) in near.iter().chain(&self.bundles) {
                let items = self.named(bundle);
                let other = utility(&items, value);
                require!(
                    other <= ceiling + self.allowance(value),
                    Demand,
                    "at the prices {prices:?} its ceiling is {ceiling}, but {items:?} has utility {other}"
                );
            }
        }
        Ok(())
    }

    fn corner(&self, bundle: &[usize]) -> Vec<f64> {
        (0..self.items.len()).map(|slot| f64::from(holds(bundle, slot))).collect()
    }

    /// A point in words, as the items that have a share.
    fn shares(&self, point: &[f64]) -> String {
        let shares = self.items.iter().zip(point).filter(|(_, share)| **share > 0.0);
        let shares: Vec<_> = shares.map(|(item, share)| format!("{item}: {share}")).collect();
        format!("the shares {{{}}}", shares.join(", "))
    }
}
