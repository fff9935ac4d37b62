"""A plan that a planner may choose, with the figures that were found for it."""

from dataclasses import asdict, dataclass, field
from typing import Literal, TypeAlias

from tbsmip.evaluation.limit_figures import LimitMeasures
from tbsmip.evaluation.plan_figures import Evaluation
from tbsmip.formulations.objective import Costs
from tbsmip.network.caps import Cap, CapKey
from tbsmip.network.plan import Plan

OptionKind: TypeAlias = Literal[
    "advice",
    "today",
    "safer",  # More vehicles or larger sizes, for more room or for a vehicle down.
    "no margin",  # The cheapest plan if hardly any room for growth is asked for.
    "looser",  # The cheapest plan if a limit that binds is raised.
    "more",  # One vehicle more in one fleet.
    "fewer",  # One vehicle fewer.
    "same sizes",  # Today's batches and lots, on the advised fleet.
    "few changes",  # The few changes to today's sizes that give most of the saving.
    "round",  # Round batch sizes.
    "common",  # One batch size for all part types.
    "dispatch",  # Another dispatch rule.
    "vehicle type",  # Another of the plant's vehicle types.
    "interval",  # Another interval between the trains of a tour.
    "worker",  # One worker more in one crew.
]
Shortfall: TypeAlias = Literal["overloaded", "margin", "peak", "budget", "sizes"] | CapKey

# These kinds change the plant itself, which the advice never does.
OTHER_PLANT: tuple[OptionKind, ...] = "dispatch", "vehicle type", "interval", "worker"

# Two costs that differ by less than this share tie, however precisely that is known.
TIE = 3e-4


@dataclass(frozen=True)
class Room:
    """How much a plan can stand.

    Attributes:
        growth: The share by which all demand and flows can grow before a pool is overloaded. Below 0 it is so now.
        bottleneck: The name of the station that gives way first, or None if a fleet or a crew does.
        one_down: Whether the plant keeps up with any one vehicle out of service.
        fullest_fleet: The name of the fleet that gives way first, or None.
        weak_fleets: The names of the fleets that do not keep up with a vehicle out of service.
        fullest_crew: The name of the crew that gives way first, or whose machines do by waiting for it. Else None.
    """

    growth: float
    bottleneck: str | None
    one_down: bool
    fullest_fleet: str | None = None
    weak_fleets: tuple[str, ...] = ()
    fullest_crew: str | None = None


@dataclass(frozen=True)
class Change:
    """What an alternative changes, where its kind does not say it all.

    Attributes:
        fleet: The name of the fleet that gets a vehicle more or fewer, another vehicle type or another interval.
        interval: That interval.
        raised: The limits that were raised, and that the plan makes use of.
        raised_by: The share by which they were raised, or None if they were dropped.
        crew: The name of the crew that gets a worker more.
    """

    fleet: str | None = None
    interval: float | None = None
    raised: tuple[Cap, ...] = ()
    raised_by: float | None = None
    crew: str | None = None


@dataclass(frozen=True)
class Option:
    """One plan and its figures. Costs are per time unit, and half-widths are those of 95% intervals.

    A plan that is overloaded has no costs, WIP or wait. Figures that come from a model have no half-widths.

    Attributes:
        kind: Why the plan is shown.
        plan: Its batches, lots and vehicles.
        dispatch: The rules of the fleets that answer calls, each once.
        vehicle_type: The name of its vehicles, if they are not the plant's own.
        room: What it can stand.
        shortfalls: Why it could not be advised, if anything speaks against it. "peak" is an overload at the plant's
            peak or without its reserve, "sizes" a batch or lot that the plant or the user rules out, and a key such as
            "max_wip" a broken limit.
        cost: Its whole cost, with the vehicles.
        cost_half_width: The half-width of that.
        costs: The same cost by kind.
        extra_cost: Its cost less the advice's. The two ran on the same random numbers, so this is the more precise.
        extra_cost_half_width: The half-width of that.
        wip: The mean number of parts in the plant.
        utilization: The share of their time that the vehicles are busy.
        pickup_wait: The mean time from a call to the vehicle's arrival.
        figures: All its figures by station and by part type. Only the advice and today's plan have these. They are a
            `Simulation`, unless the advice was asked for without one.
        limits: Each of the plant's limits beside its figure. There are none for a plan that is overloaded.
        change: What an alternative changes.
    """

    kind: OptionKind
    plan: Plan
    dispatch: str
    vehicle_type: str | None
    room: Room
    shortfalls: tuple[Shortfall, ...]
    cost: float | None = None
    cost_half_width: float | None = None
    costs: Costs[float] | None = None
    extra_cost: float | None = None
    extra_cost_half_width: float | None = None
    wip: float | None = None
    utilization: float | None = None
    pickup_wait: float | None = None
    figures: Evaluation | None = field(default=None, repr=False)
    limits: tuple[LimitMeasures, ...] = field(default=(), repr=False)
    change: Change = Change()  # It is frozen, so all options can share it.

    @property
    def broken_limits(self) -> list[LimitMeasures]:
        return [limit for limit in self.limits if not limit.kept]

    @property
    def is_cheaper(self) -> bool:
        """Whether it costs less than the advice by more than the noise."""
        return self.extra_cost is not None and self.extra_cost < -self._noise

    @property
    def is_dearer(self) -> bool:
        """Whether it costs more than the advice by more than the noise."""
        return self.extra_cost is not None and self.extra_cost > self._noise

    @property
    def _noise(self) -> float:
        return max(self.extra_cost_half_width or 0.0, TIE * abs(self.cost or 0.0))


def plan_as_json(plan: Plan, fleet_names: list[str]) -> dict[str, object]:
    fleets = [{"name": name, "devices": devices} for name, devices in zip(fleet_names, plan.fleets, strict=True)]
    return {"batches": list(plan.batches), "lots": list(plan.lots), "devices": plan.devices, "fleets": fleets}


def option_as_json(option: Option, fleet_names: list[str]) -> dict[str, object]:
    """The plan's keys, and beside them its figures."""
    return {
        "kind": option.kind,
        **plan_as_json(option.plan, fleet_names),
        "dispatch": option.dispatch,
        "vehicle_type": option.vehicle_type,
        "cost": option.cost,
        "cost_half_width": option.cost_half_width,
        "extra_cost": option.extra_cost,
        "extra_cost_half_width": option.extra_cost_half_width,
        "wip": option.wip,
        "utilization": option.utilization,
        "pickup_wait": option.pickup_wait,
        "room": option.room.growth,
        "bottleneck": option.room.bottleneck,
        "one_down": option.room.one_down if fleet_names else None,
        "shortfalls": list(option.shortfalls),
        "broken_limits": [asdict(limit) for limit in option.broken_limits],
        "fleet": option.change.fleet,
        "crew": option.change.crew,
        "interval": option.change.interval,
        "raised": [_cap_as_json(cap) for cap in option.change.raised],
        "raised_by": option.change.raised_by,
    }


def _cap_as_json(cap: Cap) -> dict[str, object]:
    return {"key": cap.key, "owner": cap.owner, "name": cap.name, "limit": cap.value}
