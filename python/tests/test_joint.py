"""Rules over several agents, leximin, phases and the log."""

import itertools
import json
import logging
import pickle
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import swm

DATA = Path(__file__).parents[2] / "examples" / "data"
SCORES = pd.DataFrame(
    [[9, 3, 1], [9, 2, 5], [9, 4, 1]], ["Ana", "Ben", "Cleo"], ["Robots", "Maps", "Bees"]
)
RULES = {
    "quotas": [
        swm.Quota(["Robots", "Maps"], most=3, name="Dr Lee"),
        swm.Quota(agents={"Ana": 2, "Ben": 1}, sizes=[40, 15, 25], least=1, most=100),
    ],
    "together": [["Ben", "Cleo"]],
    "apart": [("Ana", "Ben")],
    "optional": ["Robots"],
}


def as_problem(**keywords):
    agents = {name: swm.Agent(swm.Additive(row), capacity=1) for name, row in SCORES.iterrows()}
    return swm.Problem(SCORES.columns, agents, supplies=[4, 2, 1], minimums=[3, 0, 0], **keywords)


@pytest.mark.parametrize("rational", [False, True])
def test_the_rules_reach_every_result_and_pickle(rational):
    problem = as_problem(**RULES, rational=rational)
    counts = {"per_agent": (0, 1), "per_item": ([3, 0, 0], [4, 2, 1])}
    results = [swm.solve(problem), swm.solve(pickle.loads(pickle.dumps(problem)))]
    results.append(swm.assign(SCORES, **counts, **RULES, rational=rational))
    for result in [*results, pickle.loads(pickle.dumps(results[-1]))]:
        assert result.allocation == {"Ana": ["Bees"], "Ben": ["Maps"], "Cleo": ["Maps"]}
        assert result.closed == result.closed_items == ["Robots"]
        assert result.quotas == [
            ("Dr Lee", 2, None, 3, None),
            (None, 65, 1, 100, None),
            ("apart: Ana, Ben", 1, None, 1, {"Maps": 1, "Bees": 1}),
        ]
        assert isinstance(result.quotas[0].total, Fraction if rational else float)
        assert json.loads(result.to_json())["closed"] == ["Robots"]


@pytest.mark.parametrize("seed", range(8))
def test_against_enumeration(seed):
    rng = np.random.default_rng(seed)
    scores, sizes = rng.integers(1, 9, (5, 3)), rng.integers(1, 4, 3)
    friends, rivals = rng.choice(5, (2, 2), replace=False)

    def is_feasible(picks):
        takers = [picks.count(item) for item in range(3)]
        return (
            all(count in (0, 2, 3) for count in takers)
            and sum(sizes * takers) <= 8
            and picks[friends[0]] == picks[friends[1]]
            and (picks[rivals[0]] is None or picks[rivals[0]] != picks[rivals[1]])
        )

    feasible = filter(is_feasible, itertools.product([None, 0, 1, 2], repeat=5))
    best = max(sum(scores[a, j] for a, j in enumerate(p) if j is not None) for p in feasible)
    rules = {"together": [friends], "apart": [rivals], "optional": ["items", "agents"]}
    purse = swm.Quota(sizes=sizes, most=8)
    result = swm.assign(scores, per_agent=1, per_item=(2, 3), quotas=purse, solver="exact", **rules)
    assert (result.welfare, result.closed_agents) == (best, result.left_out)


@pytest.mark.parametrize(
    "agents",
    [
        ["Cleo", "Ana"],
        [0, 2],
        {"Ana", "Cleo"},
        {"Ana": 1, "Cleo": 1, "Ben": 0},
        [True, False, True],
        pd.Series({"Ben": False, "Cleo": True, "Ana": True}),
        pd.Series({"Cleo": 1, "Ana": 1}),
        pd.Series(["Cleo", "Ana"]),
    ],
)
def test_agents_by_label_position_mask_or_weight(agents):
    quota = swm.Quota(["Robots"], agents=agents, most=0)
    result = swm.assign(SCORES, per_agent=1, per_item=(0, 3), quotas=[quota])
    assert result.bundles == [[1], [0], [1]]


