"""Picks 500 rows of 64 features on two local Dask workers, each capped at 1 GB.

Usage: python bench/cluster.py [ROWS ...]
"""

import resource
import sys
import time

import dask.array as da
import swm
from distributed import Client, LocalCluster

BLOCK_ROWS = 100_000


def peak() -> int:
    """In MB."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024


def main() -> None:
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        memory_limit="1GB",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    with cluster, Client(cluster) as client:
        for count in [int(float(word)) for word in sys.argv[1:]] or [800_000, 8_000_000]:
            # The workers cannot hold the rows, so each pass draws them again.
            rows = da.random.default_rng(0).random((count, 64), chunks=(BLOCK_ROWS, 64))
            start = time.perf_counter()
            result = swm.select(rows, 500, valuation="features")
            print(
                f"{count:,} rows: {time.perf_counter() - start:.1f} s, {result.passes} passes, "
                f"gap {result.gap:.2e}, caller {peak()} MB, "
                f"workers {max(client.run(peak).values())} MB"
            )


if __name__ == "__main__":
    main()
