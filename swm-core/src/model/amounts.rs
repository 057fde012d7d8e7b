//! An amount for each of some items: costs or sizes. The weights of agents in a quota are kept alike.

use crate::{Error, Number, Result};

/// Sorted by item, and with no list of items if those are 0, 1, 2, ….
#[derive(Debug)]
pub(crate) struct Amounts<T> {
    items: Option<Vec<usize>>,
    amounts: Vec<T>,
}

impl<T: Number> Amounts<T> {
    pub(crate) fn new(pairs: impl IntoIterator<Item = (usize, T)>) -> Self {
        let mut pairs = pairs.into_iter();
        let mut amounts = Vec::with_capacity(pairs.size_hint().0);
        let misplaced = loop {
            match pairs.next() {
                Some((item, amount)) if item == amounts.len() => amounts.push(amount),
                Some(pair) => break pair,
                None => return Self { items: None, amounts },
            }
        };
        let in_place = amounts.into_iter().enumerate();
        let mut pairs: Vec<_> = in_place.chain([misplaced]).chain(pairs).collect();
        pairs.sort_by_key(|&(item, _)| item);
        let (items, amounts) = pairs.into_iter().unzip();
        Self { items: Some(items), amounts }
    }

    pub(crate) fn len(&self) -> usize {
        self.amounts.len()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (usize, &T)> {
        self.amounts.iter().enumerate().map(move |(position, amount)| (self.item(position), amount))
    }

    /// The amounts, if they are those of the items 0, 1, 2, ….
    pub(crate) fn in_order(&self) -> Option<&[T]> {
        self.items.is_none().then_some(&self.amounts)
    }

    /// The item of the amount at this position.
    #[inline]
    pub(crate) fn item(&self, position: usize) -> usize {
        self.items.as_ref().map_or(position, |items| items[position])
    }

    /// The items whose amount is not 0.
    pub(crate) fn support(&self) -> impl Iterator<Item = usize> {
        self.iter().filter(|(_, amount)| !amount.is_zero()).map(|(item, _)| item)
    }

    #[inline]
    pub(crate) fn get(&self, item: usize) -> Option<&T> {
        match &self.items {
            None => self.amounts.get(item),
            Some(items) => items.binary_search(&item).ok().map(|at| &self.amounts[at]),
        }
    }

    pub(crate) fn last_item(&self) -> Option<usize> {
        self.len().checked_sub(1).map(|last| self.item(last))
    }

    pub(crate) fn total(&self, bundle: &[usize]) -> T {
        bundle.iter().filter_map(|&item| self.get(item)).fold(T::zero(), |sum, own| sum + own)
    }

    /// Whether amounts that differ stay apart as floats, even after a rounding or two.
    pub(crate) fn is_faithful(&self) -> bool {
        let is_plain = |amount: &T| amount.denominator().is_some_and(|parts| parts <= 10_000);
        self.amounts.iter().all(|amount| is_plain(amount) && amount.to_float() < 1e6)
    }

    /// Refuses what the engine cannot work with. `name` and `owner` are for the message.
    pub(crate) fn check(&self, item_count: usize, name: &'static str, owner: &str) -> Result<()> {
        match self.last_item().filter(|&item| item >= item_count) {
            Some(item) => Err(Error::NoSuchItem { item, item_count }),
            None => self.check_amounts(name, "item", owner),
        }
    }

    /// As [`check`](Self::check), for amounts of any `noun`, and but for its range.
    pub(crate) fn check_amounts(&self, name: &'static str, noun: &str, owner: &str) -> Result<()> {
        // With no branch and no sum, this test of the usual case is vectorized.
        let most = f64::MAX / (2 * self.len()) as f64;
        let is_fine = |fine, own: &T| fine & (own.to_float() >= 0.0) & (own.to_float() <= most);
        if !T::EXACT && self.in_order().is_some_and(|all| all.iter().fold(true, is_fine)) {
            return Ok(());
        }
        let (mut previous, mut total) = (None, 0.0);
        for (item, amount) in self.iter() {
            total += amount.to_float();
            let cause = if previous.replace(item) == Some(item) {
                "it is given twice".into()
            } else if let Some(cause) = fault(amount) {
                cause
            } else {
                continue;
            };
            return Err(Error::argument(name, format!("{noun} {item} of {owner}: {cause}")));
        }
        if total.is_finite() { Ok(()) } else { Err(Error::Overflow) }
    }
}

/// An amount of 1 for each of the positions, however often it is given.
pub(super) fn ones<T: Number>(
    positions: impl IntoIterator<Item = usize>,
) -> impl Iterator<Item = (usize, T)> {
    let mut positions: Vec<_> = positions.into_iter().collect();
    positions.sort_unstable();
    positions.dedup();
    positions.into_iter().map(|position| (position, T::one()))
}

/// Why the number is no amount that an `f64` can stand for, if it is none.
#[inline]
pub(crate) fn fault<T: Number>(number: &T) -> Option<String> {
    if !number.is_amount() {
        Some(format!("{number} is not a finite amount of at least 0"))
    } else if T::EXACT && !number.is_zero() && !number.to_float().is_normal() {
        Some("it is above 0 but too small for a 64-bit float".into())
    } else {
        None
    }
}
