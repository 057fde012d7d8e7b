//! Results as JSON, with a line for each field and for each agent or row.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::json;
use swm_core::{Envy, Number, Phase, Termination};

use super::amount::Amount;
use super::joint;
use super::partitions::Partitions;
use super::run::RunFacts;
use super::shares::{Load, Shares};
use super::target::Sink;
use crate::names::Names;

/// An object that is being written.
pub(super) struct Document<'a, 's> {
    out: &'a mut Sink<'s>,
}

impl<'a, 's> Document<'a, 's> {
    pub(super) fn write(
        out: &'a mut Sink<'s>,
        fill: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        out.write_all(b"{\n  \"version\": 1")?;
        let mut document = Self { out };
        fill(&mut document)?;
        document.out.write_all(b"\n}\n")
    }

    pub(super) fn field(&mut self, name: &str, value: impl Serialize) -> io::Result<()> {
        write!(self.out, ",\n  \"{name}\": ")?;
        Ok(serde_json::to_writer(&mut *self.out, &value)?)
    }

    /// A number, and its twin if it has one.
    pub(super) fn amount(&mut self, name: &str, amount: &Amount) -> io::Result<()> {
        self.optional(name, Some(amount), amount.exact.is_some())
    }

    /// A number or `null`, and its twin if the result is exact.
    fn optional(&mut self, name: &str, amount: Option<&Amount>, exact: bool) -> io::Result<()> {
        self.field(name, amount.map(|amount| amount.float))?;
        if exact {
            self.field(&format!("{name}_exact"), amount.map(|amount| &amount.exact))?;
        }
        Ok(())
    }

    fn run(&mut self, run: &RunFacts) -> io::Result<()> {
        let is_exact = run.value.exact.is_some();
        self.field("solver", &run.solver)?;
        self.field("seed", run.seed)?;
        self.field("termination", run.termination.to_string())?;
        self.field("seconds", run.seconds)?;
        self.field("read", run.notes.facts.iter().chain(&run.notes.roles).collect::<Vec<_>>())?;
        self.amount(run.noun, &run.value)?;
        self.optional("upper_bound", run.bound.as_ref(), is_exact)?;
        if run.minimizes {
            let [(_, cost), (_, bound)] = run.figures();
            self.optional("cost", cost.as_ref(), is_exact)?;
            self.optional("lower_bound", bound.as_ref(), is_exact)?;
        }
        self.optional("gap", run.gap.as_ref(), is_exact)?;
        self.field("optimal", run.termination == Termination::Optimal)?;
        run.prices.map_or(Ok(()), |prices| self.field("prices", prices))?;
        self.lines("phases", run.phases.iter().map(PhaseLine::of))
    }

    fn names(&mut self, field: &str, names: &Names, positions: &[usize]) -> io::Result<()> {
        self.field(field, positions.iter().map(|&at| names.get(at)).collect::<Vec<_>>())
    }

    pub(super) fn lines(
        &mut self,
        name: &str,
        lines: impl Iterator<Item: Serialize>,
    ) -> io::Result<()> {
        write!(self.out, ",\n  \"{name}\": [")?;
        let mut is_empty = true;
        for line in lines {
            self.out.write_all(if is_empty { b"\n    " } else { b",\n    " })?;
            is_empty = false;
            serde_json::to_writer(&mut *self.out, &line)?;
        }
        self.out.write_all(if is_empty { b"]" } else { b"\n  ]" })
    }
}

pub(super) fn allocation<T: Number>(
    run: &RunFacts,
    shares: &Shares<T>,
    out: &mut Sink,
) -> io::Result<()> {
    #[derive(Serialize)]
    struct Line<'a, Name> {
        agent: Name,
        items: Vec<Name>,
        value: f64,
        #[serde(skip_serializing_if = "Option::is_none")]
        value_exact: Option<String>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        limits: Vec<Fullness<'a>>,
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        closed: bool,
    }
    let (agents, items) = (shares.agents, shares.items);
    let lines = shares.values.iter().enumerate().map(|(agent, value)| {
        let Amount { float: value, exact: value_exact } = Amount::of(value);
        let items = shares.bundle(agent).iter().map(|&item| items.get(item)).collect();
        let limits = shares.loads(agent).map(Fullness::of).collect();
        let closed = shares.closed.agents.binary_search(&agent).is_ok();
        Line { agent: agents.get(agent), items, value, value_exact, limits, closed }
    });
    Document::write(out, |document| {
        document.run(run)?;
        document.field("objective", shares.objective.to_string())?;
        shares.settled.map_or(Ok(()), |settled| document.field("settled", settled))?;
        document.amount("total", &Amount::of(&shares.total))?;
        document.amount("least", &Amount::of(&shares.least))?;
        document.amount("median", &Amount::of(&shares.median))?;
        document.names("left_out", agents, &shares.left_out)?;
        document.names("unassigned", items, &shares.unassigned())?;
        joint::fields(shares, document)?;
        shares.write_aims(run.multipliers, document)?;
        document.lines("allocation", lines)?;
        let Some(envy) = &shares.envy else { return Ok(()) };
        document.field("ef1", envy.iter().all(|envy| envy.is_ef1))?;
        let line = |envy: &Envy| {
            let [agent, envies] = [envy.agent, envy.other].map(|at| agents.get(at));
            json!({"agent": agent, "envies": envies, "ef1": envy.is_ef1})
        };
        document.lines("envy", envy.iter().map(line))
    })
}

#[derive(Serialize)]
struct PhaseLine {
    name: &'static str,
    seconds: f64,
    value_gain: f64,
    bound_gain: f64,
}

impl PhaseLine {
    fn of(&Phase { name, elapsed, value_gain, bound_gain, .. }: &Phase) -> Self {
        Self { name, seconds: elapsed.as_secs_f64(), value_gain, bound_gain }
    }
}

/// One limit of one agent.
#[derive(Serialize)]
struct Fullness<'a> {
    limit: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    total: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    total_exact: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    least: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    most: Option<f64>,
}

impl<'a> Fullness<'a> {
    fn of<T: Number>(Load { position, limit, total, .. }: Load<'a, T>) -> Self {
        let Amount { float: total, exact: total_exact } = Amount::of(&total);
        let [least, most] = [limit.least(), limit.most()].map(|end| end.map(T::to_float));
        Self { limit: position, name: limit.name(), total, total_exact, least, most }
    }
}

pub(super) fn scheme<T: Number>(
    run: &RunFacts,
    partitions: &Partitions<T>,
    out: &mut Sink,
) -> io::Result<()> {
    #[derive(Serialize)]
    struct Line<'a, Name> {
        row: usize,
        #[serde(skip_serializing_if = "Option::is_none")]
        name: Option<Name>,
        bundles: Vec<&'a [usize]>,
    }
    let (rows, columns) = (&partitions.input.rows, &partitions.input.columns);
    let lines = (0..rows.len()).map(|row| {
        let name = rows.are_given().then(|| rows.get(row));
        Line { row, name, bundles: partitions.scheme.bundles(row).collect() }
    });
    Document::write(out, |document| {
        document.run(run)?;
        if columns.are_given() {
            document.field("column_names", columns.given().collect::<Vec<_>>())?;
        }
        document.lines("scheme", lines)
    })
}
