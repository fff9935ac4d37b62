"""sttf: the mean empty trip when the nearest of several is taken."""

import numpy as np

from tbsmip.arrays import Floats, sum_by

_ROUNDS = 60
_SETTLED = 1e-3


def nearest_trip(choosers: Floats, wanted: Floats, times: Floats, counts: Floats) -> Floats:
    """The mean time to the nearest of each of the `counts`, from a chooser at a random station.

    `choosers` and `wanted` are the stations' shares of those who choose and of those who are taken, and `times` has a
    row for each chooser. Far stations are passed over and so pile up, until each is taken in its true share.
    """
    times, choosers, wanted = times[np.ix_(choosers > 0, wanted > 0)], choosers[choosers > 0], wanted[wanted > 0]
    rings = _Rings(times)
    weights, means = wanted.copy(), []
    for count in counts:
        for _ in range(_ROUNDS):
            flow = choosers[:, None] * rings.chances(weights, count)
            taken = flow.sum(axis=0)
            if np.abs(taken - wanted).sum() < _SETTLED:
                break
            weights *= np.sqrt(np.clip(wanted / np.maximum(taken, np.finfo(float).tiny), 0.25, 4))
            weights /= weights.sum()
        means.append((flow * times).sum())
    return np.array(means)


class _Rings:
    """Around each chooser, the stations that are equally far away form a ring."""

    def __init__(self, times: Floats) -> None:
        order = np.argsort(times, axis=1)
        ordered = np.take_along_axis(times, order, axis=1)
        ranks = np.cumsum(np.diff(ordered, axis=1, prepend=ordered[:, :1]) > 1e-9 * ordered, axis=1)
        ring = np.empty_like(ranks)
        np.put_along_axis(ring, order, ranks, axis=1)
        self._cell = ring + times.shape[1] * np.arange(len(times))[:, None]

    def chances(self, weights: Floats, count: float) -> Floats:
        """For each chooser, the chance that the nearest of `count` draws from the weights is at each station."""
        cell = self._cell
        in_ring = sum_by(cell.ravel(), np.tile(weights, len(cell)), cell.size).reshape(cell.shape)
        none_within = np.maximum(1 - np.cumsum(in_ring, axis=1), 0.0) ** count
        nearest_in_ring = -np.diff(none_within, axis=1, prepend=1.0)
        return nearest_in_ring.ravel()[cell] * weights / np.maximum(in_ring.ravel()[cell], np.finfo(float).tiny)
