//! Random small instances against enumeration.

use std::time::Duration;

use abmp::{Instance, Scheme, greedy, greedy_from_cover, solve, solve_with};
use num_traits::Zero;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use swm_core::kit::check_laws;
use swm_core::*;

use crate::reference::{Dense, fraction, larger, partitions};

fn exact_optimum(instance: &Instance<BigRational>) -> BigRational {
    let solution = Exact::new().solve(&instance.to_problem().unwrap(), &Settings::new()).unwrap();
    assert!(solution.is_optimal());
    solution.welfare().clone()
}

/// Monotone and submodular, and the cursor, the quadrature, the ceiling and the demand oracle
/// agree with enumeration.
#[test]
fn every_row_obeys_the_laws() {
    for seed in 0..120 {
        let dense = Dense::random(seed, 1, if seed < 110 { 7 } else { 40 });
        check_laws(&dense.instance::<f64>().row(0).unwrap(), seed).unwrap();
        if seed < 40 {
            check_laws(&dense.instance::<BigRational>().row(0).unwrap(), seed).unwrap();
        }
    }
}

#[test]
fn the_best_welfare_is_the_best_value_of_any_scheme() {
    for seed in 0..150 {
        let dense = Dense::random(seed, 3, if seed < 15 { 5 } else { 4 });
        assert_eq!(exact_optimum(&dense.instance()), dense.optimum(), "{dense:?}");
    }
}

#[test]
fn any_scheme_is_valued_by_the_definition_and_maps_to_as_good_an_allocation() {
    let mut rng = Pcg64::seed_from_u64(0);
    for seed in 0..400 {
        let dense = Dense::random(seed, 4, 6);
        let (instance, all) = (dense.instance::<BigRational>(), partitions(dense.weights.len()));
        let chosen: Vec<_> = dense.rows.iter().map(|_| all.choose(&mut rng).unwrap()).collect();
        // Leaving one bundle unlisted changes nothing.
        let listed = chosen.iter().map(|partition| partition[rng.random_range(0..=1)..].to_vec());
        let scheme = Scheme::new(&instance, listed).unwrap();

        let smooth: Vec<_> =
            chosen.iter().enumerate().map(|(row, p)| dense.smooth_row(row, p)).collect();
        let prices = smooth.iter().fold(smooth[0].clone(), |best, row| larger(&best, row));
        for (row, entries) in smooth.iter().enumerate() {
            assert_eq!(&instance.smooth_row(&scheme, row).unwrap(), entries);
        }
        for (column, sale) in instance.sales(&scheme).unwrap().iter().enumerate() {
            let paid = sale.buyer().map_or(BigRational::zero(), |row| smooth[row][column].clone());
            assert_eq!((sale.price(), &paid), (&prices[column], &prices[column]));
        }
        let value = instance.partition_value(&scheme).unwrap();
        assert_eq!(value, dense.revenue(&prices));
        let allocation = instance.allocation_of(&scheme).unwrap();
        assert!(instance.to_problem().unwrap().welfare(&allocation).unwrap() >= value);
    }
}

#[test]
fn any_allocation_maps_to_as_good_a_scheme() {
    let mut rng = Pcg64::seed_from_u64(1);
    for seed in 0..400 {
        let instance = Dense::random(seed, 4, 7).instance::<BigRational>();
        let mut bundles = vec![Vec::new(); instance.row_count() + 1];
        (0..instance.column_count())
            .for_each(|j| bundles[rng.random_range(0..=instance.row_count())].push(j));
        let partial = Allocation::new(bundles.into_iter().skip(1));
        let value = instance.partition_value(&instance.scheme_of(&partial).unwrap()).unwrap();
        assert!(value >= instance.to_problem().unwrap().welfare(&partial).unwrap());
    }
}

#[test]
fn greedy_reaches_its_ratio_from_every_cover() {
    for seed in 0..150 {
        let dense = Dense::random(seed, 4, 6);
        let instance = dense.instance();
        let ratio = if dense.is_uniform() { fraction(9, 10) } else { fraction(1, 2) };
        let best = exact_optimum(&instance);
        for cover in dense.covers() {
            let outcome = greedy_from_cover(&instance, &cover, &Settings::new()).unwrap();
            assert!(
                *outcome.value() >= &ratio * &best && *outcome.upper_bound() >= best,
                "{dense:?}"
            );
        }
    }
}

/// With weights that never tie, both must make the same choices.
#[test]
fn the_fast_greedy_is_the_generic_one() {
    let mut rng = Pcg64::seed_from_u64(2);
    for seed in 0..150 {
        let dense = Dense::random(seed, 25, 120);
        let weight = |_| if seed % 2 == 0 { 1.0 } else { rng.random::<f64>().powi(-2) };
        let weights: Vec<_> = dense.weights.iter().map(weight).collect();
        let instance = dense.instance().with_weights(weights.clone()).unwrap();
        let mut zeros: Vec<_> = instance.zero_columns().collect();
        zeros.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));

        let generic = Greedy::new().with_order(instance.one_columns().chain(zeros));
        let slow = generic.solve(&instance.to_problem().unwrap(), &Settings::new()).unwrap();
        let owner =
            |j| slow.allocation().bundles().iter().position(|bundle| bundle.contains(&j)).unwrap();
        let cover: Vec<_> = instance.one_columns().map(owner).collect();
        let fast = greedy_from_cover(&instance, &cover, &Settings::new()).unwrap();
        assert!((fast.value() - slow.welfare()).abs() < 1e-13, "seed {seed}");
    }
}

