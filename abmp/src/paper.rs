//! The instances that show the paper's ratios to be tight.

use swm_core::Number;

use crate::{Instance, Result};

/// Theorem 3.5: the optimum is 5/6, and greedy from the cover `[2, 3]` gets 3/4.
///
/// # Errors
///
/// None: the result has the form of the other constructors'.
pub fn theorem_3_5<T: Number>() -> Result<Instance<T>> {
    Instance::from_dense([[1, 0, 0, 0], [0, 1, 0, 0], [1, 1, 0, 0], [1, 1, 0, 0]])
}

/// Theorem 4.2: a k × k identity above a row of k ones, and a zero-column of weight α.
///
/// The optimum is at least (k² + 2αk)/(k + α)². Greedy from the last row's cover gets
/// (k + (k + 1)α)/((k + α)(α + 1)), which tends to half of that as α/k and k grow.
///
/// # Errors
///
/// If α is not a valid weight, or k is past the size limit.
pub fn theorem_4_2<T: Number>(k: usize, alpha: T) -> Result<Instance<T>> {
    let rows = (0..k).map(|row| row..row + 1).chain(std::iter::once(0..k));
    Instance::new(k.saturating_add(1), rows)?
        .with_weights(std::iter::repeat_n(T::one(), k).chain([alpha]))
}

/// Lemma 4.3: every full cover gets at most (4β + 3)/((β + 1)(β + 3)), which tends to 8/9 of the
/// optimum as β grows.
///
/// # Errors
///
/// If β is not a valid weight.
pub fn lemma_4_3<T: Number>(beta: T) -> Result<Instance<T>> {
    Instance::from_dense([[1, 0, 0, 0], [0, 1, 0, 0], [0, 1, 0, 0], [1, 0, 1, 0]])?.with_weights([
        T::one(),
        T::one(),
        T::one(),
        beta,
    ])
}
