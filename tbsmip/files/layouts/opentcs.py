"""Read an openTCS plant model as a graph."""

import math
import operator
import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from tbsmip.errors import InputError, quote
from tbsmip.files.cells.absent import complaint
from tbsmip.files.layouts.distance_source import LayoutAssumptions
from tbsmip.files.layouts.graph import Access, Graph, Point
from tbsmip.files.layouts.record_values import float_or_nan, is_within_limits
from tbsmip.files.reading.context import Reading

UNIT = "mm"

# The length, width and height of a bounding box.
_Size = tuple[float, ...]

# The names of operations are the modeller's own, so they are recognised by their English or German stems.
_PUTS_DOWN = re.compile(r"un-?load|off-?load|drop|deposit|deliver|put|(?:ent|ab)lad|abgabe|abgeb|absetz|ablage", re.I)
_TAKES_UP = re.compile(r"load|pick|lift|take|fetch|belad|aufnahme|aufnehm|abhol", re.I)
# The length, in mm, that the model editor gives a path until it is told one.
_UNSET_LENGTH = 1
# The room, in mm, that a point has until it is told otherwise.
_UNSET_ROOM = (1000.0, 1000.0, 1000.0)
# A drawing need not be to scale, but a path of this share of the straight line has its length in another unit.
_SUSPECT_SHARE = 0.1


def read_opentcs(path: Path, reading: Reading) -> Graph:
    """The model's points become nodes, its paths links, and its locations places."""
    model = _parse_model(path, reading)
    builder = _OpenTcsGraphBuilder(path, reading)
    vehicles = [_size_of(box) for box in model.iterfind("{*}vehicle/{*}boundingBox")]
    for point in model.iterfind("{*}point"):
        builder.add_point(point)
        builder.check_room(point, vehicles)
    for way in model.iterfind("{*}path"):
        builder.add_path(way)
    for location in model.iterfind("{*}location"):
        builder.add_location(location)
    builder.assumptions.add_notes(reading)
    return builder.graph


def _parse_model(path: Path, reading: Reading) -> Element:
    text = reading.text(path).lstrip()
    try:
        model: Element = fromstring(text)
    except DefusedXmlException:
        raise InputError(f"{path}: it defines XML entities, which no plant model needs; remove them") from None
    except ParseError as error:
        raise InputError(f"{path}: not valid XML ({error}); export the model again") from None
    _, _, tag_without_namespace = model.tag.rpartition("}")
    if tag_without_namespace != "model":
        raise InputError(f"{path}: found the element {quote(model.tag)}; an openTCS plant model starts with <model>")
    return model


