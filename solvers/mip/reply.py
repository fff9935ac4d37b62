"""What a backend says of one model."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Reply:
    """`values` are by name, and leave out zeros. `nodes` is None where the backend does not tell."""

    values: dict[str, float]
    nodes: int | None = None
