//! Between matrices and welfare problems.

use swm_core::{Agent, Allocation, Infeasibility, Monitor, Number, Problem, Settings, Solver};

use crate::lists::Lists;
use crate::outcome::Candidate;
use crate::{Instance, Outcome, Result, Scheme, bound};

/// For each column, the row that is given it, or [`NOBODY`].
pub(crate) type Owners = Vec<u32>;
pub(crate) const NOBODY: u32 = u32::MAX;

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

    pub(crate) fn owners(&self, allocation: &Allocation) -> Result<Owners, swm_core::Error> {
        let (expected, found) = (self.row_count(), allocation.bundles().len());
        if expected != found {
            return Err(Infeasibility::AgentCount { expected, found }.into());
        }
        let mut owners = vec![NOBODY; self.column_count()];
        for (agent, bundle) in allocation.bundles().iter().enumerate() {
            for &item in bundle {
                let owner =
                    owners.get_mut(item).ok_or(Infeasibility::NoSuchItem { agent, item })?;
                match std::mem::replace(owner, agent as u32) {
                    NOBODY => {}
                    same if same == agent as u32 => Err(Infeasibility::Repeated { agent, item })?,
                    _ => Err(Infeasibility::OverSupply { item, supply: 1 })?,
                }
            }
        }
        Ok(owners)
    }

    pub(crate) fn warm_owners(&self, settings: &Settings) -> Result<Option<Owners>> {
        let owners = settings.warm_start().map(|start| self.owners(start)).transpose();
        Ok(owners.map_err(|error| match error {
            swm_core::Error::Infeasible(cause) => swm_core::Error::WarmStart(cause),
            other => other,
        })?)
    }

    pub(crate) fn allocation_for(&self, owners: &Owners) -> Allocation {
        let given = self.columns_by_owner(owners);
        Allocation::new((0..self.row_count()).map(|row| given.get(row).to_vec()))
    }

    /// Each row lists the ones that it is given singly, and mixes its other ones with its zeros.
    pub(crate) fn scheme_for(&self, owners: &Owners) -> Scheme {
        let (given, mut scheme) =
            (self.columns_by_owner(owners), Scheme::without_rows(owners.len()));
        for row in 0..self.row_count() {
            let (ones, given) = (self.ones(row), given.get(row));
            let is_given = |column: &&usize| given.binary_search(column).is_ok();
            for &covered in ones.iter().filter(is_given) {
                scheme.push_bundle([covered]);
            }
            let zeros = given.iter().filter(|column| ones.binary_search(column).is_err());
            scheme
                .push_bundle(ones.iter().filter(|column| !is_given(column)).chain(zeros).copied());
            scheme.end_row();
        }
        scheme
    }

    fn columns_by_owner(&self, owners: &Owners) -> Lists<usize> {
        let given = owners.iter().enumerate().filter(|&(_, &row)| row != NOBODY);
        Lists::grouped(self.row_count(), given.map(|(column, &row)| (row as usize, column)))
    }
}
