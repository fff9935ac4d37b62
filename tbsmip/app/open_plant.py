"""One plant on the page: its files, the settings by which they are read, and its scenarios."""

import itertools
import threading
from collections.abc import Mapping
from pathlib import Path

from tbsmip.app.plant_reading import PlantReading, read_with_settings
from tbsmip.app.runs import RunQueue
from tbsmip.app.scenario import Scenario, Snapshot
from tbsmip.app.settings import Settings
from tbsmip.errors import InputError
from tbsmip.plant.plant import Plant


class OpenPlant:
    """A plant's files, and all that was entered for them. None of that is lost when they are read again.

    Args:
        source: The plant's file or folder.
        is_upload: Whether it came through the page. It may then name no file outside its own folder.
        settings: Those to begin with.
        folder: A path for a new folder of its own.
        runs: What works out the advice.

    Attributes:
        number: Its number in the page's addresses.
        settings: Those that the user has chosen or confirmed, as in a mapping.
        reading: What the files gave with these settings.
        plant: The last valid plant that they gave, if any.
        base: The scenario with no changes, once advice has been asked for.
        what_ifs: The other scenarios, by their numbers.
    """

    def __init__(self, source: Path, is_upload: bool, settings: Settings, folder: Path, runs: RunQueue) -> None:
        self.number = 0
        self.source = source
        self.is_upload = is_upload
        self.settings = settings
        self.plant: Plant | None = None
        self.base: Scenario | None = None
        self.what_ifs: dict[int, Scenario] = {}
        self._mapping_file = folder / "settings of this page.csv"
        self._runs = runs
        self._numbers = itertools.count(1)
        self._lock = threading.RLock()
        folder.mkdir(parents=True)
        self.reading = self._read()

    @property
    def title(self) -> str:
        return self.plant.name if self.plant and self.plant.name else self.source.stem

    @property
    def is_advised(self) -> bool:
        """Whether advice has been asked for the plant as it is now read."""
        return bool(self.base and self.base.original is self.plant and not self.reading.problems)

    @property
    def scenarios(self) -> dict[int, Scenario]:
        """All of them by their numbers. That of the base is 0."""
        return {0: self.base, **self.what_ifs} if self.base else {}

    def snapshots(self) -> dict[int, Snapshot]:
        return {number: scenario.snapshot() for number, scenario in self.scenarios.items()}

    def read_again(self, settings: Settings, upload: Path | None = None) -> None:
        """Read the files with other settings, or new files in their place."""
        with self._lock:
            self.settings = settings
            if upload:
                self.source = upload
                self.is_upload = True
            self.reading = self._read()

    def advise(self) -> Scenario:
        """The base scenario. It and the others are begun anew if the files now give another plant."""
        with self._lock:
            assert self.plant is not None
            if self.base is None or self.base.original is not self.plant:
                for scenario in self.scenarios.values():
                    scenario.abandon()
                self.base = Scenario("Advice", {}, self.plant, self._runs)
                for number, old in self.what_ifs.items():
                    self.what_ifs[number] = old.for_plant(self.plant, advised=None)
                for scenario in self.scenarios.values():
                    scenario.simulate()
            return self.base

    def add_what_if(self, name: str, typed: Mapping[str, str]) -> None:
        """Estimate a scenario now, and have it simulated. Raises `InputError` if a change is not valid."""
        with self._lock:
            base = self.advise()
            scenario = Scenario(name, typed, base.original, self._runs, base.plan)
            if not any(scenario.changes.in_words()):
                raise InputError("nothing is changed; fill in at least one field")
            scenario.estimate()
            number = next(self._numbers)
            scenario.name = name or f"Scenario {number}"
            scenario.simulate()
            self.what_ifs[number] = scenario

    def run_again(self, number: int) -> None:
        """Simulate a scenario once more. One that did not fit may do so now that the advised plan is known."""
        with self._lock:
            base = self.advise()
            scenario = self.scenarios.get(number)
            if scenario and scenario.misfit:
                scenario = self.what_ifs[number] = scenario.for_plant(base.original, base.plan)
            if scenario:
                scenario.simulate()

    def remove_what_if(self, number: int) -> None:
        with self._lock:
            if scenario := self.what_ifs.pop(number, None):
                scenario.abandon()

    def _read(self) -> PlantReading:
        reading = read_with_settings(self.source, self.settings, self._mapping_file, self.is_upload)
        if reading.check and reading.check.plant != self.plant:
            self.plant = reading.check.plant
        return reading
