"""The options that shape a table, as keywords of `load`."""

import pytest

import swm

FORM = """\
Clubs,,,,
When,First,Last,Wishes,
,name,name,in order,
9:15,Ana,Roy,Judo;Choir;Chess,late
9:16,Ana,Lee,Chess;Judo,
9:17,Ben,Roy,Judo;Chess;Choir,
9:18,Ana,Lee,Judo;Choir;Chess,
"""


@pytest.mark.parametrize(("duplicates", "cost"), [("first", 6), ("last", 9)])
def test_a_form_is_shaped_by_keywords(tmp_path, duplicates, cost):
    path = tmp_path / "form.csv"
    path.write_text(FORM)
    problem = swm.load(
        path,
        range="A2:D7",
        header_rows=2,
        column={"agent": ["First", "Last"], "choice": "Wishes"},
        split=";",
        ranks=[1, 4, 9],
        duplicates=duplicates,
    )
    assert swm.solve(problem).welfare == -cost
