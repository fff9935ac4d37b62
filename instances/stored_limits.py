"""The limits of the library's suite `limits`.

They were taken from solved plans. They are stored, because an instance must not change with the solvers or the models.
"""

import json
from dataclasses import dataclass
from pathlib import Path

from tbsmip.instances.realistic import Recipe
from tbsmip.plant.raw import Data

LIMITS = Path(__file__).with_name("limits.json")


@dataclass(frozen=True)
class LimitedRecipe:
    """A generated plant, with the limits that are stored under an instance's name."""

    shop: Recipe
    name: str

    def data(self) -> Data:
        data = self.shop.data()
        limits = json.loads(LIMITS.read_text(encoding="utf-8"))[self.name]
        if "max_wip" in limits:
            data["max_wip"] = limits["max_wip"]
        for table, key in (("parts", "max_lead_time"), ("stations", "max_utilization"), ("stations", "max_queue")):
            by_name = limits.get(key, {})
            for entry in data[table]:
                if entry["name"] in by_name:
                    entry[key] = by_name[entry["name"]]
        return data
