//! What the cells of a column or a row look like.

use crate::read::cells::{Cell, Entries};

#[derive(Clone, Copy)]
pub(super) struct Profile {
    pub(super) words: usize,
    pub(super) numbers: usize,
    pub(super) wholes: usize,
    /// Multiples of 5, which people pick and counters do not.
    pub(super) rounds: usize,
    pub(super) least: f64,
    pub(super) most: f64,
    /// Whether each number is above the one before.
    pub(super) rises: bool,
}

impl Profile {
    pub(super) const EMPTY: Self = Self {
        words: 0,
        numbers: 0,
        wholes: 0,
        rounds: 0,
        least: f64::MAX,
        most: f64::MIN,
        rises: true,
    };

    pub(super) fn of<'a>(cells: impl IntoIterator<Item = Cell<'a>>, entries: &Entries) -> Self {
        let mut profile = Self::EMPTY;
        cells.into_iter().for_each(|cell| profile.add(cell, entries));
        profile
    }

    pub(super) fn add(&mut self, cell: Cell, entries: &Entries) {
        let Some(number) = entries.estimate(cell) else {
            return self.words += usize::from(entries.is_word(cell));
        };
        self.numbers += 1;
        self.wholes += usize::from(number >= 0.0 && number.fract() == 0.0);
        self.rounds += usize::from(number % 5.0 == 0.0);
        self.rises &= number > self.most;
        (self.least, self.most) = (self.least.min(number), self.most.max(number));
    }

    pub(super) fn merged(self, other: &Self) -> Self {
        Self {
            words: self.words + other.words,
            numbers: self.numbers + other.numbers,
            wholes: self.wholes + other.wholes,
            rounds: self.rounds + other.rounds,
            least: self.least.min(other.least),
            most: self.most.max(other.most),
            rises: false,
        }
    }

    /// Whether words outnumber the numbers, so that one slip does not make a column of names.
    pub(super) fn is_text(&self) -> bool {
        self.words > self.numbers
    }

    /// Whether it holds counts or ids: whole numbers, none negative, and nothing else.
    pub(super) fn is_whole(&self) -> bool {
        self.words == 0 && self.numbers > 0 && self.wholes == self.numbers
    }

    /// Whether it runs like 7, 8, 9.
    pub(super) fn counts_up(&self) -> bool {
        self.is_whole()
            && self.rises
            && self.numbers > 1
            && self.most - self.least + 1.0 == self.numbers as f64
    }
}
