"""A route's branches, from the columns `next step` and `share` of its rows.

A row with a next step sends its share of the lots there, and the step may have a further row for each further branch.
Several rows of one step that name different stations are a choice of machines, which the lots take by their shares.
In the plant both become branches between the positions of a route, in which a step's machines stand one after another.
"""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from tbsmip.arguments import as_whole
from tbsmip.errors import quote
from tbsmip.files.cells.absent import complaint, is_absent, is_number
from tbsmip.files.cells.names import Names, keyword
from tbsmip.files.cells.unit_text import parse_unit
from tbsmip.files.headers.bindings import Binding
from tbsmip.files.routings.step_order import StepOrder
from tbsmip.files.tables.records import HeadedSheet, Record
from tbsmip.plant.raw import Data
from tbsmip.plant.routings import SHARE_ROUNDING
from tbsmip.plant.schema.keys import SHARE

_END_WORDS = ("end", "finish", "finished", "done")
# The shares of a step's machines may miss 100% by this much, as three times 33% does. They are then scaled.
_MACHINE_ROUNDING = 0.011
# Bare shares are percentages if none is below this, but for 0. A share of 1.2 is more likely a slip.
_LEAST_PERCENTAGE = 2
_DIGITS = 12  # Of a share that is worked out from others, so that 1 - 0.9 is 0.1.


class _Exit(NamedTuple):
    """A row that names a next step. Without a `share`, it takes the lots that the stop's other rows leave."""

    record: Record
    share: float | None


@dataclass
class _Stop:
    """One stop of the route. `share` is that of its step's lots which come to it."""

    record: Record
    position: int = 0
    share: float = 1.0
    exits: list[_Exit] = field(default_factory=list)


class BranchRow(NamedTuple):
    """A branch as the plant's data has it, and the row that it comes from."""

    branch: Data
    record: Record


class BranchColumns:
    """The columns `share` and `next step` of one table. Make this before the table's records are read.

    Other tables have such columns for other ends. So they are passed over unless they do make a branch or a choice.

    Attributes:
        route_end: The I/O station that is added to a route which lacks an end.
        is_of_rework: Whether the shares are those of rework, so that a blank is none and not all the lots.
    """

    def __init__(self, table: HeadedSheet, stations: Names, route_end: str | None) -> None:
        self.reading = table.reading
        self.stations = stations
        self.route_end = route_end
        self._table = table
        self._needless_shares: list[Record] = []
        self._has_branches = False
        for binding in table.holding("share"):
            if binding.sample and not binding.is_numeric:
                binding.pass_over()
            else:
                self._take_bare_percentages(binding)
        for binding in table.holding("next_step"):
            if self._holds_other_words(binding):
                binding.pass_over("it names no steps")
        self.is_of_rework = any("rework" in binding.word for binding in table.holding("share"))
        self.are_read = bool(table.holding("share"))
        if not self.are_read:
            for binding in table.holding("next_step"):
                binding.pass_over('for branches, add a column "share"')

    def _take_bare_percentages(self, column: Binding) -> None:
        """Read 70 and 30 as percentages, and say so."""
        if not column.header or column.header.unit.measures:
            return
        notation = self._table.sheet.notation
        cells = [self.reading.convert(cell, SHARE, "", notation) for cell in column.sample]
        shares = [share for share in cells if is_number(share) and share]
        if shares and min(shares) >= _LEAST_PERCENTAGE and max(shares) <= 100:
            column.header = replace(column.header, unit=parse_unit("%"))
            column.confirmation = "share (%)"
            column.doubt = "its numbers are read as percentages"

    def _holds_other_words(self, column: Binding) -> bool:
        """Whether it has several texts, such as the names of departments, of which none can be a step."""
        texts = {str(cell) for cell in column.sample}
        for text in texts:
            if re.search(r"\d", text) or self.stations.find(text) or keyword(text) in _END_WORDS:
                return False
        return len(texts) > 1

    def share_in(self, record: Record) -> float | None:
        """A row's share, or None for a blank. One that is at fault is reported, and read as 0."""
        share = self.reading.number(record.values.get("share"), SHARE)
        if share is None or (isinstance(share, int | float) and 0 <= share <= 1):
            return share
        what = complaint(as_whole(share), "from 0 to 1, or a percentage such as 20%")
        self.reading.report(f"{record.place('share')}: share: {what}")
        return 0.0

    def account_for(self, lone_stops: list[Record], branches: list[BranchRow]) -> None:
        """Take note of one route's `branches`, and of its rows that have neither a next step nor another machine."""
        if any(row.branch["to"] != row.branch["after"] + 1 for row in branches):  # Others repeat the steps' order.
            self._has_branches = True
        for record in lone_stops:
            if self.reading.number(record.values.get("share"), SHARE) not in (None, 0, 1):
                self._needless_shares.append(record)

    def finish(self) -> None:
        """A share that leads nowhere is an error, unless the column has no others and so means something else."""
        why = 'a share needs a "next step", or another station in a row with the same step'
        if self._has_branches:
            # A fault in the branches is an error, which leaving the column out would hide.
            self.reading.optional_columns.pop(("parts", "share"), None)
            for record in self._needless_shares:
                self.reading.report(f"{record.place('share')}: {why}; add that, or leave it blank")
        elif self._needless_shares:
            self.are_read = False
            for binding in self._table.holding("share") + self._table.holding("next_step"):
                binding.pass_over(why)


