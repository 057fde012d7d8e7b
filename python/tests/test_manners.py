"""Ctrl-C, progress, the GIL and memory. No test here depends on how fast anything runs."""

import signal
import subprocess
import sys
import threading
import tracemalloc

import numpy as np
import pytest

import swm

AMOUNTS = np.random.default_rng(0).random((300, 40)) ** 4
# It is far from proven within any time that a test has.
HARD = swm.Problem(300, [swm.FacilityLocation(AMOUNTS) for _ in range(9)])


def press_control_c(progress):
    if progress.value > 0:
        signal.raise_signal(signal.SIGINT)


def test_control_c_leaves_the_best_result():
    with pytest.raises(KeyboardInterrupt) as caught:
        swm.solve(HARD, time_limit=600, progress=press_control_c)
    result = caught.value.result
    assert result.termination == "cancelled" and 0 < result.welfare == HARD.welfare(result)


def test_control_c_does_not_wait_for_a_slow_function():
    raised, main = threading.Event(), threading.main_thread().ident

    def slow(bundle):
        if len(bundle) == 2 and not raised.is_set():
            signal.pthread_kill(main, signal.SIGINT)
            assert raised.wait(60)
        return len(bundle) ** 0.5

    with pytest.raises(KeyboardInterrupt) as caught:
        swm.solve(swm.Problem(50, [swm.Agent(slow, capacity=9)]), time_limit=600)
    raised.set()
    assert caught.value.result.welfare > 0


def test_the_interpreter_exits_cleanly_after_control_c():
    program = """
import signal, swm
agents = [lambda bundle: len(bundle) ** 0.5 for _ in range(7)]
swm.solve(swm.Problem(99, agents), time_limit=600, progress=lambda _: signal.raise_signal(2))
"""
    ended = subprocess.run([sys.executable, "-I", "-c", program], capture_output=True, timeout=100)
    assert ended.returncode == 1 and ended.stderr.strip().endswith(b"Interrupted")


def test_progress_ends_with_the_result(capsys):
    seen = []
    result = swm.solve(HARD, time_limit=0.3, progress=seen.append)
    assert [at.value for at in seen] == sorted(at.value for at in seen)
    assert seen[-1].value == result.welfare
    swm.assign([[2]], progress=True)
    assert "2, at most 2" in capsys.readouterr().err


def test_an_exception_in_progress_ends_the_search():
    with pytest.raises(ZeroDivisionError):
        swm.solve(HARD, time_limit=600, progress=lambda _: 1 / 0)
    for thread in threading.enumerate():
        if thread.name == "swm":
            thread.join(60)
            assert not thread.is_alive()


def test_one_seed_gives_one_result():
    one, two = (swm.solve(HARD, solver="continuous-greedy", steps=5, threads=n) for n in (1, 2))
    assert one.bundles == two.bundles


def test_python_makes_no_copy_of_dense_input():
    scores = np.asfortranarray(np.random.default_rng(0).random((2000, 2000), np.float32))
    tracemalloc.start()
    try:
        swm.assign(scores, solver="greedy")
        swm.select(scores, 1, valuation="features", solver="greedy")
        assert tracemalloc.get_traced_memory()[1] < scores.nbytes / 2
    finally:
        tracemalloc.stop()


def test_only_numpy_is_imported():
    program = "import sys, swm; swm.select([[1, 2]], 1); swm.assign([[1]]); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-I", "-c", program], text=True).split()
    assert "numpy" in modules and not {"scipy", "pandas", "dask"} & set(modules)


def test_a_small_assignment_starts_no_thread(monkeypatch):
    monkeypatch.setattr(threading, "Thread", None)
    assert swm.assign(AMOUNTS[:30], per_agent=1).optimal


def test_small_assignments_work_on_any_number_of_threads():
    totals = []
    for _ in range(300):
        thread = threading.Thread(target=lambda: totals.append(swm.assign([[2, 3]]).welfare))
        thread.start()
        thread.join()
    assert totals == [5] * 300
