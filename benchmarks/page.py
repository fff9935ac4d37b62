"""The real server is started afresh for each plant, and asked as a browser would ask it. "First page" runs from the
command to the plant's page. The what-if is 5% more demand, and is timed until the page with its estimate has come.
It is then asked five more times, while the simulations of the earlier ones keep both cores busy. The last column sets
it beside `advise --no-simulation` on the same plant, in the same run.
"""

import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from urllib.request import ProxyHandler, build_opener

import tbsmip
from benchmarks.tables import markdown

PLANTS = ["machine-shop", "mixed-fleets", "hub-cell", "jobshop-100c", str(Path(__file__).with_name("shop-500.json"))]
HEADINGS = ["Plant", "Types", "First page, s", "Advice, s", "Its page, s", "What-if, s"]
HEADINGS += ["While busy, median / worst, s", "What-if over the whole model search"]
_REPEATS = 5
_SECONDS_BETWEEN_LOOKS = 0.5


def run() -> str:
    return markdown(HEADINGS, [_row(source) for source in PLANTS])


def _row(source: str) -> list[str]:
    command = [sys.executable, "-m", "tbsmip", "serve", source, "--port", "0", "--no-browser"]
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().split()[-1]
            _ask(address)
            first_page = time.perf_counter() - began
            advice = _until_advised(address)
            advice_page, _ = _ask(f"{address}advice/0/")
            what_if, *while_busy = [_ask(f"{address}what-if/", b"demand=5")[0] for _ in range(1 + _REPEATS)]
        finally:
            server.terminate()

    plant = tbsmip.load(source)
    whole_search = tbsmip.advise(plant, simulate=False).seconds
    times = [f"{seconds:.2f}" for seconds in (first_page, advice, advice_page, what_if)]
    busy = f"{median(while_busy):.2f} / {max(while_busy):.2f}"
    return [Path(source).stem, str(len(plant.parts)), *times, busy, f"{what_if / whole_search:.2f}"]


def _until_advised(address: str) -> float:
    began = time.perf_counter()
    _, page = _ask(f"{address}settings", b"advise=")
    while "data-busy" in page:
        time.sleep(_SECONDS_BETWEEN_LOOKS)
        _, page = _ask(f"{address}advice/0/")
    return time.perf_counter() - began


def _ask(address: str, form: bytes | None = None) -> tuple[float, str]:
    """The seconds until a page has come, and its text."""
    began = time.perf_counter()
    with build_opener(ProxyHandler({})).open(address, form) as answer:
        text = answer.read().decode()
    return time.perf_counter() - began, text
