//! A welfare problem with its names.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt};
use swm_core::{Allocation, Objective};
use swm_files::{NamedProblem, Solved};

use crate::after::{self, Aims};
use crate::agent::{Limit, Rules, agents};
use crate::errors::{explained, invalid};
use crate::fault::detach;
use crate::joint::{Fullness, Joint, fullness};
use crate::numbers::{Erased, Object, Scalar, list, positions};
use crate::report::{Report, reading_options};
use crate::search::{Search, phases};

type Named<T> = Arc<NamedProblem<T>>;

/// A problem as `swm._parts` describes it.
#[derive(FromPyObject)]
struct Parts<'py> {
    agents: Object<'py>,
    item_count: usize,
    per_agent: (Object<'py>, Object<'py>),
    per_item: (Object<'py>, Object<'py>),
    rules: BTreeMap<usize, Rules<'py>>,
    limits: Vec<PyRef<'py, Limit>>,
    objective: String,
    agent_names: Option<Vec<String>>,
    item_names: Option<Vec<String>>,
    minimize: bool,
    joint: Option<Joint<'py>>,
}

/// The most that stands for no limit: Python's `sys.maxsize`.
const OPEN: usize = isize::MAX as usize;

/// A count for each of `length` things, from one for all or from an array.
fn counts(given: &Object, length: usize) -> PyResult<Vec<usize>> {
    if given.is_instance_of::<PyInt>() {
        Ok(vec![given.extract()?; length])
    } else {
        positions(given)
    }
}

fn build<T: Scalar>(py: Python, mut parts: Parts) -> PyResult<Named<T>> {
    let agents = agents::<T>(&parts.agents)?;
    let (agent_count, item_count) = (agents.len(), parts.item_count);
    let minimums = counts(&parts.per_agent.0, agent_count)?;
    let capacities = counts(&parts.per_agent.1, agent_count)?;
    let joint = parts.joint.unwrap_or_default();
    let ruled = |(at, agent): (usize, swm_core::Agent<T>)| {
        let agent = agent.with_minimum(minimums[at]);
        let agent =
            if capacities[at] == OPEN { agent } else { agent.with_capacity(capacities[at]) };
        let agent = if joint.is_optional(at) { agent.optional() } else { agent };
        parts.rules.remove(&at).into_iter().try_fold(agent, |agent, rules| rules.apply(agent))
    };
    let needs = counts(&parts.per_item.0, item_count)?;
    let supply =
        |(most, &least): (usize, &usize)| if most == OPEN { agent_count.max(least) } else { most };
    let supplies = counts(&parts.per_item.1, item_count)?.into_iter().zip(&needs).map(supply);
    let mut builder = swm_core::Problem::builder(item_count)
        .with_agents(agents.into_iter().enumerate().map(ruled).collect::<PyResult<Vec<_>>>()?)
        .with_supplies(supplies)
        .with_minimums(needs)
        .with_objective(parts.objective.parse::<Objective>().map_err(invalid)?);
    for limit in parts.limits {
        builder = builder.with_limit(limit.0.get::<swm_core::Limit<T>>()?.clone());
    }
    let builder = joint.apply(builder)?;
    let (agents, items, minimize) = (parts.agent_names, parts.item_names, parts.minimize);
    detach(py, || {
        let named = match builder.build() {
            Ok(problem) => NamedProblem::new(problem, agents, items),
            Err(error) => Err(explain(&error, agents, items)),
        };
        let named = named.map_err(explained)?;
        Ok(Arc::new(if minimize { named.minimizing() } else { named }))
    })
}

/// The error of a problem that could not be built, with the names that it would have had.
fn explain(
    error: &swm_core::Error,
    agents: Option<Vec<String>>,
    items: Option<Vec<String>>,
) -> swm_files::Error {
    let count = |names: &Option<Vec<String>>| names.as_ref().map_or(0, Vec::len);
    let idle = vec![swm_core::Agent::<f64>::indifferent(count(&items)); count(&agents)];
    let named = swm_core::Problem::new(count(&items), idle).ok();
    let named = named.and_then(|problem| NamedProblem::new(problem, agents, items).ok());
    named.map_or_else(|| swm_files::Error::new(error), |named| named.explain(error))
}

#[pyclass(frozen, module = "swm._swm")]
pub(crate) struct Problem(Erased);

#[pymethods]
impl Problem {
    #[new]
    fn new(py: Python, parts: Parts, exact: bool) -> PyResult<Self> {
        in_numbers!(exact, T => Ok(Self(Erased::new::<T>(build::<T>(py, parts)?))))
    }

    #[staticmethod]
    fn read(
        py: Python,
        path: PathBuf,
        options: Vec<(String, PathBuf)>,
        exact: bool,
    ) -> PyResult<Self> {
        let options = reading_options(options)?;
        in_numbers!(exact, T => {
            let named = py.detach(|| NamedProblem::<T>::read(path, &options)).map_err(explained)?;
            Ok(Self(Erased::new::<T>(Arc::new(named))))
        })
    }

