"""The table in docs/performance.md, the chart, and the README's headline lines."""

import re
import sys
import textwrap
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from benchmarks.measure import MORE_S, ROOT, TURNS, Row, times

CHART = "docs/speed.svg"
ALT = "How many times as fast satnav is as other tools, job by job"


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(text, 100, subsequent_indent=indent, break_on_hyphens=False)


def table(groups: list[dict]) -> str:
    facts = (
        "Measured on {processor}, under {system}; satnav used {isa} and {threads} threads. "
        "Each time is the best of at least {turns} turns, and of more where they fit in {more} s. "
        "The code's git trees were {code}. Versions: {versions}."
    ).format(**groups[0]["conditions"], turns=TURNS, more=MORE_S)
    lines = [f"![{ALT}]({Path(CHART).name})", "", _wrapped(facts)]
    for group in groups:
        lines += ["", f"### {group['title']}", ""]
        lines += ["| job | satnav | against | which gives | satnav is |", "|---|---|---|---|---|"]
        row = "| {what} | {ours} | {peer} | {theirs} | {verdict} |"
        lines += [row.format(**one) for one in group["rows"]]
    return "\n".join(lines)


def headlines(rows: list[Row], setting: str) -> str:
    lines = [
        _wrapped(
            f"- {row.what[0].upper()}{row.what[1:]}: {row.ours}, {row.verdict} as {row.peer}.", "  "
        )
        for row in rows
    ]
    note = f"These are for simulated scenes, on {setting}. [Performance](docs/performance.md) has "
    note += "the method, real files, and jobs where the lead is smaller."
    return "\n".join([*lines, "", _wrapped(note), "", f"![{ALT}]({CHART})"])


def chart(rows: list[Row], setting: str, path: Path) -> None:
    figure = Figure(figsize=(7.6, 0.55 + 0.56 * len(rows)), layout="constrained")
    axes, longest = figure.add_subplot(), max(row.speed for row in rows)
    for k, row in enumerate(sorted(rows, key=lambda row: -row.speed)):
        axes.text(0, k - 0.2, row.what[0].upper() + row.what[1:], size=9.5, va="baseline")
        axes.text(0, k + 0.04, f"against {row.peer}", size=8, color="0.4", va="baseline")
        axes.barh(k + 0.28, row.speed, 0.26, color="#1f6fb2")
        axes.text(row.speed + longest / 100, k + 0.3, times(row.speed), weight="bold", va="center")
    axes.set(xlim=(0, 1.09 * longest), ylim=(len(rows) - 0.5, -0.55))
    axes.set_title(f"How many times as fast satnav is ({setting})", size=10.5, loc="left")
    axes.set_axis_off()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "satnav"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})


def _filled(path: Path, marker: str, text: str) -> str:
    between = rf"(?<=<!-- {marker} -->\n).*?(?=<!-- /{marker} -->)"
    page, count = re.subn(between, lambda _: f"{text}\n", path.read_text("utf-8"), flags=re.DOTALL)
    if count != 1:
        sys.exit(f"{path} needs one line <!-- {marker} -->, and later <!-- /{marker} -->.")
    return page


def write(groups: list[dict]) -> None:
    rows = [Row(**row) for group in groups for row in group["rows"]]
    setting = "{processor}, {threads} threads, {isa}".format(**groups[0]["conditions"])
    texts = {
        ROOT / "docs/performance.md": ("results", table(groups)),
        ROOT / "README.md": ("speed", headlines([r for r in rows if r.headline], setting)),
    }
    pages = {path: _filled(path, *text) for path, text in texts.items()}
    chart([row for row in rows if row.charted], setting, ROOT / CHART)
    for path, page in pages.items():
        path.write_text(page, "utf-8")
    print(f"Wrote docs/performance.md, {CHART} and README.md.")
