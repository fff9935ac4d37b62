"""The fleet's queue: the part of a WIP model that depends on the dispatch rule."""

from collections.abc import Callable
from typing import Protocol, TypeAlias

from tbsmip.arrays import Bools, Floats, Ints
from tbsmip.cached import cached_property
from tbsmip.network.limits import is_stable
from tbsmip.wip.queueing import wait
from tbsmip.wip.traffic import Traffic


class FleetState(Protocol):
    """How a fleet copes with its traffic. Each figure has an entry, or a row by station, for each plan."""

    @property
    def traffic(self) -> Traffic:
        """What is asked of it."""

    @property
    def devices(self) -> Ints:
        """c: one fleet size for all plans, or one for each."""

    @property
    def stable(self) -> Bools:
        """Whether the calls do not pile up without end."""

    @property
    def load(self) -> Floats:
        """The mean number of busy vehicles; where the fleet is overloaded, the number that the work would take."""

    @property
    def wait(self) -> Floats:
        """W: the mean wait until a vehicle sets off; infinite where the fleet is overloaded."""

    @property
    def empty_travel(self) -> Floats:
        """E: the mean empty travel time to each station."""

    def facing(self, traffic: Traffic, devices: Ints) -> "FleetState":
        """The same dispatch rule, with other traffic and vehicles."""


FleetQueue: TypeAlias = Callable[[Traffic, Ints], FleetState]


class FirstComeFirstServed:
    """The M/G/c queue of Bozer and Kim (1994)."""

    def __init__(self, traffic: Traffic, devices: Ints) -> None:
        self.traffic, self.devices = traffic, devices

    @cached_property
    def stable(self) -> Bools:
        return is_stable(self.devices, self.load)

    @property
    def load(self) -> Floats:
        return self.traffic.fleet_load

    @cached_property
    def wait(self) -> Floats:
        return wait(self.devices, self.load, self.traffic.fleet_moment)

    @property
    def empty_travel(self) -> Floats:
        return self.traffic.empty_travel

    def facing(self, traffic: Traffic, devices: Ints) -> FleetState:
        return FirstComeFirstServed(traffic, devices)
