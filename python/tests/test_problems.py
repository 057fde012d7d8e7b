import itertools
import json
import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import reference
from reference import subsets
from scipy import sparse

import swm
from swm._search import SOLVERS

DATA = Path(__file__).parents[2] / "examples" / "data"
NAMES = list("abcd")
VALUES = np.array([3, 0, 5, 2])
ROWS = np.array([[0.5, 0, 0.25], [0, 0, 0], [0.75, 0.5, 0], [0, 0.25, 1]])
KERNEL = ROWS @ ROWS.T


def best_matching(bundle):
    seats = itertools.permutations([*range(3), None, None, None], len(bundle))
    pairs = (zip(bundle, order, strict=True) for order in seats)
    return max(sum(ROWS[item, seat] for item, seat in own if seat is not None) for own in pairs)


OF_VALUES = [
    (swm.Additive, lambda b: VALUES[b].sum()),
    (swm.UnitDemand, lambda b: VALUES[b].max(initial=0)),
    (lambda x: swm.BudgetAdditive(x, 6), lambda b: min(VALUES[b].sum(), 6)),
    (lambda x: swm.Concave(x, "log1p"), lambda b: np.log1p(VALUES[b].sum())),
    (lambda x: swm.Concave(x, ("power", 0.3)), lambda b: VALUES[b].sum() ** 0.3),
    (lambda x: swm.Scaled(swm.Additive(x), 0.5), lambda b: VALUES[b].sum() / 2),
    (lambda x: swm.Truncated(swm.Additive(x), 4), lambda b: min(VALUES[b].sum(), 4)),
    (lambda x: swm.Sum([swm.Additive(x), len]), lambda b: VALUES[b].sum() + len(b)),
]
OF_ROWS = [
    (swm.Features, reference.features(ROWS)),
    (swm.Coverage, reference.coverage(ROWS)),
    (swm.FacilityLocation, reference.facility_location(ROWS)),
    (swm.ProbabilisticCoverage, lambda b: (1 - (1 - ROWS[b]).prod(axis=0)).sum()),
    (swm.Assignment, best_matching),
    (
        lambda x: swm.Features(x, ("cap", 1), weights=[1, 2, 3]),
        lambda b: np.minimum(ROWS[b].sum(axis=0), 1) @ [1, 2, 3],
    ),
]


def assert_defined_by(valuation, definition):
    problem = swm.Problem(NAMES, [valuation])
    for bundle in subsets(range(4)):
        assert problem.welfare([[NAMES[item] for item in bundle]]) == pytest.approx(
            definition(bundle)
        )


@pytest.mark.parametrize(("family", "definition"), OF_VALUES)
def test_families_of_values(family, definition):
    shuffled = pd.Series(VALUES, NAMES).iloc[::-1]
    for data in VALUES, VALUES.tolist(), shuffled, {"d": 2, "a": 3, "c": 5}, {3: 2, 0: 3, 2: 5}:
        assert_defined_by(family(data), definition)


@pytest.mark.parametrize(("family", "definition"), OF_ROWS)
def test_families_of_rows(family, definition):
    shuffled = pd.DataFrame(ROWS, NAMES).iloc[::-1]
    for data in ROWS, sparse.coo_array(ROWS), shuffled, shuffled.to_dict("index"):
        assert_defined_by(family(data), definition)


def test_structures():
    shuffled = pd.DataFrame(KERNEL, NAMES, NAMES).iloc[::-1, [1, 0, 3, 2]]
    for data in KERNEL, sparse.csr_array(KERNEL), shuffled:
        assert_defined_by(swm.LogDeterminant(data), reference.log_determinant(KERNEL))
    edges = {"d": (7, 7), "a": (1, 2), "b": (2, 3), "c": (3, 1)}
    assert_defined_by(swm.GraphicRank(edges), lambda b: min(len(set(b) - {3}), 2))
    reach = swm.Reach([("a", "b"), ("b", "c")], directed=True, weights={"d": 5})
    reached = np.eye(4) + np.diag([1, 1, 0], 1)
    assert_defined_by(reach, lambda b: reached[b].any(axis=0) @ [1, 1, 1, 5])
    listed = {tuple(NAMES[j] for j in b): min(sum(b), 3) for b in subsets(range(4)) if b}
    assert_defined_by(swm.Table(listed), lambda b: min(sum(b), 3))


def test_elements_keep_their_weights():
    assert swm.Coverage([[5, 2], [2]], weights=[0, 0, 1, 0, 0, 10])([0]) == 11
    assert swm.Coverage([[500, 2], [2]], weights=np.arange(501))([1]) == 2
    with pytest.raises(ValueError, match="weight"):
        swm.Coverage([[0, 5]], weights=[1, 1])


def market(**keywords):
    agents = {
        "Ida": swm.Agent(swm.BudgetAdditive([3, 5, 1, 2], 6), forbidden=["a"]),
        "Omar": swm.Agent(swm.Coverage([[0], [0, 1], [2], [2, 3]]), capacity=2),
    }
    return swm.Problem(NAMES, agents, **keywords)


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver(solver):
    result = swm.solve(market(), solver=solver, seed=3, threads=2)
    assert 4.5 <= result.welfare == market().welfare(result) <= 9
    assert result.upper_bound is None or result.upper_bound >= 9
    assert json.loads(result.to_json())["solver"] == solver


