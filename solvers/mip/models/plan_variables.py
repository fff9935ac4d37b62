"""The variables that say which plan is chosen. The surrogate and the MINLP share them."""

import itertools
from typing import Any

import numpy as np
import pyomo.core as pyo

from tbsmip.arrays import Floats, Ints
from tbsmip.formulations.features import LOADS
from tbsmip.formulations.structure import Options, Structure
from tbsmip.solvers.mip.models.built_in_forms import one_hot_size
from tbsmip.solvers.mip.models.expressions import dot, total
from tbsmip.solvers.mip.models.form import Encoding


class Choices:
    """Gives `model` its `batch[part]`, `pick[part, size]` and `devices`; for chosen lots, also `pick_lot`.

    `picks` has a variable for each of the `options`. A queue's load is a sum over `model.feature`, which keeps its row
    short.
    """

    def __init__(self, model: Any, structure: Structure, options: Options, encoding: Encoding) -> None:
        self.model, self._structure, self.options = model, structure, options
        types, parts = len(structure.lower), structure.problem.plant.parts
        is_merged = structure.problem.common_batch and not structure.has_lots
        self._names = ["common"] * types if is_merged else [part.name for part in parts]
        self._sizes = structure.sizes(options.part, options.value)
        starts = np.searchsorted(options.part, np.arange(types + 1)).tolist()
        self._runs = list(itertools.starmap(slice, itertools.pairwise(starts)))

        fewest = max(structure.fewest_devices, structure.limits.reserve + 1)
        model.devices = pyo.Var(domain=pyo.Integers, bounds=(fewest, structure.most_devices))
        # To declare the picks binary is much quicker than to make them so one by one.
        is_one_hot = encoding is one_hot_size and not structure.is_lot_chosen.any()
        self.picks = self._add_picks(pyo.Binary if is_one_hot else pyo.Reals)
        self._add_batches()
        self._add_features(sorted({LOADS, *structure.stations.loading_features}))
        if not is_one_hot:
            model.encoding = pyo.Block(self._names)
            for name, run in zip(self._names, self._runs, strict=True):
                encoding(model.encoding[name], self.picks[run])

    def over_rates(self, by_type: Floats) -> Any:
        """by_type @ x."""
        return dot(by_type / self._scale[LOADS], self._features[LOADS])

    def station_load(self, station: int) -> Any:
        """a_i."""
        stations = self._structure.stations
        load = float(stations.base_load[station])
        for feature, matrix in zip(stations.loading_features, stations.load_matrices, strict=True):
            types = np.flatnonzero(matrix[:, station])
            variables = [self._features[feature][part] for part in types]
            load += dot(matrix[types, station] / self._scale[feature][types], variables)
        return load

    def chosen(self) -> Ints:
        """The candidate that the variables hold, or where they are fractions the one that they hold most of."""
        shares = np.array([pick.value or 0.0 for pick in self.picks])
        best = [run.start + int(np.argmax(shares[run])) for run in self._runs]
        devices = round(self.model.devices.value)
        return self._structure.candidates(self.options.value[None, best], self.options.lot[None, best], devices)[0]

    def picks_of(self, candidate: Ints) -> list[Any] | None:
        """The variables that are 1 for a candidate; None if it is not among the options."""
        wanted, _ = self._structure.choice(candidate)
        part = self.options.part
        matching = np.flatnonzero((self.options.value == wanted.value[part]) & (self.options.lot == wanted.lot[part]))
        return [self.picks[index] for index in matching] if len(matching) == len(self._runs) else None

    def _add_picks(self, domain: Any) -> list[Any]:
        model, options = self.model, self.options
        names = [self._names[part] for part in options.part]
        keys = list(zip(names, self._sizes.tolist(), options.lot.tolist(), strict=True))
        has_lot = self._structure.is_lot_chosen[options.part]
        model.pick = pyo.Var(list(dict.fromkeys(key[:2] for key in keys)), domain=domain, bounds=(0, 1))
        if not has_lot.any():
            return list(model.pick.values())
        model.pick_lot = pyo.Var(list(itertools.compress(keys, has_lot)), bounds=(0, 1))
        model.lot_picked = pyo.ConstraintList()
        for size, same in itertools.groupby(model.pick_lot, lambda key: key[:2]):
            model.lot_picked.add(total(model.pick_lot[key] for key in same) == model.pick[size])
        return [
            model.pick_lot[key] if chosen else model.pick[key[:2]] for key, chosen in zip(keys, has_lot, strict=True)
        ]

    def _add_batches(self) -> None:
        model, sizes, runs = self.model, self._sizes, dict(zip(self._names, self._runs, strict=True))
        ends = {name: (int(sizes[run.start]), int(sizes[run.stop - 1])) for name, run in runs.items()}
        model.batch = pyo.Var(self._names, domain=pyo.Integers, bounds=ends)
        model.one_size = pyo.Constraint(self._names, rule=lambda _, name: total(self.picks[runs[name]]) == 1)
        model.size_picked = pyo.Constraint(
            self._names, rule=lambda _, name: dot(sizes[runs[name]], self.picks[runs[name]]) == model.batch[name]
        )
        if self._structure.shares_size:
            model.common = pyo.ConstraintList()
            for name, size in model.pick:
                if name != self._names[0]:
                    model.common.add(model.pick[name, size] == model.pick[self._names[0], size])

    def _add_features(self, features: list[int]) -> None:
        """Each is scaled to be about 1, as a rate of 1 / 10,000 would be lost in a solver's tolerances."""
        model, types = self.model, range(len(self._runs))
        model.feature = pyo.Var(features, types, domain=pyo.NonNegativeReals)
        model.feature_picked = pyo.ConstraintList()
        self._features = {feature: [model.feature[feature, part] for part in types] for feature in features}
        self._scale = {feature: np.ones(len(types)) for feature in features}
        for feature, (part, run) in itertools.product(features, enumerate(self._runs)):
            values = self.options.features[feature, run]
            least, most = float(values.min()), float(values.max())
            scale = self._scale[feature][part] = (least * most) ** -0.5
            variable = self._features[feature][part]
            variable.bounds = least * scale, most * scale
            model.feature_picked.add(dot(values * scale, self.picks[run]) == variable)
