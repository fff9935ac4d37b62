"""A layout in the VDMA's Layout Interchange Format (LIF) as a network."""

import math
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from tbsmip.errors import InputError, quote, suggest
from tbsmip.files.cells.absent import complaint, is_number
from tbsmip.files.cells.names import Names
from tbsmip.files.cells.notation import Notation
from tbsmip.files.formats.toml_json import parse_json
from tbsmip.files.layouts.distance_source import Assumptions
from tbsmip.files.layouts.graph import Access, Graph
from tbsmip.files.reading.context import Reading
from tbsmip.plant import input_limits
from tbsmip.plant.schema.keys import PLAIN
from tbsmip.plant.schema.values import as_name

UNIT = "m"

Point = tuple[float, float]
Element = dict[str, Any]

_PIECES_A_SPAN = 128
_HIGHEST_DEGREE = 25
# How far, in metres, a curve may end from its node.
_SLACK = 0.1
_NODE_USES, _EDGE_USES = "vehicleTypeNodeProperties", "vehicleTypeEdgeProperties"


def read_lif(path: Path, vehicle_type: str | None, reading: Reading) -> Graph:
    document = parse_json(reading.text(path), path)
    if not (layouts := _objects(document, "layouts")):
        raise InputError(f'{path}: no "layouts"; a JSON file of distances must be a LIF layout')
    nodes, edges, stations = (
        [element for layout in layouts for element in _objects(layout, key)] for key in ("nodes", "edges", "stations")
    )
    _check_version(document, [*nodes, *edges], path)
    vehicle = _vehicle(nodes, edges, vehicle_type, path)
    layout = _Layout(path, reading)
    lists_types = any(_objects(node, _NODE_USES) for node in nodes)
    for node in nodes:
        layout.add_node(node, _use(node, _NODE_USES, vehicle) if lists_types and vehicle is not None else {})
    for edge in edges:
        layout.add_edge(edge, _use(edge, _EDGE_USES, vehicle) if _objects(edge, _EDGE_USES) else {})
    for station in stations:
        layout.add_station(station)
    names = Counter(_name(station, "stationName") for station in stations)
    layout.graph.aliases = {
        name: layout.graph.places[_name(station, "stationId")]
        for station in stations
        if (name := _name(station, "stationName")) and names[name] == 1
    }
    layout.assumptions.tell(reading)
    return layout.graph


class _Layout:
    """A `use` holds an element's properties for the vehicle type, and is None where it is closed to that type."""

    def __init__(self, path: Path, reading: Reading) -> None:
        self.graph = Graph()
        self.assumptions = Assumptions(path)
        self._path, self._reading = path, reading
        self._notation = Notation("document")
        self._points = self.graph.positions
        self._actions: dict[str, set[str]] = {}  # Of the nodes that are open.

    def add_node(self, node: Element, use: Element | None) -> None:
        name = _name(node, "nodeId")
        where = f"{self._path}: node {quote(name)}"
        point = self._point(node.get("nodePosition"), where)
        if self._points.setdefault(name, point) != point:
            self._reading.report(f"{where}: it is defined twice, in different places; give each node its own nodeId")
        if use is not None:
            self._actions.setdefault(name, set()).update(_actions(use))
        elif not _objects(node, _NODE_USES):
            self.assumptions.add(
                "node", name, f"it has no {_NODE_USES}, unlike others, and so is closed to every vehicle"
            )

    def add_edge(self, edge: Element, use: Element | None) -> None:
        name = _name(edge, "edgeId")
        where = f"{self._path}: edge {quote(name)}"
        start, end = (self._node(edge.get(key), f"{where}, {key}") for key in ("startNodeId", "endNodeId"))
        if use is None or start not in self._actions or end not in self._actions:
            return
        loaded, empty = _is_open(use)
        if loaded or empty:
            length = self._length(use.get("trajectory"), self._points[start], self._points[end], name)
            self.graph.link(start, end, length, loaded=loaded, empty=empty)

    def add_station(self, station: Element) -> None:
        name = _name(station, "stationId")
        where = f"{self._path}: station {quote(name)}"
        if name in self.graph.places:
            self._reading.report(f"{where}: it is defined twice; give each station its own stationId")
        given = station.get("interactionNodeIds")
        named = [self._node(node, where) for node in (given if isinstance(given, list) else [given])]
        nodes = [node for node in named if node in self._actions]
        pickups, dropoffs = ([node for node in nodes if task in self._actions[node]] for task in ("pick", "drop"))
        self.graph.places[name] = Access.among(nodes, pickups, dropoffs)

    def _length(self, trajectory: object, start: Point, end: Point, edge: str) -> float:
        if isinstance(trajectory, dict):
            curve = self._curve(trajectory, f"{self._path}: edge {quote(edge)}, trajectory")
            if curve is not None and max(math.dist(curve[0], start), math.dist(curve[-1], end)) <= _SLACK:
                return float(np.hypot(*np.diff([start, *curve, end], axis=0).T).sum())
            self.assumptions.add(
                "edge", edge, "the trajectory is no curve between its nodes, so it is taken as straight"
            )
        return math.dist(start, end)

    def _curve(self, trajectory: Element, where: str) -> Any:
        """Points along a NURBS, or None if it is not a valid one."""
        from scipy.interpolate import BSpline

        controls, given = _objects(trajectory, "controlPoints"), trajectory.get("knotVector")
        knots = [self._number(knot, f"{where}, knotVector") for knot in (given if isinstance(given, list) else [])]
        weights = np.array([self._number(control.get("weight", 1), f"{where}, weight") for control in controls])
        degree = int(self._number(trajectory.get("degree", 1), f"{where}, degree"))
        if not 1 <= degree <= _HIGHEST_DEGREE or len(knots) != len(controls) + degree + 1 or np.any(weights <= 0):
            return None
        points = np.array([(*self._point(control, where), 1) for control in controls]).reshape(-1, 3)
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
        if is_number(value) and abs(value) <= input_limits.LARGEST_NUMBER:
            return float(value)
        self._reading.report(f"{where}: {complaint(value, 'a number')}")
        return 0.0


