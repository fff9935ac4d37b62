"""`python -m benchmarks.advice_search [SHOP...]` searches by simulation for each shop's best p3 plan.

It starts from the refined model's best plans for the fleet that the model chooses, and for one vehicle more and one
fewer. With a `max_wait`, it adds those for a slightly looser limit, and for the limit that the simulation shows to be
right. Each round then races the best plan so far against its scalings, in which many sizes rise or fall together, and
against steps of one part type. A race is by successive halving, on common random numbers. The winners of all rounds
and the starts meet in a final, in which `max_wait` must hold.

A search takes about 30 s of one core for each shop. The file's plans took 16 minutes and 4 billion trips in all: 85 to
294 million for a shop, and 118 million in the median. They are the best known, and are not proven. Under random release
the final cannot tell apart plans whose costs are within a few tenths of a percent.

The plans are kept in advice_best.json. A rerun uses new random numbers, and replaces a plan only by one that beats it
in the final. After a change to the shops or the simulator, delete that file.
"""

import json
import math
import sys
import time
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

import tbsmip
from benchmarks.advice_pricing import Priced, ShopPricer
from benchmarks.advice_shops import SHOPS, shop
from tbsmip import Plan
from tbsmip.arrays import Floats

BEST_FILE = Path(__file__).with_name("advice_best.json")

# These trade the search's time against its noise and its reach. No round begins after so much processor time.
SECONDS_FOR_ROUNDS = 15.5
SECONDS_FOR_A_SOLVE = 0.5
ENTRANTS = 15
PROBE_TRIPS = 800_000
STARTS_TRIPS = 12_000_000  # Of a whole race, as are the next two.
ROUND_TRIPS = 24_000_000
FINAL_TRIPS = 48_000_000
SCALINGS_TRIED = 24
# A start that the model prices this far above its best is not worth a run.
HOPELESS = 1.15
LOOSER_LIMIT = 1.1
# The rounds keep this share of `max_wait`, so that their winners still keep it on the final's random numbers.
AIMED_SHARE_OF_LIMIT = 0.995
# The spread of a scaling's extra price on all trips, and on all setups, as a share of the plan's whole cost.
PRICE_SPREAD = 0.05
# In the model, a wait that is 1% over the limit counts as 1% more cost, which is far more than it could save.
WAIT_PENALTY = 1.0
SEEDS_FOR_A_SEARCH = 100


@dataclass(frozen=True)
class Best:
    """A shop's best known plan, its cost and wait in the last final, and the effort of all searches so far."""

    batches: list[int]
    lots: list[int]
    devices: int
    cost: float
    wait: float
    searches: int
    trips: int
    seconds: float

    @property
    def plan(self) -> Plan:
        return Plan(tuple(self.batches), tuple(self.lots), self.devices)


def best_known() -> dict[str, Best]:
    """By the shop's name."""
    if not BEST_FILE.exists():
        return {}
    records = json.loads(BEST_FILE.read_text(encoding="utf-8"))
    return {name: Best(**record) for name, record in records.items()}


