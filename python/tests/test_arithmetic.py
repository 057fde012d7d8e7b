"""What Python computes itself is as sound as what the engine does."""

import itertools
import pickle
import tracemalloc
from fractions import Fraction

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest
import reference
from reference import best_pick
from scipy import sparse

import swm
from swm._selection import core

FORMS = [np.asarray, sparse.csr_array, lambda rows: rows.astype(np.float32)]


def awkward_points(seed):
    """Close together, but for an outlier, an offset of 10⁹, or two clusters that far apart."""
    random = np.random.default_rng(seed)
    points = random.normal(size=(8, 1 + seed % 3)) * (random.random((8, 1)) < 0.8)
    points[[slice(0, 1), slice(None), slice(0, 4), slice(0, 0)][seed % 4], 0] += 1e9
    return points


def as_given(rows):
    return (rows.toarray() if sparse.issparse(rows) else rows).astype(float)


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("form", FORMS)
def test_gaussian_matches_enumeration(seed, form):
    X = form(awkward_points(seed))
    rows, gamma = as_given(X), [1.0, None, 300.0][seed // 4 % 3]
    variance = ((rows[:, None] - rows) ** 2).sum() / 2 / len(rows) ** 2
    kernel = reference.gaussian(rows, rows, gamma or 1 / (variance or 1))
    ways = [
        ({}, reference.facility_location(kernel)),
        ({"neighbors": 8}, reference.facility_location(kernel)),
        ({"valuation": "log-determinant"}, reference.log_determinant(kernel)),
    ]
    if gamma is not None:
        value = reference.facility_location(kernel[:, :5])
        ways += [({"against": kind(rows[:5])}, value) for kind in FORMS[:2]]
    for keywords, value in ways:
        result = swm.select(X, 2, kernel="gaussian", gamma=gamma, **keywords)
        best = best_pick(value, 8, 2)
        assert result.welfare == pytest.approx(value(result.rows), rel=1e-11)
        assert result.optimal and best * (1 - 1e-9) <= result.welfare
        assert best <= result.upper_bound * (1 + 1e-15)


@pytest.mark.parametrize("seed", range(12))
def test_gaussian_on_dask_has_a_true_bound(seed, monkeypatch):
    monkeypatch.setattr(core, "MANY_ENTRIES", 0)
    monkeypatch.setattr(core, "LEAST_BATCH", 1)
    monkeypatch.setattr(core, "BATCH_A_PICK", 1)
    rows = np.concatenate([awkward_points(seed), awkward_points(seed + 12)])
    blocks = da.from_array(rows, (5, -1))
    blocks = blocks.map_blocks(sparse.csr_matrix) if seed // 4 == 1 else blocks
    result = swm.select(blocks, 2, kernel="gaussian", gamma=1, against=rows[::2])
    value = reference.facility_location(reference.gaussian(rows, rows[::2], 1))
    assert result.welfare == pytest.approx(value(result.rows), rel=1e-11)
    assert best_pick(value, 16, 2) <= result.upper_bound


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("form", FORMS)
def test_cosine_matches_enumeration(seed, form):
    X = form(awkward_points(seed) + 0.5)
    value = reference.facility_location(reference.cosine(as_given(X), as_given(X)))
    result = swm.select(X, 2)
    assert result.optimal and result.welfare == pytest.approx(best_pick(value, 8, 2), rel=1e-9)
    assert best_pick(value, 8, 2) <= result.upper_bound


def test_gaussian_does_not_cancel():
    far = np.array([[0.3], [0], [0.1], [0], [0.1], [1e9]])
    times = 1.7e9 + np.array([[0.0], [1], [2], [50], [51], [52]])
    for X, given, gamma in (far, far, 1.0), (times, sparse.csr_array(times), 1 / times.var()):
        value = reference.facility_location(reference.gaussian(X, X, gamma))
        result = swm.select(given, 2, kernel="gaussian", gamma=gamma)
        assert result.welfare == pytest.approx(value(result.rows))
        assert result.upper_bound >= best_pick(value, 6, 2)


@pytest.mark.parametrize("kernel", ["cosine", "gaussian"])
def test_sparse_rows_are_never_made_dense(kernel):
    X = sparse.random_array((1000, 30_000), density=0.001, format="csr", rng=0)
    tracemalloc.start()
    try:
        for against in X[:10].toarray(), X[:10]:
            swm.select(X, 3, kernel=kernel, against=against, solver="lazy-greedy")
        assert tracemalloc.get_traced_memory()[1] < 8 * np.prod(X.shape) / 4
    finally:
        tracemalloc.stop()


TENTH, LARGE = np.float32(0.1), 2**53 + 1


@pytest.mark.parametrize(
    ("row", "total"),
    [
        (np.array([TENTH]), Fraction(1, 10)),
        (np.array([0.1], "f2"), Fraction(1, 10)),
        ([TENTH, 0.2], Fraction(3, 10)),
        ([TENTH, Fraction(1, 5)], Fraction(3, 10)),
        ([LARGE, 0.5], LARGE + Fraction(1, 2)),
        ([2**63 + 1, 1], 2**63 + 2),
        ({0: LARGE, 1: 0.5}, LARGE + Fraction(1, 2)),
        (pd.Series([TENTH, TENTH], [1, 0]), Fraction(1, 5)),
        (pd.Series([LARGE, 1], dtype="Int64"), LARGE + 1),
        (pl.Series([0.1], dtype=pl.Float32), Fraction(1, 10)),
    ],
)
def test_fractions_are_made_from_the_numbers_as_given(row, total):
    items = list(range(len(row)))
    assert swm.assign([row], rational=True).welfare == total
    assert swm.solve(swm.Problem(items, [swm.Additive(row)], rational=True)).welfare == total
    payer = swm.Agent(costs=row, required=items, limits=swm.Limit(sizes=row, most=total))
    assert swm.solve(swm.Problem(items, [payer], rational=True)).cost == total


def test_fractions_from_tables_of_mixed_columns():
    columns = {"a": np.array([LARGE, 0]), "b": np.array([0, TENTH], "f4"), "c": [0.25, np.nan]}
    gapped = {"a": [LARGE, None], "b": [None, 0.1], "c": [0.25, None]}
    nullable = pd.DataFrame(gapped | {"a": pd.array(gapped["a"], "Int64")})
    for table in pd.DataFrame(columns), pl.DataFrame(columns), pl.DataFrame(gapped), nullable:
        assert swm.assign(table, rational=True).welfare == LARGE + Fraction(35, 100)
    scores = {"a": {"x": 2**53, "y": LARGE}, "b": {"z": 0.5}}
    assert swm.assign(scores, per_agent=1, rational=True).allocation["a"] == ["y"]
    assert swm.assign(sparse.csr_array([[TENTH]]), rational=True).welfare == Fraction(1, 10)


@pytest.mark.parametrize("rational", [False, True])
def test_a_problem_owns_its_numbers(rational):
    row, costs, weights, supplies, agents = np.zeros(2), np.zeros(2), np.ones(2), [1, 1], []
    rows = sparse.csr_array(np.eye(2))
    for values in [9, 1], [1, 9]:
        row[:] = values
        agents.append(swm.Agent(swm.Additive(row), costs=costs))
    covering = swm.FacilityLocation(rows, weights)
    costs[:], weights[:], rows.data[:] = 5, 50, 7
    problem = swm.Problem(2, [*agents, covering], supplies=supplies, rational=rational)
    supplies[0] = 0
    assert swm.solve(problem).welfare == 18 and covering([0], rational=rational) == 1
    assert swm.solve(pickle.loads(pickle.dumps(problem))).welfare == 18


@pytest.mark.parametrize("change", [lambda block: block[::-1], lambda block: block[1:]])
@pytest.mark.parametrize("changing", ["X", "sizes"])
def test_blocks_that_change_between_passes_are_refused(change, changing, monkeypatch):
    monkeypatch.setattr(core, "MANY_ENTRIES", 0)
    monkeypatch.setattr(core, "LEAST_BATCH", 16)
    rows, reads = np.random.default_rng(0).random((500, 4)) ** 4, itertools.count()
    given = {"X": da.from_array(rows), "sizes": da.from_array(rows[:, 0])}
    given[changing] = given[changing].map_blocks(
        lambda block: change(block) if next(reads) else block, meta=given[changing]._meta
    )
    with pytest.raises(ValueError, match="persist"):
        swm.select(count=3, budget=1, valuation="features", **given)


def test_a_merged_frame_gives_its_own_rows_or_an_error():
    X = np.random.default_rng(0).random((4000, 4)) ** 4
    left = dd.from_pandas(pd.DataFrame(X, columns=[*"abcd"]).assign(k=range(4000)), npartitions=4)
    right = dd.from_pandas(pd.DataFrame({"k": range(4000)}), npartitions=3)
    joined = left.merge(right, on="k", broadcast=False).set_index("k", sort=False)
    try:
        result = swm.select(joined, 5, valuation="features", gap=0.01)
    except ValueError as error:
        assert "persist" in str(error)
        result = swm.select(joined.persist(), 5, valuation="features", gap=0.01)
    assert result.welfare == pytest.approx(reference.features(X)(result.allocation[0]))
