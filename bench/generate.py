"""Seeded instances of each kind of problem."""

import json
import math
import random
from itertools import combinations
from pathlib import Path
from typing import Any

import offices
from model import Json, Matrix


def random_matrix(rows: int, columns: int, per_row: int, seed: int) -> Matrix:
    """Sparse rows over the first half of the columns, and heavy-tailed whole weights."""
    rng = random.Random(seed)
    half = range(columns // 2)
    ones = [sorted(rng.sample(half, rng.randint(1, 2 * per_row))) for _ in range(rows)]
    return Matrix(ones, [min(int(rng.paretovariate(1.1) * 10), 100_000) for _ in range(columns)])


def problem(items: int | list[Json], valuations: list[Json], **rules: Any) -> Json:
    agents = [{"name": f"a{i}", "valuation": v, **rules} for i, v in enumerate(valuations)]
    return {"version": 1, "items": items, "agents": agents}


def identical(items: int, count: int, valuation: Json, **rules: int) -> Json:
    agents = [{"name": f"a{i}", "valuation": "same", **rules} for i in range(count)]
    return {"version": 1, "items": items, "valuations": {"same": valuation}, "agents": agents}


def budgets(bidders: int, slots: int, rng: random.Random) -> Json:
    """Each bidder wants a tenth of the slots, and the budgets add up to about the best bids."""

    def bidder() -> Json:
        wanted = rng.sample(range(slots), slots // 10)
        values = {str(j): rng.randint(5, 100) / 100 for j in wanted}
        budget = round(rng.uniform(0.4, 1.3) * slots / bidders, 2)
        return {"type": "budget-additive", "values": values, "budget": budget}

    return problem(slots, [bidder() for _ in range(bidders)])


def reviews(papers: int, reviewers: int, rng: random.Random) -> Json:
    """Each paper takes three reviewers, for the square root of their summed interest."""

    def paper() -> Json:
        interest = rng.choices([0, 1, 2, 4], [20, 70, 7, 3], k=reviewers)
        return {"type": "concave", "curve": "sqrt", "values": interest}

    items = [{"name": f"r{r}", "supply": 8} for r in range(reviewers)]
    return problem(items, [paper() for _ in range(papers)], capacity=3)


def shifts(count: int, sensors: int, sites: int, rng: random.Random) -> Json:
    """Sensors are split among shifts, each of which covers all the sites that it can."""
    covers = [rng.sample(range(sites), rng.randint(2, 8)) for _ in range(sensors)]
    return identical(sensors, count, {"type": "coverage", "covers": covers})


def shards(count: int, points: int, rng: random.Random) -> Json:
    """Clustered points are split into equal shards, each as like the whole as can be."""
    centres = [[rng.gauss(0, 2) for _ in range(4)] for _ in range(12)]
    cloud = [[rng.gauss(c, 1) for c in rng.choice(centres)] for _ in range(points)]
    nearest = (sorted((math.dist(a, b), k) for k, b in enumerate(cloud))[:30] for a in cloud)
    similar = [{str(k): round(math.exp(-d / 2), 4) for d, k in near} for near in nearest]
    spread = {"type": "facility-location", "similarities": similar}
    return identical(points, count, spread, capacity=points // count)


def medians(count: int, chosen: int, rng: random.Random) -> Json:
    """The p-median problem on points in a square: a site is worth the distance that it saves."""
    points = [(rng.uniform(0, 100), rng.uniform(0, 100)) for _ in range(count)]
    saved = [[150 - round(math.dist(a, b)) for b in points] for a in points]
    return problem(count, [{"type": "facility-location", "similarities": saved}], capacity=chosen)


def jobs(machines: int, count: int, rng: random.Random) -> Json:
    """Each job goes to one machine with room for it, at the least cost. Quick machines are dear."""

    def machine(name: int) -> Json:
        sizes = [rng.randint(1, 100) for _ in range(count)]
        costs = [111 - size + rng.randint(-10, 10) for size in sizes]
        room = {"sizes": sizes, "most": int(0.8 * sum(sizes) / machines)}
        return {"name": f"m{name}", "costs": costs, "limits": [room]}

    items = [{"name": f"j{j}", "minimum": 1} for j in range(count)]
    return {"version": 1, "items": items, "agents": [machine(i) for i in range(machines)]}


def committee(papers: int, reviewers: int, institutes: int, rng: random.Random) -> Json:
    """`reviews` with even loads, a senior for each paper, and no two from one institute."""
    instance, everyone = reviews(papers, reviewers, rng), list(range(reviewers))
    load = 3 * papers // reviewers
    for agent in instance["agents"]:
        agent["minimum"] = 3
    for item in instance["items"]:
        item |= {"minimum": load - 1, "supply": load + 1}
    apart = [{"items": everyone[k::institutes], "most": 1} for k in range(institutes)]
    return instance | {"limits": [{"items": everyone[::3], "least": 1}, *apart]}


def ballots(count: int, items: int, rng: random.Random) -> list[Json]:
    """Each spreads about 1,000 points over items on whose worth they roughly agree."""
    worth = [rng.lognormvariate(0, 1) for _ in range(items)]
    views = ([w * rng.lognormvariate(0, 0.5) for w in worth] for _ in range(count))
    points = ([round(1000 * x / sum(view)) for x in view] for view in views)
    return [{"type": "additive", "values": values} for values in points]


def timetable(students: int, courses: int, rng: random.Random) -> Json:
    """Students take up to five courses of few seats, and no two whose hours overlap."""
    starts = [rng.uniform(0, 40) for _ in range(courses)]
    pairs = combinations(range(courses), 2)
    clashes = [{"items": [a, b], "most": 1} for a, b in pairs if abs(starts[a] - starts[b]) < 2]
    seats = [{"name": f"c{j}", "supply": 4 * students // courses} for j in range(courses)]
    return problem(seats, ballots(students, courses, rng), capacity=5) | {"limits": clashes}


def purse(items: int, budget: int, rng: random.Random) -> Json:
    """A quota by which all agents pay from one budget."""
    return {"sizes": [rng.randint(3, 30) for _ in range(items)], "most": budget}


def write(instance: Matrix | Json, stem: Path) -> Path:
    if not isinstance(instance, Matrix):
        stem.with_suffix(".json").write_text(json.dumps(instance))
        return stem.with_suffix(".json")
    entries = [f"{i + 1} {j + 1}" for i, row in enumerate(instance.rows) for j in row]
    size = f"{len(instance.rows)} {len(instance.weights)} {len(entries)}"
    lines = ["%%MatrixMarket matrix coordinate pattern general", size, *entries]
    stem.with_suffix(".mtx").write_text("\n".join(lines) + "\n")
    stem.with_suffix(".weights").write_text("".join(f"{w}\n" for w in instance.weights))
    return stem.with_suffix(".mtx")


def standard(folder: Path, seed: int) -> list[Path]:
    rng = random.Random(seed)
    instances: dict[str, Matrix | Json] = {
        "generated-matrix": random_matrix(100, 400, 3, seed),
        "generated-budgets": budgets(80, 2000, rng),
        "generated-reviews": reviews(300, 100, rng),
        "generated-shifts": shifts(20, 900, 200, rng),
        "generated-shards": shards(8, 600, rng),
        "generated-medians": medians(300, 15, rng),
        "generated-jobs": jobs(10, 200, rng),
        "generated-committee": committee(200, 75, 20, rng),
        "generated-timetable": timetable(120, 40, rng),
        "generated-estate-nash": problem(80, ballots(15, 80, rng)) | {"objective": "nash"},
        "generated-estate-max-min": problem(80, ballots(15, 80, rng)) | {"objective": "max-min"},
        "generated-shifts-max-min": shifts(15, 700, 200, rng) | {"objective": "max-min"},
        "generated-projects": offices.projects(600, 400, rng),
        "generated-electives": offices.electives(500, 45, rng),
        "generated-classes": offices.classes(600, 30, rng),
        "generated-purse": shifts(6, 900, 400, rng) | {"quotas": [purse(900, 2000, rng)]},
        "generated-workshops": offices.workshops(400, 3, 12, rng),
        "generated-full-days": offices.full_days(16, 80, rng),
        "generated-knapsacks": offices.knapsacks(24, 60, rng),
        "generated-chores": offices.chores(15, 150, rng),
    }
    return [write(instance, folder / name) for name, instance in instances.items()]
