"""Run DEAP's own operators, or a user's of the same form, on a whole generation.

A *step* is "selection", "crossover" or "mutation".
"""

import functools
import inspect
import random
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from deap import base, tools

from tbsmip.arrays import Floats, Ints
from tbsmip.errors import InputError, quote
from tbsmip.plant.input_limits import LARGEST_NUMBER
from tbsmip.solvers.genetic.genetic_settings import DeapOperator
from tbsmip.solvers.genetic.operators import Breeding, Population, merits


@dataclass(frozen=True)
class Convention:
    """How DEAP names and calls the operators of one step.

    Attributes:
        prefix: What their names begin with.
        arguments: What they are called with.
        result: What they return, in the words of an error message.
        example: The name of one of them.
    """

    prefix: str
    arguments: tuple[str, ...]
    result: str
    example: str


CONVENTIONS = {
    "selection": Convention("sel", ("individuals", "k"), "a list of individuals", "selTournament"),
    "crossover": Convention("cx", ("ind1", "ind2"), "two individuals", "cxTwoPoint"),
    "mutation": Convention("mut", ("individual",), "a tuple of one individual", "mutUniformInt"),
}
# The further arguments of DEAP's operators that a run can supply.
_SUPPLIED_ARGUMENTS = ("low", "up", "indpb", "tournsize")
# The `indpb` of a selection or a crossover. With it, cxUniform takes each gene from either parent alike.
_EVEN_CHANCE = 0.5
# An infeasible member has at most this share of the worst feasible one's merit, so that a roulette seldom picks it.
_INFEASIBLE_MERIT = 1e-3
# DEAP's operators that cannot work on these chromosomes, each with the reason.
_FOR_PERMUTATIONS = "it is for permutations, and these genes are sizes"
_FOR_STRATEGIES = "it is for evolution strategies, and these individuals have no strategy"
_UNSUITED = {
    tools.cxOrdered: _FOR_PERMUTATIONS,
    tools.cxPartialyMatched: _FOR_PERMUTATIONS,
    tools.cxUniformPartialyMatched: _FOR_PERMUTATIONS,
    tools.cxESBlend: _FOR_STRATEGIES,
    tools.cxESTwoPoint: _FOR_STRATEGIES,
    tools.cxESTwoPoints: _FOR_STRATEGIES,
    tools.mutESLogNormal: _FOR_STRATEGIES,
    tools.cxMessyOnePoint: "it changes the number of genes",
    tools.selTournamentDCD: "it needs the crowding distances of a search with several objectives",
}
# These cut a chromosome between two genes.
_CUTTING = (tools.cxOnePoint, tools.cxTwoPoint, tools.cxTwoPoints)
# The process has one `random`, so runs in several threads take turns with it.
_RANDOM_IN_USE = threading.RLock()


class Merit(base.Fitness):
    """One value above 0, to be maximised. This is the only kind of fitness that all of DEAP's selections accept."""

    weights = (1.0,)


class Chromosome(list[int]):
    """An individual as DEAP knows it: a list of genes with a `fitness`. A selection may also read its true grades."""

    def __init__(self, genes: Sequence[int], merit: float | None = None) -> None:
        super().__init__(genes)
        self.fitness = Merit(() if merit is None else (merit,))
        self.violation = np.nan
        self.cost = np.nan


def operator_in_deap(step: str, name: str) -> DeapOperator | None:
    """DEAP's operator for this step that has this name, in any letter case. None if there is none."""
    prefix = CONVENTIONS[step].prefix
    for own_name, function in inspect.getmembers(tools, inspect.isfunction):
        if own_name.startswith(prefix) and own_name.lower() == name.lower():
            return function
    return None


