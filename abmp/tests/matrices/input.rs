//! Bad input is named, and odd input solves.

use abmp::{Error, Instance, Scheme, greedy, greedy_from_cover, solve, solve_with};
use swm_core::{Allocation, Auto, ContinuousGreedy, Exact, Settings, SmoothGreedy};

fn small() -> Instance {
    Instance::from_dense([[1, 0, 0], [0, 1, 0]]).unwrap()
}

#[test]
fn a_bad_matrix_is_refused_with_its_place() {
    let dense = |rows: Vec<Vec<f64>>| Instance::<f64>::from_dense(rows).unwrap_err();
    assert_eq!(
        dense(vec![vec![1.0, 0.0], vec![1.0]]),
        Error::Ragged { row: 1, expected: 2, found: 1 }
    );
    assert_eq!(
        dense(vec![vec![1.0, 0.5]]),
        Error::NotBinary { row: 0, column: 1, entry: "0.5".into() }
    );
    let sparse =
        |columns, row: Vec<usize>| Instance::<f64>::new(columns, [vec![], row]).unwrap_err();
    assert_eq!(sparse(2, vec![2]), Error::NoSuchColumn { row: 1, column: 2, column_count: 2 });
    assert_eq!(sparse(2, vec![1, 0, 1]), Error::RepeatedColumn { row: 1, column: 1 });
    assert!(matches!(sparse(usize::MAX, vec![]), Error::Core(swm_core::Error::TooLarge { .. })));
}

#[test]
fn bad_weights_are_refused_with_their_place() {
    let weigh = |weights: &[f64]| small().with_weights(weights.to_vec()).unwrap_err();
    assert_eq!(weigh(&[1.0, 1.0]), Error::WrongCount { what: "weights", expected: 3, found: 2 });
    assert_eq!(weigh(&[0.0; 3]), Error::ZeroWeights);
    assert_eq!(weigh(&[1e308; 3]), swm_core::Error::Overflow.into());
    for bad in [-1.0, f64::NAN, f64::INFINITY] {
        assert_eq!(
            weigh(&[1.0, bad, 1.0]),
            Error::InvalidWeight { column: 1, weight: bad.to_string() }
        );
    }
}

#[test]
fn a_bad_scheme_cover_or_allocation_is_refused_with_its_place() {
    let scheme = |second: Vec<Vec<usize>>| Scheme::new(&small(), [vec![vec![1]], second]);
    assert_eq!(scheme(vec![vec![0, 1], vec![1]]), Err(Error::RepeatedColumn { row: 1, column: 1 }));
    assert_eq!(
        scheme(vec![vec![3]]),
        Err(Error::NoSuchColumn { row: 1, column: 3, column_count: 3 })
    );
    let other = Instance::<f64>::from_dense([[1, 0], [0, 1]]).unwrap();
    assert!(matches!(
        other.partition_value(&scheme(vec![]).unwrap()),
        Err(Error::WrongCount { .. })
    ));

    let cover = |rows: &[usize]| greedy_from_cover(&small(), rows, &Settings::new()).unwrap_err();
    assert_eq!(cover(&[0, 0]), Error::NotACover { row: 0, column: 1 });
    assert_eq!(cover(&[0, 2]), Error::NoSuchRow { row: 2, row_count: 2 });
    assert!(matches!(cover(&[0]), Error::WrongCount { .. }));

    let twice = Settings::new().with_warm_start(Allocation::new([vec![2], vec![2]]));
    assert!(matches!(solve(&small(), &twice), Err(Error::Core(swm_core::Error::WarmStart(_)))));
}

#[test]
fn degenerate_instances_solve() {
    let weighted =
        |rows: [[u8; 3]; 2], weights: [f64; 3]| Instance::from_dense(rows)?.with_weights(weights);
    let cases = [
        (Instance::new(0, [[]; 2]), 0.0),
        (Instance::new(3, [[0]; 0]), 0.0),
        (Instance::new(3, [[]; 2]), 0.0),
        (Instance::from_dense([[1, 1], [0, 0]]), 1.0),
        (weighted([[1, 0, 0], [1, 0, 0]], [0.0, 1.0, 1.0]), 0.0),
        (weighted([[1, 0, 0], [1, 1, 0]], [1.0, 0.0, 1.0]), 0.75),
        (weighted([[1, 0, 0], [1, 0, 0]], [1e300, 1e300, 1e-300]), 0.75),
    ];
    for (instance, best) in cases {
        let (instance, settings) = (instance.unwrap(), Settings::new());
        for outcome in [
            solve(&instance, &settings),
            greedy(&instance, &settings),
            solve_with(&instance, &Auto::new(), &settings),
            solve_with(&instance, &Exact::new(), &settings),
        ] {
            let outcome = outcome.unwrap();
            assert!((outcome.value() - best).abs() < 1e-12 && outcome.is_optimal(), "{outcome:?}");
        }
        assert!(solve_with(&instance, &ContinuousGreedy::new(), &settings).is_ok());
        assert!(solve_with(&instance, &SmoothGreedy::new(), &settings).is_ok());
    }
}
