import re
import shlex
import shutil
from pathlib import Path

import pytest

from tests.scenes import ROOT, SAMPLES

EXAMPLE = re.compile(r"^```(sh|python)\n(.*?)^```", re.DOTALL | re.MULTILINE)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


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


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#]+)", page.read_text())
    assert [link for link in links if not Path(page.parent, link).exists()] == []
