//! What the fast paths read: the amounts, and each element's slots in order of them.

use std::cmp::Reverse;
use std::sync::{Arc, OnceLock};

use crate::amounts::UNDERFLOW;
use crate::entries::{Lists, Pattern};

/// A slot, and its amount for some element.
pub(super) type Rank = (u32, f64);

/// The head of a dense ranking has about this many slots, or one in `STRIDE` if that is more.
const HEAD_LEN: usize = 512;
/// One row in this many is sampled to tell where the heads end. A prime, as data is often periodic.
const STRIDE: usize = 17;
/// The bar that every positive amount clears.
const ANY: f64 = UNDERFLOW;

/// Rankings cost far more than the table does, so they are made when first asked for, and a long
/// one only as far as its head until more is needed.
#[derive(Debug)]
pub(super) struct AmountTable {
    pub(super) pattern: Arc<Pattern>,
    pub(super) amounts: Arc<Vec<f64>>,
    heads: OnceLock<Heads>,
    wholes: OnceLock<Vec<OnceLock<Vec<Rank>>>>,
}

#[derive(Debug)]
struct Heads {
    /// For each element, the least amount that gets a slot into its head.
    bars: Vec<f64>,
    ranks: Lists<Rank>,
}

/// Orders positive amounts from the largest down.
fn falling(&(_, amount): &Rank) -> Reverse<u64> {
    Reverse(amount.to_bits())
}

impl AmountTable {
    pub(super) fn new(pattern: Arc<Pattern>, amounts: Arc<Vec<f64>>) -> Self {
        Self { pattern, amounts, heads: OnceLock::new(), wholes: OnceLock::new() }
    }

    pub(super) fn has_heads(&self) -> bool {
        self.heads.get().is_some()
    }

    /// The element's first slots, and whether no others have a positive amount.
    #[inline]
    pub(super) fn head(&self, column: usize) -> (&[Rank], bool) {
        let heads = self.heads.get_or_init(|| self.rank_heads());
        (heads.ranks.get(column), heads.bars[column] == ANY)
    }

    /// All the slots that have a positive amount for the element, the largest first.
    pub(super) fn ranking(&self, column: usize) -> &[Rank] {
        if let (head, true) = self.head(column) {
            return head;
        }
        let wholes = self.wholes.get_or_init(|| vec![OnceLock::new(); self.pattern.column_count()]);
        wholes[column].get_or_init(|| {
            let all = self.pattern.slots().map(|slot| self.dense_rank(slot as u32, column));
            let mut ranking: Vec<_> = all.filter(|&(_, amount)| amount > 0.0).collect();
            ranking.sort_unstable_by_key(falling);
            ranking
        })
    }

    #[inline]
    pub(super) fn dense_rank(&self, slot: u32, column: usize) -> Rank {
        (slot, self.amounts[slot as usize * self.pattern.column_count() + column])
    }

    fn rank_heads(&self) -> Heads {
        let (pattern, width) = (&self.pattern, self.pattern.column_count());
        let is_long = pattern.is_dense() && pattern.support.len() > 2 * HEAD_LEN;
        let bars = Vec::from_iter((0..width).map(|c| if is_long { self.bar(c) } else { ANY }));
        let mut ranks = pattern.transpose(&self.amounts, |c, x| x >= bars[c], |slot, x| (slot, x));
        (0..width).for_each(|column| ranks.get_mut(column).sort_unstable_by_key(falling));
        Heads { bars, ranks }
    }

    fn bar(&self, column: usize) -> f64 {
        let sampled = self.pattern.slots().step_by(STRIDE);
        let mut sample: Vec<_> = sampled.map(|slot| self.dense_rank(slot as u32, column)).collect();
        let at = HEAD_LEN.max(sample.len()) / STRIDE;
        sample.select_nth_unstable_by(at, |a, b| b.1.total_cmp(&a.1)).1.1.max(ANY)
    }
}
