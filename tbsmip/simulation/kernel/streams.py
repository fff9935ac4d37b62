"""Random numbers that are looked up by key, not drawn in turn.

Every load has a key, and each of its times follows from that key alone. So a load meets the same luck whatever else
happens in the plant, which is what common random numbers need. NumPy's generators are too large to give one to a load.
"""

import math

import numpy as np

from tbsmip.simulation.kernel.jit import inlined

_CONSTANT_SCV = 1e-14


@inlined
def subkey(key: np.uint64, index: int) -> np.uint64:
    """The output at `index` of the SplitMix64 generator that starts from `key`."""
    bits = key + np.uint64(0x9E3779B97F4A7C15) * np.uint64(index + 1)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def uniform(key: np.uint64, index: int) -> float:
    """Strictly between 0 and 1."""
    return (float(np.int64(subkey(key, index) >> np.uint64(12))) + 0.5) * 2.0**-52


@inlined
def exponential(key: np.uint64) -> float:
    return -math.log(uniform(key, 0))


@inlined
def gamma(key: np.uint64, mean: float, scv: float) -> float:
    """A time with the given mean and squared coefficient of variation."""
    if scv < _CONSTANT_SCV or mean == 0:
        return mean
    if scv == 1:
        return mean * exponential(key)
    shape, scale = 1 / scv, mean * scv
    if shape < 1:
        shape, scale = shape + 1, scale * uniform(key, 0) ** scv
    return scale * _standard_gamma(key, shape)


@inlined
def _standard_gamma(key: np.uint64, shape: float) -> float:
    """The rejection method of Marsaglia and Tsang (2000), for a shape of 1 or more."""
    centre, index = shape - 1 / 3, 1
    while True:
        normal = math.sqrt(-2 * math.log(uniform(key, index))) * math.cos(math.pi * uniform(key, index + 1))
        cube = (1 + normal / math.sqrt(9 * centre)) ** 3
        chance = uniform(key, index + 2)
        if cube > 0 and (
            chance < 1 - 0.0331 * normal**4 or math.log(chance) < normal**2 / 2 + centre * (1 - cube + math.log(cube))
        ):
            return centre * cube
        index += 3
