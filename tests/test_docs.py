"""The manual's examples run, and what it names exists."""

import doctest
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests import surface
from tests.scenes import ROOT, SAMPLES

DOCS = ROOT / "docs"
EXAMPLE = re.compile(r"^```(sh|python)\n(.*?)^```", re.DOTALL | re.MULTILINE)
NUMBER = re.compile(r"-?\d+(?:\.\d+)?")
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
TEST = re.compile(r"(tests/[\w/]+\.py)::(\w+)")


@pytest.mark.parametrize(
    "page", [p for p in PAGES if EXAMPLE.search(p.read_text())], ids=lambda p: p.name
)
def test_the_examples_run(page, command):
    shutil.copytree(SAMPLES, "sample_data")
    names, ran = {}, 0
    for language, code in EXAMPLE.findall(page.read_text()):
        if language == "python":
            exec(code, names)
            ran += 1
        for line in code.replace("\\\n", " ").splitlines():
            if language == "sh" and line.startswith("satnav "):
                command(*shlex.split(line, comments=True)[1:])
                ran += 1
    assert ran


def assert_shown(shown, printed, tolerance):
    """The words are the same and the numbers are close. A line of `...` stands for any lines."""
    pattern = ""
    for line in shown.splitlines():
        words = (r" +".join(map(re.escape, re.split(" +", part))) for part in NUMBER.split(line))
        pattern += r"(?:.*\n)*" if line == "..." else f"({NUMBER.pattern})".join(words) + "\n"
    found = re.fullmatch(pattern, printed)
    assert found, f"The tutorial shows\n{shown}but the command prints\n{printed}"
    numbers = [float(number) for number in NUMBER.findall(shown)]
    assert [float(number) for number in found.groups()] == pytest.approx(numbers, abs=tolerance)


def test_the_tutorial_shows_what_its_commands_give(command):
    shutil.copytree(SAMPLES, "sample_data")
    page = (DOCS / "tutorial.md").read_text()
    steps = re.findall(r"^\$ satnav (.*)\n((?:[^$`].*\n)*)", page, re.MULTILINE)
    assert len(steps) == page.count("$ satnav") > 0
    for line, shown in steps:
        printed = command(*shlex.split(line))
        # A fit depends on which landmarks are accepted, so its figures vary more.
        tolerance = 0.3 if line.startswith("correct") else 0.002
        assert_shown(shown, printed.out + printed.err, tolerance)

    for name in re.findall(r"\]\((tutorial/.*?)\)", page):
        shown, made = Image.open(DOCS / name), Image.open(Path(name).stem + ".png")
        assert shown.size == made.size
        # The means of blocks leave out the noise of JPEG.
        shown, made = (np.asarray(one.convert("L").reduce(8), float) for one in (shown, made))
        assert np.abs(shown - made).mean() < 1.5, name

    session = "".join(re.findall(r"```pycon\n(.*?)```", page, re.DOTALL))
    examples = doctest.DocTestParser().get_doctest(session, {}, "tutorial", None, 0)
    failed, tried = doctest.DocTestRunner().run(examples)
    assert tried and not failed


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    for link, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / link if link else page
        assert target.exists()
        assert not anchor or anchor in anchors(target), f"{link}#{anchor}"


def test_the_pages_that_the_code_names_exist():
    code = "".join(path.read_text() for path in ROOT.glob("satnav/**/*.py"))
    named = set(re.findall(r"docs/[\w-]+\.md", code))
    assert named and [name for name in named if not (ROOT / name).exists()] == []


def test_the_readme_and_the_site_list_every_page():
    for index in ("README.md", "mkdocs.yml"):
        listed = re.findall(r"[\w-]+\.md", (ROOT / index).read_text())
        assert [page.name for page in PAGES[1:] if page.name not in listed] == []


def test_the_options_that_are_named_exist():
    known = {line.split()[-1] for line in surface.commands()} | {"--help"}
    for page in PAGES:
        if page.stem not in ("architecture", "performance"):  # these name other programs' options
            assert set(re.findall(r"`(--[a-z-]+)", page.read_text())) <= known, page.name


def test_the_table_of_extras_is_whole():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    table = (DOCS / "install.md").read_text().partition("## Extras")[2].partition("\n## ")[0]
    cells = "".join(re.findall(r"^\| (`.*?) \|", table, re.MULTILINE))
    assert set(re.findall(r"`(\w+)`", cells)) == set(project["optional-dependencies"])


def test_the_tests_that_are_named_exist():
    named = {found for page in PAGES for found in TEST.findall(page.read_text())}
    assert named
    assert [(p, name) for p, name in named if f"\ndef {name}(" not in (ROOT / p).read_text()] == []


def test_each_comparison_names_its_test():
    tables = re.findall(r"\| test \|\n.*\n((?:\|.*\n)+)", (DOCS / "accuracy.md").read_text())
    assert tables
    assert [row for row in "".join(tables).splitlines() if not TEST.search(row)] == []
