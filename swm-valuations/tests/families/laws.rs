//! Every family passes the law checker, on random data, in floats and in fractions.

use swm_core::kit::check_laws;
use swm_core::{BigRational, Number};
use swm_valuations::*;

use crate::draw::{Draw, Family};

/// Seeds with item counts: `small` that are enumerated, and `large` that are sampled.
fn sizes(small: u64, large: u64) -> impl Iterator<Item = (u64, usize)> {
    (0..small + large).map(move |seed| (seed, if seed < small { seed as usize % 8 } else { 24 }))
}

fn check<T: Number>(family: Family, small: u64, large: u64) {
    for (seed, items) in sizes(small, if family == Family::Table { 0 } else { large }) {
        let (valuation, _) = Draw::<T>::new(seed, items).of(family).unwrap();
        if let Err(violation) = check_laws(&valuation, seed) {
            panic!("{family:?} with seed {seed}: {violation}");
        }
    }
}

macro_rules! lawful {
    ($($name:ident: $family:ident),* $(,)?) => {$(
        #[test]
        fn $name() {
            check::<f64>(Family::$family, 96, 3);
            check::<BigRational>(Family::$family, 15, 0);
        }
    )*};
}

lawful! {
    additive: Additive,
    budget_additive: Budget,
    unit_demand: UnitDemand,
    concave: Concave,
    features: Features,
    coverage: Coverage,
    probabilistic_coverage: Probabilistic,
    facility_location: Facility,
    graphic_rank: Graphic,
    assignment: Assignment,
    table: Table,
    sum: Sum,
    scaled: Scaled,
    truncated: Truncated,
}

#[test]
fn log_determinant() {
    check::<f64>(Family::LogDeterminant, 96, 6);
}

#[test]
fn a_value_far_above_a_cap_leaves_the_small_ones_their_digits() {
    let values = Additive::new([1e15, 0.1, 0.2, 0.3, 3e14]).unwrap();
    assert_eq!(check_laws(&Truncated::new(values, 0.55).unwrap(), 0), Ok(()));
}
