import json
import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from reference import SEEDS, subsets
from scipy import sparse

from swm import abmp

DATA = Path(__file__).parents[2] / "examples" / "data"
MATRIX = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [1, 1, 0, 0], [1, 1, 0, 0]])


def revenue(matrix, weights, scheme):
    smooth = np.zeros(matrix.shape)
    for row, bundles in enumerate(scheme):
        rest = sorted(set(range(len(weights))).difference(*bundles))
        for bundle in filter(None, [*bundles, rest]):
            smooth[row, bundle] = matrix[row, bundle] @ weights[bundle] / weights[bundle].sum()
    return smooth.max(axis=0) @ weights / weights.sum()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("solver", ["auto", "greedy", "lazy-greedy"])
def test_the_scheme_earns_its_value(seed, solver):
    random = np.random.default_rng(seed)
    matrix, weights = random.random((3, 7)) < 0.3, random.integers(1, 9, 7)
    result = abmp.solve(sparse.csr_array(matrix) if seed % 2 else matrix, weights, solver=solver)
    assert result.value == pytest.approx(revenue(matrix, weights, result.scheme))
    prices = np.array([sale.price for sale in result.sales])
    assert result.value == pytest.approx(prices @ weights / weights.sum())


def test_names_fractions_and_files(tmp_path):
    frame = pd.DataFrame(MATRIX, list("abcd"), list("wxyz"))
    matrix = abmp.Matrix(frame, {"y": 2, "z": 2}, rational=True)
    result = pickle.loads(pickle.dumps(abmp.solve(pickle.loads(pickle.dumps(matrix)))))
    assert result.value == result.upper_bound == matrix.value(result.scheme) == Fraction(2, 3)
    assert result.to_frame()["column"].tolist() == list("wxyz")
    assert sorted(sum(result.allocation.values(), [])) == list("wxyz")
    result.save(tmp_path / "scheme.json")
    assert json.loads((tmp_path / "scheme.json").read_text())["value_exact"] == "2/3"
    assert "2/3" in result._repr_html_()
    with pytest.warns(UserWarning, match="row of weights"):
        loaded = abmp.load(DATA / "shoppers.csv", weights=DATA / "shoppers-weights.csv")
    assert abmp.solve(loaded).optimal


@pytest.mark.parametrize("seed", SEEDS)
def test_demand_matches_enumeration(seed):
    random = np.random.default_rng(seed)
    row, weights, prices = random.random(7) < 0.5, random.integers(1, 9, 7), random.random(7) / 9
    shares = weights / weights.sum()

    def utility(bundle):
        owned = np.isin(range(7), bundle)
        spare, zeros = shares[row & ~owned].sum(), shares[~row & owned].sum()
        mixed = spare * zeros / (spare + zeros) if spare else 0
        return shares[row & owned].sum() + mixed - prices[bundle].sum()

    best = max(map(utility, subsets(range(7))))
    assert utility(abmp.demand([row], 0, prices, weights).bundle) == pytest.approx(best)
    near = abmp.demand([row], 0, prices, weights, epsilon=0.01)
    assert best - 0.01 <= near.utility and best <= near.ceiling + 1e-12


@pytest.mark.parametrize("seed", SEEDS)
def test_partition_matches_enumeration(seed):
    numbers = np.random.default_rng(seed).integers(1, 12, 6)
    splits = any(2 * numbers[half].sum() == numbers.sum() for half in subsets(range(6)))
    halves = abmp.partition(numbers).halves
    assert (halves is not None) == splits
    assert not splits or numbers[halves[0]].sum() == numbers[halves[1]].sum()


def test_refuses_bad_input():
    with pytest.raises(ValueError, match="not 0 or 1"):
        abmp.solve([[1, 2]])
    with pytest.raises(ValueError, match="3 entries for 4 columns"):
        abmp.solve(MATRIX, [1, 2, 3])
    with pytest.raises(ValueError, match="twice"):
        abmp.Matrix(MATRIX).value({0: [[0], [0, 1]]})
    with pytest.raises(ValueError, match="at least 0"):
        abmp.partition([1, -1])