class _OpenTcsGraphBuilder:
    """Adds a model's elements to a graph. The points must come first."""

    def __init__(self, path: Path, reading: Reading) -> None:
        self.graph = Graph()
        self.assumptions = LayoutAssumptions(path)
        self._path = path
        self._reading = reading
        self._points: set[str] = set()

    def add_point(self, point: Element) -> None:
        name = point.get("name", "")
        self._points.add(name)
        position = _position(point)
        if position:
            self.graph.positions[name] = position
        else:
            self.graph.positions.pop(name, None)  # Of two points with one name, the last counts.

    def check_room(self, point: Element, vehicles: list[_Size]) -> None:
        """Whether openTCS keeps large vehicles off a narrow point depends on its settings, which no model holds."""
        box = point.find("{*}maxVehicleBoundingBox")
        room = _UNSET_ROOM if box is None else _size_of(box)
        if room != _UNSET_ROOM and any(any(map(operator.gt, vehicle, room)) for vehicle in vehicles):
            what = "a vehicle is larger than its maxVehicleBoundingBox, and is taken to drive through all the same"
            self.assumptions.add("point", point.get("name", ""), f"{what}; if it cannot, lock the point's paths")

    def add_path(self, way: Element) -> None:
        """A path can be driven in each direction in which its speed limit is above 0, unless it is locked."""
        name = way.get("name", "")
        where = f"{self._path}: path {quote(name)}"
        start = self._read_point(way, "sourcePoint", where)
        end = self._read_point(way, "destinationPoint", where)
        locked = way.get("locked", "").strip().lower()
        if locked in ("true", "1"):
            return
        length = self._path_length(way, self._straight_line(start, end), where)
        if self._read_number(way, "maxVelocity", where, default="1"):
            self.graph.link(start, end, length)
        if self._read_number(way, "maxReverseVelocity", where, default="0"):
            self.graph.link(end, start, length)

    def add_location(self, location: Element) -> None:
        name = location.get("name", "")
        where = f"{self._path}: location {quote(name)}"
        points = []
        pickups = []
        dropoffs = []
        distinct_operations = set()
        for link in location.iterfind("{*}link"):
            point = self._read_point(link, "point", where)
            operations = _allowed_operations(link)
            points.append(point)
            distinct_operations.add(operations)
            # A link that lists no operation allows all of the location's.
            if not operations or _takes_up(operations):
                pickups.append(point)
            if not operations or _PUTS_DOWN.search(operations):
                dropoffs.append(point)

        if len(distinct_operations) > 1 and not pickups and not dropoffs:
            what = "its links' operations do not say where loads are taken up and put down, so the nearest is used"
            self.assumptions.add("location", name, f"{what}; give its station pickup_at and dropoff_at")
        self.graph.places[name] = Access.among(points, pickups, dropoffs)

    def _straight_line(self, start: str, end: str) -> float | None:
        positions = self.graph.positions
        if start not in positions or end not in positions:
            return None
        return math.dist(positions[start], positions[end])

    def _path_length(self, way: Element, straight: float | None, where: str) -> float:
        """Return the stated length, or the `straight` line between the path's points if none was really set."""
        name = way.get("name", "")
        if way.get("length") is None and straight is not None:
            self.assumptions.add("path", name, "it has no length, so the straight line between its points is taken")
            return straight
        length = self._read_number(way, "length", where)
        if straight is None or length >= _SUSPECT_SHARE * straight:
            return length
        if length <= _UNSET_LENGTH:
            what = f"a length of {length:g} mm was never set, so the straight line between its points is taken"
            self.assumptions.add("path", name, what)
            return straight
        what = "its length is far below the straight line between its points; both are in mm"
        self.assumptions.add("path", name, what)
        return length

    def _read_point(self, element: Element, key: str, where: str) -> str:
        name = element.get(key, "")
        if name not in self._points:
            self._reading.report(f"{where}, {key}: no point {quote(name)}; correct the model")
        return name

    def _read_number(self, element: Element, key: str, where: str, default: str | None = None) -> float:
        """A value that is negative or no number is reported, and read as 0."""
        text = element.get(key, default)
        value = float_or_nan(text)
        if 0 <= value < math.inf:
            return value
        what = complaint(text, "a number, 0 or more")
        self._reading.report(f"{where}, {key}: {what}")
        return 0.0


def _size_of(box: Element) -> _Size:
    return tuple(float_or_nan(box.get(side)) for side in ("length", "width", "height"))


def _allowed_operations(link: Element) -> str:
    """Return the names of the operations that a location's link allows, as one text."""
    names = [operation.get("name", "") for operation in link.iterfind("{*}allowedOperation")]
    return " ".join(sorted(names))


def _takes_up(operations: str) -> bool:
    """The words for putting down are taken out first, because "unload" holds "load"."""
    others = _PUTS_DOWN.sub(" ", operations)
    return _TAKES_UP.search(others) is not None


def _position(point: Element) -> Point | None:
    """Older models write xPosition for positionX."""
    x = float_or_nan(point.get("positionX") or point.get("xPosition"))
    y = float_or_nan(point.get("positionY") or point.get("yPosition"))
    if is_within_limits(x) and is_within_limits(y):
        return x, y
    return None
