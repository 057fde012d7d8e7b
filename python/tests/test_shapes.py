"""What can be read in two ways is read rightly, or refused with both spellings."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse
from scipy.optimize import linear_sum_assignment

import swm

pytestmark = pytest.mark.filterwarnings("error")

TWO = [[9, 1], [1, 9]]
LONG = {"person": ["Omar", "Ida", "Ida", "Omar"], "task": [*"abac"], "score": [9, 7, 8, None]}
HEADINGS = ("person", "task", "score")


@pytest.mark.parametrize("form", ["bsr", "coo", "csc", "dia", "dok", "lil"])
@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.csr_matrix])
def test_every_sparse_format_means_its_csr_form(form, kind):
    def converted(rows):
        return kind(rows).tobsr((2, 2)) if form == "bsr" else kind(rows).asformat(form)

    costs = converted([[4.0, 0], [3, 5]])
    assert swm.assign(costs, minimize=True, per_agent=1).cost == 9
    assert swm.assign(TWO, per_agent=1, forbidden=converted(np.eye(2))).welfare == 2
    assert swm.Coverage(costs)([0]) == 1 and swm.FacilityLocation(costs)([0, 1]) == 9
    assert swm.select(costs, 1, valuation="coverage").rows.tolist() == [1]
    assert swm.abmp.solve(converted(np.eye(2))).value == 1


def test_pairs_in_every_form():
    scores = np.array([[1, 1, 9], [9, 1, 1], [1, 5, 1]])
    columns = {"item": [2, 0], "agent": [0, 1]}
    frames = [kind(columns) for kind in (pd.DataFrame, pl.DataFrame, pa.table)]
    unnamed = pl.DataFrame({"who": [0, 1], "what": [2, 0]})
    for pairs in *frames, unnamed, np.array([[0, 2], [1, 0]]), {(0, 2), (1, 0)}:
        assert swm.assign(scores, per_agent=1, forbidden=pairs).welfare == 7
    assert swm.assign(TWO, per_agent=1, forbidden=[(0, 0), (1, 1)]).welfare == 2
    by_agent = pd.Series({1: [0], 0: [1, 2]})
    assert swm.assign(scores, per_agent=1, forbidden=by_agent).welfare == 7
    marks = {"p": {"a": False, "b": True}}
    assert swm.assign({"p": {"a": 9, "b": 5}}, forbidden=marks).allocation == {"p": ["a"]}


def test_none_leaves_an_end_open():
    ones = np.ones((3, 2))
    for most in [None, 2], [np.inf, 2], {0: None, 1: 2}:
        assert swm.assign(ones, per_item=(0, most)).welfare == 5
        assert swm.solve(swm.Problem(2, [swm.Additive([1, 1])] * 3, supplies=most)).welfare == 5
    assert swm.assign(ones, per_item=(0, {1: 2})).welfare == 3


def test_sets_or_a_matrix():
    for sets in [[1, 2, 3], [1, 2], [4]], [[*"abc"], [*"abb"], [*"ddd"]], {7: {1, 2, 3}, 8: [4]}:
        assert swm.select(sets, 2, valuation="coverage").welfare == 4
    assert swm.select([[1, 0, 1], [0, 0, 1]], 2, valuation="coverage").welfare == 2
    column = pd.Series([[1, 2], [3, 4, 5]], ["x", "y"])
    assert swm.select(column, 1, valuation="coverage").allocation == {0: ["y"]}


@pytest.mark.parametrize("kind", [dict, pd.DataFrame, pl.DataFrame, pl.LazyFrame, pa.table])
@pytest.mark.parametrize("rational", [False, True])
def test_a_long_table(kind, rational):
    result = swm.assign(kind(LONG), columns=HEADINGS, per_agent=1, rational=rational)
    assert result.allocation == {"Omar": ["a"], "Ida": ["b"]} and result.welfare == 16
    named = [(result.agents[a], result.items[j]) for a, j in zip(*result.pairs, strict=True)]
    assert named == [("Omar", "a"), ("Ida", "b")]
    assert result.to_frame()["score"].tolist() == [9, 7]
    conflicts = pd.DataFrame({"task": ["a"], "person": ["Ida"]})
    assert swm.assign(kind(LONG), columns=HEADINGS, required=conflicts).welfare == 15


def test_pairs_are_those_of_scipy():
    costs = np.random.default_rng(0).random((6, 9))
    result = swm.assign(costs, minimize=True, per_agent=1)
    assert np.array_equal(result.pairs, linear_sum_assignment(costs))
    assert costs[swm.assign(-costs).pairs].size == 0


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame])
def test_a_wide_table_that_looks_long_warns(kind):
    grid = {"a": [2, 1, 1, 2], "b": [10, 11, 10, 11], "c": [0.5, 0.25, 1, 2]}
    for long in grid, {"user": [3, 1, 2], "film": [1, 2, 7], "rating": [5, 4, 1]}:
        with pytest.warns(UserWarning, match=r"columns=\(agent") as caught:
            swm.assign(kind(long))
        assert caught[0].filename == __file__
    swm.assign(kind({"a": [9, 1, 1], "b": [1, 9, 1], "c": [1, 1, 9]}))
    swm.assign(kind(np.random.default_rng(0).integers(1, 6, (40, 3))))


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_the_largest_float_is_solved_or_refused_with_advice(form):
    most = np.finfo(float).max
    assert swm.assign(form([[1, most], [2, 1]]), minimize=True, per_agent=1).cost == 2
    with pytest.raises(ValueError, match="use infinity"):
        swm.assign(form([[1, most, most], [2, 1, most], [most, 3, 2]]), minimize=True, per_agent=1)
    with pytest.raises(ValueError, match="agent 1 and item 0 is infinitely good"):
        swm.assign(form([[1, 2], [-np.inf, 1]]), minimize=True, per_agent=1)


def test_load_refuses_a_list_for_one_value(tmp_path):
    (path := tmp_path / "scores.csv").write_text("who,a,b,c,d\nIda,5,1,2,7\nOmar,3,4,6,2\n")
    with pytest.raises(ValueError, match="tuple"):
        swm.load(path, per_agent=[1, 2])


def twice():
    return {heading: [*cells, cells[0]] for heading, cells in LONG.items()}


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: swm.assign(TWO, forbidden=np.eye(2, dtype=int)), "bools.*tuples"),
        (lambda: swm.assign(np.eye(3), required=pd.DataFrame(np.eye(3))), "bools.*tuples"),
        (lambda: swm.assign(TWO, forbidden=np.nonzero(np.eye(2))), "zip"),
        (lambda: swm.assign(TWO, forbidden=pd.Series([[0, 1]])), "tuple.*to_dict"),
        (lambda: swm.assign(TWO, forbidden={0: {0: 0, 1: 1}}), "dict of bools, or a list"),
        (lambda: swm.assign(TWO, forbidden=np.ones((3, 2), bool)), "3 entries for 2 agents"),
        (lambda: swm.assign(np.eye(3), per_agent=[1, 2]), "a range is a tuple"),
        (lambda: swm.assign(TWO, per_agent=range(1, 3)), "a range is a tuple"),
        (lambda: swm.assign(TWO, per_agent={1, 2}), "no order"),
        (lambda: swm.Problem(3, [swm.Agent(len, forbidden=[0, 1, 0])]), "mask or a list"),
        (lambda: swm.select([[1, 2, 3], [4, 5, 6]], 1, valuation="coverage"), "set.*numpy.array"),
        (lambda: swm.Coverage([[1, 0, 1], [0, 1, 0]]), "set.*numpy.array"),
        (lambda: swm.Additive(sparse.eye_array(2)), "one row or one column"),
        (lambda: swm.assign(pd.DataFrame(LONG)), "column 'person'.*columns="),
        (lambda: swm.select(pl.DataFrame({"x": [1], "note": ["a"]}), 1), "column 'note'"),
        (lambda: swm.assign(LONG, columns=("person", "tsak", "score")), "mean 'task'"),
        (lambda: swm.assign(LONG, columns=("person", "score", "task")), "column 'score' has no"),
        (lambda: swm.assign(twice(), columns=HEADINGS), "'Omar' and item 'a' twice"),
        (lambda: swm.assign(LONG, columns=HEADINGS, per_agent=[1, 0]), "give a dict"),
        (lambda: swm.select([[1.0]], 1, neighbours=1), "mean 'neighbors'"),
        (lambda: swm.assign(TWO, minimise=True), "mean 'minimize'"),
        (lambda: swm.Agent(len, capasity=1), "mean 'capacity'"),
        (lambda: swm.Problem(1, [], supply=1), "mean 'supplies'"),
        (lambda: swm.Coverage([{1}], weight=[1]), "mean 'weights'"),
    ],
)
def test_refuses_with_the_right_spelling(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()
