"""Results as files and pickles."""

import dataclasses
import datetime
import json
import pickle
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter

import swm

RELEASED = pickle.loads((Path(__file__).parent / "fixtures" / "results-0.1.0.pickle").read_bytes())


@pytest.mark.parametrize("name", RELEASED["results"])
def test_a_pickle_of_the_first_release_opens_whole(name, tmp_path):
    """The fixture has results, and what version 0.1.0 showed of each. It is never made anew."""
    result, shown = RELEASED["results"][name], RELEASED["shown"][name]
    assert (repr(result), result.allocation) == (shown["repr"], shown["allocation"])
    assert result.to_frame().to_dict("list") == shown["frame"]
    saved, before = json.loads(result.to_json()), json.loads(shown["json"])
    assert before.items() <= saved.items()
    assert "proven optimal" in pickle.loads(pickle.dumps(result))._repr_html_()
    for form in "json", "csv", "html":
        result.save(tmp_path / f"result.{form}")
    if isinstance(result, swm.Result):
        assert result.pairs[1].tolist() == sum(result.bundles, [])


def test_a_pickled_problem_of_the_first_release_solves():
    problem, result = RELEASED["problem"], RELEASED["results"]["solved"]
    assert swm.solve(problem).welfare == problem.welfare(result) == 11.5


@pytest.mark.parametrize("name", ["result.parquet", "result.txt", "result.xls", "result.csv.gz"])
def test_save_refuses_what_it_does_not_write(name, tmp_path):
    with pytest.raises(ValueError, match=r"\.json, \.csv, \.xlsx or \.html"):
        swm.assign([[1]]).save(tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("solver", ["auto", "lazy-greedy", "config-lp"])
def test_a_selection_is_saved_as_it_is(solver, tmp_path):
    result = swm.select(np.random.default_rng(0).random((12, 3)), 3, solver=solver, seed=4)
    saved = json.loads(result.to_json())
    for field in "welfare", "upper_bound", "termination", "optimal":
        assert saved[field] == getattr(result, field)
    assert (saved["solver"], saved["seed"]) == (solver, 4)
    assert saved["allocation"][0]["items"] == [str(row) for row in result.rows]
    for form in "csv", "XLSX", "html":
        result.save(tmp_path / f"picked.{form}")
    assert (tmp_path / "picked.XLSX").read_bytes().startswith(b"PK")


def test_a_stalled_result_prints():
    stalled = dataclasses.replace(swm.assign([[1]]), termination="stalled")
    assert "stopped early" in repr(stalled) and "stopped early" in stalled._repr_html_()


def test_a_gap_that_has_no_effect_warns():
    for call in swm.assign, lambda X, **search: swm.select(X, 1, **search):
        with pytest.warns(UserWarning, match="gap had no effect"):
            call([[1, 2], [3, 1]], solver="lazy-greedy", gap=0.1)


def test_a_date_formula_does_not_hide_uncomputed_zeros(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "scores.xlsx") as book:
        sheet, day = book.add_worksheet(), book.add_format({"num_format": "yyyy-mm-dd"})
        sheet.write(0, 0, "who")
        sheet.write_datetime(0, 1, datetime.datetime(2027, 1, 4), day)
        sheet.write_formula(0, 2, "=B1+1", day)
        sheet.write_row(1, 0, ["Ida", 5, "=B2*2"])
        sheet.write_row(2, 0, ["Omar", 3, "=B3/3"])
    with pytest.raises(ValueError, match="no saved value"):
        swm.load(path, per_agent=1)
