"""Make a plant of a benchmark file for the flexible job shop with transport (FJSPT).

The file's first line has the numbers of jobs and machines. A line for each job follows, with the number of its
operations and, for each operation, the number of alternatives and a machine and a time for each. The rest is the matrix
of travel times, whose row and column 0 are the I/O station's.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from tbsmip.errors import InputError, quote
from tbsmip.files.layouts.record_values import float_or_nan
from tbsmip.files.reading.context import Reading
from tbsmip.plant import input_limits
from tbsmip.plant.raw import Data
from tbsmip.text import count

SUFFIXES = (".dat", ".fjs")
IO_STATION = "LU"

# The time on each machine that can do the operation, by the machine's number.
Operation = dict[int, float]
Job = list[Operation]
TravelTimes = list[list[float]]
# The numbers of each station's machines, by the station's name.
MachineGroups = dict[str, list[int]]


class _JobStop(NamedTuple):
    station: str
    time: float


class _TextLine(NamedTuple):
    number: int
    words: list[str]


def read_fjspt(path: Path, utilization: float, devices: int, reading: Reading) -> Data:
    """Return the data of a plant with this many `devices`, whose equal demands load its busiest station so much."""
    jobs, travel = _parse(path, reading)
    operations = list(itertools.chain.from_iterable(jobs))
    groups = _group_machines(operations, machines=len(travel) - 1)
    station_of = _station_of_each_machine(groups)
    routes = [_route(job, station_of) for job in jobs]

    most_work = _work_at_busiest_station(routes, groups)
    if not most_work:
        raise InputError(f"{path}: every time is 0, so no demand can load a station; correct the times")
    demand = utilization / most_work

    source = f"{path.name}, with equal demands that load the busiest station to {utilization * 100:g}%"
    rule = _rule_for_alternatives(operations, station_of)
    if rule:
        source += f"; {rule}"
        reading.notes.append(f"{path}: {rule}")
    return {
        "name": path.stem,
        "source": source,
        "fleet": {"speed": 1.0, "devices": devices},
        "stations": [_station(name, group) for name, group in groups.items()],
        "parts": [_part(number, route, demand) for number, route in enumerate(routes, 1)],
        "distances": {"stations": list(groups), "matrix": _mean_travel_times(groups, travel)},
    }


def _group_machines(operations: list[Operation], machines: int) -> MachineGroups:
    """Machines that can do the same operations in the same times are identical, and form one station."""
    abilities = defaultdict(list)
    for index, operation in enumerate(operations):
        for machine, time in operation.items():
            abilities[machine].append((index, time))

    identical = defaultdict(list)
    for machine in range(1, machines + 1):
        # A machine that can do nothing stays a station of its own.
        signature = tuple(abilities[machine]) or machine
        identical[signature].append(machine)

    groups = {IO_STATION: [0]}
    for group in identical.values():
        name = "+".join(f"M{machine}" for machine in group)
        groups[name] = group
    return groups


def _station_of_each_machine(groups: MachineGroups) -> dict[int, str]:
    station_of = {}
    for name, group in groups.items():
        for machine in group:
            station_of[machine] = name
    return station_of


def _route(job: Job, station_of: dict[int, str]) -> list[_JobStop]:
    """Each operation goes to its fastest machine, and to the one with the lowest number on a tie."""
    route = []
    for operation in job:
        time, machine = min((time, machine) for machine, time in operation.items())
        route.append(_JobStop(station_of[machine], time))
    return route


def _rule_for_alternatives(operations: list[Operation], station_of: dict[int, str]) -> str | None:
    """Say how a station was chosen, if any operation had a choice."""
    with_choice = 0
    for operation in operations:
        stations = {station_of[machine] for machine in operation}
        if len(stations) > 1:
            with_choice += 1
    if not with_choice:
        return None
    how_many = count(with_choice, "operation")
    return f"{how_many} with alternatives went to the fastest machine, the lowest number on a tie"


def _work_at_busiest_station(routes: list[list[_JobStop]], groups: MachineGroups) -> float:
    """Return the time that one part of every job takes at the busiest station, per machine."""
    work: dict[str, float] = defaultdict(float)
    for route in routes:
        for station, time in route:
            work[station] += time / len(groups[station])
    return max(work.values())


def _station(name: str, group: list[int]) -> Data:
    if name == IO_STATION:
        return {"name": name, "kind": "io"}
    return {"name": name, "machines": len(group)}


def _part(number: int, route: list[_JobStop], demand: float) -> Data:
    stations = [stop.station for stop in route]
    return {
        "name": f"J{number}",
        "demand": demand,
        "route": [IO_STATION, *stations, IO_STATION],
        "times": [stop.time for stop in route],
    }


def _mean_travel_times(groups: MachineGroups, travel: TravelTimes) -> TravelTimes:
    """The time between two stations is the mean over all pairs of their machines."""
    matrix = []
    for origins in groups.values():
        row = []
        for destinations in groups.values():
            pairs = itertools.product(origins, destinations)
            row.append(fmean(travel[start][end] for start, end in pairs))
        matrix.append(row)
    return matrix


def _parse(path: Path, reading: Reading) -> tuple[list[Job], TravelTimes]:
    lines = _filled_lines(reading.text(path))
    first_line = next(lines, _TextLine(1, []))
    job_count, machines = _parse_counts(first_line, path)

    jobs = []
    for job, line in enumerate(itertools.islice(lines, job_count), 1):
        try:
            jobs.append(_parse_job(line.words, machines))
        except InputError as error:
            reading.report(f"{path}, line {line.number}, job {job}: {error}")
    if len(jobs) < job_count and not reading.problems:
        found = count(len(jobs), "job")
        raise InputError(f"{path}: found {found}, not {job_count}; check the first line's counts")

    travel = _parse_travel_times(lines, machines + 1, path, reading)
    if reading.problems:
        raise InputError  # The reading holds the problems.
    return jobs, travel


def _filled_lines(text: str) -> Iterator[_TextLine]:
    for number, line in enumerate(text.splitlines(), 1):
        words = line.split()
        if words:
            yield _TextLine(number, words)


def _parse_counts(line: _TextLine, path: Path) -> tuple[int, int]:
    """Return the numbers of jobs and of machines."""
    words = iter(line.words)
    most_machines = input_limits.MAX_STATIONS - 1  # The I/O station is one more.
    try:
        jobs = _next_whole(words, "the number of jobs", input_limits.MAX_PARTS)
        machines = _next_whole(words, "the number of machines", most_machines)
    except InputError as error:
        raise InputError(f"{path}, line {line.number}: {error}") from None
    return jobs, machines


def _parse_job(line: list[str], machines: int) -> Job:
    words = iter(line)
    most_operations = input_limits.MAX_STOPS - 2  # The route also starts and ends at the I/O station.
    operations = _next_whole(words, "the number of operations", most_operations)
    job = [_parse_operation(words, machines) for _ in range(operations)]
    extra = list(words)
    if extra:
        numbers = count(len(extra), "number")
        shown = quote(" ".join(extra))
        remedy = "correct the count of its operations, or of an operation's alternatives"
        raise InputError(f"found {numbers} ({shown}) after its {count(operations, 'operation')}; {remedy}")
    return job


def _parse_operation(words: Iterator[str], machines: int) -> Operation:
    alternatives = _next_whole(words, "a number of alternatives", machines)
    operation = {}
    for _ in range(alternatives):
        machine = _next_whole(words, "a machine's number", machines)
        operation[machine] = _as_time(_next_word(words, "a time"))
    return operation


def _parse_travel_times(lines: Iterator[_TextLine], size: int, path: Path, reading: Reading) -> TravelTimes:
    """Read the rest of the file as a matrix of `size` rows, wherever its lines break."""
    times = []
    for line in lines:
        try:
            times += [_as_time(word) for word in line.words]
        except InputError as error:
            raise InputError(f"{path}, line {line.number}: {error}") from None
    _check_number_of_times(len(times), size, path, reading)
    return [times[start : start + size] for start in range(0, len(times), size)]


def _check_number_of_times(number: int, size: int, path: Path, reading: Reading) -> None:
    if number == size * size:
        return
    if number > 0:
        what = f"found {count(number, 'travel time')} after the jobs, not {size} x {size}"
        remedy = "check the first line's counts, and give a row for the I/O station too"
    elif reading.problems:
        return  # The travel times may have been read as jobs, which is reported already.
    else:
        what = "it has no travel times after its jobs, so it is a job shop without transport"
        remedy = f"add {size} rows of {size}, the first for the I/O station"
    reading.report(f"{path}: {what}; {remedy}")


def _next_word(words: Iterator[str], what: str) -> str:
    word = next(words, None)
    if word is None:
        raise InputError(f"the line ends where {what} should be; correct its counts, or complete it")
    return word


def _next_whole(words: Iterator[str], what: str, most: int) -> int:
    word = _next_word(words, what)
    value = float_or_nan(word)
    if not value.is_integer() or not 1 <= value <= most:
        raise InputError(f"found {quote(word)} for {what}; it must be a whole number from 1 to {most:,}")
    return int(value)


def _as_time(word: str) -> float:
    value = float_or_nan(word)
    if not 0 <= value <= input_limits.LARGEST_NUMBER:
        raise InputError(f"found {quote(word)} for a time; it must be a number, 0 or more")
    return value
