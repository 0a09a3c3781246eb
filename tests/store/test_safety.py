import errno
import os
import shutil
import sqlite3
import subprocess
import sys
import time
import weakref

import duckdb
import pyarrow as pa
import pytest

from benchmarks.kills import killed, watching
from deltakw.store.database import insert, transaction
from deltakw.store.home import Home
from deltakw.store.inbox import ingest_inbox
from deltakw.store.publishing import finish_swap, next_warehouse
from deltakw.store.results import Change
from deltakw.store.store import Store
from deltakw.store.warehouse import connect
from deltakw.support.errors import DeltakwError, plain_reason
from deltakw.support.files import replacing, write_text
from tests import world
from tests.store.tools import feed_tables, give, published

COUNT = "select count(*) from marts.telemetry"
FIRST = ("first.csv", world.telemetry("tokyo", "2024-04-01", "2024-04-02"))
SECOND = ("second.csv", world.telemetry("tokyo", "2024-04-01 12:00", "2024-04-03", seed=1))
VERDICT = Change("quality_checks", [{"gate": "trial", "verdict": "passed"}], ("gate",))
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")

INGEST = """
import resource, sys
from deltakw.store.home import Home
from deltakw.store.store import Store
from deltakw.store.inbox import ingest_inbox

if sys.argv[2].isdecimal():
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[2]),) * 2)
with Store.open(Home.locate(sys.argv[1])) as store:
    ingest_inbox(store)
    store.publish(with_models=False)
"""


def count(home):
    with connect(home.path) as warehouse:
        return warehouse.execute(COUNT).fetchall()[0][0]


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    """A published home with a correction waiting in its inbox, and the tables it should lead to."""
    home = Home.locate(tmp_path_factory.mktemp("prepared") / "home")
    with Store.open(home) as store:
        give(store, FIRST)
        store.publish(with_models=False)
    (home.path / "deltakw.toml").write_text("inbox_settle_s = 0")
    (home.inbox / SECOND[0]).write_text(SECOND[1])
    with Store.open(Home.locate(shutil.copytree(home.path, home.path.with_name("clean")))) as store:
        ingest_inbox(store)
        return home, feed_tables(store)


def recovers(home, tables):
    with Store.open(home) as store:
        ingest_inbox(store)
        assert feed_tables(store) == tables
        assert published(store, "select count(*) from marts.ingested_files") == [(2,)]
    assert not [*home.inbox.iterdir(), *home.path.rglob("*.partial")]


@pytest.mark.skipif(sys.platform != "linux", reason="forks a process that has threads")
def test_a_kill_at_any_point_loses_nothing_and_the_next_ingest_recovers(prepared, tmp_path):
    home, points = Home(tmp_path.resolve() / "home"), []

    def ingest():
        with Store.open(home) as store:
            ingest_inbox(store)
            store.publish(with_models=False)

    shutil.copytree(prepared[0].path, home.path)
    with watching(home.path, lambda side, point: side == "after" and points.append(point)):
        ingest()
    assert {point.kind for point in points} == {"rename", "journal", "commit", "inbox", "swap"}
    swapped = False
    for moment in ((side, point) for point in points for side in ("before", "after")):
        shutil.rmtree(home.path)
        shutil.copytree(prepared[0].path, home.path)
        assert killed(home.path, ingest, lambda *at, moment=moment: at == moment)
        swapped |= (moment[0], moment[1].kind) == ("after", "swap")
        assert count(home) == (2880 if swapped else 1440), moment
        recovers(home, prepared[1])


@posix
@pytest.mark.parametrize("limit", ["20000", "300000"])
def test_a_full_disk_loses_nothing_and_the_next_ingest_recovers(prepared, tmp_path, limit):
    home = Home.locate(shutil.copytree(prepared[0].path, tmp_path / "home"))
    ended = subprocess.run(
        [sys.executable, "-c", INGEST, home.path, limit], capture_output=True, text=True
    )
    assert ended.returncode == 1, ended.stderr
    assert count(home) == 1440
    recovers(home, prepared[1])


