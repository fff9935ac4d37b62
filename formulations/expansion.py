"""The cost's parts at one candidate, the centre, with their slopes there."""

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.structure import Structure
from tbsmip.wip.queueing import ROUNDING

FLEET = 0


class Expansion:
    """The fleet is queue 0, and the stations with setups follow. Matrices are variables by queues.

    `load` and `moment` are a and b at the centre; `load_slope` and `moment_slope` are their derivatives by x, and
    `batch_moment` is that of b by Q. `mix` is g @ x / T.
    """

    def __init__(self, structure: Structure, centre: Ints, devices: int) -> None:
        self.structure, self.centre = structure, centre
        self.inverse: Floats = 1 / centre
        self.trips = float(structure.trips @ self.inverse)
        self.mix, self.mix_slope = structure.mix_and_slope(self.inverse)

        stations = structure.setups
        self.servers: Ints = np.append(devices, stations.machines)
        self.weight: Floats = np.append(structure.fleet_weight, stations.weight)
        self.load_limit: Floats = self.servers.astype(float)
        self.load_limit[FLEET] *= min(1.0, structure.max_utilization * (1 + 2 * ROUNDING))

        load_slope = structure.loaded_time + self._slope(structure.pickups, structure.empty_time)
        moment_slope = (
            structure.loaded_moment
            + self._slope(structure.pickups, structure.empty_moment)
            + 2 * self._slope(structure.loaded_time_from, structure.empty_time)
        )
        self.load_slope: Floats = np.column_stack([load_slope, stations.load])
        self.moment_slope: Floats = np.column_stack([moment_slope, stations.moment])
        self.batch_moment: Floats = np.column_stack([np.zeros(len(centre)), stations.batch_moment])
        # The fleet's a and b are homogeneous of degree one, so each equals its slope times x.
        self.load: Floats = np.append(0.0, stations.base_load) + self.inverse @ self.load_slope
        self.moment: Floats = (
            np.append(0.0, stations.base_moment) + self.inverse @ self.moment_slope + centre @ self.batch_moment
        )

    def _slope(self, left: Floats, right: Floats) -> Floats:
        """The derivative of (x @ left) @ (x @ right) / T."""
        mean_left, mean_right = self.inverse @ left / self.trips, self.inverse @ right / self.trips
        return left @ mean_right + right @ mean_left - self.structure.trips * (mean_left @ mean_right)
