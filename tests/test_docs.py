"""Every example in the docs runs, every link leads somewhere, and the README shows real output."""

import importlib
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), flags=re.MULTILINE | re.DOTALL)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    ending = [line for line in lines if not line.startswith("tbsmip serve")]  # It has tests of its own.
    return [shlex.split(line, comments=True)[1:] for line in ending if line.startswith("tbsmip ")]


def pages_with(examples):
    return pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)


@pages_with(lambda page: blocks(page, "python"))
@pytest.mark.slow
def test_the_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "Agg")
    (tmp_path / "example.py").write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    run = subprocess.run([sys.executable, "example.py"], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr


@pages_with(commands)
def test_the_commands_run(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for arguments in commands(page):
        outcome = cli(*arguments)
        assert outcome.status == 0, (arguments, outcome.err)


def anchor_of(heading):
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def anchors(page):
    return set(map(anchor_of, re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), flags=re.MULTILINE)))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def cells(line):
    return [cell.strip() for cell in line.strip("|").split("|")]


def benchmark_column(anchor, heading, rows):
    """The sizes of the figures under a heading of a benchmark's first table, in the rows whose labels match."""
    sections = (ROOT / "docs/benchmarks.md").read_text(encoding="utf-8").split("\n## ")[1:]
    (section,) = [section for section in sections if anchor_of(section.splitlines()[0]) == anchor]
    header, _, *table = map(cells, re.search(r"(^\|.*\n)+", section, re.MULTILINE)[0].splitlines())
    return [row[header.index(heading)].lstrip("+-") for row in table if re.match(rows, row[0])]


# For each of the README's headlines in turn: the benchmark's rows, the columns of its median and worst, and the unit.
HEADLINES = [
    ("Cost above", "`advise`, median", "`advise`, worst", "%"),
    ("Time", "`advise`, median", "`advise`, worst", " s"),
    ("jobshops", "Median time (s)", "Longest time (s)", " s"),
    ("warehouses", "Median time (s)", "Longest time (s)", " s"),
    ("large", "Median time (s)", "Longest time (s)", " s"),
    ("Shops", "Refined, median (%)", "Refined, worst (%)", "%"),
    ("Shops", "Classic, median (%)", "Classic, worst (%)", "%"),
    ("`sttf`|`mod-fcfs`", "Pick-up wait (%), median", "Pick-up wait (%), worst", "%"),
]


def test_the_readmes_headline_figures_are_the_benchmarks():
    readme = PAGES[0].read_text(encoding="utf-8")
    claims = re.findall(r"^\| \[.*\]\(docs/benchmarks.md#(.*)\) \| (.*) \| (.*) \|$", readme, re.MULTILINE)
    for (anchor, median, worst), (rows, of_median, of_worst, unit) in zip(claims, HEADLINES, strict=True):
        medians = sorted(benchmark_column(anchor, of_median, rows), key=float)
        ends = dict.fromkeys([medians[0], medians[-1]])
        assert median == " to ".join(end + unit for end in ends)
        assert worst == max(benchmark_column(anchor, of_worst, rows), key=float) + unit


def test_the_api_page_lists_every_public_name():
    listed = re.findall(r"^## `([\w.]+)`\n\n(.*)", (ROOT / "docs/api.md").read_text(encoding="utf-8"), re.MULTILINE)
    assert len(listed) == 7
    for package, names in listed:
        assert re.findall(r"\w+", names) == sorted(importlib.import_module(package).__all__)


@pytest.mark.slow
def test_the_notebook_runs(tmp_path):
    import nbclient
    import nbformat

    notebook = nbformat.read(ROOT / "docs/new-heuristic.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=tmp_path, kernel_name="python3")
    assert any("image/png" in output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", []))


@pytest.mark.parametrize(("block", "command"), [(0, "advise machine-shop"), (1, "solve machine-shop --problem p3")])
def test_the_readme_shows_real_output(cli, block, command):
    def timeless(text):
        return re.sub(r"[\d.]+ s\n", "\n", text)

    assert f"tbsmip {command}\n" in "".join(blocks(PAGES[0], "sh"))
    printed = timeless(cli(*command.split()).out)
    for passage in timeless(blocks(PAGES[0], "text")[block]).split("...\n"):
        assert passage in printed
