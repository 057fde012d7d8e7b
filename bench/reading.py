"""Time reading a dense table of 10^7 cells, beside pandas.

python bench/reading.py target/release/swm
"""

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

AGENTS, ITEMS, RUNS = 3125, 3200, 3


def swm_seconds(swm: str, path: Path) -> float:
    """The time that the summary states: from opening the file to a problem ready to solve."""
    command = [swm, "solve", str(path), "--solver", "greedy", "--time-limit", "0", "--threads", "1"]
    summary = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    number, unit = re.findall(r" in ([\d.]+) (m?s):", summary)[0]
    return float(number) / (1000 if unit == "ms" else 1)


def pandas_seconds(path: Path) -> float:
    start = time.perf_counter()
    pd.read_csv(path, index_col=0)
    return time.perf_counter() - start


def main(swm: str) -> None:
    scores = pd.DataFrame(np.random.default_rng(0).uniform(-0.2, 1, (AGENTS, ITEMS)))
    print("| Cells | MB | swm, s | pandas, s |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "scores.csv")
        for name, digits in [("4 decimals", "%.4f"), ("17 digits", None)]:
            scores.to_csv(path, float_format=digits)
            ours = min(swm_seconds(swm, path) for _ in range(RUNS))
            theirs = min(pandas_seconds(path) for _ in range(RUNS))
            print(f"| {name} | {path.stat().st_size / 1e6:.0f} | {ours:.2f} | {theirs:.2f} |")


if __name__ == "__main__":
    main(sys.argv[1])
