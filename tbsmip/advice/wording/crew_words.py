"""What the advice says of the crews: which one holds the plant back, and what one more worker would save."""

from tbsmip.advice.decision import Decision
from tbsmip.advice.option import Option
from tbsmip.advice.wording.amounts import Amounts
from tbsmip.advice.wording.terms import growth, whole_percent
from tbsmip.evaluation.plan_figures import Evaluation
from tbsmip.network.plan import changed_types
from tbsmip.plant.plant import Plant
from tbsmip.text import count


def on_crews(decision: Decision, amounts: Amounts, best: Option) -> list[str]:
    """The sentences of the paragraph on the crews. There are none for a plant without any."""
    if not (best.figures and best.figures.crews):
        return []
    additions = [option for option in decision.alternatives if option.kind == "worker"]
    return [
        _on_busiest_crew(decision.plant, best.figures, best.room.fullest_crew),
        *[_on_one_more_worker(amounts, best, option) for option in additions],
    ]


def worker_wait_share(plant: Plant, figures: Evaluation, crew: str) -> float:
    """The share of their time that a crew's machines wait for a worker."""
    stations = [own for own, station in zip(figures.stations, plant.stations, strict=True) if station.crew == crew]
    waiting = sum(station.machines * (station.worker_wait_share or 0.0) for station in stations)
    return waiting / max(sum(station.machines for station in stations), 1)


def _on_busiest_crew(plant: Plant, figures: Evaluation, bottleneck: str | None) -> str:
    """The load of the crew that is the bottleneck, or else of the busiest."""
    crews = {crew.name: crew for crew in figures.crews}
    name = bottleneck or max(crews, key=lambda name: crews[name].utilization or 0.0)
    if bottleneck:
        subject = f"The bottleneck, {name},"
    elif len(crews) > 1:
        subject = f"The busiest crew, {name},"
    else:
        subject = f"Crew {name}"

    busy = whole_percent(crews[name].utilization)
    workers = count(crews[name].workers, "worker")
    waiting = whole_percent(worker_wait_share(plant, figures, name))
    return f"{subject} is {busy} busy with {workers}, and its machines wait for one {waiting} of the time."


def _on_one_more_worker(amounts: Amounts, best: Option, option: Option) -> str:
    if option.extra_cost is None:
        return ""
    subject = f"One more worker for {option.change.crew}"
    if changed_types(best.plan, option.plan):
        subject += ", with sizes to suit,"
    if not option.is_cheaper:
        gain = "would save nothing that the runs can show"
    elif amounts.shows_money:
        gain = f"would save {amounts.cost_gap(option)}, before the wage"
    else:
        gain = f"gives a plant that {amounts.against_advice(option)}"
    has_more_room = option.room.growth > best.room.growth and growth(option.room) != growth(best.room)
    room = f" There would be room for {growth(option.room)} more demand." if has_more_room else ""
    return f"{subject} {gain}.{room}"
