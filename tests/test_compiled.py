from pathlib import Path

import numpy as np
import pytest

from deltakw.support import compiled


def double(values):
    values[0] *= 2


def doubled_by_a_new_load():
    loop, values = compiled.Compiled(double, lambda t: t.void(t.float64[::1])), np.array([21.0])
    loop(values)
    assert values[0] == 42
    assert not list(Path(__file__).parent.glob("__pycache__/*.nb[ic]"))
    return sum(loop.load().stats.cache_hits.values())


@pytest.fixture(autouse=True)
def no_folder(monkeypatch):
    monkeypatch.setattr(compiled, "_folder", None)


def test_machine_code_is_kept_in_the_folder_given_and_made_again_if_damaged(tmp_path):
    compiled.keep_in(tmp_path)
    assert [doubled_by_a_new_load() for _ in range(2)] == [0, 1]
    for path in tmp_path.rglob("*.nb[ic]"):
        path.write_bytes(b"damaged")
    assert [doubled_by_a_new_load() for _ in range(3)] == [0, 0, 1]


def test_without_a_folder_that_can_be_written_nothing_is_kept(tmp_path):
    assert doubled_by_a_new_load() == 0
    (tmp_path / "file").touch()
    compiled.keep_in(tmp_path / "file")
    assert [doubled_by_a_new_load() for _ in range(2)] == [0, 0]
