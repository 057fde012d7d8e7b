//! Every solver that proves a bound, against enumeration of the definitions in exact fractions.
//!
//! `SWM_CASES=20000` runs that many cases, and `SWM_CASES=17..18` one of them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Duration;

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

/// What a case has besides capacities, supplies and forbidden items.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Extra {
    Nothing,
    Minimums,
    Costs,
    MaxMin,
}

/// The exact value, less costs, of each bundle that an agent may take.
type Menu = BTreeMap<Vec<usize>, BigRational>;

struct Case<T: Number> {
    draw: Draw<T>,
    items: usize,
    extra: Extra,
    agents: Vec<Agent<T>>,
    menus: Vec<Menu>,
    /// The most that the allowed bundles can cost. Floats are rounded before that is taken off.
    costs: BigRational,
}

/// How far a float may be from the definition, whose curves and logarithms are rounded too.
fn rounding<T: Number>(value: &BigRational, share: f64) -> BigRational {
    if T::EXACT { BigRational::zero() } else { value.abs() * exact(&share) }
}

impl<T: Number> Case<T> {
    fn add_agent(&mut self) -> Result<(), String> {
        let (draw, items) = (&mut self.draw, self.items);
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
        let alone: Vec<_> = (0..items).map(|item| menu[&vec![item]].clone()).collect();
        let mut forbidden: Vec<_> = (0..items).collect();
        forbidden.sort_by_key(|&item| -&alone[item]);
        forbidden.truncate(draw.rng.random_range(0..=items / 2));
        forbidden.extend((0..items).filter(|_| draw.rng.random_bool(0.1)));
        let capacity = draw.rng.random_range(1..=items + 1);
        let open: Vec<_> = (0..items).filter(|item| !forbidden.contains(item)).collect();
        let has_minimum = matches!(self.extra, Extra::Minimums | Extra::Costs) && draw.rng.random();
        let minimum = draw.rng.random_range(0..=2).min(capacity).min(open.len());
        let minimum = if has_minimum { minimum } else { 0 };
        let required = open.first().copied().filter(|_| minimum > 0 && draw.rng.random());
        menu.retain(|set, _| {
            (minimum..=capacity).contains(&set.len())
                && set.iter().all(|item| open.contains(item))
                && required.is_none_or(|item| set.contains(&item))
        });
        let mut agent = Agent::new(valuation).with_forbidden(forbidden).with_capacity(capacity);
        agent = agent.with_minimum(minimum).with_required(required);

        if self.extra == Extra::Costs {
            // Items that barely pay, or barely do not, leave a small welfare among large numbers.
            let cost = |alone: &BigRational| match draw.rng.random_range(0..3) {
                0 => T::from_rational(&draw.amount()),
                1 => T::from_rational(&(alone * draw.chance())),
                _ => T::from_rational(&(alone - draw.amount()).abs()),
            };
            let costs: Vec<_> = alone.iter().map(cost).collect();
            let cost_of =
                |set: &[usize]| set.iter().map(|&j| exact(&costs[j])).sum::<BigRational>();
            menu.iter_mut().for_each(|(set, value)| *value -= cost_of(set));
            self.costs += cost_of(&open);
            agent = agent.with_costs(costs.into_iter().enumerate());
        }
        self.agents.push(agent);
        self.menus.push(menu);
        Ok(())
    }

    fn join(&self, others: Option<&BigRational>, value: &BigRational) -> BigRational {
        match others {
            Some(least) if self.extra == Extra::MaxMin => least.min(value).clone(),
            Some(sum) => sum + value,
            None => value.clone(),
        }
    }

    fn optimum(&self, supplies: &[usize]) -> Option<BigRational> {
        let mut best_by_rest = BTreeMap::from([(supplies.to_vec(), None)]);
        for menu in &self.menus {
            for (rest, welfare) in std::mem::take(&mut best_by_rest) {
                for (set, value) in menu.iter().filter(|(set, _)| set.iter().all(|&j| rest[j] > 0))
                {
                    let mut rest = rest.clone();
                    set.iter().for_each(|&item| rest[item] -= 1);
                    let best = best_by_rest.entry(rest).or_default();
                    *best = best.take().max(Some(self.join(welfare.as_ref(), value)));
                }
            }
        }
        best_by_rest.into_values().max().flatten()
    }

