//! The laws that are stated in values alone, and so are checked in the valuation's own numbers.

use rand::Rng;
use rand::seq::index;

use super::subject::{Subject, finite_value, holds, with, without};
use super::{Verdict, require};
use crate::{Number, Valuation};

/// How many items outside the support are tried together.
const STRANGERS: usize = 4096;
/// How many pairs of a large valuation are asked whether they are interchangeable.
const PAIRS_ASKED: usize = 4096;
/// How many of the pairs that are said to be are tried.
const PAIRS_TRIED: usize = 45;

impl<T: Number, V: Valuation<T> + ?Sized> Subject<'_, T, V> {
    /// Adds items from outside the support, many at once, and then singly to name the culprit.
    pub(super) fn check_support(&mut self) -> Verdict {
        let item_count = self.valuation.item_count();
        if self.items.len() == item_count {
            return Ok(());
        }
        let mut strangers =
            index::sample(&mut self.rng, item_count, STRANGERS.min(item_count)).into_vec();
        strangers.retain(|&item| !holds(&self.items, item));
        for (bundle, value) in &self.bundles {
            let is_unchanged = |items: &[usize]| {
                Ok((finite_value(self.valuation, items)? - value).abs() <= self.leeway(value))
            };
            let mut items = self.named(bundle);
            let mut all = [&items[..], &strangers].concat();
            all.sort_unstable();
            if is_unchanged(&all)? {
                continue;
            }
            for &item in &strangers {
                let larger = with(&items, item);
                require!(
                    is_unchanged(&larger)?,
                    Support,
                    "it leaves out item {item}, which changes the value of {items:?}"
                );
                items = larger;
            }
        }
        Ok(())
    }

    pub(super) fn check_monotone(&mut self) -> Verdict {
        for (bundle, value) in self.bundles.clone() {
            let added = self.picks_outside(&bundle);
            for slot in added.into_iter().chain(self.picks(&bundle)) {
                let (smaller, larger) = (without(&bundle, slot), with(&bundle, slot));
                let (before, after) = if holds(&bundle, slot) {
                    (self.value(&smaller)?, value.clone())
                } else {
                    (value.clone(), self.value(&larger)?)
                };
                require!(
                    before <= self.leeway(&before) + &after,
                    Monotone,
                    "item {} lowers the value of {:?} from {before} to {after}",
                    self.items[slot],
                    self.named(&smaller)
                );
            }
        }
        Ok(())
    }

    pub(super) fn check_submodular(&mut self) -> Verdict {
        for (bundle, _) in self.bundles.clone() {
            let mut parts: Vec<_> =
                self.picks(&bundle).into_iter().map(|slot| without(&bundle, slot)).collect();
            if !self.is_exhaustive() {
                // Two drawn items seldom interact, but an item and half of a bundle do.
                parts.push(bundle.iter().copied().filter(|_| self.rng.random()).collect());
                parts.push(Vec::new());
            }
            for slot in self.picks_outside(&bundle) {
                let late = self.margin(&bundle, slot)?;
                let leeway = self.leeway(&self.value(&with(&bundle, slot))?);
                for part in &parts {
                    let early = self.margin(part, slot)?;
                    require!(
                        late <= early.clone() + &leeway,
                        Submodular,
                        "item {} adds {early} to {:?}, but {late} to the larger bundle {:?}",
                        self.items[slot],
                        self.named(part),
                        self.named(&bundle)
                    );
                }
            }
        }
        Ok(())
    }

    pub(super) fn check_denominator(&self) -> Verdict {
        let Some(denominator) = self.valuation.denominator() else { return Ok(()) };
        require!(denominator > 0, Denominator, "it is 0");
        let factor = T::from_finite(denominator.into());
        for (bundle, value) in &self.bundles {
            let multiple = value.clone() * &factor;
            let fraction = multiple.abs() % T::one();
            let leeway = self.leeway(value) * &factor;
            require!(
                fraction <= leeway || T::one() - fraction <= leeway,
                Denominator,
                "the bundle {:?} is worth {value}, which is no multiple of 1/{denominator}",
                self.named(bundle)
            );
        }
        Ok(())
    }

    pub(super) fn check_interchangeable(&mut self) -> Verdict {
        let count = self.items.len();
        let pairs: Vec<(usize, usize)> = if self.is_exhaustive() {
            (0..count).flat_map(|first| (0..count).map(move |second| (first, second))).collect()
        } else {
            let mut slot = || self.rng.random_range(0..count);
            (0..PAIRS_ASKED).map(|_| (slot(), slot())).collect()
        };
        let tried = if self.is_exhaustive() { pairs.len() } else { PAIRS_TRIED };
        let claimed = |&(a, b): &(usize, usize)| a != b && self.valuation.interchangeable(a, b);
        for (first, second) in pairs.into_iter().filter(claimed).take(tried) {
            for (bundle, _) in &self.bundles {
                let rest = without(&without(bundle, first), second);
                let (one, other) = (with(&rest, first), with(&rest, second));
                let (value, exchanged) = (self.value(&one)?, self.value(&other)?);
                require!(
                    (value.clone() - &exchanged).abs() <= self.leeway(&value),
                    Interchangeable,
                    "{:?} is worth {value}, but {exchanged} with item {} in place of item {}",
                    self.named(&one),
                    self.items[second],
                    self.items[first]
                );
            }
        }
        Ok(())
    }
}
