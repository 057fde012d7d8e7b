//! The valuation of a party: the sum of its members' values for one bundle.

use std::sync::Arc;

use num_integer::Integer;

use crate::instance::{Reslotted, View};
use crate::{Cursor, Number, Tolerance, Valuation, ValueOracle};

#[derive(Clone)]
pub(super) struct PartyValuation<T: Number> {
    members: Vec<Arc<dyn Valuation<T>>>,
    /// The items in any member's support, and each member's valuation over those as slots.
    support: Vec<usize>,
    views: Vec<Arc<dyn View>>,
    additive_values: Option<Vec<f64>>,
}

impl<T: Number> PartyValuation<T> {
    /// There is at least one member.
    pub(super) fn new(members: Vec<Arc<dyn Valuation<T>>>) -> Self {
        let supports: Option<Vec<_>> = members.iter().map(|member| member.support()).collect();
        let mut support =
            supports.map_or_else(|| (0..members[0].item_count()).collect(), |own| own.concat());
        support.sort_unstable();
        support.dedup();
        let items: Arc<[u32]> = support.iter().map(|&item| item as u32).collect();
        let view = |member: &Arc<dyn Valuation<T>>| -> Arc<dyn View> {
            Arc::new(Reslotted::new(member.clone(), items.clone(), &[]))
        };
        let views: Vec<_> = members.iter().map(view).collect();
        let additive_values = views.iter().try_fold(vec![0.0; support.len()], |mut sums, view| {
            sums.iter_mut().zip(view.additive_values()?).for_each(|(sum, own)| *sum += own);
            Some(sums)
        });
        Self { members, support, views, additive_values }
    }
}

impl<T: Number> ValueOracle<T> for PartyValuation<T> {
    fn item_count(&self) -> usize {
        self.members[0].item_count()
    }

    fn value(&self, bundle: &[usize]) -> T {
        self.members.iter().fold(T::zero(), |sum, member| sum + member.value(bundle))
    }
}

impl<T: Number> Valuation<T> for PartyValuation<T> {
    fn support(&self) -> Option<&[usize]> {
        Some(&self.support)
    }

    fn cursor(&self) -> Box<dyn Cursor + '_> {
        Box::new(Cursors(self.views.iter().map(|view| view.cursor()).collect()))
    }

    fn ceiling(&self, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        self.ceiling_within(point.len(), point, slopes)
    }

    fn ceiling_within(&self, capacity: usize, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
        let mut own = vec![0.0; slopes.len()];
        slopes.fill(0.0);
        self.views.iter().try_fold(0.0, |constant, view| {
            let own_constant = view.ceiling(capacity, point, &mut own)?;
            slopes.iter_mut().zip(&own).for_each(|(sum, own)| *sum += own);
            Some(constant + own_constant)
        })
    }

    fn additive_values(&self) -> Option<&[f64]> {
        self.additive_values.as_deref()
    }

    fn interchangeable(&self, first: usize, second: usize) -> bool {
        self.views.iter().all(|view| view.interchangeable(first, second))
    }

    fn denominator(&self) -> Option<u32> {
        self.members.iter().try_fold(1_u32, |common, member| {
            let own = member.denominator()?;
            common.checked_mul(own.checked_div(own.gcd(&common))?)
        })
    }

    fn tolerance(&self) -> Tolerance {
        let own = self.members.iter().map(|member| member.tolerance());
        let relative = own.clone().map(Tolerance::relative).fold(0.0, f64::max);
        let rounding = f64::EPSILON * self.members.len() as f64;
        Tolerance::new(relative + rounding, own.map(Tolerance::absolute).sum())
    }
}

/// The members' cursors, which all hold one bundle.
struct Cursors<'a>(Vec<Box<dyn Cursor + 'a>>);

impl Cursor for Cursors<'_> {
    fn gain(&mut self, slot: usize) -> f64 {
        self.0.iter_mut().map(|own| own.gain(slot)).sum()
    }

    fn insert(&mut self, slot: usize) {
        self.0.iter_mut().for_each(|own| own.insert(slot));
    }

    fn remove(&mut self, slot: usize) {
        self.0.iter_mut().for_each(|own| own.remove(slot));
    }

    fn loss(&mut self, slot: usize) -> f64 {
        self.0.iter_mut().map(|own| own.loss(slot)).sum()
    }

    fn gain_without(&mut self, slot: usize, without: usize) -> f64 {
        self.0.iter_mut().map(|own| own.gain_without(slot, without)).sum()
    }

    fn cost(&self) -> usize {
        self.0.iter().fold(0, |sum, own| sum.saturating_add(own.cost()))
    }
}
