//! Sums whose error does not grow with their length.

use swm_core::Number;
use swm_core::kit::CompensatedSum;

/// Terms are added plainly in blocks of this many, and the blocks with compensation.
pub(crate) const BLOCK: usize = 1024;
/// Separate sums let the compiler use vector instructions, and give the same result on any machine.
pub(crate) const LANES: usize = 8;

pub(crate) fn total<T: Number>(terms: impl IntoIterator<Item = T>) -> T {
    let mut total = CompensatedSum::default();
    terms.into_iter().for_each(|term| total.add(&term));
    total.get()
}

/// Adds up `block` of each stretch of [`BLOCK`] positions below `len`.
#[inline]
pub(crate) fn by_blocks(len: usize, block: impl Fn(usize, usize) -> f64) -> f64 {
    if len <= BLOCK {
        return block(0, len);
    }
    by_many_blocks(len, block)
}

/// Kept out of line, so that short sums stay small.
#[inline(never)]
fn by_many_blocks(len: usize, block: impl Fn(usize, usize) -> f64) -> f64 {
    total((0..len).step_by(BLOCK).map(|start| block(start, len.min(start + BLOCK))))
}

/// `array::map`, but always inlined: a call in an inner loop keeps it from being vectorised.
#[inline(always)]
pub(crate) fn each<A: Copy, B: Copy + Default, const N: usize>(
    array: [A; N],
    change: impl Fn(A) -> B,
) -> [B; N] {
    let mut changed = [B::default(); N];
    for at in 0..N {
        changed[at] = change(array[at]);
    }
    changed
}

/// Σ `term` of each amount and of the entries that stand beside it in the `others`.
#[inline]
pub(crate) fn sum_beside<const N: usize>(
    amounts: &[f64],
    others: [&[f64]; N],
    term: impl Fn(f64, [f64; N]) -> f64,
) -> f64 {
    by_blocks(amounts.len(), |start, end| {
        let (chunks, rest) = amounts[start..end].as_chunks::<LANES>();
        let beside =
            each(others, |other| &other[start..end].as_chunks::<LANES>().0[..chunks.len()]);
        let mut sums = [0.0; LANES];
        for (at, chunk) in chunks.iter().enumerate() {
            for lane in 0..LANES {
                sums[lane] += term(chunk[lane], each(beside, |other| other[at][lane]));
            }
        }
        let mut sum = sums.iter().sum();
        for at in end - rest.len()..end {
            sum += term(amounts[at], each(others, |other| other[at]));
        }
        sum
    })
}

/// Unlike `f64::max`, this is one instruction, as it need not mind NaN.
#[inline]
pub(crate) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline]
pub(crate) fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}
