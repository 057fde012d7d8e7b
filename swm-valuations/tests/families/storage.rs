//! Dense, sparse and long tables are one valuation, however they are stored.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use swm_core::kit::check_laws;
use swm_core::{Valuation, ValueOracle};
use swm_valuations::*;

fn random_rows(items: usize, elements: usize, density: impl Fn(usize) -> f64) -> Vec<Vec<f64>> {
    let mut rng = Pcg64::seed_from_u64(0);
    let mut entry = |item| f64::from(rng.random_bool(density(item))) * rng.random::<f64>();
    (0..items).map(|item| (0..elements).map(|_| entry(item)).collect()).collect()
}

#[test]
fn dense_coverage_keeps_its_closed_form() {
    let coverage = Coverage::<f64>::new([[0, 1, 2], [1, 2, 3], [0, 2, 3], [0, 1, 3]]).unwrap();
    let mut gradient = [0.0; 4];
    assert_eq!(coverage.multilinear(&[0.5; 4], &mut gradient), Some(3.5));
    assert_eq!(gradient, [0.75; 4]);
}

#[test]
fn zeros_are_no_part_of_a_support() {
    let additive = Additive::new([0.0, 2.0, 0.0, 3.0, 0.0]).unwrap();
    assert_eq!(additive.support(), Some(&[1, 3][..]));
    assert_eq!(additive.additive_values(), Some(&[2.0, 3.0][..]));
    let rows = FacilityLocation::new([[1.0, 2.0, 0.0], [0.0; 3], [3.0, 1.0, 0.0]]).unwrap();
    assert_eq!(rows.support(), Some(&[0, 2][..]));
    assert_eq!(rows.clone().with_weights([1.0, 10.0]).unwrap().value(&[0, 1, 2]), 23.0);
    assert!(rows.with_weights([1.0]).is_err());
}

#[test]
fn valuations_of_every_item_share_their_support() {
    let [first, second] = [1.0, 2.0].map(|value| Additive::new([value; 3]).unwrap());
    assert!(std::ptr::eq(first.support().unwrap(), second.support().unwrap()));
    assert_eq!(Additive::new([1.0; 2]).unwrap().support(), Some(&[0, 1][..]));
}

#[test]
fn combinators_list_their_values_where_they_have_them() {
    let part = |item| Box::new(Additive::sparse(9, [(item, 1.0), (7, 2.0)]).unwrap());
    let scaled = Scaled::new(
        Sum::new(vec![part(3), part(8)].into_iter().map(|p| p as _).collect()).unwrap(),
        3.0,
    )
    .unwrap();
    assert_eq!(scaled.additive_values(), Some(&[3.0, 12.0, 3.0][..]));
    let capped = Truncated::new(scaled, 13.0).unwrap();
    assert_eq!(capped.additive_values(), None);
    assert_eq!(capped.budgeted_values(), Some((&[3.0, 12.0, 3.0][..], 13.0)));
}

#[test]
fn rows_that_thin_out_are_read_as_they_are_given() {
    let rows = random_rows(3000, 1000, |item| if item < 500 { 1.0 } else { 0.01 });
    let features = Features::new(rows.clone(), Curve::Power(1.0)).unwrap();
    for item in [0, 499, 500, 1300, 2999] {
        assert!((features.value(&[item]) - rows[item].iter().sum::<f64>()).abs() < 1e-10);
    }
}

#[test]
fn long_rankings_and_long_rows_keep_the_laws() {
    for (items, elements) in [(1100, 3), (4, 70_000)] {
        let rows = random_rows(items, elements, |_| 0.9);
        assert_eq!(check_laws(&FacilityLocation::new(rows).unwrap(), 0), Ok(()));
    }
}

#[test]
fn weights_too_far_apart_for_one_grid_keep_the_laws() {
    let edges = [(0, 0, 1e200), (0, 1, 3.0), (1, 0, 1e-200), (1, 1, 2e-200), (2, 1, 1.0)];
    assert_eq!(check_laws(&Assignment::sparse(3, edges).unwrap(), 0), Ok(()));
    let coverage = Coverage::new([[0, 1], [1, 2], [2, 3]]).unwrap();
    assert_eq!(
        check_laws(&coverage.with_weights([1e200, 1.0, 1e-200, 3e-200]).unwrap(), 0),
        Ok(())
    );
}
