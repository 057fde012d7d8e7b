import signal
import threading

import dask
import dask.array as da
import distributed
import numpy as np
import pytest
import reference
from scipy import sparse

import swm
from swm._selection import core

ROWS = np.random.default_rng(0).random((20_000, 8)) ** 3


@pytest.fixture(autouse=True)
def few_rows_are_many(monkeypatch):
    monkeypatch.setattr(core, "MANY_ENTRIES", 0)
    monkeypatch.setattr(core, "LEAST_BATCH", 256)


def case(seed):
    """Rows, the keywords of one valuation, and its definition."""
    random = np.random.default_rng(seed)
    rows = random.random((24, 6)) * 10.0 ** random.integers(-3, 4, 6)
    rows *= random.random(rows.shape) < (0.25, 0.9)[seed % 2]
    if seed % 3 == 0:
        return rows, {"valuation": "features"}, reference.features(rows)
    if seed % 3 == 1:
        rows, weights = (
            1.0 * (random.random((24, 20)) < 0.2),
            random.integers(1, 9, 20) / (1 + seed % 2),
        )
        keywords = {"valuation": "coverage", "weights": weights}
        return rows, keywords, lambda picked: rows[picked].any(axis=0) @ weights
    rows, points = random.normal(size=(24, 3)), random.normal(size=(9, 3))
    kernel = reference.gaussian(rows, points, 2) if seed % 2 else reference.cosine(rows, points)
    keywords = {"kernel": "gaussian", "gamma": 2} if seed % 2 else {}
    return rows, {"against": points, **keywords}, reference.facility_location(kernel)


@pytest.mark.parametrize("seed", range(90))
def test_the_bound_is_never_below_the_optimum(seed, monkeypatch):
    # So small a core leaves most rows to the prices.
    monkeypatch.setattr(core, "LEAST_BATCH", 2)
    monkeypatch.setattr(core, "BATCH_A_PICK", 1)
    monkeypatch.setattr(core, "LEAST_FINALISTS", 1)
    monkeypatch.setattr(core, "MOST_PASSES", 2 + seed % 4)
    (rows, keywords, value), random = case(seed), np.random.default_rng(seed)
    sizes = random.choice([0, 2, 2, 3, 3, 9], 24, p=[0.05, 0.2, 0.2, 0.2, 0.2, 0.15])
    rules = [{}, {"chosen": [5, 20]}, {"sizes": sizes, "budget": 5}][seed % 5 % 3]
    if seed % 7 == 0:
        rules = {"sizes": sizes + 1, "budget": 6, "chosen": [0]}
    blocks = da.from_array(rows, chunks=(7, 4))
    if seed % 4 == 0:
        blocks = blocks.rechunk({1: -1}).map_blocks(sparse.csr_matrix)
    count = None if seed % 14 == 0 else 3

    with dask.config.set(scheduler="synchronous"):
        result = swm.select(blocks, count, seed=seed, **keywords, **rules)
    best = reference.best_pick(value, 24, count or 5, **rules)
    assert result.welfare == pytest.approx(value(result.bundles[0]))
    assert result.welfare <= best * (1 + 1e-12) and best <= result.upper_bound * (1 + 1e-14)
    assert set(rules.get("chosen", [])) <= set(result.bundles[0])
    assert "sizes" not in rules or rules["sizes"][result.rows].sum() <= rules["budget"]


@pytest.mark.parametrize("keywords", [{"valuation": "features"}, {"against": ROWS[:40]}])
def test_is_as_good_as_the_engine_on_all_rows(keywords, monkeypatch):
    rows = ROWS[:8000]
    result = swm.select(da.from_array(rows, chunks=(1500, -1)), 10, **keywords)
    assert result.passes > 1 and result.gap < 0.01
    monkeypatch.undo()
    assert result.welfare >= 0.999 * swm.select(rows, 10, gap=1e-4, **keywords).welfare


