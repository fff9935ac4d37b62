"""The elements of a file in the VDMA's Layout Interchange Format (LIF), its version, and its vehicle types."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from tbsmip.errors import InputError, quote, suggest
from tbsmip.files.cells.names import Names
from tbsmip.files.formats.toml_json import parse_json
from tbsmip.files.reading.context import Reading
from tbsmip.plant.schema.values import as_name

JsonObject = dict[str, object]

# Under these keys, a node and an edge list their properties for each vehicle type that may use them.
NODE_PROPERTIES = "vehicleTypeNodeProperties"
EDGE_PROPERTIES = "vehicleTypeEdgeProperties"

_KEYS_OF_VERSION_2 = ("mobileRobotType", "vehicleTypeIds", "vehicleTypes")


@dataclass(frozen=True)
class LifDocument:
    """The nodes, edges and stations of all the layouts in a file."""

    path: Path
    nodes: list[JsonObject]
    edges: list[JsonObject]
    stations: list[JsonObject]


class VehicleProperties(NamedTuple):
    """Those of an element's properties for one vehicle type that bear on distances.

    `actions` holds "pick" if loads are taken up there, and "drop" if they are put down.
    """

    trajectory: object = None
    is_open_to_loaded: bool = True
    is_open_to_empty: bool = True
    actions: frozenset[str] = frozenset()


def open_lif(path: Path, reading: Reading) -> LifDocument:
    """Raises `InputError` if the file is no LIF layout, or is of a version after 1."""
    content = parse_json(reading.text(path), path)
    layouts = objects_in(content, "layouts")
    if not layouts:
        raise InputError(f'{path}: no "layouts"; a JSON file of distances must be a LIF layout')
    document = LifDocument(
        path=path,
        nodes=[_on_a_map(node, layout) for layout in layouts for node in objects_in(layout, "nodes")],
        edges=_objects_in_all(layouts, "edges"),
        stations=_objects_in_all(layouts, "stations"),
    )
    # Version 2 names vehicle types in other ways. Read as version 1, every type's edges would be merged.
    sign = _stated_later_version(content) or _key_of_later_version(document)
    if sign:
        raise InputError(f"{path}: {sign}, and only LIF up to version 1 is read; export it as version 1.0")
    return document


def _on_a_map(node: JsonObject, layout: JsonObject) -> JsonObject:
    """A node that names no map is on that of its layout."""
    return {**node, "mapId": node.get("mapId") or layout.get("layoutId") or ""}


def _stated_later_version(content: JsonObject) -> str | None:
    about = content.get("metaInformation")
    if not isinstance(about, dict):
        return None
    version = text_in(about, "lifVersion")
    major, _, _ = version.lstrip("vV").partition(".")
    if major.isdecimal() and major.lstrip("0") not in ("", "1"):
        return f"its lifVersion is {quote(version)}"
    return None


def _key_of_later_version(document: LifDocument) -> str | None:
    elements = document.nodes + document.edges
    properties = _objects_in_all(elements, NODE_PROPERTIES) + _objects_in_all(elements, EDGE_PROPERTIES)
    keys: set[str] = set()
    for owner in elements + properties:
        keys.update(owner)
    for key in sorted(keys):
        if key.startswith(_KEYS_OF_VERSION_2):
            return f"it has {quote(key)}, a key of LIF version 2"
    return None


def choose_vehicle_type(document: LifDocument, asked: str | None) -> str | None:
    """Return the vehicle type whose ways are read, or None if the layout names none.

    There is no need to ask for one where all the types have the same ways.
    """
    listed = _objects_in_all(document.edges, EDGE_PROPERTIES)
    if not listed:
        listed = _objects_in_all(document.nodes, NODE_PROPERTIES)
    types = sorted({text_in(properties, "vehicleTypeId") for properties in listed})

    if asked is not None:
        found = Names(types).find(asked)
        if found:
            return found
        raise InputError(f"{document.path}: no vehicle type {quote(asked)}; {suggest(asked, types)}")

    element = _first_difference(document, types)
    if element:
        choices = suggest("", types)
        raise InputError(f'{document.path}: its vehicle types differ, as at {element}; set "vehicle_type": {choices}')
    return types[0] if types else None


def _first_difference(document: LifDocument, types: list[str]) -> str | None:
    """Name the first edge or node that is not the same for all these vehicle types."""
    for edge in document.edges:
        if _differs_by_type(edge, EDGE_PROPERTIES, types):
            return f"edge {quote(text_in(edge, 'edgeId'))}"
    for node in document.nodes:
        if _differs_by_type(node, NODE_PROPERTIES, types):
            return f"node {quote(text_in(node, 'nodeId'))}"
    return None


def _differs_by_type(element: JsonObject, key: str, types: list[str]) -> bool:
    by_type = [properties_for(vehicle, element, key) for vehicle in types]
    return any(properties != by_type[0] for properties in by_type)


def properties_for(vehicle: str | None, element: JsonObject, key: str) -> VehicleProperties | None:
    """Return what a node or an edge lists under `key` for this vehicle type, or None if it does not list the type."""
    for listed in objects_in(element, key):
        if text_in(listed, "vehicleTypeId") == vehicle:
            return VehicleProperties(
                trajectory=listed.get("trajectory"),
                is_open_to_loaded=_is_open(listed, "loaded"),
                is_open_to_empty=_is_open(listed, "unloaded"),
                actions=_handling_actions(listed),
            )
    return None


def _is_open(properties: JsonObject, state: str) -> bool:
    restriction = properties.get("loadRestriction")
    if not isinstance(restriction, dict):
        return True
    return str(restriction.get(state)).lower() != "false"


def _handling_actions(properties: JsonObject) -> frozenset[str]:
    actions = objects_in(properties, "actions")
    kinds = frozenset(text_in(action, "actionType").lower() for action in actions)
    return kinds & {"pick", "drop"}


def objects_in(owner: JsonObject, key: str) -> list[JsonObject]:
    """Return the objects in the list under this key. Anything else there is passed over."""
    items = owner.get(key)
    if not isinstance(items, list):
        return []
    return [item for item in items if isinstance(item, dict)]


def _objects_in_all(owners: list[JsonObject], key: str) -> list[JsonObject]:
    objects = []
    for owner in owners:
        objects += objects_in(owner, key)
    return objects


def text_in(owner: JsonObject, key: str) -> str:
    """Return the name or id under this key, which may be written as a number. It is empty if the key is missing."""
    return str(as_name(owner.get(key, "")))
