//! Fair contention resolution (Feige and Vondrák).

use rand::Rng;

use crate::Number;

/// For each of the `requesters` of one item, its chance of winning it, where agent `i` requests
/// with probability `shares[i]`, independently of the others.
///
/// Over the requests of the others, every requester then wins with the same probability:
/// `(1 − Π(1 − share)) / Σ share`.
fn chances<T: Number>(shares: &[T], requesters: &[usize]) -> Vec<T> {
    let count = T::from_finite(requesters.len() as f64);
    if requesters.len() < 2 {
        return vec![T::one(); requesters.len()];
    }
    let total = shares.iter().fold(T::zero(), |sum, share| sum + share);
    let inside = requesters.iter().fold(T::zero(), |sum, &agent| sum + &shares[agent]);
    let outside = (total.clone() - &inside) / &count;
    let rivals = |agent: usize| (inside.clone() - &shares[agent]) / (count.clone() - T::one());
    requesters.iter().map(|&agent| (rivals(agent) + &outside) / &total).collect()
}

/// Chooses up to `supply` of the `requesters`, which are positions in `shares`.
///
/// Each requester asks for one unit at random, and each unit is settled fairly. Units that nobody
/// asked for go to losers, which can only help.
pub(super) fn resolve(
    shares: &[f64],
    requesters: &[usize],
    supply: usize,
    rng: &mut impl Rng,
) -> Vec<usize> {
    if requesters.len() <= supply {
        return requesters.to_vec();
    }
    let mut queues = vec![Vec::new(); supply];
    requesters.iter().for_each(|&agent| queues[rng.random_range(0..supply)].push(agent));
    let mut winners = Vec::new();
    for queue in queues.iter_mut().filter(|queue| !queue.is_empty()) {
        let mut draw: f64 = rng.random();
        let winner = chances(shares, queue).iter().position(|chance| {
            draw -= chance;
            draw < 0.0
        });
        winners.push(queue.swap_remove(winner.unwrap_or(0)));
    }
    let unclaimed = supply - winners.len();
    winners.extend(queues.into_iter().flatten().take(unclaimed));
    winners
}

#[cfg(test)]
mod tests {
    use num_traits::{One, Zero};

    use super::*;
    use crate::BigRational;

    #[test]
    fn every_requester_wins_with_the_same_exact_probability() {
        let fraction = |tenths: i32| BigRational::new(tenths.into(), 10.into());
        for tenths in [vec![5, 5], vec![1, 2, 7], vec![3, 1, 1, 2], vec![1, 1, 2, 2, 4]] {
            let shares: Vec<_> = tenths.into_iter().map(fraction).collect();
            let absent = |agent: usize| BigRational::one() - &shares[agent];
            let mut wins = vec![BigRational::zero(); shares.len()];
            for mask in 1..1_usize << shares.len() {
                let (requesters, others): (Vec<_>, Vec<_>) =
                    (0..shares.len()).partition(|agent| mask >> agent & 1 == 1);
                let likelihood =
                    requesters.iter().map(|&agent| &shares[agent]).product::<BigRational>()
                        * others.into_iter().map(absent).product::<BigRational>();
                let chances = chances(&shares, &requesters);
                assert!(chances.iter().sum::<BigRational>().is_one());
                for (&agent, chance) in requesters.iter().zip(chances) {
                    wins[agent] += chance * &likelihood;
                }
            }
            let anyone =
                BigRational::one() - (0..shares.len()).map(absent).product::<BigRational>();
            let fair = anyone / shares.iter().sum::<BigRational>();
            for (wins, share) in wins.iter().zip(&shares) {
                assert_eq!(wins / share, fair);
            }
        }
    }
}
