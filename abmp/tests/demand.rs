//! Demand queries against enumeration and a plain table, and PARTITION against subset sums.

use std::collections::{BTreeMap, BTreeSet};

use abmp::{Instance, Row, partition};
use num_bigint::{BigInt, BigUint};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use swm_core::kit::{check_laws, demand_by_enumeration};
use swm_core::{BigRational, Demand, DemandOracle, Error, Number, Valuation, ValueOracle};

fn ratio(numerator: impl Into<BigInt>, denominator: impl Into<BigInt>) -> BigRational {
    BigRational::new(numerator.into(), denominator.into())
}

/// A row and prices, in fractions.
#[derive(Debug)]
struct Case {
    ones: Vec<usize>,
    weights: Vec<BigRational>,
    prices: Vec<BigRational>,
}

impl Case {
    /// Prices near one tangent leave many columns in doubt, so most cases have them.
    fn new(
        rng: &mut Pcg64,
        columns: usize,
        mut weight: impl FnMut(&mut Pcg64) -> BigRational,
    ) -> Self {
        let density = rng.random_range(0.2..0.8);
        let ones: Vec<_> = (0..columns).filter(|_| rng.random_bool(density)).collect();
        let mut weights: Vec<_> = (0..columns).map(|_| weight(rng)).collect();
        if weights.iter().all(|weight| *weight == ratio(0, 1)) {
            weights[0] = ratio(1, 1);
        }
        let total: BigRational = weights.iter().sum();
        let t = rng.random_range(1..10);
        let noise = [0, 0, 3, 30, 1000][rng.random_range(0..5)];
        let price = |(column, weight): (usize, &BigRational)| {
            let slope = if ones.contains(&column) { 20 * t - t * t } else { t * t };
            match rng.random_range(0..16) {
                0 => ratio(0, 1),
                1 => ratio(rng.random_range(0..100), 100),
                _ => {
                    weight / &total
                        * ratio(slope * (1000 + rng.random_range(-noise..=noise)), 100_000)
                }
            }
        };
        let prices = weights.iter().enumerate().map(price).collect();
        Self { ones, weights, prices }
    }

    /// Up to 9 columns, with a kind of weights for each way to a frontier.
    fn small(seed: u64) -> Self {
        let mut rng = Pcg64::seed_from_u64(seed);
        let columns = rng.random_range(1..=9);
        Self::new(&mut rng, columns, |rng| match seed % 8 {
            0 => ratio(1, 1),
            1 => ratio(rng.random_range(0..4), 1),
            2 => ratio(rng.random_range(0..30), 1),
            3 => ratio(rng.random_range(0..9), rng.random_range(1..9)),
            4 => ratio(rng.random_range(0..1_u64 << 40), 1),
            5 => ratio(10_u128.pow(30) + rng.random_range(0..9), 1),
            6 => ratio(rng.random_range(1..9), BigInt::from(10).pow(rng.random_range(0..20))),
            _ => BigRational::from_float(rng.random::<f64>()).unwrap(),
        })
    }

    fn query<T: Number>(&self) -> (Row<T>, Vec<T>) {
        let convert =
            |amounts: &[BigRational]| Vec::from_iter(amounts.iter().map(T::from_rational));
        let instance = Instance::new(self.weights.len(), [self.ones.clone()]).unwrap();
        let instance = instance.with_weights(convert(&self.weights)).unwrap();
        (instance.row(0).unwrap(), convert(&self.prices))
    }

