"""An instance as an integer program, solved by SCIP or HiGHS on one thread.

A matrix gets tangent planes and merged equal columns: SCIP does far worse on the cone program.
"""

import math
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import highspy
import pyscipopt
from pyscipopt import quicksum

from model import (
    CURVES,
    Agent,
    Json,
    Limit,
    Matrix,
    Problem,
    Unsupported,
    gap,
    keyed,
    net_value,
    welfare,
)

# Multiplies a matrix's weights and a mean logarithm, to keep clear of the solvers' tolerances.
SCALE = 1000
TANGENTS = 500  # to a logarithm, each 1% below the last

# The true value of a solution, from its variables' values by name.
Reader = Callable[[Callable[[str], float]], float]


@dataclass
class Run:
    solver: str
    trace: list[tuple[float, float]]  # seconds, and the best value by then
    bound: float
    seconds: float

    @property
    def value(self) -> float:
        return max((value for _, value in self.trace), default=-math.inf)

    def time_to(self, value: float) -> float:
        """When the run first had this value, up to rounding, or infinity."""
        reached = (seconds for seconds, own in self.trace if gap(own, value) <= 1e-9)
        return min(reached, default=math.inf)


def matrix_model(model: Any, matrix: Matrix) -> Reader:
    """Row i earns W - g^2 / h, held from above by tangent planes."""
    p = matrix.weights
    holders: list[list[int]] = [[] for _ in p]
    for i, row in enumerate(matrix.rows):
        for j in row:
            holders[j].append(i)
    unit = sum(p) / SCALE
    surplus = sum(w * (len(rows) - 1) for w, rows in zip(p, holders, strict=True) if rows)
    unwanted = sum(w for w, rows in zip(p, holders, strict=True) if not rows)
    levels = [k / 64 for k in range(1, 65)] + [surplus / (surplus + unwanted or 1)]
    covered, mixed = defaultdict(list), defaultdict(list)
    for (rows, weight), copies in Counter(zip(map(frozenset, holders), p, strict=True)).items():
        share = [model.addVar(vtype="I", ub=copies) for _ in matrix.rows]
        model.addCons(quicksum(share) <= copies)
        for i, x in enumerate(share):
            if i in rows:
                covered[i].append(weight / unit * x)
            else:
                mixed[i].append(weight / unit * x)
    masses, earnings = [sum(p[j] for j in row) / unit for row in matrix.rows], []
    for i, ones in enumerate(masses):
        spare, bundle, earned = model.addVar(f"g{i}"), model.addVar(f"h{i}"), model.addVar(ub=ones)
        model.addCons(spare == ones - quicksum(covered[i]))
        model.addCons(bundle == spare + quicksum(mixed[i]))
        for t in levels:
            model.addCons(earned <= ones - 2 * t * spare + t * t * bundle)
        earnings.append(earned)
    model.setObjective(quicksum(earnings), "maximize")

    def true_value(x: Callable[[str], float]) -> float:
        waste = sum(x(f"g{i}") ** 2 / max(x(f"h{i}"), 1e-12) for i in range(len(masses)))
        return (sum(masses) - waste) / SCALE

    return true_value


def sum_value(model: Any, v: Json, x: dict[int, Any], capacity: int) -> Any:
    summed = quicksum(v["values"].get(j, 0) * x[j] for j in x)
    if v["type"] == "additive":
        return summed
    earned = model.addVar(ub=v.get("budget"))
    if v["type"] == "budget-additive":
        model.addCons(earned <= summed)
        return earned
    if v["type"] != "concave" or any(a != int(a) for a in v["values"].values()):
        raise Unsupported("chords model only a concave curve of whole values")
    curve, amount = CURVES[v["curve"]], model.addVar()
    model.addCons(amount == summed)
    for k in range(int(sum(sorted(v["values"].values())[-capacity:])) + 1):
        model.addCons(earned <= curve(k) + (curve(k + 1) - curve(k)) * (amount - k))
    return earned


def element_value(model: Any, v: Json, x: dict[int, Any]) -> Any:
    terms, by_element = [], defaultdict(list)
    if v["type"] == "coverage":
        for j in x:
            for element in v["covers"].get(j, []):
                by_element[str(element)].append(x[j])
        for element, sets in by_element.items():
            covered = model.addVar(ub=1)
            model.addCons(covered <= quicksum(sets))
            terms.append(v["weights"].get(element, 1) * covered)
    elif v["type"] == "facility-location":
        for j in x:
            for element, similarity in keyed(v["similarities"].get(j, {})).items():
                serves = model.addVar(ub=1)
                model.addCons(serves <= x[j])
                by_element[element].append(serves)
                terms.append(v["weights"].get(element, 1) * similarity * serves)
        for servers in by_element.values():
            model.addCons(quicksum(servers) <= 1)
    else:
        raise Unsupported(f"no linear model for {v['type']}")
    return quicksum(terms)


def opening(model: Any, pairs: Iterable[Any]) -> Any:
    """A variable that is 1 if any of the pairs is assigned."""
    is_open = model.addVar(vtype="B")
    for pair in pairs:
        model.addCons(pair <= is_open)
    return is_open


def total(limit: Limit, x: dict[int, Any]) -> Any:
    return quicksum(size * x[j] for j, size in limit.sizes.items() if j in x)


def keep(model: Any, limit: Limit, load: Any, is_open: Any) -> None:
    if limit.least:
        model.addCons(load >= limit.least * is_open)
    if limit.most < math.inf:
        model.addCons(load <= limit.most * is_open)