def test_a_withdrawal_that_was_cut_short_can_be_run_again(store):
    give(store, FIRST, SECOND)
    store.withdraw(["second.csv"])
    entry = store.next_entry
    assert (store.withdraw(["second.csv"]), store.next_entry) == ([], entry)
    assert published(store, COUNT) == [(1440,)]


def test_a_run_clears_what_the_dead_left_and_not_what_the_living_are_writing(tmp_path):
    left = tmp_path / "reports/assessment/.99999999-0.partial"
    write_text(left, "half a statement")
    with replacing(tmp_path / "alerts.json") as temporary:
        temporary.write_text("{}")
        with Store.open(Home(tmp_path)):
            assert (left.exists(), temporary.exists()) == (False, True)


def test_a_full_disk_is_said_plainly():
    assert "disk is full" in plain_reason(OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)))
    assert plain_reason(KeyError("a fault of the program")) is None


def test_run_history_that_cannot_be_written_is_said_plainly(tmp_path):
    with pytest.raises(sqlite3.Error) as raised:
        sqlite3.connect(tmp_path / "no folder" / "runs.db")
    assert "dagster folder cannot be written" in plain_reason(raised.value)


@pytest.mark.parametrize("loss", ["all but the originals and journal", "a damaged database"])
def test_everything_comes_back_from_the_originals_and_the_journal(store, loss):
    give(store, FIRST, ("wrong.csv", world.telemetry("chubu", "2024-04-01", "2024-04-02")))
    store.record([VERDICT])
    give(
        store,
        SECOND,
        ("slots.csv", world.slots("tokyo", "2024-04-01", "2024-04-02")),
        ("bad.csv", "?"),
    )
    store.withdraw(["wrong.csv"])

    def everything():
        more = [
            published(store, f"from marts.{name} order by all")
            for name in ("ingested_files", "quality_checks")
        ]
        return feed_tables(store), more

    before = everything()
    store.close()
    if loss == "a damaged database":
        store.database_path.write_bytes(b"x" * 20_000)
    else:
        for path in (store.database_path, store.home.warehouse):
            path.unlink()
        shutil.rmtree(store.home.telemetry)
    assert everything() == before


def test_a_rebuild_will_not_start_from_an_altered_original(store):
    give(store, FIRST)
    next(store.home.originals.glob("*/*")).write_text("tampered")
    with pytest.raises(DeltakwError, match=r"original of first\.csv, is missing or altered"):
        store.discard_derived()
    assert published(store, COUNT) == [(1440,)]


def test_a_home_can_be_moved_even_to_an_awkward_name(prepared, tmp_path):
    shutil.copytree(prepared[0].path, tmp_path / "here")
    with Store.open(Home.locate(tmp_path / "here")) as store:
        store.publish(with_models=False)
    moved = Home.locate((tmp_path / "here").rename(tmp_path / "需給 [it's] a=b"))
    assert count(moved) == 1440
    with Store.open(moved) as store:
        ingest_inbox(store)
        store.publish(with_models=False)
    with duckdb.connect(moved.warehouse, read_only=True) as outside:
        assert outside.execute(COUNT).fetchall() == [(2880,)]


def test_a_home_of_a_newer_format_is_refused_untouched(tmp_path):
    (tmp_path / "format-version").write_text("99\n")
    with pytest.raises(DeltakwError, match="format version 99, newer"):
        Home.locate(tmp_path)
    assert [each.name for each in tmp_path.iterdir()] == ["format-version"]


