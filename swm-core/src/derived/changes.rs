//! The difference between two allocations.

use crate::Allocation;

/// How one agent's bundle differs between two allocations.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// Whose bundle it is.
    pub agent: usize,
    /// The items that it had before and lacks now, in increasing order.
    pub loses: Vec<usize>,
    /// The items that it has now and lacked before, in increasing order.
    pub gains: Vec<usize>,
}

impl Allocation {
    /// What moved since `old`, for each agent whose bundle is not the same.
    ///
    /// ```
    /// use swm_core::Allocation;
    ///
    /// let old = Allocation::new([vec![0], vec![1, 2]]);
    /// let changes = Allocation::new([vec![0], vec![2, 3]]).changes_since(&old);
    /// assert_eq!((changes[0].agent, &changes[0].loses, &changes[0].gains), (1, &vec![1], &vec![3]));
    /// ```
    pub fn changes_since(&self, old: &Self) -> Vec<Change> {
        let change = |agent| {
            let (before, after) = (old.bundle(agent), self.bundle(agent));
            Change { agent, loses: without(before, after), gains: without(after, before) }
        };
        let agents = 0..self.bundles().len().max(old.bundles().len());
        agents.filter(|&agent| self.bundle(agent) != old.bundle(agent)).map(change).collect()
    }

    /// Empty for an agent past the last.
    pub(super) fn bundle(&self, agent: usize) -> &[usize] {
        self.bundles().get(agent).map_or(&[], Vec::as_slice)
    }

    pub(super) fn holds(&self, agent: usize, item: usize) -> bool {
        self.bundle(agent).binary_search(&item).is_ok()
    }

    pub(super) fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        let bundles = self.bundles().iter().enumerate();
        bundles.flat_map(|(agent, bundle)| bundle.iter().map(move |&item| (agent, item)))
    }

    /// How many pairs the two have in common.
    pub(super) fn overlap(&self, other: &Self) -> usize {
        self.pairs().filter(|&(agent, item)| other.holds(agent, item)).count()
    }

    /// For each of the first `item_count` items, how many agents hold it.
    pub(super) fn holders(&self, item_count: usize) -> Vec<usize> {
        let mut holders = vec![0; item_count];
        self.pairs()
            .filter(|&(_, item)| item < item_count)
            .for_each(|(_, item)| holders[item] += 1);
        holders
    }

    /// Its part among the first so many agents and items.
    pub(super) fn within(&self, agent_count: usize, item_count: usize) -> Self {
        let own = |agent| self.bundle(agent).iter().copied().filter(move |&item| item < item_count);
        Self::new((0..agent_count).map(|agent| own(agent).collect()))
    }
}

fn without(items: &[usize], others: &[usize]) -> Vec<usize> {
    items.iter().copied().filter(|item| others.binary_search(item).is_err()).collect()
}
