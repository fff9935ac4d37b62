"""The capped figures about a centre, as tables that sum over the types (step 10).

A lead time here includes the `slack` of its type's point.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.cap_sums import CapSums, Figures
from tbsmip.network.routes import NONE
from tbsmip.solvers.exact.dual.fleet_model import SeparableTerms
from tbsmip.solvers.exact.dual.local_model import LocalModel
from tbsmip.solvers.exact.numerics import add_products


class LinearWaits(NamedTuple):
    """By queue, a wait of `at_centre` + `by_load` x the change in a + `by_moment` x the change in b."""

    at_centre: Floats
    by_load: Floats
    by_moment: Floats


class LinearFigures(NamedTuple):
    """Some sums of capped figures to the first order. The first axis of each field is by sum.

    Attributes:
        constant: The value at the centre, without the lot terms and the slack.
        by_feature: The slopes, as sums by features by types.
        by_lot_term: The coefficients of the lot terms, likewise.
        by_slack: Those of the points' `slack`, as sums by types.
    """

    constant: Floats
    by_feature: Floats
    by_lot_term: Floats
    by_slack: Floats

    def tables(self, local: LocalModel, some: Ints | slice = slice(None)) -> Floats:
        """For each sum, what `some` of the points add to its constant."""
        part = local.points.part[some]
        tables = self.by_slack.take(part, axis=1) * local.points.slack[some]
        add_products(tables, self.by_feature, local.change[:, some], part)
        add_products(tables, self.by_lot_term, local.points.lot_terms[:, some], part)
        return tables


def without_waits(local: LocalModel, figures: Figures) -> LinearFigures:
    """The tangents of all but the waits at the queues."""
    constant = figures.constant + np.einsum("nfk,fk->n", figures.by_feature, local.expansion.centre)
    by_feature = figures.by_feature.copy()
    for index in range(len(local.fleets)):
        at_centre, slope = _mix_about_centre(local, figures, index)
        constant += at_centre
        local.structure.features.add_stream_slopes(by_feature, slope / local.fleets[index].expansion.trips)
    own_type = _caps_of(local).own_type
    by_slack = np.zeros((len(constant), local.box.types))
    by_slack[:, own_type[own_type != NONE]] = figures.weights[:, own_type != NONE]
    return LinearFigures(constant, by_feature, figures.by_lot_term, by_slack)


def mix_remainders(local: LocalModel, figures: Figures, above: bool = False) -> Floats:
    """For each sum, a table that bounds how far its mix terms can be below their tangents, or `above` (step 4)."""
    remainders = np.zeros((len(figures.constant), len(local.points.part)))
    for index, fleet in enumerate(local.fleets):
        _, slope = _mix_about_centre(local, figures, index)
        remainders += fleet.ratio_remainder(-slope if above else slope)
    return remainders


def with_waits(
    local: LocalModel,
    figures: Figures,
    waits: LinearWaits,
    terms: Sequence[SeparableTerms],
    some: Ints | slice = slice(None),
) -> tuple[Floats, Floats]:
    """Each sum's constant and its table at `some` points, with these `waits` and the fleets' `terms` for a and b."""
    linear = without_waits(local, figures)
    by_load = figures.queue_weight * waits.by_load
    by_moment = figures.queue_weight * waits.by_moment
    stations = local.structure.stations
    at_stations = local.queues.stations
    linear.by_feature[:] += np.tensordot(by_moment[:, at_stations], stations.moment_matrices, axes=(1, 2))
    of_loads = np.tensordot(by_load[:, at_stations], stations.load_matrices, axes=(1, 2))
    linear.by_feature[:, stations.loading_features] += of_loads

    tables = linear.tables(local, some)
    for index, fleet in enumerate(terms):
        prices = np.column_stack([by_load[:, index], by_moment[:, index]])
        tables += prices @ np.array([fleet.load[some], fleet.moment[some]])
    return linear.constant + figures.queue_weight @ waits.at_centre, tables


def figures_of_mixtures(
    local: LocalModel, waits: LinearWaits, terms: Sequence[SeparableTerms], shares: Floats
) -> Floats:
    """Every cap's figure as `with_waits` has it, if each type takes its points in these `shares`."""
    structure = local.structure
    expansion = local.expansion
    points = local.points
    caps = _caps_of(local)
    features = points.total(points.features * shares)
    lot_terms = points.total(points.lot_terms * shares)
    change = features - expansion.centre

    stations = structure.stations
    load_change = np.append([fleet.load @ shares for fleet in terms], stations.total(stations.load, change))
    moment_change = np.append([fleet.moment @ shares for fleet in terms], stations.total(stations.moment, change))
    queue_waits = waits.at_centre + waits.by_load * load_change + waits.by_moment * moment_change

    empty_trips = []
    for fleet in local.fleets:
        at_centre = fleet.expansion.empty_trips
        rate_change = structure.features.rates(features) - fleet.expansion.rates
        added = rate_change @ fleet.streams.empty_time
        added_trips = rate_change @ fleet.streams.trips
        empty_trips.append(at_centre + (added - at_centre * added_trips) / fleet.expansion.trips)
    slowdowns = np.array([fleet.slowdown for fleet in local.fleets])
    slack = np.where(caps.own_type == NONE, 0.0, points.total(points.slack * shares)[caps.own_type])
    return caps.figures(features, lot_terms, queue_waits, empty_trips, slowdowns) + slack


def _caps_of(local: LocalModel) -> CapSums:
    assert local.structure.caps is not None
    return local.structure.caps


def _mix_about_centre(local: LocalModel, figures: Figures, index: int) -> tuple[Floats, Floats]:
    """One fleet's mix term in each sum is exactly its value at the centre plus slope @ d / T. Return those two."""
    fleet = local.fleets[index]
    mix = fleet.slowdown * figures.mix[:, index]
    at_centre = mix @ fleet.expansion.rates / fleet.expansion.trips
    return at_centre, mix - np.outer(at_centre, fleet.streams.trips)