    fn judge(&self, name: &str, solution: &Solution<T>, best: &BigRational) -> Result<(), String> {
        let values =
            self.menus.iter().zip(solution.allocation().bundles()).map(|(menu, set)| &menu[set]);
        let welfare = values.fold(None, |all, own| Some(self.join(all.as_ref(), own))).unwrap();
        let Some(bound) = solution.upper_bound().map(exact) else {
            return if name == "config-lp" { Ok(()) } else { Err("it proves no bound".into()) };
        };
        let least = best - rounding::<T>(best, 1e-13) - rounding::<T>(&self.costs, 1e-15);
        let is_best = welfare >= &least - rounding::<T>(best, 1e-9);
        let fault = if bound < least {
            "a false bound"
        } else if solution.is_optimal() && !is_best {
            "a wrong `optimal`"
        } else if name == "exact" && !is_best {
            "a miss"
        } else {
            return Ok(());
        };
        let [welfare, bound, best] = [&welfare, &bound, best].map(Number::to_float);
        Err(format!("{fault}: {welfare} under {bound}, where {best} is best"))
    }

    fn check(seed: u64) -> Result<(), String> {
        use Extra::*;
        let items = 2 + (seed / 2 % 5) as usize;
        let extra = [Nothing, Costs, Nothing, Minimums, Nothing, MaxMin][(seed / 10 % 6) as usize];
        let (draw, costs) = (Draw::new(seed, items), BigRational::zero());
        let mut case = Self { draw, items, extra, agents: Vec::new(), menus: Vec::new(), costs };
        for _ in 0..case.draw.rng.random_range(1..=3) {
            case.add_agent()?;
        }
        let supply = |_| [0, 2, 1][case.draw.rng.random_range(0..9).min(2)];
        let supplies: Vec<_> = (0..items).map(supply).collect();
        let best = case.optimum(&supplies);
        let objective = if extra == MaxMin { Objective::MaxMin } else { Objective::Sum };
        let builder = Problem::builder(items).with_supplies(supplies).with_objective(objective);
        let problem = match builder.with_agents(case.agents.clone()).build() {
            Ok(problem) => problem,
            Err(error) => return best.map_or(Ok(()), |_| Err(format!("refused: {error}"))),
        };

        let solvers: [(&str, &dyn Solver<T>); 3] =
            [("auto", &Auto::new()), ("exact", &Exact::new()), ("config-lp", &ConfigLp::new())];
        for (name, solver) in solvers {
            let mut settings = Settings::new().with_seed(seed);
            if name == "config-lp" {
                // Where it cannot close the gap, it would spend all the effort meant for large problems.
                settings = settings.with_time_limit(Duration::from_millis(250));
            }
            let verdict = match (solver.solve(&problem, &settings), &best) {
                (Ok(solution), Some(best)) => case.judge(name, &solution, best),
                (Err(Error::NoAllocation(_)), None) => Ok(()),
                (Err(Error::Unsupported { .. }), _) if name == "config-lp" => Ok(()),
                (Ok(_), None) => Err("an allocation, where none exists".into()),
                (Err(error), _) => Err(error.to_string()),
            };
            verdict.map_err(|fault| format!("{extra:?}, {name}: {fault}"))?;
        }
        Ok(())
    }
}

#[test]
fn no_bound_is_false_and_no_valid_problem_is_refused() {
    let check = |seed: u64| {
        let check = [Case::<f64>::check, Case::<BigRational>::check][seed as usize % 2];
        check(seed).err().map(|fault| format!("case {seed}: {fault}"))
    };
    let faults: Vec<_> = cases().into_par_iter().filter_map(check).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
