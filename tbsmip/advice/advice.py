"""The public result of `advise`."""

from dataclasses import asdict, dataclass
from typing import Any

from tbsmip.advice.decision import Decision
from tbsmip.advice.option import option_as_json, plan_as_json
from tbsmip.advice.wording.plain_text import advice_text
from tbsmip.evaluation.plan_figures import as_json
from tbsmip.network.build import network_of
from tbsmip.network.plan import Plan
from tbsmip.simulation.results.simulation_result import Simulation
from tbsmip.text import ShownAsText


@dataclass(frozen=True)
class Advice(Decision, ShownAsText):
    """What to do with a plant, and what that is worth in simulation. It prints as `tbsmip advise` does.

    Costs are per time unit, and include the vehicles. `today` and each of the `alternatives` have a `plan`, a `cost`,
    and an `extra_cost` over the advice.
    """

    @property
    def feasible(self) -> bool:
        """Whether there is a plan to advise. If not, `reasons` says why."""
        return self.best is not None

    @property
    def plan(self) -> Plan | None:
        """The advised batches, lots and vehicles."""
        return self.best.plan if self.best else None

    @property
    def cost(self) -> float | None:
        """The plan's cost per time unit, simulated on random numbers that took no part in its choice."""
        return self.best.cost if self.best else None

    @property
    def cost_half_width(self) -> float | None:
        """The half-width of the cost's 95% interval."""
        return self.best.cost_half_width if self.best else None

    @property
    def room(self) -> float | None:
        """The share by which all demand can grow before the plan is overloaded."""
        return self.best.room.growth if self.best else None

    @property
    def simulation(self) -> Simulation | None:
        """All the simulated figures of the plan."""
        figures = self.best.figures if self.best else None
        return figures if isinstance(figures, Simulation) else None

    def __str__(self) -> str:
        return advice_text(self)

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `--json` prints it."""
        network = network_of(self.plant)
        fleets = [fleet.name for fleet in network.fleets]
        best = self.best
        return {
            "plant": network.name,
            "time_unit": network.time_unit,
            "currency": self.plant.currency,
            "dispatch": network.dispatch,
            "feasible": self.feasible,
            "simulated": self.is_simulated,
            "priced": self.is_priced,
            "plan": plan_as_json(best.plan, fleets) if best else None,
            "cost": self.cost,
            "cost_half_width": self.cost_half_width,
            "costs": asdict(best.costs) if best and best.costs else None,
            "today": option_as_json(self.today, fleets) if self.today else None,
            "saving": self.saving,
            "saving_half_width": self.saving_half_width,
            "keep_today": self.keep_today,
            "margin": self.margin,
            "room": self.room,
            "bottleneck": best.room.bottleneck if best else None,
            "fullest_fleet": best.room.fullest_fleet if best else None,
            "fullest_crew": best.room.fullest_crew if best else None,
            "one_down": best.room.one_down if best and fleets else None,
            "fleets": as_json([asdict(fleet) for fleet in best.figures.fleets]) if best and best.figures else [],
            "crews": [asdict(crew) for crew in best.figures.crews] if best and best.figures else [],
            "limits": [asdict(limit) | {"binds": self.binds(limit)} for limit in best.limits] if best else [],
            "alternatives": [option_as_json(option, fleets) for option in self.alternatives],
            "simulation": self.simulation.to_dict() if self.simulation else None,
            "nearest": option_as_json(self.nearest, fleets) if self.nearest else None,
            "reasons": list(self.reasons),
            "warnings": list(self.warnings),
            "stopped": self.stopped,
            "seed": self.seed,
            "seconds": self.seconds,
        }
