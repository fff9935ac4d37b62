"""Reading time and memory against the size of the file.

A generated plant with 50 stations, mixed times and setups is saved in each format, with 1,000 and with 10,000 part
types. The time is the least CPU time of two calls of `tbsmip.load`, validation included. The peer is the bare parser
on the same file in the same run: `tomllib`, `json`, `csv`, or `openpyxl` in read-only mode. Memory is the peak that
`tracemalloc` sees in one more call. Growth is the figure at 10,000 part types over that at 1,000, so 10 is in
proportion. A workbook's size is unpacked.
"""

import csv
import json
import tempfile
import time
import tomllib
import tracemalloc
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import openpyxl

import tbsmip
from benchmarks.tables import markdown

SIZES = (1_000, 10_000)


class Figures(NamedTuple):
    size: float
    seconds: float
    peer_seconds: float
    memory: float


def parse_csv(folder: Path) -> object:
    return [list(csv.reader(path.read_text(encoding="utf-8").splitlines())) for path in folder.iterdir()]


def parse_workbook(path: Path) -> object:
    book = openpyxl.load_workbook(path, read_only=True, data_only=True)
    rows = [list(sheet.values) for sheet in book]
    book.close()
    return rows


FORMATS: dict[str, tuple[str, Callable[[Path], object]]] = {
    "TOML": ("plant.toml", lambda path: tomllib.loads(path.read_text(encoding="utf-8"))),
    "JSON": ("plant.json", lambda path: json.loads(path.read_text(encoding="utf-8"))),
    "CSV folder": ("plant", parse_csv),
    "Workbook": ("plant.xlsx", parse_workbook),
}


def cpu_seconds(read: Callable[[Path], object], path: Path) -> float:
    def once() -> float:
        start = time.process_time()
        read(path)
        return time.process_time() - start

    return min(once() for _ in range(2))


def peak_megabytes(path: Path) -> float:
    tracemalloc.start()
    tbsmip.load(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def megabytes(path: Path) -> float:
    if path.suffix == ".xlsx":
        with zipfile.ZipFile(path) as archive:
            return sum(member.file_size for member in archive.infolist()) / 1e6
    return sum(each.stat().st_size for each in (path.iterdir() if path.is_dir() else [path])) / 1e6


def measure(plant: tbsmip.Plant, name: str, peer: Callable[[Path], object]) -> Figures:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        tbsmip.save(plant, path)
        if tbsmip.load(path) != plant:
            raise AssertionError(f"{name} did not read back as it was saved")
        return Figures(megabytes(path), cpu_seconds(tbsmip.load, path), cpu_seconds(peer, path), peak_megabytes(path))


def run() -> str:
    plants = [tbsmip.generate(parts, stations=50, setups=True, mixed=True, seed=1) for parts in SIZES]
    sizes, growth = [], []
    for title, (name, peer) in FORMATS.items():
        small, large = (measure(plant, name, peer) for plant in plants)
        for parts, each in zip(SIZES, (small, large), strict=True):
            timing = f"{each.seconds:.2f}", f"{each.seconds / each.peer_seconds:.1f}"
            sizes.append([title, f"{parts:,}", f"{each.size:.2f}", *timing, f"{each.memory:.1f}"])
        ratios = (large.size / small.size, large.seconds / small.seconds, large.memory / small.memory)
        growth.append([title, *(f"{ratio:.1f}" for ratio in ratios)])
    header = ["Format", "Part types", "File (MB)", "Time (s)", "Time / bare parser's", "Peak memory (MB)"]
    growth_header = ["Format", "Growth of the file (x)", "Growth of the time (x)", "Growth of the memory (x)"]
    return f"{markdown(header, sizes)}\n\n{markdown(growth_header, growth)}"


if __name__ == "__main__":
    print(run())
