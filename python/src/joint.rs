//! The rules over several agents, and what an allocation makes of them.

use pyo3::prelude::*;
use swm_core::{Allocation, Problem, ProblemBuilder};

use crate::agent::amounts;
use crate::numbers::{Erased, Object, Scalar};

#[pyclass(frozen, module = "swm._swm")]
pub(crate) struct Quota(Erased);

#[pymethods]
impl Quota {
    #[new]
    fn new(
        weights: Option<&Object>,
        sizes: Option<&Object>,
        each_item: bool,
        ends: (Option<Object>, Option<Object>),
        name: Option<&str>,
        exact: bool,
    ) -> PyResult<Self> {
        in_numbers!(exact, T => {
            let mut quota = match sizes {
                Some(sizes) => swm_core::Quota::of_sizes(amounts::<T>(sizes)?),
                None => swm_core::Quota::of_all_items(),
            };
            if let Some(weights) = weights {
                quota = quota.with_weights(amounts::<T>(weights)?);
            }
            if each_item {
                quota = quota.for_each_item();
            }
            if let Some(least) = &ends.0 {
                quota = quota.with_least(T::read(least)?);
            }
            if let Some(most) = &ends.1 {
                quota = quota.with_most(T::read(most)?);
            }
            Ok(Self(Erased::new::<T>(name.into_iter().fold(quota, swm_core::Quota::with_name))))
        })
    }
}

/// As `swm._parts` describes them.
#[derive(FromPyObject, Default)]
pub(crate) struct Joint<'py> {
    quotas: Vec<PyRef<'py, Quota>>,
    together: Vec<Vec<usize>>,
    optional_items: Vec<usize>,
    /// In increasing order.
    optional_agents: Vec<usize>,
}

impl Joint<'_> {
    pub(crate) fn is_optional(&self, agent: usize) -> bool {
        self.optional_agents.binary_search(&agent).is_ok()
    }

    /// Adds all but the optional agents.
    pub(crate) fn apply<T: Scalar>(
        self,
        mut builder: ProblemBuilder<T>,
    ) -> PyResult<ProblemBuilder<T>> {
        for quota in self.quotas {
            builder = builder.with_quota(quota.0.get::<swm_core::Quota<T>>()?.clone());
        }
        let builder = self.together.into_iter().fold(builder, ProblemBuilder::with_together);
        Ok(builder.with_optional_items(self.optional_items))
    }
}

/// A quota's name, its least and its most, and its total or else that of each item that is held.
type Load<'py> = (Option<String>, [Option<Object<'py>>; 2], Vec<(Option<usize>, Object<'py>)>);
/// The optional items, the optional agents, and how full each quota is.
pub(crate) type Fullness<'py> = (Vec<usize>, Vec<usize>, Vec<Load<'py>>);

pub(crate) fn fullness<'py, T: Scalar>(
    py: Python<'py>,
    problem: &Problem<T>,
    allocation: &Allocation,
) -> PyResult<Fullness<'py>> {
    let load = |quota: &swm_core::Quota<T>| {
        let totals = if quota.is_for_each_item() {
            let of_item = |(item, total): (usize, T)| Ok((Some(item), total.to_python(py)?));
            quota.item_totals(allocation).into_iter().map(of_item).collect::<PyResult<_>>()?
        } else {
            vec![(None, quota.total(allocation).to_python(py)?)]
        };
        let [least, most] =
            [quota.least(), quota.most()].map(|end| end.map(|end| end.to_python(py)).transpose());
        Ok((quota.name().map(String::from), [least?, most?], totals))
    };
    let agents = problem.agents();
    let optional_agents = (0..agents.len()).filter(|&agent| agents[agent].is_optional()).collect();
    let loads = problem.quotas().iter().map(load).collect::<PyResult<_>>()?;
    Ok((problem.optional_items().to_vec(), optional_agents, loads))
}
