//! Many short lists in one allocation.

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Lists<V> {
    starts: Vec<usize>,
    values: Vec<V>,
}

impl<V> Lists<V> {
    pub(crate) fn new() -> Self {
        Self { starts: vec![0], values: Vec::new() }
    }

    /// Groups (list, value) pairs by list, in their order.
    pub(crate) fn grouped(count: usize, pairs: impl Iterator<Item = (usize, V)> + Clone) -> Self
    where
        V: Clone + Default,
    {
        let mut starts = vec![0; count + 2];
        pairs.clone().for_each(|(list, _)| starts[list + 2] += 1);
        (2..starts.len()).for_each(|list| starts[list] += starts[list - 1]);
        let mut values = vec![V::default(); starts[count + 1]];
        pairs.for_each(|(list, value)| {
            values[starts[list + 1]] = value;
            starts[list + 1] += 1;
        });
        starts.pop();
        Self { starts, values }
    }

    /// Adds a list, and returns it.
    pub(crate) fn push(&mut self, values: impl IntoIterator<Item = V>) -> &mut [V] {
        let start = self.values.len();
        self.values.extend(values);
        self.starts.push(self.values.len());
        &mut self.values[start..]
    }

    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The list, or an empty one past the end.
    #[inline]
    pub(crate) fn get(&self, list: usize) -> &[V] {
        if list < self.len() { &self.values[self.starts[list]..self.starts[list + 1]] } else { &[] }
    }
}
