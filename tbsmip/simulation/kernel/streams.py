"""Random numbers that are looked up by key, not drawn in turn.

Every load has a key, and each of its times follows from that key alone. So a load meets the same luck whatever else
happens in the plant, which is what common random numbers need. NumPy's generators are too large to give one to a load.
A key is itself 64 random bits, and serves one draw.
"""

import math

import numpy as np

from tbsmip.simulation.kernel.jit import inlined, shared
from tbsmip.simulation.kernel.ziggurat import (
    EXPONENTIAL_FLOORS,
    EXPONENTIAL_TAIL,
    EXPONENTIAL_WIDTHS,
    LAYERS,
    NORMAL_FLOORS,
    NORMAL_TAIL,
    NORMAL_WIDTHS,
)

CONSTANT_SCV = 1e-14


@inlined
def subkey(key: np.uint64, index: int) -> np.uint64:
    """The output at `index` of the SplitMix64 generator that starts from `key`."""
    bits = key + np.uint64(0x9E3779B97F4A7C15) * np.uint64(index + 1)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def uniform(key: np.uint64) -> float:
    """Strictly between 0 and 1. It leaves the key's lowest 12 bits for other uses."""
    return (float(np.int64(key >> np.uint64(12))) + 0.5) * 2.0**-52


@inlined
def two_uniforms(key: np.uint64) -> tuple[float, float]:
    """Of 32 bits each."""
    high, low = np.int64(key >> np.uint64(32)), np.int64(key & np.uint64(0xFFFFFFFF))
    return (float(high) + 0.5) * 2.0**-32, (float(low) + 0.5) * 2.0**-32


@inlined
def exponential(key: np.uint64) -> float:
    """With a mean of 1."""
    while True:
        layer = np.uint32(key & np.uint64(LAYERS - 1))
        x = uniform(key) * EXPONENTIAL_WIDTHS[layer]
        if x < EXPONENTIAL_WIDTHS[layer + 1]:
            return x
        chance = uniform(subkey(key, 0))
        if layer == 0:
            return EXPONENTIAL_TAIL - math.log(chance)
        floor = EXPONENTIAL_FLOORS[layer]
        if floor + chance * (EXPONENTIAL_FLOORS[layer + 1] - floor) < math.exp(-x):
            return x
        key = subkey(key, 1)


@inlined
def normal(key: np.uint64) -> float:
    """With a mean of 0 and a variance of 1."""
    while True:
        layer = np.uint32(key & np.uint64(LAYERS - 1))
        x = (2 * uniform(key) - 1) * NORMAL_WIDTHS[layer]
        if abs(x) < NORMAL_WIDTHS[layer + 1]:
            return x
        if layer == 0:
            return math.copysign(_normal_tail(subkey(key, 0)), x)
        floor = NORMAL_FLOORS[layer]
        if floor + uniform(subkey(key, 0)) * (NORMAL_FLOORS[layer + 1] - floor) < math.exp(-x * x / 2):
            return x
        key = subkey(key, 1)


@shared
def _normal_tail(key: np.uint64) -> float:
    while True:
        beyond = -math.log(uniform(subkey(key, 0))) / NORMAL_TAIL
        if -2 * math.log(uniform(subkey(key, 1))) > beyond**2:
            return NORMAL_TAIL + beyond
        key = subkey(key, 2)


@inlined
def gamma(key: np.uint64, mean: float, scv: float) -> float:
    """A time with the given mean and squared coefficient of variation."""
    return mean if scv < CONSTANT_SCV else mean * _unit_gamma(key, scv)


@shared
def _unit_gamma(key: np.uint64, scv: float) -> float:
    """The rejection method of Marsaglia and Tsang (2000), which needs a shape of 1 or more."""
    if scv == 1:
        return exponential(key)
    shape, scale = 1 / scv, scv
    if shape < 1:
        shape, scale = shape + 1, scale * math.exp(-scv * exponential(subkey(key, 4)))
    centre = shape - 1 / 3
    spread = 1 / math.sqrt(9 * centre)
    while True:
        z, chance = normal(key), uniform(subkey(key, 2))
        cube = (1 + spread * z) ** 3
        if cube > 0 and (
            chance < 1 - 0.0331 * z**4 or math.log(chance) < z**2 / 2 + centre * (1 - cube + math.log(cube))
        ):
            return scale * centre * cube
        key = subkey(key, 3)


@shared
def repairs(key: np.uint64, failures: float) -> float:
    """The sum of a Poisson number of exponential times of mean 1, where `failures` is that number's mean.

    From the first failure on, the sum is half a noncentral chi-squared with two degrees of freedom. So any number of
    failures takes three draws.
    """
    further = failures - exponential(key)
    if further <= 0:
        return 0.0
    along, across = normal(subkey(key, 2)), normal(subkey(key, 3))
    return ((along + math.sqrt(2 * further)) ** 2 + across**2) / 2
