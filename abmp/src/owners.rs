//! An allocation as the owner of each column, and the scheme that it stands for.

use swm_core::{Allocation, Infeasibility, Number, Settings};

use crate::lists::Lists;
use crate::{Instance, Result, Scheme};

/// For each column, the row that is given it, or [`NOBODY`].
pub(crate) type Owners = Vec<u32>;
pub(crate) const NOBODY: u32 = u32::MAX;

impl<T: Number> Instance<T> {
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
