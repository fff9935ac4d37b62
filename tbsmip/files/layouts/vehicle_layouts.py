"""Distances from the layouts of vehicle software: openTCS and LIF."""

from fractions import Fraction
from pathlib import Path

from tbsmip.errors import InputError, quote
from tbsmip.files.cells.names import Names
from tbsmip.files.layouts import lif, opentcs
from tbsmip.files.layouts.distance_source import DistanceChart, DistanceOptions
from tbsmip.files.layouts.graph import Graph
from tbsmip.files.layouts.graph_chart import chart_of_graph
from tbsmip.files.reading.context import Reading
from tbsmip.plant import input_limits


def from_layout(path: Path, stations: Names | None, options: DistanceOptions, reading: Reading) -> DistanceChart:
    """Compute the distances between the plant's `stations`, in its unit.

    If `stations` is None there is no plant, and the chart has all of the layout's stations, in metres.
    """
    options.refuse_times("a layout's paths", reading)
    if path.suffix.lower() == ".xml":
        graph = opentcs.read_opentcs(path, reading)
        unit = opentcs.UNIT
    else:
        graph = lif.read_lif(path, options.vehicle_type, reading)
        unit = lif.UNIT

    if stations is not None and not reading.units.own["distance"]:
        reading.notes.append(f"{path}: the plant has no distance_unit, so these distances are in metres; set it")
    scale = _scale_to_plant(unit, path, reading)
    if stations is None:
        stations = _all_stations(graph, path)
    return chart_of_graph(graph, str(path), stations, options, reading, scale)


def _scale_to_plant(unit: str, path: Path, reading: Reading) -> Fraction:
    """Return the factor from the layout's unit to the plant's, or to metres if the plant has none."""
    plant_unit = reading.units.own["distance"] or "m"
    size = reading.units.size(unit, "distance")
    plant_size = reading.units.size(plant_unit, "distance")
    if size is None or plant_size is None:
        what = f"the plant's distance_unit {quote(plant_unit)} is not a known unit"
        raise InputError(f"{path}: {what}; use one such as m or ft")
    return size / plant_size


def _all_stations(graph: Graph, path: Path) -> Names:
    """In a layout without places that vehicles can reach, every node is a station."""
    names = [name for name, place in graph.places.items() if place.pickups]
    if not names:
        names = graph.nodes()
    if len(names) > input_limits.MAX_STATIONS:
        what = input_limits.over_limit("stations", input_limits.MAX_STATIONS)
        raise InputError(f"{path}: {what}")
    return Names(names)
