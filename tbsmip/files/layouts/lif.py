"""Read a layout in the VDMA's Layout Interchange Format (LIF) as a graph."""

import math
from collections import Counter
from pathlib import Path

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.errors import quote
from tbsmip.files.cells.absent import complaint
from tbsmip.files.cells.notation import Notation
from tbsmip.files.layouts.distance_source import LayoutAssumptions
from tbsmip.files.layouts.graph import Access, Graph, Point
from tbsmip.files.layouts.lif_document import (
    EDGE_PROPERTIES,
    NODE_PROPERTIES,
    JsonObject,
    VehicleProperties,
    choose_vehicle_type,
    objects_in,
    open_lif,
    properties_for,
    text_in,
)
from tbsmip.files.layouts.record_values import is_within_limits
from tbsmip.files.reading.context import Reading
from tbsmip.plant.schema.keys import PLAIN
from tbsmip.plant.schema.values import as_name

UNIT = "m"

# A curve is measured along this many straight pieces between two knots. More are slower, and closer to its length.
_PIECES_PER_SPAN = 128
# A curve of a higher degree is taken as straight, because the time to evaluate it grows with the degree's square.
_HIGHEST_DEGREE = 25
# How far, in metres, a curve may end from its node.
_END_TOLERANCE = 0.1


def read_lif(path: Path, vehicle_type: str | None, reading: Reading) -> Graph:
    """Return the ways of one vehicle type. `vehicle_type` may be None where all types have the same ways."""
    document = open_lif(path, reading)
    vehicle = choose_vehicle_type(document, vehicle_type)
    builder = _LifGraphBuilder(path, reading)

    # Where no node lists vehicle types, all nodes are open. An edge that lists none is open in any case.
    nodes_list_types = any(objects_in(node, NODE_PROPERTIES) for node in document.nodes)
    for node in document.nodes:
        if nodes_list_types and vehicle is not None:
            builder.add_node(node, properties_for(vehicle, node, NODE_PROPERTIES))
        else:
            builder.add_node(node, VehicleProperties())
    for edge in document.edges:
        if objects_in(edge, EDGE_PROPERTIES):
            builder.add_edge(edge, properties_for(vehicle, edge, EDGE_PROPERTIES))
        else:
            builder.add_edge(edge, VehicleProperties())
    for station in document.stations:
        builder.add_station(station)
    builder.add_aliases(document.stations)
    builder.assumptions.add_notes(reading)
    return builder.graph


