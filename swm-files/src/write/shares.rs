//! An allocation with its names, and what follows from it.

use swm_core::{Allocation, Envy, Limit, Number, Objective, Problem, Solution};

use super::amount::Amount;
use super::record::Record;
use super::run::largest;
use crate::explain::range;
use crate::fullness::Closed;
use crate::named::{NamedProblem, has_costs};
use crate::names::Names;
use crate::ranks::Ranks;
use crate::text::{counted, grouped};

pub(super) struct Shares<'a, T: Number> {
    /// A [`Record`] has none, and so no rules to show.
    pub(super) input: Option<&'a NamedProblem<T>>,
    pub(super) agents: &'a Names,
    pub(super) items: &'a Names,
    minimizes: bool,
    pub(super) objective: Objective,
    pub(super) allocation: &'a Allocation,
    pub(super) values: &'a [T],
    pub(super) total: T,
    pub(super) least: T,
    pub(super) median: T,
    pub(super) left_out: Vec<usize>,
    pub(super) closed: Closed,
    /// Under leximin, how many of the lowest values are proven.
    pub(super) settled: Option<usize>,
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

    fn tightness(&self) -> f64 {
        tightness(&self.total, self.limit.least(), self.limit.most())
    }

    /// `at most 8`.
    pub(super) fn allowed(&self) -> String {
        range(self.limit.least(), self.limit.most())
    }
}

/// 1 for a `total` at the most or, where there is none, at the least.
pub(super) fn tightness<T: Number>(total: &T, least: Option<&T>, most: Option<&T>) -> f64 {
    let (part, whole) = match most {
        Some(most) => (total.to_float(), most.to_float()),
        None => (least.map_or(0.0, T::to_float), total.to_float()),
    };
    if whole > 0.0 { part / whole } else { 1.0 }
}

impl<'a, T: Number> Shares<'a, T> {
    pub(super) fn of_solution(input: &'a NamedProblem<T>, solution: &'a Solution<T>) -> Self {
        Self {
            input: Some(input),
            agents: &input.agents,
            items: &input.items,
            minimizes: input.minimizes,
            objective: solution.objective(),
            allocation: solution.allocation(),
            values: solution.values(),
            total: solution.total(),
            least: solution.least(),
            median: solution.median(),
            left_out: solution.left_out(),
            settled: solution.settled(),
            closed: Closed::of(&input.problem, solution.allocation()),
            envy: None,
        }
    }

    pub(super) fn of_record(record: &'a Record<T>) -> Self {
        let ([least, median], bundles) = (record.least_and_median(), record.allocation.bundles());
        Self {
            input: None,
            agents: &record.agents,
            items: &record.items,
            minimizes: record.minimizes,
            objective: Objective::Sum,
            allocation: &record.allocation,
            values: &record.values,
            total: record.welfare.clone(),
            least,
            median,
            left_out: (0..bundles.len()).filter(|&agent| bundles[agent].is_empty()).collect(),
            closed: Closed::default(),
            settled: None,
            envy: None,
        }
    }

