"""The columns of each table, and the other headers that each may have. The first that is found is used."""

from collections.abc import Iterable

from tbsmip.files.reading.names import keyword


class Columns:
    """`required` lists the columns by which a header row is known, and `measured` those that "unit" is for."""

    def __init__(self, required: str, measured: str, **headers: str) -> None:
        self.required, self.measured = required.split(), measured.split()
        self.keys = list(headers)
        self.by_keyword = {
            keyword(header): (key, rank)
            for key, others in headers.items()
            for rank, header in enumerate(_with(key, others.split()))
        }


def _with(key: str, others: list[str]) -> Iterable[str]:
    return others if key in others else [key, *others]


_STATION = "work_center work_centre workstation work_station machine resource location"
_PART = "part_number part_no part_id part_name part_type product item item_number material article job sku"
_TIME = "run_time processing_time process_time cycle_time operation_time unit_time"
_SETUP = "setup_time changeover changeover_time"
_ROUTE = "routing"

SETTINGS = Columns("key value", "value", key="setting parameter name", value="", unit="units")
STATIONS = Columns(
    "name",
    "time setup",
    name=f"station name station_name station_id {_STATION} id",
    kind="type",
    machines="number_of_machines machine_count",
    time=_TIME,
    utilization="",
    scv="",
    setup=_SETUP,
    unit="time_unit",
    x="",
    y="",
)
PARTS = Columns(
    "name demand",
    "demand",
    name=f"part name {_PART} id",
    demand="demand_rate",
    min_batch="min_batch_size minimum_batch",
    max_batch="max_batch_size maximum_batch",
    weight="",
    route=_ROUTE,
    times="",
    setups="",
    unit="demand_unit",
)
OPERATIONS = Columns(
    "part station",
    "time setup",
    part=f"{_PART} name",
    step="step_no sequence seq operation_number operation_no op_no op operation",
    station=_STATION,
    time=_TIME,
    setup=_SETUP,
    unit="time_unit uom",
    setup_unit="",
)
ROUTES = Columns("part route", "", part=f"{_PART} name", route=_ROUTE, times="", setups="")
AISLES = Columns(
    "from to distance",
    "distance",
    **{"from": "origin start source"},
    to="destination end target",
    distance="length",
    one_way="directed",
    two_way="both_ways bidirectional",
    direction="way",
    unit="",
)
COORDINATES = Columns(
    "name x y", "x y", name=f"station name station_name station_id {_STATION} id", x="", y="", unit=""
)
