"""The exceptions that Python does not have already."""

import difflib
from collections.abc import Callable, Iterable
from typing import Any


class Infeasible(Exception):
    """There is no allocation to give. The message says who is short of what.

    `proven` is true if no allocation keeps the rules, and false if the search only found none.
    """

    def __init__(self, cause: str, proven: bool = True) -> None:
        super().__init__(cause)
        self.proven = proven


class TooLarge(ValueError, MemoryError):
    """The request would not fit in memory. Nothing was allocated for it."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search."""

    def __init__(self, finish: Callable[[], Any] = lambda: None) -> None:
        super().__init__()
        self._finish = finish

    @property
    def result(self) -> Any:
        """The best result so far, or None if there was none. Waits for the solver to wind up."""
        return self._finish()

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return type(self), ()


class Abandoned(Exception):
    """Ends work that was stopped before it had a result."""


def nearest(given: object, known: Iterable[object]) -> str:
    """The end of a message about a name that matches nothing."""
    close = difflib.get_close_matches(str(given), [str(name) for name in known], n=1)
    return f"; did you mean {close[0]!r}?" if close else ""


def one_of(given: object, what: str, known: Iterable[str]) -> str:
    """Checks a choice. Underscores may stand for hyphens."""
    known = list(known)
    if not isinstance(given, str):
        raise TypeError(f"{what} must be one of {', '.join(known)}, not {type(given).__name__}")
    if given.replace("_", "-") not in known:
        raise ValueError(f"{what} must be one of {', '.join(known)}, not {given!r}")
    return given.replace("_", "-")
