//! Agents and their limits.

use pyo3::prelude::*;
use pyo3::types::PyList;
use swm_files::Scores;

use crate::errors::invalid;
use crate::families;
use crate::fault::detach;
use crate::numbers::{Erased, Object, Scalar, positions};
use crate::table::{Entries, Table};
use crate::valuation::Valuation;

#[pyclass(frozen, module = "swm._swm")]
pub(crate) struct Limit(pub(crate) Erased);

#[pymethods]
impl Limit {
    #[new]
    fn new(
        sizes: &Object,
        least: Option<&Object>,
        most: Option<&Object>,
        name: Option<&str>,
        exact: bool,
    ) -> PyResult<Self> {
        in_numbers!(exact, T => {
            let mut limit = swm_core::Limit::of_sizes(amounts::<T>(sizes)?);
            if let Some(least) = least {
                limit = limit.with_least(T::read(least)?);
            }
            if let Some(most) = most {
                limit = limit.with_most(T::read(most)?);
            }
            Ok(Self(Erased::new::<T>(name.into_iter().fold(limit, swm_core::Limit::with_name))))
        })
    }
}

/// An amount for some items or agents, from their positions and the amounts.
pub(crate) fn amounts<T: Scalar>(
    pair: &Object,
) -> PyResult<impl Iterator<Item = (usize, T)> + use<T>> {
    let (items, amounts): (Object, Object) = pair.extract()?;
    Ok(positions(&items)?.into_iter().zip(T::read_all(&amounts)?))
}

/// The rules that an agent is to have, besides its counts and what its row of a table gave it.
#[derive(FromPyObject)]
pub(crate) struct Rules<'py> {
    required: Vec<usize>,
    forbidden: Vec<usize>,
    allowed: Option<Vec<usize>>,
    costs: Option<Object<'py>>,
    limits: Vec<PyRef<'py, Limit>>,
    entitlement: Option<Object<'py>>,
}

impl Rules<'_> {
    pub(crate) fn apply<T: Scalar>(
        self,
        mut agent: swm_core::Agent<T>,
    ) -> PyResult<swm_core::Agent<T>> {
        if !self.required.is_empty() {
            agent = agent.with_required(self.required);
        }
        if !self.forbidden.is_empty() {
            agent = agent.with_forbidden(self.forbidden);
        }
        if let Some(allowed) = self.allowed {
            agent = agent.with_allowed(allowed);
        }
        if let Some(costs) = self.costs {
            agent = agent.with_costs(amounts(&costs)?);
        }
        if let Some(entitlement) = self.entitlement {
            agent = agent.with_entitlement(T::read(&entitlement)?);
        }
        for limit in self.limits {
            agent = agent.with_limit(limit.0.get::<swm_core::Limit<T>>()?.clone());
        }
        Ok(agent)
    }
}

#[pyclass(frozen, module = "swm._swm")]
pub(crate) struct Agent(pub(crate) Erased);

#[pymethods]
impl Agent {
    #[new]
    fn new(valuation: Option<&Valuation>, item_count: usize, exact: bool) -> PyResult<Self> {
        in_numbers!(exact, T => {
            Ok(Self(Erased::new::<T>(match valuation {
                Some(valuation) => swm_core::Agent::shared(valuation.shared::<T>()?.clone()),
                None => swm_core::Agent::<T>::indifferent(item_count),
            })))
        })
    }
}

/// A problem's agents: a list of them, or a table with a row of scores for each.
pub(crate) fn agents<T: Scalar>(given: &Object) -> PyResult<Vec<swm_core::Agent<T>>> {
    if let Ok(list) = given.cast::<PyList>() {
        let agent = |one: Object| one.cast::<Agent>()?.get().0.get().cloned();
        return list.iter().map(agent).collect();
    }
    let (table, minimize, curve): (Object, bool, Option<(String, Object)>) = given.extract()?;
    let read =
        |(name, number): (String, _)| families::curve(&name, T::read(&number)?).map_err(invalid);
    let (Table { shape: (height, width), entries }, curve) =
        (Table::<T>::read(&table)?, curve.map(read).transpose()?);
    let scores = Scores::new(width).minimizing(minimize).with_curve(curve);
    detach(given.py(), || {
        let agents: swm_files::Result<_> = match entries {
            Entries::Dense(rows) => rows.map(|row| scores.agent_of_row(row)).collect(),
            Entries::Sparse(triples) => {
                let mut triples = triples.into_iter().peekable();
                let agent = |agent| {
                    let own = std::iter::from_fn(|| triples.next_if(|(row, ..)| *row == agent));
                    scores.agent_of_pairs(own.map(|(_, item, score)| (item, score)).collect())
                };
                (0..height).map(agent).collect()
            }
        };
        agents.map_err(invalid)
    })
}
