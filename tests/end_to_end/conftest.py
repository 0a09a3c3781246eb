import shutil

import pytest

from tests import world
from tests.pipeline import Deltakw, built_once

WEEK = "2024-03-30"
"""It spans two months and two fiscal years."""


def _fill(deltakw):
    for area in ("hokkaido", "okinawa"):
        deltakw.put(f"{area}.csv", world.telemetry(area, "2023-02-01", "2023-06-01"))
        deltakw.put(f"{area}_slots.csv", world.slots(area, "2023-02-01", "2023-06-01"))
    deltakw.put("forecast.csv", world.forecast("hokkaido", "2024-03-31", "2024-04-02"))
    deltakw.put("units.csv", world.units(("tokyo", "back on Friday", 1300, "2024-04-05", None)))
    deltakw.put(
        "capacity.csv",
        world.capacities(2023, 2024).replace("hokkaido,2024,5060.0", "hokkaido,2024,6000"),
    )
    return deltakw("run", "--week", "2024-04-02").out


@pytest.fixture(scope="session")
def small(tmp_path_factory):
    """Two areas at one minute, with WEEK published. Tests that would change it take `own`."""
    return built_once(tmp_path_factory, "small", _fill)


@pytest.fixture
def own(small, tmp_path):
    return Deltakw(shutil.copytree(small.home, tmp_path / "home"))