@posix
@pytest.mark.parametrize("read_only", [True, False])
def test_an_analysts_connection_blocks_nothing_and_keeps_its_snapshot(store, read_only):
    give(
        store,
        FIRST,
        ("fix.csv", "area,timestamp,residual_demand_mw\ntokyo,2024-04-01 00:00,27000\n"),
    )
    store.publish(with_models=False)
    program = (
        f"import duckdb, sys; db = duckdb.connect(sys.argv[1], {read_only}); print(flush=True); "
        f"input(); print(db.execute({COUNT!r}).fetchall())"
    )
    command = [sys.executable, "-c", program, store.home.warehouse]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as analyst:
        analyst.stdout.readline()
        assert count(store.home) == 1440
        give(store, SECOND)
        assert published(store, COUNT) == [(2880,)]
        assert analyst.communicate("\n")[0].strip() == "[(1440,)]"


def test_where_an_open_file_cannot_be_replaced_the_result_waits(store, monkeypatch):
    give(store, FIRST)
    store.publish(with_models=False)
    give(store, SECOND)
    replace = os.replace

    def as_on_windows(source, target):
        if target == store.home.warehouse:
            raise PermissionError(errno.EACCES, "The file is being used by another process")
        replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", as_on_windows)
        with pytest.raises(DeltakwError, match="Close that program"):
            store.publish(with_models=False)
    assert (count(store.home), next_warehouse(store.home).exists()) == (1440, True)
    finish_swap(store.home)
    assert (count(store.home), next_warehouse(store.home).exists()) == (2880, False)


@pytest.mark.skipif(sys.platform != "linux", reason="open files are seen through /proc")
def test_a_file_that_is_still_open_for_writing_waits_in_the_inbox(store):
    half = FIRST[1].index("\n", 9000) + 1
    (store.home.inbox / "unfinished.csv.part").write_text(SECOND[1])
    with (store.home.inbox / "first.csv").open("w") as copying:
        copying.write(FIRST[1][:half])
        copying.flush()
        outcome, arriving = ingest_inbox(store)
        assert (outcome.loaded, [each.path.name for each in arriving]) == ([], ["first.csv"])
        copying.write(FIRST[1][half:])
    assert ingest_inbox(store)[0].loaded[0]["row_count"] == 1440
    assert [each.name for each in store.home.inbox.iterdir()] == ["unfinished.csv.part"]


def test_a_file_that_grows_while_it_settles_waits_in_the_inbox(store, monkeypatch):
    path = store.home.inbox / "first.csv"
    path.write_text(FIRST[1][:500])
    monkeypatch.setattr(time, "sleep", lambda _: path.write_text(FIRST[1][:900]))
    outcome, arriving = ingest_inbox(store)
    assert (outcome.loaded, outcome.refused, len(arriving)) == ([], [], 1)


def test_a_refused_file_is_set_aside_with_its_reason_and_never_overwritten(store):
    for text in ("area,timestamp,residual_demand_mw\ntokio,2024-04-01,1\n", "nonsense\n"):
        (store.home.inbox / "bad.csv").write_text(text)
        ingest_inbox(store)
    assert "bad.csv, line 2" in (store.home.refused / "bad.csv.reason.txt").read_text()
    assert (store.home.refused / "2-bad.csv").read_text() == "nonsense\n"
    assert not list(store.home.inbox.iterdir())


def test_a_second_writer_says_that_it_waits_and_then_goes_on(prepared, tmp_path):
    home = Home.locate(shutil.copytree(prepared[0].path, tmp_path / "home"))
    with home.locked():
        second = subprocess.Popen(
            [sys.executable, "-c", INGEST, home.path, "none"], stderr=subprocess.PIPE, text=True
        )
        assert "waiting for another run" in second.stderr.readline()
        assert count(home) == 1440
    second.communicate()
    assert (second.returncode, count(home)) == (0, 2880)


def test_a_transaction_lets_go_of_the_rows_it_has_inserted():
    db = duckdb.connect()
    db.execute("create table numbers (x integer)")
    with transaction(db):
        rows = pa.table({"x": [1, 2]})
        held = weakref.ref(rows)
        insert(db, "numbers", rows)
        del rows
        db.execute("select 1").fetchall()
        assert held() is None
    assert db.execute("from numbers").fetchall() == [(1,), (2,)]
