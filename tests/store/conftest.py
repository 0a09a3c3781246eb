import pytest

from deltakw.store.home import Home
from deltakw.store.store import Store


@pytest.fixture
def store(tmp_path):
    (tmp_path / "home").mkdir()
    (tmp_path / "home/deltakw.toml").write_text("inbox_settle_s = 0")
    with Store.open(Home.locate(tmp_path / "home")) as opened:
        yield opened
