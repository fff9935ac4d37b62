"""Run DEAP's own operators, or a user's of the same form, on a whole generation."""

import functools
import inspect
import random
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from deap import base, tools

from tbsmip.arrays import Floats, Ints
from tbsmip.errors import InputError, quote
from tbsmip.plant.input_limits import LARGEST_NUMBER
from tbsmip.solvers.genetic.genetic_settings import DeapOperator
from tbsmip.solvers.genetic.operators import Population, Run, merits

_PREFIXES = {"selection": "sel", "crossover": "cx", "mutation": "mut"}
_LEADING_ARGUMENTS = {"selection": ("individuals", "k"), "crossover": ("ind1", "ind2"), "mutation": ("individual",)}
_FILLED_IN = ("low", "up", "indpb", "tournsize")
# An infeasible member is this much less fit than the worst feasible one, so that a roulette seldom picks it.
_INFEASIBLE_MERIT = 1e-3
# The process has one `random`, so runs in several threads take turns with it.
_RANDOM_IN_USE = threading.RLock()


class Merit(base.Fitness):
    """One value above 0, to be maximised: the only kind of fitness that all of DEAP's selections accept."""

    weights = (1.0,)


class Chromosome(list[int]):
    """An individual as DEAP knows it: a list of genes with a `fitness`. For a selection it also has its grades."""

    def __init__(self, genes: Sequence[int], merit: float | None = None) -> None:
        super().__init__(genes)
        self.fitness = Merit(() if merit is None else (merit,))
        self.violation = self.cost = np.nan


def in_deap(step: str) -> dict[str, DeapOperator]:
    """DEAP's operators for a step, by their names in lower case."""
    return {name.lower(): getattr(tools, name) for name in dir(tools) if _is_for(step, name)}


def operator_name(operator: DeapOperator) -> str:
    """With the arguments that a `functools.partial` or a DEAP toolbox has fixed."""
    if not isinstance(operator, functools.partial):
        return str(getattr(operator, "__name__", type(operator).__name__))
    fixed = [*map(quote, operator.args), *(f"{key}={quote(value)}" for key, value in operator.keywords.items())]
    return operator_name(operator.func) + (f"({', '.join(fixed)})" if fixed else "")


def check_form(step: str, operator: DeapOperator) -> None:
    """Raise `InputError` unless the operator can be called with what its step gives it."""
    leading, name = _LEADING_ARGUMENTS[step], operator_name(operator)
    try:
        signature = inspect.signature(operator)
    except ValueError:  # Some compiled functions do not tell.
        return
    try:
        signature.bind(*leading, **dict.fromkeys(open_arguments(operator)))
    except TypeError as error:
        raise InputError(
            f"{step}: {name} cannot be called with ({', '.join(leading)}): {error}; in Python, give any other "
            "argument with functools.partial"
        ) from None


def open_arguments(operator: DeapOperator) -> list[str]:
    """Those of DEAP's usual arguments that the operator needs, and that the run can supply."""
    try:
        parameters = inspect.signature(operator).parameters
    except ValueError:
        return []
    return [key for key in _FILLED_IN if key in parameters and parameters[key].default is inspect.Parameter.empty]


def select(operator: DeapOperator, run: Run, population: Population, count: int) -> Ints:
    members = []
    grades = zip(population.violation.tolist(), population.cost.tolist(), strict=True)
    for genes, merit, grade in zip(population.genes.tolist(), _merits(population).tolist(), grades, strict=True):
        members.append(Chromosome(genes, merit))
        members[-1].violation, members[-1].cost = grade
    with _seeded(run.rng):
        chosen = _completed(operator, run, indpb=0.5)(members, count)
    parents = _genes("selection", operator, run, chosen, "a list of individuals")
    return parents[np.arange(count) % len(parents)]  # Some selections never give more than the population.


def cross(operator: DeapOperator, run: Run, mothers: Ints, fathers: Ints) -> tuple[Ints, Ints]:
    mate, pairs = _completed(operator, run, indpb=0.5), zip(mothers.tolist(), fathers.tolist(), strict=True)
    with _seeded(run.rng):
        offspring = [mate(Chromosome(mother), Chromosome(father)) for mother, father in pairs]
    children = _genes("crossover", operator, run, _joined(offspring, 2), "two individuals")
    return children[::2], children[1::2]


def mutate(operator: DeapOperator, run: Run, genes: Ints) -> Ints:
    """The mutation rate is the operator's `indpb` where that is open, and else each child's chance of a call."""
    rate = run.settings.mutation_rate
    change = _completed(operator, run, indpb=rate)
    chosen = np.flatnonzero(run.rng.random(len(genes)) < (1 if "indpb" in open_arguments(operator) else rate))
    with _seeded(run.rng):
        mutants = [change(Chromosome(child)) for child in genes[chosen].tolist()]
    mutated = genes.copy()
    if mutants:
        mutated[chosen] = _genes("mutation", operator, run, _joined(mutants, 1), "a tuple of one individual")
    return mutated


ADAPTERS: dict[str, Callable[..., Any]] = {"selection": select, "crossover": cross, "mutation": mutate}


def _is_for(step: str, name: str) -> bool:
    return name.startswith(_PREFIXES[step]) and inspect.isfunction(getattr(tools, name))


def _completed(operator: DeapOperator, run: Run, indpb: float) -> DeapOperator:
    low, up = run.space.lower.tolist(), run.space.upper.tolist()
    known = {"low": low, "up": up, "indpb": indpb, "tournsize": run.settings.tournament_size}
    return functools.partial(operator, **{key: known[key] for key in open_arguments(operator)})


def _merits(population: Population) -> Floats:
    is_feasible = population.cost < np.inf
    by_cost = merits(population.cost)
    least = _INFEASIBLE_MERIT * by_cost[is_feasible].min(initial=1)
    return np.where(is_feasible, by_cost, least / (1 + np.minimum(population.violation, LARGEST_NUMBER)))


@contextmanager
def _seeded(rng: np.random.Generator) -> Iterator[None]:
    """Lend an operator the process's generators, seeded by the run, and leave them as they were found."""
    seed = int(rng.integers(2**32))
    with _RANDOM_IN_USE:
        states = random.getstate(), np.random.get_state()  # noqa: NPY002
        try:
            random.seed(seed)
            np.random.seed(seed)  # noqa: NPY002
            yield
        finally:
            random.setstate(states[0])
            np.random.set_state(states[1])  # noqa: NPY002


def _joined(results: list[Any], size: int) -> list[Any] | None:
    if all(isinstance(result, tuple | list) and len(result) == size for result in results):
        return [individual for result in results for individual in result]
    return None


def _genes(step: str, operator: DeapOperator, run: Run, individuals: Any, needed: str) -> Ints:
    """Real genes, as from a blend or a Gaussian step, are rounded, and all are brought within the bounds."""
    width = len(run.space.lower)
    try:
        rows = np.array(individuals, dtype=float)
    except (TypeError, ValueError):
        rows = np.empty(0)
    if rows.ndim != 2 or rows.shape[1] != width or np.isnan(rows).any():
        raise InputError(
            f"{step}: {operator_name(operator)} must return {needed}, as DEAP's do, each with a number for each of "
            f"the {width} genes"
        )
    return run.space.nearest(np.round(rows))
