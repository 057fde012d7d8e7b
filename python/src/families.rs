//! The ready valuations, by their names in problem files.

use std::any::Any;
use std::sync::Arc;

use pyo3::prelude::*;
use swm_core::Number;
use swm_valuations::petgraph::graph::DiGraph;
use swm_valuations::{
    Additive, Assignment, BudgetAdditive, Concave, Coverage, Curve, Error, FacilityLocation,
    Features, GraphicRank, LogDeterminant, ProbabilisticCoverage, Result, Scaled, Sum, Truncated,
    UnitDemand,
};

use crate::errors::invalid;
use crate::fault::detach;
use crate::numbers::{Object, Scalar};
use crate::table::{Entries, Table};
use crate::valuation::{Shared, Valuation};

/// What a family takes besides its table. `number` is a budget, or a curve's power or cap.
struct Parameters<'a, T> {
    curve: &'a str,
    number: T,
    weights: Option<Vec<T>>,
}

fn unknown(name: &'static str, given: &str) -> Error {
    Error::InvalidArgument { name, cause: format!("there is no {name} {given:?}") }
}

pub(crate) fn curve<T: Number>(name: &str, number: T) -> Result<Curve<T>> {
    match name {
        "sqrt" => Ok(Curve::Sqrt),
        "log1p" => Ok(Curve::Log1p),
        "power" => Ok(Curve::Power(number.to_float())),
        "cap" => Ok(Curve::Cap(number)),
        _ => Err(unknown("curve", name)),
    }
}

fn build<T: Number>(name: &str, table: Table<T>, given: Parameters<T>) -> Result<Shared<T>> {
    let (Table { shape: (height, width), entries }, number) = (table, given.number);
    // The table's one row has a value for each item.
    macro_rules! of_values {
        ($family:ident $(, $rest:expr)?) => {
            Arc::new(match entries {
                Entries::Dense(mut rows) => $family::new(rows.next().unwrap_or_default() $(, $rest)?),
                Entries::Sparse(all) => {
                    $family::sparse(width, all.into_iter().map(|(_, item, x)| (item, x)) $(, $rest)?)
                }
            }?)
        };
    }
    // The table has a row for each item.
    macro_rules! of_rows {
        ($family:ident $(, $rest:expr)?) => {
            weighted!(match entries {
                Entries::Dense(rows) => $family::new(rows $(, $rest)?),
                Entries::Sparse(all) => $family::sparse(height, all $(, $rest)?),
            }?)
        };
    }
    macro_rules! weighted {
        ($valuation:expr) => {
            match ($valuation, given.weights) {
                (valuation, None) => Arc::new(valuation),
                (valuation, Some(weights)) => Arc::new(valuation.with_weights(weights)?),
            }
        };
    }
    Ok(match name {
        "additive" => of_values!(Additive),
        "budget-additive" => of_values!(BudgetAdditive, number),
        "unit-demand" => of_values!(UnitDemand),
        "concave" => of_values!(Concave, curve(given.curve, number)?),
        "features" => of_rows!(Features, curve(given.curve, number)?),
        "facility-location" => of_rows!(FacilityLocation),
        "probabilistic-coverage" => of_rows!(ProbabilisticCoverage),
        "coverage" => {
            let marks = entries.into_triples();
            if let Some((item, element, mark)) = marks.iter().find(|mark| !mark.2.is_amount()) {
                let cause = format!("{mark} is not a finite amount of at least 0");
                return Err(Error::InvalidEntry { item: *item, element: Some(*element), cause });
            }
            let covered = marks.into_iter().filter(|mark| !mark.2.is_zero());
            weighted!(Coverage::sparse(height, covered.map(|(item, element, _)| (item, element)))?)
        }
        "assignment" => Arc::new(Assignment::sparse(height, entries.into_triples())?),
        "graphic-rank" => {
            // An item's row has an entry at each end of its edge.
            let ends = entries.into_triples();
            let edges = ends.chunk_by(|a, b| a.0 == b.0);
            let edges = edges.map(|ends| (ends[0].0, ends[0].1, ends[ends.len() - 1].1));
            Arc::new(GraphicRank::sparse(height, edges)?)
        }
        "log-determinant" => log_determinant(height, entries)?,
        _ => return Err(unknown("family", name)),
    })
}

