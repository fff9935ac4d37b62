"""Where loads call and where vehicles fall idle, in the usual mix of a plant's traffic."""

import numpy as np

from tbsmip.arrays import Floats, row_dot, sum_by
from tbsmip.network.network import NONE
from tbsmip.wip.traffic import Traffic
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

    def __init__(self, workload: Workload) -> None:
        network = workload.network
        self.empty_time = network.empty_time
        batches = workload.usual_batches
        self.usual = Traffic(workload, batches, np.where(network.has_lot, network.most_lot, batches))
        trips = network.move_trips(self.usual.load_rate[0])
        share, stations = trips / trips.sum(), len(network.machines)

        is_first_stop = np.isin(network.move_stop, network.route_start)
        passes = (network.move_part != NONE) & ~is_first_stop & ~network.is_process[network.move_from]
        passing = sum_by(network.move_from, share * passes, stations)
        pickups, dropoffs = (sum_by(end, share, stations) for end in (network.move_from, network.move_to))
        passing = np.minimum(passing, dropoffs)
        self.open_share = float(1 - passing.sum())
        self.passed_on_empty = float(passing @ np.diag(network.empty_time))
        self.pickups: Floats = (pickups - passing) / self.open_share
        self.dropoffs: Floats = (dropoffs - passing) / self.open_share
        self.machine_calls = float(pickups @ workload.visits.any(axis=0))

        busy = np.minimum(self.usual.station_load[0] / network.machines, _BUSIEST)
        present = busy * network.machines + busy**2 / (1 - busy)
        self.lots_present: Floats = np.where(workload.visits.any(axis=0), present, np.inf)


def balancing_trip(pickups: Floats, dropoffs: Floats, empty_time: Floats) -> Floats:
    """For rows of shares: the mean empty trip if only surplus vehicles leave their stations, for any that lacks one."""
    staying = np.minimum(pickups, dropoffs)
    surplus, lacking = dropoffs - staying, pickups - staying
    leaving = row_dot(surplus @ empty_time, lacking) / np.maximum(surplus.sum(axis=1), np.finfo(float).tiny)
    return staying @ np.diag(empty_time) + leaving
