"""Rankings, groups and distances."""

import itertools
import json
import pickle

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import reference
from reference import SEEDS
from scipy import sparse
from scipy.spatial.distance import cdist
from test_select import SIGNED, WAYS, X

import swm

pytestmark = pytest.mark.filterwarnings("error")


def assert_greedy(result, value, chosen=()):
    assert sorted(result.ranking) == result.rows.tolist()
    held = list(chosen)
    for at, (row, gain) in enumerate(zip(result.ranking, result.gains, strict=True)):
        gains = [value([*held, other]) - value(held) for other in result.ranking[at:]]
        assert gain == pytest.approx(gains[0]) == max(gains)
        held.append(row)


@pytest.mark.parametrize(("rows", "keywords", "value"), WAYS)
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("chosen", [[], [3, 7]])
def test_the_ranking_is_greedy(rows, keywords, value, form, chosen):
    assert_greedy(swm.select(form(rows), 5, chosen=chosen, **keywords), value, chosen)


def test_sets_neighbours_and_dask_rank_too():
    sets = [{1}, {1, 2, 3}, set(), {3, 4, 5}, {6}]
    result = swm.select(sets, 5, valuation="coverage")
    assert (result.ranking.tolist(), result.gains.tolist()) == ([1, 3, 4, 0, 2], [3, 2, 1, 0, 0])
    assert result.nearest is None
    near = swm.select(SIGNED, 3, neighbors=2)
    assert near.gains.sum() == pytest.approx(near.welfare)
    on_dask = swm.select(da.from_array(X, (4, -1)), 3, valuation="features")
    assert_greedy(on_dask, reference.features(X))
    assert swm.select(X, 0).ranking.size == 0


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_each_point_has_its_nearest_row(form):
    ways = [
        (SIGNED, {}, reference.cosine(SIGNED, SIGNED)),
        (SIGNED, {"neighbors": 2}, reference.cosine(SIGNED, SIGNED)),
        (SIGNED, {"kernel": "gaussian", "gamma": 1e4, "against": X}, -cdist(SIGNED, X)),
        (X.T, {"kernel": "precomputed"}, X.T),
    ]
    for rows, keywords, likeness in ways:
        result = pickle.loads(pickle.dumps(swm.select(form(rows), 2, chosen=[1], **keywords)))
        bundle = np.array(result.bundles[0])
        assert result.nearest.tolist() == bundle[likeness[bundle].argmax(axis=0)].tolist()


@pytest.mark.parametrize("seed", range(40))
def test_groups_match_enumeration(seed):
    random = np.random.default_rng(seed)
    rows = random.random((9, 3)) * (random.random((9, 1)) < 0.6)
    groups, chosen = random.permutation([*"aaabbbbcc"]), [4] * (seed % 2)
    least = dict(zip("abc", random.integers(0, 2, 3), strict=True))
    most = {"a": least["a"] + random.integers(0, 2), "b": 2}

    def fits(pick):
        counts = {name: sum(groups[row] == name for row in pick) for name in "abc"}
        return all(least[name] <= counts[name] <= most.get(name, 9) for name in "abc")

    picks = itertools.combinations(set(range(9)) - set(chosen), 4)
    values = [reference.features(rows)([*pick, *chosen]) for pick in picks if fits(pick)]
    rules = {"groups": groups, "per_group": (least, most), "chosen": chosen}
    if not values:
        with pytest.raises(swm.Infeasible, match="per_group allows"):
            swm.select(rows, 4, valuation="features", **rules)
        return
    result = swm.select(rows, 4, valuation="features", **rules)
    assert len(result.rows) == 4 and fits(result.rows) and result.optimal
    assert result.welfare == pytest.approx(max(values))


@pytest.mark.parametrize("solver", ["auto", "lazy-greedy"])
def test_groups_need_no_count(solver):
    random = np.random.default_rng(0)
    rows, groups = random.random((300, 5)), random.integers(0, 10, 300)
    result = swm.select(rows, groups=groups, per_group=2, solver=solver)
    assert np.bincount(groups[result.rows]).tolist() == [2] * 10


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("far", [0, 1e9])
def test_medoids_match_enumeration(seed, far):
    random = np.random.default_rng(seed)
    points, weights = random.normal(size=(9, 2)), random.integers(0, 4, 9)
    points[: 1 + seed % 3] += far
    distances, sizes = cdist(points, points), random.integers(1, 4, 9)
    distances = distances.astype(np.float32) if seed % 4 == 3 else distances
    rules = [{}, {"chosen": [5]}, {"sizes": sizes, "budget": 6}][seed // 4]

    def value(rows):
        return -distances[rows].astype(float).min(axis=0, initial=1e12) @ weights

    result = swm.select(distances, 3, kernel="distances", weights=weights, **rules)
    least = -reference.best_pick(value, 9, 3, **rules)
    assert result.lower_bound <= least * (1 + 1e-15) and result.cost == pytest.approx(least)
    assert result.optimal and result.cost == -result.welfare
    assert result.gap == pytest.approx((result.cost - result.lower_bound) / result.cost)
    assert distances[result.nearest, range(9)] @ weights == pytest.approx(result.cost)


def test_the_gap_of_medoids_is_that_of_their_cost():
    points = np.random.default_rng(0).random((150, 4))
    distances = cdist(points, points)
    result = swm.select(distances, 12, kernel="distances", gap=0.05)
    assert result.cost == pytest.approx(distances[result.rows].min(axis=0).sum())
    assert result.lower_bound >= 0.95 * result.cost
    assert result.gains.sum() == pytest.approx(distances.max(axis=0).sum() - result.cost)
    saved = json.loads(result.to_json())
    assert (saved["cost"], saved["lower_bound"]) == (result.cost, result.lower_bound)
    assert swm.select(distances[:4, :4], 4, kernel="distances").optimal


def test_a_zero_diagonal_warns():
    distances = pd.DataFrame(cdist(X, X))
    for table in distances, sparse.csr_array(distances), distances.iloc[::-1]:
        with pytest.warns(UserWarning, match="kernel='distances'"):
            swm.select(table, 2, kernel="precomputed")


@pytest.mark.parametrize(
    ("rows", "keywords", "error", "words"),
    [
        (X, {"groups": [0] * 11}, ValueError, "together"),
        (X, {"groups": [0] * 10 + [None], "per_group": 2}, ValueError, "no group at position 10"),
        (X, {"groups": [0] * 10 + [1], "per_group": 2}, swm.Infeasible, "group 1 has 1 rows"),
        (X, {"groups": [*"babababababa"][:11], "per_group": [2, 0]}, ValueError, "give a dict"),
        (da.from_array(X), {"groups": [0] * 11, "per_group": 2, "against": X}, ValueError, "Dask"),
        (X, {"kernel": "distances", "sizes": [2] * 11, "budget": 1}, swm.Infeasible, "for none"),
        (SIGNED, {"kernel": "distances"}, ValueError, "not negative"),
        (SIGNED, {"kernel": "precomputed"}, ValueError, r"row \d+ of X has -"),
        (sparse.csr_array(X), {"kernel": "distances"}, ValueError, "dense"),
    ],
)
def test_refuses_bad_input(rows, keywords, error, words):
    with pytest.raises(error, match=words):
        swm.select(rows, 2, **keywords)
