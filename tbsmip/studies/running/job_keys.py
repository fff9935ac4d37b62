"""Says when two jobs are the same: by their function, plant and arguments, with any code of a user's in those."""

import dataclasses
import json
from dataclasses import dataclass

from tbsmip.plant.plant import Plant
from tbsmip.studies.running.environment import SHORT_DIGEST
from tbsmip.studies.running.fingerprints import digest, plant_fingerprint
from tbsmip.studies.running.job import Job, Output
from tbsmip.studies.running.own_source import OwnSource, own_source

_PLAIN_TYPES = (type(None), bool, int, float, str)


@dataclass(frozen=True)
class JobKey:
    """What a job is made of.

    Attributes:
        digest: Its key in the cache. None if it holds code whose edits could go unnoticed.
        own_code: Each piece of a user's own code in its arguments.
    """

    digest: str | None
    own_code: tuple[OwnSource, ...]

    @property
    def source(self) -> str | None:
        """A short digest of the user's code, for a run's record. None if there is none, or it cannot be had."""
        if not self.own_code or self.digest is None:
            return None
        digests = [str(source.digest) for source in self.own_code]
        return digest(*digests)[:SHORT_DIGEST]

    @property
    def modules(self) -> frozenset[str]:
        """The user's modules that the job needs."""
        return frozenset().union(*(source.modules for source in self.own_code))

    @property
    def packages(self) -> frozenset[str]:
        """The libraries that the user's code imports."""
        return frozenset().union(*(source.libraries for source in self.own_code))


class JobKeys:
    """Works out the keys of one study's jobs. These share few plants and little code, and each is read only once.

    Attributes:
        warnings: For each piece of code whose runs cannot be kept, why.
    """

    def __init__(self) -> None:
        self.warnings: list[str] = []
        # By id. The objects are held too, or a new one could take the id of one that is gone.
        self._plants: dict[int, tuple[str, Plant]] = {}
        self._sources: dict[int, tuple[OwnSource, object]] = {}

    def key_of(self, job: Job[Output]) -> JobKey:
        """The key of a job whose arguments are not packed."""
        own_code: list[OwnSource] = []
        arguments = self._as_data(job.arguments, own_code)
        if any(source.digest is None for source in own_code):
            return JobKey(None, tuple(own_code))
        function = f"{job.function.__module__}.{job.function.__qualname__}"
        key = digest(function, self._fingerprint_of(job.plant), json.dumps(arguments))
        return JobKey(key, tuple(own_code))

    def _fingerprint_of(self, plant: Plant) -> str:
        if id(plant) not in self._plants:
            self._plants[id(plant)] = plant_fingerprint(plant), plant
        fingerprint, _ = self._plants[id(plant)]
        return fingerprint

    def _as_data(self, value: object, own_code: list[OwnSource]) -> object:
        """An argument as JSON data. All that is no plain data goes into `own_code`, and its digest stands for it."""
        kind = type(value)
        if kind in _PLAIN_TYPES:
            return value
        if isinstance(value, list | tuple) and kind in (list, tuple):
            return [self._as_data(item, own_code) for item in value]
        if isinstance(value, dict) and kind is dict:
            return {repr(name): self._as_data(value[name], own_code) for name in sorted(value, key=repr)}
        if dataclasses.is_dataclass(value) and kind.__module__.startswith("tbsmip."):
            fields = {each.name: getattr(value, each.name) for each in dataclasses.fields(value)}
            return {kind.__qualname__: self._as_data(fields, own_code)}
        source = self._source_of(value)
        own_code.append(source)
        return {"own": source.digest}

    def _source_of(self, code: object) -> OwnSource:
        if id(code) not in self._sources:
            source = own_source(code)
            self._sources[id(code)] = source, code
            if source.digest is None:
                name = getattr(code, "__name__", type(code).__name__)
                self.warnings.append(
                    f"the runs of {name} are not kept, as an edit could go unnoticed: {source.obstacle}"
                )
        source, _ = self._sources[id(code)]
        return source
