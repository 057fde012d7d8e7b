"""Times `auto` on plain assignment problems, beside OR-Tools' min-cost flow and SciPy.

Solve time is set against solve time, on one thread: reading and building are left out.
"""

import argparse
import json
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from ortools.graph.python import min_cost_flow
from scipy.optimize import linear_sum_assignment

import product
from model import Json

UNIT = 10_000  # scores are whole multiples of 1 / UNIT, as the flow solver needs
TOPICS = 25

# A paper's candidates, and their scores.
Row = tuple[NDArray[np.int64], NDArray[np.int64]]


@dataclass(frozen=True)
class Case:
    scores: str
    papers: int
    reviewers: int
    per_paper: int = 1
    least: int = 0
    most: int = 1
    candidates: int | None = None

    def __str__(self) -> str:
        size = f"{self.papers:,} × {self.reviewers:,}"
        size += f", {self.candidates} candidates each" if self.candidates else ""
        return f"{self.scores} | {size} | {self.per_paper} | {self.least} to {self.most}"


CASES = [
    Case("topics", 1000, 1000),
    Case("topics", 1000, 800, per_paper=3, most=4),
    Case("topics", 3000, 3000),
    Case("topics", 3000, 2400, per_paper=3, least=2, most=4),
    Case("topics", 20_000, 16_000, per_paper=3, most=5, candidates=100),
    Case("uniform", 3000, 3000),
    Case("products", 1000, 1000),
]


def draw(case: Case, rng: np.random.Generator) -> Iterator[Row]:
    """Under `topics` and `products`, some reviewers suit every paper better than others."""
    skills = rng.lognormal(0, 0.3, case.reviewers)
    experts = rng.dirichlet([0.1] * TOPICS, case.reviewers) * skills[:, np.newaxis]
    for topics in rng.dirichlet([0.1] * TOPICS, case.papers):
        if case.scores == "topics":
            affinities = experts @ topics / np.linalg.norm(topics)
        elif case.scores == "products":
            affinities = rng.random() * skills
        else:
            affinities = rng.random(case.reviewers)
        scores = np.rint(affinities * UNIT).astype(np.int64) + 1
        known = np.arange(case.reviewers, dtype=np.int64)
        if case.candidates:
            odds = scores / scores.sum()
            known = np.sort(rng.choice(known, case.candidates, replace=False, p=odds))
        yield known, scores[known]


def by_flow(case: Case, rows: list[Row]) -> tuple[float, float]:
    """The optimum, and OR-Tools' seconds."""
    network, sink = min_cost_flow.SimpleMinCostFlow(), case.papers + case.reviewers
    for paper, (known, scores) in enumerate(rows):
        tails, ones = np.full(len(known), paper), np.ones_like(known)
        network.add_arcs_with_capacity_and_unit_cost(tails, case.papers + known, ones, -scores)
        network.set_node_supply(paper, case.per_paper)
    for reviewer in range(case.papers, sink):
        network.add_arc_with_capacity_and_unit_cost(reviewer, sink, case.most - case.least, 0)
        network.set_node_supply(reviewer, -case.least)
    network.set_node_supply(sink, case.reviewers * case.least - case.papers * case.per_paper)
    start = time.perf_counter()
    if network.solve() != network.OPTIMAL:
        sys.exit(f"infeasible: {case}")
    return -network.optimal_cost() / UNIT, time.perf_counter() - start


def by_scipy(rows: list[Row]) -> float:
    matrix = np.array([scores for _, scores in rows], dtype=float)
    start = time.perf_counter()
    linear_sum_assignment(matrix, maximize=True)
    return time.perf_counter() - start


def by_swm(case: Case, rows: list[Row]) -> Json:
    def agent(paper: int, known: NDArray[np.int64], scores: NDArray[np.int64]) -> Json:
        rules: Json = {"minimum": case.per_paper, "capacity": case.per_paper}
        values = (scores / UNIT).tolist()
        if case.candidates:
            values = dict(zip(map(str, known), values, strict=True))
            rules["allowed"] = known.tolist()
        return rules | {"name": f"p{paper}", "valuation": {"type": "additive", "values": values}}

    load = {"minimum": case.least, "supply": case.most}
    items = [{"name": str(reviewer), **load} for reviewer in range(case.reviewers)]
    agents = [agent(paper, *row) for paper, row in enumerate(rows)]
    problem = {"version": 1, "items": items, "agents": agents}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "assignment.json"
        path.write_text(json.dumps(problem))
        return product.solve(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    seed = parser.parse_args().seed
    sizes = "Papers × reviewers | Reviewers a paper | Papers a reviewer"
    print(f"| Scores | {sizes} | swm | OR-Tools | SciPy |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for case in CASES:
        rows = list(draw(case, np.random.default_rng(seed)))
        optimum, flow_seconds = by_flow(case, rows)
        is_one_to_one = case.per_paper == case.most == 1
        scipy = f"{by_scipy(rows):.2f} s" if is_one_to_one else ""
        result = by_swm(case, rows)
        if not result["optimal"] or abs(result["welfare"] - optimum) > 1e-6:
            sys.exit(f"{case}: {result['welfare']} is not the proven optimum, {optimum}")
        print(
            f"| {case} | {result['seconds']:.3f} s | {flow_seconds:.2f} s | {scipy} |", flush=True
        )


if __name__ == "__main__":
    main()
