//! The sum of valuations.

use std::fmt;
use std::sync::{Arc, OnceLock};

use swm_core::kit::CompensatedSum;
use swm_core::{Cursor, Number, Tolerance, Valuation, ValueOracle, kit};

use super::{ceiling_within, slot_items, top};
use crate::amounts::lcm;
use crate::sums::total;
use crate::{Error, Result};

/// The sum of valuations of any families, over the same items.
///
/// A query asks only the parts to which the item matters. The multilinear extension is in closed
/// form if every part's is. A sum has no demand oracle, even if its parts do.
///
/// ```
/// use swm_core::ValueOracle;
/// use swm_valuations::{Additive, Sum, UnitDemand};
///
/// let both = Sum::new(vec![
///     Box::new(Additive::new([1.0, 2.0])?),
///     Box::new(UnitDemand::new([30.0, 20.0])?),
/// ])?;
/// assert_eq!(both.value(&[0, 1]), 33.0);
/// # Ok::<(), swm_valuations::Error>(())
/// ```
#[derive(Clone)]
pub struct Sum<T: Number = f64> {
    parts: Arc<[Box<dyn Valuation<T>>]>,
    layout: Arc<Layout>,
    additive_values: Arc<OnceLock<Option<Vec<f64>>>>,
}

struct Layout {
    support: Vec<usize>,
    /// For each part, the sum's slot for each of the part's own.
    outer: Vec<Vec<usize>>,
    /// Each slot's parts and its slots in them, one slot after another.
    inner: Vec<(usize, usize)>,
    starts: Vec<usize>,
}

impl Layout {
    fn new(items: Vec<Vec<usize>>) -> Self {
        let mut uses = Vec::new();
        for (part, items) in items.iter().enumerate() {
            uses.extend(items.iter().enumerate().map(|(own, &item)| (item, part, own)));
        }
        uses.sort_unstable();
        let mut layout = Self { support: vec![], outer: items, inner: vec![], starts: vec![0] };
        for (slot, uses) in uses.chunk_by(|a, b| a.0 == b.0).enumerate() {
            for &(_, part, own) in uses {
                layout.outer[part][own] = slot;
                layout.inner.push((part, own));
            }
            layout.support.push(uses[0].0);
            layout.starts.push(layout.inner.len());
        }
        layout
    }

    fn uses(&self, slot: usize) -> &[(usize, usize)] {
        &self.inner[self.starts[slot]..self.starts[slot + 1]]
    }
}

impl<T: Number> Sum<T> {
    /// Adds up `parts`.
    ///
    /// # Errors
    ///
    /// If there are no parts, their item counts differ, or the value of all items overflows.
    pub fn new(parts: Vec<Box<dyn Valuation<T>>>) -> Result<Self> {
        let invalid = |cause| Error::InvalidArgument { name: "sum", cause };
        let expected = parts.first().ok_or_else(|| invalid("it has no parts".into()))?.item_count();
        if let Some(part) = parts.iter().position(|part| part.item_count() != expected) {
            let found = parts[part].item_count();
            return Err(invalid(format!(
                "part {part} values {found} items, and part 0 {expected}"
            )));
        }
        if parts.iter().map(|part| top(&**part).to_float()).sum::<f64>().is_infinite() {
            return Err(Error::Overflow);
        }
        let layout = Layout::new(parts.iter().map(|part| slot_items(&**part)).collect());
        Ok(Self { parts: parts.into(), layout: Arc::new(layout), additive_values: Arc::default() })
    }

    /// Adds up a number and a vector that each part gives for its own view of `point`.
    fn gather(
        &self,
        point: &[f64],
        totals: &mut [f64],
        ask: impl Fn(&dyn Valuation<T>, &[f64], &mut [f64]) -> Option<f64>,
    ) -> Option<f64> {
        let (mut sum, mut shares, mut terms) = (CompensatedSum::default(), Vec::new(), Vec::new());
        totals.fill(0.0);
        for (part, slots) in self.parts.iter().zip(&self.layout.outer) {
            shares.clear();
            shares.extend(slots.iter().map(|&slot| point[slot]));
            terms.resize(slots.len(), 0.0);
            sum.add(&ask(&**part, &shares, &mut terms)?);
            slots.iter().zip(&terms).for_each(|(&slot, term)| totals[slot] += term);
        }
        Some(sum.get())
    }
}

impl<T: Number> ValueOracle<T> for Sum<T> {
    fn item_count(&self) -> usize {
        self.parts[0].item_count()
    }

    fn value(&self, bundle: &[usize]) -> T {
        total(self.parts.iter().map(|part| part.value(bundle)))
    }
}

