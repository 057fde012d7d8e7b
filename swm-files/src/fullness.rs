//! What an allocation makes of the rules over several agents: what is closed, and how full quotas are.

use swm_core::{Allocation, Number, Problem, Quota};

use crate::named::NamedProblem;

/// The optional items and agents that stayed empty.
#[derive(Default)]
pub(crate) struct Closed {
    pub(crate) items: Vec<usize>,
    pub(crate) agents: Vec<usize>,
}

impl Closed {
    pub(crate) fn of<T: Number>(problem: &Problem<T>, allocation: &Allocation) -> Self {
        let mut items = allocation.unassigned(problem.item_count());
        items.retain(|item| problem.optional_items().binary_search(item).is_ok());
        let bundles = problem.agents().iter().zip(allocation.bundles()).enumerate();
        let closed =
            bundles.filter(|(_, (agent, bundle))| agent.is_optional() && bundle.is_empty());
        Self { items, agents: closed.map(|(position, _)| position).collect() }
    }

    /// The items' names, and then the agents'.
    pub(crate) fn names<T: Number>(&self, input: &NamedProblem<T>) -> Vec<String> {
        let items = self.items.iter().map(|&item| input.item(item));
        items.chain(self.agents.iter().map(|&agent| input.agent(agent))).map(String::from).collect()
    }
}

/// How full one quota is.
pub(crate) struct QuotaLoad<'a, T: Number> {
    pub(crate) position: usize,
    pub(crate) quota: &'a Quota<T>,
    /// If it holds for each item, that of the fullest.
    pub(crate) total: T,
    /// If it holds for each item, the totals of the items that its agents hold.
    pub(crate) item_totals: Vec<(usize, T)>,
}

impl<'a, T: Number> QuotaLoad<'a, T> {
    pub(crate) fn new(position: usize, quota: &'a Quota<T>, allocation: &Allocation) -> Self {
        if !quota.is_for_each_item() {
            return Self {
                position,
                quota,
                total: quota.total(allocation),
                item_totals: Vec::new(),
            };
        }
        let item_totals = quota.item_totals(allocation);
        let larger = |most: T, (_, own): &(usize, T)| if *own > most { own.clone() } else { most };
        Self { position, quota, total: item_totals.iter().fold(T::zero(), larger), item_totals }
    }

    pub(crate) fn name(&self) -> String {
        self.quota.name().map_or_else(|| format!("quota {}", self.position), String::from)
    }
}
