"""An ERP export for the page, and the page itself: as a real server, or in this process."""

import contextlib
import io
import signal
import subprocess
import sys
import time

import openpyxl

from tbsmip.app.application import create_app
from tbsmip.app.runs import RunQueue
from tbsmip.app.workspace import Workspace

PORT = 8000
# Only a run that hangs takes this long. The first one on a machine compiles the simulator.
PATIENCE = 600

# "Run rate" is in parts an hour, and is guessed to be a time in minutes.
EXPORT = {
    "settings": [
        ("key", "value"),
        *{"name": "Gear shop", "time_unit": "min", "distance_unit": "m", "currency": "EUR"}.items(),
        *{"hours_per_day": 16, "days_per_week": 5, "route_start": "Dock", "route_end": "Dock"}.items(),
        *{"devices": 2, "speed": "1 m/s", "pickup_time": "30 s", "deposit_time": "30 s"}.items(),
        *{"device": "18000 / year", "holding_rate": "25% / year"}.items(),
    ],
    "Work centers": [
        ("name", "kind", "setup"),
        ("Dock", "io"),
        ("Saw", None, 4),
        ("Lathe", None, 6),
        ("Mill", None, 5),
    ],
    "Items": [
        ("Item", "demand per day", "value", "today", "max_batch", "Planner"),
        ("Shaft", 80, 300, 20, 40, "AB"),
        ("Gear", 64, 500, 20, 40, "AB"),
    ],
    "Routing": [
        ("Item", "Op", "Work center", "Run rate"),
        ("Shaft", 10, "Saw", 20),
        ("Shaft", 20, "Lathe", 20),
        ("Gear", 10, "Lathe", 16),
        ("Gear", 20, "Mill", 8),
    ],
    "distances": [
        ("from", "Dock", "Saw", "Lathe", "Mill"),
        ("Dock", 0, 60, 90, 120),
        ("Saw", 60, 0, 40, 70),
        ("Lathe", 90, 40, 0, 30),
        ("Mill", 120, 70, 30, 0),
    ],
}
RATE_SETTING = "columns.routes.Run rate"
AS_A_RATE = "time (parts per hour)"


def workbook_bytes(sheets=EXPORT):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


@contextlib.contextmanager
def real_server(*arguments, **options):
    """Yield the process of `tbsmip serve`, and the address that it prints."""
    command = [sys.executable, "-m", "tbsmip", "serve", *map(str, arguments), "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, preexec_fn=_heed_ctrl_c, **options) as process:
        try:
            yield process, process.stdout.readline().split()[-1]
        finally:
            process.terminate()


def _heed_ctrl_c():
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # A test run in the background has it ignored.


class Site:
    """The app, with its real worker, behind Flask's client for tests."""

    def __init__(self, folder, runs: RunQueue):
        self.workspace = Workspace(folder, runs)
        app = create_app(self.workspace, PORT)
        app.testing = True
        self._client = app.test_client()

    def get(self, address, **headers):
        return self._client.get(address, base_url=f"http://localhost:{PORT}", headers=headers, follow_redirects=True)

    def post(self, address, data=None, **headers):
        base = f"http://localhost:{PORT}"
        return self._client.post(address, data=data, base_url=base, headers=headers, follow_redirects=True)

    def upload(self, files, address="/upload"):
        contents = {name: each.encode() if isinstance(each, str) else each for name, each in files.items()}
        return self.post(address, {"files": [(io.BytesIO(content), name) for name, content in contents.items()]})

    @property
    def plant(self):
        return self.workspace.plants[len(self.workspace.plants)]

    def wait_for_runs(self):
        wait_until(lambda: not any(scenario.is_busy for scenario in self.plant.scenarios.values()))


def wait_until(is_so):
    end = time.monotonic() + PATIENCE
    while not is_so():
        assert time.monotonic() < end
        time.sleep(0.02)
