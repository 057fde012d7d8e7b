"""Times `lazy-greedy` and submodlib's LazyGreedy: 100 of scikit-learn's 1,797 digits."""

import tempfile
import time
from pathlib import Path

from sklearn.datasets import load_digits
from sklearn.metrics.pairwise import cosine_similarity
from submodlib import FacilityLocationFunction

import generate
import product

BUDGET = 100
REPEATS = 5


def main() -> None:
    kernel = cosine_similarity(load_digits().data)
    valuation = {"type": "facility-location", "similarities": kernel.tolist()}
    ours, theirs = [], []
    with tempfile.TemporaryDirectory() as folder:
        problem = generate.problem(len(kernel), [valuation], capacity=BUDGET)
        path = generate.write(problem, Path(folder) / "digits")
        for _ in range(REPEATS):
            result = product.solve(path, "--solver", "lazy-greedy")
            ours.append((result["seconds"], result["welfare"]))
            peer = FacilityLocationFunction(len(kernel), "dense", separate_rep=False, sijs=kernel)
            start = time.perf_counter()
            picks = peer.maximize(BUDGET, optimizer="LazyGreedy", show_progress=False)
            theirs.append((time.perf_counter() - start, sum(gain for _, gain in picks)))
    for name, (seconds, value) in {"swm": min(ours), "submodlib": min(theirs)}.items():
        print(f"{name}: {value:.4f} in {seconds * 1000:.1f} ms, the best of {REPEATS}")


if __name__ == "__main__":
    main()