class BranchedRoute:
    """The rows of one routing, which are in order, as steps with one stop or several.

    Attributes:
        records: The row of each stop, in the order of the route.
    """

    def __init__(self, records: list[Record], order: StepOrder, columns: BranchColumns) -> None:
        self._order = order
        self._columns = columns
        self._reading = columns.reading
        self._lone_stops: list[Record] = []
        self._steps: list[list[_Stop]] = []
        self._index_of: dict[object, int] = {}  # The index of each numbered step.
        self._last_position = 0
        for _, rows in itertools.groupby(records, key=order.identity):
            stops = self._stops_of(list(rows))
            self._index_of[order.of(stops[0].record)] = len(self._steps)
            self._steps.append(stops)
        self.records = [stop.record for stops in self._steps for stop in stops]

    def branches(self, stops_before: int, route_length: int) -> list[BranchRow]:
        """The branches in the order of their rows, on a route that may have an added stop before and after these."""
        self._last_position = route_length
        for position, stop in enumerate(itertools.chain(*self._steps), stops_before + 1):
            stop.position = position
        self._refuse_choice_of_ends()

        rows = []
        if stops_before:
            rows += self._branches_from(_Stop(self.records[0], position=1), next_step=0)
        for index, stops in enumerate(self._steps):
            for stop in stops:
                rows += self._branches_from(stop, index + 1)
        self._columns.account_for(self._lone_stops, rows)
        return sorted(rows, key=lambda row: row.record.row_number)

    def _stops_of(self, rows: list[Record]) -> list[_Stop]:
        """A row is a stop of its own, unless it only adds a branch to the step's last stop at its station."""
        stops: list[_Stop] = []
        further_exits = []
        for record in rows:
            station = record.values.get("station")
            same = [stop for stop in stops if station in (None, stop.record.values.get("station"))]
            if same and _names_next_step(record):
                further_exits.append((same[-1], record))
            else:
                stops.append(_Stop(record))

        is_choice = len(stops) > 1
        if is_choice:
            self._share_out(stops)
        for stop in stops:
            if _names_next_step(stop.record):
                share = None if is_choice else self._columns.share_in(stop.record)
                stop.exits.append(_Exit(stop.record, share))
            elif not is_choice:
                self._lone_stops.append(stop.record)
        for stop, record in further_exits:
            stop.exits.append(_Exit(record, self._columns.share_in(record)))
        return stops

    def _share_out(self, machines: list[_Stop]) -> None:
        """Give each of a step's machines its share. One may be blank, and then takes the rest."""
        written = [self._columns.share_in(stop.record) for stop in machines]
        blanks = written.count(None)
        stated = sum(filter(None, written))
        rest = max(1 - stated, 0) if blanks == 1 else 0
        total = stated + rest
        if blanks > 1 or abs(total - 1) > _MACHINE_ROUNDING:
            self._refuse_shares(machines, stated)
            return
        for stop, share in zip(machines, written, strict=True):
            own = rest if share is None else share
            stop.share = round(own / total, _DIGITS)

    def _refuse_shares(self, machines: list[_Stop], total: float) -> None:
        """Equal shares stand in, so that validation finds no further fault."""
        place = machines[-1].record.place("share")
        what = f"the shares of this step's {len(machines)} stations add up to {100 * total:g}%"
        self._reading.report(f"{place}: {what}; give each its share, with 100% in all")
        for stop in machines:
            stop.share = 1 / len(machines)

    def _refuse_choice_of_ends(self) -> None:
        remedy = "add a step at one I/O station, or name that as route_start and route_end"
        for first, *others in (self._steps[0], self._steps[-1]):
            if not others:
                continue
            last = others[-1]
            if first.position == 1 or last.position == self._last_position:
                self._reading.report(f"{last.record.place()}: a route has one start and one end; {remedy}")

    def _branches_from(self, stop: _Stop, next_step: int) -> list[BranchRow]:
        """The branches after one stop. `next_step` is the index of the step to which its lots go by default."""
        rest = 1 - sum(way.share or 0 for way in stop.exits)
        rows = []
        for record, share in stop.exits:
            is_unset = share == 0 and record.values["next_step"] == "0"
            if is_unset or (not share and self._columns.is_of_rework):
                continue
            is_last_way = next_step == len(self._steps) and share in (None, 1)
            step = self._step_named_in(record, is_last_way=is_last_way)
            if step is None or (share is None and step == next_step):
                continue
            if share is None:
                share = round(max(rest, 0), _DIGITS)
                rest = 0
            rows += self._branches_to(step, stop, share, record)

        if rest > SHARE_ROUNDING and stop.position < self._last_position:
            onward = self._branches_to(next_step, stop, round(rest, _DIGITS), stop.record)
            rows += [row for row in onward if row.branch["to"] != stop.position + 1]
        return rows

    def _branches_to(self, step: int, origin: _Stop, share: float, record: Record) -> list[BranchRow]:
        """A branch to each stop of the step with this index. Past the last step is the route's end."""
        stops = self._steps[step] if step < len(self._steps) else [_Stop(record, self._last_position)]
        rows = []
        for stop in stops:
            branch = {"after": origin.position, "to": stop.position, "share": share * stop.share}
            rows.append(BranchRow(branch, record))
        return rows

    def _step_named_in(self, record: Record, *, is_last_way: bool) -> int | None:
        """The index of a row's next step, given by its number, its station, or "end". None if it is unknown.

        Args:
            is_last_way: Whether the row sends all the lots on from the last step. Exports put "Stock" or 99 there.
        """
        written = record.values["next_step"]
        number = self._order.number_in(written)
        if is_number(number) and number in self._index_of:
            return self._index_of[number]
        at_station = self._steps_at(written)
        if len(at_station) == 1:
            return at_station[0]
        station = self._columns.stations.find(written)
        is_route_end = station is not None and station == self._columns.route_end
        if is_route_end or keyword(written) in _END_WORDS:
            return len(self._steps)
        if is_last_way and not at_station:
            what = f'{quote(written)} is no step, and is read as the end of the route; to be sure, write "end"'
            self._reading.assume_once(record.place("next_step"), what, "ends of routes")
            return len(self._steps)
        what = f"this part has no step {quote(written)}"
        if at_station:
            what = f"this part has {len(at_station)} steps at {quote(written)}"
        remedy = 'give a number from the column "step", or "end"'
        if keyword(written) == "scrap":
            remedy = 'give the share that is lost in a column "scrap"'
        self._reading.report(f"{record.place('next_step')}: next step: {what}; {remedy}")
        return None

    def _steps_at(self, written: object) -> Sequence[int]:
        find = self._columns.stations.find
        station = find(written)
        indices = []
        for index, stops in enumerate(self._steps):
            if station and any(find(stop.record.values.get("station")) == station for stop in stops):
                indices.append(index)
        return indices


def _names_next_step(record: Record) -> bool:
    written = record.values.get("next_step")
    return not is_absent(written) and not (written == "0" and "share" not in record.values)