class _LifGraphBuilder:
    """Adds a layout's elements to a graph. An element's `properties` are None if it is closed to the vehicle type."""

    def __init__(self, path: Path, reading: Reading) -> None:
        self.graph = Graph()
        self.assumptions = LayoutAssumptions(path)
        self._path = path
        self._reading = reading
        self._notation = Notation("document")
        self._open_nodes: dict[str, set[str]] = {}  # With the actions at each.
        self._maps: dict[str, str] = {}

    def add_node(self, node: JsonObject, properties: VehicleProperties | None) -> None:
        name = text_in(node, "nodeId")
        where = f"{self._path}: node {quote(name)}"
        point = self._read_point(node.get("nodePosition"), where)
        self._maps[name] = text_in(node, "mapId")
        first_point = self.graph.positions.setdefault(name, point)
        if first_point != point:
            self._reading.report(f"{where}: it is defined twice, in different places; give each node its own nodeId")

        if properties is not None:
            actions = self._open_nodes.setdefault(name, set())
            actions.update(properties.actions)
        elif not objects_in(node, NODE_PROPERTIES):
            what = f"it has no {NODE_PROPERTIES}, unlike others, and so is closed to every vehicle"
            self.assumptions.add("node", name, what)

    def add_edge(self, edge: JsonObject, properties: VehicleProperties | None) -> None:
        name = text_in(edge, "edgeId")
        where = f"{self._path}: edge {quote(name)}"
        start = self._read_node(edge.get("startNodeId"), f"{where}, startNodeId")
        end = self._read_node(edge.get("endNodeId"), f"{where}, endNodeId")
        if properties is None or start not in self._open_nodes or end not in self._open_nodes:
            return
        loaded = properties.is_open_to_loaded
        empty = properties.is_open_to_empty
        if loaded or empty:
            positions = self.graph.positions
            length = self._edge_length(name, properties.trajectory, positions[start], positions[end])
            self.graph.link(start, end, length, loaded=loaded, empty=empty)
            if self._maps[start] != self._maps[end]:
                what = "it joins two maps, and is measured as if they had one origin and one floor"
                self.assumptions.add("edge", name, f"{what}; if they have not, give the distances as aisles or a chart")

    def add_station(self, station: JsonObject) -> None:
        name = text_in(station, "stationId")
        where = f"{self._path}: station {quote(name)}"
        if name in self.graph.places:
            self._reading.report(f"{where}: it is defined twice; give each station its own stationId")
        given = station.get("interactionNodeIds")
        ids = given if isinstance(given, list) else [given]

        nodes = []
        pickups = []
        dropoffs = []
        for written in ids:
            node = self._read_node(written, where)
            actions = self._open_nodes.get(node)
            if actions is None:
                continue
            nodes.append(node)
            if "pick" in actions:
                pickups.append(node)
            if "drop" in actions:
                dropoffs.append(node)
        self.graph.places[name] = Access.among(nodes, pickups, dropoffs)

    def add_aliases(self, stations: list[JsonObject]) -> None:
        """A station may also go by its stationName, if no other has the same."""
        uses = Counter(text_in(station, "stationName") for station in stations)
        for station in stations:
            alias = text_in(station, "stationName")
            if alias and uses[alias] == 1:
                name = text_in(station, "stationId")
                self.graph.aliases[alias] = self.graph.places[name]

    def _edge_length(self, edge: str, trajectory: object, start: Point, end: Point) -> float:
        """Return the length along the trajectory, or that of the straight line if the edge has no usable one."""
        straight = math.dist(start, end)
        if not isinstance(trajectory, dict):
            return straight
        where = f"{self._path}: edge {quote(edge)}, trajectory"
        curve = self._read_curve(trajectory, where)
        if curve is None or not _joins(curve, start, end):
            what = "the trajectory is no curve between its nodes, so it is taken as straight"
            self.assumptions.add("edge", edge, what)
            return straight
        return _polyline_length(np.vstack([start, curve, end]))

    def _read_curve(self, trajectory: JsonObject, where: str) -> Floats | None:
        """Return points along the trajectory, of shape (points, 2), or None if it is no valid NURBS."""
        controls = objects_in(trajectory, "controlPoints")
        knots = self._read_numbers(trajectory.get("knotVector"), f"{where}, knotVector")
        written_weights = [control.get("weight", 1) for control in controls]
        weights = self._read_numbers(written_weights, f"{where}, weight")
        degree = int(self._read_number(trajectory.get("degree", 1), f"{where}, degree"))

        if not 1 <= degree <= _HIGHEST_DEGREE:
            return None
        if len(knots) != len(controls) + degree + 1:
            return None
        if any(weight <= 0 for weight in weights):
            return None
        points = [self._read_point(control, where) for control in controls]
        return _sample_nurbs(points, weights, knots, degree)

    def _read_node(self, written: object, where: str) -> str:
        name = str(as_name(written))
        if name not in self.graph.positions:
            self._reading.report(f"{where}: no node {quote(name)}; correct the layout")
        return name

    def _read_point(self, position: object, where: str) -> Point:
        given = position if isinstance(position, dict) else {}
        x = self._read_number(given.get("x"), f"{where}, x")
        y = self._read_number(given.get("y"), f"{where}, y")
        return x, y

    def _read_numbers(self, written: object, where: str) -> list[float]:
        if not isinstance(written, list):
            return []
        return [self._read_number(item, where) for item in written]

    def _read_number(self, written: object, where: str) -> float:
        """A value that is no number is reported, and read as 0."""
        value = self._reading.convert(written, PLAIN, "", self._notation)
        if is_within_limits(value):
            return float(value)
        what = complaint(value, "a number")
        self._reading.report(f"{where}: {what}")
        return 0.0


def _joins(curve: Floats, start: Point, end: Point) -> bool:
    start_gap = math.dist(curve[0], start)
    end_gap = math.dist(curve[-1], end)
    return max(start_gap, end_gap) <= _END_TOLERANCE


def _polyline_length(points: Floats) -> float:
    """Add up the straight lines between successive points, which have the shape (points, 2)."""
    across, along = np.diff(points, axis=0).T
    return float(np.hypot(across, along).sum())


def _sample_nurbs(controls: list[Point], weights: list[float], knots: list[float], degree: int) -> Floats | None:
    """Return points along a NURBS curve, of shape (points, 2), or None if the knots give no curve.

    A NURBS is the B-spline through the control points (w x, w y, w), divided by its third coordinate.
    """
    from scipy.interpolate import BSpline

    homogeneous = []
    for (x, y), weight in zip(controls, weights, strict=True):
        homogeneous.append((x * weight, y * weight, weight))
    try:
        spline = BSpline(knots, np.reshape(homogeneous, (-1, 3)), degree)
    except ValueError:
        return None

    breakpoints = np.unique(knots[degree:-degree])
    by_span = np.linspace(breakpoints[:-1], breakpoints[1:], _PIECES_PER_SPAN + 1).T
    samples = spline(by_span.ravel())
    sample_weights = samples[:, 2:]
    if not np.all(sample_weights > 0):
        return None
    return samples[:, :2] / sample_weights
