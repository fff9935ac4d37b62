"""Score every candidate, in chunks of constant size."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from tbsmip.arrays import Ints
from tbsmip.errors import InputError
from tbsmip.plant.choice import whole_number
from tbsmip.solvers.search import Search

# Small enough for a chunk's working arrays to stay in the processor's cache.
_CHUNK_ROWS = 2_500


@dataclass(frozen=True)
class Enumeration:
    """Proves the optimum of any formulation. It refuses more than `limit` candidates, unless a time limit is set."""

    name = "enumeration"

    limit: int = 1_000_000_000

    def __post_init__(self) -> None:
        whole_number("limit", self.limit)

    def __call__(self, search: Search) -> None:
        size = count_candidates(search.lower, search.upper)
        if size > self.limit and search.time_limit is None:
            raise InputError(
                f"enumeration would score {_spelled(size)} candidates, over its limit of {_spelled(self.limit)}; use "
                "the exact solver (p1 to p3, classic model) or the genetic one, or narrow min_batch and max_batch"
            )
        scored = 0
        for chunk in _chunks(search.lower, search.upper):
            if scored and search.stopped:
                return
            search.score(chunk)
            scored += len(chunk)
            search.report(scored / size)
        search.bound, search.proven = search.objective, True


def count_candidates(lower: Ints, upper: Ints) -> int:
    return math.prod((upper - lower + 1).tolist())


def _spelled(size: int) -> str:
    return f"{size:,}" if size < 10**15 else f"{Decimal(size):.1e}"


def _chunks(lower: Ints, upper: Ints) -> Iterator[Ints]:
    """All candidates in order. The last variables form a block that is built once; the others are counted through."""
    widths = (upper - lower + 1).tolist()
    split, block_rows = len(widths) - 1, 1
    while split and block_rows * widths[split] <= _CHUNK_ROWS:
        block_rows *= widths[split]
        split -= 1
    per_chunk = min(_CHUNK_ROWS // block_rows, widths[split])
    block = np.empty((per_chunk * block_rows, len(widths)), dtype=np.int64, order="F")
    rest = np.arange(len(block))
    for variable in range(len(widths) - 1, split - 1, -1):
        rest, block[:, variable] = np.divmod(rest, widths[variable])
    block[:, split + 1 :] += lower[split + 1 :]
    ranges = [range(low, high + 1) for low, high in zip(lower[:split], upper[:split], strict=True)]
    for head in itertools.product(*ranges):
        block[:, :split] = head
        for first in range(lower[split], upper[split] + 1, per_chunk):
            chunk = block[: min(per_chunk, upper[split] + 1 - first) * block_rows].copy(order="F")
            chunk[:, split] += first
            yield chunk
