"""Plot the time of demand queries against the total weight.

cargo bench -p abmp --bench demand | python bench/plot_demand.py docs/demand.svg
"""

import argparse
import csv
import math
import sys
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure

# The benchmark's name for a series, with its label, colour and marker.
SERIES = {
    "partition": ("PARTITION, in fractions", "#d55e00", "s"),
    "exact tied": ("exact", "#0072b2", "o"),
    "uniform tied": ("exact, equal weights", "#009e73", "^"),
    "approximate tied": ("approximate, ε = 10⁻⁶", "#cc79a7", "D"),
}

Points = dict[str, list[tuple[int, float]]]


def read(lines: Iterable[str]) -> Points:
    """Return the total weights and the seconds of each series."""
    points: Points = defaultdict(list)
    for row in csv.DictReader(lines):
        points[row["query"]].append((int(row["total weight"]), float(row["seconds"])))
    return points


def draw(points: Points) -> Figure:
    """Draw the series on logarithmic axes, where linear growth has slope 1."""
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    for name, (label, colour, marker) in SERIES.items():
        weights, seconds = zip(*points[name], strict=True)
        axes.loglog(weights, seconds, label=label, color=colour, marker=marker)
    axes.set_title("One demand query on 1,000 columns, at tied prices")
    axes.set_xlabel("total weight W")
    axes.set_ylabel("seconds")
    totals = [total for total, _ in points["exact tied"]]
    labels = [f"{total:,}\n{math.log2(total):.0f} bits" for total in totals]
    axes.set_xticks(totals, labels)
    axes.grid(color="0.9")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    return figure


def main() -> None:
    """Read the benchmark's CSV from standard input, and write the plot."""
    parser = argparse.ArgumentParser(description="Plot the demand benchmark's output.")
    parser.add_argument("output", type=Path, help="the SVG file to write")
    output = parser.parse_args().output
    points = read(sys.stdin)
    if missing := [name for name in SERIES if name not in points]:
        parser.error(f"standard input has no rows for: {', '.join(missing)}")
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "demand"}):
        draw(points).savefig(output, metadata={"Date": None})


if __name__ == "__main__":
    main()
