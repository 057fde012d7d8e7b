//! Agents and their limits.

use std::sync::Arc;

use pyo3::prelude::*;
use swm_core::Number;
use swm_valuations::{Additive, Concave, Curve};

use crate::errors::invalid;
use crate::families;
use crate::fault::detach;
use crate::numbers::{Erased, Object, Scalar, positions};
use crate::table::{Entries, Table};
use crate::valuation::{Shared, Valuation};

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

/// An amount for some items, from the items and the amounts.
fn amounts<T: Scalar>(pair: &Object) -> PyResult<impl Iterator<Item = (usize, T)> + use<T>> {
    let (items, amounts): (Object, Object) = pair.extract()?;
    Ok(positions(&items)?.into_iter().zip(T::read_all(&amounts)?))
}

/// The rules that an agent is to have, besides any that its row of a table gave it.
#[derive(FromPyObject)]
pub(crate) struct Rules<'py> {
    capacity: Option<usize>,
    minimum: usize,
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
        agent: swm_core::Agent<T>,
    ) -> PyResult<swm_core::Agent<T>> {
        let mut agent = agent.with_minimum(self.minimum);
        if let Some(capacity) = self.capacity {
            agent = agent.with_capacity(capacity);
        }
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

/// Makes agents of the rows of a table of scores.
struct Scores<T> {
    item_count: usize,
    curve: Option<Curve<T>>,
}

impl<T: Number> Scores<T> {
    /// A negative score is a cost, and NaN a pair that is never assigned.
    fn dense(&self, mut scores: Vec<T>) -> swm_valuations::Result<swm_core::Agent<T>> {
        let (mut costs, mut forbidden) = (Vec::new(), Vec::new());
        if !scores.iter().all(T::is_amount) {
            let positive = |amount: T| if amount > T::zero() { amount } else { T::zero() };
            forbidden.extend((0..scores.len()).filter(|&item| scores[item].to_float().is_nan()));
            // A cost for every item, zeros included, is stored and read without a list of items.
            costs.extend(scores.iter().map(|score| positive(-score.clone())));
            scores = scores.into_iter().map(positive).collect();
        }
        let valuation: Shared<T> = match self.curve.clone() {
            Some(curve) => Arc::new(Concave::new(scores, curve)?),
            None => Arc::new(Additive::new(scores)?),
        };
        let costs = costs.into_iter().enumerate();
        Ok(swm_core::Agent::shared(valuation).with_costs(costs).with_forbidden(forbidden))
    }

    /// Only the listed pairs may be assigned.
    fn sparse(&self, scores: Vec<(usize, T)>) -> swm_valuations::Result<swm_core::Agent<T>> {
        let allowed: Vec<_> = scores.iter().map(|&(item, _)| item).collect();
        let (costs, values): (Vec<_>, _) = scores.into_iter().partition(|(_, x)| *x < T::zero());
        let valuation: Shared<T> = match self.curve.clone() {
            Some(curve) => Arc::new(Concave::sparse(self.item_count, values, curve)?),
            None => Arc::new(Additive::sparse(self.item_count, values)?),
        };
        let costs = costs.into_iter().map(|(item, score)| (item, -score));
        Ok(swm_core::Agent::shared(valuation).with_costs(costs).with_allowed(allowed))
    }

    fn agents(&self, table: Table<T>) -> swm_valuations::Result<Vec<Agent>> {
        let erase = |agent| Agent(Erased::new::<T>(agent));
        let mut triples = match table.entries {
            Entries::Dense(rows) => return rows.map(|row| self.dense(row).map(erase)).collect(),
            Entries::Sparse(triples) => triples.into_iter().peekable(),
        };
        let agent = |agent| {
            let own = std::iter::from_fn(|| triples.next_if(|(row, ..)| *row == agent));
            self.sparse(own.map(|(_, item, score)| (item, score)).collect()).map(erase)
        };
        (0..table.shape.0).map(agent).collect()
    }
}

#[pyfunction]
pub(crate) fn agents_of_table(
    scores: &Object,
    curve: Option<(String, Object)>,
    exact: bool,
) -> PyResult<Vec<Agent>> {
    in_numbers!(exact, T => {
        let read = |(name, number): (String, _)| {
            families::curve(&name, T::read(&number)?).map_err(invalid)
        };
        let (py, table) = (scores.py(), Table::<T>::read(scores)?);
        let scores = Scores { item_count: table.shape.1, curve: curve.map(read).transpose()? };
        detach(py, || scores.agents(table).map_err(invalid))
    })
}
