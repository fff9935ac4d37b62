import shutil
import warnings
from pathlib import Path
from typing import NamedTuple

import openpyxl
import pytest

import tbsmip
from tbsmip.errors import InputWarning

EXPORTS = Path(__file__).parent / "exports"

TABLES = {
    "settings": "key,value\ntime_unit,min\ndistance_unit,m\ndevices,1\nspeed,20\n",
    "stations": "name,kind,time\nIn,io,\nLathe,,1\nOut,io,\n",
    "parts": "name,demand,route\nShaft,0.5,In > Lathe > Out\n",
    "distances": "from,In,Lathe,Out\nIn,0,10,20\nLathe,11,0,12\nOut,21,13,0\n",
}


@pytest.fixture(autouse=True)
def _no_unexpected_assumption(request):
    with warnings.catch_warnings():
        if not request.node.get_closest_marker("filterwarnings"):
            warnings.simplefilter("error", InputWarning)
        yield


@pytest.fixture
def with_extras(_no_unexpected_assumption):
    """For files with columns, sheets or titles that are not used. Any other warning still fails the test."""
    warnings.filterwarnings("ignore", ".*: not used: ", InputWarning)


@pytest.fixture
def folder(tmp_path):
    """Write a small plant as CSV files. Text or bytes replace a table, "+" appends to it, and None removes it."""

    def write(**changes):
        home = tmp_path / "plant"
        home.mkdir(exist_ok=True)
        for name, content in (TABLES | changes).items():
            if isinstance(content, str):
                content = (TABLES[name] + content[1:] if content.startswith("+") else content).encode()
            if content is not None:
                (home / f"{name}.csv").write_bytes(content)
        return home

    return write


@pytest.fixture
def workbook(tmp_path):
    """Write the same plant as a workbook.

    Rows replace a sheet, and None removes it; a pair in a cell is a value and its number format.
    """

    def write(**changes):
        book = openpyxl.Workbook()
        book.active.title = "notes"
        tables = {name: [line.split(",") for line in text.splitlines()] for name, text in TABLES.items()}
        for name, rows in (tables | changes).items():
            if rows is None:
                continue
            sheet = book.create_sheet(name.title())
            for number, row in enumerate(rows, 1):
                for column, value in enumerate(row, 1):
                    content, shown = value if isinstance(value, tuple) else (value, "General")
                    sheet.cell(number, column, content).number_format = shown
        book.save(tmp_path / "plant.xlsx")
        return tmp_path / "plant.xlsx"

    return write


@pytest.fixture
def document(tmp_path):
    """Write the same plant as TOML, with other text for `top`, `fleet`, `parts` or `distances`."""

    def write(
        top='time_unit = "min"\ndistance_unit = "m"',
        fleet="devices = 1\nspeed = 20",
        parts='name = "Shaft"\ndemand = 0.5\nroute = ["In", "Lathe", "Out"]',
        distances='stations = ["In", "Lathe", "Out"]\nmatrix = [[0, 10, 20], [11, 0, 12], [21, 13, 0]]',
    ):
        stations = '[{name = "In", kind = "io"}, {name = "Lathe", time = 1}, {name = "Out", kind = "io"}]'
        text = f"{top}\nstations = {stations}\n[fleet]\n{fleet}\n[[parts]]\n{parts}\n[distances]\n{distances}\n"
        (tmp_path / "plant.toml").write_text(text, encoding="utf-8")
        return tmp_path / "plant.toml"

    return write


@pytest.fixture
def problems():
    """The messages with which a source is refused."""

    def load(source):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*: (not used|guessed): ", InputWarning)
            with pytest.raises(tbsmip.InputError) as refusal:
                tbsmip.load(source)
        return refusal.value.problems

    return load


@pytest.fixture
def shop(tmp_path):
    """Write a shop whose Shaft takes 0.5 min at the Saw and 0.6 at the Lathe, at 480 a day or 1 a minute.

    The files of an `export` replace its tables, and so does text; "+" appends to one, and None removes it.
    """

    def write(export="shop", **changes):
        if (EXPORTS / f"{export}.xlsx").exists():
            return EXPORTS / f"{export}.xlsx"
        home = tmp_path / "shop"
        shutil.rmtree(home, ignore_errors=True)
        for name in ("shop", export):
            shutil.copytree(EXPORTS / name, home, dirs_exist_ok=True)
        for name, text in changes.items():
            path = home / f"{name}.csv"
            if text is None:
                path.unlink()
            else:
                path.write_text(path.read_text() + text[1:] if text.startswith("+") else text, encoding="utf-8")
        return home

    return write


class Outcome(NamedTuple):
    plant: tbsmip.Plant
    warnings: list[str]

    @property
    def part(self):
        return self.plant.parts[0]

    @property
    def doubts(self):
        """The warnings but for the lists of what was guessed and what was not used."""
        return [warning for warning in self.warnings if ": not used: " not in warning and ": guessed: " not in warning]

    @property
    def guessed(self):
        return "".join(warning.partition(": guessed: ")[2] for warning in self.warnings)

    @property
    def unused(self):
        return "".join(warning.partition(": not used: ")[2] for warning in self.warnings)


@pytest.fixture
def read():
    """Load a source, and keep its warnings."""

    def load(source, **instructions):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            plant = tbsmip.load(source, **instructions)
        return Outcome(plant, [str(warning.message) for warning in caught if warning.category is InputWarning])

    return load