def operator_name(operator: DeapOperator) -> str:
    """The operator's name, with any arguments that a `functools.partial` or a DEAP toolbox has fixed."""
    if not isinstance(operator, functools.partial):
        return str(getattr(operator, "__name__", type(operator).__name__))
    name = operator_name(operator.func)
    fixed = [quote(value) for value in operator.args]
    fixed += [f"{key}={quote(value)}" for key, value in operator.keywords.items()]
    if not fixed:
        return name
    return f"{name}({', '.join(fixed)})"


def check_form(step: str, operator: DeapOperator) -> None:
    """Raise `InputError` unless the operator can be called with what its step gives it."""
    for unsuited, reason in _UNSUITED.items():
        if _function_of(operator) is unsuited:
            example = quote(CONVENTIONS[step].example)
            raise InputError(f"{step}: {operator_name(operator)} does not apply, as {reason}; try {example}")
    try:
        signature = inspect.signature(operator)
    except ValueError:  # Some compiled functions have no signature.
        return
    arguments = CONVENTIONS[step].arguments
    supplied = dict.fromkeys(open_arguments(operator))
    try:
        signature.bind(*arguments, **supplied)
    except TypeError as error:
        raise InputError(
            f"{step}: {operator_name(operator)} cannot be called with ({', '.join(arguments)}): {error}; in Python, "
            "give any other argument with functools.partial"
        ) from None


def _function_of(operator: DeapOperator) -> DeapOperator:
    """The function behind a `functools.partial`, which is what a DEAP toolbox holds."""
    return _function_of(operator.func) if isinstance(operator, functools.partial) else operator


def open_arguments(operator: DeapOperator) -> list[str]:
    """The arguments that the operator requires and that the run can supply."""
    try:
        parameters = inspect.signature(operator).parameters
    except ValueError:
        return []
    required = {name for name, parameter in parameters.items() if parameter.default is parameter.empty}
    return [name for name in _SUPPLIED_ARGUMENTS if name in required]


def select(operator: DeapOperator, breeding: Breeding, population: Population, count: int) -> Ints:
    """The genes of `count` parents that the operator chooses."""
    choose = _with_open_arguments(operator, breeding, indpb=_EVEN_CHANCE)
    members = _graded_chromosomes(population)
    with _seeded(breeding.rng), _explained("selection", operator):
        chosen = choose(members, count)
    parents = _as_genes("selection", operator, breeding, chosen)
    in_turn = np.arange(count) % len(parents)  # Some selections never give more than the population.
    return parents[in_turn]


def cross(operator: DeapOperator, breeding: Breeding, mothers: Ints, fathers: Ints) -> tuple[Ints, Ints]:
    """The first and the second child that the operator gives each pair."""
    if mothers.shape[1] == 1 and _function_of(operator) in _CUTTING:
        return mothers, fathers
    mate = _with_open_arguments(operator, breeding, indpb=_EVEN_CHANCE)
    results = []
    with _seeded(breeding.rng), _explained("crossover", operator):
        for mother, father in zip(mothers.tolist(), fathers.tolist(), strict=True):
            results.append(mate(Chromosome(mother), Chromosome(father)))
    individuals = _flattened(results, size=2)
    children = _as_genes("crossover", operator, breeding, individuals)
    return children[::2], children[1::2]


def mutate(operator: DeapOperator, breeding: Breeding, genes: Ints) -> Ints:
    """The mutated genes. The mutation rate is the operator's `indpb` if that is open, and else the chance of a call."""
    rate = breeding.settings.mutation_rate
    change = _with_open_arguments(operator, breeding, indpb=rate)
    chance_of_call = 1 if "indpb" in open_arguments(operator) else rate
    is_chosen = breeding.rng.random(len(genes)) < chance_of_call
    with _seeded(breeding.rng), _explained("mutation", operator):
        results = [change(Chromosome(child)) for child in genes[is_chosen].tolist()]
    mutated = genes.copy()
    if results:
        individuals = _flattened(results, size=1)
        mutated[is_chosen] = _as_genes("mutation", operator, breeding, individuals)
    return mutated


