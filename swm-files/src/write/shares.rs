//! An allocation with its names, and what follows from it.

use swm_core::{Envy, Limit, Number, Objective, Solution};

use super::amount::Amount;
use super::run::largest;
use crate::named::NamedProblem;
use crate::names::Names;
use crate::text::{counted, grouped};

pub(super) struct Shares<'a, T: Number> {
    pub(super) input: &'a NamedProblem<T>,
    pub(super) solution: &'a Solution<T>,
    /// If it was asked for.
    pub(super) envy: Option<Vec<Envy>>,
}

/// How full one limit of one agent is.
pub(super) struct Load<'a, T: Number> {
    pub(super) agent: usize,
    /// Among the agent's limits, the shared ones first.
    pub(super) position: usize,
    pub(super) limit: &'a Limit<T>,
    pub(super) total: T,
}

impl<T: Number> Load<'_, T> {
    pub(super) fn name(&self) -> String {
        self.limit.name().map_or_else(|| format!("limit {}", self.position), String::from)
    }

    /// 1 at the most or, where there is none, at the least.
    pub(super) fn tightness(&self) -> f64 {
        let (total, float) = (self.total.to_float(), |end: &T| end.to_float());
        let (part, whole) = match self.limit.most().map(float) {
            Some(most) => (total, most),
            None => (self.limit.least().map_or(0.0, float), total),
        };
        if whole > 0.0 { part / whole } else { 1.0 }
    }
}

impl<'a, T: Number> Shares<'a, T> {
    pub(super) fn bundle(&self, agent: usize) -> &'a [usize] {
        &self.solution.allocation().bundles()[agent]
    }

    /// What people are shown of an agent: its value, or its cost where that is minimized.
    pub(super) fn shown(&self, agent: usize) -> Amount {
        Amount::of(&self.solution.values()[agent]).negated_if(self.input.minimizes)
    }

    pub(super) fn noun(&self) -> &'static str {
        if self.input.minimizes { "cost" } else { "value" }
    }

    /// What follows "solved by auto".
    pub(super) fn aim(&self) -> String {
        match self.solution.objective() {
            Objective::Sum => String::new(),
            fair => format!(" for {fair} welfare"),
        }
    }

    /// How the agents fare: the worst off, the median and, unless that is the welfare, the total.
    pub(super) fn spread(&self) -> Vec<(String, Amount)> {
        let (solution, noun, minimizes) = (self.solution, self.noun(), self.input.minimizes);
        let mut figures = Vec::new();
        if solution.values().len() > 1 {
            figures.push((if minimizes { "highest" } else { "least" }, solution.least()));
            figures.push(("median", solution.median()));
        }
        figures
            .extend((solution.objective() != Objective::Sum).then(|| ("total", solution.total())));
        let named = |(which, figure)| {
            (format!("{which} {noun}"), Amount::of(&figure).negated_if(minimizes))
        };
        figures.into_iter().map(named).collect()
    }

    /// The agent's limits, less the shared ones that have no least and that it leaves empty.
    pub(super) fn loads(&self, agent: usize) -> impl Iterator<Item = Load<'a, T>> + use<'a, T> {
        let (problem, bundle) = (&self.input.problem, self.bundle(agent));
        let load = move |(position, limit): (usize, &'a Limit<T>)| Load {
            agent,
            position,
            limit,
            total: limit.total(bundle),
        };
        problem.limits_of(agent).enumerate().map(load).filter(|load| {
            load.position >= problem.limits().len()
                || load.limit.least().is_some()
                || !load.total.is_zero()
        })
    }

    /// The `most` tightest loads in their order, and how many there are.
    pub(super) fn tightest(&self, most: usize) -> (Vec<Load<'a, T>>, usize) {
        let loads = || (0..self.input.agents.len()).flat_map(|agent| self.loads(agent));
        let tightness: Vec<f64> = loads().map(|load| load.tightness()).collect();
        let shown = largest(tightness.len(), most, |at| tightness[at]);
        let loads = loads().enumerate().filter(|(at, _)| shown.binary_search(at).is_ok());
        (loads.map(|(_, load)| load).take(shown.len()).collect(), tightness.len())
    }

    /// Who got nothing and what went to nobody, in a sentence each, with the `most` first names.
    pub(super) fn leftovers(&self, most: usize) -> Vec<String> {
        let nothing = match self.solution.objective() {
            Objective::Sum => "got nothing",
            _ => "got nothing of value",
        };
        let lists = [
            (&self.input.agents, self.solution.left_out(), nothing),
            (&self.input.items, self.solution.unassigned(), "went to nobody"),
        ];
        let lists = lists.into_iter().filter(|(_, positions, _)| !positions.is_empty());
        let sentence = |(names, positions, fate): (&Names, Vec<usize>, &str)| {
            let count = counted(positions.len(), names.noun);
            format!("{count} {fate}: {}.", names.shown(&positions, most))
        };
        lists.map(sentence).collect()
    }

    /// Whether the allocation is free of envy, or EF1, if that was asked.
    pub(super) fn envy_verdict(&self) -> Option<String> {
        let envy = self.envy.as_ref()?;
        let cases = counted(envy.len(), "case");
        Some(match envy.iter().filter(|envy| !envy.is_ef1).count() {
            _ if envy.is_empty() => "No agent envies another.".into(),
            0 => format!("{cases} of envy. Taking one item away would end each: this is EF1."),
            lasting => format!(
                "{cases} of envy. Taking one item away would not end {}: this is not EF1.",
                grouped(lasting)
            ),
        })
    }

    /// The `most` first envies, those that outlast one item before the others: who, whom, and that.
    pub(super) fn envy_lines(&self, most: usize) -> Vec<[String; 3]> {
        let of_kind = |is_ef1| self.envy.iter().flatten().filter(move |envy| envy.is_ef1 == is_ef1);
        let line = |envy: &Envy| {
            let [agent, other] =
                [envy.agent, envy.other].map(|at| self.input.agents.shown(&[at], 1));
            [agent, other, if envy.is_ef1 { "yes" } else { "no" }.into()]
        };
        of_kind(false).chain(of_kind(true)).take(most).map(line).collect()
    }
}
