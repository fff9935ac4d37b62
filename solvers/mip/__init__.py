"""The piecewise-linear surrogate, on Pyomo. `Surrogate` opens its model to constraints of your own."""

from typing import TYPE_CHECKING

from tbsmip.lazy import lazy_exports

if TYPE_CHECKING:
    from tbsmip.solvers.mip.cbc import find_cbc as find_cbc
    from tbsmip.solvers.mip.surrogate import Surrogate as Surrogate

__all__, __getattr__, __dir__ = lazy_exports(__name__, Surrogate="surrogate", find_cbc="cbc")
