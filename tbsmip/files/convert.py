"""Write a plant, an FJSPT benchmark or a vehicle layout in another format."""

import os
from dataclasses import dataclass
from pathlib import Path

from tbsmip.arguments import real_number, whole_number
from tbsmip.errors import InputError, quote
from tbsmip.files import fjspt
from tbsmip.files.layouts.distance_chart import NO_WAY
from tbsmip.files.layouts.distance_source import ChartCells, DistanceOptions
from tbsmip.files.layouts.distances import LAYOUT_SUFFIXES, note_closed_ways
from tbsmip.files.load import find_plant, library_instance
from tbsmip.files.notes import noting
from tbsmip.files.plant_file import read_plant
from tbsmip.files.reading.context import Reading
from tbsmip.files.save import Target, files_of, save_data
from tbsmip.files.writing.csv_files import csv_bytes
from tbsmip.files.writing.plant_tables import chart_rows
from tbsmip.output import refuse_to_overwrite, write_files
from tbsmip.plant import input_limits
from tbsmip.plant.plant import Plant
from tbsmip.plant.raw import Data

# An FJSPT file has neither demands nor a fleet, so these stand in where the user gives no others.
_DEFAULT_UTILIZATION = 0.8
_DEFAULT_DEVICES = 2


@dataclass(frozen=True)
class Conversion:
    """The options of `convert`."""

    force: bool = False
    utilization: float | None = None
    devices: int | None = None
    vehicle_type: str | None = None


def convert(
    source: str | os.PathLike[str],
    target: Target,
    *,
    force: bool = False,
    utilization: float | None = None,
    devices: int | None = None,
    vehicle_type: str | None = None,
) -> list[Path]:
    """Write a plant in another format, or a vehicle layout as a from-to chart.

    Args:
        source: A plant, a shipped plant's name, an FJSPT file, or an openTCS or LIF layout. It is never overwritten.
        target: As for `save`; for a layout, a .csv file. Where a layout's empty trips have other distances than its
            loaded ones, they go to a second file, whose name ends in "-empty".
        force: Overwrite files that exist.
        utilization: For an FJSPT file, which gets equal demands that load its busiest station to this [0.8].
        devices: For an FJSPT file, the number of vehicles [2].
        vehicle_type: For a LIF layout, the type whose ways are used.

    Returns:
        The files that were written.

    Raises:
        InputError: If the source has faults, or the target cannot be written.
    """
    options = Conversion(force, utilization, devices, vehicle_type)
    with noting() as notes:
        files, _ = convert_file(source, target, options, notes)
    return files


def convert_file(
    source: str | os.PathLike[str], target: Target, options: Conversion, notes: list[str]
) -> tuple[list[Path], Plant | None]:
    """Do what `convert` does, but add what had to be assumed to `notes`.

    Returns:
        The files that were written, and the plant if the source was one.
    """
    instance = library_instance(source)
    path = Path(source) if instance else find_plant(source)
    suffix = path.suffix.lower()
    target_path = Path(target)
    is_fjspt = suffix in fjspt.SUFFIXES and path.is_file()
    is_layout = suffix in LAYOUT_SUFFIXES and target_path.suffix.lower() == ".csv"
    _refuse_needless_options(options, is_fjspt=is_fjspt, is_layout=is_layout)
    if is_layout:
        return _convert_layout(path, target_path, options, notes), None

    targets = files_of(target)
    if not instance:
        _protect_sources([path], [target_path])
    plant = None
    if instance:
        plant = instance.plant
        data = plant.to_dict()
    elif is_fjspt:
        data = _read_fjspt(path, options, notes)
        _protect_sources([path], targets)
    else:
        read = read_plant(path, notes)
        plant = read.plant
        data = read.to_dict()
        _protect_sources(read.files, targets)
    _protect_existing(targets, options.force)
    return save_data(data, target), plant


def _refuse_needless_options(options: Conversion, *, is_fjspt: bool, is_layout: bool) -> None:
    if not is_fjspt:
        _refuse_if_given("utilization", options.utilization, "an FJSPT file")
        _refuse_if_given("devices", options.devices, "an FJSPT file")
    if not is_layout:
        _refuse_if_given("vehicle_type", options.vehicle_type, "a LIF layout that is written to a .csv file")


def _refuse_if_given(name: str, value: object, only_for: str) -> None:
    if value is not None:
        raise InputError(f"{name}: found {quote(value)}, but it is only for {only_for}; leave it out")


def _protect_sources(sources: list[Path], targets: list[Path]) -> None:
    for target in targets:
        if os.path.exists(target) and any(target.samefile(source) for source in sources):
            what = "it is the source, or part of it, and is never overwritten"
            raise InputError(f"{target}: {what}; choose another name")


def _protect_existing(targets: list[Path], force: bool) -> None:
    for target in targets:
        refuse_to_overwrite(target, force)


def _convert_layout(path: Path, target: Path, options: Conversion, notes: list[str]) -> list[Path]:
    """Write the chart of the layout's loaded trips, and a second one if the empty trips differ."""
    from tbsmip.files.layouts.vehicle_layouts import from_layout

    reading = Reading(path, notes)
    with reading.whole():
        chart = from_layout(path, None, DistanceOptions(vehicle_type=options.vehicle_type), reading)
    note_closed_ways(chart, None, reading)

    contents = {target: _chart_as_csv(chart.stations, chart.matrix)}
    if chart.empty_matrix is not None and chart.empty_matrix != chart.matrix:
        second = target.with_stem(f"{target.stem}-empty")
        contents[second] = _chart_as_csv(chart.stations, chart.empty_matrix)
        notes.append(f'{path}: empty trips have distances of their own; use {second} as the "empty distances"')

    files = list(contents)
    _protect_sources([path], files)
    _protect_existing(files, options.force)
    write_files(contents)
    return files


def _chart_as_csv(stations: list[str], matrix: ChartCells) -> bytes:
    marked = []
    for row in matrix:
        marked.append([NO_WAY if distance is None else distance for distance in row])
    return csv_bytes(chart_rows(stations, marked))


def _read_fjspt(path: Path, options: Conversion, notes: list[str]) -> Data:
    """Return the validated data of the plant that is made from an FJSPT file."""
    utilization = _DEFAULT_UTILIZATION
    if options.utilization is not None:
        utilization = real_number("utilization", options.utilization)
    if utilization >= 1:
        raise InputError(f"utilization: found {utilization:g}; it must be below 1, as in 0.8 for 80%")
    devices = _DEFAULT_DEVICES
    if options.devices is not None:
        devices = whole_number("devices", options.devices, most=input_limits.MAX_DEVICES)

    reading = Reading(path, notes)
    with reading.whole():
        data = fjspt.read_fjspt(path, utilization, devices, reading)
    return Plant(**data).to_dict()
