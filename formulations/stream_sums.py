"""A fleet's trips, load and second moment, as functions of the streams' rates."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from tbsmip.arrays import Bools, Floats
from tbsmip.cached import cached_property
from tbsmip.formulations.features import Features
from tbsmip.wip.fleet_work import FleetWork


@dataclass(frozen=True)
class StreamSums:
    """One fleet's work, with a row for each stream of `Features`. With x the streams' loads for each part:

        T = trips @ x
        a = loaded_time @ x + (x @ pickups) @ (x @ empty_time) / T
        b = loaded_moment @ x + ((x @ pickups) @ (x @ empty_moment) + 2 (x @ loaded_time_from) @ (x @ empty_time)) / T
            + burst @ (n x - x)

    A load's mean wait behind its own lot, with one vehicle, is lag @ (n x - x) / T. `burst` and `lag` are by type,
    as a new lot is intact. Matrices have a column for each station at which trips start, and `starts` marks those
    stations. A stream that the fleet does not carry has only zeros.
    """

    trips: Floats
    loaded_time: Floats
    loaded_moment: Floats
    pickups: Floats
    loaded_time_from: Floats
    empty_time: Floats
    empty_moment: Floats
    burst: Floats
    lag: Floats
    starts: Bools

    @classmethod
    def of(cls, features: Features, fleet: FleetWork) -> Self:
        """The sums of one of the workload's fleets."""
        streams = fleet.streams
        starts = streams.pickups.sum(axis=0) > 0
        first_trip = fleet.first_trip if features.has_lots else np.zeros(len(fleet.legs))
        started = fleet.network.parts.started
        return cls(
            trips=features.by_stream(streams.trips),
            loaded_time=features.by_stream(streams.loaded_time),
            loaded_moment=features.by_stream(streams.loaded_moment),
            pickups=features.by_stream(streams.pickups[:, starts]),
            loaded_time_from=features.by_stream(streams.loaded_time_from[:, starts]),
            empty_time=features.by_stream(streams.empty_time[:, starts]),
            empty_moment=features.by_stream(streams.empty_moment[:, starts]),
            burst=features.by_type(started * first_trip**2),
            lag=features.by_type(started * first_trip / 2),
            starts=starts,
        )

    @property
    def by_stream(self) -> list[Floats]:
        """All the fields that have a row for each stream."""
        return [getattr(self, field.name) for field in fields(self) if field.name not in ("burst", "lag", "starts")]

    @cached_property
    def trip_divisors(self) -> Floats:
        """`trips`, with 1 in place of 0. A stream without trips has nothing else either, so its ratios are 0."""
        return np.where(self.trips > 0, self.trips, 1.0)

    def range_per_trip(self, by_stream: Floats) -> tuple[float, float]:
        """The least and the greatest by_stream @ x / T, which is a weighted mean of the streams' own ratios."""
        ratios = (by_stream / self.trip_divisors)[self.trips > 0]
        return float(ratios.min()), float(ratios.max())