fn log_determinant<T: Number>(item_count: usize, entries: Entries<T>) -> Result<Shared<T>> {
    let valuation: Shared<f64> = Arc::new(match entries {
        Entries::Dense(rows) => {
            LogDeterminant::new(rows.map(|row| row.into_iter().map(|x| x.to_float())))
        }
        Entries::Sparse(all) => {
            let floats = all.into_iter().map(|(row, column, x)| (row, column, x.to_float()));
            LogDeterminant::sparse(item_count, floats)
        }
    }?);
    let same_numbers = (&valuation as &dyn Any).downcast_ref().cloned();
    same_numbers.ok_or(Error::Irrational { what: "a log-determinant" })
}

#[pyfunction]
#[pyo3(signature = (name, table, exact, *, curve = "", number = None, weights = None))]
pub(crate) fn family(
    name: &str,
    table: &Object,
    exact: bool,
    curve: &str,
    number: Option<&Object>,
    weights: Option<&Object>,
) -> PyResult<Valuation> {
    in_numbers!(exact, T => {
        let number = number.map(T::read).transpose()?.unwrap_or_default();
        let given = Parameters { curve, number, weights: weights.map(T::read_all).transpose()? };
        let (py, table) = (table.py(), Table::<T>::read(table)?);
        detach(py, || build(name, table, given).map(Valuation::new).map_err(invalid))
    })
}

/// `arcs` is a square table with an entry for each directed edge.
#[pyfunction]
pub(crate) fn reach(
    arcs: &Object,
    hops: usize,
    weights: Option<&Object>,
    exact: bool,
) -> PyResult<Valuation> {
    in_numbers!(exact, T => {
        let (table, weights) = (Table::<f64>::read(arcs)?, weights.map(T::read_all).transpose()?);
        detach(arcs.py(), || {
            let mut graph = DiGraph::<(), (), usize>::default();
            let nodes: Vec<_> = (0..table.shape.0).map(|_| graph.add_node(())).collect();
            for (from, to, _) in table.entries.into_triples() {
                graph.add_edge(nodes[from], nodes[to], ());
            }
            let mut coverage = swm_valuations::reach(&graph, hops).map_err(invalid)?;
            if let Some(weights) = weights {
                coverage = coverage.with_weights(weights).map_err(invalid)?;
            }
            Ok(Valuation::new::<T>(Arc::new(coverage)))
        })
    })
}

#[pyfunction]
pub(crate) fn listed_bundles(
    item_count: usize,
    bundles: Vec<Vec<usize>>,
    values: &Object,
    exact: bool,
) -> PyResult<Valuation> {
    in_numbers!(exact, T => {
        let listed = bundles.into_iter().zip(T::read_all(values)?);
        let table = swm_valuations::Table::new(item_count, listed).map_err(invalid)?;
        Ok(Valuation::new::<T>(Arc::new(table)))
    })
}

fn combine<T: Number>(name: &str, parts: &[Shared<T>], number: T) -> Result<Shared<T>> {
    Ok(match (name, parts) {
        ("sum", _) => {
            Arc::new(Sum::new(parts.iter().map(|part| Box::new(part.clone()) as _).collect())?)
        }
        ("scaled", [part]) => Arc::new(Scaled::new(part.clone(), number)?),
        ("truncated", [part]) => Arc::new(Truncated::new(part.clone(), number)?),
        _ => return Err(unknown("combinator", name)),
    })
}

#[pyfunction]
pub(crate) fn combination(
    name: &str,
    parts: Vec<PyRef<Valuation>>,
    number: &Object,
    exact: bool,
) -> PyResult<Valuation> {
    in_numbers!(exact, T => {
        let parts = parts.iter().map(|part| part.shared::<T>().cloned());
        let (py, parts, number) = (number.py(), parts.collect::<PyResult<Vec<_>>>()?, T::read(number)?);
        detach(py, || combine(name, &parts, number).map(Valuation::new).map_err(invalid))
    })
}
