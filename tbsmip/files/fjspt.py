"""A benchmark file for the flexible job shop with transport (FJSPT), as a plant."""

import math
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import Any

from tbsmip.errors import InputError, quote
from tbsmip.files.reading.context import Reading
from tbsmip.plant import input_limits
from tbsmip.text import count

SUFFIXES = (".dat", ".fjs")
IO_STATION = "LU"

# The time on each machine that can do it.
Operation = dict[int, float]
Job = list[Operation]
Line = tuple[int, list[str]]


def read_fjspt(path: Path, utilization: float, reading: Reading) -> dict[str, Any]:
    """The data of a plant, but for its number of devices. The busiest station is loaded to `utilization`."""
    jobs, travel = _parse(path, reading)
    groups = {IO_STATION: [0]}
    for group in _groups(jobs, len(travel)):
        groups["+".join(f"M{machine}" for machine in group)] = group
    station_of = {machine: name for name, group in groups.items() for machine in group}
    routes = [[(station_of[_fastest(step)], min(step.values())) for step in job] for job in jobs]
    work: dict[str, float] = defaultdict(float)
    for station, time in (stop for route in routes for stop in route):
        work[station] += time / len(groups[station])
    if not any(work.values()):
        raise InputError(f"{path}: every time is 0, so no demand can load a station; correct the times")
    source = f"{path.name}, with equal demands that load the busiest station to {utilization * 100:g}%"
    if choices := sum(len({station_of[machine] for machine in step}) > 1 for job in jobs for step in job):
        rule = (
            f"{count(choices, 'operation')} with alternatives went to the fastest machine, the lowest number on a tie"
        )
        source += f"; {rule}"
        reading.notes.append(f"{path}: {rule}")
    demand = utilization / max(work.values())
    return {
        "name": path.stem,
        "source": source,
        "fleet": {"speed": 1.0},
        "stations": [
            {"name": name, "kind": "io"} if name == IO_STATION else {"name": name, "machines": len(group)}
            for name, group in groups.items()
        ],
        "parts": [_part(number, route, demand) for number, route in enumerate(routes, 1)],
        "distances": {
            "stations": list(groups),
            "matrix": [
                [fmean(travel[start][end] for start in starts for end in ends) for ends in groups.values()]
                for starts in groups.values()
            ],
        },
    }


def _part(number: int, route: list[tuple[str, float]], demand: float) -> dict[str, Any]:
    stops, times = zip(*route, strict=True)
    return {"name": f"J{number}", "demand": demand, "route": [IO_STATION, *stops, IO_STATION], "times": times}


def _fastest(operation: Operation) -> int:
    return min(operation, key=lambda machine: (operation[machine], machine))


def _groups(jobs: list[Job], size: int) -> list[list[int]]:
    """Machines that can do the same operations in the same times are identical."""
    work: dict[int, list[tuple[int, float]]] = {machine: [] for machine in range(1, size)}
    for index, operation in enumerate(step for job in jobs for step in job):
        for machine, time in operation.items():
            work[machine].append((index, time))
    groups = defaultdict(list)
    for machine, operations in work.items():
        groups[tuple(operations) or machine].append(machine)
    return list(groups.values())


def _parse(path: Path, reading: Reading) -> tuple[list[Job], list[list[float]]]:
    numbered = enumerate(reading.text(path).splitlines(), 1)
    lines = ((number, words) for number, line in numbered if (words := line.split()))
    number, words = next(lines, (1, []))
    header = iter(words)
    try:
        job_count = _whole(header, "the number of jobs", input_limits.MAX_PARTS)
        machines = _whole(header, "the number of machines", input_limits.MAX_STATIONS - 1)
    except InputError as error:
        raise InputError(f"{path}, line {number}: {error}") from None
    jobs = []
    for job, (number, words) in zip(range(1, job_count + 1), lines, strict=False):
        try:
            jobs.append(_job(words, machines))
        except InputError as error:
            reading.report(f"{path}, line {number}, job {job}: {error}")
    if len(jobs) < job_count and not reading.problems:
        raise InputError(f"{path}: found {count(len(jobs), 'job')}, not {job_count}; check the first line's counts")
    travel = _travel(lines, machines + 1, path, reading)
    if reading.problems:
        raise InputError  # Its problems are with the reading.
    return jobs, travel


def _job(words: list[str], machines: int) -> Job:
    rest = iter(words)
    job = []
    for _ in range(_whole(rest, "the number of operations", input_limits.MAX_STOPS - 2)):
        alternatives = range(_whole(rest, "a number of alternatives", machines))
        job.append({_whole(rest, "a machine's number", machines): _time(next(rest, None)) for _ in alternatives})
    if extra := list(rest):
        found = f"{count(len(extra), 'number')} ({quote(' '.join(extra))}) after its {count(len(job), 'operation')}"
        raise InputError(f"found {found}; correct the count of its operations, or of an operation's alternatives")
    return job


def _travel(lines: Iterator[Line], size: int, path: Path, reading: Reading) -> list[list[float]]:
    times: list[float] = []
    for number, words in lines:
        try:
            times += map(_time, words)
        except InputError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
    if not times and not reading.problems:
        what = "it has no travel times after its jobs, so it is a job shop without transport"
        reading.report(f"{path}: {what}; add {size} rows of {size}, the first for the I/O station")
    elif times and len(times) != size * size:
        found = f"found {count(len(times), 'travel time')} after the jobs, not {size} x {size}"
        reading.report(f"{path}: {found}; check the first line's counts, and give a row for the I/O station too")
    return [times[start : start + size] for start in range(0, len(times), size)]


def _whole(words: Iterator[str], what: str, most: int) -> int:
    word = next(words, None)
    if not (value := _value(word, what)).is_integer() or not 1 <= value <= most:
        raise InputError(f"found {quote(word)} for {what}; it must be a whole number from 1 to {most:,}")
    return int(value)


def _time(word: str | None) -> float:
    if not 0 <= (value := _value(word, "a time")) <= input_limits.LARGEST_NUMBER:
        raise InputError(f"found {quote(word)} for a time; it must be a number, 0 or more")
    return value


def _value(word: str | None, what: str) -> float:
    if word is None:
        raise InputError(f"the line ends where {what} should be; correct its counts, or complete it")
    try:
        return float(word)
    except ValueError:
        return math.nan
