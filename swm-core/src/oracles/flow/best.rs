//! The few best of a stream of pairs.

/// Up to so many are kept in order, which is quicker than selecting among them.
const FEW: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct PricedPair {
    pub(super) surplus: f64,
    pub(super) weight: f64,
    pub(super) item: u32,
}

/// Keeps the `count` greatest surpluses, and raises the floor to those that it drops.
#[derive(Clone, Default)]
pub(super) struct BestPairs {
    pub(super) pairs: Vec<PricedPair>,
    count: usize,
    pub(super) floor: f64,
}

impl BestPairs {
    pub(super) fn start(&mut self, count: usize, floor: f64) {
        self.pairs.clear();
        (self.count, self.floor) = (count, floor);
    }

    /// Keeps the pair if it is above the floor. Until the next trim, too many may be kept.
    #[inline]
    pub(super) fn offer(&mut self, pair: PricedPair) {
        if pair.surplus > self.floor {
            self.pairs.push(pair);
            if self.count <= FEW {
                self.sink_last();
            } else if self.pairs.len() > 2 * self.count {
                self.trim();
            }
        }
    }

    #[inline]
    fn sink_last(&mut self) {
        let (mut place, pairs) = (self.pairs.len() - 1, &mut self.pairs[..]);
        let pair = pairs[place];
        while place > 0 && pairs[place - 1].surplus < pair.surplus {
            pairs[place] = pairs[place - 1];
            place -= 1;
        }
        pairs[place] = pair;
        if pairs.len() > self.count {
            self.floor = self.floor.max(pairs[self.count].surplus);
            self.pairs.truncate(self.count);
        }
    }

    pub(super) fn trim(&mut self) {
        if self.pairs.len() > self.count {
            let order = |a: &PricedPair, b: &PricedPair| b.surplus.total_cmp(&a.surplus);
            let dropped = self.pairs.select_nth_unstable_by(self.count, order).1.surplus;
            self.floor = self.floor.max(dropped);
            self.pairs.truncate(self.count);
        }
    }
}
