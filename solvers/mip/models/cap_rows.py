"""The caps on the WIP, the lead times and the stations' queues, as rows of the surrogate or of the MINLP."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.block import BlockData
from scipy import sparse

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.cap_sums import CapSums
from tbsmip.formulations.features import LOT
from tbsmip.formulations.structure import Options
from tbsmip.solvers.mip.models.expressions import Term, dot
from tbsmip.solvers.mip.models.linear_function import LinearFunction, station_moment


class CappedTerms(Protocol):
    """What the capped figures are made of, as one model writes it. The symbols are those of `CapSums.figures`."""

    def own_part(self, cap: int) -> Term:
        """What the chosen options add to one figure by themselves, as `own_coefficients` has it."""

    def linear(self, function: LinearFunction) -> Term:
        """A linear function of the chosen options' features."""

    def wait(self, queue: int) -> Term:
        """W of one of the fleets, or after those, of one of the structure's stations."""

    def slowdown(self, fleet: int) -> Term:
        """s."""

    def empty_trip(self, fleet: int, start: int) -> Term:
        """s times the mean empty trip to one of the stations at which the fleet's trips start."""


class _SharedTerm(NamedTuple):
    """A term that several figures may hold.

    Attributes:
        weights: Its weight in each cap's figure.
        write: Writes the term. Many are never needed, so this is put off.
    """

    weights: Floats
    write: Callable[[], Term]


def add_caps(block: BlockData, caps: CapSums, terms: CappedTerms, excess: Term = 0.0) -> None:
    """Add the row `kept[key, name]` for each cap, which says that its figure over its value is at most 1 + `excess`.

    The waits and trips that the figures share get a variable each, in `shared`. That keeps the rows short, where there
    is one for each of a thousand part types.
    """
    block.shared = pyo.VarList()
    block.shared_is = pyo.ConstraintList()
    columns = [np.zeros((len(caps), 0))]
    for term in _shared_terms(caps, terms):
        shares = term.weights / caps.values
        # The variable holds the largest share that the term takes of any cap, whatever the unit of time is.
        scale = float(shares.max())
        if scale > 0:
            variable = block.shared.add()
            block.shared_is.add(variable == scale * term.write())
            columns.append(shares / scale)

    variables = list(block.shared.values())
    names = [(cap.key, cap.name) for cap in caps.caps]
    block.kept = pyo.Constraint(names)
    for index, coefficients in enumerate(np.column_stack(columns)):
        own = float(caps.own_constant[index]) + terms.own_part(index)
        share_used = own / caps.caps[index].value + dot(coefficients, variables)
        block.kept[names[index]] = share_used <= 1 + excess


def _shared_terms(caps: CapSums, terms: CappedTerms) -> Iterator[_SharedTerm]:
    """The queues' waits, the steady stations' moments, and each fleet's slowdown and empty trips."""
    for queue, weights in enumerate(caps.queue_weight.T):
        yield _SharedTerm(weights, partial(terms.wait, queue))

    for station, weights in enumerate(caps.steady_weight.T):
        moment = station_moment(caps.steady, station)
        yield _SharedTerm(weights, partial(terms.linear, moment))

    for fleet, riding in enumerate(caps.riding):
        yield _SharedTerm(riding, partial(terms.slowdown, fleet))
        by_start = caps.empty_weights[fleet].T
        for start, weights in enumerate(by_start):
            yield _SharedTerm(weights, partial(terms.empty_trip, fleet, start))


def own_coefficients(caps: CapSums, options: Options) -> sparse.csr_array:
    """What each option adds to each figure by its own lot and stays, as caps by options."""
    own = caps.own
    types = caps.steady.types
    by_row = np.vstack([options.features[LOT], options.lot_terms])
    rows, columns = np.indices(by_row.shape).reshape(2, -1)

    # Both factors are laid out by the pair of a row and a part type.
    pairs = len(by_row) * types
    pair_of_entry = own.row * types + own.part
    pair_of_value = rows * types + options.part[columns]
    caps_by_pairs = len(caps), pairs
    pairs_by_options = pairs, len(options.part)
    of_caps = _matrix(own.coefficient, own.cap, pair_of_entry, caps_by_pairs)
    of_options = _matrix(by_row.ravel(), pair_of_value, columns, pairs_by_options)
    return of_caps @ of_options


def _matrix(values: Floats, rows: Ints, columns: Ints, shape: tuple[int, int]) -> sparse.csr_array:
    """The sparse matrix with these entries. Those in one cell add up."""
    return sparse.csr_array((values, (rows, columns)), shape)
