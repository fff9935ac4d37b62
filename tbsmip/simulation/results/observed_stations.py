"""The figures of the parts, machines and workers that were observed in one run. They are fields of `Observed`."""

import numpy as np

from tbsmip.arrays import Floats, ratio_or_zero
from tbsmip.simulation.kernel.state import (
    AWAITING,
    CALLING,
    CARRIED,
    FOLLOWING,
    HELD,
    ON_MACHINE,
    QUEUED,
    STARVED,
    UNATTENDED,
)
from tbsmip.simulation.results.observed_handling import Stages, mean_of
from tbsmip.simulation.runs.run import Run
from tbsmip.simulation.runs.scenario import Scenario


class _TimeOnMachine:
    """How a load's time on its machine falls into pieces. Only the whole is drawn, so it is split as the means are.

    Args:
        stops: The table of stops.
        parts: The parts in a load at each. Where it is NaN, as none was counted, a whole batch is taken.
    """

    def __init__(self, stops: np.ndarray, parts: Floats) -> None:
        batch = np.maximum(stops["batch"], 1)
        self._stops = stops
        self._parts = np.where(np.isnan(parts), batch, parts)
        self._work = stops["work"] * (self._parts / batch)

    @property
    def setup_fraction(self) -> Floats:
        """The setup's fraction of the stage ON_MACHINE."""
        setup = self._stops["setup"]
        after_setup = self._stops["load_time"] + self._work
        return ratio_or_zero(setup, setup + after_setup)

    @property
    def fraction_not_begun(self) -> Floats:
        """The fraction of the time after the setup for which a part waits behind the others, on average."""
        behind_others = self._work * (1 - 1 / self._parts) / 2
        return ratio_or_zero(behind_others, self._stops["load_time"] + self._work)


def wip(scenario: Scenario, run: Run) -> dict[str, Floats]:
    """The parts in the plant, and where they sit. A part on a machine that is not yet begun is in the input queue."""
    # A part is more likely to be in a large load than in a small one.
    sizes = run.state.tally.sizes
    parts_in_own_load = mean_of(sizes["squared_parts"], sizes["parts"])
    on_machine = _TimeOnMachine(scenario.inputs.stops, parts_in_own_load)

    parts = run.parts_by_stage()
    at_setups = parts[ON_MACHINE] * on_machine.setup_fraction
    at_work = parts[ON_MACHINE] - at_setups + parts[FOLLOWING]
    not_begun = on_machine.fraction_not_begun

    input_queue = parts[QUEUED] + parts[HELD] + at_setups + at_work * not_begun
    in_process = at_work * (1 - not_begun)
    output_queue = parts[CALLING] + parts[AWAITING]
    in_transit = parts[CARRIED]
    places = input_queue, in_process, output_queue, in_transit
    return {
        "total": parts.sum(),
        "input_queues": input_queue.sum(),
        "processors": in_process.sum(),
        "output_queues": output_queue.sum(),
        "in_transit": in_transit.sum(),
        "input_queue": scenario.by_station(input_queue),
        "station_wip": scenario.by_station(in_process),
        "output_queue": scenario.by_station(output_queue),
        "type_wip": scenario.by_part(parts.sum(axis=0)),
        "part_wip": np.column_stack([scenario.by_part(place) for place in places]),
    }


def machines(scenario: Scenario, run: Run, stages: Stages) -> dict[str, Floats]:
    """How the machines spend their time, how long a job waits to start, and what the setups cost."""
    time, exits, period = stages
    stops = scenario.inputs.stops
    by_station = scenario.by_station
    sizes = run.state.tally.sizes
    on_machine = _TimeOnMachine(stops, mean_of(sizes["parts"], sizes["loads"]))

    machine_time = period * scenario.network.machines
    busy = time[ON_MACHINE] + time[FOLLOWING] + time[STARVED] + time[UNATTENDED]
    setting_up = time[ON_MACHINE] * on_machine.setup_fraction
    wait = mean_of(by_station(time[QUEUED] + time[UNATTENDED]), by_station(exits[QUEUED]))
    has_work = by_station(stops["is_process"] & (scenario.tables.stop_rate > 0)) > 0

    is_process = stops["is_process"]
    cost_of_a_setup = scenario.network.visits.setup_cost[stops["visit"][is_process]]
    return {
        "station_utilization": by_station(busy) / machine_time,
        "setup_share": by_station(setting_up) / machine_time,
        "late_share": by_station(time[STARVED]) / machine_time,
        "worker_wait_share": by_station(time[UNATTENDED]) / machine_time,
        "station_wait": np.where(has_work, wait, 0.0),
        "setup_cost": exits[ON_MACHINE, is_process] @ cost_of_a_setup / period,
    }


def crews(scenario: Scenario, run: Run, stages: Stages) -> dict[str, Floats]:
    """How busy each crew is, and how long a machine waits for one of its workers."""
    workers = np.array([crew.servers for crew in scenario.network.crews])
    waiting = scenario.by_station(stages.time[UNATTENDED])
    requests = scenario.by_station(stages.exits[UNATTENDED])
    wait = mean_of(scenario.by_crew(waiting), scenario.by_crew(requests))
    has_work = scenario.by_crew(scenario.by_station(scenario.tables.stop_rate)) > 0
    return {
        "crew_utilization": run.crew_time() / (stages.period * workers),
        "crew_wait": np.where(has_work, wait, 0.0),
        "worker_wait": mean_of(waiting, requests),
    }
