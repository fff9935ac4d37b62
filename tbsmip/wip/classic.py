"""The WIP model of Bozer and Kim (1994), in which every stream of arrivals is Poisson."""

from collections.abc import Sequence

from tbsmip.arrays import Floats
from tbsmip.cached import cached_property
from tbsmip.network.fleet_kinds import is_fcfs_queue
from tbsmip.wip.fleet_queue import FleetState
from tbsmip.wip.queueing import wait
from tbsmip.wip.queueing_model import QueueingModel
from tbsmip.wip.traffic import Traffic


class PoissonWaits:
    """The `Waits` if each station is an M/G/m queue, and each fleet's wait is that of its own queue."""

    def __init__(self, traffic: Traffic, fleets: Sequence[FleetState], exact_in_transit: bool) -> None:
        self._traffic = traffic
        self._fleets = fleets
        self.exact_in_transit = exact_in_transit

    @cached_property
    def station_wait(self) -> Floats:
        traffic = self._traffic
        return wait(traffic.workload.machines, traffic.station_load, traffic.station_moment)

    @property
    def fleet_waits(self) -> list[Floats]:
        return [fleet.wait for fleet in self._fleets]


class ClassicModel(QueueingModel):
    """The queueing model whose waits are `PoissonWaits`."""

    name = "classic"

    @property
    def has_algebra(self) -> bool:
        """The exact solver and the MIP are built on this model, where every fleet is the classic queue."""
        if self.network.crews:
            return False
        return all(is_fcfs_queue(fleet) for fleet in self.network.fleets)

    @property
    def release_scv(self) -> float:
        return 1.0

    @property
    def classic(self) -> "ClassicModel":
        return self

    def _waits(self, traffic: Traffic, fleets: Sequence[FleetState]) -> PoissonWaits:
        return PoissonWaits(traffic, fleets, self.exact_in_transit)