    /// The best utility for whole weights, from every pair of a weight of ones and one of zeros.
    fn best_by_all_pairs(&self) -> f64 {
        let total = self.weights.iter().sum::<BigRational>().to_float();
        let [ones, zeros] = [true, false].map(|side| {
            let mut least = BTreeMap::from([(0, 0.0)]);
            for column in (0..self.weights.len()).filter(|c| self.ones.contains(c) == side) {
                for (weight, price) in least.clone() {
                    let weight = weight + self.weights[column].to_float() as u64;
                    let entry = least.entry(weight).or_insert(f64::INFINITY);
                    *entry = entry.min(price + self.prices[column].to_float());
                }
            }
            least
        });
        let mass = *ones.keys().last().unwrap() as f64;
        let utility = |(alpha, first): (&u64, &f64), (beta, second): (&u64, &f64)| {
            let (gamma, beta) = (mass - *alpha as f64, *beta as f64);
            (mass - gamma * gamma / (beta + gamma).max(1.0)) / total - first - second
        };
        let pairs = ones.iter().flat_map(|one| zeros.iter().map(move |zero| (one, zero)));
        pairs.map(|(one, zero)| utility(one, zero)).fold(0.0, f64::max)
    }
}

/// Checks that the utility is the bundle's, and that `best` lies between it and the ceiling.
#[track_caller]
fn assert_brackets<T: Number>(row: &Row<T>, prices: &[T], demand: &Demand<T>, best: &T) {
    let slack = T::from_finite(if T::EXACT { 0.0 } else { 1e-13 });
    let bundle = demand.bundle();
    assert!(bundle.is_sorted_by(|a, b| a < b));
    let utility = bundle.iter().fold(row.value(bundle), |rest, &column| rest - &prices[column]);
    assert!((utility - demand.utility()).abs() <= slack, "{demand:?}");
    assert!(*demand.utility() <= best.clone() + &slack, "{demand:?} is above {best}");
    assert!(*best <= slack + demand.ceiling(), "{demand:?} is below {best}");
}

fn check_every_kind_of_query<T: Number>(case: &Case, best: &T) {
    let (row, prices) = case.query::<T>();
    for demand in [row.exact_demand(&prices).unwrap(), row.demand(&prices).unwrap()] {
        assert!(demand.is_exact());
        assert_brackets(&row, &prices, &demand, best);
    }
    let mass = row.value(&case.ones).to_float();
    for epsilon in [0.1, 1e-3, 1e-5] {
        let demand = row.approximate_demand(&prices, epsilon).unwrap();
        assert_brackets(&row, &prices, &demand, best);
        assert!((demand.ceiling().clone() - demand.utility()).to_float() <= epsilon * mass + 1e-16);
    }
    let (float_row, prices) = case.query::<f64>();
    let demand = row.demand_oracle().unwrap().demand(&prices).unwrap();
    assert_brackets(&float_row, &prices, &demand, &best.to_float());
}

#[test]
fn demand_equals_enumeration() {
    for seed in 0..400 {
        let case = Case::small(seed);
        let (row, prices) = case.query::<BigRational>();
        let best = demand_by_enumeration(&row, &prices).unwrap();
        check_every_kind_of_query(&case, best.utility());
        check_every_kind_of_query(&case, &best.utility().to_float());
    }
}

#[test]
fn a_row_and_its_oracle_pass_the_law_checker() {
    for seed in 0..48 {
        assert_eq!(check_laws(&Case::small(seed).query::<f64>().0, seed), Ok(()), "seed {seed}");
    }
}

#[test]
fn demand_equals_the_best_of_all_pairs_of_weights() {
    for seed in 0..90 {
        let mut rng = Pcg64::seed_from_u64(seed);
        let (columns, weights) = [(150, 1..2), (80, 0..5), (40, 1..60)][seed as usize % 3].clone();
        let case = Case::new(&mut rng, columns, |rng| ratio(rng.random_range(weights.clone()), 1));
        let best = case.best_by_all_pairs();
        check_every_kind_of_query(&case, &best);
        let (row, prices) = case.query::<BigRational>();
        assert!((row.exact_demand(&prices).unwrap().utility().to_float() - best).abs() < 1e-13);
    }
}