def test_a_series_of_sizes_leaves_out_the_other_items():
    quota = swm.Quota(sizes=pd.Series({"Bees": 2}), each_item=True, least=4)
    assert swm.assign(SCORES, per_agent=1, per_item=(0, 3), quotas=quota).welfare == 15


def test_an_optional_agent_may_get_nothing():
    agents = [swm.Agent(swm.Additive([1, 1]), minimum=2, optional=True), swm.Additive([5, 0])]
    result = swm.solve(pickle.loads(pickle.dumps(swm.Problem(2, agents))))
    assert (result.welfare, result.closed, result.closed_items) == (5, [0], [])


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"together": ["Ana", "Ben"]}, "a list of lists"),
        ({"apart": [["Ana", "Bem"]]}, "did you mean 'Ben'"),
        ({"optional": True}, "'items', 'agents'"),
        ({"optional": "item"}, "items"),
        ({"optional": ["Ana"]}, "no item named 'Ana'"),
        ({"quotas": [swm.Limit(["Maps"], most=1)]}, "must be a swm.Quota"),
        ({"quotas": swm.Quota(least=2, most=1, name="purse")}, "in the quota 'purse'"),
        ({"quotas": swm.Quota(agents=pd.Series([2, 1]), most=1)}, "may be weights or"),
        ({"quotas": swm.Quota(agents={"Ana": -1}, most=1)}, "weight"),
        ({"together": [[0, 1]], "objective": "nash"}, "stay together"),
        ({"apart": [[0, 1]], "solver": "greedy"}, "quotas"),
        ({"minimize": True, "per_agent": 1, "optional": "agents"}, "are optional"),
    ],
)
def test_slips_are_refused(keywords, message):
    with pytest.raises((TypeError, ValueError), match=message):
        swm.assign(SCORES, **keywords)


def test_infeasibility_names_the_quota():
    with pytest.raises(swm.Infeasible, match="Dr Lee"):
        swm.assign(SCORES, per_agent=1, quotas=swm.Quota([0, 1], most=1, name="Dr Lee"))


def test_load_takes_the_options():
    tables = {name: DATA / f"placement-{name}.csv" for name in ("together", "apart")}
    problem = swm.load(
        DATA / "placement-choices.csv",
        layout="choices",
        items=DATA / "placement-projects.csv",
        optional=["items"],
        column={"pool": "supervisor"},
        per_pool=(2, 5),
        **tables,
    )
    result = swm.solve(pickle.loads(pickle.dumps(problem)))
    assert (result.cost, result.quotas[0].name) == (14, "Dr Lee")
    assert "Kites" in result.closed


def test_leximin_and_costs():
    chores = [[1, 2, 3, 4], [2, 3, 4, 5]]
    for objective, settled in [("max-min", None), ("leximin", 2)]:
        result = swm.assign(chores, minimize=True, per_item=1, objective=objective)
        assert (result.cost, result.settled, result.optimal) == (6, settled, True)
    agents = [swm.Additive([1, 0, 0]), swm.Additive([0, 9, 8]), swm.Additive([0, 3, 2])]
    assert swm.solve(swm.Problem(3, agents, objective="leximin")).values == [1, 8, 3]


def test_a_table_of_ranks_reports_its_choices(tmp_path):
    swm.assign([[1, 2], [1, 2]], minimize=True, per_agent=1).save(tmp_path / "page.html")
    assert "<td>2nd<td class=number>1<" in (tmp_path / "page.html").read_text()


def test_phases_are_listed_and_logged(caplog):
    problem = swm.Problem(6, [lambda bundle: len(bundle) ** 0.5] * 3)
    swm.solve(problem)
    assert not caplog.records
    with caplog.at_level(logging.DEBUG, "swm"):
        results = [swm.solve(problem, threads=2), swm.assign(SCORES)]
    for result in results:
        assert result.phases == pickle.loads(pickle.dumps(result)).phases != []
        assert all(phase.name in caplog.text and phase.seconds >= 0 for phase in result.phases)
    caplog.clear()
    swm.assign(SCORES)
    assert not caplog.records
    assert swm.abmp.solve([[1, 0], [0, 1]]).phases


def test_the_command_has_its_own_log():
    command = [sys.executable, "-m", "swm", "solve", DATA / "office.json", "--verbose"]
    assert " s] " in subprocess.run(command, capture_output=True, text=True, check=True).stderr
