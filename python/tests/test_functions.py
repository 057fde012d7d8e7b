import traceback

import numpy as np
import pytest
import reference

import swm

AMOUNTS = np.random.default_rng(0).random((200, 6))


class Roots:
    """The family `Features`, with its calls counted."""

    def __init__(self, amounts=AMOUNTS):
        self.amounts, self.calls = amounts, 0

    def __call__(self, bundle):
        self.calls += 1
        return reference.features(self.amounts)(bundle)

    def gains(self, bundle):
        self.calls += 1
        loads = self.amounts[bundle].sum(axis=0)
        return (np.sqrt(loads + self.amounts) - np.sqrt(loads)).sum(axis=1)


def pick(valuation, count=10, **search):
    problem = swm.Problem(len(AMOUNTS), [swm.Agent(valuation, capacity=count)])
    return swm.solve(problem, **{"solver": "lazy-greedy", **search})


def test_gains_are_asked_once_a_step():
    roots = Roots()
    assert pick(roots).bundles == pick(swm.Features(AMOUNTS)).bundles
    assert roots.calls <= 10 + 5


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("threads", [1, 2])
def test_finds_the_optimum(seed, threads):
    amounts = np.random.default_rng(seed).random((9, 3))
    agents = [Roots(amounts), reference.features(amounts[::-1])]
    result = swm.solve(swm.Problem(9, agents), solver="exact", threads=threads)
    splits = ((b, sorted(set(range(9)) - set(b))) for b in reference.subsets(range(9)))
    assert result.welfare == pytest.approx(max(agents[0](b) + agents[1](c) for b, c in splits))


def test_options():
    seen = []

    def value(bundle):
        seen.append(tuple(bundle))
        return len(bundle) ** 0.5

    function = swm.Function(value, support=["c", "a"], by_name=True, cache=True)
    assert swm.solve(swm.Problem(list("abc"), [function])).allocation == {0: ["a", "c"]}
    assert len(seen) == len(set(seen)) and set(seen) <= {(), ("a",), ("a", "c"), ("c",)}


@pytest.mark.parametrize("wrap", [lambda f: f, lambda f: swm.Truncated(swm.Scaled(f, 2), 1e9)])
@pytest.mark.parametrize("threads", [1, 2])
def test_an_exception_comes_back_as_itself(wrap, threads):
    error = KeyError("no such sensor")

    def faulty(bundle):
        if len(bundle) == 3:
            raise error
        return len(bundle) ** 0.5

    with pytest.raises(KeyError) as caught:
        pick(wrap(faulty), solver="auto", threads=threads)
    assert caught.value is error
    assert traceback.extract_tb(error.__traceback__)[-1].name == "faulty"


@pytest.mark.parametrize(
    ("valuation", "error", "words"),
    [
        (lambda b: None if b else 0, TypeError, "NoneType"),
        (lambda b: np.nan if b else 0, ValueError, "NaN"),
        (lambda b: -len(b), ValueError, "agent 0"),
        (lambda b: 1 / len(b), ZeroDivisionError, "division"),
        (swm.Function(len, gains=lambda b: [1, 1]), ValueError, "2 gains for 200 items"),
        (swm.Function(len, gains=lambda b: np.full(200, np.nan)), ValueError, "NaN"),
    ],
)
def test_bad_answers(valuation, error, words):
    with pytest.raises(error, match=words):
        pick(valuation)


def test_a_function_may_solve_a_problem_itself():
    def matching(bundle):
        return swm.assign(AMOUNTS[bundle, :2], per_agent=(0, 1)).welfare

    result = swm.solve(swm.Problem(4, [matching]), solver="greedy")
    assert result.welfare == pytest.approx(swm.Assignment(AMOUNTS[:4, :2])(range(4)))


def test_check_laws():
    swm.check_laws(Roots(AMOUNTS[:8]), 8)
    swm.check_laws(swm.Features(AMOUNTS[:8]))
    with pytest.raises(ValueError, match="not monotone"):
        swm.check_laws(lambda bundle: len(bundle) * (3 - len(bundle)), 3)
    with pytest.raises(ValueError, match="cursor"):
        swm.check_laws(swm.Function(len, 3, gains=lambda bundle: [1, 1, 2]))
    with pytest.raises(IndexError):
        swm.check_laws(Roots(AMOUNTS[:2]), 3)