    /// The agents' names, the items' names, and the reader's warnings.
    fn names(&self) -> PyResult<(Vec<String>, Vec<String>, Vec<String>)> {
        in_numbers!(self.0.exact, T => {
            let named = self.0.get::<Named<T>>()?;
            let agents = (0..named.problem().agents().len()).map(|at| named.agent(at).into());
            let items = (0..named.problem().item_count()).map(|at| named.item(at).into());
            Ok((agents.collect(), items.collect(), named.warnings().to_vec()))
        })
    }

    /// The welfare of an allocation, and each agent's value.
    fn evaluate<'py>(
        &self,
        py: Python<'py>,
        bundles: Vec<Vec<usize>>,
    ) -> PyResult<(Object<'py>, Vec<Object<'py>>)> {
        in_numbers!(self.0.exact, T => {
            let (named, allocation) = (self.0.get::<Named<T>>()?, Allocation::new(bundles));
            let (welfare, values) = detach(py, || {
                let (problem, explain) = (named.problem(), |error| explained(named.explain(&error)));
                let welfare = problem.welfare(&allocation).map_err(explain)?;
                Ok((welfare, problem.values(&allocation).map_err(explain)?))
            })?;
            Ok((welfare.to_python(py)?, list(py, &values)?))
        })
    }

    /// Who envies whom, and whether taking one item away would end it.
    fn envy(&self, py: Python, bundles: Vec<Vec<usize>>) -> PyResult<Vec<(usize, usize, bool)>> {
        in_numbers!(self.0.exact, T => {
            let (named, allocation) = (self.0.get::<Named<T>>()?, Allocation::new(bundles));
            let explain = |error| explained(named.explain(&error));
            let pairs = detach(py, || named.problem().envy(&allocation).map_err(explain))?;
            Ok(pairs.iter().map(|envy| (envy.agent, envy.other, envy.is_ef1)).collect())
        })
    }

    fn fullness<'py>(&self, py: Python<'py>, bundles: Vec<Vec<usize>>) -> PyResult<Fullness<'py>> {
        let allocation = Allocation::new(bundles);
        in_numbers!(self.0.exact, T => fullness(py, self.0.get::<Named<T>>()?.problem(), &allocation))
    }

    /// The same problem with these aims too, and what it warns of.
    fn aiming(&self, py: Python, aims: Aims) -> PyResult<(Self, Vec<String>)> {
        in_numbers!(self.0.exact, T => {
            let (named, warnings) = after::aiming(py, self.0.get::<Named<T>>()?, aims)?;
            Ok((Self(Erased::new::<T>(named)), warnings))
        })
    }

    #[getter]
    fn exact(&self) -> bool {
        self.0.exact
    }

    /// The fields of the alternatives for an agent and, if it is given, an item.
    fn why<'py>(
        &self,
        py: Python<'py>,
        search: &Search,
        bundles: Vec<Vec<usize>>,
        pair: (usize, Option<usize>),
    ) -> PyResult<Vec<Bound<'py, PyDict>>> {
        let present = Allocation::new(bundles);
        in_numbers!(self.0.exact, T => after::why(py, self.0.get::<Named<T>>()?, search, &present, pair))
    }

    fn verify(&self, py: Python, result: &str) -> PyResult<Vec<u8>> {
        in_numbers!(self.0.exact, T => after::verify(py, self.0.get::<Named<T>>()?, result))
    }

    /// The fields of a result, and its writer.
    fn solve<'py>(
        &self,
        py: Python<'py>,
        search: &Search,
        warm_start: Option<Vec<Vec<usize>>>,
    ) -> PyResult<(Bound<'py, PyDict>, Report)> {
        let warm_start = warm_start.map(Allocation::new);
        in_numbers!(self.0.exact, T => solve::<T>(py, self.0.get()?, search, warm_start))
    }
}

fn solve<'py, T: Scalar>(
    py: Python<'py>,
    named: &Named<T>,
    search: &Search,
    warm_start: Option<Allocation>,
) -> PyResult<(Bound<'py, PyDict>, Report)> {
    let solution = search.run(py, warm_start, |settings| {
        search.solver()?.solve(named, settings).map_err(explained)
    })?;
    let fields = PyDict::new(py);
    fields.set_item(intern!(py, "value"), solution.welfare().to_python(py)?)?;
    fields.set_item(
        intern!(py, "upper_bound"),
        solution.upper_bound().map(|x| x.to_python(py)).transpose()?,
    )?;
    fields.set_item(intern!(py, "gap"), solution.gap())?;
    fields.set_item(intern!(py, "termination"), solution.termination().to_string())?;
    fields.set_item(intern!(py, "seconds"), solution.elapsed().as_secs_f64())?;
    fields.set_item(intern!(py, "prices"), solution.prices())?;
    fields.set_item(intern!(py, "bundles"), solution.allocation().bundles())?;
    fields.set_item(intern!(py, "values"), list(py, solution.values())?)?;
    fields.set_item(intern!(py, "objective"), solution.objective().to_string())?;
    fields.set_item(intern!(py, "left_out"), solution.left_out())?;
    fields.set_item(intern!(py, "settled"), solution.settled())?;
    fields.set_item(intern!(py, "_phases"), phases(solution.phases()))?;
    fields.set_item(intern!(py, "_minimized"), named.minimizes())?;
    after::add_fields(named, solution.allocation(), &fields)?;
    let named = named.clone();
    Ok((fields, Report::new(search, move |write| write(Solved::allocation(&named, &solution)))))
}
