"""The load and the second-moment load that the lots' times bring to each station, as sums over the part types."""

import numpy as np

from tbsmip.arrays import Floats
from tbsmip.network.network import Network
from tbsmip.wip.cohort_rates import CohortRates


class TimeSums:
    """The sums over a network's visits of a time X = s + n u + L t, such as a lot's time on a machine.

    Multiplying out a_i = Σ g X and b_i = Σ g (X² + V), as in "The classic model" of docs/models.md, gives

        a = lots @ setup_time + loads @ load_time + processing_load
        b = lots @ setup_moment + loads @ load_moment + squared_loads @ load_square + loads_seen @ load_cross
            + L @ batch_moment + fixed_moment

    The four rates are those of `CohortRates`. Without scrap they are g = D / L, f = g n, f n and n. Their matrices have
    a row for each of the network's cohorts, and `batch_moment` has one for each part type. All have a column for each
    station.

    Args:
        network: The network.
        setup: s, by visit.
        load_time: u, likewise.
        time: t, likewise.
        repairs: The variance that repairs add for each time unit, by visit.

    Attributes:
        demand: D, by part type.
        part_time: Σ t for each part that is finished, as part types by stations.
    """

    def __init__(self, network: Network, setup: Floats, load_time: Floats, time: Floats, repairs: Floats) -> None:
        self.network = network
        self.demand = network.parts.demand
        self.has_setups = bool(setup.any())
        self.has_load_times = bool(load_time.any())

        self.setup_time = self._over_cohorts(setup)
        self.load_time = self._over_cohorts(load_time)
        self.part_time = self._over_visits(time)
        self.processing_load: Floats = self.demand @ self.part_time

        visits = network.visits
        demand = self.demand[visits.part]
        mate_time = visits.mate_survival * time
        self.setup_moment = self._over_cohorts(setup * (setup + repairs))
        self.load_moment = self._over_cohorts(load_time * (2 * setup + repairs))
        self.load_square = self._over_cohorts(load_time**2)
        self.load_cross = self._over_cohorts(2 * demand * load_time * time)
        self.batch_moment = self._over_visits(demand * time * mate_time)

        # The parts that are left in a lot are binomial, and this is what their variance adds.
        of_scrap = time - mate_time
        moment_per_part = time * (2 * setup + time * network.scv[visits.pool] + repairs + of_scrap)
        self.fixed_moment: Floats = self.demand @ self._over_visits(moment_per_part)

    def setup_load(self, rates: CohortRates) -> Floats:
        """Σ g s, as plans by stations. Without setups, one row serves all plans."""
        if not self.has_setups:
            return np.zeros((1, len(self.network.stations)))
        return rates.lots @ self.setup_time

    def running_load(self, rates: CohortRates) -> Floats:
        """The rest of a. Without load times, one row serves all plans."""
        if not self.has_load_times:
            return self.processing_load[None, :]
        return self.processing_load + rates.loads @ self.load_time

    def moment(self, rates: CohortRates, lots: Floats) -> Floats:
        """b, as plans by stations, given L as plans by part types."""
        moment = lots @ self.batch_moment + self.fixed_moment
        if self.has_setups:
            moment += rates.lots @ self.setup_moment
        if self.has_load_times:
            moment += rates.loads @ self.load_moment + rates.loads_seen @ self.load_cross
            moment += rates.squared_loads @ self.load_square
        return moment

    def _over_cohorts(self, values: Floats) -> Floats:
        """Add up one value for each visit, weighted by the visit's passes, as cohorts by stations."""
        if not self.network.has_scrap:
            return self._over_visits(values)
        return self.network.cohorts.over_visits(values, len(self.network.stations))

    def _over_visits(self, values: Floats) -> Floats:
        """Add up one value for each visit, weighted by the visit's flow, as part types by stations."""
        visits = self.network.visits
        return self.network.by_part_and_station(visits.part, visits.pool, values * visits.flow)
