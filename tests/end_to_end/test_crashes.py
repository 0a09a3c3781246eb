"""A seeded sample of the kills that `benchmarks.crashes` makes, and that its check can fail."""

import sys

import pytest

from benchmarks.crashes import Trials
from benchmarks.rig import one_validator
from deltakw.store.journal import Journal

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="forks a process that has threads"),
]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    with one_validator():
        yield Trials("run", tmp_path_factory.mktemp("crashes").resolve())


def test_a_run_survives_a_sample_of_kills(run):
    for moment in run.moments(seed=0)[:3]:
        assert run.attempt(*moment) == [], moment


def test_a_torn_warehouse_and_a_journal_entry_applied_in_part_are_both_seen(run, monkeypatch):
    last_entry = [point for point in run.points if point.kind == "journal"][-1]
    assert run.kill("after", last_entry)
    with (run.home / "warehouse.duckdb").open("rb+") as warehouse:
        warehouse.truncate(20_000)
    read = Journal.read_rows

    def short(*arguments):
        change = read(*arguments)
        return type(change)(change.table, change.rows[1:], change.scope)

    monkeypatch.setattr(Journal, "read_rows", short)
    torn, differs = run.faults()
    assert "neither" in torn and "marts.procurement_history" in differs
