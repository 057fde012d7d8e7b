//! Inputs on which a plain float computation proves something false.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use swm_core::kit::check_laws;
use swm_core::*;
use swm_valuations::*;

use crate::exact::{bundles, log_determinant};

fn decimal(hundredths: i64) -> BigRational {
    BigRational::new(hundredths.into(), 100.into())
}

fn power(exponent: i32) -> BigRational {
    decimal(1000).pow(exponent)
}

fn solved<T: Number>(solver: impl Solver<T>, agents: Vec<Agent<T>>) -> Solution<T> {
    let problem = Problem::new(agents[0].valuation().item_count(), agents).unwrap();
    solver.solve(&problem, &Settings::new()).unwrap()
}

/// One agent whose first item, which it may not take, reaches the inner of two caps.
fn under_two_caps<T: Number>(values: Vec<T>, inner: T, outer: T) -> Agent<T> {
    let inner = Truncated::new(Additive::new(values).unwrap(), inner).unwrap();
    Agent::new(Truncated::new(inner, outer).unwrap()).with_forbidden([0])
}

#[test]
fn a_large_inner_cap_costs_the_small_values_no_digits() {
    let values = [200_000_000_000, 563, 70, 522, 215, 801].map(decimal).to_vec();
    let other = BudgetAdditive::new([0, 563, 70, 261, 215, 801].map(decimal), decimal(1278));
    let agents = vec![under_two_caps(values, power(9), decimal(633)), Agent::new(other.unwrap())];
    let solution = solved(Auto::new(), agents);
    assert_eq!((solution.welfare(), solution.is_optimal()), (&decimal(1911), true));

    let other = BudgetAdditive::new([0.0, 0.9, 1.1, 0.3, 0.7], 3.0).unwrap();
    let agents = vec![under_two_caps(vec![2e12, 1.8, 2.3, 0.7, 1.4], 1e12, 4.3), Agent::new(other)];
    let solution = solved(Auto::new(), agents);
    assert!((solution.welfare() - 5.2).abs() < 1e-12 && solution.is_optimal());
}

#[test]
fn a_large_singular_kernel_is_solved_and_bounded() {
    let kernel = [1.0, 2.0, 1.0].map(|a| [1.0, 2.0, 1.0].map(|b| 111_112_681.0 * a * b));
    let agent = Agent::new(LogDeterminant::new(kernel).unwrap()).with_capacity(2);
    let solution = solved(Auto::new(), vec![agent]);
    assert!((solution.welfare() - 20.135_493_302_7).abs() < 1e-10 && solution.is_optimal());

    let twins = LogDeterminant::new([[44_462_224.0; 2]; 2]).unwrap();
    let solution = solved(Auto::new(), vec![Agent::new(twins)]);
    assert!(*solution.upper_bound().unwrap() >= 88_924_449_f64.ln() && solution.is_optimal());
}

fn gram<const N: usize>(
    vectors: &[[f64; N]],
    dot: impl Fn(&[f64], &[f64]) -> f64,
) -> Vec<Vec<f64>> {
    vectors.iter().map(|a| vectors.iter().map(|b| dot(a, b)).collect()).collect()
}

fn random_vectors<const N: usize>(count: usize) -> Vec<[f64; N]> {
    let mut rng = Pcg64::seed_from_u64(count as u64);
    (0..count).map(|_| [(); N].map(|()| rng.random_range(-1.0..1.0))).collect()
}

#[test]
fn a_log_determinant_keeps_its_digits_at_any_scale() {
    for (count, scale) in [(6, 1e-9), (6, 1e4), (6, 1e12), (80, 1e3), (80, 1e6), (80, 1e12)] {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(x, y)| x * y * scale / 3.0).sum();
        let kernel = gram(&random_vectors::<3>(count), dot);
        let valuation = LogDeterminant::new(kernel.clone()).unwrap();
        for bundle in bundles(6) {
            let truth = log_determinant(&kernel, &bundle);
            assert!((valuation.value(&bundle) - truth).abs() <= 1e-10 * truth.min(1.0), "{scale}");
        }
    }
}

