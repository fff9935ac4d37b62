"""The variables that say which plan is chosen. The surrogate and the MINLP share them."""

import itertools
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.base.var import VarData

from tbsmip.arrays import Bools, Ints
from tbsmip.formulations.features import LOADS
from tbsmip.formulations.structure import Options, Structure
from tbsmip.solvers.mip.models.built_in_forms import one_hot_size
from tbsmip.solvers.mip.models.expressions import Term, dot, total
from tbsmip.solvers.mip.models.form import Encoding
from tbsmip.solvers.mip.models.grids import smallest_fleet
from tbsmip.solvers.mip.models.linear_function import LinearFunction


class PlanVariables:
    """Adds `batch[part]`, `pick[part, size]` and `devices` to a model, and `pick_lot[part, size, lot]` for chosen lots.

    With several fleets, `devices` is the sum of their `fleet_size[name]`, which are kept within the budget.

    It also adds `feature[feature, type]`, which holds a feature of the option that the type has taken. A queue's load
    is a sum over these and not over all the options, which keeps its row short.

    Args:
        model: The model to add to.
        structure: The problem's algebra.
        options: What the part types choose among, in the order of the types.
        encoding: How each type's picks are made 0 or 1.

    Attributes:
        options: As given.
        features: The layout of their features.
        picks: For each option, the variable that is 1 if it is taken.
        types: The number of part types that make a choice.
        fleet_sizes: For each fleet, the variable that holds its size.
    """

    def __init__(self, model: pyo.ConcreteModel, structure: Structure, options: Options, encoding: Encoding) -> None:
        self._model = model
        self._structure = structure
        self.options = options
        self.features = structure.features
        self._names = _type_names(structure)
        self.types = len(self._names)
        self._sizes = structure.sizes(options.part, options.value)
        self._spans = _span_of_each_type(options, len(self._names))
        self._has_variable = _needed_features(structure)

        self.fleet_sizes = self._add_fleet_sizes()
        # To declare the picks binary is much quicker than to make them so one by one.
        are_picks_binary = encoding is one_hot_size and not structure.is_lot_chosen.any()
        self.picks = self._add_picks(are_picks_binary)
        self._add_batches()
        if structure.shares_size:
            self._require_one_size_for_all()
        self._add_features()
        if not are_picks_binary:
            self._encode_picks(encoding)

    def linear(self, function: LinearFunction) -> Term:
        """A linear function of the features. Those without a variable must have no slope."""
        slopes = function.slopes[self._has_variable]
        return function.constant + dot(slopes / self._feature_scales, self._feature_variables)

    def station_load(self, station: int) -> Term:
        """The load a_i of one of the structure's `stations`."""
        stations = self._structure.stations
        slopes = np.zeros(self._has_variable.shape)
        slopes[stations.loading_features] = stations.load_matrices[:, :, station]
        return self.linear(LinearFunction(float(stations.base_load[station]), slopes))

    def add_size_choice(self, block: BlockData, fleet: int, sizes: Sequence[int]) -> None:
        """Add a binary `has_size[size]` to the block for each of a fleet's sizes. The one that it takes is 1."""
        block.has_size = pyo.Var(sizes, domain=pyo.Binary)
        binaries = list(block.has_size.values())
        block.one_size = pyo.Constraint(expr=total(binaries) == 1)
        block.size_picked = pyo.Constraint(expr=dot(sizes, binaries) == self.fleet_sizes[fleet])

    def chosen(self) -> Ints:
        """The candidate that the variables hold. Where the picks are fractions, each type takes its largest."""
        taken = [self._largest_pick(span) for span in self._spans]
        values = self.options.value[taken]
        lots = self.options.lot[taken]
        devices = [round(size.value) for size in self.fleet_sizes]
        return self._structure.candidates(values[None], lots[None], devices)[0]

    def picks_of(self, candidate: Ints) -> list[VarData] | None:
        """The picks that are 1 for a candidate, or None if the model's options do not include it."""
        wanted = self._structure.options_of(candidate)
        options = self.options
        has_value = options.value == wanted.value[options.part]
        has_lot = options.lot == wanted.lot[options.part]
        matching = np.flatnonzero(has_value & has_lot)
        if len(matching) != len(self._names):
            return None
        return [self.picks[option] for option in matching]

    def _largest_pick(self, span: slice) -> int:
        shares = [pick.value or 0.0 for pick in self.picks[span]]
        return span.start + int(np.argmax(shares))

    def _add_fleet_sizes(self) -> list[VarData]:
        model = self._model
        fleets = self._structure.fleets
        fewest = [smallest_fleet(fleet) for fleet in fleets]
        most = [fleet.most for fleet in fleets]
        model.devices = pyo.Var(domain=pyo.Integers, bounds=(sum(fewest), sum(most)))
        if not fleets:
            model.devices.value = 0
            return []
        if len(fleets) == 1:  # Its range is already within the budget.
            return [model.devices]

        model.fleet_size = pyo.Var([fleet.pool.name for fleet in fleets], domain=pyo.Integers)
        sizes = list(model.fleet_size.values())
        for size, *bounds in zip(sizes, fewest, most, strict=True):
            size.bounds = tuple(bounds)
        model.all_fleets = pyo.Constraint(expr=total(sizes) == model.devices)
        prices = np.array([fleet.price for fleet in fleets])
        if prices @ most > self._structure.budget:
            # In units of the dearest vehicle, so that any currency suits a solver's tolerances.
            unit = float(prices.max())
            model.budget = pyo.Constraint(expr=dot(prices / unit, sizes) <= self._structure.budget / unit)
        return sizes

    def _add_picks(self, are_binary: bool) -> list[VarData]:
        """Add `pick`, and `pick_lot` if it is needed. Return the variable of each option."""
        model = self._model
        names = [self._names[part] for part in self.options.part]
        size_keys = list(zip(names, self._sizes.tolist(), strict=True))
        distinct_keys = list(dict.fromkeys(size_keys))
        domain = pyo.Binary if are_binary else pyo.Reals
        model.pick = pyo.Var(distinct_keys, domain=domain, bounds=(0, 1))
        if not self._structure.is_lot_chosen.any():
            return list(model.pick.values())

        lot_keys = {}
        is_lot_chosen = self._structure.is_lot_chosen[self.options.part]
        for option in np.flatnonzero(is_lot_chosen).tolist():
            name, size = size_keys[option]
            lot_keys[option] = (name, size, int(self.options.lot[option]))
        self._add_lot_picks(list(lot_keys.values()))

        picks = [model.pick[key] for key in size_keys]
        for option, key in lot_keys.items():
            picks[option] = model.pick_lot[key]
        return picks

    def _add_lot_picks(self, keys: list[tuple[str, int, int]]) -> None:
        """Add `pick_lot[part, size, lot]`. The picks of one size's lots add up to the pick of that size."""
        model = self._model
        model.pick_lot = pyo.Var(keys, bounds=(0, 1))
        model.lot_picked = pyo.ConstraintList()
        lot_picks_by_size = defaultdict(list)
        for (name, size, _), pick in model.pick_lot.items():
            lot_picks_by_size[name, size].append(pick)
        for key, lot_picks in lot_picks_by_size.items():
            model.lot_picked.add(total(lot_picks) == model.pick[key])

    def _add_batches(self) -> None:
        """Have each type take exactly one option, and make `batch` its size."""
        model = self._model
        model.batch = pyo.Var(self._names, domain=pyo.Integers)
        model.one_size = pyo.Constraint(self._names)
        model.size_picked = pyo.Constraint(self._names)
        for name, span in zip(self._names, self._spans, strict=True):
            sizes = self._sizes[span]
            picks = self.picks[span]
            batch = model.batch[name]
            batch.bounds = int(sizes[0]), int(sizes[-1])
            model.one_size[name] = total(picks) == 1
            model.size_picked[name] = dot(sizes, picks) == batch

    def _require_one_size_for_all(self) -> None:
        model = self._model
        first = self._names[0]
        model.common = pyo.ConstraintList()
        for name, size in model.pick:
            if name != first:
                model.common.add(model.pick[name, size] == model.pick[first, size])

    def _add_features(self) -> None:
        """Add a variable for each of the features that `_needed_features` marks."""
        model = self._model
        cells = [(feature, part) for feature, part in np.argwhere(self._has_variable).tolist()]
        model.feature = pyo.Var(cells, domain=pyo.NonNegativeReals)
        model.feature_picked = pyo.ConstraintList()
        self._feature_scales = np.array([self._define_feature(*cell) for cell in cells])
        self._feature_variables = list(model.feature.values())

    def _define_feature(self, feature: int, part: int) -> float:
        """Make a type's variable equal to the feature of its option, times a scale, and return that scale.

        The scale brings the variable to about 1, because a rate of 1 / 10,000 would be lost in a solver's tolerances.
        """
        span = self._spans[part]
        values = self.options.features[feature, span]
        least = float(values.min())
        most = float(values.max())
        scale = (least * most) ** -0.5
        variable = self._model.feature[feature, part]
        variable.bounds = least * scale, most * scale
        picked = dot(values * scale, self.picks[span])
        self._model.feature_picked.add(picked == variable)
        return scale

    def _encode_picks(self, encoding: Encoding) -> None:
        model = self._model
        model.encoding = pyo.Block(self._names)
        for name, span in zip(self._names, self._spans, strict=True):
            encoding(model.encoding[name], self.picks[span])


def _needed_features(structure: Structure) -> Bools:
    """As features by types, those on which some queue's load depends, or with caps, all that are in use."""
    features = structure.features
    if structure.caps:
        return features.is_used
    is_needed = features.kind_of_row == LOADS
    is_needed[structure.stations.loading_features] = True
    return features.is_used & is_needed[:, None]


def _type_names(structure: Structure) -> list[str]:
    """The part types' names, or "common" where the structure has merged them all into one."""
    problem = structure.problem
    if problem.common_batch and not structure.has_lots:
        return ["common"] * len(structure.lower)
    return list(problem.network.parts.names)


def _span_of_each_type(options: Options, types: int) -> list[slice]:
    """Where each part type's options stand among all the options."""
    starts = np.searchsorted(options.part, np.arange(types + 1)).tolist()
    return [slice(start, stop) for start, stop in itertools.pairwise(starts)]
