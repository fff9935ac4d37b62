"""The problem on Pyomo: a piecewise-linear `Surrogate` that takes constraints of your own, and the true `minlp`."""

from typing import TYPE_CHECKING

from tbsmip.lazy import lazy_exports

if TYPE_CHECKING:
    from tbsmip.solvers.mip.cbc import find_cbc as find_cbc
    from tbsmip.solvers.mip.exporting import export as export
    from tbsmip.solvers.mip.formulation import Form as Form
    from tbsmip.solvers.mip.linearisation import Curve as Curve
    from tbsmip.solvers.mip.surrogate import Surrogate as Surrogate
    from tbsmip.solvers.mip.true_model import minlp as minlp

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    Curve="linearisation",
    Form="formulation",
    Surrogate="surrogate",
    export="exporting",
    find_cbc="cbc",
    minlp="true_model",
)
