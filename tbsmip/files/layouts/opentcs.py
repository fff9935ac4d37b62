"""An openTCS plant model as a network."""

import math
import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from tbsmip.errors import InputError, quote
from tbsmip.files.cells.absent import complaint
from tbsmip.files.layouts.distance_source import Assumptions
from tbsmip.files.layouts.graph import Access, Graph
from tbsmip.files.reading.context import Reading
from tbsmip.plant import input_limits

UNIT = "mm"

# The names of operations are the modeller's own. "Unload" holds "load", so the words for putting down go first.
_PUTS_DOWN = re.compile(r"un-?load|off-?load|drop|deposit|deliver|put|(?:ent|ab)lad|abgabe|abgeb|absetz|ablage", re.I)
_TAKES_UP = re.compile(r"load|pick|lift|take|fetch|belad|aufnahme|aufnehm|abhol", re.I)
# The length, in mm, that the model editor gives a path until it is told one.
_UNSET_LENGTH = 1
# A drawing need not be to scale, but a path of this share of the straight line has its length in another unit.
_SUSPECT_SHARE = 0.1


def read_opentcs(path: Path, reading: Reading) -> Graph:
    model = _parse(path, reading)
    network = _Network(model, path, reading)
    for way in model.iterfind("{*}path"):
        network.add_path(way)
    for location in model.iterfind("{*}location"):
        network.add_location(location)
    network.assumptions.tell(reading)
    return network.graph


class _Network:
    def __init__(self, model: Element, path: Path, reading: Reading) -> None:
        self._path, self._reading = path, reading
        self._points = {point.get("name", ""): _position(point) for point in model.iterfind("{*}point")}
        self.graph = Graph(positions={name: position for name, position in self._points.items() if position})
        self.assumptions = Assumptions(path)

    def add_path(self, way: Element) -> None:
        where = f"{self._path}: path {quote(way.get('name', ''))}"
        start, end = self._point(way, "sourcePoint", where), self._point(way, "destinationPoint", where)
        if way.get("locked", "").strip().lower() in ("true", "1"):
            return
        length = self._length(way, start, end, where)
        if _amount(way, "maxVelocity", "1", where, self._reading):
            self.graph.link(start, end, length)
        if _amount(way, "maxReverseVelocity", "0", where, self._reading):
            self.graph.link(end, start, length)

    def add_location(self, location: Element) -> None:
        name = location.get("name", "")
        points, pickups, dropoffs, kinds = [], [], [], set()
        for link in location.iterfind("{*}link"):
            point = self._point(link, "point", f"{self._path}: location {quote(name)}")
            operations = " ".join(sorted(allowed.get("name", "") for allowed in link.iterfind("{*}allowedOperation")))
            points.append(point)
            kinds.add(operations)
            # A link that lists no operation allows all of the location's.
            if not operations or _TAKES_UP.search(_PUTS_DOWN.sub(" ", operations)):
                pickups.append(point)
            if not operations or _PUTS_DOWN.search(operations):
                dropoffs.append(point)
        if len(kinds) > 1 and not pickups and not dropoffs:
            what = "its links' operations do not say where loads are taken up and put down, so the nearest is used"
            self.assumptions.add("location", name, f"{what}; give its station pickup_at and dropoff_at")
        self.graph.places[name] = Access.among(points, pickups, dropoffs)

    def _length(self, way: Element, start: str, end: str, where: str) -> float:
        name, ends = way.get("name", ""), (self._points.get(start), self._points.get(end))
        straight = math.dist(ends[0], ends[1]) if ends[0] and ends[1] else None
        if way.get("length") is None and straight is not None:
            self.assumptions.add("path", name, "it has no length, so the straight line between its points is taken")
            return straight
        length = _amount(way, "length", None, where, self._reading)
        if straight is None or length >= _SUSPECT_SHARE * straight:
            return length
        if length <= _UNSET_LENGTH:
            what = f"a length of {length:g} mm was never set, so the straight line between its points is taken"
            self.assumptions.add("path", name, what)
            return straight
        self.assumptions.add(
            "path", name, "its length is far below the straight line between its points; both are in mm"
        )
        return length

    def _point(self, element: Element, key: str, where: str) -> str:
        if (name := element.get(key, "")) not in self._points:
            self._reading.report(f"{where}, {key}: no point {quote(name)}; correct the model")
        return name


def _position(point: Element) -> tuple[float, float] | None:
    """Older models write xPosition for positionX."""
    try:
        x, y = (float(point.get(f"position{axis.upper()}") or point.get(f"{axis}Position", "")) for axis in "xy")
    except ValueError:
        return None
    return (x, y) if max(abs(x), abs(y)) <= input_limits.LARGEST_NUMBER and math.isfinite(x + y) else None


def _parse(path: Path, reading: Reading) -> Element:
    try:
        model: Element = fromstring(reading.text(path).lstrip())
    except DefusedXmlException:
        raise InputError(f"{path}: it defines XML entities, which no plant model needs; remove them") from None
    except ParseError as error:
        raise InputError(f"{path}: not valid XML ({error}); export the model again") from None
    if model.tag.rpartition("}")[2] != "model":
        raise InputError(f"{path}: found the element {quote(model.tag)}; an openTCS plant model starts with <model>")
    return model


def _amount(element: Element, key: str, default: str | None, where: str, reading: Reading) -> float:
    text = element.get(key, default)
    try:
        value = float(text or "")
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        reading.report(f"{where}, {key}: {complaint(text, 'a number, 0 or more')}")
        return 0.0
    return value
