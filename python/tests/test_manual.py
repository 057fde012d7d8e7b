"""The examples in the docstrings and in the manual."""

import doctest
import importlib
import inspect
import pkgutil
import re
from pathlib import Path

import pytest

import swm

ROOT = Path(__file__).parents[2]
MODULES = ["swm", *(module.name for module in pkgutil.walk_packages(swm.__path__, "swm."))]


def test_docstrings():
    results = [doctest.testmod(importlib.import_module(name)) for name in MODULES]
    assert sum(result.failed for result in results) == 0 < sum(r.attempted for r in results)


@pytest.mark.parametrize("call", [swm.assign, swm.select, swm.solve, swm.Problem])
def test_help_has_every_keyword(call):
    for keyword in list(inspect.signature(call).parameters)[1:]:
        assert keyword in call.__doc__


@pytest.mark.parametrize(
    "page", ["README.md", "python/README.md", "docs/python.md", "docs/selection.md"]
)
def test_pages(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert examples
    exec("\n".join(examples), {})