def test_every_rule():
    hours = swm.Limit(sizes={"a": 4, "b": 7, "c": 2}, least=3, most=8)
    agents = [
        swm.Agent(swm.Additive([3, 5, 1, 9]), minimum=2, required=["c"], costs={"b": 0.5}),
        swm.Agent(allowed=["a", "b"], costs=[1, 2, 0, 0], limits=[hours]),
    ]
    rules = {"supplies": {"a": 2}, "minimums": {"a": 1}, "limits": [swm.Limit(["b", "d"], most=1)]}
    result = swm.solve(swm.Problem(NAMES, agents, **rules, rational=True))
    assert result.allocation == {0: ["a", "c", "d"], 1: ["a"]}
    assert result.values == [13, -1] and result.upper_bound == 12
    assert (result.total, result.least, result.median) == (12, -1, 6)


def test_fractions_are_exact():
    agent = swm.Sum([swm.Additive([0.1, Fraction(1, 3)]), lambda b: Fraction(len(b), 7)])
    result = swm.solve(swm.Problem(2, [agent], rational=True))
    assert result.welfare == result.upper_bound == Fraction(1, 10) + Fraction(1, 3) + Fraction(2, 7)
    with pytest.raises(ValueError, match="exact fractions"):
        swm.Problem(4, [swm.LogDeterminant(KERNEL)], rational=True)


def test_envy_and_warm_start():
    problem = swm.Problem(2, {"Ida": swm.Additive([5, 5]), "Omar": swm.Additive([1, 1])})
    assert swm.solve(problem).envy() == [swm.Envy("Omar", "Ida", False)]
    assert swm.solve(problem).left_out == ["Omar"]
    assert swm.solve(problem, warm_start={"Ida": [0, 1]}, time_limit=0).welfare == 10
    with pytest.raises(ValueError, match="supply"):
        swm.solve(problem, warm_start=[[0], [0]])


def test_loads_with_the_commands_options(tmp_path):
    path = tmp_path / "costs.csv"
    path.write_text("who;moss;ferns;note\nIda;5;3;x\nOmar;4;6;y\n")
    problem = swm.load(path, ignore=["note"], minimize=True, per_agent=(1, 1))
    result = swm.solve(pickle.loads(pickle.dumps(problem)))
    assert (result.cost, result.allocation) == (7, {"Ida": ["ferns"], "Omar": ["moss"]})
    assert swm.solve(swm.load(DATA / "families.json"), time_limit=0.1).welfare > 0
    with pytest.raises(FileNotFoundError):
        swm.load(tmp_path / "none.json")
    with pytest.raises(ValueError, match="delimiter"):
        swm.load(path, delimitor=";")


def test_results_save_and_pickle(tmp_path):
    problem = swm.Problem(["<lamp>", "desk"], {"Ida": lambda bundle: min(len(bundle), 1)})
    original = swm.solve(problem, warm_start={"Ida": ["<lamp>"]})
    for result in original, pickle.loads(pickle.dumps(original)):
        for form in "json", "csv", "html":
            result.save(tmp_path / f"result.{form}")
        saved = json.loads((tmp_path / "result.json").read_text())
        assert saved["allocation"] == [{"agent": "Ida", "items": ["<lamp>"], "value": 1}]
        assert pd.read_csv(tmp_path / "result.csv")["item"].tolist() == ["<lamp>", "desk"]
        assert "Ida" in (tmp_path / "result.html").read_text()
        assert "&lt;lamp&gt;" in result._repr_html_() and "Unassigned: desk" in result._repr_html_()
    original.save(tmp_path / "result.xlsx")
    assert (tmp_path / "result.xlsx").read_bytes().startswith(b"PK")
    with pytest.raises(OSError):
        original.save(tmp_path / "none" / "result.json")


def test_problems_pickle():
    assert swm.solve(pickle.loads(pickle.dumps(market(supplies=2)))).welfare == 10


def nested(depth):
    valuation = swm.Additive([1])
    for _ in range(depth):
        valuation = swm.Sum([valuation, valuation])


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: swm.Additive({"a": 1, "b": -1}), ValueError, "item 'b'"),
        (lambda: swm.Additive([1, np.nan]), ValueError, "item 1"),
        (lambda: swm.Additive([10**400]), ValueError, "too large"),
        (lambda: swm.Coverage(np.array([[1, -1]])), ValueError, "item 0"),
        (lambda: swm.Coverage(["ab"]), TypeError, "list"),
        (lambda: swm.Concave([1], "cube"), ValueError, "curve"),
        (lambda: swm.LogDeterminant([[1, 2], [2, 1]]), ValueError, "semidefinite"),
        (lambda: swm.LogDeterminant(ROWS), ValueError, "square"),
        (lambda: swm.Additive([1])([1]), ValueError, "no item 1"),
        (lambda: swm.Agent([1, 2]), TypeError, "swm.Additive"),
        (lambda: swm.Agent(len, forbidden="ab"), TypeError, "list"),
        (lambda: swm.Limit([0]), ValueError, "least"),
        (lambda: swm.Problem(10**12, []), ValueError, "at most"),
        (lambda: swm.Problem(3, [swm.Additive([1, 2])]), ValueError, "3 items"),
        (lambda: swm.Problem(NAMES, [swm.Additive({"e": 1})]), ValueError, "no item named 'e'"),
        (lambda: swm.Problem(NAMES, {"Ida": lambda b: 1}), ValueError, "Ida"),
        (lambda: swm.Reach([(0, 10**12)]), ValueError, "at most"),
        (lambda: swm.solve(VALUES), TypeError, "Problem"),
        (lambda: nested(60), ValueError, "nest"),
    ],
)
def test_refuses_bad_input(make, error, words):
    with pytest.raises(error, match=words):
        make()
