"""What the server and its worker send each other."""

import pickle
from dataclasses import dataclass
from typing import IO, TYPE_CHECKING

if TYPE_CHECKING:
    from tbsmip.plant.plant import Plant

STOP = "stop"


@dataclass(frozen=True)
class Job:
    """The arguments of `advise` that the page can set."""

    plant: "Plant"
    margin: float | None = None
    devices: dict[str, int] | None = None


def send(message: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()