def _check_version(document: Element, elements: list[Element], path: Path) -> None:
    """Version 2 names vehicle types in other ways. Read as version 1, every type's edges would be merged."""
    about = document.get("metaInformation")
    version = _name(about, "lifVersion") if isinstance(about, dict) else ""
    major = version.lstrip("vV").partition(".")[0]
    uses = [use for element in elements for key in (_NODE_USES, _EDGE_USES) for use in _objects(element, key)]
    keys = {key for owner in (*elements, *uses) for key in owner}
    later = sorted(key for key in keys if key.startswith(("mobileRobotType", "vehicleTypeIds", "vehicleTypes")))
    if major.isdecimal() and major.lstrip("0") not in ("", "1"):
        found = f"its lifVersion is {quote(version)}"
    elif later:
        found = f"it has {quote(later[0])}, a key of LIF version 2"
    else:
        return
    raise InputError(f"{path}: {found}, and only LIF up to version 1 is read; export it as version 1.0")


def _vehicle(nodes: list[Element], edges: list[Element], asked: str | None, path: Path) -> str | None:
    """The vehicle type that was asked for. There is no need to ask where all types have the same ways."""
    uses = [use for edge in edges for use in _objects(edge, _EDGE_USES)]
    uses = uses or [use for node in nodes for use in _objects(node, _NODE_USES)]
    types = sorted({_name(use, "vehicleTypeId") for use in uses})
    if asked is not None:
        if found := Names(types).find(asked):
            return found
        raise InputError(f"{path}: no vehicle type {quote(asked)}; {suggest(asked, types)}")
    for elements, key, kind in ((edges, _EDGE_USES, "edge"), (nodes, _NODE_USES, "node")):
        for element in elements:
            ways = [_way(_use(element, key, vehicle)) for vehicle in types]
            if any(way != ways[0] for way in ways):
                found = f"its vehicle types differ, as at {kind} {quote(_name(element, f'{kind}Id'))}"
                raise InputError(f'{path}: {found}; set "vehicle_type": {suggest("", types)}')
    return types[0] if types else None


def _use(element: Element, key: str, vehicle: str | None) -> Element | None:
    return next((use for use in _objects(element, key) if _name(use, "vehicleTypeId") == vehicle), None)


def _way(use: Element | None) -> object:
    """All of a use that bears on distances."""
    return None if use is None else (use.get("trajectory"), _is_open(use), _actions(use))


def _is_open(use: Element) -> tuple[bool, bool]:
    """To loaded vehicles, and to empty ones."""
    restriction = given if isinstance(given := use.get("loadRestriction"), dict) else {}
    loaded, empty = (str(restriction.get(key)).lower() != "false" for key in ("loaded", "unloaded"))
    return loaded, empty


def _actions(use: Element) -> set[str]:
    return {_name(action, "actionType").lower() for action in _objects(use, "actions")} & {"pick", "drop"}


def _objects(owner: Element, key: str) -> list[Element]:
    return [item for item in owner[key] if isinstance(item, dict)] if isinstance(owner.get(key), list) else []


def _name(owner: Element, key: str) -> str:
    return str(as_name(owner.get(key, "")))
