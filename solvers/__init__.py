"""How a formulation is minimised. A solver is any function that takes a `Search`."""

from typing import TYPE_CHECKING

from tbsmip.lazy import lazy_exports, refuse_bare_import

refuse_bare_import(__name__)

if TYPE_CHECKING:
    from tbsmip.solvers.baselines import Annealing as Annealing
    from tbsmip.solvers.baselines import RandomSearch as RandomSearch
    from tbsmip.solvers.enumeration import Enumeration as Enumeration
    from tbsmip.solvers.exact.solver import Exact as Exact
    from tbsmip.solvers.genetic.genetic_solver import Genetic as Genetic
    from tbsmip.solvers.genetic.genetic_solver import GeneticAlone as GeneticAlone
    from tbsmip.solvers.genetic.genetic_solver import GeneticLocalSearch as GeneticLocalSearch
    from tbsmip.solvers.local_search import LocalSearch as LocalSearch
    from tbsmip.solvers.mip.mip_solver import Mip as Mip
    from tbsmip.solvers.search import Progress as Progress
    from tbsmip.solvers.search import Search as Search

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    Annealing="baselines",
    Enumeration="enumeration",
    Exact="exact.solver",
    Genetic="genetic.genetic_solver",
    GeneticAlone="genetic.genetic_solver",
    GeneticLocalSearch="genetic.genetic_solver",
    LocalSearch="local_search",
    Mip="mip.mip_solver",
    Progress="search",
    RandomSearch="baselines",
    Search="search",
)
