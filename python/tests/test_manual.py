"""The examples in the docstrings and in the manual."""

import doctest
import importlib
import inspect
import pkgutil
import re
import shlex
import subprocess
import sysconfig
from pathlib import Path

import pytest

import swm

ROOT = Path(__file__).parents[2]
MODULES = ["swm", *(module.name for module in pkgutil.walk_packages(swm.__path__, "swm."))]


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def test_docstrings():
    results = [doctest.testmod(importlib.import_module(name)) for name in MODULES]
    assert sum(result.failed for result in results) == 0 < sum(r.attempted for r in results)


@pytest.mark.parametrize("call", [swm.assign, swm.select, swm.solve, swm.Problem])
def test_help_has_every_keyword(call):
    for keyword in list(inspect.signature(call).parameters)[1:]:
        assert keyword in call.__doc__


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "python/README.md",
        "docs/python.md",
        "docs/after.md",
        "docs/selection.md",
        "docs/quotas.md",
    ],
)
def test_pages(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = blocks(page, "python")
    assert examples
    exec("\n".join(examples), {})


def test_the_tutorial_prints_what_it_shows():
    text = "".join(blocks("docs/tutorial.md", "pycon"))
    session = doctest.DocTestParser().get_doctest(text, {}, "tutorial", None, None)
    result = doctest.DocTestRunner().run(session)
    assert result.failed == 0 < result.attempted


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md"])
def test_commands_print_what_the_page_shows(page):
    """In what is shown, an ellipsis stands for any text."""
    _, *commands = re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)
    assert commands
    for command in commands:
        line, shown = command.split("\n", 1)
        program, *arguments = shlex.split(line)
        if program == "swm":
            program = Path(sysconfig.get_path("scripts")) / program
        ended = subprocess.run([program, *arguments], cwd=ROOT, capture_output=True, text=True)
        pattern = ".*".join(map(re.escape, re.split("\n?…\n?", shown)))
        assert re.fullmatch(pattern, ended.stdout + ended.stderr, re.DOTALL), line
        assert bool(ended.returncode) == shown.startswith("error")


def test_pages_are_short_and_their_links_lead_somewhere():
    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]:
        text = page.read_text()
        assert text.count("\n") <= 300, page
        prose = re.sub("```.*?```", "", text, flags=re.DOTALL)
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
            target = page.parent / path if path else page
            assert target.exists(), (page, path)
            headings = re.findall("^#+ (.*)", target.read_text(), re.MULTILINE) if anchor else []
            anchors = [re.sub(r"[^\w -]", "", own).lower().replace(" ", "-") for own in headings]
            assert not anchor or anchor in anchors, (page, path, anchor)
