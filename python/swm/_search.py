"""A search's options, and the thread that it runs on, which leaves the caller free for Ctrl-C."""

import contextvars
import sys
import threading
import time
from collections.abc import Callable, Mapping
from typing import Any, Generic, NamedTuple, TypedDict, TypeVar

from . import _swm
from ._errors import Abandoned, Infeasible, Interrupted, one_of, warn
from ._keywords import keywords_of, unknown_keyword
from ._numbers import amount, count

R = TypeVar("R")

CLIMBS = ("continuous-greedy", "smooth-greedy")
SOLVERS = tuple(_swm.SOLVERS)
# Seconds between looks at a running search.
POLL = 0.05


class Progress(NamedTuple):
    """The best value and bound after so many seconds."""

    seconds: float
    value: float
    bound: float | None


class SearchOptions(TypedDict, total=False):
    """The keywords that `solve`, `assign`, `select` and `abmp.solve` share.

    solver: `auto` (the default), `greedy`, `lazy-greedy`, `local-search`, `exact`, `config-lp`,
        `continuous-greedy` or `smooth-greedy`.
    seed: Fixes every random choice. 0 by default.
    time_limit: Seconds for the search. Without it the effort is fixed, and runs repeat exactly.
    gap: Stop once the proven relative gap is at most this.
    threads: All cores by default, and one if a valuation is a Python function.
    progress: True for a line on standard error, or a function that is given each `Progress`.
    steps, samples: Of `continuous-greedy` and `smooth-greedy`.
    """

    solver: str
    seed: int
    time_limit: float | None
    gap: float | None
    threads: int | None
    progress: bool | Callable[[Progress], object] | None
    steps: int | None
    samples: int | None


CHECKS: dict[str, Callable[[Any, str], Any]] = {
    "solver": lambda name, what: one_of(name, what, SOLVERS),
    "seed": lambda seed, what: count(seed, what, most=2**64 - 1),
    "time_limit": amount,
    "gap": amount,
    "threads": lambda threads, what: count(threads, what, 1, 1024),
    "progress": lambda progress, _: progress,
    "steps": lambda steps, what: count(steps, what, 1),
    "samples": lambda samples, what: count(samples, what, 1),
}


class Options(NamedTuple):
    """Checked `SearchOptions`."""

    solver: str = "auto"
    seed: int = 0
    time_limit: float | None = None
    gap: float | None = None
    threads: int | None = None
    progress: Any = None
    steps: int | None = None
    samples: int | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any], call: Callable[..., Any]) -> "Options":
        """From the keywords that the `call` does not have itself."""
        checked = {}
        for key, value in given.items():
            if key not in CHECKS:
                raise unknown_keyword(key, [*CHECKS, *keywords_of(call)])
            if value is not None:
                checked[key] = CHECKS[key](value, key)
        options = cls(**checked)
        if options.gap is not None and options.gap > 1:
            raise ValueError(f"gap must be between 0 and 1, not {options.gap}")
        if (options.steps or options.samples) and options.solver not in CLIMBS:
            raise ValueError(f"steps and samples belong to {' and '.join(CLIMBS)}")
        if not (isinstance(options.progress, (bool, type(None))) or callable(options.progress)):
            raise TypeError("progress must be True, False or a function")
        return options


class Watch:
    """What the calling thread and the working one share."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.cancelled = False
        self.latest: Callable[[], tuple[float, float | None] | None] = lambda: None
        self._search: _swm.Search | None = None
        self._started = time.monotonic()

    def seconds(self) -> float:
        return time.monotonic() - self._started

    def search(self, *, shown: bool = True, **changes: Any) -> _swm.Search:
        """A native search that Ctrl-C will stop. If `shown`, its progress is the call's."""
        search = self._search = _swm.Search(self.options._replace(**changes))
        if shown:
            self.latest = search.latest
        if self.cancelled:
            search.cancel()
        return search

    def cancel(self) -> None:
        self.cancelled = True
        if self._search is not None:
            self._search.cancel()

    def check(self) -> None:
        """Gives up if the call is cancelled. For long work that comes before any result."""
        if self.cancelled:
            raise Abandoned


class _Job(Generic[R]):
    """Work on a thread of its own."""

    result: R

    def __init__(self, work: Callable[[], R]) -> None:
        self.error: BaseException | None = None
        self.done = threading.Event()
        self.thread = threading.Thread(
            target=contextvars.copy_context().run, args=(self._run, work), name="swm"
        )

    def _run(self, work: Callable[[], R]) -> None:
        try:
            self.result = work()
        except BaseException as error:
            self.error = error
        self.done.set()

    def outcome(self) -> R:
        if self.error is not None:
            raise self.error
        return self.result

    def best_so_far(self) -> R | None:
        if self.thread.ident is None:
            return None
        self.done.wait()
        return None if isinstance(self.error, Abandoned | Infeasible) else self.outcome()


def run(work: Callable[[Watch], R], options: Options | None = None) -> R:
    """Does the work on another thread, while this one shows progress and waits for Ctrl-C."""
    watch = Watch(options or Options())
    job = _Job(lambda: work(watch))
    show = _print if watch.options.progress is True else watch.options.progress
    shown, done = None, False
    try:
        job.thread.start()
        while not done:
            done = job.done.wait(POLL)
            if show and (latest := watch.latest()) is not None and latest != shown:
                shown = latest
                show(Progress(watch.seconds(), *latest))
    except KeyboardInterrupt:
        raise Interrupted(job.best_so_far) from None
    finally:
        if not done:
            watch.cancel()
        if show is _print and shown is not None:
            print(file=sys.stderr)
    outcome = job.outcome()
    if watch.options.gap is not None and getattr(outcome, "upper_bound", 0) is None:
        warn("gap had no effect, as the solver proved no bound")
    return outcome


def _print(progress: Progress) -> None:
    bound = "" if progress.bound is None else f", at most {progress.bound:.8g}"
    line = f"{progress.seconds:.1f} s: {progress.value:.8g}{bound}"
    print(f"\r{line:<50}", end="", file=sys.stderr, flush=True)
