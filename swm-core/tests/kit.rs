//! The plug-in kit: planted faults, the wrappers, and demand by enumeration.

use std::num::NonZeroUsize;

use rayon::prelude::*;
use swm_core::kit::{Cached, Counted, Law, check_laws, demand_by_enumeration};
use swm_core::{
    BigRational, Cursor, Demand, DemandOracle, Error, Result, Valuation, ValueOracle, from_fn,
};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    None,
    SupportOmits,
    SupportUnsorted,
    Gain,
    Loss,
    GainWithout,
    StaleAfterRemove,
    MultilinearValue,
    Gradient,
    GradientUnwritten,
    LowCeiling,
    NegativeSlope,
    DemandUtility,
    DemandNotBest,
    DemandRepeats,
    Interchangeable,
    Denominator,
}

/// An additive valuation on the odd items, with every fast path, one of which may be wrong.
#[derive(Clone)]
struct Planted {
    support: Vec<usize>,
    item_count: usize,
    fault: Fault,
}

fn worth(item: usize) -> f64 {
    if item % 2 == 1 { 0.5 + (item % 3) as f64 } else { 0.0 }
}

impl Planted {
    fn new(slots: usize, fault: Fault) -> Self {
        let mut support: Vec<_> = (0..slots).map(|slot| 2 * slot + 1).collect();
        match fault {
            Fault::SupportOmits => drop(support.remove(1)),
            Fault::SupportUnsorted => support.swap(0, 1),
            _ => {}
        }
        Self { support, item_count: 2 * slots, fault }
    }

    fn error(&self, fault: Fault) -> f64 {
        if self.fault == fault { 0.01 } else { 0.0 }
    }

    fn worth(&self, slot: usize) -> f64 {
        worth(self.support[slot])
    }
}

impl ValueOracle for Planted {
    fn item_count(&self) -> usize {
        self.item_count
    }

    fn value(&self, bundle: &[usize]) -> f64 {
        assert!(bundle.is_sorted_by(|a, b| a < b));
        bundle.iter().map(|&item| worth(item)).sum()
    }
}

struct PlantedCursor<'a>(&'a Planted, f64);

impl Cursor for PlantedCursor<'_> {
    fn gain(&mut self, slot: usize) -> f64 {
        self.0.worth(slot) + self.0.error(Fault::Gain) + self.1
    }

    fn insert(&mut self, _: usize) {}

    fn remove(&mut self, _: usize) {
        self.1 = self.0.error(Fault::StaleAfterRemove);
    }

    fn loss(&mut self, slot: usize) -> f64 {
        self.0.worth(slot) + self.0.error(Fault::Loss)
    }

    fn gain_without(&mut self, slot: usize, _: usize) -> f64 {
        self.0.worth(slot) + self.0.error(Fault::GainWithout)
    }
}

impl DemandOracle for Planted {
    fn demand(&self, prices: &[f64]) -> Result<Demand> {
        let mut bundle = self.support.clone();
        bundle.retain(|&item| worth(item) > prices[item]);
        match self.fault {
            Fault::DemandNotBest => drop(bundle.pop()),
            Fault::DemandRepeats => bundle.extend([0, 0]),
            _ => {}
        }
        let utility: f64 = bundle.iter().map(|&item| worth(item) - prices[item]).sum();
        Ok(Demand::exact(bundle, utility + self.error(Fault::DemandUtility)))
    }
}

impl Valuation for Planted {
    fn support(&self) -> Option<&[usize]> {
        Some(&self.support)
    }

    fn cursor(&self) -> Box<dyn Cursor + '_> {
        Box::new(PlantedCursor(self, 0.0))
    }

    fn multilinear(&self, point: &[f64], gradient: &mut [f64]) -> Option<f64> {
        if self.fault != Fault::GradientUnwritten {
            for (slot, partial) in gradient.iter_mut().enumerate() {
                *partial = self.worth(slot) + self.error(Fault::Gradient);
            }
        }
        // The planted error vanishes at every corner.
        let bend = self.error(Fault::MultilinearValue);
        Some(point.iter().enumerate().map(|(j, x)| x * (self.worth(j) + bend * (1.0 - x))).sum())
    }

    fn ceiling(&self, _: &[f64], slopes: &mut [f64]) -> Option<f64> {
        for (slot, slope) in slopes.iter_mut().enumerate() {
            *slope = self.worth(slot);
        }
        slopes[2] -= self.error(Fault::LowCeiling);
        if self.fault == Fault::NegativeSlope {
            slopes[0] = -1.0;
            return Some(10.0);
        }
        Some(0.0)
    }

    fn demand_oracle(&self) -> Option<&dyn DemandOracle> {
        Some(self)
    }

    fn interchangeable(&self, first: usize, second: usize) -> bool {
        self.worth(first) == self.worth(second) || self.fault == Fault::Interchangeable
    }

    fn denominator(&self) -> Option<u32> {
        Some(if self.fault == Fault::Denominator { 3 } else { 2 })
    }
}

const FAULTS: [(Fault, Option<Law>); 17] = [
    (Fault::None, None),
    (Fault::SupportOmits, Some(Law::Support)),
    (Fault::SupportUnsorted, Some(Law::Support)),
    (Fault::Gain, Some(Law::Cursor)),
    (Fault::Loss, Some(Law::Cursor)),
    (Fault::GainWithout, Some(Law::Cursor)),
    (Fault::StaleAfterRemove, Some(Law::Cursor)),
    (Fault::MultilinearValue, Some(Law::Multilinear)),
    (Fault::Gradient, Some(Law::Multilinear)),
    (Fault::GradientUnwritten, Some(Law::Multilinear)),
    (Fault::LowCeiling, Some(Law::Ceiling)),
    (Fault::NegativeSlope, Some(Law::Ceiling)),
    (Fault::DemandUtility, Some(Law::Demand)),
    (Fault::DemandNotBest, Some(Law::Demand)),
    (Fault::DemandRepeats, Some(Law::Demand)),
    (Fault::Interchangeable, Some(Law::Interchangeable)),
    (Fault::Denominator, Some(Law::Denominator)),
];

