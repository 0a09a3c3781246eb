import os
import shutil
import tempfile
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


def pytest_configure(config):
    """Keep every test off the developer's own home, and let all homes share one dbt parse."""
    os.environ.setdefault("DELTAKW_CACHE", str(config.rootpath / ".pytest_cache" / "deltakw"))
    scratch = tempfile.TemporaryDirectory(prefix="deltakw-tests-", ignore_cleanup_errors=True)
    config.add_cleanup(scratch.cleanup)
    os.environ["DELTAKW_HOME"] = scratch.name


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """One demo home for all tests. Those that would change it take `demo_copy`."""
    from tests.pipeline import Deltakw

    root = tmp_path_factory.getbasetemp()
    shared = root.parent if "PYTEST_XDIST_WORKER" in os.environ else root
    with FileLock(shared / "demo.lock"):
        deltakw, printed = Deltakw(shared / "demo"), shared / "demo.txt"
        if not printed.exists():
            printed.write_text(deltakw("demo").out, encoding="utf-8")
    deltakw.printed = printed.read_text(encoding="utf-8")
    return deltakw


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
