//! Wrappers for a valuation whose value queries are expensive.

use std::collections::HashMap;
use std::fmt;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::{DemandOracle, Number, Tolerance, Valuation, ValueOracle};

/// Forwards every fast path but the cursor, whose value queries would go around the wrapper.
macro_rules! forward_all_but_the_cursor {
    () => {
        fn support(&self) -> Option<&[usize]> {
            self.inner.support()
        }

        fn multilinear(&self, point: &[f64], gradient: &mut [f64]) -> Option<f64> {
            self.inner.multilinear(point, gradient)
        }

        fn ceiling(&self, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
            self.inner.ceiling(point, slopes)
        }

        fn ceiling_within(&self, most: usize, point: &[f64], slopes: &mut [f64]) -> Option<f64> {
            self.inner.ceiling_within(most, point, slopes)
        }

        fn ceiling_cost(&self, point: &[f64]) -> Option<usize> {
            self.inner.ceiling_cost(point)
        }

        fn additive_values(&self) -> Option<&[f64]> {
            self.inner.additive_values()
        }

        fn budgeted_values(&self) -> Option<(&[f64], f64)> {
            self.inner.budgeted_values()
        }

        fn demand_oracle(&self) -> Option<&dyn DemandOracle> {
            self.inner.demand_oracle()
        }

        fn interchangeable(&self, first: usize, second: usize) -> bool {
            self.inner.interchangeable(first, second)
        }

        fn denominator(&self) -> Option<u32> {
            self.inner.denominator()
        }

        /// Gains are differences of values here, as they are by default.
        fn tolerance(&self) -> Tolerance {
            let inner = self.inner.tolerance();
            Tolerance::new(inner.relative().max(Tolerance::default().relative()), inner.absolute())
        }
    };
}

/// Counts value queries. Clones share the count, so keep one and give another to the agent.
///
/// Gains and losses become value queries too: the wrapped valuation's own cursor is not used.
///
/// ```
/// use swm_core::{ValueOracle, from_fn, kit::Counted};
///
/// let counted = Counted::new(from_fn(4, |bundle| bundle.len() as f64));
/// counted.clone().value(&[0, 2]);
/// assert_eq!(counted.count(), 1);
/// ```
#[derive(Clone, Debug)]
pub struct Counted<V> {
    inner: V,
    count: Arc<AtomicU64>,
}

impl<V> Counted<V> {
    /// Wraps `valuation`, with a count of 0.
    pub fn new(valuation: V) -> Self {
        Self { inner: valuation, count: Arc::default() }
    }

    /// How many value queries this wrapper and its clones have passed on.
    pub fn count(&self) -> u64 {
        self.count.load(Ordering::Relaxed)
    }
}

impl<T: Number, V: ValueOracle<T>> ValueOracle<T> for Counted<V> {
    fn item_count(&self) -> usize {
        self.inner.item_count()
    }

    fn value(&self, bundle: &[usize]) -> T {
        self.count.fetch_add(1, Ordering::Relaxed);
        self.inner.value(bundle)
    }
}

impl<T: Number, V: Valuation<T> + Clone> Valuation<T> for Counted<V> {
    forward_all_but_the_cursor!();
}

/// Remembers the values of recent bundles. Clones and threads share the cache.
///
/// Gains and losses become value queries too: the wrapped valuation's own cursor is not used.
///
/// ```
/// use swm_core::kit::{Cached, Counted};
/// use swm_core::{ValueOracle, from_fn};
///
/// let oracle = Counted::new(from_fn(4, |bundle| bundle.len() as f64));
/// let cached = Cached::new(oracle.clone());
/// assert_eq!(cached.value(&[0, 2]), cached.value(&[0, 2]));
/// assert_eq!(oracle.count(), 1);
/// ```
#[derive(Clone)]
pub struct Cached<V, T = f64> {
    inner: V,
    cache: Arc<Mutex<Generations<T>>>,
}

impl<V, T> Cached<V, T> {
    /// Wraps `valuation`, with room for 65,536 bundles.
    pub fn new(valuation: V) -> Self {
        Self::with_capacity(valuation, const { NonZeroUsize::new(1 << 16).unwrap() })
    }

    /// Wraps `valuation`, with room for `bundles` bundles. When the room is used up, the half that
    /// was asked for least recently is forgotten.
    pub fn with_capacity(valuation: V, bundles: NonZeroUsize) -> Self {
        let cache = Generations { young: HashMap::new(), old: HashMap::new(), room: bundles.get() };
        Self { inner: valuation, cache: Arc::new(Mutex::new(cache)) }
    }

    fn cache(&self) -> MutexGuard<'_, Generations<T>> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T: Number, V: ValueOracle<T>> ValueOracle<T> for Cached<V, T> {
    fn item_count(&self) -> usize {
        self.inner.item_count()
    }

    fn value(&self, bundle: &[usize]) -> T {
        if let Some(value) = self.cache().recall(bundle) {
            return value;
        }
        // The lock is not held here, so other threads can ask the oracle at the same time.
        let value = self.inner.value(bundle);
        self.cache().remember(bundle.into(), value.clone());
        value
    }
}

impl<T: Number, V: Valuation<T> + Clone> Valuation<T> for Cached<V, T> {
    forward_all_but_the_cursor!();
}

impl<V: fmt::Debug, T> fmt::Debug for Cached<V, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cached").field("inner", &self.inner).finish_non_exhaustive()
    }
}

/// A cache that forgets in bulk, which spares it a list of entries by age.
struct Generations<T> {
    young: HashMap<Box<[usize]>, T>,
    old: HashMap<Box<[usize]>, T>,
    room: usize,
}

impl<T: Clone> Generations<T> {
    fn recall(&mut self, bundle: &[usize]) -> Option<T> {
        if let Some(value) = self.young.get(bundle) {
            return Some(value.clone());
        }
        let (bundle, value) = self.old.remove_entry(bundle)?;
        self.remember(bundle, value.clone());
        Some(value)
    }

    fn remember(&mut self, bundle: Box<[usize]>, value: T) {
        if self.young.len() + self.old.len() >= self.room {
            self.old.clear();
        }
        self.young.insert(bundle, value);
        if 2 * self.young.len() >= self.room {
            self.old = std::mem::take(&mut self.young);
        }
    }
}
