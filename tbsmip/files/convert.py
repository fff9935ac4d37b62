"""From one kind of file to another."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tbsmip.arguments import real_number, whole_number
from tbsmip.errors import InputError, quote
from tbsmip.files import fjspt
from tbsmip.files.layouts.distance_chart import NO_WAY
from tbsmip.files.layouts.distance_source import DistanceOptions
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

_UTILIZATION = 0.8
_DEVICES = 2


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
    with noting() as notes:
        files, _ = convert_file(source, target, Conversion(force, utilization, devices, vehicle_type), notes)
    return files


def convert_file(
    source: str | os.PathLike[str], target: Target, options: Conversion, notes: list[str]
) -> tuple[list[Path], Plant | None]:
    """The files that were written, and the plant if the source was one. Adds to `notes` what had to be assumed."""
    instance = library_instance(source)
    path = Path(source) if instance else find_plant(source)
    is_fjspt = path.suffix.lower() in fjspt.SUFFIXES and path.is_file()
    is_layout = path.suffix.lower() in LAYOUT_SUFFIXES and Path(target).suffix.lower() == ".csv"
    _only_for("an FJSPT file", is_fjspt, utilization=options.utilization, devices=options.devices)
    _only_for("a LIF layout that is written to a .csv file", is_layout, vehicle_type=options.vehicle_type)
    if is_layout:
        charts = _layout_charts(path, Path(target), options.vehicle_type, notes)
        _protect([path], list(charts), options.force)
        write_files(charts)
        return list(charts), None
    targets = files_of(target)
    _protect([] if instance else [path], [Path(target)], force=True)
    plant: Plant | None
    if instance:
        plant = instance.plant
        data, sources = plant.to_dict(), []
    elif is_fjspt:
        data, sources, plant = _fjspt_plant(path, options.utilization, options.devices, notes), [path], None
    else:
        read = read_plant(path, notes)
        data, sources, plant = read.to_dict(), read.files, read.plant
    _protect(sources, targets, options.force)
    return save_data(data, target), plant


def _only_for(kind: str, applies: bool, **options: object) -> None:
    for name, value in options.items():
        if value is not None and not applies:
            raise InputError(f"{name}: found {quote(value)}, but it is only for {kind}; leave it out")


def _protect(sources: list[Path], targets: list[Path], force: bool) -> None:
    for target in filter(os.path.exists, targets):
        if any(target.samefile(source) for source in sources):
            raise InputError(
                f"{target}: it is the source, or part of it, and is never overwritten; choose another name"
            )
    for target in targets:
        refuse_to_overwrite(target, force)


def _layout_charts(path: Path, target: Path, vehicle_type: str | None, notes: list[str]) -> dict[Path, bytes]:
    from tbsmip.files.layouts.vehicle_layouts import from_layout

    reading = Reading(path, notes)
    with reading.whole():
        chart = from_layout(path, None, DistanceOptions(vehicle_type=vehicle_type), reading)
    note_closed_ways(chart, None, reading)
    matrices = {target: chart.matrix}
    if chart.empty_matrix is not None and chart.empty_matrix != chart.matrix:
        second = target.with_stem(f"{target.stem}-empty")
        matrices[second] = chart.empty_matrix
        notes.append(f'{path}: empty trips have distances of their own; use {second} as the "empty distances"')
    return {file: _chart_bytes(chart.stations, matrix) for file, matrix in matrices.items()}


def _chart_bytes(stations: list[str], matrix: list[list[Any]]) -> bytes:
    marked = [[NO_WAY if distance is None else distance for distance in row] for row in matrix]
    return csv_bytes(chart_rows(stations, marked))


def _fjspt_plant(path: Path, utilization: float | None, devices: int | None, notes: list[str]) -> dict[str, Any]:
    utilization = real_number("utilization", _UTILIZATION if utilization is None else utilization)
    if utilization >= 1:
        raise InputError(f"utilization: found {utilization:g}; it must be below 1, as in 0.8 for 80%")
    fleet = whole_number("devices", _DEVICES if devices is None else devices, most=input_limits.MAX_DEVICES)
    reading = Reading(path, notes)
    with reading.whole():
        data = fjspt.read_fjspt(path, utilization, reading)
    data["fleet"]["devices"] = fleet
    return Plant(**data).to_dict()
