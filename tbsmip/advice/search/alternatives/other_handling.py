"""The best plans under other handling: another dispatch rule, other vehicles, or another interval for a tour."""

import contextlib
import dataclasses
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tbsmip.advice.option import Change
from tbsmip.advice.search.alternatives.alternative import EFFORT, Alternative
from tbsmip.advice.search.correcting.correction import Correction
from tbsmip.advice.search.fleet_choice import best_fleets, fewest_fleets, first_guess
from tbsmip.advice.search.plant_variants import with_fleet_keys
from tbsmip.advice.search.sizing import Estimated, Sizer
from tbsmip.advice.search.task import Task
from tbsmip.advice.search.trials import Entry
from tbsmip.errors import InputError
from tbsmip.formulations.variables import NoCommonBatch
from tbsmip.network.plan import Plan
from tbsmip.plant.schema.entries import VehicleType
from tbsmip.wip.measures import fleet_states
from tbsmip.wip.trains import Trains

_MOST_VEHICLE_TYPES = 4
# These multiples of a tour's interval are tried. The best shorter one and the best longer one are shown.
_SHORTER = (1 / 3, 1 / 2, 2 / 3, 5 / 6)
_LONGER = (7 / 6, 4 / 3, 3 / 2, 2.0)
_DIGITS_OF_AN_INTERVAL = 2


class _Guess(NamedTuple):
    """A first plan for a changed plant, and what searches that plant."""

    sizer: Sizer
    plan: Estimated
    change: Change

    @property
    def rank(self) -> tuple[float, int, float]:
        return self.sizer.rank(self.plan)


def under_other_handling(sizer: Sizer, advice: Plan) -> Iterator[Alternative]:
    yield from _other_rule(sizer, advice)
    yield from _vehicle_types(sizer, advice)
    for fleet, pool in enumerate(sizer.task.network.fleets):
        if pool.tour:
            yield from _other_intervals(sizer, advice, fleet)


def _other_rule(sizer: Sizer, advice: Plan) -> Iterator[Alternative]:
    """All fleets that answer calls take the nearest load first, or the oldest call if none does that now."""
    task = sizer.task
    rules = {fleet.rule for fleet in task.network.fleets if fleet.tour is None}
    if rules:
        plant = task.plant.with_dispatch("sttf" if "fcfs" in rules else "fcfs")
        guess = _guess(sizer, dataclasses.replace(task, plant=plant), advice, Change())
        yield Alternative("dispatch", _refined(guess))


def _vehicle_types(sizer: Sizer, advice: Plan) -> Iterator[Alternative]:
    """The most promising of the plant's vehicle types, each with its own best fleets."""
    plant = sizer.task.plant
    guesses = []
    for offer in plant.vehicle_types:
        variant = _with_offer(sizer.task, offer)
        if variant is not None:
            with contextlib.suppress(NoCommonBatch):
                guesses.append(_guess(sizer, variant, advice, Change(fleet=plant.fleet_of_offer(offer).name)))
    guesses.sort(key=lambda guess: (guess.plan.violation, guess.plan.cost))
    for guess in guesses[:_MOST_VEHICLE_TYPES]:
        yield Alternative("vehicle type", _refined(guess), guess.change)


def _with_offer(task: Task, offer: VehicleType) -> Task | None:
    """The task with a vehicle type in the fleet that it is for. None if it cannot do the work, or is in use already."""
    try:
        plant = task.plant.with_vehicle_type(offer.name)
    except InputError:  # It cannot lift some part.
        return None
    fleet = task.plant.all_fleets.index(task.plant.fleet_of_offer(offer))
    rates = task.tariff.device_rates.copy()
    if offer.device is not None:
        rates[fleet] = offer.device

    prices = {"device", "device_price"}
    before, after = [each.all_fleets[fleet].model_dump(exclude=prices) for each in (task.plant, plant)]
    if before == after and np.array_equal(rates, task.tariff.device_rates):
        return None
    objective = dataclasses.replace(task.objective, device=rates.tolist())
    fleets = None if rates.all() else task.fleets
    return Task(plant, objective, fleets, task.fewest_vehicles, task.common_batch, offer.name)


def _other_intervals(sizer: Sizer, advice: Plan, fleet: int) -> Iterator[Alternative]:
    """The best shorter and the best longer interval that work, each with as many trains as it needs."""
    task = sizer.task
    name = task.network.fleets[fleet].name
    trains = fleet_states(task.measure([advice]))[fleet]
    assert isinstance(trains, Trains)
    present = trains.interval.item()
    for multiples in _SHORTER, _LONGER:
        guesses = []
        for multiple in multiples:
            interval = float(f"{multiple * present:.{_DIGITS_OF_AN_INTERVAL}g}")
            variant = _with_interval(task, fleet, interval)
            guesses.append(_guess(sizer, variant, advice, Change(fleet=name, interval=interval)))
        best = min(guesses, key=lambda guess: guess.rank)
        yield Alternative("interval", _refined(best), best.change)


def _with_interval(task: Task, fleet: int, interval: float) -> Task:
    """Given trains seldom suit another interval. So they are chosen: by their cost, or else as the fewest that do."""
    plant = with_fleet_keys(task.plant, fleet, {"interval": interval})
    variant = dataclasses.replace(task, plant=plant)
    if task.fleets is None:
        return variant
    fleets = list(task.fleets)
    fleets[fleet] = fewest_fleets(dataclasses.replace(variant, fleets=None))[fleet]
    return dataclasses.replace(variant, fleets=tuple(fleets))


def _guess(sizer: Sizer, variant: Task, advice: Plan, change: Change) -> _Guess:
    """Of what was learnt of the model's errors, only those in the caps on the shop carry over to other handling."""
    own_sizer = Sizer(variant, sizer.margins, sizer.clock, _carried_over(sizer, variant, advice))
    starts = [advice, variant.largest_plan()]
    return _Guess(own_sizer, first_guess(own_sizer, starts, advice.fleets), change)


def _carried_over(sizer: Sizer, variant: Task, advice: Plan) -> Correction:
    task = sizer.task
    if not task.caps:
        return Correction()
    factors = sizer.correction.cap_factors(task, task.measure([advice]), advice.fleets)[0]
    of_shop = {cap: factor for cap, factor in zip(task.caps, factors.tolist(), strict=True) if cap.owner != "fleet"}
    return Correction(strictness=np.array([of_shop.get(cap, 1.0) for cap in variant.caps]))


def _refined(guess: _Guess) -> Entry:
    sizer = guess.sizer
    plan = guess.plan.plan
    sized = sizer.best_sizes(plan.fleets, [plan], EFFORT)
    return Entry(sizer.task, best_fleets(sizer.hasty(), sized, effort=EFFORT).plan)
