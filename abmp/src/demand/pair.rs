//! The best pair of one state from each side.

use std::ops::Range;

/// A position in each of the two lists, and what the pair earns less what it costs.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub(super) at: [usize; 2],
    pub(super) profit: f64,
}

/// The most profitable pair from two lists that are not empty and are in order of weight.
///
/// `xy/(x+y)` is supermodular, so a heavier state never wants a lighter partner. The partner of the
/// middle state therefore splits the second list, and the search takes `O(n log n)` steps.
pub(super) fn best_pair(
    lengths: [usize; 2],
    profit: impl Fn(usize, usize) -> f64,
    beats: impl Fn(&Pair, &Pair) -> bool,
) -> Pair {
    let pair = |i, j| Pair { at: [i, j], profit: profit(i, j) };
    let mut best = pair(0, 0);
    search(0..lengths[0], 0..lengths[1], &pair, &beats, &mut best);
    best
}

/// Compares pairs by their profits in floating point.
pub(super) fn by_profit(challenger: &Pair, best: &Pair) -> bool {
    challenger.profit > best.profit
}

fn search(
    firsts: Range<usize>,
    seconds: Range<usize>,
    pair: &impl Fn(usize, usize) -> Pair,
    beats: &impl Fn(&Pair, &Pair) -> bool,
    best: &mut Pair,
) {
    if firsts.is_empty() {
        return;
    }
    let middle = firsts.start.midpoint(firsts.end);
    let mut found = pair(middle, seconds.start);
    for second in seconds.start + 1..seconds.end {
        let challenger = pair(middle, second);
        if beats(&challenger, &found) {
            found = challenger;
        }
    }
    if beats(&found, best) {
        *best = found;
    }
    search(firsts.start..middle, seconds.start..found.at[1] + 1, pair, beats, best);
    search(middle + 1..firsts.end, found.at[1]..seconds.end, pair, beats, best);
}