# For each step, the function that gives a DEAP operator the form of a built-in one.
ADAPTERS: dict[str, Callable[..., Ints | tuple[Ints, Ints]]] = {
    "selection": select,
    "crossover": cross,
    "mutation": mutate,
}


def _with_open_arguments(operator: DeapOperator, breeding: Breeding, indpb: float) -> DeapOperator:
    available = {
        "low": breeding.space.lower.tolist(),
        "up": breeding.space.upper.tolist(),
        "indpb": indpb,
        "tournsize": breeding.settings.tournament_size,
    }
    supplied = {name: available[name] for name in open_arguments(operator)}
    return functools.partial(operator, **supplied)


def _graded_chromosomes(population: Population) -> list[Chromosome]:
    violations = population.violation.tolist()
    costs = population.cost.tolist()
    member_merits = _member_merits(population).tolist()
    members = []
    for index, genes in enumerate(population.genes.tolist()):
        member = Chromosome(genes, member_merits[index])
        member.violation = violations[index]
        member.cost = costs[index]
        members.append(member)
    return members


def _member_merits(population: Population) -> Floats:
    """A merit above 0 for each member. It falls with the cost, and then among the infeasible with the violation."""
    is_feasible = population.cost < np.inf
    by_cost = merits(population.cost)
    worst_feasible = by_cost[is_feasible].min(initial=1)
    finite_violation = np.minimum(population.violation, LARGEST_NUMBER)
    by_violation = _INFEASIBLE_MERIT * worst_feasible / (1 + finite_violation)
    return np.where(is_feasible, by_cost, by_violation)


@contextmanager
def _seeded(rng: np.random.Generator) -> Iterator[None]:
    """Seed the process's own generators from the run's, for an operator to use. Afterwards, restore their states."""
    seed = int(rng.integers(2**32))
    with _RANDOM_IN_USE:
        python_state = random.getstate()
        numpy_state = np.random.get_state()  # noqa: NPY002
        try:
            random.seed(seed)
            np.random.seed(seed)  # noqa: NPY002
            yield
        finally:
            random.setstate(python_state)
            np.random.set_state(numpy_state)  # noqa: NPY002


@contextmanager
def _explained(step: str, operator: DeapOperator) -> Iterator[None]:
    """Turn a failure of one of DEAP's own operators into an `InputError`. A user's own keeps its traceback."""
    try:
        yield
    except Exception as error:
        module = getattr(_function_of(operator), "__module__", None) or ""
        if not module.startswith("deap."):
            raise
        raise InputError(
            f"{step}: {operator_name(operator)} failed on this problem ({type(error).__name__}: {error}); check its "
            f"arguments, or try {quote(CONVENTIONS[step].example)}"
        ) from error


def _flattened(results: Sequence[object], size: int) -> list[object] | None:
    """The individuals of all the calls' results in one list. None unless each result holds `size` of them."""
    individuals: list[object] = []
    for result in results:
        if not isinstance(result, tuple | list) or len(result) != size:
            return None
        individuals.extend(result)
    return individuals


def _as_genes(step: str, operator: DeapOperator, breeding: Breeding, individuals: object) -> Ints:
    """The candidates nearest to what an operator returned. A blend or a Gaussian step gives real genes, for example.

    Raises:
        InputError: If `individuals` is not a list of rows with a number for each gene.
    """
    gene_count = len(breeding.space.lower)
    try:
        rows = np.array(individuals, dtype=float)
    except (TypeError, ValueError):
        rows = np.empty(0)
    has_shape = rows.ndim == 2 and rows.shape[1] == gene_count
    if not has_shape or np.isnan(rows).any():
        raise InputError(
            f"{step}: {operator_name(operator)} must return {CONVENTIONS[step].result}, as DEAP's do, each with a "
            f"number for each of the {gene_count} genes"
        )
    return breeding.space.nearest(np.round(rows))
