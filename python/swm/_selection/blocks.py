"""A pass over all rows, in memory or on Dask."""

import itertools
import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any, Protocol, TypeAlias, cast

import numpy as np

from .._numbers import floats
from .._tables import matrix, spans
from .measure import Measure
from .pricing import Reply, Request, merge, price
from .rows import checksum

BLOCK_ENTRIES = 1 << 22
# Replies are merged this many at a time, so that no process holds more of them.
FAN_IN = 8
# Seconds between looks at a cluster's pass.
POLL = 0.01
UNSTEADY = (
    "the rows came out differently when Dask computed them again, as they can after a shuffle or "
    "a merge; call persist() on X and on sizes first, or write them to storage and read them back"
)

# A reply, and the checksums of each block behind it.
Checked: TypeAlias = tuple[Reply, list[list[int]]]


class Blocks(Protocol):
    def ask(self, request: Request, proceed: Callable[[], None]) -> Reply:
        """The reply of all rows. `proceed` is called now and then, and raises to end the pass."""


@dataclass(frozen=True)
class InMemory:
    measure: Measure
    cells: Any
    sizes: Any
    threads: int | None

    def ask(self, request: Request, proceed: Callable[[], None]) -> Reply:
        def reply(span: slice) -> Reply:
            proceed()
            sizes = None if self.sizes is None else self.sizes[span]
            return price(self.measure, request, self.cells[span], sizes, span.start)

        height = self.cells.shape[0]
        width = self.cells.size // height if self.measure.kernel is None else self.measure.width
        with ThreadPoolExecutor(self.threads or os.cpu_count()) as pool:
            replies = pool.map(reply, spans(height, width, BLOCK_ENTRIES))
            return reduce(partial(merge, request), replies)


class OnDask:
    """Each block is priced where it lies. Tasks are pure, so Dask redoes those of a lost worker.

    Rows go by their numbers, so each pass checks that every block is what it was before.
    """

    def __init__(
        self, measure: Measure, cells: Any, sizes: Any, checksums: list[int] | None
    ) -> None:
        import dask
        import dask.array

        cells = cells.rechunk({1: -1})
        self._scheduler = dask.base.get_scheduler(collections=[cells])
        self._measure = dask.delayed(measure, traverse=False)
        self._blocks = cells.to_delayed().ravel()
        self._spans = list(itertools.pairwise(np.cumsum((0, *cells.chunks[0])).tolist()))
        # Of each block's rows and of its sizes, once they are known.
        self._checksums: list[list[int]] = [[known] for known in checksums or ()]
        if sizes is None:
            self._sizes = [None] * len(self._blocks)
        else:
            self._sizes = dask.array.asarray(sizes).rechunk(cells.chunks[:1]).to_delayed()

    def ask(self, request: Request, proceed: Callable[[], None]) -> Reply:
        import dask

        asked = dask.delayed(request, traverse=False)
        blocks = zip(self._blocks, self._sizes, self._spans, strict=True)
        replies = [dask.delayed(_price)(self._measure, asked, *block) for block in blocks]
        while len(replies) > 1:
            groups = (replies[at : at + FAN_IN] for at in range(0, len(replies), FAN_IN))
            replies = [dask.delayed(_merge)(asked, *group) for group in groups]
        client: Any = getattr(self._scheduler, "__self__", None)
        reply, checksums = (
            _on_cluster(client, replies[0], proceed)
            if hasattr(client, "compute")
            else _locally(self._scheduler, replies[0], proceed)
        )
        for before, now in zip(self._checksums, checksums, strict=False):
            if before != now[: len(before)]:
                raise ValueError(UNSTEADY)
        self._checksums = checksums
        return cast(Reply, reply)


def _price(measure: Measure, request: Request, block: Any, sizes: Any, span: Any) -> Checked:
    cells, (first, end) = matrix(block, "X"), span
    if cells.shape[0] != end - first or (sizes is not None and len(sizes) != end - first):
        raise ValueError(UNSTEADY)
    parts = [cells] if sizes is None else [cells, floats(sizes)[:, np.newaxis]]
    return price(measure, request, cells, sizes, first), [[checksum(part) for part in parts]]


def _merge(request: Request, *parts: Checked) -> Checked:
    checksums = [block for _, blocks in parts for block in blocks]
    return merge(request, *(reply for reply, _ in parts)), checksums


def _on_cluster(client: Any, task: Any, proceed: Callable[[], None]) -> Any:
    future = client.compute(task)
    try:
        while not future.done():
            proceed()
            time.sleep(POLL)
        return future.result()
    finally:
        future.release()


def _locally(scheduler: Any, task: Any, proceed: Callable[[], None]) -> Any:
    from dask.callbacks import Callback

    before_each_task = (None, None, lambda *_: proceed(), None, None)
    return task.compute(scheduler=scheduler, callbacks=[*Callback.active, before_each_task])
