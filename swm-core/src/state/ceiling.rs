//! A linear ceiling for every valuation.

use super::Market;
use crate::model::slot_count;
use crate::runtime::Meter;
use crate::{Cursor, Number, Valuation};

/// The valuation's own [`ceiling`](Valuation::ceiling), or else the one that solvers make from its
/// cursor. `None` unless `point` and `slopes` have an entry for each slot.
///
/// A valuation that is built from others calls this on its parts.
///
/// ```
/// use swm_core::{from_fn, kit};
///
/// let any = from_fn(3, |bundle| bundle.len().min(1) as f64);
/// let mut slopes = [0.0; 3];
/// assert_eq!(kit::ceiling(&any, &[0.9; 3], &mut slopes), Some(1.0));
/// assert_eq!(slopes, [0.0; 3]);
/// ```
pub fn ceiling<T: Number>(
    valuation: &(impl Valuation<T> + ?Sized),
    point: &[f64],
    slopes: &mut [f64],
) -> Option<f64> {
    if point.len() != slot_count(valuation) || slopes.len() != point.len() {
        return None;
    }
    let own = valuation.ceiling(point, slopes);
    own.or_else(|| from_gains(&mut *valuation.cursor(), point, slopes, || Some(())))
}

/// The agent's ceiling near `point`, checked, with no slope on closed offers. Also returns the work
/// that it took.
pub(crate) fn agent_ceiling(
    market: &Market,
    agent: usize,
    point: &[f64],
    slopes: &mut [f64],
    meter: &mut Meter,
) -> Option<(f64, f64)> {
    if let Some(values) = market.view(agent).additive_values() {
        slopes.copy_from_slice(values);
        market.ledger.vet(agent, "list of values", 0.0, slopes)?;
        market.offers.fill_closed(agent, slopes, 0.0);
        return Some((market.base(agent), slopes.len() as f64));
    }
    let (cost, mut work) = (market.query_work(agent), market.scan_work(agent));
    let constant = match market.view(agent).ceiling(market.offers.capacity(agent), point, slopes) {
        Some(constant) => {
            work = market.view(agent).ceiling_cost(point).map_or(work, |steps| steps as f64);
            market.ledger.vet(agent, "ceiling", constant, slopes)?
        }
        None => {
            from_gains(&mut market.holding(agent), point, slopes, || {
                work += cost;
                meter.spend(cost)
            })? + market.base(agent)
        }
    };
    market.offers.fill_closed(agent, slopes, 0.0);
    Some((constant, work))
}

/// By submodularity, no bundle is worth more than any bundle B plus its other items' gains at B.
/// Tries the likeliest slots as B, in doubling numbers, and keeps the B that is lowest at `point`.
fn from_gains(
    cursor: &mut dyn Cursor,
    point: &[f64],
    slopes: &mut [f64],
    mut proceed: impl FnMut() -> Option<()>,
) -> Option<f64> {
    let mut likely: Vec<_> = (0..point.len()).filter(|&slot| point[slot] > 0.0).collect();
    likely.sort_by(|&a, &b| point[b].total_cmp(&point[a]));
    let mut gain = |cursor: &mut dyn Cursor, slot| proceed().map(|()| cursor.gain(slot));

    let (mut size, mut value) = (0, 0.0);
    let (mut lowest, mut best_size, mut best_value) = (f64::INFINITY, 0, 0.0);
    let mut next_size = (point.iter().sum::<f64>() / 2.0).ceil() as usize;
    while value < lowest {
        let mut height = value;
        for &slot in &likely[size..] {
            height += point[slot] * gain(cursor, slot)?;
        }
        if height < lowest {
            (lowest, best_size, best_value) = (height, size, value);
        }
        if size == likely.len() {
            break;
        }
        for &slot in &likely[size..next_size.clamp(size + 1, likely.len())] {
            value += gain(cursor, slot)?;
            cursor.insert(slot);
            size += 1;
        }
        next_size = 2 * size;
    }

    likely[best_size..size].iter().rev().for_each(|&slot| cursor.remove(slot));
    let base = &mut likely[..best_size];
    base.sort_unstable();
    for (slot, slope) in slopes.iter_mut().enumerate() {
        *slope = if base.binary_search(&slot).is_ok() { 0.0 } else { gain(cursor, slot)?.max(0.0) };
    }
    Some(best_value)
}
