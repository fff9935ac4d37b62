"""A plant's fleets in full: what an entry of `fleets` leaves out comes from `fleet` and `costs`."""

from collections.abc import Sequence

from tbsmip.plant.schema.entries import NamedFleet, TopLevel

PLAIN_FLEET_NAME = "fleet"


def full_fleets(plant: TopLevel) -> tuple[NamedFleet, ...]:
    """Each fleet with all its keys. A plain `fleet` is a list of one, and a plant without distances has none."""
    if plant.distances is None:
        return ()
    shared = plant.fleet.model_dump(exclude_unset=True)
    shared |= plant.costs.model_dump(include={"device", "device_price"}, exclude_unset=True)
    if not plant.fleets:
        return (NamedFleet.model_construct(name=PLAIN_FLEET_NAME, **shared),)
    fleets = []
    for fleet in plant.fleets:
        keys = shared | fleet.model_dump(exclude_unset=True)
        fleets.append(NamedFleet.model_construct(**keys))
    return tuple(fleets)


def fleet_of_move(fleets: Sequence[NamedFleet], origin: str, destination: str, part: str | None) -> int | None:
    """The first fleet that serves both stations and carries the part type, or None.

    Args:
        fleets: The plant's `full_fleets`.
        origin: The station at which the load is taken up.
        destination: The station at which it is put down.
        part: The part type's name, or None for a flow that names no fleet.
    """
    for index, fleet in enumerate(fleets):
        carries_it = fleet.carries is None or part in fleet.carries
        if carries_it and serves(fleet, origin) and serves(fleet, destination):
            return index
    return None


def serves(fleet: NamedFleet, station: str) -> bool:
    """Whether a fleet calls at a station. Without `serves`, it calls at those of its tour, or else at all."""
    stations = fleet.tour if fleet.serves is None else fleet.serves
    return stations is None or station in stations
