//! Sparse matrices and vectors.

/// A sparse matrix, line by line. Its lines are rows or columns, as its owner says.
#[derive(Clone)]
pub(crate) struct Matrix {
    starts: Vec<usize>,
    entries: Vec<(u32, f64)>,
}

impl Default for Matrix {
    fn default() -> Self {
        Self { starts: vec![0], entries: Vec::new() }
    }
}

impl Matrix {
    /// How many lines there are.
    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn entry_count(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub(crate) fn line(&self, line: usize) -> &[(u32, f64)] {
        &self.entries[self.starts[line]..self.starts[line + 1]]
    }

    pub(crate) fn push(&mut self, line: impl IntoIterator<Item = (u32, f64)>) {
        self.entries.extend(line);
        self.starts.push(self.entries.len());
    }

    #[inline]
    pub(crate) fn dot(&self, line: usize, vector: &[f64]) -> f64 {
        self.line(line).iter().map(|&(at, entry)| entry * vector[at as usize]).sum()
    }

    /// The transpose, which has `count` lines.
    pub(crate) fn transposed(&self, count: usize) -> Self {
        self.transposed_part(count, 0..self.len())
    }

    /// The transpose, with the entries of these `lines` alone.
    pub(super) fn transposed_part(
        &self,
        count: usize,
        lines: impl Iterator<Item = usize> + Clone,
    ) -> Self {
        // Each start is kept one place late, where it serves as the cursor of its line.
        let mut starts = vec![0; count + 2];
        for line in lines.clone() {
            self.line(line).iter().for_each(|&(at, _)| starts[at as usize + 2] += 1);
        }
        (2..count + 2).for_each(|at| starts[at] += starts[at - 1]);
        let mut entries = vec![(0, 0.0); starts[count + 1]];
        for line in lines {
            for &(at, entry) in self.line(line) {
                let cursor = &mut starts[at as usize + 1];
                entries[*cursor] = (line as u32, entry);
                *cursor += 1;
            }
        }
        starts.pop();
        Self { starts, entries }
    }

    pub(super) fn renumber(&mut self, new: &[u32]) {
        self.entries.iter_mut().for_each(|(at, _)| *at = new[*at as usize]);
    }
}

const WORD: usize = u64::BITS as usize;

/// A dense vector with a bit for each entry that may not be 0. A scan of the bits finds those in
/// order, which is all that a triangular solve needs to skip the others.
#[derive(Clone, Default)]
pub(super) struct Vector {
    pub(super) values: Vec<f64>,
    marks: Vec<u64>,
}

impl Vector {
    pub(super) fn zeros(len: usize) -> Self {
        Self { values: vec![0.0; len], marks: vec![0; len.div_ceil(WORD)] }
    }

    #[inline]
    pub(super) fn add(&mut self, at: usize, amount: f64) {
        self.values[at] += amount;
        self.marks[at / WORD] |= 1 << (at % WORD);
    }

    /// Adds a multiple of a line, and returns its length.
    #[inline]
    pub(super) fn add_line(&mut self, line: &[(u32, f64)], factor: f64) -> usize {
        line.iter().for_each(|&(at, entry)| self.add(at as usize, factor * entry));
        line.len()
    }

    /// Shows each entry that is not 0.
    #[inline]
    pub(super) fn for_each(&self, mut show: impl FnMut(usize, f64)) {
        for (word, &marks) in self.marks.iter().enumerate() {
            let mut rest = marks;
            while rest != 0 {
                let at = word * WORD + rest.trailing_zeros() as usize;
                rest &= rest - 1;
                if self.values[at] != 0.0 {
                    show(at, self.values[at]);
                }
            }
        }
    }

    /// Shows each marked entry, and leaves all at 0.
    #[inline]
    pub(super) fn drain(&mut self, mut show: impl FnMut(usize, f64)) {
        for (word, marks) in self.marks.iter_mut().enumerate() {
            while *marks != 0 {
                let at = word * WORD + marks.trailing_zeros() as usize;
                *marks &= *marks - 1;
                show(at, std::mem::take(&mut self.values[at]));
            }
        }
    }

    pub(super) fn clear(&mut self) {
        self.drain(|_, _| ());
    }

    /// Visits the marked entries upwards. A visit may add to entries above its own.
    #[inline]
    pub(super) fn sweep_up(&mut self, mut visit: impl FnMut(&mut Self, usize)) {
        for word in 0..self.marks.len() {
            let mut rest = self.marks[word];
            while rest != 0 {
                let bit = rest.trailing_zeros();
                visit(self, word * WORD + bit as usize);
                rest = self.marks[word] & (u64::MAX << bit << 1);
            }
        }
    }

    /// Visits the marked entries downwards. A visit may add to entries below its own.
    #[inline]
    pub(super) fn sweep_down(&mut self, mut visit: impl FnMut(&mut Self, usize)) {
        for word in (0..self.marks.len()).rev() {
            let mut rest = self.marks[word];
            while rest != 0 {
                let bit = rest.ilog2();
                visit(self, word * WORD + bit as usize);
                rest = self.marks[word] & ((1 << bit) - 1);
            }
        }
    }
}