def joint_model(model: Any, problem: Problem, bundles: list[dict[int, Any]]) -> None:
    """The items' counts, the quotas and the parties."""
    takers = defaultdict(list)
    for x in bundles:
        for j in x:
            takers[j].append(x[j])
    gates: dict[int | None, Any] = {j: opening(model, takers[j]) for j in problem.optional}
    for j, xs in takers.items():
        keep(model, Limit({}, problem.minimum[j], problem.supply[j]), quicksum(xs), gates.get(j, 1))
    for quota in problem.quotas:
        load = quicksum(w * total(quota.limit, bundles[i]) for i, w in quota.weights.items())
        keep(model, quota.limit, load, gates.get(quota.item, 1))
    for one, other in (pair for party in problem.together for pair in pairwise(party)):
        for j in bundles[one].keys() | bundles[other].keys():
            model.addCons(bundles[one].get(j, 0) == bundles[other].get(j, 0))


def bundle_model(model: Any, problem: Problem, agent: Agent) -> dict[int, Any]:
    """The agent's variable for each item that can matter to it, under its rules."""
    v = agent.valuation
    table = v.get("values") or v.get("covers") or v.get("similarities") or {}
    minimums = [agent.minimum, *problem.minimum, *(limit.least for limit in agent.limits)]
    minimums += [len(problem.together), *(quota.limit.least for quota in problem.quotas)]
    valued = agent.required | {j for j in table if table[j]}
    items = range(len(problem.supply)) if any(minimums) else sorted(valued)
    allowed = (j for j in items if j not in agent.forbidden)
    x = {j: model.addVar(vtype="B", lb=int(j in agent.required)) for j in allowed}
    most = agent.capacity if agent.capacity < len(x) else math.inf
    is_open = opening(model, x.values()) if agent.is_optional else 1
    for limit in [Limit(dict.fromkeys(x, 1), agent.minimum, most), *agent.limits]:
        keep(model, limit, total(limit, x), is_open)
    return x


def logarithm(model: Any, value: Any, most: float) -> Any:
    amount, log = model.addVar(), model.addVar(lb=None)
    model.addCons(amount == value)
    for point in (most / 1.01**k for k in range(TANGENTS)):
        model.addCons(log <= math.log(point) + amount / point - 1)
    return log


def objective(model: Any, problem: Problem, values: list[Any]) -> Any:
    pairs = list(zip(problem.agents, values, strict=True))
    if problem.objective in ("max-min", "leximin"):
        least = model.addVar(lb=None)
        for agent, value in pairs:
            model.addCons(agent.entitlement * least <= value)
        return least
    if problem.objective == "nash":
        unit = SCALE / sum(agent.entitlement for agent in problem.agents)
        everything = list(range(len(problem.supply)))
        logs = ((a, logarithm(model, value, net_value(a, everything))) for a, value in pairs)
        return quicksum(agent.entitlement * unit * log for agent, log in logs)
    return quicksum(values)


def welfare_model(model: Any, problem: Problem) -> Reader:
    bundles, values, names = [], [], []
    for agent in problem.agents:
        v, x = agent.valuation, bundle_model(model, problem, agent)
        bundles.append(x)
        names.append({j: x[j].name for j in x})
        is_sum = "values" in v
        worth = sum_value(model, v, x, agent.capacity) if is_sum else element_value(model, v, x)
        values.append(worth - quicksum(c * x[j] for j, c in agent.costs.items() if j in x))
    joint_model(model, problem, bundles)
    model.setObjective(objective(model, problem, values), "maximize")
    return lambda x: welfare(problem, [[j for j in own if x(own[j]) > 0.5] for own in names])


def scip(model: Any, read: Reader, seconds: float) -> Run:
    model.setParam("limits/time", seconds)
    start = time.perf_counter()
    model.optimize()
    spent = time.perf_counter() - start
    variables = {v.name: v for v in model.getVars()}

    def point(solution: Any) -> tuple[float, float]:
        value = read(lambda name: model.getSolVal(solution, variables[name]))
        return model.getSolTime(solution), value

    return Run("SCIP", sorted(map(point, model.getSols())), model.getDualbound(), spent)


def highs(model: Any, read: Reader, seconds: float) -> Run:
    solver = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "time_limit": seconds, "mip_rel_gap": 1e-6}
    for option, setting in options.items():
        solver.setOptionValue(option, setting)
    with tempfile.TemporaryDirectory() as folder:
        model.writeProblem(f"{folder}/model.lp", verbose=False)
        solver.readModel(f"{folder}/model.lp")
    column = {name: k for k, name in enumerate(solver.getLp().col_names_)}
    found = []

    def note(values: Any) -> None:
        found.append((time.perf_counter() - start, list(values)))

    def true_value(values: list[float]) -> float:
        return read(lambda name: values[column[name]] if name in column else 0)

    solver.cbMipImprovingSolution.subscribe(lambda event: note(event.data_out.mip_solution))
    start = time.perf_counter()
    solver.run()
    spent, info = time.perf_counter() - start, solver.getInfo()
    if solver.getSolution().value_valid:
        note(solver.getSolution().col_value)
    trace = [(seconds, true_value(values)) for seconds, values in found]
    return Run("HiGHS", trace, info.mip_dual_bound, spent)


def solve(peer: str, instance: Matrix | Problem, seconds: float) -> Run:
    """The time is the solver's alone: building the model is not counted."""
    model = pyscipopt.Model()
    model.hideOutput()
    is_matrix = isinstance(instance, Matrix)
    build: Callable[[Any, Any], Reader] = matrix_model if is_matrix else welfare_model
    run = {"SCIP": scip, "HiGHS": highs}[peer](model, build(model, instance), seconds)
    if abs(run.bound) >= 1e19:
        run.bound = math.inf
    elif isinstance(instance, Matrix):
        run.bound /= SCALE
    elif instance.objective == "nash":
        run.bound = math.exp(run.bound / SCALE)
    return run
