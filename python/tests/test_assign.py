from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from reference import SEEDS, best_assignment
from scipy import sparse
from scipy.optimize import linear_sum_assignment

import swm

SCORES = np.array([[7, 2, 0, 3], [6, 5, 1, 0], [4, 4, 9, 8]])


@pytest.mark.parametrize("seed", range(60))
def test_matches_enumeration(seed):
    random = np.random.default_rng(seed)
    scores = random.integers(-4, 9, (3, 4)).astype(float)
    scores[random.random(scores.shape) < 0.2] = np.nan
    per_agent, per_item = (tuple(sorted(random.integers(0, 4, 2))) for _ in range(2))
    best = best_assignment(scores, per_agent, per_item)
    listed = sparse.coo_array((scores[scores == scores], np.nonzero(scores == scores)), (3, 4))
    for table in scores, listed:
        for rational in False, True:
            rules = {"per_agent": per_agent, "per_item": per_item, "rational": rational}
            if best is None:
                with pytest.raises(swm.Infeasible):
                    swm.assign(table, **rules)
            else:
                result = swm.assign(table, **rules)
                assert result.welfare == best and result.optimal


@pytest.mark.parametrize("seed", SEEDS)
def test_least_cost_matches_scipy(seed):
    costs = np.random.default_rng(seed).normal(size=(30, 40))
    costs[costs > 1] = np.inf
    result = swm.assign(costs, minimize=True, per_agent=1)
    assert result.cost == pytest.approx(costs[linear_sum_assignment(costs)].sum())
    assert result.lower_bound <= result.cost == -result.welfare
    assert result.to_frame()["cost"].sum() == pytest.approx(result.cost)


@pytest.mark.parametrize(
    "table",
    [
        *(SCORES.astype(kind) for kind in ("u1", "i8", "f2", "f4", ">f8", "g", object)),
        np.asfortranarray(SCORES),
        np.repeat(SCORES, 2, axis=1)[:, ::2],
        SCORES[::-1, ::-1].copy()[::-1, ::-1],
        np.frombuffer(b"." + SCORES.astype(float).tobytes(), offset=1).reshape(3, 4),
        np.ma.masked_equal(SCORES, 0),
        SCORES.tolist(),
        sparse.csc_matrix(SCORES),
        sparse.lil_array(SCORES),
        pd.DataFrame(SCORES).astype("Int64").replace(0, pd.NA),
    ],
)
def test_takes_any_layout(table):
    assert swm.assign(table, per_agent=1).bundles == [[0], [1], [2]]


def test_keeps_names():
    frame = pd.DataFrame(SCORES, ["Ida", "Omar", "Wen"], [101, 103, 102, 104])
    for table in frame, frame.to_dict("index"):
        result = swm.assign(
            table,
            per_agent=(1, {"Ida": 1, "Omar": 1, "Wen": 1}),
            forbidden=[("Ida", 101)],
            required={"Wen": [103]},
        )
        assert result.allocation == {"Ida": [104], "Omar": [101], "Wen": [103]}
        assert result.unassigned == [102]
        assert result.to_frame()[["agent", "item", "score"]].values.tolist() == [
            ["Ida", 104, 3],
            ["Omar", 101, 6],
            ["Wen", 103, 4],
        ]


def test_a_stored_zero_may_be_assigned_and_a_missing_entry_not():
    stored = sparse.csr_array(([5.0, 0.0, 9.0], ([0, 0, 1], [0, 1, 0])), (2, 3))
    assert swm.assign(stored, per_agent=1).bundles == [[1], [0]]
    with pytest.raises(swm.Infeasible):
        swm.assign(stored, per_item=1)


def test_pairs_may_be_a_mask():
    for mask in SCORES > 6, (SCORES > 6).tolist(), sparse.csr_array(SCORES > 6):
        assert swm.assign(SCORES, forbidden=mask).welfare == 6 + 5 + 1 + 3


def test_says_who_is_short():
    with pytest.raises(swm.Infeasible, match='"Ida".*"Omar"') as caught:
        swm.assign({"Ida": {"moss": 1}, "Omar": {"moss": 2}, "Wen": {"ferns": 1}}, per_agent=1)
    assert caught.value.proven


def test_fair_objectives():
    scores = [[10, 9, 8], [1, 2, 3]]
    assert swm.assign(scores, objective="max-min").welfare == 5
    assert swm.assign(scores, objective="nash").welfare == pytest.approx(57**0.5)
    entitled = swm.assign(scores, objective="max-min", entitlements=[7, 1], rational=True)
    assert entitled.welfare == Fraction(19, 7)


def test_limits_and_curves():
    assert swm.assign([[5, 4, 1]], limits=[swm.Limit([0, 1], most=1)]).bundles == [[0, 2]]
    assert swm.assign([[9, 7], [0, 4]], curve="sqrt").welfare == 5


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0)])
def test_empty_tables(shape):
    assert swm.assign(np.zeros(shape)).bundles == [[]] * shape[0]


@pytest.mark.parametrize(
    ("table", "keywords", "error", "words"),
    [
        ([1, 2], {}, ValueError, "2 dimension"),
        ([[1, 2], [3]], {}, ValueError, "differ in length"),
        ([["1", "2"]], {}, TypeError, "real numbers"),
        ([[1j]], {}, TypeError, "real numbers"),
        (None, {}, TypeError, "array of numbers"),
        ([[np.inf]], {}, ValueError, "infinitely good"),
        (pd.DataFrame(SCORES, list("aab")), {}, ValueError, "two agents named 'a'"),
        (np.broadcast_to(1.0, (10**6, 10**6)), {}, swm.TooLarge, "sparse"),
        (SCORES, {"minimize": True}, ValueError, "assign nothing"),
        (SCORES, {"per_agent": -1}, ValueError, "at least 0"),
        (SCORES, {"per_agent": 1.5}, ValueError, "whole"),
        (SCORES, {"per_agent": (3, 2)}, ValueError, "minimum"),
        (SCORES, {"per_item": [2, 4]}, ValueError, "2 entries for 4 items"),
        (SCORES, {"forbidden": [(0, 9)]}, ValueError, "no item 9"),
        (SCORES, {"forbidden": [(0, 1)], "required": [(0, 1)]}, ValueError, "item 1"),
        ({"Ida": {"moss": 1}}, {"required": [("Ida", "mos")]}, ValueError, "mean 'moss'"),
        (SCORES, {"objective": "fair"}, ValueError, "nash"),
        (SCORES, {"solver": "best"}, ValueError, "lazy-greedy"),
        (SCORES, {"timelimit": 1}, TypeError, "time_limit"),
        (SCORES, {"time_limit": float("nan")}, ValueError, "finite"),
        (SCORES, {"gap": 2}, ValueError, "between"),
        (SCORES, {"threads": 0}, ValueError, "at least 1"),
        (SCORES, {"steps": 5}, ValueError, "belong to"),
    ],
)
def test_refuses_bad_input(table, keywords, error, words):
    with pytest.raises(error, match=words):
        swm.assign(table, **keywords)


def test_a_limit_holds_for_every_agent():
    result = swm.assign(np.ones((3, 4)), per_item=(0, 3), limits=swm.Limit([0, 1, 2], most=1))
    assert [len(bundle) for bundle in result.bundles] == [2, 2, 2]


def test_nobody_envies_a_bundle_that_it_may_not_take():
    assert swm.assign([[1, np.inf], [2, 1]], minimize=True, per_agent=1).envy() == []
