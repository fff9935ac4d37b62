"""Random draws that are the same for good, on every platform and in every version of Python and NumPy."""

import random
from collections.abc import Sequence
from typing import TypeVar

Item = TypeVar("Item")


class Draws:
    """Python promises the stream of `random()` alone, so all else is made from it by the four basic operations."""

    def __init__(self, seed: int) -> None:
        self._stream = random.Random(seed)

    def uniform(self, least: float, most: float) -> float:
        return least + (most - least) * self._stream.random()

    def whole(self, least: int, most: int) -> int:
        """From `least` to `most`, both included."""
        choices = most - least + 1
        return least + int(choices * self._stream.random())

    def chance(self, probability: float) -> bool:
        return self._stream.random() < probability

    def pick(self, items: Sequence[Item]) -> Item:
        index = self.whole(0, len(items) - 1)
        return items[index]

    def shuffled(self, items: Sequence[Item]) -> list[Item]:
        keys = [self._stream.random() for _ in items]
        order = sorted(range(len(items)), key=lambda index: keys[index])
        return [items[index] for index in order]