    pub(super) fn problem(&self) -> Option<&'a Problem<T>> {
        self.input.map(NamedProblem::problem)
    }

    pub(super) fn bundle(&self, agent: usize) -> &'a [usize] {
        &self.allocation.bundles()[agent]
    }

    pub(super) fn unassigned(&self) -> Vec<usize> {
        self.allocation.unassigned(self.items.len())
    }

    /// What people are shown of an agent: its value, or its cost where that is minimized.
    pub(super) fn shown(&self, agent: usize) -> Amount {
        Amount::of(&self.values[agent]).negated_if(self.minimizes)
    }

    pub(super) fn noun(&self) -> &'static str {
        if self.minimizes { "cost" } else { "value" }
    }

    /// What follows "solved by auto".
    pub(super) fn aim(&self) -> String {
        match self.objective {
            Objective::Sum => String::new(),
            fair => format!(" for {fair} welfare"),
        }
    }

    /// How the agents fare: the worst off, the median and, unless that is the welfare, the total.
    pub(super) fn spread(&self) -> Vec<(String, Amount)> {
        let (noun, minimizes) = (self.noun(), self.minimizes);
        let mut figures = Vec::new();
        if self.values.len() > 1 {
            figures.push((if minimizes { "highest" } else { "least" }, &self.least));
            figures.push(("median", &self.median));
        }
        figures.extend((self.objective != Objective::Sum).then_some(("total", &self.total)));
        let named = |(which, figure): (&str, &T)| {
            (format!("{which} {noun}"), Amount::of(figure).negated_if(minimizes))
        };
        figures.into_iter().map(named).collect()
    }

    /// Under leximin: how far the proof goes, in a sentence.
    pub(super) fn proof(&self) -> Option<String> {
        let (order, noun) = (if self.minimizes { "highest" } else { "lowest" }, self.noun());
        let all = grouped(self.values.len());
        Some(match self.settled? {
            settled if settled == self.values.len() => format!("Every {noun} is settled."),
            0 => format!("None of the {all} {noun}s is settled."),
            1 => format!("Of the {all} {noun}s, the {order} is settled."),
            settled => {
                format!("Of the {all} {noun}s, the {} {order} are settled.", grouped(settled))
            }
        })
    }

    /// The agent's limits, less the shared ones that have no least and that it leaves empty.
    pub(super) fn loads(&self, agent: usize) -> impl Iterator<Item = Load<'a, T>> + use<'a, T> {
        let (problem, bundle) = (self.problem(), self.bundle(agent));
        let shared = problem.map_or(0, |problem| problem.limits().len());
        let load = move |(position, limit): (usize, &'a Limit<T>)| Load {
            agent,
            position,
            limit,
            total: limit.total(bundle),
        };
        let limits = problem.into_iter().flat_map(move |problem| problem.limits_of(agent));
        limits.enumerate().map(load).filter(move |load| {
            load.position >= shared || load.limit.least().is_some() || !load.total.is_zero()
        })
    }

    /// The `most` tightest loads in their order, and how many there are.
    pub(super) fn tightest(&self, most: usize) -> (Vec<Load<'a, T>>, usize) {
        let loads = || (0..self.agents.len()).flat_map(|agent| self.loads(agent));
        let tightness: Vec<f64> = loads().map(|load| load.tightness()).collect();
        let shown = largest(tightness.len(), most, |at| tightness[at]);
        let loads = loads().enumerate().filter(|(at, _)| shown.binary_search(at).is_ok());
        (loads.map(|(_, load)| load).take(shown.len()).collect(), tightness.len())
    }

    /// Where values are ranks: how many got their first choice, their second, and so on.
    pub(super) fn choices(&self) -> Vec<(&'static str, usize)> {
        let tally = |ranks: &Ranks| ranks.tally(self.allocation);
        let of_costs = || Ranks::of_costs(self.problem()?).as_ref().map(tally);
        let stated = self.input.and_then(|input| input.ranks.as_ref());
        stated.map(tally).or_else(of_costs).unwrap_or_default()
    }

    /// What [`choices`](Self::choices) counts.
    pub(super) fn choosers(&self) -> &'static str {
        let take_one = self.allocation.bundles().iter().all(|bundle| bundle.len() <= 1);
        if take_one { "agents" } else { "pairs" }
    }

    /// Who got nothing, what went to nobody and what stayed closed, in a sentence each, with the `most` first names.
    pub(super) fn leftovers(&self, most: usize) -> Vec<String> {
        let are_empty = self.objective == Objective::Sum || self.problem().is_some_and(has_costs);
        let nothing = if are_empty { "got nothing" } else { "got nothing of value" };
        let without = |mut all: Vec<usize>, closed: &[usize]| {
            all.retain(|position| closed.binary_search(position).is_err());
            all
        };
        let Closed { items, agents } = &self.closed;
        let lists = [
            (self.agents, without(self.left_out.clone(), agents), nothing),
            (self.agents, agents.clone(), "stayed closed"),
            (self.items, without(self.unassigned(), items), "went to nobody"),
            (self.items, items.clone(), "stayed closed"),
        ];
        let lists = lists.into_iter().filter(|(_, positions, _)| !positions.is_empty());
        let sentence = |(names, positions, fate): (&Names, Vec<usize>, &str)| {
            let count = counted(positions.len(), names.noun);
            format!("{count} {fate}: {}.", names.shown(&positions, most))
        };
        lists.map(sentence).chain(self.aims_in_words(most)).collect()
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
            let [agent, other] = [envy.agent, envy.other].map(|at| self.agents.shown(&[at], 1));
            [agent, other, if envy.is_ef1 { "yes" } else { "no" }.into()]
        };
        of_kind(false).chain(of_kind(true)).take(most).map(line).collect()
    }
}
