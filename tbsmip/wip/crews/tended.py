"""The stations that need workers, and the work that some plans bring to them."""

from typing import NamedTuple

import numpy as np

from tbsmip.arrays import TINY, Bools, Floats, Ints


class TendedStations:
    """The stations that have a crew and any work. Every array of them has the stations of one crew side by side.

    Args:
        crew: Each one's crew, in rising order.
        machines: m, likewise.
        repair_variance: The variance that repairs add to each time unit of a machine's work, likewise.
        workers: The size of every crew, by crew.

    Attributes:
        workers: c, the size of each station's crew.
        can_lack_workers: Whether that crew has fewer workers than machines. If not, none of them ever waits.
    """

    def __init__(self, crew: Ints, machines: Ints, repair_variance: Floats, workers: Ints) -> None:
        self.crew = crew
        self.machines = machines
        self.repair_variance = repair_variance
        self.workers: Ints = workers[crew]
        self._crews = len(workers)
        self._crews_with_work, self._first, self._place = np.unique(crew, return_index=True, return_inverse=True)
        self.can_lack_workers: Bools = self.total(machines[None, :].astype(float))[0] > self.workers

    def total(self, values: Floats) -> Floats:
        """For each station, the sum over all stations of its crew. Both arrays are plans by stations."""
        return np.add.reduceat(values, self._first, axis=1)[:, self._place]

    def largest(self, values: Floats) -> Floats:
        """The greatest value, likewise."""
        return np.maximum.reduceat(values, self._first, axis=1)[:, self._place]

    def mean(self, values: Floats, weights: Floats) -> Floats:
        """The weighted mean, likewise. It is 0 where a crew has no weight."""
        return self.total(values * weights) / (self.total(weights) + TINY)

    def by_crew(self, values: Floats) -> Floats:
        """From a value that a crew's stations share to plans by crews, with 0 for a crew that has no work."""
        by_crew = np.zeros((len(values), self._crews))
        by_crew[:, self._crews_with_work] = values[:, self._first]
        return by_crew


class OfferedWork(NamedTuple):
    """What some plans ask of the tended stations. Each field is of plans by those stations.

    A lot holds its machine for a time X, apart from any wait for a worker, and the worker stays for a time H of that.

    Attributes:
        lot_rate: λ, the lots per time unit.
        machine_load: Σ λ X, the mean number of machines at work.
        machine_moment: Σ λ X².
        load: a = Σ λ H, the mean number of workers there.
        moment: b = Σ λ H².
        lots_within_crew: Of λ, the lots that come straight from a machine of the same crew.
        lots_overlapping: Those lots, each weighted by 1 - 1 / n, the share of its loads that may still be upstream.
        load_ahead: d = Σ λ G, where G is the time that a lot will need of this crew at its next stops, until it leaves
            the crew's machines.
        moment_ahead: Σ 2 λ H G.
    """

    lot_rate: Floats
    machine_load: Floats
    machine_moment: Floats
    load: Floats
    moment: Floats
    lots_within_crew: Floats
    lots_overlapping: Floats
    load_ahead: Floats
    moment_ahead: Floats

    def grown(self, growth: Floats) -> "OfferedWork":
        """The same lots at so many times their rate."""
        return OfferedWork(*(growth * sums for sums in self))


class Releases(NamedTuple):
    """What it takes to tell how far releases that are not random change the work at the tended stations.

    Attributes:
        scv: The variance of the gaps between a type's releases over the square of their mean.
        type_rate: The rate of lots of one part type, as a mean over each station's lots, as plans by stations.
        noise: The part of each station's `moment` that is the variance of the parts' times, which no schedule removes.
    """

    scv: float
    type_rate: Floats
    noise: Floats
