//! Random numbers that repeat.

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

/// The random numbers of one task, so that results do not depend on which thread takes it.
pub(crate) fn stream(seed: u64, task: usize) -> Pcg64Mcg {
    Pcg64Mcg::seed_from_u64(seed.wrapping_add(task as u64))
}
