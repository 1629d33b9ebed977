"""The benchmark's bookkeeping, on made-up results. Nothing is timed here."""

import json
import os
from dataclasses import asdict

import pytest

from benchmarks import measure, publish, results

CONDITIONS = dict.fromkeys(("processor", "system", "isa", "threads", "versions", "code"), "same")
PAGES = {"README.md": "speed", "docs/performance.md": "results"}


def keep(name, **conditions):
    row = measure.Row(f"job {name}", "2 ms", "a peer", "9 ms", "4.5× as fast", 4.5, True, True)
    group = {"title": name, "conditions": CONDITIONS | conditions, "rows": [asdict(row)]}
    (results.FOLDER / f"{name}.json").write_text(json.dumps(group))


@pytest.fixture
def kept(tmp_path, monkeypatch):
    monkeypatch.setattr(results, "FOLDER", tmp_path)
    monkeypatch.setattr(results, "code", lambda: "same")
    monkeypatch.setattr(publish, "ROOT", tmp_path)
    for name in results.GROUPS:
        keep(name)
    return tmp_path


def test_a_missing_group_is_named(kept):
    (kept / "swath.json").unlink()
    with pytest.raises(SystemExit, match=r"no results.* benchmarks swath$"):
        results.load()


def test_a_group_from_earlier_code_is_named(kept):
    keep("remap", code="earlier")
    os.utime(kept / "remap.json", (0, 0))
    with pytest.raises(SystemExit, match=r"differ in their code.* benchmarks remap$"):
        results.load()


def test_publishing_changes_only_what_is_between_the_markers(kept):
    (kept / "docs").mkdir()
    for name, marker in PAGES.items():
        (kept / name).write_text(f"before\n<!-- {marker} -->\nstale\n<!-- /{marker} -->\nafter\n")
    publish.write(results.load())
    for name, marker in PAGES.items():
        page = (kept / name).read_text("utf-8")
        assert page.startswith(f"before\n<!-- {marker} -->\n")
        assert page.endswith(f"\n<!-- /{marker} -->\nafter\n")
        assert "4.5× as fast" in page and "stale" not in page
    assert "4.5×" in (kept / publish.CHART).read_text("utf-8")
