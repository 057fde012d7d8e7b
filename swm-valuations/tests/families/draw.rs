//! Random valuations of every family, each with its definition in exact fractions.

use std::marker::PhantomData;

use num_traits::{One, Zero};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use swm_core::{BigRational, Number, Valuation, from_fn};
use swm_valuations::*;

use crate::exact::{best_seating, bundles, exact, forest_size, log_determinant};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Family {
    Additive,
    Budget,
    UnitDemand,
    Concave,
    Features,
    Coverage,
    Probabilistic,
    Facility,
    Graphic,
    Assignment,
    LogDeterminant,
    Table,
    Closure,
    Sum,
    Scaled,
    Truncated,
}

type Definition = Box<dyn Fn(&[usize]) -> BigRational>;
pub(crate) type Drawn<T> = (Box<dyn Valuation<T>>, Definition);
type Rows = Vec<Vec<BigRational>>;

pub(crate) struct Draw<T> {
    pub(crate) rng: Pcg64,
    items: usize,
    elements: usize,
    density: f64,
    /// The powers of ten that amounts have. With none they are few and whole, so that they tie.
    magnitudes: Vec<i32>,
    /// A rounded kernel may not be quite monotone, which a table or a closure cannot own to.
    has_kernels: bool,
    depth: usize,
    number: PhantomData<T>,
}

fn numbers<T: Number>(amounts: &[BigRational]) -> Vec<T> {
    amounts.iter().map(T::from_rational).collect()
}

fn table<T: Number>(rows: &Rows) -> Vec<Vec<T>> {
    rows.iter().map(|row| numbers(row)).collect()
}

fn entries(rows: &Rows) -> impl Iterator<Item = (usize, usize, &BigRational)> {
    let numbered = rows.iter().enumerate();
    numbered.flat_map(|(item, row)| row.iter().enumerate().map(move |(e, x)| (item, e, x)))
}

/// Σ weight · `of` the bundle's amounts for the element.
fn by_element(
    rows: Rows,
    weights: Vec<BigRational>,
    of: impl Fn(Vec<BigRational>) -> BigRational + 'static,
) -> Definition {
    Box::new(move |bundle| {
        let amounts = |e: usize| bundle.iter().map(|&item| rows[item][e].clone()).collect();
        weights.iter().enumerate().map(|(element, weight)| of(amounts(element)) * weight).sum()
    })
}

fn largest(amounts: Vec<BigRational>) -> BigRational {
    amounts.into_iter().max().unwrap_or_default()
}

fn curved<T: Number>(curve: Curve<T>) -> impl Fn(Vec<BigRational>) -> BigRational {
    move |amounts| {
        let sum: BigRational = amounts.into_iter().sum();
        match &curve {
            Curve::Cap(cap) => sum.min(exact(cap)),
            Curve::Sqrt => exact(&sum.to_float().sqrt()),
            Curve::Power(power) => exact(&sum.to_float().powf(*power)),
            _ => exact(&sum.to_float().ln_1p()),
        }
    }
}

impl<T: Number> Draw<T> {
    pub(crate) fn new(seed: u64, items: usize) -> Self {
        let mut rng = Pcg64::seed_from_u64(seed);
        let magnitudes = match rng.random_range(0..6) {
            0 => vec![],
            1 => vec![0, 1, 2],
            2 => vec![0, 0, 0, 12],
            3 => vec![-9, -9, 12],
            4 => vec![rng.random_range(-9..=12), rng.random_range(-9..=12)],
            _ => (-9..=12).collect(),
        };
        let elements = rng.random_range(1..=2 + items / 2);
        let density = *[0.2, 0.5, 0.9, 1.0].choose(&mut rng).unwrap();
        let (has_kernels, number) = (!T::EXACT, PhantomData);
        Self { rng, items, elements, density, magnitudes, has_kernels, depth: 0, number }
    }

