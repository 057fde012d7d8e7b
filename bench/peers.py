"""An instance as an integer program, solved by SCIP or HiGHS on one thread.

A matrix gets tangent planes and merged equal columns: SCIP does far worse on the cone program.
"""

import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import highspy
import pyscipopt
from pyscipopt import quicksum

from model import CURVES, Json, Matrix, Problem, Unsupported, keyed

SCALE = 1000  # a matrix's total weight in the model, clear of the solvers' tolerances

# The true value of a solution, from the model's objective and a variable's value by name.
Reader = Callable[[float, Callable[[str], float]], float]


@dataclass
class Run:
    solver: str
    trace: list[tuple[float, float]]  # seconds, and the best value by then
    bound: float
    seconds: float

    @property
    def value(self) -> float:
        return max((value for _, value in self.trace), default=0.0)

    def time_to(self, value: float) -> float:
        """When the run first had this value, up to rounding, or infinity."""
        reached = (seconds for seconds, own in self.trace if own >= value * (1 - 1e-9))
        return min(reached, default=float("inf"))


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

    def true_value(_: float, x: Callable[[str], float]) -> float:
        waste = sum(x(f"g{i}") ** 2 / max(x(f"h{i}"), 1e-12) for i in range(len(masses)))
        return (sum(masses) - waste) / SCALE

    return true_value


def sum_value(model: Any, v: Json, x: dict[int, Any], capacity: int) -> Any:
    total = quicksum(v["values"][j] * x[j] for j in x)
    if v["type"] == "additive":
        return total
    earned = model.addVar(ub=v.get("budget"))
    if v["type"] == "budget-additive":
        model.addCons(earned <= total)
        return earned
    if v["type"] != "concave" or any(a != int(a) for a in v["values"].values()):
        raise Unsupported("chords model only a concave curve of whole values")
    curve, amount = CURVES[v["curve"]], model.addVar()
    model.addCons(amount == total)
    for k in range(int(sum(sorted(v["values"].values())[-capacity:])) + 1):
        model.addCons(earned <= curve(k) + (curve(k + 1) - curve(k)) * (amount - k))
    return earned


def element_value(model: Any, v: Json, x: dict[int, Any]) -> Any:
    terms, by_element = [], defaultdict(list)
    if v["type"] == "coverage":
        for j in x:
            for element in v["covers"][j]:
                by_element[str(element)].append(x[j])
        for element, sets in by_element.items():
            covered = model.addVar(ub=1)
            model.addCons(covered <= quicksum(sets))
            terms.append(v["weights"].get(element, 1) * covered)
    elif v["type"] == "facility-location":
        for j in x:
            for element, similarity in keyed(v["similarities"][j]).items():
                serves = model.addVar(ub=1)
                model.addCons(serves <= x[j])
                by_element[element].append(serves)
                terms.append(v["weights"].get(element, 1) * similarity * serves)
        for servers in by_element.values():
            model.addCons(quicksum(servers) <= 1)
    else:
        raise Unsupported(f"no linear model for {v['type']}")
    return quicksum(terms)


def welfare_model(model: Any, problem: Problem) -> Reader:
    takers, values = defaultdict(list), []
    for agent in problem.agents:
        v = agent.valuation
        table = v.get("values") or v.get("covers") or v.get("similarities") or {}
        x = {j: model.addVar(vtype="B") for j in table if table[j] and j not in agent.forbidden}
        for j in x:
            takers[j].append(x[j])
        if agent.capacity < len(x):
            model.addCons(quicksum(x.values()) <= agent.capacity)
        is_sum = "values" in v
        values.append(
            sum_value(model, v, x, agent.capacity) if is_sum else element_value(model, v, x)
        )
    for j, xs in takers.items():
        model.addCons(quicksum(xs) <= problem.supply[j])
    model.setObjective(quicksum(values), "maximize")
    return lambda objective, _: objective


def scip(model: Any, read: Reader, seconds: float) -> Run:
    model.setParam("limits/time", seconds)
    start = time.perf_counter()
    model.optimize()
    spent = time.perf_counter() - start
    variables = {v.name: v for v in model.getVars()}

    def point(solution: Any) -> tuple[float, float]:
        objective = model.getSolObjVal(solution)
        value = read(objective, lambda name: model.getSolVal(solution, variables[name]))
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
    trace = []

    def note(objective: float, values: Any) -> None:
        trace.append((time.perf_counter() - start, read(objective, lambda n: values[column[n]])))

    solver.cbMipImprovingSolution.subscribe(
        lambda event: note(event.data_out.objective_function_value, event.data_out.mip_solution)
    )
    start = time.perf_counter()
    solver.run()
    spent, info = time.perf_counter() - start, solver.getInfo()
    if solver.getSolution().value_valid:
        note(info.objective_function_value, solver.getSolution().col_value)
    return Run("HiGHS", trace, info.mip_dual_bound, spent)


def solve(peer: str, instance: Matrix | Problem, seconds: float) -> Run:
    """The time is the solver's alone: building the model is not counted."""
    model = pyscipopt.Model()
    model.hideOutput()
    if isinstance(instance, Matrix):
        read, scale = matrix_model(model, instance), SCALE
    else:
        read, scale = welfare_model(model, instance), 1
    run = {"SCIP": scip, "HiGHS": highs}[peer](model, read, seconds)
    run.bound = run.bound / scale if run.bound < 1e19 else float("inf")
    return run