#[test]
fn a_table_of_many_tiles_agrees_with_lists_of_big_numbers() {
    for seed in 0..12 {
        let mut rng = Pcg64::seed_from_u64(seed);
        let mut case = Case::new(&mut rng, 40, |rng| ratio(rng.random_range(1..1500), 1));
        let (row, prices) = case.query::<BigRational>();
        let by_table = row.exact_demand(&prices).unwrap();
        case.prices.iter_mut().for_each(|price| *price += ratio(1, 10_u128.pow(30)));
        let by_lists = row.exact_demand(&case.prices).unwrap();
        assert!((by_table.utility() - by_lists.utility()).to_float().abs() < 1e-28);
    }
}

#[test]
fn trimmed_lists_bracket_the_exact_answer() {
    let mut inexact = 0;
    for seed in 0..60 {
        let mut rng = Pcg64::seed_from_u64(seed);
        let case = Case::new(&mut rng, 26, |rng| {
            ratio(rng.random_range(1..1_u64 << 30) << rng.random_range(0..=seed % 16), 1)
        });
        let (row, prices) = case.query::<f64>();
        let best = row.exact_demand(&prices).unwrap();
        for epsilon in [1e-2, 1e-4, 1e-6] {
            let demand = row.approximate_demand(&prices, epsilon).unwrap();
            assert_brackets(&row, &prices, &demand, best.utility());
            inexact += usize::from(demand.utility() < best.utility());
        }
    }
    assert!(inexact > 20, "only {inexact} answers were approximate");
}

#[test]
fn weights_far_outside_the_range_of_floats_are_exact() {
    for seed in 0..24 {
        let mut rng = Pcg64::seed_from_u64(seed);
        let case = Case::new(&mut rng, 5, |rng| {
            ratio(rng.random_range(1..9), BigInt::from(2).pow(530 * rng.random_range(0..3)))
        });
        let (row, prices) = case.query::<BigRational>();
        let best = demand_by_enumeration(&row, &prices).unwrap();
        assert_eq!(row.exact_demand(&prices).unwrap().utility(), best.utility(), "{case:?}");
    }
}

/// The row of Lemma 4.5, in floats.
fn tied_row(mut weights: Vec<f64>) -> (Row, Vec<f64>) {
    let (count, total) = (weights.len(), weights.iter().sum::<f64>());
    let prices = weights.iter().map(|weight| 5.0 * weight / (18.0 * total)).chain([0.0]).collect();
    weights.push(total);
    let instance = Instance::new(count + 1, [Vec::from_iter(0..count)]).unwrap();
    (instance.with_weights(weights).unwrap().row(0).unwrap(), prices)
}

#[test]
fn past_the_budget_an_exact_query_is_refused_and_the_oracle_approximates() {
    let mut rng = Pcg64::seed_from_u64(0);
    let (row, prices) =
        tied_row((0..80).map(|_| rng.random_range(1e11..1e12_f64).round()).collect());
    let Err(Error::TooLarge { needed, limit, .. }) = row.exact_demand(&prices) else {
        panic!("a table for 4e13 weights was not refused");
    };
    assert!(needed > 10_u128.pow(13) && limit == 1 << 29);
    let demand = row.demand(&prices).unwrap();
    assert!(!demand.is_exact());
    assert_brackets(&row, &prices, &demand, &(5.0 / 18.0));
    assert!(demand.ceiling() - demand.utility() < 1e-8);
}

#[test]
fn one_heavy_column_among_very_many_light_ones_is_approximated_closely() {
    let mut rng = Pcg64::seed_from_u64(0);
    let mut weights: Vec<f64> = (0..50_000).map(|_| rng.random()).collect();
    let light: f64 = weights.iter().sum();
    weights.push(3.0 * light);
    let (row, prices) = tied_row(weights);
    let demand = row.approximate_demand(&prices, 1e-4).unwrap();
    // The best is to keep the heavy column back, which is 3/4 of the ones.
    let best = 2.0 / 9.0 - 2.0 / 9.0 * 0.75 + 0.75 / 3.5;
    assert!(best <= *demand.ceiling() && demand.ceiling() - demand.utility() <= 0.5e-4);
    assert!(*demand.utility() <= best + 1e-12);
}