#[test]
fn the_climbs_average_their_ratio() {
    for seed in 0..30 {
        let dense = Dense::random(seed, 4, 7);
        let (instance, best) =
            (dense.instance::<f64>(), exact_optimum(&dense.instance()).to_float());
        let problem = instance.to_problem().unwrap();
        for solver in [&ContinuousGreedy::new() as &dyn Solver, &SmoothGreedy::new()] {
            let welfare =
                |seed| *solver.solve(&problem, &Settings::new().with_seed(seed)).unwrap().welfare();
            assert!((0..10).map(welfare).sum::<f64>() / 10.0 >= 0.6321 * best, "{dense:?}");
        }
    }
}

#[test]
fn the_quadrature_is_right_to_ten_digits() {
    let mut rng = Pcg64::seed_from_u64(1);
    for case in 0..200 {
        let weights = (0..8).map(|_| [1.0, 1.0, 7.0, 1e-5, 1e6][rng.random_range(0..2 + case % 4)]);
        let instance = Instance::new(8, [Vec::from_iter(0..=case % 5)])
            .unwrap()
            .with_weights(weights)
            .unwrap();
        let (row, mut gradient) = (instance.row(0).unwrap(), [0.0; 8]);
        let point = [(); 8].map(|()| *[0.0, 0.25, 0.25, 0.9, 1.0].choose(&mut rng).unwrap());
        let expected = |point: [f64; 8]| -> f64 {
            let term = |mask: usize| {
                let has = |column: &usize| mask >> column & 1 == 1;
                let chance =
                    |column| if has(&column) { point[column] } else { 1.0 - point[column] };
                let bundle: Vec<_> = (0..8).filter(has).collect();
                (0..8).map(chance).product::<f64>() * row.value(&bundle)
            };
            (0..256).map(term).sum()
        };
        let tolerance = 1e-10 * row.value(&Vec::from_iter(0..8));
        assert!(
            (row.multilinear(&point, &mut gradient).unwrap() - expected(point)).abs() < tolerance
        );
        for (column, slope) in gradient.into_iter().enumerate() {
            let at = |share| {
                expected(std::array::from_fn(|j| if j == column { share } else { point[j] }))
            };
            assert!((slope - (at(1.0) - at(0.0))).abs() < tolerance, "case {case}");
        }
    }
}

#[test]
fn pipage_never_falls_below_the_fractional_point() {
    for seed in 0..60 {
        let instance = Dense::random(seed, 5, 9).instance::<f64>();
        let problem = instance.to_problem().unwrap();
        let point = ContinuousGreedy::new()
            .with_steps(7)
            .unwrap()
            .climb(&problem, &Settings::new())
            .unwrap();
        let expected = problem.agents().iter().enumerate().map(|(row, agent)| {
            let mut shares = vec![0.0; instance.column_count()];
            point.shares(row).for_each(|(column, share)| shares[column] = share);
            agent.valuation().multilinear(&shares, &mut shares.clone()).unwrap()
        });
        assert!(
            problem.welfare(&point.round(seed).unwrap()).unwrap() >= expected.sum::<f64>() - 1e-9
        );
    }
}

#[test]
fn auto_finds_the_optimum_and_no_deadline_breaks_its_bounds() {
    let mut tightened = 0;
    for seed in 0..200 {
        let dense = Dense::random(seed, 4, 8);
        let (instance, best) =
            (dense.instance::<f64>(), exact_optimum(&dense.instance()).to_float());
        let outcome = solve(&instance, &Settings::new()).unwrap();
        assert!(outcome.is_optimal() && (outcome.value() - best).abs() <= 1e-9 * best, "{dense:?}");

        // With no time, the bounds are those for heavy columns and the closed form.
        let no_time = Settings::new().with_time_limit(Duration::ZERO);
        let (heavy, closed) =
            (solve(&instance, &no_time).unwrap(), greedy(&instance, &no_time).unwrap());
        assert!((best..=*closed.upper_bound()).contains(heavy.upper_bound()), "{dense:?}");
        tightened += usize::from(*heavy.upper_bound() < 0.99 * closed.upper_bound());
    }
    assert!(tightened >= 10, "{tightened}");
}

#[test]
fn a_warm_start_is_never_lost() {
    let instance = abmp::paper::lemma_4_3(fraction(97, 1)).unwrap();
    let best = solve(&instance, &Settings::new()).unwrap();
    let start = instance.allocation_of(best.scheme()).unwrap();
    let settings = Settings::new().with_warm_start(start).with_time_limit(Duration::ZERO);
    let through_core = solve_with(&instance, &Greedy::new(), &settings);
    for outcome in [greedy(&instance, &settings), solve(&instance, &settings), through_core] {
        let outcome = outcome.unwrap();
        assert_eq!(
            (outcome.value(), outcome.termination()),
            (best.value(), Termination::TimeLimit)
        );
    }
}

