"""A layout in the VDMA's Layout Interchange Format (LIF) as a network."""

import math
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from tbsmip.errors import InputError, quote, suggest
from tbsmip.files.layouts.graph import Graph
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.documents import parse_json
from tbsmip.files.reading.names import Names
from tbsmip.files.reading.notation import Notation
from tbsmip.files.reading.values import complaint
from tbsmip.plant import limits
from tbsmip.plant.entries import as_name
from tbsmip.plant.keys import PLAIN

UNIT = "m"

Point = tuple[float, float]

_PIECES_A_SPAN = 128
_HIGHEST_DEGREE = 25
# How far, in metres, a curve may end from its node.
_SLACK = 0.1


def read_lif(path: Path, vehicle_type: str | None, reading: Reading) -> Graph:
    document = parse_json(reading.text(path), path)
    if not (layouts := _objects(document, "layouts")):
        raise InputError(f'{path}: no "layouts"; a JSON file of distances must be a LIF layout')
    nodes, edges, stations = (
        [each for layout in layouts for each in _objects(layout, key)] for key in ("nodes", "edges", "stations")
    )
    layout = _Layout(path, reading)
    for node in nodes:
        layout.add_node(node)
    vehicle = _vehicle(edges, vehicle_type, path)
    for edge in edges:
        layout.add_edge(edge, vehicle)
    for station in stations:
        layout.add_station(station)
    names = Counter(_name(station, "stationName") for station in stations)
    layout.graph.aliases = {
        name: layout.graph.places[_name(station, "stationId")]
        for station in stations
        if (name := _name(station, "stationName")) and names[name] == 1
    }
    for what, names_of_edges in layout.doubts.items():
        more = f" and {len(names_of_edges) - 1:,} more" if len(names_of_edges) > 1 else ""
        reading.notes.append(f"{path}: edge {quote(names_of_edges[0])}{more}: {what}")
    return layout.graph


class _Layout:
    def __init__(self, path: Path, reading: Reading) -> None:
        self.graph = Graph()
        self.doubts: dict[str, list[str]] = defaultdict(list)
        self._path, self._reading = path, reading
        self._notation = Notation("document")
        self._points: dict[str, Point] = {}

    def add_node(self, node: dict[str, Any]) -> None:
        name = _name(node, "nodeId")
        where = f"{self._path}: node {quote(name)}"
        point = self._point(node.get("nodePosition"), where)
        if self._points.setdefault(name, point) != point:
            self._reading.report(f"{where}: it is defined twice, in different places; give each node its own nodeId")

    def add_edge(self, edge: dict[str, Any], vehicle: str | None) -> None:
        name = _name(edge, "edgeId")
        where = f"{self._path}: edge {quote(name)}"
        start, end = (self._node(edge.get(key), f"{where}, {key}") for key in ("startNodeId", "endNodeId"))
        uses = _objects(edge, "vehicleTypeEdgeProperties")
        use = next((each for each in uses if _name(each, "vehicleTypeId") == vehicle), None if uses else {})
        if use is None or start not in self._points or end not in self._points:
            return
        restriction = given if isinstance(given := use.get("loadRestriction"), dict) else {}
        closed = [str(restriction.get(key)).lower() == "false" for key in ("loaded", "unloaded")]
        if all(closed):
            return
        if any(closed):
            self.doubts["open only to loaded or only to empty vehicles, but used for both"].append(name)
        self.graph.link(start, end, self._length(use.get("trajectory"), self._points[start], self._points[end], name))

    def add_station(self, station: dict[str, Any]) -> None:
        name = _name(station, "stationId")
        where = f"{self._path}: station {quote(name)}"
        if name in self.graph.places:
            self._reading.report(f"{where}: it is defined twice; give each station its own stationId")
        nodes = station.get("interactionNodeIds")
        self.graph.places[name] = [self._node(node, where) for node in (nodes if isinstance(nodes, list) else [nodes])]

    def _length(self, trajectory: object, start: Point, end: Point, edge: str) -> float:
        if isinstance(trajectory, dict):
            curve = self._curve(trajectory, f"{self._path}: edge {quote(edge)}, trajectory")
            if curve is not None and max(math.dist(curve[0], start), math.dist(curve[-1], end)) <= _SLACK:
                return float(np.hypot(*np.diff([start, *curve, end], axis=0).T).sum())
            self.doubts["the trajectory is no curve between its nodes, so it is taken as straight"].append(edge)
        return math.dist(start, end)

    def _curve(self, trajectory: dict[str, Any], where: str) -> Any:
        """Points along a NURBS, or None if it is not a valid one."""
        from scipy.interpolate import BSpline

        controls, given = _objects(trajectory, "controlPoints"), trajectory.get("knotVector")
        knots = [self._number(knot, f"{where}, knotVector") for knot in (given if isinstance(given, list) else [])]
        weights = np.array([self._number(each.get("weight", 1), f"{where}, weight") for each in controls])
        degree = int(self._number(trajectory.get("degree", 1), f"{where}, degree"))
        if not 1 <= degree <= _HIGHEST_DEGREE or len(knots) != len(controls) + degree + 1 or np.any(weights <= 0):
            return None
        points = np.array([(*self._point(each, where), 1) for each in controls]).reshape(-1, 3)
        try:
            spline = BSpline(knots, points * weights[:, None], degree)
        except ValueError:
            return None
        spans = np.unique(knots[degree:-degree])
        weighted = spline(np.linspace(spans[:-1], spans[1:], _PIECES_A_SPAN + 1).T.ravel())
        return weighted[:, :2] / weighted[:, 2:] if np.all(weighted[:, 2] > 0) else None

    def _node(self, written: object, where: str) -> str:
        if (name := str(as_name(written))) not in self._points:
            self._reading.report(f"{where}: no node {quote(name)}; correct the layout")
        return name

    def _point(self, position: object, where: str) -> Point:
        given = position if isinstance(position, dict) else {}
        return self._number(given.get("x"), f"{where}, x"), self._number(given.get("y"), f"{where}, y")

    def _number(self, written: object, where: str) -> float:
        value = self._reading.convert(written, PLAIN, "", self._notation)
        if type(value) in (int, float) and abs(value) <= limits.LARGEST_NUMBER:
            return float(value)
        self._reading.report(f"{where}: {complaint(value, 'a number')}")
        return 0.0


def _vehicle(edges: list[dict[str, Any]], asked: str | None, path: Path) -> str | None:
    """The vehicle type that was asked for. There is no need to ask where every type may use every edge."""
    uses = [{_name(each, "vehicleTypeId") for each in _objects(edge, "vehicleTypeEdgeProperties")} for edge in edges]
    types = sorted(set().union(*uses))
    if asked is not None:
        if found := Names(types).find(asked):
            return found
        raise InputError(f"{path}: no vehicle type {quote(asked)}; {suggest(asked, types)}")
    if any(0 < len(each) < len(types) for each in uses):
        raise InputError(f'{path}: its vehicle types use different edges; set "vehicle_type": {suggest("", types)}')
    return types[0] if types else None


def _objects(owner: dict[str, Any], key: str) -> list[dict[str, Any]]:
    return [each for each in owner[key] if isinstance(each, dict)] if isinstance(owner.get(key), list) else []


def _name(owner: dict[str, Any], key: str) -> str:
    return str(as_name(owner.get(key, "")))
