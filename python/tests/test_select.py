import json
import pickle

import numpy as np
import pandas as pd
import pytest
import reference
from reference import best_pick, cosine, gaussian
from scipy import sparse

import swm

RANDOM = np.random.default_rng(0)
X = (
    RANDOM.random((11, 4)) * (RANDOM.random((11, 4)) < 0.5)
    + np.eye(11, 4)[RANDOM.integers(0, 4, 11)]
)
SIGNED, POINTS = RANDOM.normal(size=(11, 4)), RANDOM.normal(size=(7, 4))
WAYS = [
    (SIGNED, {}, reference.facility_location(cosine(SIGNED, SIGNED))),
    (SIGNED, {"against": POINTS}, reference.facility_location(cosine(SIGNED, POINTS))),
    (
        SIGNED,
        {"kernel": "gaussian"},
        reference.facility_location(gaussian(SIGNED, SIGNED, 1 / SIGNED.var(axis=0).sum())),
    ),
    (
        X,
        {"kernel": "gaussian", "gamma": 0.3, "against": sparse.csr_array(POINTS)},
        reference.facility_location(gaussian(X, POINTS, 0.3)),
    ),
    (
        X,
        {"kernel": "precomputed", "weights": [1, 2, 3, 4]},
        reference.facility_location(X * [1, 2, 3, 4]),
    ),
    (X, {"valuation": "features"}, reference.features(X)),
    (X, {"valuation": "features", "curve": "log1p"}, lambda rows: np.log1p(X[rows].sum(0)).sum()),
    (X * (X > 0.9), {"valuation": "coverage"}, reference.coverage(X > 0.9)),
    (SIGNED, {"valuation": "log-determinant"}, reference.log_determinant(cosine(SIGNED, SIGNED))),
    (
        X @ X.T,
        {"valuation": "log-determinant", "kernel": "precomputed"},
        reference.log_determinant(X @ X.T),
    ),
]


@pytest.mark.parametrize(("rows", "keywords", "value"), WAYS)
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array, sparse.coo_matrix])
def test_matches_enumeration(rows, keywords, value, form):
    result = swm.select(form(rows), 3, **keywords)
    assert len(result.rows) == 3 and result.optimal
    assert result.welfare == pytest.approx(value(result.bundles[0]))
    assert result.welfare == pytest.approx(best_pick(value, 11, 3))


@pytest.mark.parametrize(("rows", "keywords", "value"), WAYS)
@pytest.mark.parametrize("count", [None, 2])
def test_sizes_and_chosen_rows(rows, keywords, value, count):
    rules = {"sizes": np.arange(11) % 4 + 1, "budget": 4, "chosen": [3, 7]}
    result = swm.select(rows, count, **keywords, **rules)
    assert result.bundles[0] == sorted([3, 7, *result.rows])
    assert rules["sizes"][result.rows].sum() <= 4
    assert result.welfare == pytest.approx(best_pick(value, 11, count or 4, **rules))


@pytest.mark.parametrize("kernel", ["cosine", "gaussian"])
@pytest.mark.parametrize("neighbors", [3, 100, 999])
def test_each_point_keeps_its_neighbours(kernel, neighbors):
    rows = np.random.default_rng(1).normal(size=(403, 5))
    dense = (
        gaussian(rows, rows, 1 / rows.var(0).sum()) if kernel == "gaussian" else cosine(rows, rows)
    )
    dense[dense < np.sort(dense, axis=0)[-min(neighbors, 403)]] = 0
    result = swm.select(rows, 20, kernel=kernel, neighbors=neighbors, solver="lazy-greedy")
    assert result.welfare == pytest.approx(reference.facility_location(dense)(result.rows))


def test_kernels_survive_extreme_scales():
    plain = swm.select(SIGNED, 3).welfare
    assert [swm.select(SIGNED * scale, 3).welfare for scale in (1e-200, 1e200)] == pytest.approx(
        [plain] * 2
    )
    near, far = (swm.select(SIGNED + shift, 3, kernel="gaussian").welfare for shift in (0, 1e8))
    assert far == pytest.approx(near)


def test_gives_as_many_rows_as_asked():
    result = swm.select(
        [{"a"}, {"a", "b"}, set(), {"b"}], 3, valuation="coverage", solver="lazy-greedy"
    )
    assert len(result.rows) == 3 and result.welfare == 2
    assert swm.select(np.zeros((4, 2)), 2).rows.tolist() == [0, 1]
    assert swm.select(X, 0).bundles == [[]]


def test_keeps_labels_and_saves():
    frame = pd.DataFrame([[4, 0], [5, 0], [0, 4]], index=["x", "y", "z"])
    result = pickle.loads(pickle.dumps(swm.select(frame, 2, valuation="features")))
    assert result.to_frame()["item"].tolist() == ["y", "z"] == result.allocation[0]
    saved = json.loads(result.to_json())
    assert (saved["welfare"], saved["upper_bound"]) == (result.welfare, result.upper_bound)
    assert (saved["allocation"][0]["items"], saved["unassigned"]) == (["y", "z"], ["x"])
    assert "2 of 3 rows: y, z" in result._repr_html_()


@pytest.mark.parametrize(
    ("rows", "keywords", "error", "words"),
    [
        (np.ones((10**6, 2)), {}, swm.TooLarge, "neighbors=20"),
        (np.ones((10**6, 2)), {"valuation": "log-determinant"}, swm.TooLarge, "fewer rows"),
        (SIGNED, {"valuation": "features"}, ValueError, r"row \d+ of X has -"),
        (sparse.csr_array([[1, 0], [0, 0], [0, np.nan]]), {}, ValueError, "row 2 of X has NaN"),
        (X[:1], {}, ValueError, "out of 1"),
        (X, {"against": POINTS[:, :2]}, ValueError, "2 columns"),
        (X, {"valuation": "features", "neighbors": 3}, ValueError, "facility-location only"),
        (X, {"gamma": 1}, ValueError, "gaussian"),
        (X, {"sizes": np.ones(11)}, ValueError, "together"),
        (X, {"sizes": -np.ones(11), "budget": 1}, ValueError, "row 0 of sizes"),
        (X, {"chosen": [11]}, ValueError, "no row 11"),
        (X, {"weights": np.ones(12)}, ValueError, "12 weights"),
        (X, {"valuation": "log-determinant", "kernel": "precomputed"}, ValueError, "square"),
    ],
)
def test_refuses_bad_input(rows, keywords, error, words):
    with pytest.raises(error, match=words):
        swm.select(rows, 2, **keywords)
