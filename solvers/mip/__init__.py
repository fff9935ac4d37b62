"""The problem on Pyomo: a piecewise-linear `Surrogate` that takes constraints of your own, and the true `minlp`."""

from typing import TYPE_CHECKING

from tbsmip.lazy import lazy_exports

if TYPE_CHECKING:
    from tbsmip.solvers.mip.backends.cbc import find_cbc as find_cbc
    from tbsmip.solvers.mip.exporting import export as export
    from tbsmip.solvers.mip.models.form import Form as Form
    from tbsmip.solvers.mip.models.linear_function import Curve as Curve
    from tbsmip.solvers.mip.models.minlp_model import minlp as minlp
    from tbsmip.solvers.mip.surrogate import Surrogate as Surrogate

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    Curve="models.linear_function",
    Form="models.form",
    Surrogate="surrogate",
    export="exporting",
    find_cbc="backends.cbc",
    minlp="models.minlp_model",
)