#[test]
fn bad_prices_and_epsilons_are_refused() {
    let (row, prices) = tied_row(vec![1.0, 2.0]);
    for bad in [vec![0.0; 2], vec![0.0, -1.0, 0.0], vec![0.0, f64::NAN, 0.0]] {
        assert!(row.exact_demand(&bad).is_err() && row.approximate_demand(&bad, 0.1).is_err());
        assert!(row.demand(&bad).is_err() && row.demand_oracle().unwrap().demand(&bad).is_err());
    }
    for epsilon in [0.0, -0.1, 2.0, f64::NAN] {
        assert!(row.approximate_demand(&prices, epsilon).is_err());
    }
}

#[track_caller]
fn assert_partition(numbers: &[u128]) -> bool {
    let add =
        |sums: BTreeSet<u128>, number: &u128| sums.iter().flat_map(|&s| [s, s + number]).collect();
    let total: u128 = numbers.iter().sum();
    let sums = numbers.iter().fold(BTreeSet::from([0]), add);
    let splits = total.is_multiple_of(2) && sums.contains(&(total / 2));

    let answer =
        partition(&numbers.iter().map(|&number| number.into()).collect::<Vec<_>>()).unwrap();
    let utility = |z: &u128| ratio(2 * (total - z), 9 * total) + ratio(*z, 2 * (total + z));
    let nearest = [sums.range(..=total / 2).last(), sums.range(total / 2 + 1..).next()];
    assert_eq!(Some(answer.utility()), nearest.into_iter().flatten().map(utility).max().as_ref());
    assert_eq!(answer.halves().is_some(), splits, "{numbers:?}");
    if let Some(halves) = answer.halves() {
        let mut positions = halves.concat();
        positions.sort_unstable();
        assert_eq!(positions, Vec::from_iter(0..numbers.len()));
        assert_eq!(halves[0].iter().map(|&at| numbers[at]).sum::<u128>(), total / 2);
    }
    splits
}

#[test]
fn partition_agrees_with_subset_sums() {
    let mut rng = Pcg64::seed_from_u64(0);
    let mut splits = 0;
    for _ in 0..300 {
        let mut numbers: Vec<_> =
            (0..rng.random_range(0..14)).map(|_| rng.random_range(0..90)).collect();
        numbers.push(1);
        splits += usize::from(assert_partition(&numbers));
    }
    assert!((50..250).contains(&splits));
}

#[test]
fn partition_tells_an_even_split_from_one_that_misses_by_one() {
    let mut rng = Pcg64::seed_from_u64(0);
    for size in [10_u128.pow(12), 10_u128.pow(15), 10_u128.pow(30)] {
        for miss in [0, 1, 2, 0, 1, 2] {
            let mut numbers: Vec<_> = (0..5).map(|_| rng.random_range(size..2 * size)).collect();
            let half: u128 = numbers.iter().sum();
            numbers.extend((0..6).map(|_| rng.random_range(size / 2..size * 3 / 4)));
            numbers.push(2 * half + miss - numbers.iter().sum::<u128>());
            numbers.shuffle(&mut rng);
            assert_eq!(assert_partition(&numbers), miss == 0);
        }
    }
}

#[test]
fn many_huge_numbers_of_few_kinds_are_partitioned() {
    let numbers: Vec<_> = (0..60).map(|at| 10_u128.pow(20) + at % 3).collect();
    assert!(assert_partition(&numbers));
}

#[test]
fn numbers_that_sum_to_nothing_are_refused() {
    assert!(partition(&[]).is_err() && partition(&[BigUint::ZERO]).is_err());
}
