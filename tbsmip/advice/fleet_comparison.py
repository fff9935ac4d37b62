"""Fleets of several sizes side by side, each with its own best batches."""

import dataclasses
from dataclasses import dataclass
from typing import Self

import pandas as pd

from tbsmip.advice.pricing import Pricer
from tbsmip.advice.recommendation import Option, option_of
from tbsmip.advice.saving import Today
from tbsmip.evaluation.overloads import devices_needed
from tbsmip.files.writing.result_tables import records
from tbsmip.network.plan import Plan
from tbsmip.plant.input_limits import MAX_DEVICES
from tbsmip.solvers.result import PROVEN
from tbsmip.solvers.solve import solve_or_stop
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.planning.fleet_study import fleet_study
from tbsmip.studies.running.runner import Runner

# Beyond this, a solve takes long enough that only the fleets near the best one are tried.
_MOST_TYPES_EXPLORED = 200
_STEP = 0.05


@dataclass(frozen=True)
class FleetRow:
    """There is no `option` where no sizes were found that keep the limits. In a plant of flows there always is."""

    devices: int
    option: Option | None
    is_proven: bool = True

    @property
    def works(self) -> bool:
        return self.option is not None and self.option.priced.keeps_limits


@dataclass(frozen=True)
class Fleets:
    """`study` is the fleet study behind the rows. A plant of flows needs none, as it has no sizes to choose."""

    rows: list[FleetRow]
    study: pd.DataFrame | None
    are_priced: bool

    @property
    def plans(self) -> dict[int, Plan]:
        return {row.devices: row.option.plan for row in self.rows if row.option}

    @property
    def working(self) -> list[Option]:
        return [row.option for row in self.rows if row.option and row.works]

    @property
    def cheapest(self) -> Option | None:
        """Of those within the budget. Vehicles that cost nothing always pay, so that no fleet is the cheapest."""
        options = [option for option in self.working if option.priced.within_budget and self.are_priced]
        return min(options, key=lambda option: option.priced.cost, default=None)

    def with_plan(self, pricer: Pricer, plan: Plan | None) -> Self:
        """With the recommended plan in the row of its fleet."""
        if plan is None:
            return self
        rows = {row.devices: row for row in self.rows} | {plan.devices: FleetRow(plan.devices, option_of(pricer, plan))}
        return dataclasses.replace(self, rows=[rows[devices] for devices in sorted(rows)])


def compare_fleets(
    pricer: Pricer, best: Plan | None, today: Today, options: SolveOptions, runner: Runner | None
) -> Fleets:
    plant, are_priced = pricer.plant, bool(pricer.objective.device)
    if not plant.parts:
        return Fleets(_without_parts(pricer, best, today, options.devices), None, are_priced)

    sizes = None
    if best and len(plant.parts) > _MOST_TYPES_EXPLORED:
        sizes = _near(best.devices, [plant.fleet.devices, _cheapest_fleet(pricer, best, options)])
    elif options.devices is not None:
        plant = plant.replace(fleet={"devices": options.devices})
    now = today.plan(pricer.plant, best) if best else None
    study = fleet_study(
        plant,
        sizes,
        today=now.batches if now else None,
        today_lots=now.lots if now else None,
        problem=pricer.objective,
        model=options.model,
        solver=options.solver,
        common_batch=options.common_batch,
        time_limit=options.time_limit,
        runner=runner,
    )
    rows = []
    for row in records(study):
        batches, lots = row["batches"], row.get("lots")
        plan = Plan(tuple(batches), tuple(lots or batches), row["devices"]) if batches else None
        option = option_of(pricer, plan) if plan else None
        rows.append(FleetRow(row["devices"], option, row["status"] in PROVEN))
    return Fleets(rows, study, are_priced)


def _without_parts(pricer: Pricer, best: Plan | None, today: Today, given: int | None) -> list[FleetRow]:
    needed = devices_needed(pricer.model, Plan((), (), 1), 0) or 1
    marked = [best.devices if best else None, given, today.devices, pricer.plant.fleet.devices, needed + 3]
    return [FleetRow(size, option_of(pricer, Plan((), (), size))) for size in _near(needed, marked)]


def _near(devices: int, marked: list[int | None]) -> list[int]:
    step = max(2, round(_STEP * devices))
    sizes = {devices + change for change in (-step, -1, 0, 1, step)} | {size for size in marked if size}
    return sorted(size for size in sizes if 1 <= size <= MAX_DEVICES)


def _cheapest_fleet(pricer: Pricer, best: Plan, options: SolveOptions) -> int | None:
    """Where the fleet was given, the one that would have been chosen."""
    is_given = best.devices == (options.devices or pricer.plant.fleet.devices)
    if not (is_given and pricer.objective.device):
        return None
    choosing = dataclasses.replace(options, problem=pricer.objective, devices=None)
    return solve_or_stop(pricer.plant, choosing, best).devices
