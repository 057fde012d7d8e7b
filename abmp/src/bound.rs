//! Bounds that need no pass over rows × columns.

use swm_core::Number;

use crate::Instance;
use crate::instance::share;

/// r + GZ/(G + Z), where r is the probability of the one-columns, Z = 1 − r, and G is that of all
/// ones beyond one a column. It is what the rows would earn if they could pool their bundles.
pub(crate) fn closed_form<T: Number>(instance: &Instance<T>) -> T {
    let [mut covered, mut spare, mut zeros] = [T::zero(), T::zero(), T::zero()];
    for (column, weight) in instance.weights().iter().enumerate() {
        let p = share(weight.clone(), instance.total_weight());
        match instance.holders(column).len() {
            0 => zeros += p,
            count => {
                spare += T::from_float((count - 1) as f64) * &p;
                covered += p;
            }
        }
    }
    let bound = covered + share(spare.clone(), &(spare + &zeros)) * zeros;
    let bound = if T::EXACT { bound } else { T::from_float(widened(instance, bound.to_float())) };
    lower(bound, Some(&T::one()))
}

/// Allows for the rounding in sums of non-negative terms over the rows and the columns.
fn widened<T: Number>(instance: &Instance<T>, bound: f64) -> f64 {
    let terms = instance.row_count() + instance.column_count() + 16;
    bound * (1.0 + 2.0 * f64::EPSILON * terms as f64)
}

pub(crate) fn lower<T: Number>(bound: T, other: Option<&T>) -> T {
    other.filter(|&other| *other < bound).cloned().unwrap_or(bound)
}