impl<T: Number> Valuation<T> for Sum<T> {
    fn support(&self) -> Option<&[usize]> {
        Some(&self.layout.support)
    }

    fn cursor(&self) -> Box<dyn Cursor + '_> {
        let parts = self.parts.iter().map(|part| part.cursor()).collect();
        Box::new(Cursors { layout: &self.layout, parts })
    }

    fn multilinear(&self, point: &[f64], gradient: &mut [f64]) -> Option<f64> {
        self.gather(point, gradient, |part, point, gradient| part.multilinear(point, gradient))
    }

    fn ceiling(&self, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        self.gather(point, slopes, |part, point, slopes| kit::ceiling(part, point, slopes))
    }

    fn ceiling_within(&self, capacity: usize, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        self.gather(point, slopes, |part, point, slopes| {
            ceiling_within(part, capacity, point, slopes)
        })
    }

    fn ceiling_cost(&self, point: &[f64]) -> Option<usize> {
        let cost = |(part, slots): (&dyn Valuation<T>, &Vec<usize>)| {
            let shares: Vec<_> = slots.iter().map(|&slot| point[slot]).collect();
            let scan = || part.cursor().cost().saturating_mul(slots.len());
            part.ceiling_cost(&shares).unwrap_or_else(scan).saturating_add(4 * slots.len())
        };
        let parts = self.parts.iter().map(|part| &**part).zip(&self.layout.outer);
        Some(parts.map(cost).fold(0, usize::saturating_add))
    }

    fn additive_values(&self) -> Option<&[f64]> {
        let add_up = || {
            let parts = self.parts.iter().map(|part| part.additive_values());
            let parts = parts.collect::<Option<Vec<_>>>()?;
            let value = |slot| self.layout.uses(slot).iter().map(|&(p, own)| parts[p][own]).sum();
            Some((0..self.layout.support.len()).map(value).collect())
        };
        self.additive_values.get_or_init(add_up).as_deref()
    }

    fn interchangeable(&self, first: usize, second: usize) -> bool {
        let (firsts, seconds) = (self.layout.uses(first), self.layout.uses(second));
        let alike = |(a, b): (&(usize, usize), &(usize, usize))| {
            a.0 == b.0 && self.parts[a.0].interchangeable(a.1, b.1)
        };
        firsts.len() == seconds.len() && firsts.iter().zip(seconds).all(alike)
    }

    fn denominator(&self) -> Option<u32> {
        self.parts.iter().try_fold(1, |common, part| lcm(common, part.denominator()?))
    }

    /// Each slot's parts are added plainly.
    fn tolerance(&self) -> Tolerance {
        let lens = self.layout.starts.windows(2).map(|ends| ends[1] - ends[0]);
        let own = (2 + lens.max().unwrap_or(0)) as f64 * f64::EPSILON;
        self.parts.iter().map(|part| part.tolerance()).fold(
            Tolerance::new(own, 0.0),
            |sum, part| {
                let relative = sum.relative().max(part.relative() + own);
                Tolerance::new(relative, sum.absolute() + part.absolute())
            },
        )
    }
}

impl<T: Number> fmt::Debug for Sum<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sum").field("part_count", &self.parts.len()).finish_non_exhaustive()
    }
}

struct Cursors<'a> {
    layout: &'a Layout,
    parts: Vec<Box<dyn Cursor + 'a>>,
}

impl Cursor for Cursors<'_> {
    fn gain(&mut self, slot: usize) -> f64 {
        self.layout.uses(slot).iter().map(|&(part, own)| self.parts[part].gain(own)).sum()
    }

    fn insert(&mut self, slot: usize) {
        self.layout.uses(slot).iter().for_each(|&(part, own)| self.parts[part].insert(own));
    }

    fn remove(&mut self, slot: usize) {
        self.layout.uses(slot).iter().for_each(|&(part, own)| self.parts[part].remove(own));
    }

    fn loss(&mut self, slot: usize) -> f64 {
        self.layout.uses(slot).iter().map(|&(part, own)| self.parts[part].loss(own)).sum()
    }

    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        let removed = self.layout.uses(without);
        let gains = self.layout.uses(slot).iter().map(|&(part, own)| {
            match removed.binary_search_by_key(&part, |&(part, _)| part) {
                Ok(at) => self.parts[part].gain_without(own, removed[at].1),
                Err(_) => self.parts[part].gain(own),
            }
        });
        gains.sum()
    }

    /// The mean over the slots.
    fn cost(&self) -> usize {
        let parts = self.parts.iter().zip(&self.layout.outer);
        let costs = parts.map(|(part, slots)| part.cost().saturating_mul(slots.len()));
        2 + costs.fold(0, usize::saturating_add) / self.layout.support.len().max(1)
    }
}