#[test]
fn a_kernel_must_be_semidefinite_beside_the_identity() {
    let kernel = [[1e12, 1e12 + 40.0, 0.0], [1e12 + 40.0, 1e12, 0.0], [0.0, 0.0, 1.0]];
    let refusal = |error: swm_valuations::Error| error.to_string();
    assert!(
        refusal(LogDeterminant::new(kernel).unwrap_err()).contains("not positive semidefinite")
    );
    assert!(refusal(LogDeterminant::new([[1e30; 2]; 2]).unwrap_err()).contains("above 1e16"));
    let huge = LogDeterminant::new([[1e300, 9e299], [9e299, 1e300]]).unwrap();
    assert_eq!(check_laws(&huge, 0), Ok(()));
    assert!(huge.tolerance().relative() < 1e-10);
}

fn single_precision_cosine(a: &[f64], b: &[f64]) -> f64 {
    let norm = |vector: &[f64]| vector.iter().map(|x| x * x).sum::<f64>().sqrt();
    let (a_norm, b_norm) = (norm(a), norm(b));
    a.iter().zip(b).map(|(x, y)| (x / a_norm) as f32 * (y / b_norm) as f32).sum::<f32>().into()
}

#[test]
fn a_kernel_from_single_precision_is_accepted_and_its_bound_holds() {
    let rows: [[f32; 6]; 6] = [
        [1.0, 0.5632575, -0.97668886, 0.13213928, 0.2979856, -0.735827],
        [0.5632575, 0.99999994, -0.727497, 0.89346427, -0.62090105, -0.9739927],
        [-0.97668886, -0.727497, 1.0, -0.34183678, -0.08613103, 0.86403537],
        [0.13213928, 0.89346427, -0.34183678, 1.0, -0.9068243, -0.7684632],
        [0.2979856, -0.62090105, -0.08613103, -0.9068243, 0.99999994, 0.4271401],
        [-0.735827, -0.9739927, 0.86403537, -0.7684632, 0.4271401, 1.0000001],
    ];
    let kernel = rows.map(|row| row.map(f64::from).to_vec());
    let pairs = bundles(6).filter(|bundle| bundle.len() == 2);
    let best = pairs.map(|pair| log_determinant(&kernel, &pair)).fold(0.0, f64::max);
    let agent = Agent::new(LogDeterminant::new(kernel).unwrap()).with_capacity(2);
    let solution = solved(Auto::new(), vec![agent]);
    assert!((best - 1.384_438).abs() < 1e-6 && (solution.welfare() - best).abs() < 1e-14);
    assert!(solution.is_optimal());

    for scale in [1.0, 1e4] {
        let kernel = gram(&random_vectors::<4>(100), |a, b| scale * single_precision_cosine(a, b));
        let valuation = LogDeterminant::new(kernel).unwrap();
        assert!(valuation.tolerance().absolute() < 1e-300);
        assert_eq!(check_laws(&valuation, 0), Ok(()));
    }
}

#[test]
fn an_item_that_rounding_makes_harmful_is_within_the_tolerance() {
    let (large, small) = (1e12, 100.0);
    let between = 1e7 * (1.0 + 1e-7);
    let valuation = LogDeterminant::new([[large, between], [between, small]]).unwrap();
    let fall = valuation.value(&[0]) - valuation.value(&[0, 1]);
    assert!(fall > 1e-5 && (fall..2.0 * fall).contains(&valuation.tolerance().absolute()));
    assert_eq!(check_laws(&valuation, 0), Ok(()));
}

#[test]
fn a_huge_item_excuses_no_fault_among_the_small_ones() {
    let value = |bundle: &[usize]| match bundle {
        [.., 2] => 1e12,
        [0, 1] => 0.9,
        _ => 0.0,
    };
    let refusal = Table::new(3, bundles(3).map(|set| (set.clone(), value(&set)))).unwrap_err();
    assert!(refusal.to_string().contains("not submodular: item 0 adds 0.9 to [1]"));
    assert_eq!(check_laws(&from_fn(3, value), 0).unwrap_err().law(), kit::Law::Submodular);
}

