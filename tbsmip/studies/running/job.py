"""One run of a study: a function, a plant and arguments that can be sent to a worker."""

import dataclasses
import functools
import json
import platform
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar, get_type_hints

from pydantic import TypeAdapter

from tbsmip.errors import InputError, quote
from tbsmip.plant.plant import Plant
from tbsmip.studies.running.environment import Environment, this_environment
from tbsmip.studies.running.fingerprints import code_fingerprint
from tbsmip.studies.running.own_errors import error_in_words
from tbsmip.studies.running.sending import PackedArguments

Output = TypeVar("Output")


@dataclass(frozen=True)
class Failure:
    """A run that raised: its plant's name, its seed, and the error in words. As a text it says all three."""

    plant: str
    seed: int
    error: str

    def __str__(self) -> str:
        return f"the run on {quote(self.plant)} with seed {self.seed} raised {self.error}"


@dataclass(frozen=True)
class Job(Generic[Output]):
    """A call of `function(plant, **arguments)`.

    The function returns plain data or a dataclass, and its return annotation says which. The output may depend on
    nothing but the plant and the arguments, because it is kept and used again.

    Attributes:
        function: What is called.
        plant: The factory.
        arguments: The function's keywords. They are packed on their way to a worker if they hold a user's code.
        if_raises: Makes the output of a call that raises, from its `Failure`. Without it, an error ends the
            study. An `InputError` always does, as it would meet every run.
        seed: The seed that the arguments give the call, for a `Failure` to name. A solve's is 0 by default.
    """

    function: Callable[..., Output]
    plant: Plant
    arguments: Mapping[str, object] | PackedArguments = field(default_factory=dict)
    if_raises: Callable[[Failure], Output] | None = None
    seed: int = 0

    def attempt(self) -> tuple[Output, bool]:
        """Make the call in this process. Return its output, and whether it ran to its end."""
        arguments = self.arguments
        if isinstance(arguments, PackedArguments):
            arguments = arguments.unpack()
        try:
            return self.function(self.plant, **arguments), True
        except (Exception, SystemExit) as error:
            if self.if_raises is None or isinstance(error, InputError):
                raise
            failure = Failure(self.plant.name, self.seed, error_in_words(error))
            return self.if_raises(failure), False

    def restore(self, data: object) -> Output:
        """The function's output again, from the plain data that it was sent or kept as."""
        adapter = _output_adapter(self.function)
        return adapter.validate_python(data)


@dataclass(frozen=True)
class Record:
    """A job's output as plain data, with where it was made, and whether the job ran to its end."""

    output: object
    environment: Environment
    is_finished: bool = True

    def to_json(self) -> str:
        """As it is sent and kept. So an output that is fresh and one from the cache are restored alike."""
        return json.dumps(vars(self), default=dataclasses.asdict, allow_nan=False)

    @staticmethod
    def from_json(text: str) -> "Record":
        """The reverse of `to_json`."""
        data = json.loads(text)
        environment = Environment(data["environment"]["machine"], tuple(data["environment"]["libraries"]))
        return Record(data["output"], environment, data["is_finished"])


def perform(job: Job[Output], code: str, packages: frozenset[str] = frozenset()) -> str:
    """Run a job in this process, which may be a worker.

    Args:
        job: What to run.
        code: The `code_fingerprint` of the process that started the study.
        packages: The libraries that a user's own code in the job imports.

    Returns:
        Its `Record`, as JSON.
    """
    if code != code_fingerprint():
        raise InputError(
            f"the worker on {platform.node()} has other tbsmip code than this study began with; install one version "
            "everywhere, and restart both"
        )
    output, is_finished = job.attempt()
    data = _output_adapter(job.function).dump_python(output)
    return Record(data, this_environment(packages), is_finished).to_json()


@functools.cache
def _output_adapter(function: Callable[..., object]) -> TypeAdapter:
    """What turns the function's output into plain data and back, by its return annotation."""
    annotations = get_type_hints(function)
    return TypeAdapter(annotations.get("return", object))
