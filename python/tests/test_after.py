"""After the answer: why not, keeping an old result, a best effort, even loads, a checked bound."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import swm

SCORES = {
    "Moss": {"Ida": 9, "Omar": 5, "Wen": 1},
    "Ferns": {"Ida": 8, "Omar": 4, "Wen": 3},
    "Lichen": {"Ida": 7, "Omar": 6, "Wen": 2},
}
# Wen has left, and Zoe has come.
LATER = {
    "Lichen": {"Zoe": 1, "Omar": 6, "Ida": 7},
    "Ferns": {"Zoe": 2, "Omar": 4, "Ida": 8},
    "Moss": {"Zoe": 20, "Omar": 5, "Ida": 9},
}


def test_why_names_the_loss_and_the_moves():
    result = swm.assign(SCORES, per_agent=1, forbidden=[("Ferns", "Omar")], rational=True)
    other = result.why("Ferns", "Ida")
    assert (other.possible, other.held, other.optimal) == (True, False, True)
    assert other.loss == 3 and isinstance(other.loss, Fraction)
    assert other.changes == [("Moss", ["Ida"], ["Wen"]), ("Ferns", ["Wen"], ["Ida"])]
    assert str(other).startswith("Ferns can have Ida at a loss of 3")
    barred = result.why("Ferns", "Omar")
    assert barred.possible is False and "forbidden" in barred.cause
    assert result.why("Ferns") == [other]
    with pytest.raises(ValueError, match="pickled"):
        pickle.loads(pickle.dumps(result)).why("Ferns")


def test_alternates_agree_with_scipy():
    scores = np.random.default_rng(0).random((30, 40))
    result = swm.assign(scores, per_agent=1)

    def loss(item):
        rest = np.delete(scores[1:], item, axis=1)
        return result.welfare - scores[0, item] - rest[linear_sum_assignment(-rest)].sum()

    losses = sorted(loss(item) for item in range(40) if item not in result.bundles[0])
    found = result.why(0)
    assert [own.loss for own in found] == pytest.approx(losses[:5])
    assert all(own.optimal for own in found)
    assert result.bound_checked


def test_why_takes_a_function():
    agents = [lambda bundle: 2 * len(bundle) ** 0.5, swm.Additive([3, 1])]
    result = swm.solve(swm.Problem(2, agents))
    assert result.why(1, 1).loss == pytest.approx(1)
    assert not result.bound_checked


def test_keep_takes_a_result_in_any_form(tmp_path):
    old = swm.assign(SCORES, per_agent=1)
    old.save(tmp_path / "old.xlsx")
    for form in (old, old.allocation, old.to_frame(), tmp_path / "old.xlsx"):
        new = swm.assign(LATER, per_agent=1, keep=form)
        assert (new.welfare, new.dropped, new.optimal) == (17, 0, True)
        assert new.changes == [swm.Change("Ferns", ["Wen"], ["Zoe"])]
    assert pickle.loads(pickle.dumps(new)).changes == new.changes
    assert new.why("Moss", "Zoe").loss == -17
    assert swm.assign(LATER, per_agent=1, keep=old, change_cost=16).dropped == 1
    assert (old.dropped, old.changes, old.short) == (None, None, [])
    with pytest.raises(ValueError, match="change cost"):
        swm.assign(LATER, change_cost=1)


def test_keep_at_a_middle_size_agrees_with_a_large_weight():
    rng = np.random.default_rng(1)
    scores = rng.integers(1, 100, (60, 60)).astype(float)
    old = rng.integers(0, 60, 60)
    weighted = scores + 1e6 * (np.arange(60) == old[:, None])
    rows, columns = linear_sum_assignment(-weighted)
    new = swm.assign(scores, per_agent=1, keep=[[int(item)] for item in old])
    assert (new.welfare, new.dropped) == (scores[rows, columns].sum(), (columns != old).sum())
    assert new.optimal


def test_a_best_effort_says_who_is_short():
    with pytest.raises(swm.Infeasible, match="best_effort=True"):
        swm.assign(SCORES, per_agent=2)
    result = swm.assign(SCORES, per_agent=2, best_effort=True)
    assert result.short == [swm.Shortfall(paper, None, 1) for paper in SCORES]
    problem = swm.Problem(["lamp"], [swm.Additive([1])], minimums=2, supplies=2)
    assert swm.solve(problem, best_effort=True).short == [swm.Shortfall(None, "lamp", 1)]


def test_even_loads(tmp_path):
    assert swm.assign(SCORES, per_agent=1, per_item="even").welfare == 18
    assert swm.assign(SCORES, per_agent="even", per_item=2).welfare == 33
    narrow = (0, {"Ida": 3, "Omar": 3, "Wen": 0})
    assert swm.assign(SCORES, per_agent=1, per_item=narrow, even="items").welfare == 23
    (tmp_path / "s.csv").write_text("paper,Ida,Omar\nMoss,9,5\nFerns,8,1\n")
    assert swm.solve(swm.load(tmp_path / "s.csv", per_agent=1, per_item="even")).welfare == 13
