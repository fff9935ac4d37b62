"""Copies of a plant with a few keys changed. No change here can make a plant invalid, so they are not checked again."""

from collections.abc import Mapping, Sequence

from tbsmip.network.caps import Cap
from tbsmip.plant.input_limits import LARGEST_NUMBER
from tbsmip.plant.plant import Plant


def without_caps(plant: Plant, caps: Sequence[Cap]) -> Plant:
    """The plant without these limits on its mean figures. Its fleets must still keep up at their peak and reserve.

    A `max_wait` stays as one that is never reached, so that the refined model still corrects the wait at the peak.
    """
    lifted = {"max_utilization": 1.0, "max_wait": LARGEST_NUMBER}
    return with_caps(plant, caps, [lifted.get(cap.key) for cap in caps])


def with_caps(plant: Plant, caps: Sequence[Cap], values: Sequence[float | None]) -> Plant:
    """The plant with other values for some of its caps. None takes one out."""
    stations = list(plant.stations)
    parts = list(plant.parts)
    for cap, value in zip(caps, values, strict=True):
        keys: dict[str, object] = {cap.key: value}
        if cap.owner == "station":
            stations[cap.index] = stations[cap.index].model_copy(update=keys)
        elif cap.owner == "part":
            parts[cap.index] = parts[cap.index].model_copy(update=keys)
        elif cap.owner == "fleet":
            plant = with_fleet_keys(plant, cap.index, keys)
        else:
            plant = plant.model_copy(update=keys)
    return plant.model_copy(update={"stations": tuple(stations), "parts": tuple(parts)})


def with_fleet_keys(plant: Plant, fleet: int, keys: Mapping[str, object]) -> Plant:
    """The plant with other values for some keys of one of its fleets."""
    if not plant.fleets:
        return plant.model_copy(update={"fleet": plant.fleet.model_copy(update=keys)})
    fleets = list(plant.fleets)
    fleets[fleet] = fleets[fleet].model_copy(update=keys)
    return plant.model_copy(update={"fleets": tuple(fleets)})


def with_one_more_worker(plant: Plant, crew: int) -> Plant:
    """The plant with a worker added to one of its crews."""
    crews = list(plant.crews)
    crews[crew] = crews[crew].model_copy(update={"workers": crews[crew].workers + 1})
    return plant.model_copy(update={"crews": tuple(crews)})


def with_attention(plant: Plant, factors: Sequence[float]) -> Plant:
    """The plant with the attended shares at each crew's stations multiplied by that crew's factor."""
    by_crew = {crew.name: factor for crew, factor in zip(plant.crews, factors, strict=True)}
    by_station = {station.name: by_crew[station.crew] for station in plant.stations if station.crew}
    stations = []
    for station in plant.stations:
        factor = by_station.get(station.name)
        stations.append(station.model_copy(update={"attended": station.attended * factor}) if factor else station)

    machines = {station.name for station in plant.stations if station.kind != "io"}
    parts = list(plant.parts)
    for index, part in enumerate(plant.parts):
        if part.attended:
            by_stop = [by_station.get(stop, 1.0) for stop in part.route if stop in machines]
            shares = [share and share * factor for share, factor in zip(part.attended, by_stop, strict=True)]
            parts[index] = part.model_copy(update={"attended": tuple(shares)})
    return plant.model_copy(update={"stations": tuple(stations), "parts": tuple(parts)})


def with_sizes(plant: Plant, sizes: Sequence[tuple[int, ...]]) -> Plant:
    """The plant with each part type held to some of its own batch sizes."""
    parts = [part.model_copy(update={"sizes": own}) for part, own in zip(plant.parts, sizes, strict=True)]
    return plant.model_copy(update={"parts": tuple(parts)})
