"""One run of a study: a function, a plant and arguments that can be sent to a worker."""

import dataclasses
import functools
import json
import platform
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar, get_type_hints

from pydantic import TypeAdapter

from tbsmip.errors import InputError
from tbsmip.plant.plant import Plant
from tbsmip.studies.running.fingerprints import code_fingerprint, digest

Output = TypeVar("Output")


@dataclass(frozen=True)
class Job(Generic[Output]):
    """A call of `function(plant, **arguments)`.

    The function returns plain data or a dataclass, and its return annotation says which. The output may depend on
    nothing but the plant and the arguments, because it is kept and used again.
    """

    function: Callable[..., Output]
    plant: Plant
    arguments: Mapping[str, object] = field(default_factory=dict)

    def key(self, plant_digest: str) -> str | None:
        """The job's key in the cache. None if an argument is a user's own code, which could change unnoticed."""
        try:
            arguments = json.dumps(self.arguments, sort_keys=True, default=_dataclass_fields)
        except TypeError:
            return None
        function = self.function
        name = f"{function.__module__}.{function.__qualname__}"
        return digest(name, plant_digest, arguments)

    def restore(self, data: object) -> Output:
        """The function's output again, from the plain data that it was sent or kept as."""
        adapter = _output_adapter(self.function)
        return adapter.validate_python(data)


def perform(job: Job[Output], code: str) -> str:
    """Run a job in this process, which may be a worker.

    Args:
        job: What to run.
        code: The `code_fingerprint` of the process that started the study.

    Returns:
        The output as JSON. So an output that is fresh and one from the cache are restored alike.
    """
    if code != code_fingerprint():
        raise InputError(
            f"the worker on {platform.node()} has other tbsmip code than this study began with; install one version "
            "everywhere, and restart both"
        )
    output = job.function(job.plant, **job.arguments)
    data = _output_adapter(job.function).dump_python(output)
    return json.dumps(data, allow_nan=False)


@functools.cache
def _output_adapter(function: Callable[..., object]) -> TypeAdapter:
    """What turns the function's output into plain data and back, by its return annotation."""
    annotations = get_type_hints(function)
    return TypeAdapter(annotations.get("return", object))


def _dataclass_fields(value: object) -> dict[str, object]:
    """One of this package's dataclasses as JSON data, with its class's name under the empty key."""
    kind = type(value)
    if not dataclasses.is_dataclass(value) or not kind.__module__.startswith("tbsmip."):
        raise TypeError("it is not one of this package's dataclasses")
    data: dict[str, object] = {"": kind.__qualname__}
    for each in dataclasses.fields(value):
        data[each.name] = getattr(value, each.name)
    return data
