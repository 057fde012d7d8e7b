"""A pass over all rows, in memory or on Dask."""

import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any, Protocol

import numpy as np

from .._tables import spans
from .measure import Measure
from .pricing import Reply, Request, merge, price

BLOCK_ENTRIES = 1 << 22
# Replies are merged this many at a time, so that no process holds more of them.
FAN_IN = 8
# Seconds between looks at a cluster's pass.
POLL = 0.01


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
    """Each block is priced where it lies. Tasks are pure, so Dask redoes those of a lost worker."""

    def __init__(self, measure: Measure, cells: Any, sizes: Any) -> None:
        import dask
        import dask.array

        cells = cells.rechunk({1: -1})
        self._scheduler = dask.base.get_scheduler(collections=[cells])
        self._measure = dask.delayed(measure, traverse=False)
        self._blocks = cells.to_delayed().ravel()
        self._firsts = np.cumsum((0, *cells.chunks[0][:-1])).tolist()
        if sizes is None:
            self._sizes = [None] * len(self._blocks)
        else:
            self._sizes = dask.array.asarray(sizes).rechunk(cells.chunks[:1]).to_delayed()

    def ask(self, request: Request, proceed: Callable[[], None]) -> Reply:
        import dask

        asked = dask.delayed(request, traverse=False)
        blocks = zip(self._blocks, self._sizes, self._firsts, strict=True)
        replies = [dask.delayed(price)(self._measure, asked, *block) for block in blocks]
        while len(replies) > 1:
            groups = (replies[at : at + FAN_IN] for at in range(0, len(replies), FAN_IN))
            replies = [dask.delayed(merge)(asked, *group) for group in groups]
        client: Any = getattr(self._scheduler, "__self__", None)
        reply: Reply = (
            _on_cluster(client, replies[0], proceed)
            if hasattr(client, "compute")
            else _locally(self._scheduler, replies[0], proceed)
        )
        return reply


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
