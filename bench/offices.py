"""Seeded instances of schools and workshops: rules over several agents, and tight packing."""

import math
import random

from model import Json


def additive(values: list[int]) -> Json:
    return {"type": "additive", "values": values}


def choosers(count: int, items: int, rng: random.Random) -> list[Json]:
    """Each takes one of five choices, which costs its rank. Some items are far more popular."""
    popularity = [rng.lognormvariate(0, 0.6) for _ in range(items)]

    def chooser(name: int) -> Json:
        ranks: dict[str, int] = {}
        while len(ranks) < 5:
            ranks.setdefault(f"j{rng.choices(range(items), popularity)[0]}", len(ranks) + 1)
        one = {"minimum": 1, "capacity": 1}
        return {"name": f"a{name}", "allowed": list(ranks), "costs": ranks, **one}

    return [chooser(i) for i in range(count)]


def projects(students: int, count: int, rng: random.Random) -> Json:
    """Each supervisor has four projects of three places, and takes seven students in all."""
    items = [{"name": f"j{j}", "supply": 3} for j in range(count)]
    quotas = [{"items": list(range(j, j + 4)), "most": 7} for j in range(0, count, 4)]
    agents = choosers(students, count, rng)
    return {"version": 1, "items": items, "agents": agents, "quotas": quotas}


def electives(pupils: int, count: int, rng: random.Random) -> Json:
    """An elective runs with 14 to 20 pupils, or not at all."""
    items = [{"name": f"j{j}", "minimum": 14, "supply": 20, "optional": True} for j in range(count)]
    return {"version": 1, "items": items, "agents": choosers(pupils, count, rng)}


def classes(pupils: int, count: int, rng: random.Random) -> Json:
    """Each class has a share of either half of the pupils. Some pairs stay together or apart."""
    seats, order = math.ceil(1.05 * pupils / count), rng.sample(range(pupils), pupils // 2)
    pairs = [order[k : k + 2] for k in range(0, len(order) - 1, 2)]
    halves = [list(range(half, pupils, 2)) for half in (0, 1)]
    quotas: list[Json] = [{"agents": own, "each_item": True, "least": seats // 3} for own in halves]
    quotas += [{"agents": pair, "each_item": True, "most": 1} for pair in pairs[::2]]

    def pupil(name: int) -> Json:
        scores = additive(rng.choices([0, 1, 2], [70, 20, 10], k=count))
        return {"name": f"a{name}", "minimum": 1, "capacity": 1, "valuation": scores}

    items = [{"name": f"j{j}", "supply": seats} for j in range(count)]
    agents = [pupil(i) for i in range(pupils)]
    rules = {"quotas": quotas, "together": pairs[1::2]}
    return {"version": 1, "items": items, "agents": agents, **rules}


def workshops(pupils: int, periods: int, topics: int, rng: random.Random) -> Json:
    """Each pupil attends one workshop in each period, and no topic twice."""
    count = periods * topics
    popularity = [rng.lognormvariate(0, 0.7) for _ in range(count)]

    def pupil(name: int) -> Json:
        scores = [min(10, round(4 * p * rng.lognormvariate(0, 0.5))) for p in popularity]
        return {"name": f"a{name}", "valuation": additive(scores)}

    at_once = [list(range(j, j + topics)) for j in range(0, count, topics)]
    limits: list[Json] = [{"items": own, "least": 1, "most": 1} for own in at_once]
    limits += [{"items": list(range(k, count, topics)), "most": 1} for k in range(topics)]
    items = [{"name": f"j{j}", "supply": math.ceil(1.05 * pupils / topics)} for j in range(count)]
    agents = [pupil(i) for i in range(pupils)]
    return {"version": 1, "items": items, "agents": agents, "limits": limits}


def full_days(machines: int, count: int, rng: random.Random) -> Json:
    """Jobs that together fill the machines almost exactly."""
    sizes = [rng.randint(10, 100) for _ in range(count)]
    costs = ([rng.randint(1, 50) for _ in sizes] for _ in range(machines))
    agents = [{"name": f"a{i}", "costs": own} for i, own in enumerate(costs)]
    items = [{"name": f"j{j}", "minimum": 1} for j in range(count)]
    limits = [{"sizes": sizes, "most": math.ceil(sum(sizes) / machines)}]
    return {"version": 1, "items": items, "agents": agents, "limits": limits}


def knapsacks(count: int, items: int, rng: random.Random) -> Json:
    """Knapsacks of a few items each, whose profits follow their sizes."""
    sizes = [rng.randint(10, 1000) for _ in range(items)]
    rooms = (round(sum(sizes) / 2 / count * rng.uniform(0.8, 1.2)) for _ in range(count))
    limits = ([{"sizes": sizes, "most": room}] for room in rooms)
    agents = [{"name": f"a{i}", "valuation": "same", "limits": own} for i, own in enumerate(limits)]
    profits = additive([size + 100 for size in sizes])
    return {"version": 1, "items": items, "valuations": {"same": profits}, "agents": agents}


def chores(workers: int, count: int, rng: random.Random) -> Json:
    """Every chore is done, and the longest day is to be as short as can be."""
    lengths = [rng.randint(10, 100) for _ in range(count)]
    costs = ([length + rng.randint(0, 20) for length in lengths] for _ in range(workers))
    agents = [{"name": f"a{i}", "costs": own} for i, own in enumerate(costs)]
    items = [{"name": f"j{j}", "minimum": 1} for j in range(count)]
    return {"version": 1, "items": items, "agents": agents, "objective": "max-min"}
