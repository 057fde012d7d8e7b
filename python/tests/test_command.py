"""The command `swm`, which the wheel installs."""

import json
import os
import signal
import subprocess
import sysconfig
from pathlib import Path

import numpy as np
import pytest

import swm

COMMAND = Path(sysconfig.get_path("scripts")) / "swm"
TABLE = "who,a,b\nIda,5,1\nOmar,3,4\n"


def run(line, folder):
    (folder / "scores.csv").write_text(TABLE)
    return subprocess.run([COMMAND, *line.split()], cwd=folder, capture_output=True, text=True)


def test_solves_and_verifies(tmp_path):
    assert json.loads(run("solve scores.csv --json -o a.json", tmp_path).stdout)["welfare"] == 9
    assert run("verify scores.csv a.json", tmp_path).returncode == 0
    refuted = run("verify scores.csv a.json --per-agent 2", tmp_path)
    assert refuted.returncode == 1 and refuted.stderr.startswith("verification failed")


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("demo", 0, "proven optimal"),
        ("--version", 0, f"swm {swm.__version__}"),
        ("solve --help", 0, "Usage: swm solve"),
        ("solve scores.csv --solver best", 2, "lazy-greedy"),
        ("solve none.csv", 2, "none.csv"),
        ("solve scores.csv --per-agent 2", 3, "infeasible"),
    ],
)
def test_exit_statuses(line, status, words, tmp_path):
    ended = run(line, tmp_path)
    assert ended.returncode == status and words in (ended.stderr if status else ended.stdout)


def start(*arguments, **streams):
    """With Ctrl-C as a terminal has it, even where the tests were started with it ignored."""
    return subprocess.Popen(
        [COMMAND, *arguments],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **streams,
    )


def test_control_c_while_reading_ends_the_process(tmp_path):
    os.mkfifo(pipe := tmp_path / "scores.csv")
    with start("solve", pipe) as process, open(pipe, "w"):
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == -signal.SIGINT


def test_control_c_during_a_search_leaves_the_best_result(tmp_path):
    rows = (np.random.default_rng(0).random((300, 40)) ** 4).round(3).tolist()
    agent = {"valuation": {"type": "facility-location", "similarities": rows}}
    (path := tmp_path / "hard.json").write_text(
        json.dumps(
            {"version": 1, "items": 300, "agents": [agent | {"name": name} for name in "abcdefghi"]}
        )
    )
    # On a terminal, the line of progress tells that the search has begun.
    screen, terminal = os.openpty()
    search = "solve", path, "--json", "--time-limit", "600"
    with start(*search, stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        assert b"Ctrl-C stops" in os.read(screen, 999)
        process.send_signal(signal.SIGINT)
        result = json.load(process.stdout)
    os.close(screen)
    assert (process.returncode, result["termination"]) == (0, "cancelled")
