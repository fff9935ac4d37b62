"""Sends a user's own code to the workers whole, so that they need none of the user's files."""

import contextlib
import functools
import io
import pickle
import platform
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import cloudpickle

from tbsmip.errors import InputError
from tbsmip.studies.running.own_modules import library_name


@dataclass(frozen=True)
class PackedArguments:
    """A job's arguments as bytes, which a Dask scheduler passes on without trying to import what is in them."""

    data: bytes

    def unpack(self) -> Mapping[str, object]:
        """The arguments again. It raises `InputError` if they need a module that this worker lacks."""
        try:
            return pickle.loads(self.data)
        except (ImportError, AttributeError) as error:
            raise InputError(
                f"the worker on {platform.node()} cannot load your code ({error}); install that module there"
            ) from None


def pack(arguments: Mapping[str, object], own_modules: Iterable[str]) -> PackedArguments:
    """Pack a job's arguments with the code that they use from these modules, as it is loaded now.

    Raises:
        InputError: If they hold something that cannot leave this process.
    """
    # A module that holds a lock or compiled code cannot be sent, but a worker may be able to import it.
    with contextlib.suppress(Exception), _sent_whole(own_modules):
        return _packed(arguments)
    try:
        return _packed(arguments)
    except Exception as error:
        raise InputError(f"your code cannot be sent to other processes ({error}); run it with one worker") from None


def _packed(arguments: Mapping[str, object]) -> PackedArguments:
    buffer = io.BytesIO()
    _Pickler(buffer).dump(arguments)
    return PackedArguments(buffer.getvalue())


@contextlib.contextmanager
def _sent_whole(names: Iterable[str]) -> Iterator[None]:
    """Within the block, cloudpickle stores the functions and classes of these modules, and not only their names."""
    new_names = set(names) - cloudpickle.list_registry_pickle_by_value()
    with contextlib.ExitStack() as stack:
        for name in new_names & sys.modules.keys():
            cloudpickle.register_pickle_by_value(sys.modules[name])
            stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        yield


class _Pickler(cloudpickle.Pickler):
    """cloudpickle would store a function under `functools.cache` by its name alone."""

    def reducer_override(self, value: object) -> object:
        if isinstance(value, functools._lru_cache_wrapper) and library_name(value) is None:
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _cached(function: "functools._lru_cache_wrapper[object]", parameters: "functools._CacheParameters") -> object:
    return functools.lru_cache(**parameters)(function)
