//! The valuation under test, and the bundles on which it is tried.

use rand::seq::{IndexedRandom, index};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::{Verdict, require};
use crate::{Number, Tolerance, Valuation};

/// Up to this many slots, every bundle is tried.
const EXHAUSTIVE: usize = 10;
/// How many bundles are drawn otherwise.
const SAMPLES: usize = 200;
/// How many of a drawn bundle's slots, and of the others, are tried with it.
const PICKS: usize = 4;

/// Bundles are increasing lists of slots, except in messages, which name items.
pub(super) struct Subject<'a, T, V: ?Sized> {
    pub(super) valuation: &'a V,
    /// The item in each slot.
    pub(super) items: Vec<usize>,
    /// The bundles to try, with their values. If these are all bundles, a bit mask indexes them.
    pub(super) bundles: Vec<(Vec<usize>, T)>,
    /// The value of all items.
    pub(super) top: f64,
    tolerance: Tolerance,
    pub(super) rng: Pcg64,
}

impl<'a, T: Number, V: Valuation<T> + ?Sized> Subject<'a, T, V> {
    pub(super) fn new(valuation: &'a V, seed: u64) -> Verdict<Self> {
        let item_count = valuation.item_count();
        let items =
            valuation.support().map_or_else(|| (0..item_count).collect(), <[usize]>::to_vec);
        for pair in items.windows(2) {
            require!(pair[0] < pair[1], Support, "it lists {} after {}", pair[1], pair[0]);
        }
        if let Some(&last) = items.last() {
            require!(last < item_count, Support, "it lists item {last} of {item_count} items");
        }
        let tolerance = valuation.tolerance();
        require!(
            (0.0..0.5).contains(&tolerance.relative()) && tolerance.absolute().is_amount(),
            Tolerance,
            "it is {} of a value plus {}",
            tolerance.relative(),
            tolerance.absolute()
        );
        let nothing = finite_value(valuation, &[])?;
        let top = finite_value(valuation, &items)?.to_float().abs();

        let rng = Pcg64::seed_from_u64(seed);
        let mut subject = Self { valuation, items, bundles: Vec::new(), top, tolerance, rng };
        let is_zero = nothing.abs() <= subject.leeway(&T::zero());
        require!(is_zero, ZeroOnNothing, "the empty bundle is worth {nothing}");
        for bundle in subject.choose_bundles() {
            let value = finite_value(valuation, &subject.named(&bundle))?;
            subject.bundles.push((bundle, value));
        }
        Ok(subject)
    }

    fn choose_bundles(&mut self) -> Vec<Vec<usize>> {
        let count = self.items.len();
        if self.is_exhaustive() {
            let members = |mask: usize| (0..count).filter(|slot| mask >> slot & 1 == 1).collect();
            return (0..1 << count).map(members).collect();
        }
        let mut bundles = vec![Vec::new(), (0..count).collect()];
        bundles.resize_with(SAMPLES, || {
            // Uniform in the logarithm, since a saturated valuation hides its faults.
            let size = (count as f64).powf(self.rng.random()).round() as usize;
            let mut bundle = index::sample(&mut self.rng, count, size.min(count)).into_vec();
            bundle.sort_unstable();
            bundle
        });
        // Small counterexamples are the easiest to read.
        bundles.sort_by_key(Vec::len);
        bundles
    }

    /// The error allowed to a float that is about `value`, the checker's own rounding included.
    pub(super) fn allowance(&self, value: &T) -> f64 {
        let own = (4 + self.items.len()) as f64 * f64::EPSILON;
        let relative = (self.tolerance.relative() + own) * value.to_float().abs();
        relative + self.tolerance.absolute() + f64::MIN_POSITIVE
    }

    /// The error allowed to a `T` that is about `value`.
    pub(super) fn leeway(&self, value: &T) -> T {
        if T::EXACT { T::zero() } else { T::from_finite(self.allowance(value)) }
    }

    pub(super) fn is_exhaustive(&self) -> bool {
        self.items.len() <= EXHAUSTIVE
    }

    pub(super) fn value(&self, bundle: &[usize]) -> Verdict<T> {
        if self.is_exhaustive() {
            Ok(self.bundles[bundle.iter().map(|slot| 1 << slot).sum::<usize>()].1.clone())
        } else {
            finite_value(self.valuation, &self.named(bundle))
        }
    }

    /// The value with `slot` less the value without it, whether or not `bundle` holds it.
    pub(super) fn margin(&self, bundle: &[usize], slot: usize) -> Verdict<T> {
        Ok(self.value(&with(bundle, slot))? - self.value(&without(bundle, slot))?)
    }

    /// The items of a bundle of slots.
    pub(super) fn named(&self, bundle: &[usize]) -> Vec<usize> {
        bundle.iter().map(|&slot| self.items[slot]).collect()
    }

    pub(super) fn any_bundle(&mut self) -> Vec<usize> {
        self.bundles[self.rng.random_range(0..self.bundles.len())].0.clone()
    }

    /// The slots to try among `slots`: all of them, or a few.
    pub(super) fn picks(&mut self, slots: &[usize]) -> Vec<usize> {
        if self.is_exhaustive() {
            slots.to_vec()
        } else {
            slots.choose_multiple(&mut self.rng, PICKS).copied().collect()
        }
    }

    /// The slots to try among those that `bundle` lacks.
    pub(super) fn picks_outside(&mut self, bundle: &[usize]) -> Vec<usize> {
        let outside: Vec<_> = (0..self.items.len()).filter(|&slot| !holds(bundle, slot)).collect();
        self.picks(&outside)
    }

    /// `bundle`, and bundles that differ from it in one slot.
    pub(super) fn neighbourhood(&mut self, bundle: &[usize]) -> Verdict<Vec<(Vec<usize>, T)>> {
        let mut near = vec![bundle.to_vec()];
        near.extend(self.picks(bundle).into_iter().map(|slot| without(bundle, slot)));
        near.extend(self.picks_outside(bundle).into_iter().map(|slot| with(bundle, slot)));
        near.into_iter().map(|other| self.value(&other).map(|value| (other, value))).collect()
    }
}

pub(super) fn finite_value<T: Number>(
    valuation: &(impl Valuation<T> + ?Sized),
    items: &[usize],
) -> Verdict<T> {
    let value = valuation.value(items);
    require!(value.to_float().is_finite(), Finite, "the bundle {items:?} is worth {value}");
    Ok(value)
}

pub(super) fn holds(bundle: &[usize], slot: usize) -> bool {
    bundle.binary_search(&slot).is_ok()
}

pub(super) fn with(bundle: &[usize], slot: usize) -> Vec<usize> {
    let mut larger = bundle.to_vec();
    if let Err(at) = bundle.binary_search(&slot) {
        larger.insert(at, slot);
    }
    larger
}

pub(super) fn without(bundle: &[usize], slot: usize) -> Vec<usize> {
    bundle.iter().copied().filter(|&held| held != slot).collect()
}
