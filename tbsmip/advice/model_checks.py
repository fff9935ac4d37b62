"""The built-in models' figures for a plan, checked against its simulation."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from tbsmip.advice.pricing import Pricer
from tbsmip.advice.sentences import PLACE_LABELS
from tbsmip.evaluation.evaluate import describe
from tbsmip.evaluation.plan_figures import Evaluation
from tbsmip.network.plan import Plan
from tbsmip.plant.display_units import Units
from tbsmip.simulation.results.simulation_result import Simulation
from tbsmip.studies.running.cost_figures import share_above
from tbsmip.wip.models import MODELS, wip_model

# The fullest queues matter most, and more rows would crowd the page.
_QUEUES_CHECKED = 5
_WIP_LABELS = {"total": "All parts in process", **PLACE_LABELS}
_QUEUE_LABELS = {"input_queue": "Parts waiting before", "output_queue": "Parts waiting after"}


@dataclass(frozen=True)
class ModelCheck:
    """One measure by simulation and by each model.

    Attributes:
        label: The measure, with its unit if it has one.
        simulated: Its simulated mean.
        half_width: That of the mean's 95% interval.
        estimates: Each model's value, by the model's name.
    """

    label: str
    simulated: float | None
    half_width: float | None
    estimates: Mapping[str, float | None]

    @property
    def relative_half_width(self) -> float:
        if self.half_width and self.simulated:
            return self.half_width / self.simulated
        return 0.0

    @property
    def errors(self) -> dict[str, float]:
        """The share by which each model lies above the simulation, where that is defined."""
        errors = {}
        for name, estimate in self.estimates.items():
            error = share_above(estimate, self.simulated)
            if error is not None:
                errors[name] = error
        return errors


def check_models(pricer: Pricer, plan: Plan, simulation: Simulation | None) -> list[ModelCheck]:
    """Check the plant as a whole, and then its fullest queues. The list is empty unless the simulation settled."""
    if simulation is None or not simulation.stable:
        return []
    plant = pricer.plant
    models = {name: describe(wip_model(plant, name), plan) for name in MODELS}

    checks = list(_wip_checks(simulation, models)) if plant.parts else []
    checks.append(_utilization_check(simulation, models))
    checks.append(_wait_check(simulation, models, pricer.units))
    queues = sorted(_queue_checks(simulation, models), key=lambda check: check.simulated or 0, reverse=True)
    return checks + queues[:_QUEUES_CHECKED]


def _wip_checks(simulation: Simulation, models: Mapping[str, Evaluation]) -> Iterator[ModelCheck]:
    for place, label in _WIP_LABELS.items():
        estimates = {name: getattr(model.wip, place) for name, model in models.items()}
        yield ModelCheck(label, getattr(simulation.wip, place), getattr(simulation.half_width, place), estimates)


def _utilization_check(simulation: Simulation, models: Mapping[str, Evaluation]) -> ModelCheck:
    def in_percent(share: float | None) -> float | None:
        return None if share is None else 100 * share

    return ModelCheck(
        label="Fleet busy, %",
        simulated=in_percent(simulation.utilization),
        half_width=in_percent(simulation.fleet_half_width.utilization),
        estimates={name: in_percent(model.utilization or 0) for name, model in models.items()},
    )


def _wait_check(simulation: Simulation, models: Mapping[str, Evaluation], units: Units) -> ModelCheck:
    span = units.span_for([simulation.pickup_wait])

    def in_spans(time: float | None) -> float:
        return (time or 0) / span.length

    return ModelCheck(
        label=f"Wait for a vehicle, {span.name}",
        simulated=in_spans(simulation.pickup_wait),
        half_width=in_spans(simulation.fleet_half_width.pickup_wait),
        estimates={name: in_spans(model.pickup_wait) for name, model in models.items()},
    )


def _queue_checks(simulation: Simulation, models: Mapping[str, Evaluation]) -> Iterator[ModelCheck]:
    for index, station in enumerate(simulation.stations):
        for queue, label in _QUEUE_LABELS.items():
            simulated = getattr(station, queue)
            if not simulated:
                continue
            half_width = getattr(station.half_width, queue)
            estimates = {name: getattr(model.stations[index], queue) for name, model in models.items()}
            yield ModelCheck(f"{label} {station.name}", simulated, half_width, estimates)