fn broken_law(valuation: &impl Valuation, seed: u64) -> Option<Law> {
    check_laws(valuation, seed).err().map(|violation| violation.law())
}

#[test]
fn every_wrong_fast_path_is_caught_when_enumerating_and_when_sampling() {
    for (fault, law) in FAULTS {
        for (slots, seed) in [(5, 0), (10, 1), (11, 2), (60, 3)] {
            assert_eq!(broken_law(&Planted::new(slots, fault), seed), law, "{fault:?} {slots}");
        }
    }
}

#[test]
fn a_box_forwards_every_fast_path_and_the_wrappers_all_but_the_cursor() {
    for (fault, law) in FAULTS {
        let boxed: Box<dyn Valuation> = Box::new(Planted::new(5, fault));
        assert_eq!(broken_law(&boxed, 0), law);
        let law = law.filter(|&law| law != Law::Cursor);
        assert_eq!(broken_law(&Counted::new(boxed.clone()), 0), law);
        assert_eq!(broken_law(&Cached::new(boxed), 0), law);
    }
}

#[test]
fn unlawful_values_are_caught() {
    for count in [4, 40] {
        let law = |value: fn(f64) -> f64| {
            broken_law(&from_fn(count, move |bundle| value(bundle.len() as f64)), 0)
        };
        assert_eq!(law(f64::sqrt), None);
        assert_eq!(law(|_| 0.0), None);
        assert_eq!(law(|size| size * size), Some(Law::Submodular));
        assert_eq!(law(|size| size * (5.0 - size)), Some(Law::Monotone));
        assert_eq!(law(|size| size + 1.0), Some(Law::ZeroOnNothing));
        assert_eq!(law(|size| if size == 2.0 { f64::NAN } else { size }), Some(Law::Finite));
        assert_eq!(law(|size| size / (4.0 - size).max(0.0)), Some(Law::Finite));
    }
    assert_eq!(broken_law(&from_fn(0, |_| 0.0), 0), None);
}

#[test]
fn one_pair_of_complements_among_many_items_is_caught() {
    let value = |bundle: &[usize]| {
        bundle.len() as f64 + f64::from(bundle.contains(&7) && bundle.contains(&19))
    };
    assert_eq!(broken_law(&from_fn(30, value), 0), Some(Law::Submodular));
}

#[test]
fn rationals_are_compared_exactly() {
    let nearly_additive = from_fn(3, |bundle| {
        let size = BigRational::from_integer(bundle.len().into());
        &size + &size * &size / BigRational::from_integer(10_u128.pow(30).into())
    });
    assert_eq!(check_laws(&nearly_additive, 0).unwrap_err().law(), Law::Submodular);
}

#[test]
fn a_counterexample_names_items_not_slots() {
    assert_eq!(
        check_laws(&Planted::new(3, Fault::Gain), 0).unwrap_err().to_string(),
        "the cursor is wrong: holding [] as a new cursor, it gives 1.51 for the gain of item 1, \
         but the values give 1.5"
    );
}

#[test]
fn queries_are_counted_across_threads_and_through_the_cursor() {
    let counted = Counted::new(Planted::new(50, Fault::None));
    (0..100).into_par_iter().for_each(|item| assert_eq!(counted.value(&[item]), worth(item)));
    assert_eq!(counted.count(), 100);
    counted.cursor().gain(3);
    assert_eq!(counted.count(), 101);
}

#[test]
fn the_cache_is_bounded_and_keeps_what_is_in_use() {
    let oracle = Counted::new(Planted::new(50, Fault::None));
    let cached = Cached::with_capacity(oracle.clone(), NonZeroUsize::new(10).unwrap());
    for item in 0..100 {
        assert_eq!(cached.value(&[item]), worth(item));
        assert_eq!(cached.value(&[1, 3]), 2.0);
    }
    assert_eq!(oracle.count(), 101);
    (0..90).into_par_iter().for_each(|item| assert_eq!(cached.value(&[item]), worth(item)));
    assert_eq!(oracle.count(), 191);
}

#[test]
fn enumeration_finds_the_demand_within_the_support() {
    let planted = Planted::new(12, Fault::None);
    let prices: Vec<_> = (0..24).map(|item| f64::from(item % 5) * 0.4).collect();
    let (found, known) = (demand_by_enumeration(&planted, &prices), planted.demand(&prices));
    let (found, known) = (found.unwrap(), known.unwrap());
    assert_eq!(found.bundle(), known.bundle());
    assert!(found.is_exact() && (found.utility() - known.utility()).abs() < 1e-12);
}

#[test]
fn enumeration_refuses_bad_input() {
    let size = |count| from_fn(count, |bundle| bundle.len() as f64);
    let refusal = demand_by_enumeration(&size(21), &[0.0; 21]);
    assert!(matches!(refusal, Err(Error::TooLarge { needed: 21, limit: 20, .. })));
    assert!(demand_by_enumeration(&size(2), &[0.0]).is_err());
    assert!(demand_by_enumeration(&size(2), &[0.0, -1.0]).is_err());
    assert!(demand_by_enumeration(&from_fn(1, |_| f64::NAN), &[0.0]).is_err());
}
