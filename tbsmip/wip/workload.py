"""What each part type asks of the stations and the fleet, summed once so that scoring is a few matrix products."""

import numpy as np

from tbsmip.arrays import Floats, Ints, sum_by_cell
from tbsmip.cached import cached_property
from tbsmip.network.limits import Limits
from tbsmip.network.network import NONE, Network
from tbsmip.plant.plant import Plant


class Streams:
    """The fleet's work for one load of each part type, and in a last row that of the fixed flows, if there are any.

    Matrices have a column for each station. With r the rate of each stream, T = r @ trips and E_i = r @ empty_time / T.
    """

    def __init__(self, network: Network, travel_scv: float) -> None:
        self.has_flows = bool((network.move_part == NONE).any())
        shape = len(network.demand) + self.has_flows, len(network.machines)

        def by_station(stations: Ints, values: Floats | float) -> Floats:
            return sum_by_cell(network.move_part, stations, network.move_rate * values, shape)  # NONE is the last row.

        loaded, spread = network.loaded_time[network.move_from, network.move_to], 1 + travel_scv
        self.pickups = by_station(network.move_from, 1.0)
        self.dropoffs = by_station(network.move_to, 1.0)
        self.loaded_time_from = by_station(network.move_from, loaded)
        self.trips: Floats = self.pickups.sum(axis=1)
        self.loaded_time: Floats = self.loaded_time_from.sum(axis=1)
        self.loaded_moment: Floats = by_station(network.move_from, spread * loaded**2).sum(axis=1)
        self.empty_time: Floats = self.dropoffs @ network.empty_time
        self.empty_moment: Floats = self.dropoffs @ (spread * network.empty_time**2)

    def rates(self, load_rate: Floats) -> Floats:
        """r, for rows of f."""
        return np.column_stack([load_rate, np.ones(len(load_rate))]) if self.has_flows else load_rate


class Workload:
    """Matrices have a row for each part type and a column for each station. Times include the machines' breakdowns.

    In the symbols of docs/models.md, with n loads in a lot, g = D / L the rate of lots, and f = g n that of loads:

        a_i = g @ setup_time + f @ load_time + processing_load
        b_i = g @ setup_moment + f @ load_moment + (f n) @ load_square + n @ load_cross + L @ batch_moment
              + fixed_moment

    `legs`, `pickups` and `loaded_time` count the moves that carry parts; `streams` counts every trip.
    """

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.limits = Limits.of(plant)
        self.network = network = Network(plant)
        self.demand = demand = network.demand
        self.machines = network.machines

        station = network.stop_station
        time, setup, load_time = map(network.stretched, (network.stop_time, network.stop_setup, network.stop_load_time))
        repairs = network.repair_variance[station]
        self.visits = self._over_stops(network.is_process[station].astype(float))
        self.part_time = self._over_stops(time)
        self.setup_time = self._over_stops(setup)
        self.load_time = self._over_stops(load_time)
        self.has_setups, self.has_load_times = bool(setup.any()), bool(load_time.any())
        self.setup_moment = self._over_stops(setup * (setup + repairs))
        self.load_moment = self._over_stops(load_time * (2 * setup + repairs))
        self.load_square = self._over_stops(load_time**2)
        self.load_cross = self._over_stops(2 * demand[network.stop_part] * load_time * time)
        self.batch_moment = self._over_stops(demand[network.stop_part] * time**2)
        self.fixed_moment: Floats = demand @ self._over_stops(
            time * (2 * setup + time * network.scv[station] + repairs)
        )
        self.processing_load: Floats = demand @ self.part_time
        self.parts_processed: Floats = demand @ self.visits
        self.route_time: Floats = self.part_time.sum(axis=1)
        self.route_setup: Floats = self.setup_time.sum(axis=1)
        self.route_load_time: Floats = self.load_time.sum(axis=1)
        self.wip_per_batch: Floats = demand * self.route_time
        self.setup_wip = float(demand @ (self.route_setup + self.route_load_time))

        self.streams = Streams(network, plant.fleet.travel_scv)
        carries = network.move_stop != NONE
        part, origin, destination = network.move_part[carries], network.move_from[carries], network.move_to[carries]
        self.pickups = network.by_part_and_station(part, origin, 1.0)
        self.legs: Floats = self.pickups.sum(axis=1)
        riding = network.by_part_and_station(part, origin, network.loaded_time[origin, destination])
        self.loaded_time: Floats = riding.sum(axis=1)
        self.parts_picked_up: Floats = demand @ self.pickups
        self.parts_moved = float(demand @ self.legs)
        self.parts_on_board = float(demand @ self.loaded_time)
        # The published estimate spreads the parts over all trips, which is plainly wrong if some carry none.
        self.exact_in_transit = plant.costs.exact_in_transit or not carries.all()

    @cached_property
    def usual_batches(self) -> Floats:
        """One row of batches that are as alike as they may be, which gives the usual mix of the traffic."""
        ends = [(sizes[0], sizes[-1]) for sizes in self.network.allowed_batches]
        least, most = np.array(ends, dtype=float).reshape(-1, 2).T
        typical = np.median(np.sqrt(least * most)) if len(least) else 1.0
        return np.clip(typical, least, most)[None, :]

    @cached_property
    def first_trip(self) -> Floats:
        """For each type, a vehicle's time for a load that is released: E + l on its first leg, in the usual mix."""
        network, rates = self.network, self.streams.rates(self.demand / self.usual_batches)[0]
        empty_travel = rates @ self.streams.empty_time / (rates @ self.streams.trips)
        legs = np.flatnonzero(network.move_stop != NONE)
        types, first = np.unique(network.move_part[legs], return_index=True)
        origin, destination = network.move_from[legs[first]], network.move_to[legs[first]]
        times = np.zeros(len(self.demand))
        times[types] = empty_travel[origin] + network.loaded_time[origin, destination]
        return times

    @cached_property
    def first_stop(self) -> Ints:
        """Each type's first processing stop, or `NONE`."""
        network = self.network
        stops = np.flatnonzero(network.is_process[network.stop_station] & (network.stop_before == NONE))
        first = np.full(len(self.demand), NONE)
        first[network.stop_part[stops]] = stops
        return first

    @cached_property
    def released_at(self) -> Floats:
        """1 at the station at which a type's route begins."""
        return self._marked(self.network.route_start[:-1])

    @cached_property
    def begun_at(self) -> Floats:
        """1 at the station of a type's `first_stop`."""
        return self._marked(self.first_stop[self.first_stop != NONE])

    def least_wip(self, smallest_batches: Ints) -> Floats:
        """Each type's WIP if nothing ever waited. No plan with batches of at least these sizes has less."""
        constant = self.route_setup + self.route_load_time + self.loaded_time
        return smallest_batches * self.wip_per_batch + self.demand * constant

    def _over_stops(self, values: Floats) -> Floats:
        return self.network.by_part_and_station(self.network.stop_part, self.network.stop_station, values)

    def _marked(self, stops: Ints) -> Floats:
        return self.network.by_part_and_station(self.network.stop_part[stops], self.network.stop_station[stops], 1.0)
