"""Times `auto` with no time limit on dense concave reviews, from 10^5 to 10^7 offers."""

import json
import math
import tempfile
from pathlib import Path

import numpy as np

import product
from assignment import UNIT, Case, draw
from model import Json

OFFERS = [10**5, 10**6, 10**7]


def reviews(papers: int, reviewers: int) -> Json:
    """A paper takes up to three reviewers, for the root of their scores, and a reviewer four."""
    rows = draw(Case("topics", papers, reviewers), np.random.default_rng(1))
    values = ((scores / UNIT).tolist() for _, scores in rows)
    roots = ({"type": "concave", "curve": "sqrt", "values": row} for row in values)
    return {
        "items": [{"name": f"r{j}", "supply": 4} for j in range(reviewers)],
        "agents": [{"name": f"p{i}", "capacity": 3, "valuation": v} for i, v in enumerate(roots)],
    }


def main() -> None:
    print("| Papers × reviewers | Solving | Gap |\n|---|--:|--:|")
    for offers in OFFERS:
        papers = round(math.sqrt(offers / 0.8))
        reviewers = offers // papers
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "reviews.json")
            path.write_text(json.dumps(reviews(papers, reviewers)))
            result = product.solve(path)
        print(f"| {papers:,} × {reviewers:,} | {result['seconds']:.2g} s | {result['gap']:.2%} |")


if __name__ == "__main__":
    main()
