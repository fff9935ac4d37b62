"""Seeded random plants of any size."""

from typing import Any

import numpy as np

from tbsmip.arguments import real_number, whole_number
from tbsmip.errors import InputError, choose
from tbsmip.instances.realistic import Lots
from tbsmip.network.plan import Plan
from tbsmip.plant import input_limits
from tbsmip.plant.plant import Plant
from tbsmip.wip.classic import ClassicModel

_ENTRANCES, _EXITS = ("In 1", "In 2"), ("Out 1", "Out 2")


def generate(
    parts: int = 6,
    *,
    stations: int = 8,
    devices: int = 3,
    fleet_load: float = 0.7,
    max_batch: int = 10,
    machines: int = 1,
    setups: bool = False,
    mixed: bool = False,
    seed: int = 0,
    lots: Lots | None = None,
) -> Plant:
    """Make a random plant.

    By default it is like the published plants: one exponential time a station, and symmetric distances.

    Args:
        parts: The number of part types.
        stations: The number of processing stations.
        devices: The number of vehicles.
        fleet_load: How busy the fleet is with every batch at a third of `max_batch`, rounded up. Each station is then
            55% to 85% busy.
        max_batch: The largest batch of each type.
        machines: The most machines at a station.
        setups: Whether stations have setup times.
        mixed: Whether to add times by stop, other variabilities, routes that return, one-way distances and steadier
            travel.
        seed: The same seed gives the same plant, with one version of NumPy.
        lots: "given" sets each type up for a lot of 2 to 6 such batches. "chosen" lets its lot be up to three times
            that. Either brings setups, which are as heavy for such a lot as they otherwise are for a load.

    Returns:
        The plant, with costs for P1 to P3.

    Raises:
        InputError: If an argument is out of its range.
    """
    parts = whole_number("parts", parts, most=input_limits.MAX_PARTS)
    stations = whole_number("stations", stations, most=input_limits.MAX_STATIONS - len(_ENTRANCES + _EXITS))
    devices = whole_number("devices", devices, most=input_limits.MAX_DEVICES)
    max_batch = whole_number("max_batch", max_batch, most=input_limits.MAX_BATCH)
    machines = whole_number("machines", machines, most=input_limits.MAX_MACHINES)
    if not 1e-6 <= real_number("fleet_load", fleet_load) <= 10:
        raise InputError(f"fleet_load: found {fleet_load}; give a share from 0.000001 to 10, such as 0.7 for 70%")
    lot_key = None if lots is None else choose("kind of lots", lots, {"given": "lot", "chosen": "max_lot"})
    rng = np.random.default_rng(whole_number("seed", seed, least=0))

    names = [f"S{index + 1}" for index in range(stations)]
    draft: dict[str, Any] = {
        "name": f"Random plant, {parts} types, seed {seed}",
        "time_unit": "min",
        "distance_unit": "m",
        "fleet": {"devices": devices, "speed": 1.0, "pickup_time": 5.0, "deposit_time": 5.0},
        "stations": [{"name": name, "kind": "io"} for name in _ENTRANCES + _EXITS]
        + [_station(rng, name, machines, setups or bool(lots), mixed) for name in names],
        "parts": [_part(rng, f"P{index + 1}", names, max_batch, mixed) for index in range(parts)],
        "distances": _distances(rng, [*_ENTRANCES, *_EXITS, *names], mixed),
    }
    batch = -(-max_batch // 3)
    usual_lots = [batch] * parts
    if lot_key is not None:
        usual_lots = (batch * rng.integers(2, 7, parts)).tolist()
        for part, lot in zip(draft["parts"], usual_lots, strict=True):
            part[lot_key] = lot if lot_key == "lot" else 3 * lot
    return _calibrated(rng, draft, Plan((batch,) * parts, tuple(usual_lots), devices), fleet_load, mixed)


def _station(rng: np.random.Generator, name: str, machines: int, setups: bool, mixed: bool) -> dict[str, Any]:
    station: dict[str, Any] = {"name": name, "time": 1.0}
    if machines > 1:
        station["machines"] = int(rng.integers(1, machines + 1))
    if mixed:
        station["scv"] = float(rng.choice([0.0, 0.25, 0.5, 1.0, 1.5]))
    if setups and (name == "S1" or rng.random() < 0.6):
        station["setup"] = rng.uniform(0.05, 0.4)
    return station


def _part(rng: np.random.Generator, name: str, stations: list[str], max_batch: int, mixed: bool) -> dict[str, Any]:
    length = min(int(rng.integers(2, 7)), len(stations))
    stops = [stations[index] for index in rng.choice(len(stations), length, replace=mixed)]
    route = [_ENTRANCES[rng.integers(2)], *stops, _EXITS[rng.integers(2)]]
    part = {"name": name, "demand": _tidy(0.01 * 10 ** rng.random()), "route": route, "max_batch": max_batch}
    return part | {"times": rng.uniform(0.4, 1.6, length).tolist()} if mixed else part


def _distances(rng: np.random.Generator, names: list[str], mixed: bool) -> dict[str, Any]:
    places = rng.integers(0, 40, (len(names), 2))
    offsets = places[None, :] - places[:, None]
    matrix = np.abs(offsets).sum(axis=2)
    if mixed:
        matrix += np.maximum(-offsets[:, :, 0], 0)  # Going west takes a detour, as on a one-way loop.
    return {"stations": names, "matrix": matrix.tolist()}


def _calibrated(rng: np.random.Generator, draft: dict[str, Any], usual: Plan, fleet_load: float, mixed: bool) -> Plant:
    """Scale the draft's times and speed to the loads that were asked for at the usual plan."""
    batch, devices = usual.batches[0], usual.devices
    for station in draft["stations"]:
        if "setup" in station:
            station["setup"] *= sum(usual.lots) / len(usual.lots)
    estimate = ClassicModel(Plant(**draft))(usual.batches, devices, usual.lots)
    scale = {}
    for station, busy in zip(draft["stations"], estimate.station_utilization[0], strict=True):
        scale[station["name"]] = factor = rng.uniform(0.55, 0.85) / busy if busy else 1.0
        station.update({key: _tidy(station[key] * factor) for key in ("time", "setup") if key in station})
    for part in draft["parts"]:
        if "times" in part:
            part["times"] = [_tidy(t * scale[name]) for t, name in zip(part["times"], part["route"][1:], strict=False)]
    speed = float(estimate.utilization[0]) / fleet_load
    draft["fleet"].update(speed=_tidy(speed), pickup_time=_tidy(5 / speed), deposit_time=_tidy(5 / speed))
    if mixed:
        draft["fleet"]["travel_scv"] = float(rng.choice([0.0, 0.1, 0.5, 1.0]))
    # At this rate, a fleet of about the given size is the cheapest.
    device = _tidy(float(estimate.station_utilization[0].astype(bool).sum()) * batch / 2 / devices)
    return Plant(**draft, costs={"wip": 1.0, "processor_wip": 1.0, "handling_wip": 3.0, "device": device})


def _tidy(value: float) -> float:
    return float(f"{value:.6g}")
