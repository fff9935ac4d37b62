import numpy as np

import tbsmip


def at_utilization(plant, batches, utilization):
    """The plant with its fleet sped up or slowed down, to be this busy at these batches."""
    factor, fleet = tbsmip.evaluate(plant, batches).utilization / utilization, plant.fleet
    handling = {"pickup_time": fleet.pickup_time / factor, "deposit_time": fleet.deposit_time / factor}
    return plant.replace(fleet={"speed": fleet.speed * factor, **handling})


def in_other_units(plant, ticks, money=1.0):
    """The same factory, where one old time unit is `ticks` new ones, and one old unit of cost is `money` new ones."""
    data = plant.to_dict()

    def scale(table, factor, *keys):
        table.update({key: (np.array(table[key]) * factor).tolist() for key in keys if key in table})

    scale(data["fleet"], 1 / ticks, "speed", "empty_speed")
    scale(data["fleet"], ticks, "pickup_time", "deposit_time")
    scale(data["costs"], money / ticks, *data["costs"])
    for entry in data["stations"] + data["parts"]:
        scale(entry, ticks, "time", "setup", "times", "setups")
        scale(entry, 1 / ticks, "demand")
    return tbsmip.Plant(**data)


def unpolished(plant, problem="p1", start=None, **settings):
    settings = {"polish": False, "patience": 0} | settings
    return tbsmip.solve(plant, problem, solver="mip", start=start, settings=settings)


def best_of_the_rounds(result):
    return min(each["objective"] or np.inf for each in result.details["rounds"])


class Bowl:
    """A formulation that knows nothing of plants. Its least cost is `floor`, at `best`."""

    def __init__(self, best, lower, upper, floor=1.0):
        self.best, self.lower, self.upper, self.floor = np.array(best), np.array(lower), np.array(upper), floor
        self.calls = []

    def score(self, candidates):
        self.calls.append(candidates.copy())
        return self.floor + ((candidates - self.best) ** 2).sum(axis=1), np.zeros(len(candidates))
