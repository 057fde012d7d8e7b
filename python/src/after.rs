//! What comes after an answer: aims before the objective, "why not?", and the check of a bound.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use swm_core::{Allocation, Alternative, Shortfall};
use swm_files::{Form, NamedProblem, SavedResult};

use crate::errors::explained;
use crate::fault::detach;
use crate::numbers::{Object, Scalar};
use crate::search::Search;

/// As `swm._aims` has checked them.
#[derive(FromPyObject)]
pub(crate) struct Aims<'py> {
    best_effort: bool,
    even_agents: bool,
    even_items: bool,
    old_file: Option<PathBuf>,
    old_pairs: Option<Vec<(String, String)>>,
    change_cost: Option<Object<'py>>,
}

/// The problem with these aims too, and what it newly warns of.
pub(crate) fn aiming<T: Scalar>(
    py: Python,
    named: &NamedProblem<T>,
    aims: Aims,
) -> PyResult<(Arc<NamedProblem<T>>, Vec<String>)> {
    let Aims { best_effort, even_agents, even_items, old_file, old_pairs, change_cost } = aims;
    let change_cost = change_cost.map(|cost| T::read(&cost)).transpose()?;
    let aimed = py.detach(|| {
        let mut own = named.clone();
        own = if best_effort { own.with_best_effort() } else { own };
        own = if even_agents { own.with_even_agents() } else { own };
        own = if even_items { own.with_even_items() } else { own };
        own = change_cost.into_iter().fold(own, NamedProblem::with_change_cost);
        own = old_file.into_iter().try_fold(own, NamedProblem::keeping_file)?;
        old_pairs.iter().try_fold(own, |own, pairs| own.keeping(pairs))
    });
    let aimed = aimed.map_err(explained)?;
    let warnings = aimed.warnings()[named.warnings().len()..].to_vec();
    Ok((Arc::new(aimed), warnings))
}

/// Adds who is short and what moved to the `fields` of a result, if there is anything to say.
pub(crate) fn add_fields<T: Scalar>(
    named: &NamedProblem<T>,
    allocation: &Allocation,
    fields: &Bound<PyDict>,
) -> PyResult<()> {
    let short = named.problem().shortfalls(allocation).into_iter().map(|own| match own {
        Shortfall::Agent { agent, missing } => (Some(agent), None, missing),
        Shortfall::Item { item, missing } => (None, Some(item), missing),
    });
    if short.len() > 0 {
        fields.set_item("_short", short.collect::<Vec<_>>())?;
    }
    let Some((dropped, changes)) = named.changes(allocation) else { return Ok(()) };
    fields.set_item("dropped", dropped)?;
    let changes = changes.into_iter().map(|own| (own.agent, own.loses, own.gains));
    fields.set_item("_changes", changes.collect::<Vec<_>>())
}

/// The fields of each alternative, with agents and items by position.
pub(crate) fn why<'py, T: Scalar>(
    py: Python<'py>,
    named: &NamedProblem<T>,
    search: &Search,
    present: &Allocation,
    (agent, item): (usize, Option<usize>),
) -> PyResult<Vec<Bound<'py, PyDict>>> {
    let found = search.run(py, None, |settings| {
        search.solver()?.why(named, present, agent, item, settings).map_err(explained)
    })?;
    let fields = |own: &Alternative<T>| {
        let (fields, solution) = (PyDict::new(py), own.outcome.as_ref().ok());
        let number = |number: Option<&T>| number.map(|own| own.to_python(py)).transpose();
        let changes = own.changes.iter().map(|own| (own.agent, &own.loses, &own.gains));
        fields.set_item("item", own.item)?;
        fields.set_item("held", own.is_held)?;
        fields.set_item("possible", own.is_possible())?;
        fields.set_item("welfare", number(solution.map(|own| own.welfare()))?)?;
        fields.set_item("loss", number(own.loss.as_ref())?)?;
        fields.set_item("optimal", solution.is_some_and(|own| own.is_optimal()))?;
        fields.set_item("changes", changes.collect::<Vec<_>>())?;
        fields.set_item("cause", named.cause(agent, own))?;
        fields.set_item("text", named.describe(agent, own))?;
        Ok(fields)
    };
    found.iter().map(fields).collect()
}

/// What `swm verify --json` says of a result in JSON.
pub(crate) fn verify<T: Scalar>(
    py: Python,
    named: &NamedProblem<T>,
    result: &str,
) -> PyResult<Vec<u8>> {
    detach(py, || {
        let (saved, mut json) = (SavedResult::from_bytes("the result", result), Vec::new());
        let answer = saved.and_then(|saved| saved.verify_allocation(named)).map_err(explained)?;
        answer.write(Form::Json, &mut json)?;
        Ok(json)
    })
}
