"""Fleets of several sizes side by side, each with its own best batches."""

import dataclasses
from dataclasses import dataclass
from typing import Self

import pandas as pd

from tbsmip.advice.pricing import Pricer
from tbsmip.advice.recommendation import Option, option_of
from tbsmip.evaluation.overloads import devices_needed
from tbsmip.files.writing.result_tables import records
from tbsmip.network.plan import Plan
from tbsmip.network.today import Today
from tbsmip.plant.input_limits import MAX_DEVICES
from tbsmip.solvers.result import PROVEN
from tbsmip.solvers.solve import solve_or_stop
from tbsmip.solvers.solve_options import SolveOptions
from tbsmip.studies.planning.fleet_study import fleet_study
from tbsmip.studies.running.runner import Runner

# With more types than this, a solve takes so long that only the fleets near the best one are tried.
_MOST_TYPES_EXPLORED = 200
# Those are one vehicle away, and one long step away. The step is a share of the fleet, so that it shows in a large one.
_LONG_STEP_SHARE = 0.05
_LEAST_LONG_STEP = 2
# A plant of flows also shows a fleet with this many vehicles to spare.
_SPARE_VEHICLES = 3


@dataclass(frozen=True)
class FleetRow:
    """One fleet size.

    Attributes:
        devices: The number of vehicles.
        option: Its best plan, or None if no sizes were found that keep the limits. A plant of flows always has one.
        is_proven: Whether its solve ended with a proof.
    """

    devices: int
    option: Option | None
    is_proven: bool = True

    @property
    def works(self) -> bool:
        return self.option is not None and self.option.priced.keeps_limits


@dataclass(frozen=True)
class FleetComparison:
    """Several fleet sizes.

    Attributes:
        rows: The fleets, the smallest first.
        study: The fleet study behind the rows. A plant of flows needs none, as it has no sizes to choose.
        are_priced: Whether a vehicle costs anything.
    """

    rows: list[FleetRow]
    study: pd.DataFrame | None
    are_priced: bool

    @property
    def plans(self) -> dict[int, Plan]:
        """The best plan for each number of vehicles that has one."""
        return {row.devices: row.option.plan for row in self.rows if row.option}

    @property
    def working(self) -> list[Option]:
        """The plans that keep the limits."""
        return [row.option for row in self.rows if row.option and row.works]

    @property
    def affordable(self) -> list[Option]:
        """The plans that keep the limits and the budget."""
        return [option for option in self.working if option.priced.within_budget]

    @property
    def cheapest(self) -> Option | None:
        """The cheapest affordable plan. If vehicles cost nothing, one more always pays, and none is the cheapest."""
        if not self.are_priced:
            return None
        return min(self.affordable, key=lambda option: option.cost, default=None)

    def working_with(self, devices: int | None) -> Option | None:
        """The plan with this many vehicles, if it was tried and keeps the limits."""
        for option in self.working:
            if option.devices == devices:
                return option
        return None

    def with_plan(self, pricer: Pricer, plan: Plan | None) -> Self:
        """A copy that has the recommended plan in the row of its fleet."""
        if plan is None:
            return self
        rows = [row for row in self.rows if row.devices != plan.devices]
        rows.append(FleetRow(plan.devices, option_of(pricer, plan)))
        rows.sort(key=lambda row: row.devices)
        return dataclasses.replace(self, rows=rows)


def compare_fleets(
    pricer: Pricer, best: Plan | None, today: Today, options: SolveOptions, runner: Runner
) -> FleetComparison:
    """Find the best plan for each of several fleet sizes.

    Args:
        pricer: Prices the plans of the plant.
        best: The solver's answer, if it found one.
        today: What the user says of today's plan. The study applies the rule of thumb to its sizes.
        options: How to solve. Their `devices`, if any, are the fleet that the user asked for.
        runner: Runs the fleet study.
    """
    are_priced = bool(pricer.objective.device)
    if not pricer.plant.parts:
        rows = _rows_of_flows(pricer, best, today, options.devices)
        return FleetComparison(rows, None, are_priced)
    study = _run_fleet_study(pricer, best, today, options, runner)
    return FleetComparison(_rows_of_study(pricer, study), study, are_priced)


def _run_fleet_study(
    pricer: Pricer, best: Plan | None, today: Today, options: SolveOptions, runner: Runner
) -> pd.DataFrame:
    plant = pricer.plant
    fleet_sizes = None
    if best and len(plant.parts) > _MOST_TYPES_EXPLORED:
        of_interest = [pricer.network.sole_fleet.servers, _cheapest_fleet(pricer, best, options)]
        fleet_sizes = _sizes_near(best.devices, of_interest)
    elif options.devices is not None:
        plant = plant.replace(fleet={"devices": options.devices})  # The study always tries the plant's own fleet.

    present = today.plan(pricer.plant, best) if best else None
    return fleet_study(
        plant,
        fleet_sizes,
        today=present.batches if present else None,
        today_lots=present.lots if present else None,
        problem=pricer.objective,
        model=options.model,
        solver=options.solver,
        common_batch=options.common_batch,
        time_limit=options.time_limit,
        runner=runner,
    )


def _rows_of_study(pricer: Pricer, study: pd.DataFrame) -> list[FleetRow]:
    rows = []
    for record in records(study):
        devices = record["devices"]
        batches = record["batches"]
        option = None
        if batches:
            lots = record.get("lots") or batches
            option = option_of(pricer, Plan(tuple(batches), tuple(lots), devices))
        rows.append(FleetRow(devices, option, is_proven=record["status"] in PROVEN))
    return rows


def _rows_of_flows(pricer: Pricer, best: Plan | None, today: Today, asked_for: int | None) -> list[FleetRow]:
    needed = devices_needed(pricer.model, Plan((), (), 1), 0) or 1
    of_interest = [asked_for, today.devices, pricer.network.sole_fleet.servers, needed + _SPARE_VEHICLES]
    if best:
        of_interest.append(best.devices)
    rows = []
    for devices in _sizes_near(needed, of_interest):
        plan = Plan((), (), devices)
        rows.append(FleetRow(devices, option_of(pricer, plan)))
    return rows


def _sizes_near(devices: int, of_interest: list[int | None]) -> list[int]:
    """The fleet sizes around one, together with those others that are known."""
    long_step = max(_LEAST_LONG_STEP, round(_LONG_STEP_SHARE * devices))
    sizes = {devices + step for step in (-long_step, -1, 0, 1, long_step)}
    sizes.update(size for size in of_interest if size)
    return sorted(size for size in sizes if 1 <= size <= MAX_DEVICES)


def _cheapest_fleet(pricer: Pricer, best: Plan, options: SolveOptions) -> int | None:
    """If the fleet was given, and vehicles have a cost, the fleet that a solver would have chosen."""
    given = options.devices or pricer.network.sole_fleet.servers
    if best.devices != given or not pricer.objective.device:
        return None
    choosing = dataclasses.replace(options, problem=pricer.objective, devices=None)
    return solve_or_stop(pricer.plant, choosing, best).devices
