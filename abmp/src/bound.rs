//! Bounds that need no pass over rows × columns.

use swm_core::Number;

use crate::Instance;
use crate::instance::share;

/// r + GZ/(G + Z), where r is the probability of the one-columns, Z = 1 − r, and G is that of all
/// ones beyond one a column. It is what the rows would earn if they could pool their bundles.
pub(crate) fn closed_form<T: Number>(instance: &Instance<T>) -> T {
    let [covered, spare, zeros] = totals(instance);
    let bound = covered + share(spare.clone(), &(spare + &zeros)) * zeros;
    let bound = if T::EXACT { bound } else { T::from_finite(widened(instance, bound.to_float())) };
    lower(bound, Some(&T::one()))
}

/// The column prices at which the rows' demands add up to the closed form.
pub(crate) fn pooled_prices<T: Number>(instance: &Instance<T>) -> Vec<f64> {
    let [_, spare, zeros] = totals(instance).map(|total| total.to_float());
    let t = level((zeros, spare));
    let rate = |column| if instance.holders(column).is_empty() { t * t } else { t * (2.0 - t) };
    instance.probabilities().iter().enumerate().map(|(column, p)| rate(column) * p).collect()
}

/// r, G and Z.
fn totals<T: Number>(instance: &Instance<T>) -> [T; 3] {
    let [mut covered, mut spare, mut zeros] = [T::zero(), T::zero(), T::zero()];
    for (column, weight) in instance.weights().iter().enumerate() {
        let p = share(weight.clone(), instance.total_weight());
        match instance.holders(column).len() {
            0 => zeros += p,
            count => {
                spare += T::from_finite((count - 1) as f64) * &p;
                covered += p;
            }
        }
    }
    [covered, spare, zeros]
}

/// Allows for the rounding in sums of non-negative terms over the rows and the columns.
fn widened<T: Number>(instance: &Instance<T>, bound: f64) -> f64 {
    let terms = instance.row_count() + instance.column_count() + 16;
    bound * (1.0 + 2.0 * f64::EPSILON * terms as f64)
}

pub(crate) fn lower<T: Number>(bound: T, other: Option<&T>) -> T {
    other.filter(|&other| *other < bound).cloned().unwrap_or(bound)
}

/// The closed form, less what heavy zero-columns must lose because no row is large enough for them.
///
/// For any level t, a mixed bundle earns t²β + (1 − t)²γ less the loss (tβ − (1 − t)γ)²/(β + γ).
/// Without the losses that adds up to the closed form. The k heaviest zero-columns lie in at most k
/// rows, so they share at most the ones of the k largest rows. The loss is convex, so it is least
/// when they share those ones as evenly as that allows.
pub(crate) fn with_heavy_columns<T: Number>(instance: &Instance<T>) -> T {
    let p = instance.probabilities();
    let mut masses: Vec<_> = (0..instance.row_count()).map(|row| instance.mass(row)).collect();
    masses.sort_unstable_by(|a, b| b.total_cmp(a));
    let columns = instance.heaviest_first().iter().map(|&column| column as usize);
    let zeros = columns.filter(|&j| instance.holders(j).is_empty() && p[j] > 0.0).map(|j| p[j]);

    // Pools of (zeros, ones), in order of rising level: ones can pass down the order but not up.
    let mut pools: Vec<(f64, f64)> = Vec::new();
    for mut pool in zeros.zip(masses.into_iter().chain(std::iter::repeat(0.0))) {
        while let Some(last) = pools.pop_if(|last| level(*last) >= level(pool)) {
            pool = (pool.0 + last.0, pool.1 + last.1);
        }
        pools.push(pool);
    }

    // The best t is the level of what is left after the pools that fall short of it.
    let [covered, spare, zeros] = totals(instance).map(|total| total.to_float());
    let (mut rest, mut short) = ((zeros, spare), 0);
    while let Some(pool) = pools.get(short).filter(|&&pool| level(pool) < level(rest)) {
        (rest, short) = (((rest.0 - pool.0).max(0.0), (rest.1 - pool.1).max(0.0)), short + 1);
    }
    let t = level(rest);
    let loss = |&(zeros, ones): &(f64, f64)| {
        let excess = (t * zeros - (1.0 - t) * ones).max(0.0);
        excess * (excess / (zeros + ones))
    };
    let pooled = widened(instance, covered + t * t * zeros + (1.0 - t).powi(2) * spare);
    let bound = widened(instance, pooled) - pools.iter().map(loss).sum::<f64>();
    lower(closed_form(instance), Some(&T::from_finite(bound + f64::MIN_POSITIVE)))
}

fn level((zeros, ones): (f64, f64)) -> f64 {
    share(ones, &(zeros + ones))
}