    /// An amount that `T` holds exactly.
    pub(crate) fn amount(&mut self) -> BigRational {
        let Some(&magnitude) = self.magnitudes.choose(&mut self.rng) else {
            return BigRational::from_integer(self.rng.random_range(0..4).into());
        };
        let digits = BigRational::new(self.rng.random_range(1..=300).into(), 300.into());
        exact(&T::from_rational(&(digits * exact(&10.0).pow(magnitude))))
    }

    pub(crate) fn chance(&mut self) -> BigRational {
        let small = self.amount().min(BigRational::one());
        let sixths = BigRational::new(self.rng.random_range(0..=6).into(), 6.into());
        let chances = [BigRational::one() - &small, small, sixths];
        exact(&T::from_rational(chances.choose(&mut self.rng).unwrap()))
    }

    fn rows(&mut self, width: usize, entry: fn(&mut Self) -> BigRational) -> Rows {
        let mut rows = vec![vec![BigRational::zero(); width]; self.items];
        for cell in rows.iter_mut().flatten() {
            if self.rng.random_bool(self.density) {
                *cell = entry(self);
            }
        }
        rows
    }

    fn curve(&mut self) -> Curve<T> {
        match if T::EXACT { 0 } else { self.rng.random_range(0..4) } {
            0 => Curve::Cap(T::from_rational(&self.amount())),
            1 => Curve::Sqrt,
            2 => Curve::Log1p,
            _ => Curve::Power(self.rng.random_range(0.05..=1.0)),
        }
    }

    /// VᵀV, often singular, as rounded in double or in single precision.
    fn kernel(&mut self) -> Vec<Vec<f64>> {
        let is_whole = self.rng.random();
        let mut vectors = vec![vec![0.0; self.elements]; self.items];
        for vector in &mut vectors {
            let length = (self.amount().to_float() / self.elements as f64).sqrt();
            for entry in vector {
                *entry = length * self.rng.random_range(-1.0..1.0);
                *entry = if is_whole { entry.round() } else { *entry };
            }
        }
        let is_single = self.rng.random() && vectors.iter().flatten().all(|x| x.abs() < 100.0);
        let dot = |a: &[f64], b: &[f64]| {
            let products = a.iter().zip(b).map(|(x, y)| x * y);
            if is_single { products.map(|x| x as f32).sum::<f32>().into() } else { products.sum() }
        };
        vectors.iter().map(|a| vectors.iter().map(|b| dot(a, b)).collect()).collect()
    }

    pub(crate) fn any(&mut self) -> Result<Drawn<T>> {
        use Family::*;
        let mut families = vec![Additive, Budget, UnitDemand, Concave, Features, Coverage];
        families.extend([Probabilistic, Facility, Graphic, Assignment]);
        families.extend(self.has_kernels.then_some([LogDeterminant; 2]).into_iter().flatten());
        if self.depth < 3 {
            families.extend([Closure, Sum, Sum, Scaled, Scaled, Truncated, Truncated, Truncated]);
            families.extend((self.items < 8).then_some(Table));
        }
        let family = *families.choose(&mut self.rng).unwrap();
        self.depth += 1;
        let drawn = self.of(family);
        self.depth -= 1;
        drawn
    }

