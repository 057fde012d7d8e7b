//! Every solver that proves a bound, against enumeration of the definitions in exact fractions.
//!
//! `SWM_CASES=20000` runs that many cases, and `SWM_CASES=17..18` one of them.

use std::collections::BTreeMap;
use std::ops::Range;

use num_traits::{Signed, Zero};
use rand::Rng;
use rayon::prelude::*;
use swm_core::kit::check_laws;
use swm_core::*;

use crate::draw::Draw;
use crate::exact::{bundles, exact};

fn cases() -> Range<u64> {
    let cases = std::env::var("SWM_CASES").unwrap_or("300".into());
    let (first, end) = cases.split_once("..").unwrap_or(("0", &cases));
    first.parse().unwrap()..end.parse().unwrap()
}

/// The exact value of each bundle that an agent may take.
type Menu = BTreeMap<Vec<usize>, BigRational>;

/// How far a float may be from the definition: a reference's curves and logarithms are rounded too.
fn rounding<T: Number>(value: &BigRational, share: f64) -> BigRational {
    if T::EXACT { BigRational::zero() } else { value.abs() * exact(&share) }
}

fn agent<T: Number>(draw: &mut Draw<T>, items: usize) -> Result<(Agent<T>, Menu), String> {
    let (valuation, definition) = draw.any().map_err(|error| format!("refused: {error}"))?;
    check_laws(&valuation, 0).map_err(|violation| violation.to_string())?;
    let mut menu: Menu = bundles(items).map(|set| (set.clone(), definition(&set))).collect();
    for (bundle, truth) in &menu {
        let value = valuation.value(bundle);
        if (exact(&value) - truth).abs() > rounding::<T>(truth, 1e-11) {
            return Err(format!("{bundle:?} is worth {}, not {value}", truth.to_float()));
        }
    }
    // An error shows most where the items that caused it are out of the optimum.
    let mut by_value: Vec<_> = (0..items).collect();
    by_value.sort_by_key(|&item| -menu[&vec![item]].clone());
    let mut forbidden = by_value[..draw.rng.random_range(0..=items / 2)].to_vec();
    forbidden.extend((0..items).filter(|_| draw.rng.random_bool(0.1)));
    let capacity = draw.rng.random_range(1..=items + 1);
    menu.retain(|set, _| set.len() <= capacity && !set.iter().any(|item| forbidden.contains(item)));
    Ok((Agent::new(valuation).with_forbidden(forbidden).with_capacity(capacity), menu))
}

fn optimum(menus: &[Menu], supplies: &[usize]) -> BigRational {
    let mut best_by_rest = BTreeMap::from([(supplies.to_vec(), BigRational::zero())]);
    for menu in menus {
        for (rest, welfare) in std::mem::take(&mut best_by_rest) {
            for (bundle, value) in menu.iter().filter(|(set, _)| set.iter().all(|&j| rest[j] > 0)) {
                let (mut rest, welfare) = (rest.clone(), &welfare + value);
                bundle.iter().for_each(|&item| rest[item] -= 1);
                let best = best_by_rest.entry(rest).or_insert_with(|| welfare.clone());
                *best = welfare.max(best.clone());
            }
        }
    }
    best_by_rest.into_values().max().unwrap()
}

fn check_case<T: Number>(seed: u64) -> Result<(), String> {
    let items = 2 + (seed / 2 % 5) as usize;
    let mut draw = Draw::<T>::new(seed, items);
    let agents = (0..draw.rng.random_range(1..=3)).map(|_| agent(&mut draw, items));
    let (agents, menus): (Vec<_>, Vec<_>) = agents.collect::<Result<_, _>>()?;
    let supplies =
        Vec::from_iter((0..items).map(|_| [0, 2, 1][draw.rng.random_range(0..9).min(2)]));
    let best = optimum(&menus, &supplies);
    let problem = Problem::with_supplies(supplies, agents).map_err(|error| error.to_string())?;

    let solvers: [(&str, &dyn Solver<T>); 3] =
        [("auto", &Auto::new()), ("exact", &Exact::new()), ("config-lp", &ConfigLp::new())];
    for (name, solver) in solvers {
        let settings = Settings::new().with_seed(seed);
        let solution = solver.solve(&problem, &settings).map_err(|e| format!("{name}: {e}"))?;
        let bundles = solution.allocation().bundles().iter();
        let welfare: BigRational = menus.iter().zip(bundles).map(|(menu, set)| &menu[set]).sum();
        let bound = exact(solution.upper_bound().ok_or(format!("{name} proves no bound"))?);
        let is_best = welfare >= &best - rounding::<T>(&best, 1.01e-9);
        let fault = if bound < &best - rounding::<T>(&best, 1e-13) {
            "a false bound"
        } else if solution.is_optimal() && !is_best {
            "a wrong `optimal`"
        } else if name == "exact" && !is_best {
            "a miss"
        } else {
            continue;
        };
        let [welfare, bound, best] = [welfare, bound, best].map(|number| number.to_float());
        return Err(format!("{name} has {fault}: {welfare} under {bound}, where {best} is best"));
    }
    Ok(())
}

#[test]
fn no_bound_is_false_and_no_valid_problem_is_refused() {
    let check = |seed: u64| {
        let check =
            if seed.is_multiple_of(2) { check_case::<f64> } else { check_case::<BigRational> };
        check(seed).err().map(|fault| format!("case {seed}: {fault}"))
    };
    let faults: Vec<_> = cases().into_par_iter().filter_map(check).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
