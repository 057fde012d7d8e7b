//! What the fast paths read: the amounts, and each element's slots in order of them.

use std::cmp::Reverse;
use std::sync::{Arc, OnceLock};

use crate::entries::{Lists, Pattern};

/// A slot, and its amount for some element.
pub(super) type Rank = (u32, f64);

/// The head of a dense ranking has this many slots, or this share of them if that is more.
const HEAD_LEN: usize = 512;
const HEAD_SHARE: usize = 16;
/// How many dense columns are ranked in one pass over the rows.
const STRIP: usize = 64;

/// Rankings cost far more than the table does, so they are made when first asked for, and a long
/// one only as far as its head until more is needed.
#[derive(Debug)]
pub(super) struct AmountTable {
    pub(super) pattern: Arc<Pattern>,
    pub(super) amounts: Arc<Vec<f64>>,
    head_len: usize,
    heads: OnceLock<Lists<Rank>>,
    wholes: OnceLock<Vec<OnceLock<Vec<Rank>>>>,
}

/// Orders positive amounts from the largest down.
fn falling(&(_, amount): &Rank) -> Reverse<u64> {
    Reverse(amount.to_bits())
}

impl AmountTable {
    pub(super) fn new(pattern: Arc<Pattern>, amounts: Arc<Vec<f64>>) -> Self {
        let slots = pattern.support.len();
        let is_long = pattern.is_dense() && slots > 2 * HEAD_LEN;
        let head_len = if is_long { HEAD_LEN.max(slots / HEAD_SHARE) } else { slots + 1 };
        Self { pattern, amounts, head_len, heads: OnceLock::new(), wholes: OnceLock::new() }
    }

    /// The element's first slots, and whether no others have a positive amount.
    #[inline]
    pub(super) fn head(&self, column: usize) -> (&[Rank], bool) {
        let head = self.heads.get_or_init(|| self.rank_heads()).get(column);
        (head, head.len() < self.head_len)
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

    fn rank_heads(&self) -> Lists<Rank> {
        let (pattern, width) = (&self.pattern, self.pattern.column_count());
        if !pattern.is_dense() {
            let mut heads = pattern.transpose(|slot, position| (slot, self.amounts[position]));
            (0..width).for_each(|column| heads.get_mut(column).sort_unstable_by_key(falling));
            return heads;
        }
        let mut heads = Lists::with_capacity(width * self.head_len.min(pattern.support.len()));
        let mut candidates = vec![Vec::new(); STRIP.min(width)];
        for first in (0..width).step_by(STRIP) {
            let (strip, mut bars) = (first..width.min(first + STRIP), [0.0; STRIP]);
            for (row, slot) in self.amounts.chunks_exact(width).zip(0..) {
                let columns = candidates.iter_mut().zip(&mut bars);
                for (&amount, (candidates, bar)) in row[strip.clone()].iter().zip(columns) {
                    if amount > *bar {
                        candidates.push((slot, amount));
                        if candidates.len() == 2 * self.head_len {
                            *bar = self.cut_to_head(candidates);
                        }
                    }
                }
            }
            for candidates in &mut candidates[..strip.len()] {
                self.cut_to_head(candidates);
                candidates.sort_unstable_by_key(falling);
                heads.push(candidates.drain(..));
            }
        }
        heads
    }

    /// Keeps a head's worth of the largest, and returns an amount that no dropped one exceeds.
    fn cut_to_head(&self, candidates: &mut Vec<Rank>) -> f64 {
        if candidates.len() <= self.head_len {
            return 0.0;
        }
        let bar = candidates.select_nth_unstable_by_key(self.head_len, falling).1.1;
        candidates.truncate(self.head_len);
        bar
    }
}
