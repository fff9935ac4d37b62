"""What each part type asks of the stations and the fleet, summed once so that scoring is a few matrix products."""

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.plant.network import Network
from tbsmip.plant.plant import Plant


class Workload:
    """Matrices have a row for each part type and a column for each station.

    In the symbols of docs/models.md, with f = D / Q the rate of loads:

        a_i = f @ setup_time + processing_load
        b_i = f @ setup_moment + fixed_moment + Q @ batch_moment
        E_i = f @ empty_time / T        T = f @ legs
    """

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.network = network = Network(plant)
        self.demand = demand = network.demand
        self.machines = network.machines

        time, setup, scv = network.stop_time, network.stop_setup, network.scv[network.stop_station]
        self.visits = self._over_stops(network.is_process[network.stop_station].astype(float))
        self.part_time = self._over_stops(time)
        self.setup_time = self._over_stops(setup)
        self.has_setups = bool(setup.any())
        self.setup_moment = self._over_stops(setup**2)
        self.fixed_moment: Floats = demand @ self._over_stops(2 * setup * time + time**2 * scv)
        self.batch_moment = self._over_stops(demand[network.stop_part] * time**2)
        self.processing_load: Floats = demand @ self.part_time
        self.parts_processed: Floats = demand @ self.visits
        self.route_time: Floats = self.part_time.sum(axis=1)
        self.route_setup: Floats = self.setup_time.sum(axis=1)
        self.wip_per_batch: Floats = demand * self.route_time
        self.setup_wip = float(demand @ self.route_setup)

        loaded = network.loaded_time[network.move_from, network.move_to]
        spread = 1 + plant.fleet.travel_scv
        self.pickups = self._over_moves(1.0)
        self.dropoffs = network.by_part_and_station(network.move_part, network.move_to, 1.0)
        self.loaded_time_from = self._over_moves(loaded)
        self.legs: Floats = self.pickups.sum(axis=1)
        self.loaded_time: Floats = self.loaded_time_from.sum(axis=1)
        self.loaded_moment: Floats = self._over_moves(spread * loaded**2).sum(axis=1)
        self.empty_time: Floats = self.dropoffs @ network.empty_time
        self.empty_moment: Floats = self.dropoffs @ (spread * network.empty_time**2)
        self.parts_picked_up: Floats = demand @ self.pickups
        self.parts_moved = float(demand @ self.legs)
        self.parts_on_board = float(demand @ self.loaded_time)

    def least_wip(self, smallest_batches: Ints) -> Floats:
        """Each type's WIP if nothing ever waited. No plan with batches of at least these sizes has less."""
        return smallest_batches * self.wip_per_batch + self.demand * (self.route_setup + self.loaded_time)

    def _over_stops(self, values: Floats) -> Floats:
        return self.network.by_part_and_station(self.network.stop_part, self.network.stop_station, values)

    def _over_moves(self, values: Floats | float) -> Floats:
        return self.network.by_part_and_station(self.network.move_part, self.network.move_from, np.asarray(values))
