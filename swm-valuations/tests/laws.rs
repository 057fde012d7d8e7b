//! Every family passes the law checker, on random data, in floats and in fractions.

use petgraph::graph::{DiGraph, UnGraph};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use swm_core::kit::check_laws;
use swm_core::{BigRational, Number, Valuation, from_fn};
use swm_valuations::*;

/// Random data for one valuation.
struct Draw {
    rng: Pcg64,
    items: usize,
    elements: usize,
    density: f64,
    /// Whether amounts are few and whole, so that they tie, or spread over many magnitudes.
    tied: bool,
}

impl Draw {
    fn new(seed: u64, items: usize) -> Self {
        let mut rng = Pcg64::seed_from_u64(seed);
        let (elements, tied) = (rng.random_range(1..=2 + items / 2), rng.random());
        let density = *[0.2, 0.5, 0.9, 1.0].choose(&mut rng).unwrap();
        Self { rng, items, elements, density, tied }
    }

    fn fraction<T: Number>(numerator: u32, denominator: u32) -> T {
        T::from_rational(&BigRational::new(numerator.into(), denominator.into()))
    }

    fn amount<T: Number>(&mut self) -> T {
        if self.tied {
            return Self::fraction(self.rng.random_range(0..4), 1);
        }
        let magnitude = 10_u32.pow(self.rng.random_range(0..4));
        Self::fraction(self.rng.random_range(0..30) * magnitude, self.rng.random_range(1..7))
    }

    fn chance<T: Number>(&mut self) -> T {
        Self::fraction(self.rng.random_range(0..=6), 6)
    }

    fn row<T: Number>(&mut self, len: usize, entry: fn(&mut Self) -> T) -> Vec<T> {
        let entry = |_| if self.rng.random_bool(self.density) { entry(self) } else { T::zero() };
        (0..len).map(entry).collect()
    }

    fn values<T: Number>(&mut self) -> Vec<T> {
        self.row(self.items, Self::amount)
    }

    fn weights<T: Number>(&mut self) -> Vec<T> {
        (0..self.elements).map(|_| self.amount()).collect()
    }

    fn rows<T: Number>(&mut self, entry: fn(&mut Self) -> T) -> Vec<Vec<T>> {
        (0..self.items).map(|_| self.row(self.elements, entry)).collect()
    }

    fn triples<T: Number>(&mut self) -> Vec<(usize, usize, T)> {
        let number = |(item, row): (usize, Vec<T>)| {
            row.into_iter().enumerate().map(move |(element, amount)| (item, element, amount))
        };
        self.rows(Self::amount).into_iter().enumerate().flat_map(number).collect()
    }

    fn edges(&mut self, nodes: usize) -> Vec<(u32, u32)> {
        let mut node = || self.rng.random_range(0..nodes as u32);
        (0..self.items).map(|_| (node(), node())).collect()
    }

    fn curve<T: Number>(&mut self) -> Curve<T> {
        match if T::EXACT { 0 } else { self.rng.random_range(0..4) } {
            0 => Curve::Cap(self.amount()),
            1 => Curve::Sqrt,
            2 => Curve::Log1p,
            _ => Curve::Power(self.rng.random_range(0.05..=1.0)),
        }
    }

