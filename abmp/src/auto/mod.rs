//! The default solver for matrices.

mod anneal;

use swm_core::{Monitor, Number, Settings};

use crate::greedy::{better, complete, lightest_cover};
use crate::{Instance, Outcome, Result, bound};

/// TODO
pub fn solve<T: Number>(instance: &Instance<T>, settings: &Settings) -> Result<Outcome<T>> {
    let monitor = Monitor::start(settings);
    let warm_start = instance.warm_owners(settings)?;
    let bound = bound::closed_form(instance);
    let mut owners = lightest_cover(instance);
    complete(instance, &mut owners, || monitor.is_interrupted());
    let mut owners = better(instance, owners, warm_start)?;
    if crate::tune("LOG", 0.0) > 0.0 {
        eprintln!(
            "{:?} greedy {}",
            monitor.elapsed(),
            instance.partition_value(&instance.scheme_for(&owners))?
        );
    }
    if instance.row_count() > 0 && instance.column_count() > 0 {
        let sweeps = crate::tune("WORK", 1e6) as usize / instance.column_count();
        owners = anneal::anneal(instance, &owners, bound.to_float(), sweeps, settings.seed());
    }
    Outcome::new(instance, &owners, bound, &monitor)
}