#[test]
fn the_bound_for_heavy_columns_holds_when_heavy_ones_have_few_holders() {
    let mut rng = Pcg64::seed_from_u64(5);
    for _ in 0..3_000 {
        let (rows, columns) = (rng.random_range(2..=4), rng.random_range(3..=6));
        let with_ones = rng.random_range(1..columns);
        let mut row = || (0..with_ones).filter(|_| rng.random_bool(0.5)).collect();
        let rows = (0..rows).map(|_| row()).collect();
        let weights: Vec<_> = (0..columns).map(|_| rng.random_range(0.0..5.0_f64).exp()).collect();
        let instance = with_weights(rows, &weights);
        assert!(bound_with_no_time(&instance) >= best_welfare(&instance), "{instance:?}");
    }
}

#[test]
fn a_large_row_does_not_loosen_the_bound_with_ones_that_it_must_cover() {
    // Only row 0 can cover column 0, which leaves the heavy zero a single light one to mix with.
    let mut rows = vec![vec![1]; 5];
    rows[0] = vec![0];
    let instance = with_weights(rows, &[50.0, 10.0, 20.0]);
    let best = (50.0 + 10.0 + 20.0 * 10.0 / 30.0) / 80.0;
    assert!((best_welfare(&instance) - best).abs() < 1e-12);
    // Counting column 0 as spare would give the closed form, 11/12.
    assert!((best..0.86).contains(&bound_with_no_time(&instance)));
}

#[test]
fn a_value_that_underflows_is_still_under_the_bound() {
    let two = with_weights(vec![vec![0], vec![1]], &[2e-304, 2e-304, 1e20]);
    for instance in [two, with_weights(vec![vec![0]], &[1e-300, 1e300])] {
        let settings = Settings::new();
        let through_core = solve_with(&instance, &Exact::new(), &settings);
        for outcome in [greedy(&instance, &settings), solve(&instance, &settings), through_core] {
            assert!(*outcome.unwrap().upper_bound() >= 4e-324);
        }
    }
}

fn bound_with_no_time(instance: &Instance) -> f64 {
    *solve(instance, &Settings::new().with_time_limit(Duration::ZERO)).unwrap().upper_bound()
}

/// By enumeration.
fn best_welfare(instance: &Instance) -> f64 {
    let (problem, rows, columns) =
        (instance.to_problem().unwrap(), instance.row_count(), instance.column_count());
    let allocation = |code: usize| {
        let owner = |column: &usize| code / rows.pow(*column as u32) % rows;
        Allocation::new((0..rows).map(|row| (0..columns).filter(|j| owner(j) == row).collect()))
    };
    let welfares =
        (0..rows.pow(columns as u32)).map(|code| problem.welfare(&allocation(code)).unwrap());
    welfares.fold(0.0, f64::max)
}

fn with_weights(rows: Vec<Vec<usize>>, weights: &[f64]) -> Instance {
    Instance::new(weights.len(), rows).unwrap().with_weights(weights.to_vec()).unwrap()
}

#[test]
fn weights_of_wildly_different_sizes_break_no_bound_and_no_report() {
    let mut rng = Pcg64::seed_from_u64(3);
    let mut instances = vec![
        with_weights(
            vec![vec![0, 1], vec![0, 1], vec![0]],
            &[3.0, 9.0, 2e14, 4e33, 3e6, 8e29, 8e16],
        ),
        with_weights(vec![vec![0, 1], vec![0], vec![0, 1]], &[4.0, 1.0, 90.0, 9e17, 30.0]),
    ];
    instances.extend((0..150).map(|seed| {
        let instance = Dense::random(seed, 3, 6).instance::<f64>();
        let weights: Vec<_> =
            instance.weights().iter().map(|_| 10_f64.powf(rng.random_range(0.0..35.0))).collect();
        instance.with_weights(weights).unwrap()
    }));
    for instance in instances {
        let (best, columns) = (best_welfare(&instance), instance.column_count());
        let settings =
            Settings::new().with_observer(move |at| assert!(at.value <= best * (1.0 + 1e-12)));
        let tree = Exact::new().with_starting_prices(vec![0.0; columns]);
        for outcome in [solve(&instance, &settings), solve_with(&instance, &tree, &settings)] {
            assert!(*outcome.unwrap().upper_bound() >= best * (1.0 - 1e-14), "{instance:?}");
        }
    }
}

#[test]
fn an_unlisted_bundle_is_weighed_rightly_beside_a_huge_column() {
    let instance = with_weights(vec![vec![1]], &[1e17, 0.125, 0.875, 0.5]);
    let scheme = Scheme::new(&instance, [[[0, 3]]]).unwrap();
    assert_eq!(instance.smooth_row(&scheme, 0).unwrap(), [0.0, 0.125, 0.125, 0.0]);
}
