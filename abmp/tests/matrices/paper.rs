//! The paper's values, in exact fractions.

use abmp::{Instance, greedy_from_cover, paper, solve, solve_with};
use swm_core::{
    Allocation, BigRational, ContinuousGreedy, Exact, Settings, SmoothGreedy, Solver, ValueOracle,
};

use crate::reference::fraction;

fn from_cover(instance: &Instance<BigRational>, cover: &[usize]) -> BigRational {
    greedy_from_cover(instance, cover, &Settings::new()).unwrap().value().clone()
}

/// The value that both `exact` and `auto` prove optimal.
fn optimum(instance: &Instance<BigRational>) -> BigRational {
    let exact = solve_with(instance, &Exact::new(), &Settings::new()).unwrap();
    let auto = solve(instance, &Settings::new()).unwrap();
    assert!(exact.is_optimal() && auto.is_optimal());
    assert_eq!([exact.upper_bound(), auto.value(), auto.upper_bound()], [exact.value(); 3]);
    exact.value().clone()
}

#[test]
fn theorem_3_5_greedy_can_get_nine_tenths() {
    let instance = paper::theorem_3_5().unwrap();
    assert_eq!(optimum(&instance), fraction(5, 6));
    assert_eq!(from_cover(&instance, &[2, 3]), fraction(3, 4));
}

#[test]
fn theorem_4_2_greedy_can_get_one_half() {
    for (k, alpha) in [(1, 1), (2, 5), (3, 100), (5, 1000), (30, 1_000_000)] {
        let instance = paper::theorem_4_2(k as usize, fraction(alpha, 1)).unwrap();
        let (worst, good) = (vec![k as usize; k as usize], Vec::from_iter(0..k as usize));
        let greedy = fraction(k + (k + 1) * alpha, (k + alpha) * (alpha + 1));
        let promised = fraction(k * k + 2 * alpha * k, (k + alpha) * (k + alpha));
        assert_eq!(
            (from_cover(&instance, &worst), from_cover(&instance, &good)),
            (greedy, promised.clone())
        );
        assert!(*solve(&instance, &Settings::new()).unwrap().value() >= promised);
    }
}

#[test]
fn the_climbs_beat_greedys_worst_case_on_theorem_4_2() {
    for (k, alpha) in [(3, 100.0), (6, 1e3), (12, 1e5)] {
        let instance = paper::theorem_4_2(k, alpha).unwrap();
        let worst = *greedy_from_cover(&instance, &vec![k; k], &Settings::new()).unwrap().value();
        let best = *solve(&instance, &Settings::new()).unwrap().upper_bound();
        for solver in [&ContinuousGreedy::new() as &dyn Solver, &SmoothGreedy::new()] {
            let value = |seed| {
                *solve_with(&instance, solver, &Settings::new().with_seed(seed)).unwrap().value()
            };
            let mean = (0..20).map(value).sum::<f64>() / 20.0;
            assert!(mean > 1.1 * worst && mean > 0.633 * best, "k = {k}: {mean}, {worst}, {best}");
        }
    }
}

#[test]
fn lemma_4_3_no_full_cover_is_optimal() {
    for (beta, covered, best) in [(10, (43, 143), (25, 78)), (97, (391, 9800), (883, 19800))] {
        let instance = paper::lemma_4_3(fraction(beta, 1)).unwrap();
        let covers = [[0, 1, 3], [0, 2, 3], [3, 1, 3], [3, 2, 3]];
        let best_covered = covers.map(|cover| from_cover(&instance, &cover)).into_iter().max();
        assert_eq!(best_covered, Some(fraction(covered.0, covered.1)));
        assert_eq!(optimum(&instance), fraction(best.0, best.1));
    }
}

#[test]
fn lemma_4_3_needs_beta_above_three_and_a_half() {
    for (tenths, is_covering_best) in [(35, true), (36, false)] {
        let instance = paper::lemma_4_3(fraction(tenths, 10)).unwrap();
        assert_eq!(optimum(&instance) == from_cover(&instance, &[0, 1, 3]), is_covering_best);
    }
}

/// Section 3 prints x + y − 1 where x + y + 1 belongs.
#[test]
fn a_zero_adds_y_squared_over_x_plus_y_times_x_plus_y_plus_one() {
    let row = Instance::<BigRational>::from_dense([[1, 1, 0, 0]]).unwrap().row(0).unwrap();
    assert_eq!((row.value(&[2, 3]) - row.value(&[2])) * fraction(4, 1), fraction(1, 3));
}

/// Section 4 has equality, which holds only at the optimum.
#[test]
fn a_scheme_can_be_worth_more_than_its_allocation() {
    let instance = Instance::<BigRational>::from_dense([[1, 0]]).unwrap();
    let nothing = Allocation::new([vec![]]);
    assert_eq!(instance.to_problem().unwrap().welfare(&nothing), Ok(fraction(0, 1)));
    assert_eq!(
        instance.partition_value(&instance.scheme_of(&nothing).unwrap()),
        Ok(fraction(1, 2))
    );
}
