"""Random numbers that are looked up by key, not drawn in turn.

Every load has a key, and each of its times follows from that key alone. So a load gets the same times whatever else
happens in the plant, which is what common random numbers need. NumPy's generators are too large to give one to a load.

A key is itself 64 random bits, and serves one draw. A draw that needs more bits takes them from the key's subkeys. Each
use within a draw has a subkey index of its own, so that no bits are used twice.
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

# A time with a smaller squared coefficient of variation than this is taken as constant.
CONSTANT_SCV = 1e-14

# The constants of the SplitMix64 generator.
_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MULTIPLIER = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MULTIPLIER = np.uint64(0x94D049BB133111EB)

# Marsaglia and Tsang's quick test, which accepts most gamma draws without a logarithm.
_SQUEEZE = 0.0331


@inlined
def subkey(key: np.uint64, index: int) -> np.uint64:
    """The output at `index` of the SplitMix64 generator that starts from `key`."""
    bits = key + _INCREMENT * np.uint64(index + 1)
    bits ^= bits >> np.uint64(30)
    bits *= _FIRST_MULTIPLIER
    bits ^= bits >> np.uint64(27)
    bits *= _SECOND_MULTIPLIER
    return bits ^ (bits >> np.uint64(31))


@inlined
def uniform(key: np.uint64) -> float:
    """A number strictly between 0 and 1, from the key's highest 52 bits. The lowest 12 are left for other uses."""
    high_bits = key >> np.uint64(12)
    return _as_fraction(high_bits, 2.0**-52)


@inlined
def two_uniforms(key: np.uint64) -> tuple[float, float]:
    """Two numbers strictly between 0 and 1, one from each half of the key."""
    high_bits = key >> np.uint64(32)
    low_bits = key & np.uint64(0xFFFFFFFF)
    return _as_fraction(high_bits, 2.0**-32), _as_fraction(low_bits, 2.0**-32)


@inlined
def _as_fraction(bits: np.uint64, step: float) -> float:
    """The middle of the step with this number, so that the result is never 0 or 1."""
    return (float(np.int64(bits)) + 0.5) * step


@inlined
def exponential(key: np.uint64) -> float:
    """An exponential number with a mean of 1, by the ziggurat method."""
    while True:
        layer = np.uint32(key & np.uint64(LAYERS - 1))
        value = uniform(key) * EXPONENTIAL_WIDTHS[layer]
        if value < EXPONENTIAL_WIDTHS[layer + 1]:
            return value
        chance = uniform(subkey(key, 0))
        if layer == 0:
            return EXPONENTIAL_TAIL - math.log(chance)
        floor = EXPONENTIAL_FLOORS[layer]
        ceiling = EXPONENTIAL_FLOORS[layer + 1]
        height = floor + chance * (ceiling - floor)
        if height < math.exp(-value):
            return value
        key = subkey(key, 1)


@inlined
def normal(key: np.uint64) -> float:
    """A normal number with a mean of 0 and a variance of 1, by the ziggurat method."""
    while True:
        layer = np.uint32(key & np.uint64(LAYERS - 1))
        value = (2 * uniform(key) - 1) * NORMAL_WIDTHS[layer]
        if abs(value) < NORMAL_WIDTHS[layer + 1]:
            return value
        second_key = subkey(key, 0)
        if layer == 0:
            return math.copysign(_normal_tail(second_key), value)
        floor = NORMAL_FLOORS[layer]
        ceiling = NORMAL_FLOORS[layer + 1]
        height = floor + uniform(second_key) * (ceiling - floor)
        if height < math.exp(-value * value / 2):
            return value
        key = subkey(key, 1)


@shared
def _normal_tail(key: np.uint64) -> float:
    """A normal number beyond `NORMAL_TAIL`, by rejection from an exponential tail."""
    while True:
        beyond = -math.log(uniform(subkey(key, 0))) / NORMAL_TAIL
        threshold = -2 * math.log(uniform(subkey(key, 1)))
        if threshold > beyond**2:
            return NORMAL_TAIL + beyond
        key = subkey(key, 2)


@inlined
def gamma(key: np.uint64, mean: float, scv: float) -> float:
    """A gamma time with the given mean and squared coefficient of variation."""
    if scv < CONSTANT_SCV:
        return mean
    return mean * _unit_gamma(key, scv)


@shared
def _unit_gamma(key: np.uint64, scv: float) -> float:
    """A gamma number with a mean of 1, by the rejection method of Marsaglia and Tsang (2000)."""
    if scv == 1:
        return exponential(key)
    shape = 1 / scv
    scale = scv
    if shape < 1:
        # The method needs a shape of 1 or more. So it draws with shape + 1, and multiplies by uniform ** (1 / shape).
        shape += 1
        scale *= math.exp(-scv * exponential(subkey(key, 4)))
    centre = shape - 1 / 3
    spread = 1 / math.sqrt(9 * centre)
    while True:
        deviate = normal(key)
        cube = (1 + spread * deviate) ** 3
        if cube > 0:
            chance = uniform(subkey(key, 2))
            if chance < 1 - _SQUEEZE * deviate**4:
                break
            log_acceptance = deviate**2 / 2 + centre * (1 - cube + math.log(cube))
            if math.log(chance) < log_acceptance:
                break
        key = subkey(key, 3)
    return scale * centre * cube


@shared
def repairs(key: np.uint64, failures: float) -> float:
    """The sum of a Poisson number of exponential times of mean 1, where `failures` is that number's mean.

    From the first failure on, the sum is half a noncentral chi-squared with two degrees of freedom. So any number of
    failures takes three draws.
    """
    further_failures = failures - exponential(key)
    if further_failures <= 0:
        return 0.0
    shifted = normal(subkey(key, 2)) + math.sqrt(2 * further_failures)
    centred = normal(subkey(key, 3))
    return (shifted**2 + centred**2) / 2
