"""The few lines of advice that follow an answer in the terminal."""

import textwrap

import numpy as np

from tbsmip.advice import sentences
from tbsmip.advice.percentiles import pickup_wait_p95
from tbsmip.advice.recommendation import Recommendation
from tbsmip.text import printable

_LABEL_WIDTH, _LINE_WIDTH = 9, 110


def brief(advice: Recommendation, rng: np.random.Generator) -> str:
    """Each line has a label, as those of the answer have."""
    lines = {
        "Money": _money(advice),
        "Today": f"{sentences.on_saving(advice)} {sentences.on_effort(advice)}".strip(),
        "Margin": _margin(advice),
        "Safer": sentences.on_safer_plan(advice),
        "Wait": _wait(advice, rng),
        "A batch": sentences.on_demand_held(advice),
        "Basis": f"The figures hold if {sentences.basis(advice.pricer.plant)}.",
    }
    return "\n".join(_labelled(label, words) for label, words in lines.items() if words)


def _money(advice: Recommendation) -> str:
    units, costs = advice.pricer.units, advice.best.priced.costs
    if costs is None or not (advice.pricer.has_costs and units.is_money):
        return ""
    kinds = sentences.cost_kinds(advice.best.priced)
    split = ", ".join(f"{units.amount(getattr(costs, kind))} for {label}" for kind, label in kinds.items())
    return f"{units.money(costs.total)}: {split}." if kinds else f"{units.money(costs.total)}."


def _margin(advice: Recommendation) -> str:
    margins, units = advice.best.margins, advice.pricer.units
    if margins.is_thin:
        return f"Thin. {sentences.on_thin_margin(margins, units)}"
    return f"{sentences.on_growth(margins)} {sentences.on_one_down(margins, units)}"


def _wait(advice: Recommendation, rng: np.random.Generator) -> str:
    units, priced = advice.pricer.units, advice.best.priced
    if not priced.pickup_wait:
        return ""
    span = units.span_for([priced.pickup_wait])
    mean, p95 = (
        units.duration(time, span) for time in (priced.pickup_wait, pickup_wait_p95(advice.pricer, priced, rng))
    )
    return f"A load waits {mean} for a vehicle on average; 95% wait under about {p95}."


def _labelled(label: str, words: str) -> str:
    indents = {"initial_indent": label.ljust(_LABEL_WIDTH), "subsequent_indent": " " * _LABEL_WIDTH}
    return textwrap.fill(printable(words), _LINE_WIDTH, break_on_hyphens=False, **indents)  # type: ignore[arg-type]
