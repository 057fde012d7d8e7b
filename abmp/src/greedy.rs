//! The paper's greedy algorithm: cover, then complete.

use swm_core::{Monitor, Number, Settings};

use crate::envelope::{Envelope, Line};
use crate::error::check_count;
use crate::outcome::Candidate;
use crate::owners::{NOBODY, Owners};
use crate::{Error, Instance, Outcome, Result, bound};

/// Covers each one-column in its lightest row, then puts each zero-column, heaviest first, into the
/// mixed bundle where it adds most.
///
/// **Ratio:** 9/10 with uniform weights (Theorem 3.4), and 1/2 otherwise (Theorem 4.2). Both are
/// tight for some cover. The time is about (ones + columns) · log, never rows × columns.
///
/// # Errors
///
/// If the warm start is infeasible.
///
/// ```
/// use swm_core::{BigRational, Settings};
///
/// let outcome = abmp::greedy(&abmp::paper::theorem_3_5::<BigRational>()?, &Settings::new())?;
/// assert_eq!(outcome.value().to_string(), "5/6");
/// # Ok::<(), abmp::Error>(())
/// ```
pub fn greedy<T: Number>(instance: &Instance<T>, settings: &Settings) -> Result<Outcome<T>> {
    finish(instance, &Monitor::start(settings), lightest_cover(instance), settings)
}

/// [`greedy`] from the caller's cover: a row for each of the [one-columns](Instance::one_columns),
/// in their order. The ratios hold for every cover.
///
/// # Errors
///
/// If a row has no 1 in its column, the cover has another length, or the warm start is infeasible.
///
/// ```
/// use swm_core::{BigRational, Settings};
///
/// let instance = abmp::paper::theorem_3_5::<BigRational>()?;
/// let outcome = abmp::greedy_from_cover(&instance, &[2, 3], &Settings::new())?;
/// assert_eq!(outcome.value().to_string(), "3/4");
/// # Ok::<(), abmp::Error>(())
/// ```
pub fn greedy_from_cover<T: Number>(
    instance: &Instance<T>,
    cover: &[usize],
    settings: &Settings,
) -> Result<Outcome<T>> {
    let monitor = Monitor::start(settings);
    check_count("rows in the cover", instance.one_columns().count(), cover.len())?;
    let mut owners = vec![NOBODY; instance.column_count()];
    for (column, &row) in instance.one_columns().zip(cover) {
        instance.check_row(row)?;
        if !instance.is_one(row, column) {
            return Err(Error::NotACover { row, column });
        }
        owners[column] = row as u32;
    }
    finish(instance, &monitor, owners, settings)
}

fn finish<T: Number>(
    instance: &Instance<T>,
    monitor: &Monitor,
    mut owners: Owners,
    settings: &Settings,
) -> Result<Outcome<T>> {
    let warm_start = instance.warm_owners(settings)?;
    let bound = monitor.in_phase("bound", || bound::closed_form(instance));
    monitor.in_phase("completion", || complete(instance, &mut owners, monitor));
    let mut best = Candidate::new(instance, owners)?;
    best.keep_better(instance, warm_start)?;
    Ok(Outcome::new(best, bound, monitor)?.with_phases_of(monitor))
}

/// Covering in light rows leaves the spare ones together, where they can carry heavy zeros.
pub(crate) fn lightest_cover<T: Number>(instance: &Instance<T>) -> Owners {
    let masses: Vec<_> = (0..instance.row_count()).map(|row| instance.mass(row)).collect();
    let by_mass = |a: &u32, b: &u32| masses[*a as usize].total_cmp(&masses[*b as usize]);
    let lightest =
        |column| instance.holders(column).iter().copied().min_by(by_mass).unwrap_or(NOBODY);
    (0..instance.column_count()).map(lightest).collect()
}

/// A row's mixed bundle.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mix {
    /// γ: the probability of the row's ones that it is not given.
    pub(crate) ones: f64,
    /// β + γ.
    pub(crate) total: f64,
}

impl Mix {
    pub(crate) fn of_rows<T: Number>(instance: &Instance<T>, owners: &Owners) -> Vec<Self> {
        let mut mixes = vec![Self::default(); instance.row_count()];
        for (column, (&owner, &p)) in owners.iter().zip(instance.probabilities()).enumerate() {
            let holders = instance.holders(column);
            for &row in holders.iter().filter(|&&row| row != owner) {
                mixes[row as usize].ones += p;
                mixes[row as usize].total += p;
            }
            if owner != NOBODY && !holders.contains(&owner) {
                mixes[owner as usize].total += p;
            }
        }
        mixes
    }

    /// A zero of probability p adds pγ²/(h(h + p)), where h = β + γ. So p over its gain is a line
    /// in p, and the best row is the lowest line.
    fn line(self) -> Line {
        let thinness = self.total / self.ones;
        let line = Line { intercept: thinness * thinness, slope: thinness / self.ones };
        if (line.intercept + line.slope).is_finite() { line } else { Line::ABSENT }
    }
}

/// Gives out the zero-columns that have no owner, for as long as there is time.
pub(crate) fn complete<T: Number>(instance: &Instance<T>, owners: &mut Owners, monitor: &Monitor) {
    let mut mixes = Mix::of_rows(instance, owners);
    let mut envelope = Envelope::new(mixes.iter().map(|mix| mix.line()), 1.0);
    let order = instance.heaviest_first();
    // Turning the result into a scheme takes about twice as long as getting this far.
    let monitor = monitor.reserving(monitor.elapsed().mul_f64(2.5));
    for batch in order.chunks(4096) {
        if monitor.is_interrupted() {
            return;
        }
        for column in batch.iter().map(|&column| column as usize) {
            if owners[column] == NOBODY {
                let p = instance.probabilities()[column];
                let Some(row) = envelope.lowest(p).filter(|_| p > 0.0) else { return };
                owners[column] = row as u32;
                mixes[row].total += p;
                envelope.set(row, mixes[row].line());
            }
        }
    }
}
