"""An openTCS plant model as a network."""

import math
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from tbsmip.errors import InputError, quote
from tbsmip.files.layouts.graph import Graph
from tbsmip.files.reading.context import Reading
from tbsmip.files.reading.values import complaint

UNIT = "mm"


def read_opentcs(path: Path, reading: Reading) -> Graph:
    model = _parse(path, reading)
    points = {point.get("name") for point in model.iterfind("{*}point")}
    graph = Graph()

    def point(element: Element, key: str, where: str) -> str:
        if (name := element.get(key, "")) not in points:
            reading.report(f"{where}, {key}: no point {quote(name)}; correct the model")
        return name

    for way in model.iterfind("{*}path"):
        where = f"{path}: path {quote(way.get('name', ''))}"
        start, end = point(way, "sourcePoint", where), point(way, "destinationPoint", where)
        length = _amount(way, "length", None, where, reading)
        if way.get("locked", "").strip().lower() in ("true", "1"):
            continue
        if _amount(way, "maxVelocity", "1", where, reading):
            graph.link(start, end, length)
        if _amount(way, "maxReverseVelocity", "0", where, reading):
            graph.link(end, start, length)
    for location in model.iterfind("{*}location"):
        name = location.get("name", "")
        where = f"{path}: location {quote(name)}"
        graph.places[name] = [point(link, "point", where) for link in location.iterfind("{*}link")]
    return graph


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