#[test]
fn millions_of_elements_add_up_to_their_sum() {
    let count = 5_000_000;
    let first = (0..count).map(|element| (0, element, 8.83));
    let facilities =
        FacilityLocation::sparse(2, first.chain([(1, count, 44_149_999.995)])).unwrap();
    assert_eq!(facilities.value(&[0]), 44_150_000.0);
    let solution = solved(ConfigLp::new(), vec![Agent::new(facilities).with_capacity(1)]);
    assert_eq!(solution.allocation().bundles(), [[0]]);
    assert!(*solution.upper_bound().unwrap() >= 44_150_000.0);
}

#[test]
fn what_underflows_before_it_is_scaled_up_stays_under_the_bound() {
    let tiny = FacilityLocation::new([[power(0)], [power(-200)]]).unwrap();
    let scaled = Scaled::new(tiny.with_weights([power(-200)]).unwrap(), power(300)).unwrap();
    let agents = vec![Agent::new(scaled).with_forbidden([0])];
    assert!(*solved(ConfigLp::new(), agents.clone()).upper_bound().unwrap() >= power(-100));
    assert_eq!(*solved(Exact::new(), agents).welfare(), power(-100));
}

/// The gain of the last slot alone, after a long random walk over the others.
fn gain_after_a_walk(valuation: &dyn Valuation, kept: usize) -> f64 {
    let (mut rng, mut cursor) = (Pcg64::seed_from_u64(0), valuation.cursor());
    let mut is_held = vec![false; valuation.item_count() - 1];
    (0..kept).for_each(|slot| cursor.insert(slot));
    for _ in 0..200_000 {
        let slot = rng.random_range(kept..is_held.len());
        if is_held[slot] {
            cursor.remove(slot)
        } else {
            cursor.insert(slot)
        }
        is_held[slot] ^= true;
    }
    (0..is_held.len()).filter(|&slot| is_held[slot]).for_each(|slot| cursor.remove(slot));
    cursor.gain(is_held.len())
}

#[test]
fn cursors_do_not_drift() {
    let amounts = [1.1e-9, 2.3e-9, 0.7e12, 3.3, 1e12 / 3.0, 7e-5, 1.7e-9];
    let all = || (0..7).map(|item| (item, item % 2, amounts[item])).chain([(2, 1, 0.9e12)]);
    let covers =
        [vec![0], vec![0], vec![0, 1], vec![1, 2], vec![2, 3], vec![1, 3], vec![0, 1, 2, 3]];
    let coverage =
        Coverage::new(covers).unwrap().with_weights([0.1, 1e-4, 1e7 / 3.0, 0.7]).unwrap();
    let roots = Concave::new([0.3, 0.1, 0.7, 0.9, 1.3, 0.11, 1.9], Curve::Sqrt).unwrap();
    let valuations: [Box<dyn Valuation>; 5] = [
        Box::new(Concave::new(amounts, Curve::Power(0.1)).unwrap()),
        Box::new(Features::sparse(7, all(), Curve::Sqrt).unwrap()),
        Box::new(Assignment::sparse(7, all()).unwrap()),
        Box::new(Truncated::new(roots, 1.45).unwrap()),
        Box::new(coverage),
    ];
    for (case, valuation) in valuations.iter().enumerate() {
        let (with, without) = (valuation.value(&[0, 1, 6]), valuation.value(&[0, 1]));
        let error = gain_after_a_walk(valuation, 2) - (with - without);
        assert!(error.abs() <= 1e-14 * with, "case {case} is off by {error}");
    }
}

#[test]
fn a_knapsack_sees_a_small_surplus_beside_a_large_item_that_barely_pays() {
    let bidder = BudgetAdditive::new([3e-9, 1e12, 2e-9], 2e12).unwrap();
    let demand = bidder.demand(&[1e-9, 1e12 - 1.0, 1e-9]).unwrap();
    assert!((demand.ceiling() - (1.0 + 3e-9)).abs() < 1e-15);
}
