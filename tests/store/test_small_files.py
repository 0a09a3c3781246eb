"""Many small files cost little, and one more touches only its own month or year."""

import os
from datetime import date

import pytest

from benchmarks.operators import public_files
from deltakw.grid.periods import add_months
from deltakw.store import parts, refresh
from deltakw.store.home import Home
from deltakw.store.store import Store
from tests import world
from tests.store.tools import feed_tables, give, published

HEADER = "area,slot_start,demand_actual_mw"


def public(folder, first, last):
    paths = public_files(folder, first, last)
    return [(p.name, p.read_bytes()) for p in paths if "_02_" in p.name or "_09_" in p.name]


def test_parts_in_the_database_give_what_parts_in_files_give(store, tmp_path, monkeypatch):
    files = public(tmp_path / "public", date(2024, 3, 30), date(2024, 4, 2))
    files.append(("fix.csv", "area,timestamp,demand_mw\ntohoku,2024-04-01 12:00,-5\n"))
    assert len(give(store, *files).loaded) == 13
    kept = [path.name.partition("-")[0] for path in store.home.telemetry.rglob("*.parquet")]
    assert kept == ["merged"] * 4
    monkeypatch.setattr(parts, "_PACKED_ROWS", 0)
    with Store.open(Home(tmp_path / "in files")) as other:
        give(other, *files)
        tables = feed_tables(other)
    assert (len(tables["telemetry"]), len(tables["slots"])) == (8 * 288 - 1, 2 * 33 * 48)
    assert feed_tables(store) == tables


def test_a_file_of_slots_is_screened_with_its_own_areas_year_alone(store, tmp_path, monkeypatch):
    years = world.table(
        HEADER,
        [
            (area, moment, mw)
            for area in ("tokyo", "kansai")
            for moment, mw in (("2022-03-31 23:30", -1), ("2024-03-31 23:30", 20_000))
        ],
    )
    later = world.table(HEADER, [("tokyo", "2024-03-31 23:30", -2), ("tokyo", "2024-04-01", 21e3)])
    give(store, ("years.csv", years))
    before, screened, screen = feed_tables(store), [], refresh.screen_slots
    monkeypatch.setattr(
        refresh, "screen_slots", lambda times, *rest: screened.append(times) or screen(times, *rest)
    )
    give(store, ("later.csv", later))
    assert [len(times) for times in screened] == [1, 1]
    assert published(store, "select value_mw from marts.superseded_values") == [(20_000,)]
    with Store.open(Home(tmp_path / "at once")) as other:
        give(other, ("years.csv", years), ("later.csv", later))
        assert feed_tables(store) == feed_tables(other)
    store.withdraw(["later.csv"])
    assert feed_tables(store) == before


@pytest.mark.parametrize("name", ["home", "a|b"][: 1 + (os.name == "posix")])
def test_every_month_of_a_long_history_is_read_once(tmp_path, name):
    days = [add_months(date(2023, 1, 1), n) for n in range(18) if n != 5]
    rows = [("tokyo", f"{day} 00:00", 30_000 + day.month) for day in days]
    with Store.open(Home(tmp_path / name)) as store:
        give(store, ("months.csv", world.table("area,timestamp,residual_demand_mw", rows)))
        assert published(store, "select timestamp::date from marts.telemetry order by 1") == [
            (day,) for day in days
        ]
        one = "select area, residual_demand_mw from marts.telemetry where timestamp = '2023-07-01'"
        assert published(store, one) == [("tokyo", 30_007)]
        view = published(store, "select sql from duckdb_views() where view_name = 'telemetry'")
        assert view[0][0].count("read_parquet") == 6  # of 1, 1, 2, 4, 6 and 3 months
