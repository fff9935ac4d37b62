"""The table of the library's best known plans."""

import dataclasses
import functools
import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

TABLE = Path(__file__).with_name("best_known.json")


@dataclass(frozen=True)
class BestKnown:
    """The best plan known for an instance, under the classic model.

    Attributes:
        cost: What it costs.
        bound: A proven lower bound on the optimum.
        proven: Whether it is optimal, to a relative gap of 1e-6.
        digest: That of the instance when the plan was found.
        devices: Its number of vehicles.
        batches: Its batch sizes.
        lots: Its lots, where the instance has any.
    """

    cost: float
    bound: float
    proven: bool
    digest: str
    devices: int
    batches: tuple[int, ...] = dataclasses.field(repr=False)
    lots: tuple[int, ...] | None = dataclasses.field(default=None, repr=False)


@functools.cache
def best_known() -> dict[str, BestKnown]:
    """The table's rows, by the instance's name."""
    rows = json.loads(TABLE.read_text(encoding="utf-8"))
    table = {}
    for name, row in rows.items():
        row["batches"] = tuple(row["batches"])
        if row["lots"] is not None:
            row["lots"] = tuple(row["lots"])
        table[name] = BestKnown(**row)
    return table


def table_text(table: Mapping[str, BestKnown]) -> str:
    """The table's file, with a line for each instance."""
    lines = []
    for name, known in table.items():
        row = json.dumps(dataclasses.asdict(known), separators=(",", ":"))
        lines.append(f'"{name}":{row}')
    return "{\n" + ",\n".join(lines) + "\n}\n"
