//! The families built on kernels, graphs, tables and other valuations, against their definitions.

use petgraph::algo::{connected_components, dijkstra};
use petgraph::graph::{DiGraph, NodeIndex, UnGraph};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use swm_core::{Valuation, ValueOracle};
use swm_valuations::*;

use crate::exact::{best_seating, bundles, exact, log_determinant};

fn edges(rng: &mut Pcg64, nodes: u32, count: usize) -> Vec<(u32, u32)> {
    let random = (1..count).map(|_| (rng.random_range(0..nodes), rng.random_range(0..nodes)));
    random.chain([(0, nodes - 1)]).collect()
}

#[test]
fn log_determinant_is_the_exact_one_from_dense_and_sparse_input() {
    let mut rng = Pcg64::seed_from_u64(0);
    for density in [0.2, 0.3, 0.5, 1.0].repeat(5) {
        let mut entry = || f64::from(rng.random_bool(density)) * rng.random_range(-1.0..1.0);
        let vectors = [(); 6].map(|()| [(); 5].map(|()| entry()));
        let dot = |a: &[f64; 5], b: &[f64; 5]| a.iter().zip(b).map(|(x, y)| x * y).sum();
        let kernel = vectors.map(|a| vectors.iter().map(|b| dot(&a, b)).collect::<Vec<f64>>());
        let triangle = (0..6).flat_map(|i| (0..=i).map(move |j| (i, j)));
        let sparse =
            LogDeterminant::sparse(6, triangle.map(|(i, j)| (i, j, kernel[i][j]))).unwrap();
        let dense = LogDeterminant::new(kernel.clone()).unwrap();
        for bundle in bundles(6) {
            let truth = log_determinant(&kernel, &bundle);
            assert!((dense.value(&bundle) - truth).abs() < 1e-12);
            assert_eq!(sparse.value(&bundle), dense.value(&bundle));
        }
    }
}

#[test]
fn a_long_banded_kernel_is_checked_without_being_made_dense() {
    // (1, 2/3, 1/3) is a triangular window, which is semidefinite, and (1, 2/3, 0) is not.
    let banded = |far: f64| {
        let band = move |i: usize| [(i, i, 3.0), (i, i + 1, 2.0), (i, i + 2, far)];
        LogDeterminant::sparse(100_000, (0..100_000).flat_map(band).filter(|e| e.1 < 100_000))
    };
    assert!((banded(1.0).unwrap().value(&[7, 9]) - 15_f64.ln()).abs() < 1e-12);
    assert!(refusal(banded(0.0)).contains("not positive semidefinite"));
}

#[test]
fn reach_counts_the_nodes_within_the_distance() {
    let mut rng = Pcg64::seed_from_u64(0);
    for hops in [0, 1, 2, 3, usize::MAX] {
        let graph = DiGraph::<(), ()>::from_edges(edges(&mut rng, 7, 9));
        let coverage = reach::<f64, _>(&graph, hops).unwrap();
        let distances = |item| dijkstra(&graph, NodeIndex::new(item), None, |_| 1);
        for bundle in bundles(7) {
            let near =
                |node| bundle.iter().any(|&j| distances(j).get(&node).is_some_and(|&d| d <= hops));
            let truth = graph.node_indices().filter(|&node| near(node)).count();
            assert_eq!(coverage.value(&bundle), truth as f64);
        }
    }
}

#[test]
fn graphic_rank_is_nodes_less_components() {
    let mut rng = Pcg64::seed_from_u64(0);
    for _ in 0..10 {
        let graph = UnGraph::<(), ()>::from_edges(edges(&mut rng, 6, 8));
        let rank = GraphicRank::<f64>::new(&graph).unwrap();
        for bundle in bundles(8) {
            let kept =
                graph.filter_map(|_, _| Some(()), |e, _| bundle.contains(&e.index()).then_some(()));
            assert_eq!(rank.value(&bundle), (6 - connected_components(&kept)) as f64);
        }
    }
}

#[test]
fn assignment_is_the_best_of_all_seatings() {
    let mut rng = Pcg64::seed_from_u64(0);
    for _ in 0..40 {
        let weights = [(); 6].map(|()| [(); 4].map(|()| f64::from(rng.random_range(-3..9).max(0))));
        let pairs = (0..6).flat_map(|item| (0..4).map(move |seat| (item, seat)));
        let edges = pairs.map(|(item, seat)| (6 + seat as u32, item as u32, weights[item][seat]));
        let graph = DiGraph::<(), f64>::from_edges(edges);
        let assignment = Assignment::new(&graph, 6, |edge| *edge.weight()).unwrap();
        let weights = weights.map(|row| row.iter().map(exact).collect());
        for bundle in bundles(6) {
            assert_eq!(exact(&assignment.value(&bundle)), best_seating(&weights, &bundle, 0));
        }
    }
}

