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
NOTHING: Json = {"type": "additive", "values": {}}
SLACK = 1e-9  # the part of a limit by which a total may miss it


class Wrong(Exception):
    """A result that the definitions refute."""


class Unsupported(Exception):
    """A valuation that has no definition or no linear model here."""


@dataclass
class Matrix:
    rows: list[list[int]]  # the columns that hold a 1
    weights: list[float]


@dataclass
class Limit:
    sizes: dict[int, float]
    least: float
    most: float


@dataclass
class Quota:
    weights: dict[int, float]
    limit: Limit
    item: int | None  # the item that it is for, of a quota that holds for each


@dataclass
class Agent:
    valuation: Json
    minimum: int
    capacity: int
    required: set[int]
    forbidden: set[int]
    costs: dict[int, float]
    limits: list[Limit]
    entitlement: float
    is_optional: bool


@dataclass
class Problem:
    index: dict[str, int]
    minimum: list[int]
    supply: list[int]
    agents: list[Agent]
    objective: str
    optional: set[int]
    quotas: list[Quota]
    together: list[list[int]]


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

    def positions(names: list[int | str]) -> set[int]:
        return {x if isinstance(x, int) else index[x] for x in names}

    def per_item(table: list[Any] | Json) -> dict[int, Any]:
        if isinstance(table, dict):
            return {index[name]: x for name, x in table.items()}
        return dict(enumerate(table))

    def valuation(fields: Json) -> Json:
        tables = {"values", "covers", "similarities"} & set(fields)
        weights = keyed(fields.get("weights", {}))
        return {**fields, "weights": weights, **{name: per_item(fields[name]) for name in tables}}

    def limit(fields: Json) -> Limit:
        sizes = per_item(fields.get("sizes", {}))
        sizes |= dict.fromkeys(positions(fields.get("items", [])), 1)
        return Limit(sizes, fields.get("least", 0), fields.get("most", math.inf))

    shared = {name: valuation(v) for name, v in spec.get("valuations", {}).items()}
    common = [limit(fields) for fields in spec.get("limits", [])]

    def agent(a: Json) -> Agent:
        v, forbidden = a.get("valuation", NOTHING), positions(a.get("forbidden", []))
        if "allowed" in a:
            forbidden |= set(range(len(items))) - positions(a["allowed"])
        return Agent(
            valuation=shared[v] if isinstance(v, str) else valuation(v),
            minimum=a.get("minimum", 0),
            capacity=a.get("capacity", len(items)),
            required=positions(a.get("required", [])),
            forbidden=forbidden,
            costs=per_item(a.get("costs", {})),
            limits=common + [limit(fields) for fields in a.get("limits", [])],
            entitlement=a.get("entitlement", 1),
            is_optional=a.get("optional", False),
        )

    who = {a.get("name"): i for i, a in enumerate(spec["agents"])}

    def members(names: list[int | str]) -> list[int]:
        return [x if isinstance(x, int) else who[x] for x in names]

    def quotas(fields: Json) -> list[Quota]:
        agents = fields.get("agents", range(len(spec["agents"])))
        amounts = agents.values() if isinstance(agents, dict) else [1] * len(agents)
        weights = dict(zip(members(agents), amounts, strict=True))
        whole = limit(fields if "sizes" in fields else {"items": range(len(items))} | fields)
        if not fields.get("each_item"):
            return [Quota(weights, whole, None)]
        parts = whole.sizes.items()
        return [Quota(weights, Limit({j: own}, whole.least, whole.most), j) for j, own in parts]

    return Problem(
        index=index,
        minimum=[x.get("minimum", 0) for x in items],
        supply=[x.get("supply", 1) for x in items],
        agents=[agent(a) for a in spec["agents"]],
        objective=spec.get("objective", "sum"),
        optional={j for j, x in enumerate(items) if x.get("optional")},
        quotas=[quota for fields in spec.get("quotas", []) for quota in quotas(fields)],
        together=[members(party) for party in spec.get("together", [])],
    )


def log_determinant(kernel: list[list[float]], bundle: list[int]) -> float:
    """ln det(I + the bundle's kernel), by Cholesky's method."""
    factor: list[list[float]] = []
    for i in bundle:
        row: list[float] = []
        for j, above in zip(bundle, factor, strict=False):
            known = math.fsum(a * b for a, b in zip(row, above, strict=False))
            row.append((kernel[i][j] - known) / above[-1])
        factor.append([*row, math.sqrt(1 + kernel[i][i] - math.fsum(a * a for a in row))])
    return 2 * math.fsum(math.log(row[-1]) for row in factor)


def value(v: Json, bundle: list[int]) -> float:
    kind = v["type"]
    if kind == "log-determinant":
        return log_determinant(v["kernel"], bundle)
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


def net_value(agent: Agent, bundle: list[int]) -> float:
    return value(agent.valuation, bundle) - math.fsum(agent.costs.get(j, 0) for j in bundle)


def fits(limit: Limit, total: float) -> bool:
    return limit.least * (1 - SLACK) <= total <= limit.most * (1 + SLACK)


def size(limit: Limit, bundle: list[int]) -> float:
    return math.fsum(limit.sizes.get(j, 0) for j in bundle)


def check_bundle(agent: Agent, bundle: list[int]) -> None:
    held = set(bundle)
    if agent.is_optional and not held and not agent.required:
        return
    require(len(held) == len(bundle), "a bundle has an item twice")
    require(agent.minimum <= len(held) <= agent.capacity, "a bundle is too small or too large")
    require(not agent.forbidden & held, "a bundle has a forbidden item")
    require(agent.required <= held, "a bundle lacks a required item")
    for limit in agent.limits:
        require(fits(limit, size(limit, bundle)), "a bundle breaks a limit")


def welfare(problem: Problem, bundles: list[list[int]]) -> float:
    """The objective's value, once the bundles are seen to keep every rule."""
    values, shares = [], [agent.entitlement for agent in problem.agents]
    for agent, bundle in zip(problem.agents, bundles, strict=True):
        check_bundle(agent, bundle)
        values.append(net_value(agent, bundle))
    used = Counter(j for bundle in bundles for j in bundle)
    closed = {j for j in problem.optional if not used[j]}
    for j, (least, most) in enumerate(zip(problem.minimum, problem.supply, strict=True)):
        require(j in closed or least <= used[j] <= most, "an item has too few or too many agents")
    for quota in problem.quotas:
        total = math.fsum(w * size(quota.limit, bundles[i]) for i, w in quota.weights.items())
        require(quota.item in closed or fits(quota.limit, total), "a quota is broken")
    for party in problem.together:
        require(len({frozenset(bundles[i]) for i in party}) <= 1, "a party is separated")
    if problem.objective in ("max-min", "leximin"):
        return min(v / share for v, share in zip(values, shares, strict=True))
    if problem.objective == "nash":
        logs = (share * math.log(v) for v, share in zip(values, shares, strict=True))
        return math.exp(math.fsum(logs) / sum(shares)) if min(values) > 0 else 0
    return math.fsum(values)


def gap(value: float, bound: float) -> float:
    return (bound - value) / (max(abs(bound), abs(value)) or 1)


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
        bundles = [[instance.index[x] for x in entry["items"]] for entry in result["allocation"]]
        true, claimed = welfare(instance, bundles), result["welfare"]
    require(math.isclose(true, claimed, rel_tol=1e-9), f"it reports {claimed}, and is {true}")
    require(gap(true, result["upper_bound"]) >= -1e-9, "the bound is below the value")
    return true
