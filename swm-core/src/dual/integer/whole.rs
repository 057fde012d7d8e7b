//! The search for whole weights of the caller's own, under more rows of its own.

use super::formulation::{Formulation, Origin};
use super::goal::{Goal, Judge};
use super::program::Program;
use crate::runtime::Meter;
use crate::{Allocation, Result};

/// What a search found.
pub(crate) struct Maximum {
    /// The best allocation, with its weight. It keeps the rows as the engine has them, which are a
    /// little wide unless they are whole.
    pub(crate) best: Option<(Allocation, f64)>,
    /// A whole number that no weight is above. Negative infinity if there is no allocation.
    pub(crate) bound: f64,
}

impl Formulation<'_> {
    /// Takes pairs of a column and its size, with no column twice.
    pub(crate) fn add_row(
        &mut self,
        entries: impl IntoIterator<Item = (usize, f64)>,
        least: f64,
        most: f64,
    ) {
        let entries: Vec<_> =
            entries.into_iter().map(|(column, size)| (column as u32, size)).collect();
        self.add(Origin::Other, &entries, least, most);
    }

    /// Searches until the best is proven or the meter runs out. All weights must be whole. The `start`
    /// is the first incumbent if it keeps the rows.
    pub(crate) fn maximize(
        mut self,
        start: Option<&Allocation>,
        meter: &mut Meter,
    ) -> Result<Maximum> {
        let search = self.search(|_| 0.0, start);
        let program = &self.program;
        let floor = program.weights.iter().map(|weight| weight.min(0.0)).sum::<f64>() - 1.0;
        let bound = program.weights.iter().map(|weight| weight.max(0.0)).sum();
        let mut goal = Weight { program, best: None, weight: floor, bound };
        if let Some(start) = start {
            let point = self.point(start);
            goal.offer(
                &program.in_first_program((0..point.len()).filter(|&column| point[column])),
                meter,
            )?;
        }
        match search {
            Some(mut search) => search.advance(&mut goal, meter)?,
            None => goal.prove(f64::NEG_INFINITY, None)?,
        }
        let is_refuted = goal.best.is_none() && goal.is_reached();
        Ok(Maximum {
            bound: if is_refuted { f64::NEG_INFINITY } else { goal.bound.max(goal.weight) },
            best: goal.best.map(|ones| (self.allocation(&ones), goal.weight)),
        })
    }
}

struct Weight<'w> {
    program: &'w Program,
    best: Option<Vec<u32>>,
    /// That of the best point, or else below that of any.
    weight: f64,
    bound: f64,
}

impl Weight<'_> {
    fn point(&self, ones: &[u32]) -> Vec<bool> {
        let mut point = vec![false; self.program.weights.len()];
        ones.iter().for_each(|&column| point[column as usize] = true);
        point
    }
}

impl Judge for Weight<'_> {
    fn cutoff(&self) -> f64 {
        (self.weight + 1.0).next_down()
    }

    fn offer(&mut self, ones: &[u32], meter: &mut Meter) -> Result<()> {
        meter.spend(self.program.pass_work());
        let point = self.point(ones);
        let weight = self.program.value(&point);
        let mut fixings: Vec<_> = point.into_iter().map(Some).collect();
        if weight > self.weight && self.program.propagate_all(&mut fixings) {
            (self.best, self.weight) = (Some(ones.to_vec()), weight);
        }
        Ok(())
    }

    fn is_reached(&self) -> bool {
        self.bound <= self.weight
    }
}

impl Goal for Weight<'_> {
    fn incumbent(&self) -> Option<Vec<bool>> {
        self.best.as_ref().map(|ones| self.point(ones))
    }

    fn prove(&mut self, bound: f64, _: Option<&[f64]>) -> Result<()> {
        self.bound = self.bound.min(bound.floor());
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::instance::Offer;
    use crate::runtime::Budget;
    use crate::state::Market;
    use crate::{Agent, Problem, Settings};

    /// Chores of 3, 3, 2, 2 and 2 hours, and two workers. The second weighs 1 for each of the chores,
    /// and no day is longer than `most`.
    fn chores(most: f64) -> Maximum {
        let builder = Problem::<f64>::builder(5).with_agents(vec![Agent::indifferent(5); 2]);
        let problem = builder.with_minimums([1; 5]).build().unwrap();
        let market = Market::new(&problem, &Settings::new());
        let mut own = Formulation::new(&market, |offer| offer.agent() as f64).unwrap();
        for agent in 0..2 {
            let hours = |(slot, hours)| (own.column(Offer::new(agent, slot)).unwrap(), hours);
            let day: Vec<_> =
                [3.0, 3.0, 2.0, 2.0, 2.0].into_iter().enumerate().map(hours).collect();

            own.add_row(day, f64::NEG_INFINITY, most);
        }
        let start = Allocation::new([vec![0, 1, 2, 3, 4], vec![]]);
        own.maximize(Some(&start), &mut market.meter(Budget::new(1e8, 1.0))).unwrap()
    }

    #[test]
    fn takes_rows_of_the_caller() {
        let even = chores(6.0);
        assert_eq!(even.best, Some((Allocation::new([vec![0, 1], vec![2, 3, 4]]), 3.0)));
        assert_eq!(even.bound, 3.0);
        let short = chores(5.0);
        assert_eq!((short.best, short.bound), (None, f64::NEG_INFINITY));
    }
}