class SimulatedSearch:
    """The search in one plant. The model only proposes plans, and the simulator chooses among them."""

    def __init__(self, plant: tbsmip.Plant, first_seed: int) -> None:
        self.pricer = ShopPricer(plant)
        self._plant = plant
        self._model = tbsmip.wip_model(plant, "refined")
        self._max_wait = plant.fleet.max_wait or math.inf
        self._aimed_wait = AIMED_SHARE_OF_LIMIT * self._max_wait
        self._seed = first_seed
        self._rng = np.random.default_rng(first_seed)

    def run(self, earlier: list[Plan]) -> tuple[Plan, Priced]:
        """The best plan that is found, or else the best of the `earlier` ones, and its figures in the final."""
        deadline = time.process_time() + SECONDS_FOR_ROUNDS
        starts = [*earlier, *self._starts()]
        best, priced = self._race(starts, STARTS_TRIPS, self._aimed_wait)
        winners = [best]
        while time.process_time() < deadline:
            best, priced = self._race([best, *self._challengers(best, priced)], ROUND_TRIPS, self._aimed_wait)
            winners.append(best)
        # The starts run again, because a short race can pick the wrong fleet.
        return self._race([*earlier, *reversed(winners), *starts], FINAL_TRIPS, self._max_wait)

    # Choosing, by simulation

    def _race(self, plans: list[Plan], trips: float, max_wait: float) -> tuple[Plan, Priced]:
        """Share the trips among heats, and drop the worse half after each. The first plan stays to the last heat.

        Each heat has a seed of its own, and a plan is ranked by its means over all heats so far.
        """
        holder = plans[0]
        field = _distinct(plans)
        heats = max(1, math.ceil(math.log2(len(field))))
        durations = []
        runs: dict[Plan, list[Priced]] = {plan: [] for plan in field}
        for _ in range(heats):
            self._seed += 1
            durations.append(self.pricer.duration(holder, trips / heats / len(field)))
            for plan in field:
                runs[plan].append(self.pricer.price(plan, durations[-1], self._seed))
            means = {plan: _mean(runs[plan], durations) for plan in field}
            ranked = _ranked(means, max_wait)
            challengers = [plan for plan in ranked if plan != holder]
            field = [holder, *challengers[: len(challengers) // 2]]
        return ranked[0], means[ranked[0]]

    # Proposing, by the model

    def _starts(self) -> Iterator[Plan]:
        chosen = tbsmip.solve(self._plant, "p3", model="refined", time_limit=3 * SECONDS_FOR_A_SOLVE).plan
        yield chosen
        hopeless = HOPELESS * self._model_cost(chosen)
        for devices in range(max(1, chosen.devices - 1), chosen.devices + 2):
            plan = self._solve(replace(chosen, devices=devices), LOOSER_LIMIT * self._max_wait)
            if plan is None or self._model_cost(plan) > hopeless:
                continue
            yield plan
            if self._plant.fleet.max_wait:
                duration = self.pricer.duration(plan, PROBE_TRIPS)
                yield from self._near_the_limit(plan, self.pricer.price(plan, duration, self._seed))

    def _near_the_limit(self, plan: Plan, priced: Priced) -> Iterator[Plan]:
        """The model's best plans just within `max_wait`, if its wait errs as it does for this plan."""
        if not math.isfinite(priced.wait):
            return
        limit = self._model_limit(plan, priced)
        for share in 1.0, self._rng.uniform(0.96, 0.99):
            if found := self._solve(plan, share * limit):
                yield found

    def _solve(self, start: Plan, max_wait: float) -> Plan | None:
        """The model's best plan for the fleet of `start`."""
        data = self._plant.to_dict()
        if math.isfinite(max_wait):
            data["fleet"]["max_wait"] = max_wait
        data.pop("format", None)
        result = tbsmip.solve(
            tbsmip.Plant(**data),
            self.pricer.objective.for_given_fleet(),
            model="refined",
            devices=start.devices,
            start=start,
            seed=self._seed,
            time_limit=SECONDS_FOR_A_SOLVE,
        )
        if result.plan is None:
            return None
        return self._descend(result.plan, max_wait)  # The time limit may have cut the solver short.

    def _challengers(self, best: Plan, priced: Priced) -> list[Plan]:
        """Up to two thirds are scalings. The rest are drawn from the steps that the model likes best."""
        limit = self._model_limit(best, priced)
        plans = list(self._near_the_limit(best, priced)) if self._plant.fleet.max_wait else []
        for _ in range(SCALINGS_TRIED):
            plans = _distinct([best, *plans, self._scaling(best, limit)])[1:]
            if len(plans) >= ENTRANTS * 2 / 3:
                break

        steps = [step for step in _steps(self._plant, best) if step not in plans]
        wanted = ENTRANTS - len(plans)
        likeliest = np.argsort(self._scores(steps, limit))[: 2 * wanted]
        return plans + [steps[index] for index in self._rng.permutation(likeliest)[:wanted]]

    def _scaling(self, plan: Plan, limit: float) -> Plan:
        """Descend in the model with random extra prices on trips and setups, which move all batches or all lots."""
        measures = self._measures([plan])
        spread = PRICE_SPREAD * self._model_cost(plan)
        trip_price = self._rng.normal(0, spread / 2) / measures.trips[0]
        setup_price = self._rng.normal(0, spread) / measures.setup_load.sum()
        return self._descend(plan, limit, trip_price, setup_price)

    def _descend(self, plan: Plan, limit: float, trip_price: float = 0.0, setup_price: float = 0.0) -> Plan:
        """Take the step that lowers the model's score most, until none does."""
        seen = set()
        while plan not in seen:
            seen.add(plan)
            plans = [plan, *_steps(self._plant, plan)]
            plan = plans[np.argmin(self._scores(plans, limit, trip_price, setup_price))]
        return plan

    def _scores(self, plans: list[Plan], limit: float, trip_price: float = 0.0, setup_price: float = 0.0) -> Floats:
        """The model's costs, with extra prices and a penalty for a wait over the `limit`."""
        measures = self._measures(plans)
        costs = self.pricer.objective.costs(self._plant, measures).total
        with np.errstate(invalid="ignore"):  # An overloaded plan has an infinite wait.
            excess = np.maximum(measures.pickup_wait / limit - 1, 0)
        extra = trip_price * measures.trips + setup_price * measures.setup_load.sum(axis=1)
        scores = costs * (1 + WAIT_PENALTY * excess) + extra
        return np.where(measures.stable, scores, np.inf)

    def _model_limit(self, plan: Plan, priced: Priced) -> float:
        """The wait in the model at which plans like this one reach the aimed wait in simulation."""
        modelled = float(self._measures([plan]).pickup_wait[0])
        return self._aimed_wait * modelled / priced.wait

    def _model_cost(self, plan: Plan) -> float:
        return float(self._scores([plan], math.inf)[0])

    def _measures(self, plans: list[Plan]) -> tbsmip.Measures:
        batches = [plan.batches for plan in plans]
        lots = [plan.lots for plan in plans]
        return self._model(batches, plans[0].devices, lots)


def _mean(runs: list[Priced], durations: list[float]) -> Priced:
    cost, wait, wip = np.average(runs, axis=0, weights=durations)
    return Priced(float(cost), float(wait), float(wip))


def _ranked(results: dict[Plan, Priced], max_wait: float) -> list[Plan]:
    """The plans within `max_wait` by their cost, and then the others by their wait."""

    def rank(plan: Plan) -> tuple[float, float]:
        cost, wait = results[plan]
        return (wait if wait > max_wait else 0.0), cost

    return sorted(results, key=rank)


def _steps(plant: tbsmip.Plant, plan: Plan) -> Iterator[Plan]:
    """The plans in which one part type has a neighbouring batch or lot."""
    for index, part in enumerate(plant.parts):
        batch = plan.batches[index]
        if part.max_lot:
            options = _nearby_lots(list(part.sizes), part.max_lot, batch, plan.lots[index])
        else:
            options = [(size, size) for size in (batch - 1, batch + 1) if 1 <= size <= part.max_batch]
        for new_batch, new_lot in options:
            batches = (*plan.batches[:index], new_batch, *plan.batches[index + 1 :])
            lots = (*plan.lots[:index], new_lot, *plan.lots[index + 1 :])
            yield Plan(batches, lots, plan.devices)


def _nearby_lots(sizes: list[int], max_lot: int, batch: int, lot: int) -> list[tuple[int, int]]:
    """This container and the next on either side, each with the whole loads that come nearest to the lot."""
    place = sizes.index(batch)
    options = []
    for size in sizes[max(0, place - 1) : place + 2]:
        nearest = round(lot / size)
        for loads in nearest - 1, nearest, nearest + 1:
            if 1 <= loads <= max_lot // size:
                options.append((size, size * loads))
    return [option for option in options if option != (batch, lot)]


def _distinct(plans: Iterable[Plan]) -> list[Plan]:
    return list(dict.fromkeys(plans))


def improve(plant: tbsmip.Plant, known: Best | None) -> Best:
    """Search once more, and add the effort to that of the earlier searches."""
    began = time.process_time()
    searches = known.searches if known else 0
    search = SimulatedSearch(plant, SEEDS_FOR_A_SEARCH * searches)
    plan, priced = search.run([known.plan] if known else [])
    trips = search.pricer.trips
    seconds = time.process_time() - began
    if known:
        trips += known.trips
        seconds += known.seconds
    cost = round(priced.cost, 5)
    wait = round(priced.wait, 3)
    return Best(list(plan.batches), list(plan.lots), plan.devices, cost, wait, searches + 1, trips, round(seconds, 1))


def main(seeds: Iterable[int]) -> None:
    for seed in seeds:
        plant = shop(seed)
        known = best_known()
        known[plant.name] = improve(plant, known.get(plant.name))
        lines = [f'  "{name}": {json.dumps(asdict(known[name]))}' for name in sorted(known)]
        BEST_FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
        print(f"{plant.name}: {known[plant.name]}", flush=True)


if __name__ == "__main__":
    main([int(word) for word in sys.argv[1:]] or range(SHOPS))
