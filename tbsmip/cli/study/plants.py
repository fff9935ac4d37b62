"""The plants of a study that takes several."""

from typing import TYPE_CHECKING, Annotated

import typer

from tbsmip.cli.input_warnings import load_plant
from tbsmip.cli.study.number_lists import split_words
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
    str | None, typer.Option(metavar="p1|p2|p3|fleet", help="The default is an instance's own, else that of solve.")
]


def named_plants(sources: list[str], suites: str | None) -> list["Plant | Instance"]:
    from tbsmip.files.load import library_instance
    from tbsmip.instances.library import SUITES, suite

    from_suites = {instance.name: instance for name in split_words(suites or "") for instance in suite(name)}
    if not sources and not from_suites:
        raise InputError(f"no plant is given; name some, or pass --suite with one of {', '.join(SUITES)}")
    return [*(library_instance(source) or load_plant(source) for source in sources), *from_suites.values()]
