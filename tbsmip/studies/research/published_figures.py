"""Figures from Y. A. Bozer and J. Kim, Technical Report 94-6, University of Michigan, 1994."""

from typing import NamedTuple


class Utilization(NamedTuple):
    """A plan's fleet utilisation by the model and by simulation. It is `fitted` if our inputs were fitted to it."""

    plant: str
    devices: int
    batches: tuple[int, ...]
    model: float
    simulated: float | None = None
    fitted: bool = False


class Optimum(NamedTuple):
    """The best batches for a fleet, and their WIP where the report prints it."""

    devices: int
    batches: tuple[int, ...]
    wip: float | None = None


class Ranked(NamedTuple):
    """One of the best batch vectors, with its WIP by the model and by simulation."""

    batches: tuple[int, ...]
    model: float
    simulated: float


# The shipped plants that hold the report's layouts and flow sets.
FLOW_1 = "layout1-flow1"
FLOW_2 = "layout1-flow2"
LAYOUT_3 = "layout3"

# Layout 1's speeds and handling times were fitted to the three utilisations of flow set 1, and to four of the five of
# flow set 2. Which four is not on record, so the first four stand for them.
UTILIZATIONS = (
    Utilization(FLOW_1, 1, (1, 1, 1, 1, 1, 1), 0.8536, 0.8507, fitted=True),
    Utilization(FLOW_1, 1, (1, 1, 1, 1, 1, 5), 0.7150, 0.7130, fitted=True),
    Utilization(FLOW_1, 1, (1, 1, 1, 1, 1, 10), 0.6972, 0.6901, fitted=True),
    Utilization(FLOW_2, 6, (1, 1, 1, 1, 1, 1), 0.9968, fitted=True),
    Utilization(FLOW_2, 6, (10, 1, 1, 1, 1, 1), 0.9399, fitted=True),
    Utilization(FLOW_2, 6, (1, 10, 1, 1, 1, 1), 0.7656, fitted=True),
    Utilization(FLOW_2, 6, (1, 1, 10, 1, 1, 1), 0.6139, fitted=True),
    Utilization(FLOW_2, 6, (1, 1, 1, 10, 1, 1), 0.9275),
)

# P1 on flow set 2.
OPTIMA = (
    Optimum(1, (7, 8, 8, 7, 7, 7), 110.79),
    Optimum(2, (3, 4, 4, 4, 4, 3)),
    Optimum(3, (2, 3, 3, 2, 2, 2), 44.01),
    Optimum(5, (1, 2, 2, 1, 1, 1), 31.54),
    Optimum(6, (1, 1, 2, 1, 1, 1)),
)

# Layout 3 runs on the report's printed values, with nothing fitted.
LAYOUT_3_UTILIZATIONS = (
    Utilization(LAYOUT_3, 9, (1, 1, 1, 1, 1), 0.9266),
    Utilization(LAYOUT_3, 9, (10, 1, 1, 1, 1), 0.8726),
    Utilization(LAYOUT_3, 9, (1, 10, 1, 1, 1), 0.6803),
    Utilization(LAYOUT_3, 9, (1, 1, 10, 1, 1), 0.8409),
    Utilization(LAYOUT_3, 9, (1, 1, 1, 10, 1), 0.8116),
)
LAYOUT_3_OPTIMA = (
    Optimum(1, (11, 11, 11, 11, 10), 160.88),
    Optimum(3, (4, 4, 4, 4, 3), 62.5),
    Optimum(5, (2, 2, 3, 2, 2), 42.9147),
)

# Flow set 2 with three devices.
TEN_BEST = (
    Ranked((2, 3, 3, 2, 2, 2), 44.011, 39.525),
    Ranked((2, 3, 3, 2, 3, 2), 44.157, 39.835),
    Ranked((2, 3, 3, 3, 2, 2), 44.223, 39.531),
    Ranked((3, 3, 3, 2, 2, 2), 44.271, 40.238),
    Ranked((2, 3, 3, 2, 2, 3), 44.412, 39.796),
    Ranked((2, 2, 3, 3, 3, 2), 44.431, 40.663),
    Ranked((2, 2, 3, 2, 3, 3), 44.445, 40.776),
    Ranked((3, 2, 3, 3, 3, 2), 44.456, 40.315),
    Ranked((2, 2, 3, 3, 3, 3), 44.467, 41.036),
    Ranked((2, 2, 3, 3, 2, 3), 44.504, 41.042),
)

# Half a unit in the last printed digit.
UTILIZATION_DIGITS = 0.00005
OPTIMUM_DIGITS = 0.005

# Four of layout 3's figures differ in their last printed digits, here and in an independent implementation alike. So
# a utilisation is held to 0.0001, and a WIP to that share of itself.
LAYOUT_3_MARGIN = 0.0001

# How far a figure may differ. The report's simulations were short, with 95% half-widths near 2 parts.
TEN_BEST_DIGITS = 0.001
SIMULATED_UTILIZATION_MARGIN = 0.01
SIMULATED_WIP_MARGIN = 2.0

# On flow set 1, with these fleets, the model's wait in each output queue is within this share of the simulated one.
OUTPUT_WAIT_FLEETS = (1, 2, 4)
OUTPUT_WAIT_SHARE = 0.15

# The genetic algorithm found the optimum of flow set 2 with these fleets.
GENETIC_FLEETS = (1, 3, 5)

# Between the ranks by model and by simulation, over the feasible vectors within this radius of the optimum.
RANK_CORRELATIONS = {FLOW_2: 0.9432, LAYOUT_3: 0.8932}
RANK_RADIUS = 2
