"""What all results share: a value, a proven gap, and the command's files."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from . import _swm
from ._numbers import Number

FORMS = ("json", "csv", "xlsx", "html")
# A workbook is slow to write, and cannot hold every result.
PICKLED_FORMS = ("json", "csv", "html")
ENDINGS = {
    "optimal": "proven optimal",
    "within-gap": "within the gap asked for",
    "completed": "completed",
    "time-limit": "stopped at the time limit",
    "cancelled": "interrupted",
    "stalled": "stopped early, as its LP solver failed to converge",
}


class Phase(NamedTuple):
    """A part of the search: its time, and how far it raised the value and lowered the bound."""

    name: str
    seconds: float
    value_gain: float
    bound_gain: float


class Report(Protocol):
    def write(self, form: str, /) -> bytes: ...


class Written(dict[str, bytes]):
    """A report without its problem, which may be large or hold functions that do not pickle."""

    def write(self, form: str) -> bytes:
        if form not in self:
            raise ValueError("a result that was pickled saves only as .json, .csv or .html")
        return self[form]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Outcome:
    """A result's value, and what was proven about it.

    Attributes:
        value: Of the objective. A `Fraction` if the problem is rational.
        upper_bound: Proven for every feasible answer. None if the solver proves none.
        gap: (bound − value) / max(|bound|, |value|).
        termination: `optimal`, `within-gap`, `completed`, `time-limit`, `cancelled` or `stalled`.
        seconds: The time of the search.
    """

    value: Number
    upper_bound: Number | None
    gap: float | None
    termination: str
    seconds: float
    _report: Report
    _phases: Sequence[tuple[str, float, float, float]] = ()

    @property
    def phases(self) -> list[Phase]:
        """The parts of the search, whose names may change. A selection lists none."""
        return [Phase(*fields) for fields in self._phases]

    @property
    def optimal(self) -> bool:
        """Whether the gap is proven to be at most 10⁻⁹, or 0 in exact fractions."""
        return self.termination == "optimal"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes what the `swm` command does: by the name, JSON, CSV, a workbook or a web page."""
        form = os.path.splitext(path)[1].removeprefix(".").lower() or "json"
        if form not in FORMS:
            raise ValueError(f"a result is saved as .json, .csv, .xlsx or .html, not as .{form}")
        _swm.save(path, self._report.write(form))

    def to_json(self) -> str:
        """The command's JSON document."""
        return self._report.write("json").decode()

    def _figures(self) -> dict[str, Number | None]:
        """The value and the bound, by the names under which they are shown."""
        return {"value": self.value, "upper_bound": self.upper_bound}

    def __repr__(self) -> str:
        figures = {**self._figures(), "gap": self.gap}.items()
        shown = [f"{name}={figure(number)}" for name, number in figures if number is not None]
        return f"<{type(self).__name__} {', '.join(shown)}: {ENDINGS[self.termination]}>"

    def __getstate__(self) -> dict[str, Any]:
        report = self._report
        if isinstance(report, _swm.Report):
            report = Written({form: report.write(form) for form in PICKLED_FORMS})
        return {**self.__dict__, "_report": report}


def figure(number: Number) -> str:
    return f"{number + 0.0:.8g}" if isinstance(number, float) else str(number)


def frame(columns: dict[str, Any]) -> Any:
    try:
        import pandas
    except ImportError:
        raise ImportError("to_frame() needs pandas: pip install pandas") from None
    return pandas.DataFrame(columns)
