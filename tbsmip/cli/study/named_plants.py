"""The plants of a study that takes several."""

from typing import TYPE_CHECKING, Annotated

import typer

from tbsmip.cli.shared.flag_values import split_words
from tbsmip.cli.shared.plant_source import load_plant
from tbsmip.errors import InputError

if TYPE_CHECKING:
    from tbsmip.instances.library import Instance
    from tbsmip.plant.plant import Plant

Sources = Annotated[
    list[str] | None, typer.Argument(metavar="[PLANT]...", help="Plant files, or names of plants or instances.")
]
Suite = Annotated[
    str | None, typer.Option(metavar="NAME", help="Suites of the library, as in small or jobshops,warehouses.")
]
OwnProblem = Annotated[
    str | None,
    typer.Option(metavar="p1|p2|p3|fleet|MODULE:NAME", help="The default is an instance's own, else that of solve."),
]


def named_plants(sources: list[str], suites: str | None) -> list["Plant | Instance"]:
    """The plants and instances that `sources` names, and then the instances of the `suites`."""
    from tbsmip.files.load import library_instance
    from tbsmip.instances.library import SUITES, suite

    from_suites = {}  # By name, as suites may overlap.
    for name in split_words(suites or ""):
        for instance in suite(name):
            from_suites[instance.name] = instance
    if not sources and not from_suites:
        raise InputError(f"no plant is given; name some, or pass --suite with one of {', '.join(SUITES)}")
    plants = [library_instance(source) or load_plant(source) for source in sources]
    return [*plants, *from_suites.values()]
