"""sttf: the mean empty trip when the nearest of several is taken. See "The empty trip" in docs/dispatch.md."""

from collections.abc import Iterator

import numpy as np

from tbsmip.arrays import SMALLEST_FLOAT, Floats, sum_by

# The weights are scaled until the shares taken are off by less than this in all, for at most so many rounds.
_SHARE_TOLERANCE = 1e-3
_MOST_ROUNDS = 60
# One round corrects a weight by the root of its error, and takes that as at most this factor, so as not to overshoot.
_MOST_CORRECTION = 4.0
# Two times that differ by less than this share are the same.
_SAME_TIME = 1e-9


def nearest_trip(choosers: Floats, wanted: Floats, times: Floats, counts: Floats) -> Floats:
    """The mean time from a chooser to the nearest of several others. One side is loads, and the other vehicles.

    Far stations are passed over and so pile up. Their weights are raised until each is taken in its true share.

    Args:
        choosers: Each station's share of those who choose.
        wanted: Each station's share of those who are taken.
        times: The empty travel times, as choosers' stations by wanted stations.
        counts: Numbers to choose among, which need not be whole.

    Returns:
        The mean time for each of the counts.
    """
    return np.array([mean for mean, _ in _choices(choosers, wanted, times, counts)])


def piling_up(choosers: Floats, wanted: Floats, times: Floats, counts: Floats) -> Floats:
    """How many times its share of those present each station holds, as counts by stations. See `nearest_trip`."""
    factors = np.ones((len(counts), len(wanted)))
    weights = np.array([weights for _, weights in _choices(choosers, wanted, times, counts)])
    factors[:, wanted > 0] = weights / wanted[wanted > 0]
    return factors


def _choices(choosers: Floats, wanted: Floats, times: Floats, counts: Floats) -> Iterator[tuple[float, Floats]]:
    """For each count, the mean trip, and the weights of the stations that are wanted at all."""
    times = times[np.ix_(choosers > 0, wanted > 0)]
    choosers = choosers[choosers > 0]
    wanted = wanted[wanted > 0]
    rings = _Rings(times)
    weights = wanted.copy()
    for count in counts:
        for _ in range(_MOST_ROUNDS):
            pair_shares = choosers[:, None] * rings.chances(weights, count)
            taken = pair_shares.sum(axis=0)
            if np.abs(taken - wanted).sum() < _SHARE_TOLERANCE:
                break
            shortfall = wanted / np.maximum(taken, SMALLEST_FLOAT)
            weights *= np.sqrt(np.clip(shortfall, 1 / _MOST_CORRECTION, _MOST_CORRECTION))
            weights /= weights.sum()
        yield (pair_shares * times).sum(), weights.copy()


class _Rings:
    """Around each chooser, the stations that are equally far away form a ring. The rings are numbered outward."""

    def __init__(self, times: Floats) -> None:
        order = np.argsort(times, axis=1)
        rising = np.take_along_axis(times, order, axis=1)
        gaps = np.diff(rising, axis=1, prepend=rising[:, :1])
        ring_in_order = np.cumsum(gaps > _SAME_TIME * rising, axis=1)
        ring = np.empty_like(ring_in_order)
        np.put_along_axis(ring, order, ring_in_order, axis=1)

        # For each chooser and station, where its ring stands in a flattened matrix of choosers by rings.
        choosers, stations = times.shape
        self._cell = ring + stations * np.arange(choosers)[:, None]

    def chances(self, weights: Floats, count: float) -> Floats:
        """The chance that the nearest of `count` draws from the weights is at each station: choosers by stations."""
        cell = self._cell
        weight_of_ring = sum_by(cell.ravel(), np.tile(weights, len(cell)), cell.size)
        weight_within = np.cumsum(weight_of_ring.reshape(cell.shape), axis=1)
        none_within = np.maximum(1 - weight_within, 0.0) ** count
        nearest_in_ring = -np.diff(none_within, axis=1, prepend=1.0)
        own_ring = np.maximum(weight_of_ring[cell], SMALLEST_FLOAT)
        return nearest_in_ring.ravel()[cell] * weights / own_ring
