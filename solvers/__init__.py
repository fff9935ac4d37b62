"""How a formulation is minimised. A solver is any function that takes a `Search`."""

from typing import TYPE_CHECKING

from tbsmip.lazy import lazy_exports

if TYPE_CHECKING:
    from tbsmip.solvers.enumeration import Enumeration as Enumeration
    from tbsmip.solvers.search import Progress as Progress
    from tbsmip.solvers.search import Search as Search

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    Enumeration="enumeration",
    Progress="search",
    Search="search",
)
