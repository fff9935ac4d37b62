"""Where loads call and where vehicles fall idle, in the usual mix of a fleet's traffic."""

import numpy as np

from tbsmip.arrays import SMALLEST_FLOAT, Floats, row_dot, sum_by
from tbsmip.wip.fleet_work import FleetWork, usual_batches
from tbsmip.wip.queueing import wait
from tbsmip.wip.traffic import FleetTraffic, Traffic
from tbsmip.wip.workload import Workload

# A station that is busier than this at the usual batches is taken to be relieved by better ones.
_MOST_UTILIZATION = 0.9


class OpenTrips:
    """The trips that leave the dispatch rule a choice.

    A store passes a load straight on, to the vehicle that brought it. All other trips are *open*.

    Attributes:
        usual: The fleet's traffic at the `usual_batches`.
        empty_time: The fleet's empty travel times, as origins by destinations.
        share: The share of the trips that are open.
        passed_on_empty: What the other trips add to the mean empty trip.
        pickups: p, each station's share of the open calls.
        dropoffs: d, each station's share of the vehicles that are free to take them.
        machine_calls: The share of all calls that machines make.
        lots_present: N, about how many lots stand at each station. It is infinite at a store.
    """

    def __init__(self, workload: Workload, fleet: FleetWork) -> None:
        network = workload.network
        moves = network.moves
        stations = len(network.stations)
        batches = usual_batches(network)
        lots = np.where(network.parts.has_lot, network.parts.most_lot, batches)
        plans = Traffic(workload, batches, lots)
        self.usual = FleetTraffic(plans, fleet)
        self.empty_time = fleet.pool.empty_time

        trips = network.cohorts.trips(plans.rates.loads[0]) * (moves.fleet == fleet.index)
        share_of_move = trips / trips.sum()
        pickups = sum_by(moves.origin, share_of_move, stations)
        dropoffs = sum_by(moves.destination, share_of_move, stations)

        is_release = np.isin(moves.from_visit, network.visits.first)
        leaves_store = ~network.is_process[moves.origin]
        is_passed_on = leaves_store & ~is_release & ~moves.is_fixed_flow
        passed_on = sum_by(moves.origin, share_of_move * is_passed_on, stations)
        passed_on = np.minimum(passed_on, dropoffs)
        self.share = float(1 - passed_on.sum())
        self.passed_on_empty = float(passed_on @ np.diag(self.empty_time))
        self.pickups: Floats = (pickups - passed_on) / self.share
        self.dropoffs: Floats = (dropoffs - passed_on) / self.share

        has_work = workload.visit_counts.any(axis=0)
        self.machine_calls = float(pickups @ has_work)
        load = np.minimum(plans.station_load[0], _MOST_UTILIZATION * network.machines)
        lot_rate = plans.rates.lots[0] @ workload.lot_visits
        queue = lot_rate * wait(network.machines, load, plans.station_moment[0])
        self.lots_present: Floats = np.where(has_work, load + queue, np.inf)


def balancing_trip(pickups: Floats, dropoffs: Floats, empty_time: Floats) -> Floats:
    """The empty travel if only surplus vehicles leave their stations, for any station that lacks one.

    Args:
        pickups: The rates or shares of the pick-ups, as plans by stations.
        dropoffs: Those of the drop-offs.
        empty_time: The empty travel times, as origins by destinations.

    Returns:
        For each plan, the sum of the trips' times, weighted like the pick-ups.
    """
    staying = np.minimum(pickups, dropoffs)
    surplus = dropoffs - staying
    lacking = pickups - staying
    all_surplus = np.maximum(surplus.sum(axis=1), SMALLEST_FLOAT)
    between_stations = row_dot(surplus @ empty_time, lacking) / all_surplus
    return staying @ np.diag(empty_time) + between_stations
