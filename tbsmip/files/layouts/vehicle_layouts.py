"""Layouts from vehicle software: openTCS and LIF."""

from pathlib import Path

from tbsmip.errors import InputError, quote
from tbsmip.files.cells.names import Names
from tbsmip.files.layouts import lif, opentcs
from tbsmip.files.layouts.distance_source import DistanceChart, DistanceOptions
from tbsmip.files.layouts.graph import Graph
from tbsmip.files.reading.context import Reading
from tbsmip.plant import input_limits


def from_layout(path: Path, stations: Names | None, options: DistanceOptions, reading: Reading) -> DistanceChart:
    """The distances between the plant's stations or, without a plant, between all of the layout's, in metres."""
    if path.suffix.lower() == ".xml":
        graph, unit = opentcs.read_opentcs(path, reading), opentcs.UNIT
    else:
        graph, unit = lif.read_lif(path, options.vehicle_type, reading), lif.UNIT
    own = reading.units.own["distance"]
    if stations is not None and not own:
        reading.notes.append(f"{path}: the plant has no distance_unit, so these distances are in metres; set it")
    size, own_size = (reading.units.size(name, "distance") for name in (unit, own or "m"))
    if size is None or own_size is None:
        raise InputError(f"{path}: the plant's distance_unit {quote(own)} is not a known unit; use one such as m or ft")
    return graph.chart(stations or _all_stations(graph, path), str(path), options, reading, size / own_size)


def _all_stations(graph: Graph, path: Path) -> Names:
    names = [name for name, place in graph.places.items() if place.pickups] or graph.nodes()
    if len(names) > input_limits.MAX_STATIONS:
        raise InputError(f"{path}: {input_limits.over_limit('stations', input_limits.MAX_STATIONS)}")
    return Names(names)
