"""Times `exact` and HiGHS on ten random 8 by 20 matrices."""

import tempfile
from pathlib import Path

import generate
import model
import peers
import product


def main() -> None:
    ours = theirs = 0.0
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(1, 11):
            matrix = generate.random_matrix(8, 20, 2, seed)
            path = generate.write(matrix, Path(folder) / "matrix")
            result = product.solve(path, "--solver", "exact", "--gap", "1e-5")
            peer = peers.solve("HiGHS", matrix, 60)
            model.check(matrix, result)
            model.require(result["gap"] <= 1e-5, "the gap is not closed")
            model.require(peer.value <= result["upper_bound"] * (1 + 1e-7), "HiGHS beats our bound")
            print(f"seed {seed}: swm {result['seconds']:.3f} s, HiGHS {peer.seconds:.3f} s")
            ours, theirs = ours + result["seconds"], theirs + peer.seconds
    print(f"total: swm {ours:.2f} s, HiGHS {theirs:.2f} s")


if __name__ == "__main__":
    main()
