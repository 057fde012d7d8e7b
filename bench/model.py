"""Instances and their values by the definitions, sharing no code with the product."""

import json
import math
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Json = dict[str, Any]
CURVES: dict[str, Callable[[float], float]] = {"sqrt": math.sqrt, "log1p": math.log1p}


class Wrong(Exception):
    """A result that the definitions refute."""


class Unsupported(Exception):
    """A valuation that has no definition or no linear model here."""


@dataclass
class Matrix:
    rows: list[list[int]]  # the columns that hold a 1
    weights: list[float]


@dataclass
class Agent:
    capacity: int
    forbidden: set[int]
    valuation: Json


@dataclass
class Problem:
    index: dict[str, int]
    supply: list[int]
    agents: list[Agent]


def require(condition: bool, message: str) -> None:
    if not condition:
        raise Wrong(message)


def keyed(table: list[Any] | Json) -> Json:
    """A list or an object, as a mapping from names."""
    return table if isinstance(table, dict) else {str(k): x for k, x in enumerate(table)}


def load(path: Path) -> Matrix | Problem:
    """A JSON problem, or a general pattern matrix with its weights in a file beside it."""
    if path.suffix == ".json":
        return parse_problem(json.loads(path.read_text()))
    banner, *lines = path.read_text().splitlines()
    if banner.split()[2:] != ["coordinate", "pattern", "general"]:
        raise Unsupported(f"{path}: not a JSON problem or a general pattern matrix")
    size, *entries = (line.split() for line in lines if not line.startswith("%"))
    rows: list[list[int]] = [[] for _ in range(int(size[0]))]
    for i, j in entries:
        rows[int(i) - 1].append(int(j) - 1)
    weights = path.with_suffix(".weights")
    if not weights.exists():
        return Matrix(rows, [1.0] * int(size[1]))
    return Matrix(rows, [float(w) for w in weights.read_text().split()])


def parse_problem(spec: Json) -> Problem:
    listed = map(str, range(spec["items"])) if isinstance(spec["items"], int) else spec["items"]
    items: list[Json] = [x if isinstance(x, dict) else {"name": x} for x in listed]
    index = {x["name"]: j for j, x in enumerate(items)}

    def valuation(fields: Json) -> Json:
        v = {**fields, "weights": keyed(fields.get("weights", {}))}
        for field in {"values", "covers", "similarities"} & set(v):
            table = v[field]
            pairs = ((index[k], x) for k, x in table.items()) if isinstance(table, dict) else None
            v[field] = dict(pairs or enumerate(table))
        return v

    shared = {name: valuation(v) for name, v in spec.get("valuations", {}).items()}

    def agent(a: Json) -> Agent:
        forbidden = {x if isinstance(x, int) else index[x] for x in a.get("forbidden", [])}
        v = a["valuation"]
        own = shared[v] if isinstance(v, str) else valuation(v)
        return Agent(a.get("capacity", len(items)), forbidden, own)

    return Problem(index, [x.get("supply", 1) for x in items], [agent(a) for a in spec["agents"]])


def value(v: Json, bundle: list[int]) -> float:
    kind = v["type"]
    if kind in ("additive", "budget-additive", "concave"):
        total = math.fsum(v["values"].get(j, 0) for j in bundle)
        budget: float = v.get("budget", math.inf)
        return CURVES[v["curve"]](total) if kind == "concave" else min(total, budget)
    level: dict[str, float] = defaultdict(float)
    for j in bundle:
        if kind == "coverage":
            level.update((str(element), 1) for element in v["covers"].get(j, []))
        elif kind == "probabilistic-coverage":
            for element, chance in keyed(v["covers"].get(j, {})).items():
                level[element] += (1 - level[element]) * chance
        elif kind == "facility-location":
            for element, similarity in keyed(v["similarities"].get(j, {})).items():
                level[element] = max(level[element], similarity)
        else:
            raise Unsupported(f"no definition here for {kind}")
    return math.fsum(v["weights"].get(element, 1) * x for element, x in level.items())


def welfare(problem: Problem, allocation: list[Json]) -> float:
    bundles = [[problem.index[name] for name in entry["items"]] for entry in allocation]
    for agent, bundle in zip(problem.agents, bundles, strict=True):
        require(len(set(bundle)) == len(bundle) <= agent.capacity, "a bundle is too large")
        require(not agent.forbidden & set(bundle), "a bundle has a forbidden item")
    used = Counter(j for bundle in bundles for j in bundle)
    require(all(count <= problem.supply[j] for j, count in used.items()), "a supply is exceeded")
    return sum(value(a.valuation, b) for a, b in zip(problem.agents, bundles, strict=True))


def partition_value(matrix: Matrix, scheme: list[Json]) -> float:
    """The expected column maximum of the smooth matrix."""
    p, total = matrix.weights, sum(matrix.weights)
    best, rests = [0.0] * len(p), []
    for row, entry in zip(matrix.rows, scheme, strict=True):
        ones, listed = set(row), [j for bundle in entry["bundles"] for j in bundle]
        seen = set(listed)
        require(len(seen) == len(listed), "a column is in two bundles of one row")
        for bundle in entry["bundles"]:
            mass = sum(p[j] for j in bundle)
            smooth = sum(p[j] for j in bundle if j in ones) / mass if mass else 0
            for j in bundle:
                best[j] = max(best[j], smooth)
        if left := sum(p[j] for j in ones - seen):
            rests.append((left / (total - sum(p[j] for j in seen)), seen))
    pending = set(range(len(p)))
    for smooth, seen in sorted(rests, key=lambda rest: -rest[0]):
        for j in pending - seen:
            best[j] = max(best[j], smooth)
        pending &= seen
    return sum(a * b for a, b in zip(p, best, strict=True)) / total


def check(instance: Matrix | Problem, result: Json) -> float:
    """The result's true value, once it is seen to be feasible and rightly reported."""
    if isinstance(instance, Matrix):
        true, claimed = partition_value(instance, result["scheme"]), result["value"]
    else:
        true, claimed = welfare(instance, result["allocation"]), result["welfare"]
    require(math.isclose(true, claimed, rel_tol=1e-9), f"it reports {claimed}, and is {true}")
    require(result["upper_bound"] >= true * (1 - 1e-9), "the bound is below the value")
    return true
