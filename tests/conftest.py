import os
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


def pytest_configure(config):
    """Keep every test off the developer's own home, and let all homes share one dbt parse."""
    os.environ.setdefault("DELTAKW_CACHE", str(config.rootpath / ".pytest_cache" / "deltakw"))
    scratch = tempfile.TemporaryDirectory(prefix="deltakw-tests-", ignore_cleanup_errors=True)
    config.add_cleanup(scratch.cleanup)
    os.environ["DELTAKW_HOME"] = scratch.name


def pytest_collection_modifyitems(items):
    """The files that start the pipeline go first, so that neither core waits long at the end."""
    if not os.environ.get("DELTAKW_TEST_ALL"):
        reason = "starts, kills or installs programs; set DELTAKW_TEST_ALL=1, as CI does"
        for item in items:
            if item.get_closest_marker("slow"):
                item.add_marker(pytest.mark.skip(reason=reason))
    slow = {item.path for item in items if item.get_closest_marker("slow")}
    first = {item.path for item in items if {"own", "demo", "deltakw"} & set(item.fixturenames)}
    first |= {item.path for item in items if "Deltakw" in vars(item.module)}
    items.sort(key=lambda item: (item.path not in slow, item.path not in first))


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """One demo home for all tests. Those that would change it take `demo_copy`."""
    from tests.pipeline import built_once

    return built_once(tmp_path_factory, "demo", lambda deltakw: deltakw("demo").out)


@pytest.fixture(scope="module")
def demo_copy(demo, tmp_path_factory):
    from tests.pipeline import Deltakw

    return Deltakw(shutil.copytree(demo.home, tmp_path_factory.mktemp("copy") / "home"))


@pytest.fixture(scope="session")
def real_data():
    folder = os.environ.get("DELTAKW_REAL_DATA")
    if not folder:
        pytest.skip("DELTAKW_REAL_DATA does not name a folder of real public files")
    return Path(folder)
