"""What each part type asks of the crews, summed once so that scoring a plan takes a few matrix products."""

import itertools

import numpy as np

from tbsmip.arrays import TINY, Floats, Ints, ratio_or_zero, sum_by
from tbsmip.network.routes import NONE
from tbsmip.wip.crews.tended import OfferedWork, Releases, TendedStations
from tbsmip.wip.time_sums import TimeSums
from tbsmip.wip.traffic import Traffic
from tbsmip.wip.workload import Workload

# The work that a lot brings to its crew further ahead than this has no bearing on the queues of the moment.
_STOPS_AHEAD = 12


class CrewWork:
    """The crews' share of a workload. A worker stays for H = s + attended (n u + L t), whatever the repairs.

    Attributes:
        stations: The stations that have a crew and any work, as indices into the network's.
        tended: Their machines and their crews.
        stays: The sums of H, with a column for each of the network's stations.
        lot_visits: How often a lot is worked on, as cohorts by tended stations.
        visits_within_crew: Those of them to which it comes straight from a machine of the same crew.
        time_ahead: What the first `size_rates`, side by side, add to the `load_ahead` at each tended station.
        moment_ahead: What the second add to the `moment_ahead`.
    """

    def __init__(self, workload: Workload) -> None:
        network = self._network = workload.network
        visits = network.visits
        needs_workers = np.flatnonzero((network.crew != NONE) & (workload.parts_processed > 0))
        self.stations: Ints = needs_workers[np.argsort(network.crew[needs_workers], kind="stable")]
        workers = np.array([crew.servers for crew in network.crews], dtype=np.int64)
        by_station = network.crew, network.machines, network.repair_variance
        crew, machines, repair_variance = (values[self.stations] for values in by_station)
        self.tended = TendedStations(crew, machines, repair_variance, workers)

        load_time = visits.attended * visits.load_time
        time = visits.attended * visits.time
        self.stays = TimeSums(network, visits.setup, load_time, time, repairs=np.zeros(len(visits)))
        variance = network.visit_rate * time**2 * network.scv[visits.pool]
        self._noise = sum_by(visits.pool, variance, len(network.stations))[None, self.stations]
        self.lot_visits = workload.lot_visits[:, self.stations]
        self._sum_steps_within_crews([visits.setup, load_time, visits.mate_survival * time])

    def offered(self, traffic: Traffic) -> OfferedWork:
        """The work under some plans."""
        rates = traffic.rates
        stays = self.stays
        stations = self.stations
        load = stays.setup_load(rates) + stays.running_load(rates)
        single_rates, pair_rates = size_rates(traffic)
        sums = np.broadcast_arrays(
            rates.lots @ self.lot_visits + TINY,
            traffic.station_load[:, stations],
            traffic.station_moment[:, stations],
            load[:, stations],
            stays.moment(rates, traffic.lots)[:, stations],
            rates.lots @ self.visits_within_crew,
            np.hstack(single_rates) @ self.time_ahead,
            np.hstack(pair_rates) @ self.moment_ahead,
        )
        return OfferedWork(*sums)

    def releases(self, traffic: Traffic, release_scv: float) -> Releases | None:
        """The releases under some plans, or None if they are random."""
        if release_scv == 1:
            return None
        lots = traffic.rates.lots
        type_rate = traffic.lot_rate[:, self._network.cohorts.part]
        mean_type_rate = (lots * type_rate) @ self.lot_visits / (lots @ self.lot_visits + TINY)
        return Releases(release_scv, mean_type_rate, self._noise)

    def _sum_steps_within_crews(self, terms: list[Floats]) -> None:
        """The sums that tell how a crew's stations feed each other, from the three terms of H by visit."""
        network = self._network
        visits = network.visits
        feeds = network.feeds
        crew = network.crew[visits.pool]
        is_within = (feeds.from_visit != NONE) & (crew[feeds.from_visit] == crew[feeds.to_visit])
        origin = feeds.from_visit[is_within]
        destination = feeds.to_visit[is_within]
        share = feeds.share[is_within]

        share_within = sum_by(destination, share, len(visits))
        self.visits_within_crew = network.cohorts.over_visits(share_within, len(network.stations))[:, self.stations]

        passes = visits.passes.sum(axis=1)
        chance = np.minimum(ratio_or_zero(share * passes[destination], passes[origin]), 1.0)
        terms_ahead = [np.zeros(len(visits)) for _ in terms]
        for term, ahead in zip(terms, terms_ahead, strict=True):
            for _ in range(_STOPS_AHEAD):
                ahead[:] = sum_by(origin, chance * (term + ahead)[destination], len(visits))

        def by_part_and_station(values: Floats) -> Floats:
            return network.by_part_and_station(visits.part, visits.pool, passes * values)[:, self.stations]

        pairs = itertools.product(terms, terms_ahead)
        self.time_ahead = np.vstack([by_part_and_station(ahead) for ahead in terms_ahead])
        self.moment_ahead = np.vstack([by_part_and_station(2 * term * ahead) for term, ahead in pairs])


def size_rates(traffic: Traffic) -> tuple[list[Floats], list[Floats]]:
    """g times each of 1, n and L, which are the factors of the terms of H; and g times each pair of them."""
    sizes: list[Floats | float] = [1.0, traffic.loads_in_lot, traffic.lots]
    single = [traffic.lot_rate * size for size in sizes]
    return single, [rate * size for rate, size in itertools.product(single, sizes)]
