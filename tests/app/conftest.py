import contextlib

import pytest

from support.served import Site
from tbsmip.app.runs import RunQueue


@pytest.fixture(scope="session")
def runs():
    with contextlib.closing(RunQueue()) as queue:
        yield queue


@pytest.fixture
def site(tmp_path, runs):
    site = Site(tmp_path / "workspace", runs)
    yield site
    for plant in site.workspace.plants.values():
        for scenario in plant.scenarios.values():
            scenario.abandon()
