"""A result as a notebook shows it. Styles are inline and take the notebook's own text colour."""

import itertools
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any, NamedTuple

from ._numbers import Number
from ._outcome import ENDINGS, Outcome, figure

MOST_LINES = 12
MOST_NAMES = 8
BLUE, RED, GREY = "#3b82c4", "#d1603d", "rgba(128,128,128,.25)"
CELL = "padding:2px 12px 2px 0;border:0;text-align:left;background:none"


class Line(NamedTuple):
    name: Any
    value: Number
    members: str


def some(names: Iterable[Any], count: int, most: int = MOST_NAMES) -> str:
    """The first few of `count` names."""
    first = ", ".join(str(name) for name in itertools.islice(names, most))
    return f"{first} and {count - most:,} more" if count > most else first


def picture(
    outcome: Outcome, headings: Sequence[str], lines: Iterable[Line], count: int, notes: list[str]
) -> str:
    """The figures, then the first of `count` lines with a bar for each, then the notes."""
    shown = list(itertools.islice(lines, MOST_LINES))
    if count > MOST_LINES:
        notes = [f"{count - MOST_LINES:,} more lines; to_frame() has all.", *notes]
    table = _table(headings, shown) if shown else ""
    remarks = "".join(f'<div style="opacity:.75">{escape(note)}</div>' for note in notes)
    return f'<div style="max-width:46em;line-height:1.5">{_head(outcome)}{table}{remarks}</div>'


def _head(outcome: Outcome) -> str:
    (noun, value), (bound_noun, bound) = outcome._figures().items()
    words, bar = ENDINGS[outcome.termination], ""
    if outcome.gap is not None and bound is not None and not outcome.optimal:
        words = f"{bound_noun.replace('_', ' ')} {figure(bound)}, gap {outcome.gap:.3%}; {words}"
        bar = f'<div style="background:{GREY}">{_bar(1 - outcome.gap, BLUE)}</div>'
    headline = f'<b style="font-size:1.25em">{noun} {figure(value or 0)}</b>'
    return f'<div style="margin-bottom:6px">{headline} &ensp;{words}{bar}</div>'


def _table(headings: Sequence[str], lines: list[Line]) -> str:
    longest = max(abs(float(line.value)) for line in lines) or 1.0
    name, value, members = (escape(heading) for heading in headings)
    rows = [_row("th", name, value, "", members)]
    for line in lines:
        bar = _bar(abs(float(line.value)) / longest, RED if line.value < 0 else BLUE)
        cells = escape(str(line.name)), figure(line.value), f'<div style="width:9em">{bar}</div>'
        rows.append(_row("td", *cells, escape(line.members)))
    return f'<table style="border-collapse:collapse;margin:0 0 6px">{"".join(rows)}</table>'


def _row(tag: str, *cells: str) -> str:
    inner = "".join(f'<{tag} style="{CELL}">{cell}</{tag}>' for cell in cells)
    return f'<tr style="background:none">{inner}</tr>'


def _bar(share: float, colour: str) -> str:
    return f'<div style="height:.6em;width:{max(share, 0):.1%};background:{colour}"></div>'
