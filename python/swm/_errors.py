"""The exceptions that Python does not have already."""

import difflib
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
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


def warn(message: str) -> None:
    """A `UserWarning` at the line that called into the package."""
    package, frame, level = os.path.dirname(__file__) + os.sep, sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def nearest(given: object, known: Iterable[object]) -> str:
    """The end of a message about a name that matches nothing."""
    by_text = {str(name): name for name in known}
    close = difflib.get_close_matches(str(given), by_text, n=1)
    return f"; did you mean {by_text[close[0]]!r}?" if close else ""


def one_of(given: object, what: str, known: Sequence[str]) -> str:
    """Checks a choice. Underscores may stand for hyphens."""
    if type(given) is str and given in known:
        return given
    if not isinstance(given, str):
        raise TypeError(f"{what} must be one of {', '.join(known)}, not {type(given).__name__}")
    if given.replace("_", "-") not in known:
        hint = nearest(given, known)
        raise ValueError(f"{what} must be one of {', '.join(known)}, not {given!r}{hint}")
    return given.replace("_", "-")
