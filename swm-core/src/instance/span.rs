//! The range of one row, in `f64`.

use crate::Number;
use crate::base::tolerance;
use crate::model::{Amounts, Interval};

/// The totals that a row lets pass. It errs on the wide side, so a bound may rest on it, and only
/// the problem itself can say that an allocation is feasible.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    /// Negative infinity if the row calls for nothing, or only conditionally.
    pub(crate) least: f64,
    pub(crate) most: f64,
    /// The least while the row's [gate](super::Gate) is open. With no gate it is `least`.
    pub(crate) least_if_open: f64,
    /// The mean of the sizes that are not 0, in which misses of different rows compare.
    pub(crate) unit: f64,
    pub(crate) per_unit: f64,
    /// Whether all sizes are whole, and their sums exact.
    is_whole: bool,
    /// Whether equal floats stand for equal sizes.
    pub(super) is_faithful: bool,
}

/// What a span needs to know of the sizes in its row.
#[derive(Clone, Copy)]
pub(super) struct Terms {
    total: f64,
    /// How many there are, and how many are not 0.
    count: f64,
    positive: f64,
    are_whole: bool,
    are_faithful: bool,
}

impl Terms {
    pub(super) fn of<T: Number>(sizes: &Amounts<T>) -> Self {
        Self {
            total: sizes.iter().map(|(_, size)| size.to_float()).sum(),
            count: sizes.len() as f64,
            positive: sizes.support().count() as f64,
            are_whole: sizes.iter().all(|(_, size)| size.denominator() == Some(1)),
            are_faithful: !T::EXACT || sizes.is_faithful(),
        }
    }

    pub(super) fn ones(count: usize) -> Self {
        let count = count as f64;
        Self { total: count, count, positive: count, are_whole: true, are_faithful: true }
    }

    /// The products of each of these with each of the others.
    pub(super) fn times(self, other: Self) -> Self {
        Self {
            total: self.total * other.total,
            count: self.count * other.count,
            positive: self.positive * other.positive,
            are_whole: self.are_whole && other.are_whole,
            are_faithful: self.are_faithful && other.are_faithful,
        }
    }
}

impl Span {
    pub(super) fn new<T: Number>(interval: &Interval<T>, terms: Terms) -> Self {
        let is_whole = terms.are_whole && terms.total < tolerance::EXACT_WHOLE;
        let roundings = if is_whole { 0.0 } else { terms.count };
        let grace = Interval::<T>::GRACE + 2.0 * f64::EPSILON * (roundings + 2.0);
        let least = interval.least.as_ref().filter(|least| !least.is_zero());
        let least = least.map_or(f64::NEG_INFINITY, |least| least.to_float() * (1.0 - grace));
        let most =
            interval.most.as_ref().map_or(f64::INFINITY, |most| most.to_float() * (1.0 + grace));
        let (least, most) = if is_whole { (least.ceil(), most.floor()) } else { (least, most) };
        let unit = if terms.total > 0.0 { terms.total / terms.positive } else { 1.0 };
        let is_faithful = terms.are_faithful;
        Self {
            least,
            most,
            least_if_open: least,
            unit,
            per_unit: 1.0 / unit,
            is_whole,
            is_faithful,
        }
    }

    /// The same span, with a least that holds only while a gate is open.
    pub(super) fn conditional(self) -> Self {
        Self { least: f64::NEG_INFINITY, ..self }
    }

    /// The same span, where its gate is open.
    #[inline]
    pub(crate) fn opened(self) -> Self {
        Self { least: self.least_if_open, ..self }
    }

    /// Whether it has a least that holds only while a gate is open.
    #[inline]
    pub(crate) fn is_conditional(&self) -> bool {
        self.least < self.least_if_open
    }

    /// What is left above `load`, with room for the rounding in a sum of `terms` sizes that come and go.
    pub(crate) fn room_at(&self, load: f64, terms: usize) -> f64 {
        let error = if self.is_whole { 0.0 } else { f64::EPSILON * (terms * terms + 4) as f64 };
        (self.most * (1.0 + error) - load).min(f64::MAX)
    }

    /// What the room above `load` is worth at a price, which is negative where the least binds, and
    /// the size of the terms in that.
    pub(crate) fn credit(&self, load: f64, price: f64) -> (f64, f64) {
        let end = if price > 0.0 { self.most } else { self.least };
        if price == 0.0 { (0.0, 0.0) } else { (price * (end - load), price.abs() * (end + load)) }
    }

    /// How far `load` is outside the span.
    #[inline]
    pub(crate) fn miss(&self, load: f64) -> f64 {
        let (over, under) = (load - self.most, self.least - load);
        let miss = if over > under { over } else { under };
        if miss > 0.0 { miss } else { 0.0 }
    }
}
