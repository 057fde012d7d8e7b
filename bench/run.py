"""Runs `swm` beside SCIP and HiGHS, on generated instances and on any files given.

Prints a Markdown table, and can plot value against time.
"""

import argparse
import csv
import math
import statistics
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt

import generate
import model
import peers
import product
from peers import Run

MOST_CELLS = 10**7  # past this, building a matrix's integer program takes longer than solving
COLOURS = {"swm": "#0072b2", "SCIP": "#d55e00", "HiGHS": "#009e73"}


@dataclass
class Row:
    name: str
    ours: Run
    rivals: list[Run]

    @property
    def peer(self) -> Run:
        """The peer with the better value, or the faster if they tie."""
        best = max(self.rivals, key=lambda run: run.value)
        tied = (run for run in self.rivals if run.time_to(best.value) < math.inf)
        return min(tied, key=lambda run: run.seconds, default=best)

    @property
    def reached(self) -> float:
        """When we first had the peer's value, or any allocation if it found none."""
        return self.ours.time_to(self.peer.value) if self.peer.trace else self.ours.trace[0][0]

    @property
    def ratio(self) -> float:
        return self.reached / self.peer.seconds


def measure(path: Path, folder: Path, seconds: float, peer_seconds: float) -> Row:
    instance, trace = model.load(path), folder / "trace.csv"
    result = product.solve(path, "--time-limit", str(seconds), "--trace", str(trace))
    model.check(instance, result)
    with trace.open() as file:
        points = [(float(row["seconds"]), float(row["value"])) for row in csv.DictReader(file)]
    row = Row(path.stem, Run("swm", points, result["upper_bound"], result["seconds"]), [])
    if (
        isinstance(instance, model.Matrix)
        and len(instance.rows) * len(instance.weights) > MOST_CELLS
    ):
        return row
    try:
        with ProcessPoolExecutor(max_workers=2) as pool:
            solve = partial(peers.solve, instance=instance, seconds=peer_seconds)
            row.rivals = list(pool.map(solve, ("SCIP", "HiGHS")))
    except model.Unsupported:
        return row
    beaten = bool(row.peer.trace) and model.gap(row.peer.value, row.ours.bound) < -1e-6
    model.require(not beaten, "a peer beats our bound")
    return row


def figures(run: Run) -> str:
    if not run.trace:
        return "none | none"
    gap = f"{max(0, model.gap(run.value, run.bound)):.4%}" if run.bound < math.inf else "none"
    return f"{run.value:.8g} | {gap}"


def line(row: Row) -> str:
    ours = f"| {row.name} | {figures(row.ours)}"
    if not row.rivals:
        return f"{ours} | | | | | | |"
    peer, reached = row.peer, row.reached
    times = f"{peer.seconds:.3g} ({peer.time_to(peer.value):.3g})" if peer.trace else "none found"
    race = f"{reached:.2g} | {row.ratio:.2g}" if reached < math.inf else "never | ∞"
    return f"{ours} | {peer.solver} | {figures(peer)} | {times} | {race} |"


def plot(rows: list[Row], path: Path) -> None:
    """How far each solver's value is below the best bound that any proved."""
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "swm", "font.size": 9})
    height = math.ceil(len(rows) / 4)
    figure, panels = plt.subplots(
        height, 4, figsize=(10, 2 * height + 0.6), sharex=True, squeeze=False
    )
    for panel in panels.flat[len(rows) :]:
        panel.set_axis_off()
    for panel, row in zip(panels.flat, rows, strict=False):
        runs = [row.ours, *row.rivals]
        bound = min(run.bound for run in runs)
        for run in (run for run in runs if run.trace):
            times, gaps = [], [1.0]
            for seconds, value in [*run.trace, (run.seconds, run.value)]:
                gap = min(gaps[-1], max(model.gap(value, bound), 1e-7))
                if gap < 0.98 * gaps[-1] or seconds >= run.seconds:
                    times.append(max(seconds, 1e-3))
                    gaps.append(gap)
            style = {
                "color": COLOURS[run.solver],
                "marker": "o",
                "markersize": 3,
                "markevery": [-1],
            }
            panel.step(times, gaps[1:], where="post", label=run.solver, **style)
        panel.set(title=row.name, xscale="log", yscale="log")
        panel.minorticks_off()
        panel.tick_params(labelbottom=True)
    figure.supxlabel("seconds")
    figure.supylabel("value's shortfall from the best bound (lower is better)")
    figure.legend(*panels.flat[0].get_legend_handles_labels(), loc="lower right", ncols=3)
    figure.tight_layout()
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="JSON problems and pattern matrices")
    parser.add_argument("--seconds", type=float, default=2, help="our time limit")
    parser.add_argument("--peer-seconds", type=float, default=60, help="each peer's time limit")
    parser.add_argument("--seed", type=int, default=1, help="of the generated instances")
    parser.add_argument("--only", default="", help="runs the instances whose names have this")
    parser.add_argument("--plot", type=Path, help="an SVG or PNG file to write")
    options = parser.parse_args()

    print(
        "| Instance | swm value | Gap | Peer | Its value | Its gap | Its seconds (to that value)",
        end="",
    )
    print(" | Our seconds to that value | Ratio |\n|---|--:|--:|---|--:|--:|--:|--:|--:|")
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        paths = options.files + generate.standard(Path(folder), options.seed)
        for path in (path for path in paths if options.only in path.stem):
            rows.append(measure(path, Path(folder), options.seconds, options.peer_seconds))
            print(line(rows[-1]), flush=True)
    raced = [row for row in rows if row.rivals]
    if not raced:
        return
    print(f"\nMedian ratio over {len(raced)}: {statistics.median(r.ratio for r in raced):.2g}")
    if options.plot:
        plot(raced, options.plot)


if __name__ == "__main__":
    main()
