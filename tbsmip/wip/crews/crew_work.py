"""What each part type asks of the crews, summed once so that scoring a plan takes a few matrix products."""

import itertools

import numpy as np

from tbsmip.arrays import TINY, Floats, Ints, ratio_or_zero, sum_by
from tbsmip.network.routes import NONE
from tbsmip.wip.crews.crew_constants import CrewConstants
from tbsmip.wip.crews.tended import OfferedWork, Releases, TendedStations
from tbsmip.wip.time_sums import TimeSums
from tbsmip.wip.traffic import Traffic
from tbsmip.wip.workload import Workload

# The work that a lot brings to its crew further ahead than this has no bearing on the queues of the moment.
_STOPS_AHEAD = 12


class CrewWork:
    """The crews' share of a workload. A worker stays for H = s + attended (n u + L t), whatever the repairs.

    Args:
        workload: The network's sums.
        constants: Others than the fitted ones, for a new fit.

    Attributes:
        stations: The stations that have a crew and any work, as indices into the network's.
        tended: Their machines and their crews.
        stays: The sums of H, with a column for each of the network's stations.
        lot_visits: How often a lot is worked on, as cohorts by tended stations.
        visits_within_crew: Those of them to which it comes straight from a machine of the same crew.
        time_ahead: What the first `size_rates`, side by side, add to the `load_ahead` at each tended station.
        moment_ahead: What the second add to the `moment_ahead`.
    """

    def __init__(self, workload: Workload, constants: CrewConstants | None = None) -> None:
        self.constants = constants or CrewConstants()
        network = self._network = workload.network
        visits = network.visits
        self.stations = _tended_stations(workload)
        self.tended = TendedStations(
            crew=network.crew[self.stations],
            machines=network.machines[self.stations],
            repair_variance=network.repair_variance[self.stations],
            workers=np.array([crew.servers for crew in network.crews]),
        )

        load_time = visits.attended * visits.load_time
        time = visits.attended * visits.time
        no_repairs = np.zeros(len(visits))
        self.stays = TimeSums(network, visits.setup, load_time, time, no_repairs)
        self.lot_visits = workload.lot_visits[:, self.stations]

        variance = time**2 * network.scv[visits.pool]
        noise = sum_by(visits.pool, network.visit_rate * variance, len(network.stations))
        self._noise = noise[None, self.stations]

        time_per_part_released = visits.mate_survival * time
        self._sum_steps_within_crews([visits.setup, load_time, time_per_part_released])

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
            overlapping_lots(traffic) @ self.visits_within_crew,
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
        has_same_crew = crew[feeds.from_visit] == crew[feeds.to_visit]
        is_within = has_same_crew & (feeds.from_visit != NONE)
        origin = feeds.from_visit[is_within]
        destination = feeds.to_visit[is_within]
        share = feeds.share[is_within]

        share_within = sum_by(destination, share, len(visits))
        visits_within = network.cohorts.over_visits(share_within, len(network.stations))
        self.visits_within_crew = visits_within[:, self.stations]

        passes = visits.passes.sum(axis=1)
        passes_on_step = share * passes[destination]
        chance_of_step = np.minimum(ratio_or_zero(passes_on_step, passes[origin]), 1.0)

        def at_later_stops(term: Floats) -> Floats:
            ahead = np.zeros(len(visits))
            for _ in range(_STOPS_AHEAD):
                from_next_stop_on = term[destination] + ahead[destination]
                ahead = sum_by(origin, chance_of_step * from_next_stop_on, len(visits))
            return ahead

        def by_part_and_station(values: Floats) -> Floats:
            return network.by_part_and_station(visits.part, visits.pool, passes * values)[:, self.stations]

        terms_ahead = [at_later_stops(term) for term in terms]
        pairs = itertools.product(terms, terms_ahead)
        self.time_ahead = np.vstack([by_part_and_station(ahead) for ahead in terms_ahead])
        self.moment_ahead = np.vstack([by_part_and_station(2 * term * ahead) for term, ahead in pairs])


def size_rates(traffic: Traffic) -> tuple[list[Floats], list[Floats]]:
    """g times each of 1, n and L, which are the factors of the terms of H; and g times each pair of them."""
    sizes: list[Floats | float] = [1.0, traffic.loads_in_lot, traffic.lots]
    single = [traffic.lot_rate * size for size in sizes]
    return single, [rate * size for rate, size in itertools.product(single, sizes)]


def overlapping_lots(traffic: Traffic) -> Floats:
    """The rate of lots times 1 - 1 / n, as plans by cohorts."""
    later_share = 1 - 1 / traffic.loads_in_lot
    return traffic.rates.lots * later_share[:, traffic.workload.network.cohorts.part]


def _tended_stations(workload: Workload) -> Ints:
    """The stations that have a crew and any work, crew by crew."""
    crew = workload.network.crew
    has_work = workload.parts_processed > 0
    stations = np.flatnonzero(has_work & (crew != NONE))
    return stations[np.argsort(crew[stations], kind="stable")]
