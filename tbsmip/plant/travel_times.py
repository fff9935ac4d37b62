"""A chart of travel times in place of distances, which `distances.unit` marks by being a unit of time."""

from collections.abc import Sequence

from tbsmip.errors import quote
from tbsmip.plant.fleets import merged_fleets
from tbsmip.plant.raw import Findings, RawTable, entries_in, is_positive, table_in
from tbsmip.plant.schema.entries import Distances, Matrix, TopLevel
from tbsmip.plant.time_units import OWN_TIME_UNIT, size_of, time_sizes


def timed_speeds(data: RawTable) -> tuple[float | None, float | None]:
    """The loaded and the empty speed at which a plant's chart of travel times was taken, each None if there is none.

    They are those of `fleet`, or else the ones that all of `fleets` have.
    """
    shared = table_in(data.get("fleet"))
    fleets: Sequence[RawTable] = [shared]
    if "speed" not in shared:
        fleets = merged_fleets(shared, entries_in(data.get("fleets")))
    speed = _common(fleets, "speed")
    if speed is None:
        return None, None
    return speed, _common(fleets, "empty_speed") or speed


def _common(fleets: Sequence[RawTable], key: str) -> float | None:
    first = fleets[0].get(key)
    is_common = all(fleet.get(key) == first for fleet in fleets)
    return first if is_common and is_positive(first) else None


def check_travel_times(plant: TopLevel, data: RawTable) -> Findings:
    """Check a plant whose distances have a `unit`. Its `data` is valid in all else."""
    assert plant.distances is not None
    unit = plant.distances.unit
    sizes = time_sizes(plant.hours_per_day, plant.days_per_week, plant.hours_per_shift)
    path = "distances", "unit"
    is_own = unit in (OWN_TIME_UNIT, plant.time_unit)
    if not is_own and not size_of(unit, sizes):
        yield path, f"found {quote(unit)}, which is no unit of time; remove it, and give distances in the distance_unit"
    elif unit != OWN_TIME_UNIT and size_of(plant.distance_unit, sizes):
        yield path, f"the distance_unit is {quote(plant.distance_unit)}, a time too; remove one of the two"
    elif not is_own and not size_of(plant.time_unit, sizes):
        yield path, f'{quote(unit)} cannot be converted to the plant\'s own unit; set time_unit, as in "min"'
    speed, _ = timed_speeds(data)
    if speed is None:
        yield from _check_no_speeds(data)


def _check_no_speeds(data: RawTable) -> Findings:
    """A speed can scale travel times only against the speed at which they were taken."""
    remedy = 'give "fleet" the speed at which they were taken, or remove this'
    what = f"the chart holds travel times, which no speed changes; {remedy}"
    if "empty_speed" in table_in(data.get("fleet")):
        yield ("fleet", "empty_speed"), what
    for table in ("fleets", "vehicle_types"):
        for index, entry in enumerate(entries_in(data.get(table))):
            for key in ("speed", "empty_speed"):
                if key in entry:
                    yield (table, index, key), what


def in_own_units(plant: TopLevel, data: RawTable) -> Distances:
    """The plant's chart of travel times in its time unit; or, if it has a speed, as the distances that they imply."""
    assert plant.distances is not None
    chart = plant.distances
    sizes = time_sizes(plant.hours_per_day, plant.days_per_week, plant.hours_per_shift)
    unit_size = size_of(chart.unit, sizes)
    own_size = size_of(plant.time_unit, sizes)
    to_own_time = unit_size / own_size if unit_size and own_size else 1
    speed, empty_speed = timed_speeds(data)

    def scaled(matrix: Matrix, speed: float | None) -> Matrix:
        factor = float(to_own_time) * (speed or 1)
        return tuple(tuple(time and time * factor for time in row) for row in matrix)

    converted = Distances.model_construct(stations=chart.stations, matrix=scaled(chart.matrix, speed))
    if chart.empty_matrix is not None:
        converted = converted.model_copy(update={"empty_matrix": scaled(chart.empty_matrix, empty_speed)})
    if speed is None:
        has_a_clear_name = own_size is not None and not size_of(plant.distance_unit, sizes)
        converted = converted.model_copy(update={"unit": plant.time_unit if has_a_clear_name else OWN_TIME_UNIT})
    return converted
