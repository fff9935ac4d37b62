"""All that one person has opened. It is kept in the server, so that a reload loses nothing."""

import itertools
import shutil
from pathlib import Path
from typing import TYPE_CHECKING

from tbsmip.app.runs import RunQueue
from tbsmip.app.settings import Settings

if TYPE_CHECKING:
    from tbsmip.app.open_plant import OpenPlant


class Workspace:
    """The open plants.

    Args:
        folder: An empty folder for the uploads and the downloads. Nothing is written anywhere else.
        runs: What works out the advice.

    Attributes:
        plants: The open plants, by their numbers from 1.
        typed: The form of flows, as it was last sent.
    """

    def __init__(self, folder: Path, runs: RunQueue) -> None:
        self.runs = runs
        self.plants: dict[int, OpenPlant] = {}
        self.typed: dict[str, list[str]] = {}
        self._folder = folder
        self._folder_numbers = itertools.count(1)
        self._plant_numbers = itertools.count(1)

    def new_folder(self) -> Path:
        """A path for a folder that is yet to be made. Its name is what a plant of CSV files is called by default."""
        return self._folder / str(next(self._folder_numbers)) / "Plant"

    def open_own(self, source: str) -> "OpenPlant":
        """Open a shipped plant, or the file or folder that the user named at the terminal. It is only ever read."""
        from tbsmip.files.load import find_plant, library_instance
        from tbsmip.files.save import save

        if instance := library_instance(source):
            folder = self.new_folder()
            folder.mkdir(parents=True)
            save(instance.plant, folder / f"{source}.json")
            return self.add(self.read(folder / f"{source}.json"))
        return self.add(self.read(find_plant(source).absolute(), is_upload=False))

    def open_example(self, path: Path) -> "OpenPlant":
        """Open a copy of a shipped plant, so that it is like any upload."""
        folder = self.new_folder()
        folder.mkdir(parents=True)
        copy = Path(shutil.copy(path, folder))
        return self.add(self.read(copy))

    def read(self, source: Path, settings: Settings = (), is_upload: bool = True) -> "OpenPlant":
        from tbsmip.app.open_plant import OpenPlant

        return OpenPlant(source, is_upload, settings, self.new_folder(), self.runs)

    def add(self, plant: "OpenPlant") -> "OpenPlant":
        plant.number = next(self._plant_numbers)
        self.plants[plant.number] = plant
        return plant
