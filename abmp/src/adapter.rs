//! Between matrices and welfare problems.

use swm_core::{Agent, Allocation, Monitor, Number, Problem, Settings, Solver};

use crate::outcome::Candidate;
use crate::owners::NOBODY;
use crate::{Instance, Outcome, Result, Scheme, bound};

/// Solves the instance's welfare problem with any solver, and turns the allocation into a scheme.
///
/// The two problems have the same optimum, so the solver's ratio and bound carry over. The welfare
/// problem has rows × columns offers; for large matrices use [`solve`](crate::solve).
///
/// # Errors
///
/// If the welfare problem is past its size limit, or the solver fails.
///
/// ```
/// use swm_core::{BigRational, Exact, Settings};
///
/// let outcome = abmp::solve_with(&abmp::paper::theorem_3_5::<BigRational>()?, &Exact::new(), &Settings::new())?;
/// assert_eq!(outcome.value().to_string(), "5/6");
/// # Ok::<(), abmp::Error>(())
/// ```
pub fn solve_with<T: Number>(
    instance: &Instance<T>,
    solver: &(impl Solver<T> + ?Sized),
    settings: &Settings,
) -> Result<Outcome<T>> {
    let monitor = Monitor::start(settings);
    let solution = solver.solve(&instance.to_problem()?, &monitor.nested())?;
    let bound = bound::lower(bound::closed_form(instance), solution.upper_bound());
    let found = Candidate::new(instance, instance.owners(solution.allocation())?)?;
    Ok(Outcome::new(found, bound, &monitor)?.after(&solution))
}

impl<T: Number> Instance<T> {
    /// The welfare problem whose agents are the [rows](Self::row) and whose items are the columns.
    ///
    /// # Errors
    ///
    /// If rows × columns is past the limit of a [`Problem`].
    pub fn to_problem(&self) -> Result<Problem<T>> {
        let mut first_alike = std::collections::HashMap::new();
        let mut agents: Vec<Agent<T>> = Vec::with_capacity(self.row_count());
        for row in 0..self.row_count() {
            let twin = agents.get(*first_alike.entry(self.ones(row)).or_insert(row)).cloned();
            agents.push(twin.map_or_else(|| self.row(row).map(Agent::new), Ok)?);
        }
        Ok(Problem::new(self.column_count(), agents)?)
    }

    /// A scheme that is worth at least the allocation's welfare. Columns may be left out.
    ///
    /// # Errors
    ///
    /// Unless the allocation has a bundle for each row and gives each column to at most one.
    pub fn scheme_of(&self, allocation: &Allocation) -> Result<Scheme> {
        Ok(self.scheme_for(&self.owners(allocation)?))
    }

    /// An allocation whose welfare is at least the scheme's value: each column goes to its buyer.
    ///
    /// # Errors
    ///
    /// If the scheme was made for a matrix of another size.
    pub fn allocation_of(&self, scheme: &Scheme) -> Result<Allocation> {
        let buyers = self.sales(scheme)?.into_iter().map(|sale| sale.buyer());
        Ok(self.allocation_for(&buyers.map(|row| row.map_or(NOBODY, |row| row as u32)).collect()))
    }
}
