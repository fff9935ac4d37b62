"""The few lines of advice that follow an answer in the terminal."""

import textwrap

import numpy as np

from tbsmip.advice import sentences
from tbsmip.advice.percentiles import pickup_wait_p95
from tbsmip.advice.recommendation import Recommendation
from tbsmip.solvers.blas import one_blas_thread
from tbsmip.text import printable

# The labels are as wide as those of the answer above them.
_LABEL_WIDTH = 9
_LINE_WIDTH = 110


def brief(recommendation: Recommendation, seed: int) -> str:
    """A recommendation as labelled lines. The seed fixes the draws that estimate the percentile of the wait."""
    lines = {
        "Money": _money(recommendation),
        "Today": _today(recommendation),
        "Margin": _margin(recommendation),
        "Safer": sentences.on_safer_plan(recommendation),
        "Wait": _wait(recommendation, seed),
        "A batch": sentences.on_batch_durations(recommendation),
        "Basis": f"The figures hold if {sentences.basis(recommendation.pricer)}.",
    }
    return "\n".join(_labelled(label, words) for label, words in lines.items() if words)


def _money(recommendation: Recommendation) -> str:
    pricer = recommendation.pricer
    units = pricer.units
    priced = recommendation.best.priced
    if not (priced.keeps_up and pricer.has_costs and units.is_money):
        return ""
    total = units.money(priced.cost)
    shares = []
    for kind, label in sentences.cost_kinds(priced).items():
        amount = units.amount(getattr(priced.costs, kind))
        shares.append(f"{amount} for {label}")
    if not shares:
        return f"{total}."
    return f"{total}: {', '.join(shares)}."


def _today(recommendation: Recommendation) -> str:
    saving = sentences.on_saving(recommendation)
    effort = sentences.on_trips_and_setups(recommendation)
    return f"{saving} {effort}".strip()


def _margin(recommendation: Recommendation) -> str:
    margins = recommendation.best.margins
    units = recommendation.pricer.units
    if margins.is_thin:
        return f"Thin. {sentences.on_thin_margin(margins, units)}"
    return f"{sentences.on_growth(margins)} {sentences.on_one_down(margins, units)}"


def _wait(recommendation: Recommendation, seed: int) -> str:
    pricer = recommendation.pricer
    priced = recommendation.best.priced
    if not priced.pickup_wait:
        return ""
    with one_blas_thread():
        long_wait = pickup_wait_p95(pricer, priced, np.random.default_rng(seed))
    span = pricer.units.span_for([priced.pickup_wait])
    mean = pricer.units.duration(priced.pickup_wait, span)
    p95 = pricer.units.duration(long_wait, span)
    return f"A load waits {mean} for a vehicle on average; 95% wait under about {p95}."


def _labelled(label: str, words: str) -> str:
    return textwrap.fill(
        printable(words),
        _LINE_WIDTH,
        initial_indent=label.ljust(_LABEL_WIDTH),
        subsequent_indent=" " * _LABEL_WIDTH,
        break_on_hyphens=False,
    )