    pub(crate) fn of(&mut self, family: Family) -> Result<Drawn<T>> {
        let (items, one) = (self.items, vec![BigRational::one()]);
        let (column, rows) = (self.rows(1, Self::amount), self.rows(self.elements, Self::amount));
        let values: Vec<T> = table(&column).concat();
        let weights: Vec<_> = (0..self.elements).map(|_| self.amount()).collect();
        let (amount, curve) = (self.amount(), self.curve());
        let number = T::from_rational(&amount);
        Ok(match family {
            Family::Additive => {
                (Box::new(Additive::new(values)?), by_element(column, one, |all| all.iter().sum()))
            }
            Family::Budget => (
                Box::new(BudgetAdditive::new(values, number.clone())?),
                by_element(column, one, curved(Curve::Cap(number))),
            ),
            Family::UnitDemand => {
                (Box::new(UnitDemand::new(values)?), by_element(column, one, largest))
            }
            Family::Concave => (
                Box::new(Concave::new(values, curve.clone())?),
                by_element(column, one, curved(curve)),
            ),
            Family::Features => (
                Box::new(
                    Features::new(table(&rows), curve.clone())?.with_weights(numbers(&weights))?,
                ),
                by_element(rows, weights, curved(curve)),
            ),
            Family::Coverage => {
                let covers =
                    entries(&rows).filter(|(_, _, x)| !x.is_zero()).map(|(j, e, _)| (j, e));
                let coverage = Coverage::sparse(items, covers)?.with_weights(numbers(&weights))?;
                let any = |all| exact(&f64::from(!largest(all).is_zero()));
                (Box::new(coverage), by_element(rows, weights, any))
            }
            Family::Probabilistic => {
                let chances = self.rows(self.elements, Self::chance);
                let coverage = ProbabilisticCoverage::new(table(&chances))?;
                let not = |chance| BigRational::one() - chance;
                let any = move |all: Vec<_>| not(all.into_iter().map(not).product());
                (
                    Box::new(coverage.with_weights(numbers(&weights))?),
                    by_element(chances, weights, any),
                )
            }
            Family::Facility => (
                Box::new(FacilityLocation::new(table(&rows))?.with_weights(numbers(&weights))?),
                by_element(rows, weights, largest),
            ),
            Family::Graphic => {
                let nodes = 2 * self.elements;
                let mut node = || self.rng.random_range(0..nodes);
                let edges: Vec<_> = (0..items).map(|item| (item, node(), node())).collect();
                let rank = GraphicRank::sparse(items, edges.clone())?;
                let size = move |bundle: &[usize]| {
                    exact(
                        &(forest_size(bundle.iter().map(|&j| (edges[j].1, edges[j].2)), nodes)
                            as f64),
                    )
                };
                (Box::new(rank), Box::new(size))
            }
            Family::Assignment => {
                let edges = entries(&rows).map(|(item, seat, x)| (item, seat, T::from_rational(x)));
                let assignment = Assignment::sparse(items, edges)?;
                (Box::new(assignment), Box::new(move |bundle| best_seating(&rows, bundle, 0)))
            }
            Family::LogDeterminant => {
                let kernel = self.kernel();
                let floats: Box<dyn Valuation> = Box::new(LogDeterminant::new(kernel.clone())?);
                let same: Box<dyn std::any::Any> = Box::new(floats);
                let definition = move |bundle: &[usize]| exact(&log_determinant(&kernel, bundle));
                (*same.downcast().expect("kernels are for floats"), Box::new(definition))
            }
            Family::Table | Family::Closure => {
                let had_kernels = std::mem::take(&mut self.has_kernels);
                let (source, definition) = self.any()?;
                self.has_kernels = had_kernels;
                if family == Family::Closure {
                    return Ok((
                        Box::new(from_fn(items, move |set| source.value(set))),
                        definition,
                    ));
                }
                let listed = bundles(items).map(|set| (set.clone(), source.value(&set)));
                (Box::new(Table::new(items, listed)?), definition)
            }
            Family::Sum => {
                let parts = (0..self.rng.random_range(1..4)).map(|_| self.any());
                let (parts, terms): (Vec<_>, Vec<_>) = parts.collect::<Result<_>>()?;
                let sum = move |bundle: &[usize]| terms.iter().map(|term| term(bundle)).sum();
                (Box::new(Sum::new(parts)?), Box::new(sum))
            }
            Family::Scaled => {
                let (part, inner) = self.any()?;
                (Box::new(Scaled::new(part, number)?), Box::new(move |set| inner(set) * &amount))
            }
            Family::Truncated => {
                let (part, inner) = self.any()?;
                let some: Vec<_> = (0..items).filter(|_| self.rng.random()).collect();
                let near = part.value(&some).abs() * T::from_rational(&self.chance());
                let cap = if self.rng.random() { near } else { number };
                let least = exact(&cap);
                (
                    Box::new(Truncated::new(part, cap)?),
                    Box::new(move |set| inner(set).min(least.clone())),
                )
            }
        })
    }
}
