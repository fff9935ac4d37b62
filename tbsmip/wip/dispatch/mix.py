"""Where loads call and where vehicles fall idle, in the usual mix of a plant's traffic."""

import numpy as np

from tbsmip.arrays import Floats, row_dot, sum_by
from tbsmip.network.routes import NONE
from tbsmip.wip.fleet_work import FleetWork, usual_batches
from tbsmip.wip.traffic import FleetTraffic, Traffic
from tbsmip.wip.workload import Workload

# A station that is busier than this at the usual batches will be relieved by better ones.
_BUSIEST = 0.9


class Mix:
    """A store passes a load straight on, to the vehicle that brought it. All other trips are open to a choice.

    Attributes:
        usual: The traffic at batches that are as alike as they may be.
        open_share: The share of the trips that are open.
        passed_on_empty: What the others add to the mean empty trip.
        pickups: p, each station's share of the open calls.
        dropoffs: d, its share of the vehicles that are free to take them.
        machine_calls: The share of all calls that machines make.
        lots_present: N, about how many lots stand at a station. It is infinite at a store.
    """

    def __init__(self, workload: Workload, fleet: FleetWork) -> None:
        network = workload.network
        self.empty_time = fleet.pool.empty_time
        batches = usual_batches(network)
        plans = Traffic(workload, batches, np.where(network.parts.has_lot, network.parts.most_lot, batches))
        self.usual = FleetTraffic(plans, fleet)
        trips = network.moves.trips(plans.load_rate[0]) * (network.moves.fleet == fleet.index)
        share, stations = trips / trips.sum(), len(network.machines)

        is_first_stop = np.isin(network.moves.from_visit, network.visits.first)
        passes = (network.moves.part != NONE) & ~is_first_stop & ~network.is_process[network.moves.origin]
        passing = sum_by(network.moves.origin, share * passes, stations)
        pickups, dropoffs = (sum_by(end, share, stations) for end in (network.moves.origin, network.moves.destination))
        passing = np.minimum(passing, dropoffs)
        self.open_share = float(1 - passing.sum())
        self.passed_on_empty = float(passing @ np.diag(fleet.pool.empty_time))
        self.pickups: Floats = (pickups - passing) / self.open_share
        self.dropoffs: Floats = (dropoffs - passing) / self.open_share
        self.machine_calls = float(pickups @ workload.visit_counts.any(axis=0))

        busy = np.minimum(plans.station_load[0] / network.machines, _BUSIEST)
        present = busy * network.machines + busy**2 / (1 - busy)
        self.lots_present: Floats = np.where(workload.visit_counts.any(axis=0), present, np.inf)


def balancing_trip(pickups: Floats, dropoffs: Floats, empty_time: Floats) -> Floats:
    """For rows of shares: the mean empty trip if only surplus vehicles leave their stations, for any that lacks one."""
    staying = np.minimum(pickups, dropoffs)
    surplus, lacking = dropoffs - staying, pickups - staying
    leaving = row_dot(surplus @ empty_time, lacking) / np.maximum(surplus.sum(axis=1), np.finfo(float).tiny)
    return staying @ np.diag(empty_time) + leaving
