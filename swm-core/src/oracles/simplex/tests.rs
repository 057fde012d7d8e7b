//! Each answer is checked by its own proof: a point and duals of equal value, or a ray.

use rand::Rng;
use rand_pcg::Pcg64Mcg;

use super::*;
use crate::runtime::{Budget, with_meter};

struct Lp {
    costs: Vec<f64>,
    columns: Matrix,
    ranges: Vec<Bounds>,
    fixings: Vec<Option<bool>>,
}

impl Lp {
    /// Small whole numbers make many ties. The rows lie around a point of the cube, or perhaps off it.
    fn random(rng: &mut Pcg64Mcg, column_count: usize, row_count: usize, may_fail: bool) -> Self {
        let (mut columns, mut totals) = (Matrix::default(), vec![0.0; row_count]);
        let chance = (3.0 / row_count as f64).min(0.7);
        for _ in 0..column_count {
            let (value, mut entries) = (f64::from(rng.random_range(0..=2)) / 2.0, Vec::new());
            for (row, total) in totals.iter_mut().enumerate() {
                if rng.random_bool(chance) {
                    let size = [1.0, 1.0, 1.0, -1.0, 2.0, 0.3, 70.0][rng.random_range(0..7)];
                    entries.push((row as u32, size));
                    *total += size * value;
                }
            }
            columns.push(entries);
        }
        let range = |total: f64| {
            let middle = total + if may_fail && rng.random_bool(0.1) { 2.0 } else { 0.0 };
            let [below, above] = [(); 2].map(|()| f64::from(rng.random_range(0..3)));
            Bounds { least: middle - below, most: middle + above }
        };
        let ranges = totals.into_iter().map(range).collect();
        let costs = (0..column_count).map(|_| f64::from(rng.random_range(-3..=5))).collect();
        Self { costs, columns, ranges, fixings: vec![None; column_count] }
    }

    fn simplex(&self, start: &WarmStart) -> Simplex {
        Simplex::new(&self.costs, &self.columns, &self.ranges, start, 1)
    }

    /// The Lagrangian bound, with the costs times `scale`.
    fn bound(&self, scale: f64, duals: &[f64]) -> f64 {
        let rows = self.ranges.iter().zip(duals).map(|(own, y)| (y * own.least).max(y * own.most));
        let columns = self.fixings.iter().enumerate().map(|(column, fixing)| {
            let reduced = scale * self.costs[column] - self.columns.dot(column, duals);
            fixing.map_or(reduced.max(0.0), |is_one| f64::from(is_one) * reduced)
        });
        rows.chain(columns).sum()
    }

    /// Solves, and returns the optimum if there is one.
    fn check(&self, simplex: &mut Simplex) -> Option<f64> {
        match with_meter(Budget::new(1e10, 1.0), |meter| simplex.solve(f64::NEG_INFINITY, meter)) {
            Status::Optimal => {}
            Status::Infeasible(ray) => {
                assert!(self.bound(0.0, &ray) < 0.0);
                return None;
            }
            status => panic!("{status:?}"),
        }
        let (point, rows) = (simplex.point(), self.columns.transposed(self.ranges.len()));
        for (&value, fixing) in point.iter().zip(&self.fixings) {
            assert!((value - fixing.map_or(value.clamp(0.0, 1.0), f64::from)).abs() < 1e-7);
        }
        for (row, range) in self.ranges.iter().enumerate() {
            assert!((range.least - 1e-5..range.most + 1e-5).contains(&rows.dot(row, &point)));
        }
        let value: f64 = point.iter().zip(&self.costs).map(|(x, cost)| x * cost).sum();
        let bound = self.bound(1.0, &simplex.duals());
        assert!((bound - value).abs() < 1e-5, "{value} under {bound}");
        assert!((simplex.objective() - value).abs() < 1e-6 * point.len() as f64 + 1e-5);
        Some(value)
    }
}

#[test]
fn solves_from_any_duals_and_again_after_fixing() {
    let mut feasible = 0;
    for seed in 0..1_000 {
        let mut rng = stream(seed, 0);
        let (column_count, row_count) = (rng.random_range(1..40), rng.random_range(0..25));
        let mut lp = Lp::random(&mut rng, column_count, row_count, true);
        let guess = |_| f64::from(rng.random_range(-2..=2) * i32::from(seed % 2 == 0));
        let duals = (0..row_count).map(guess).collect();
        // Any columns will do for a basis, even dependent ones.
        let basic_columns = (0..column_count).filter(|_| seed % 3 == 0).collect();
        let mut simplex = lp.simplex(&WarmStart { duals, basic_columns, ..WarmStart::default() });
        for _ in 0..6 {
            feasible += usize::from(lp.check(&mut simplex).is_some());
            let column = rng.random_range(0..column_count);
            lp.fixings[column] = [None, Some(false), Some(true)][rng.random_range(0..3)];
            simplex.fix(column, lp.fixings[column]);
        }
    }
    assert!((1_500..5_500).contains(&feasible), "{feasible}");
}

#[test]
fn prices_the_columns_outside_the_core_and_resumes_when_interrupted() {
    let lp = Lp::random(&mut stream(0, 0), 2 * LEAST_CORE, 30, false);
    let mut simplex = lp.simplex(&WarmStart::default());
    let status = with_meter(Budget::new(1e6, 1.0), |meter| simplex.solve(f64::NEG_INFINITY, meter));
    assert_eq!(status, Status::Interrupted);
    assert!(lp.check(&mut simplex).is_some());
}

#[test]
fn stops_at_a_cutoff_and_restarts_from_its_optimum() {
    let lp = Lp::random(&mut stream(1, 0), 300, 120, false);
    let mut simplex = lp.simplex(&WarmStart::default());
    let optimum = lp.check(&mut simplex).unwrap();
    let mut again = lp.simplex(&simplex.warm_start());
    assert!((again.objective() - optimum).abs() < 1e-3);
    assert!(lp.check(&mut again).is_some());

    let mut hasty = lp.simplex(&WarmStart::default());
    let status = with_meter(Budget::UNLIMITED, |meter| hasty.solve(optimum + 5.0, meter));
    assert_eq!(status, Status::CutOff);
    assert!((optimum..optimum + 5.01).contains(&lp.bound(1.0, &hasty.duals())));
}