#[test]
fn combinators_keep_the_fast_paths() {
    let part = |item| Additive::sparse(1000, [(item, 2.0), (7, 2.0), (8, 2.0)]).unwrap();
    let sum = Sum::new(vec![Box::new(part(3)), Box::new(part(900))]).unwrap();
    let scaled = Scaled::new(sum, 3.0).unwrap();
    let (point, mut slopes) = ([0.25; 4], [0.0; 4]);
    assert_eq!(scaled.multilinear(&point, &mut slopes), Some(9.0));

    let capped = Truncated::new(scaled, 10.0).unwrap();
    assert_eq!(capped.value(&[3]), 6.0);
    assert_eq!(capped.value(&[3, 900]), 10.0);
    assert_eq!(capped.support(), Some(&[3, 7, 8, 900][..]));
    assert_eq!(capped.multilinear(&point, &mut slopes), None);
    assert_eq!((capped.ceiling(&point, &mut slopes), slopes), (Some(0.0), [6.0, 10.0, 10.0, 6.0]));
    assert!(capped.interchangeable(1, 2) && !capped.interchangeable(0, 1));
    assert_eq!(capped.denominator(), Some(1));
    assert!(Scaled::new(part(3), 3.0).unwrap().demand_oracle().is_some());
}

#[track_caller]
fn refusal<V>(result: Result<V>) -> String {
    result.err().expect("bad input was accepted").to_string()
}

#[test]
fn bad_input_is_refused_with_its_place() {
    let table = |listed: &[(&[usize], f64)]| refusal(Table::new(2, listed.iter().copied()));
    let one = || Additive::new([1e300]).unwrap();
    let path = UnGraph::<(), f64>::from_edges([(0, 1, 1.0), (1, 2, 1.0)]);
    let triangle = [[1.0, -0.9, -0.9], [-0.9, 1.0, -0.9], [-0.9, -0.9, 1.0]];
    let refusals = [
        (
            refusal(LogDeterminant::new([[1.0, 0.5], [0.0, 1.0]])),
            "item 0, element 1: the kernel is not sym",
        ),
        (refusal(LogDeterminant::new([[1.0, 2.0], [2.0, 1.0]])), "allows 1, not 2"),
        (refusal(LogDeterminant::new([[0.0, 1.0], [1.0, 1.0]])), "allows 0, not 1"),
        (refusal(LogDeterminant::new(triangle)), "not positive semidefinite"),
        (refusal(LogDeterminant::new([[1.0, 0.0]])), "2 entries in a kernel of 1 rows"),
        (refusal(LogDeterminant::new([[-1.0]])), "-1 is negative"),
        (refusal(LogDeterminant::new([[f64::NAN]])), "NaN is not finite"),
        (refusal(LogDeterminant::sparse(1, [(0, 0, 1.0); 2])), "twice"),
        (refusal(LogDeterminant::sparse(1, [(0, 1, 1.0)])), "no item 1"),
        (
            refusal(GraphicRank::<f64>::sparse(1, [(0, 1, 2), (0, 3, 3)])),
            "item 0: it is given twice",
        ),
        (refusal(GraphicRank::<f64>::sparse(1, [(1, 1, 2)])), "no item 1"),
        (refusal(Assignment::new(&path, 2, |_| 1.0)), "the edge from 0 to 1"),
        (refusal(Assignment::sparse(1, [(0, 4, -1.0)])), "item 0, element 4"),
        (table(&[(&[0], 1.0), (&[0, 1], 1.0)]), "[1]: it is missing"),
        (table(&[(&[0, 1], 1.0), (&[1, 0], 1.0)]), "[0, 1]: it is given twice"),
        (table(&[(&[1, 1], 1.0)]), "lists item 1 twice"),
        (table(&[(&[2], 1.0)]), "no item 2"),
        (table(&[(&[], 1.0)]), "must be worth 0"),
        (table(&[(&[0], f64::NAN)]), "[0]: NaN"),
        (table(&[(&[0], 2.0), (&[1], 1.0), (&[0, 1], 1.5)]), "not monotone"),
        (table(&[(&[0], 2.0), (&[1], 1.0), (&[0, 1], 3.5)]), "not submodular"),
        (refusal(Table::new(64, [([0], 1.0)])), "the limit is 16"),
        (refusal(Sum::<f64>::new(Vec::new())), "no parts"),
        (refusal(Sum::new(vec![Box::new(one()), Box::new(Additive::new([]).unwrap())])), "part 1"),
        (refusal(Scaled::new(one(), -1.0)), "invalid factor"),
        (refusal(Scaled::new(one(), 1e300)), "overflows"),
        (refusal(Truncated::new(one(), f64::NAN)), "invalid cap"),
    ];
    for (message, expected) in refusals {
        assert!(message.contains(expected), "{message:?} lacks {expected:?}");
    }
}
