"""Seeded instances of each kind of problem."""

import json
import math
import random
from pathlib import Path

from model import Json, Matrix


def random_matrix(rows: int, columns: int, per_row: int, seed: int) -> Matrix:
    """Sparse rows over the first half of the columns, and heavy-tailed whole weights."""
    rng = random.Random(seed)
    half = range(columns // 2)
    ones = [sorted(rng.sample(half, rng.randint(1, 2 * per_row))) for _ in range(rows)]
    return Matrix(ones, [min(int(rng.paretovariate(1.1) * 10), 100_000) for _ in range(columns)])


def problem(items: int | list[Json], valuations: list[Json], **rules: int) -> Json:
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
    }
    return [write(instance, folder / name) for name, instance in instances.items()]
