"""Times the Python package beside its peers: whole call against whole call, on one thread.

Usage: python bench/package.py [assign] [digits] [features] [neighbors] [function] [interrupt]
"""

import math
import multiprocessing
import os
import resource
import signal
import sys
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import swm

REPEATS = 3


def race(calls: dict[str, Callable[[], float]]) -> None:
    """Takes turns, so that all meet the same load, and prints each one's best time."""
    best: dict[str, tuple[float, float]] = {}
    for _ in range(REPEATS):
        for name, call in calls.items():
            start = time.perf_counter()
            value = call()
            best[name] = min(best.get(name, (np.inf, 0)), (time.perf_counter() - start, value))
    for name, (seconds, value) in best.items():
        print(f"  {name}: {value:.4f} in {seconds * 1000:.1f} ms")


def peak() -> str:
    return f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB"


def assign() -> None:
    from scipy.optimize import linear_sum_assignment

    def ours(table: Any, minimize: bool) -> float:
        result = swm.assign(table, per_agent=1, minimize=minimize, threads=1)
        assert result.optimal
        return float(result.cost if minimize else result.welfare)

    def theirs(table: Any, minimize: bool) -> float:
        return float(table[linear_sum_assignment(table, maximize=not minimize)].sum())

    random = np.random.default_rng(0)
    points = random.random((2, 3000, 2))
    tables = {
        "uniform scores": (random.random((3000, 3000)), False),
        "normal scores": (random.normal(size=(3000, 3000)), False),
        "whole scores below 1,000": (random.integers(0, 1000, (3000, 3000)), False),
        "uniform costs": (random.random((3000, 3000)), True),
        "distances in the plane": (np.linalg.norm(points[0][:, None] - points[1], axis=2), True),
    }
    for name, case in tables.items():
        print(f"assign, 3,000 × 3,000 {name}")
        race({"swm": partial(ours, *case), "SciPy": partial(theirs, *case)})


def digits() -> None:
    from apricot import FacilityLocationSelection
    from sklearn.datasets import load_digits
    from sklearn.metrics.pairwise import cosine_similarity
    from submodlib import FacilityLocationFunction

    rows, count = load_digits().data, 100

    def submodlib(**source: Any) -> float:
        function = FacilityLocationFunction(len(rows), "dense", separate_rep=False, **source)
        picks = function.maximize(count, optimizer="LazyGreedy", show_progress=False)
        return float(sum(gain for _, gain in picks))

    def apricot() -> float:
        # Its own metric "cosine" is the square of the cosine.
        selector = FacilityLocationSelection(count, "precomputed", optimizer="lazy")
        return float(selector.fit(cosine_similarity(rows)).gains.sum())

    print("lazy greedy, 100 of the digits")
    race(
        {
            "swm": lambda: float(swm.select(rows, count, solver="lazy-greedy", threads=1).welfare),
            "submodlib": lambda: submodlib(data=rows, metric="cosine"),
            "submodlib on scikit-learn's kernel": lambda: submodlib(sijs=cosine_similarity(rows)),
            "apricot": apricot,
        }
    )


def timed(title: str, rows: Any, **keywords: Any) -> None:
    start = time.perf_counter()
    result = swm.select(rows, 1000, threads=1, **keywords)
    seconds = time.perf_counter() - start
    print(f"{title}: {seconds:.1f} s, gap {result.gap:.2e}, {result.passes} passes, {peak()}")


def features() -> None:
    random = np.random.default_rng(0)
    draws: dict[str, Any] = {"uniform": random.random, "log-normal": random.lognormal}
    for name, draw in draws.items():
        timed(f"1,000 of 10⁶ {name} rows", draw(size=(10**6, 64)), valuation="features")


def neighbors() -> None:
    rows = np.random.default_rng(0).normal(size=(10**5, 64))
    timed("1,000 of 10⁵ rows, 20 neighbors", rows, neighbors=20)


def function() -> None:
    calls = 0

    def value(bundle: list[int]) -> float:
        nonlocal calls
        calls += 1
        return math.sqrt(len(bundle))

    # Nine required items make every query a bundle of ten.
    agents = [swm.Agent(value, required=range(9), capacity=10)]
    problem, bundle, overheads = swm.Problem(10**6, agents), list(range(10)), []
    for _ in range(REPEATS):
        calls, start = 0, time.perf_counter()
        swm.solve(problem, solver="lazy-greedy")
        asked, middle = calls, time.perf_counter()
        for _ in range(asked):
            value(bundle)
        overheads.append((2 * middle - start - time.perf_counter()) / asked)
    print(f"a function: {min(overheads) * 1e6:.2f} µs a query beyond its own time, solver included")


def interrupt() -> None:
    rows, sent, delays = np.random.default_rng(0).random((8000, 64)), [], []

    def press() -> None:
        sent.append(time.perf_counter())
        os.kill(os.getpid(), signal.SIGINT)

    for after in 0.1, 0.5, 1, 2:
        threading.Timer(after, press).start()
        try:
            swm.select(rows, 100, time_limit=60)
        except swm.Interrupted as interrupted:
            delays.append(time.perf_counter() - sent[-1])
            print(f"  after {after} s: {interrupted.result}")
    print(f"Ctrl-C: raised within {max(delays) * 1000:.1f} ms")


if __name__ == "__main__":
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", NUMBA_NUM_THREADS="1")
    tasks = {t.__name__: t for t in (assign, digits, features, neighbors, function, interrupt)}
    for name in sys.argv[1:] or tasks:
        # A new process heeds those variables, and has a peak of memory of its own.
        process = multiprocessing.get_context("spawn").Process(target=tasks[name])
        process.start()
        process.join()
