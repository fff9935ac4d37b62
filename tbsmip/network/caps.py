"""The caps that a plant puts on its mean figures, as one list. Models, solvers and the simulator all go through it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

from tbsmip.errors import quote
from tbsmip.network.network import Network

CapKey: TypeAlias = Literal["max_wip", "max_lead_time", "max_utilization", "max_queue", "max_wait"]
Owner: TypeAlias = Literal["plant", "part", "station", "fleet"]


@dataclass(frozen=True)
class Cap:
    """One limit that a plant's file states.

    Attributes:
        key: The key that states it.
        owner: The kind of thing whose figure is limited.
        index: The owner's place among the network's parts, stations or fleets. It is 0 for the plant.
        name: The owner's name. It is empty for the plant, and for a plant's only fleet.
        value: The most that the figure may be.
    """

    key: CapKey
    owner: Owner
    index: int
    name: str
    value: float

    @property
    def label(self) -> str:
        """What a message calls it, such as: max_queue of station "Saw"."""
        if self.owner == "plant":
            return self.key
        if not self.name:
            return f"{self.key} of the {self.owner}"
        return f"{self.key} of {self.owner} {quote(self.name)}"


def caps_of(network: Network) -> tuple[Cap, ...]:
    """Every cap that the plant states: those of `shop_caps`, and then the fleets'."""
    return (*shop_caps(network), *_fleet_caps(network))


def shop_caps(network: Network) -> tuple[Cap, ...]:
    """The caps on the WIP, the lead times and the stations. Unlike a fleet's, they hold at the normal flow."""
    caps = []
    if network.max_wip < math.inf:
        caps.append(Cap("max_wip", "plant", 0, "", network.max_wip))
    for index, longest in enumerate(network.parts.max_lead_time.tolist()):
        if longest < math.inf:
            caps.append(Cap("max_lead_time", "part", index, network.parts.names[index], longest))
    for index, station in enumerate(network.stations):
        if station.limits.max_utilization < 1:
            caps.append(Cap("max_utilization", "station", index, station.name, station.limits.max_utilization))
    for index, station in enumerate(network.stations):
        if station.max_queue < math.inf:
            caps.append(Cap("max_queue", "station", index, station.name, station.max_queue))
    return tuple(caps)


def _fleet_caps(network: Network) -> Iterator[Cap]:
    for index, fleet in enumerate(network.fleets):
        name = fleet.name if len(network.fleets) > 1 else ""
        if fleet.limits.max_utilization < 1:
            yield Cap("max_utilization", "fleet", index, name, fleet.limits.max_utilization)
        if fleet.limits.max_wait < math.inf:
            yield Cap("max_wait", "fleet", index, name, fleet.limits.max_wait)