def test_blocks_in_memory_give_the_same_result():
    sizes = ROWS.sum(axis=1) + 1
    rules = {"valuation": "features", "budget": 60, "gap": 0.01}
    here = swm.select(ROWS, 20, sizes=sizes, **rules)
    there = swm.select(
        da.from_array(ROWS, (3000, -1)), 20, sizes=da.from_array(sizes, 999), **rules
    )
    assert here.passes == there.passes and here.bundles == there.bundles


def test_takes_blocks_of_unknown_size():
    blocks = da.from_array(ROWS[:100], (30, -1))
    kept = blocks[blocks[:, 0] > 0.5]
    alone = swm.select(kept.compute(), 3, valuation="features")
    assert swm.select(kept, 3, valuation="features").bundles == alone.bundles


def test_has_a_bound_when_time_is_up():
    result = swm.select(da.from_array(ROWS, (5000, -1)), 10, valuation="features", time_limit=0)
    assert (result.passes, result.termination, len(result.rows)) == (1, "time-limit", 10)
    assert result.upper_bound >= swm.select(ROWS, 10, valuation="features", gap=0.01).welfare


def test_control_c_leaves_the_best_result():
    reads, raised = [], threading.Event()

    def read(block):
        reads.append(1)
        if len(reads) == 2:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            assert raised.wait(60)
        return block

    blocks = da.from_array(ROWS, -1).map_blocks(read, meta=ROWS[:0])
    with pytest.raises(KeyboardInterrupt) as caught:
        swm.select(blocks, 10, valuation="features")
    raised.set()
    result = caught.value.result
    assert result.welfare == pytest.approx(reference.features(ROWS)(result.rows))


@pytest.mark.parametrize("entry", [np.nan, -1.0, np.inf])
def test_names_a_bad_row(entry):
    rows = ROWS.copy()
    rows[12_345, 3] = entry
    with pytest.raises(ValueError, match="row 12345 of X"):
        swm.select(da.from_array(rows, (5000, -1)), 5, valuation="features")


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({}, "against="),
        ({"valuation": "log-determinant"}, "other rows"),
        ({"against": ROWS[:5], "neighbors": 3}, "neighbors"),
    ],
)
def test_refuses_rows_that_depend_on_others(keywords, words):
    with pytest.raises(ValueError, match=words):
        swm.select(da.from_array(ROWS), 5, **keywords)


def local_cluster(**keywords):
    return distributed.LocalCluster(
        threads_per_worker=1,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        **keywords,
    )


def test_a_lost_worker_changes_nothing():
    expected = swm.select(da.from_array(ROWS, (1000, -1)), 20, valuation="features")
    reads, closed = "reads", "closed"

    def read(block, block_id):
        """The last block holds the second pass up until a worker has been closed."""
        if block_id[0] == 19:
            queue = distributed.Queue(reads)
            queue.put(distributed.get_worker().address)
            if queue.qsize() == 2:
                distributed.Event("waiting").set()
                distributed.Event(closed).wait(60)
        return block

    with local_cluster(n_workers=2) as cluster, distributed.Client(cluster) as client:
        results = []
        blocks = da.from_array(ROWS, (1000, -1)).map_blocks(read, meta=ROWS[:0])
        run = threading.Thread(
            target=lambda: results.append(swm.select(blocks, 20, valuation="features"))
        )
        run.start()
        assert distributed.Event("waiting").wait(60)
        busy = distributed.Queue(reads).get(batch=2)[1]
        (nanny,) = (n for n in cluster.workers.values() if n.worker_address == busy)
        cluster.sync(nanny.close, timeout=1)
        distributed.Event(closed).set()
        run.join(120)
        assert len(client.nthreads()) == 1
    assert results[0].bundles == expected.bundles
    assert (results[0].upper_bound, results[0].passes) == (expected.upper_bound, expected.passes)


def test_takes_a_client_that_is_not_the_default():
    blocks = da.from_array(ROWS, (5000, -1))
    expected = swm.select(blocks, 5, valuation="features", gap=0.01)
    with (
        local_cluster(n_workers=1, processes=False) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
        dask.config.set(scheduler=client),
    ):
        assert swm.select(blocks, 5, valuation="features", gap=0.01).bundles == expected.bundles
        assert client.run(lambda dask_worker: dask_worker.state.executed_count).popitem()[1] > 4
