//! Prints the values in the paper beside the computed ones, in exact fractions.

use abmp::{Instance, paper};
use swm_core::{BigRational, Exact, Settings};

fn fraction(numerator: i64, denominator: i64) -> BigRational {
    BigRational::new(numerator.into(), denominator.into())
}

fn optimum(instance: &Instance<BigRational>) -> abmp::Result<BigRational> {
    let outcome = abmp::solve_with(instance, &Exact::new(), &Settings::new())?;
    assert!(outcome.is_optimal());
    Ok(outcome.value().clone())
}

/// `cover` names a row for each one-column.
fn greedy(instance: &Instance<BigRational>, cover: &[usize]) -> abmp::Result<BigRational> {
    Ok(abmp::greedy_from_cover(instance, cover, &Settings::new())?.value().clone())
}

fn compare(claim: &str, stated: BigRational, computed: BigRational) {
    println!("{claim:<56}{:>12}{:>12}", stated.to_string(), computed.to_string());
    assert_eq!(stated, computed, "{claim}");
}

fn main() -> abmp::Result<()> {
    println!("{:<56}{:>12}{:>12}", "", "paper", "computed");

    let instance = paper::theorem_3_5()?;
    let (best, worst) = (optimum(&instance)?, greedy(&instance, &[2, 3])?);
    compare("Theorem 3.5: optimum", fraction(5, 6), best.clone());
    compare("Theorem 3.5: greedy from the last two rows", fraction(3, 4), worst.clone());
    compare("Theorem 3.5: ratio", fraction(9, 10), worst / best);

    let (k, alpha) = (4, 100);
    let instance = paper::theorem_4_2(k as usize, fraction(alpha, 1))?;
    let best = fraction(k * k + 2 * alpha * k, (k + alpha).pow(2));
    let worst = fraction(k + (k + 1) * alpha, (k + alpha) * (alpha + 1));
    compare("Theorem 4.2, k = 4, α = 100: optimum, at least", best, optimum(&instance)?);
    compare("Theorem 4.2: greedy from the last row", worst, greedy(&instance, &[4; 4])?);

    for (beta, best) in [(10, fraction(25, 78)), (97, fraction(883, 19800))] {
        let instance = paper::lemma_4_3(fraction(beta, 1))?;
        compare(&format!("Lemma 4.3, β = {beta}: optimum"), best, optimum(&instance)?);
        // With one zero-column, greedy completes a cover as well as it can be completed.
        let mut covered = fraction(0, 1);
        for cover in [[0, 1, 3], [0, 2, 3], [3, 1, 3], [3, 2, 3]] {
            covered = covered.max(greedy(&instance, &cover)?);
        }
        let stated = fraction(4 * beta + 3, (beta + 1) * (beta + 3));
        compare(&format!("Lemma 4.3, β = {beta}: best full cover"), stated, covered);
    }

    let answer = abmp::partition(&[3_u32, 1, 7, 3].map(Into::into))?;
    compare(
        "Lemma 4.5: utility when numbers split evenly",
        fraction(5, 18),
        answer.utility().clone(),
    );
    Ok(())
}

#[test]
fn its_assertions_hold() {
    main().unwrap();
}
