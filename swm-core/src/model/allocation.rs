//! Who gets what.

/// A bundle of items for each agent. [`Problem::values`](crate::Problem::values) says whether it is
/// feasible.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Allocation {
    bundles: Vec<Vec<usize>>,
}

impl Allocation {
    /// Takes one bundle for each agent, in the agents' order.
    pub fn new(bundles: impl IntoIterator<Item = Vec<usize>>) -> Self {
        let mut bundles: Vec<_> = bundles.into_iter().collect();
        bundles.iter_mut().for_each(|bundle| bundle.sort_unstable());
        Self { bundles }
    }

    /// Each agent's items, in increasing order.
    pub fn bundles(&self) -> &[Vec<usize>] {
        &self.bundles
    }

    /// Those of the first `item_count` items that go to nobody.
    pub fn unassigned(&self, item_count: usize) -> Vec<usize> {
        let mut is_taken = vec![false; item_count];
        let taken = self.bundles.iter().flatten().filter(|&&item| item < item_count);
        taken.for_each(|&item| is_taken[item] = true);
        (0..item_count).filter(|&item| !is_taken[item]).collect()
    }
}