    fn valuation<T: Number>(&mut self, family: Family) -> Result<Box<dyn Valuation<T>>> {
        let items = self.items;
        Ok(match family {
            Family::Additive => Box::new(Additive::new(self.values())?),
            Family::Budget => Box::new(BudgetAdditive::new(self.values(), self.amount())?),
            Family::UnitDemand => Box::new(UnitDemand::new(self.values())?),
            Family::Concave => Box::new(Concave::new(self.values(), self.curve())?),
            Family::Features => {
                let features = Features::new(self.rows(Self::amount), self.curve())?;
                Box::new(features.with_weights(self.weights())?)
            }
            Family::Coverage => {
                let covers = self.triples::<T>().into_iter().filter(|(_, _, x)| !x.is_zero());
                let coverage = Coverage::sparse(items, covers.map(|(item, e, _)| (item, e)))?;
                Box::new(coverage.with_weights(self.weights())?)
            }
            Family::Probabilistic => {
                let coverage = ProbabilisticCoverage::new(self.rows(Self::chance))?;
                Box::new(coverage.with_weights(self.weights())?)
            }
            Family::Facility => {
                let facilities = FacilityLocation::new(self.rows(Self::amount))?;
                Box::new(facilities.with_weights(self.weights())?)
            }
            Family::Reach => {
                let mut graph = DiGraph::<(), ()>::new();
                (0..items).for_each(|_| _ = graph.add_node(()));
                graph.extend_with_edges(self.edges(items));
                Box::new(reach(&graph, self.rng.random_range(0..3))?)
            }
            Family::Graphic => {
                let edges = self.edges(2 * self.elements);
                Box::new(GraphicRank::new(&UnGraph::<(), ()>::from_edges(edges))?)
            }
            Family::Assignment => Box::new(Assignment::sparse(items, self.triples())?),
            Family::Table => {
                let source = self.part::<T>()?;
                let bundle =
                    |mask: usize| Vec::from_iter((0..items).filter(|j| mask >> j & 1 == 1));
                let listed =
                    (1..1 << items).map(|mask| (bundle(mask), source.value(&bundle(mask))));
                Box::new(Table::new(items, listed)?)
            }
            Family::Closure => {
                Box::new(from_fn(items, |set| Self::fraction(set.len().min(3) as u32, 2)))
            }
            Family::Sum => {
                let parts = (0..self.rng.random_range(1..4)).map(|_| self.part());
                Box::new(Sum::new(parts.collect::<Result<_>>()?)?)
            }
            Family::Scaled => Box::new(Scaled::new(self.part()?, self.amount())?),
            Family::Truncated => {
                let part = self.part::<T>()?;
                let cap = part.value(&Vec::from_iter(0..items)) * self.chance::<T>();
                Box::new(Truncated::new(part, cap)?)
            }
        })
    }

    fn part<T: Number>(&mut self) -> Result<Box<dyn Valuation<T>>> {
        use Family::*;
        let families = [
            Additive, Budget, Coverage, Facility, Graphic, Assignment, Closure, Sum, Scaled,
            Truncated,
        ];
        let family = *families.choose(&mut self.rng).unwrap();
        self.valuation(family)
    }

    /// VᵀV, often singular, for random vectors with entries of both signs.
    fn kernel(&mut self) -> Vec<Vec<f64>> {
        let scale = *[1e-9, 0.1, 1.0, 100.0].choose(&mut self.rng).unwrap();
        let vectors = self.rows(|draw| f64::from(draw.rng.random_range(-2..=2)));
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(x, y)| scale * x * y).sum();
        vectors.iter().map(|a| vectors.iter().map(|b| dot(a, b)).collect()).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Family {
    Additive,
    Budget,
    UnitDemand,
    Concave,
    Features,
    Coverage,
    Probabilistic,
    Facility,
    Reach,
    Graphic,
    Assignment,
    Table,
    Closure,
    Sum,
    Scaled,
    Truncated,
}

/// Seeds with item counts: `small` that are enumerated, and `large` that are sampled.
fn sizes(small: u64, large: u64) -> impl Iterator<Item = (u64, usize)> {
    (0..small + large).map(move |seed| (seed, if seed < small { seed as usize % 8 } else { 24 }))
}

fn check<T: Number>(family: Family, small: u64, large: u64) {
    for (seed, items) in sizes(small, if family == Family::Table { 0 } else { large }) {
        let valuation = Draw::new(seed, items).valuation::<T>(family).unwrap();
        if let Err(violation) = check_laws(&valuation, seed) {
            panic!("{family:?} with seed {seed}: {violation}");
        }
    }
}

macro_rules! lawful {
    ($($name:ident: $family:ident),* $(,)?) => {$(
        #[test]
        fn $name() {
            check::<f64>(Family::$family, 96, 3);
            check::<BigRational>(Family::$family, 15, 0);
        }
    )*};
}

lawful! {
    additive: Additive,
    budget_additive: Budget,
    unit_demand: UnitDemand,
    concave: Concave,
    features: Features,
    coverage: Coverage,
    probabilistic_coverage: Probabilistic,
    facility_location: Facility,
    reach_in_a_graph: Reach,
    graphic_rank: Graphic,
    assignment: Assignment,
    table: Table,
    sum: Sum,
    scaled: Scaled,
    truncated: Truncated,
}

#[test]
fn log_determinant() {
    for (seed, items) in sizes(96, 6) {
        let valuation = LogDeterminant::new(Draw::new(seed, items).kernel()).unwrap();
        assert_eq!(check_laws(&valuation, seed), Ok(()), "seed {seed}");
    }
}

#[test]
fn a_value_far_above_a_cap_leaves_the_small_ones_their_digits() {
    let values = Additive::new([1e15, 0.1, 0.2, 0.3, 3e14]).unwrap();
    assert_eq!(check_laws(&Truncated::new(values, 0.55).unwrap(), 0), Ok(()));
}
