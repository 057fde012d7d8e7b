//! Bounds that need no pass over rows × columns.

mod heavy;

pub(crate) use heavy::with_heavy_columns;
use swm_core::Number;

use crate::Instance;
use crate::instance::share;

/// r + GZ/(G + Z), where r is the probability of the one-columns, Z = 1 − r, and G is that of all
/// ones beyond one a column. It is what the rows would earn if they could pool their bundles.
pub(crate) fn closed_form<T: Number>(instance: &Instance<T>) -> T {
    let [covered, spare, zeros] = totals(instance);
    let bound = covered + share(spare.clone(), &(spare + &zeros)) * zeros;
    let is_worthless =
        |(j, weight): (usize, &T)| weight.is_zero() || instance.holders(j).is_empty();
    if T::EXACT || instance.weights().iter().enumerate().all(is_worthless) {
        return bound;
    }
    // A relative margin misses probabilities that underflow.
    let widened = bound.to_float() * (1.0 + rounding(instance)) + f64::MIN_POSITIVE;
    T::from_finite(widened.min(1.0))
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

/// The relative error of a sum of non-negative terms over the rows and the columns, at most.
fn rounding<T: Number>(instance: &Instance<T>) -> f64 {
    2.0 * f64::EPSILON * (instance.row_count() + instance.column_count() + 16) as f64
}

/// The lower of two bounds. A float that may have underflowed in the rows' values is not trusted.
pub(crate) fn lower<T: Number>(bound: T, other: Option<&T>) -> T {
    let is_sound = |other: &T| T::EXACT || other.to_float() >= f64::MIN_POSITIVE;
    other.filter(|&other| *other < bound && is_sound(other)).cloned().unwrap_or(bound)
}

/// The share of ones in a mixed bundle.
fn level((zeros, ones): (f64, f64)) -> f64 {
    share(ones, &(zeros + ones))
}
