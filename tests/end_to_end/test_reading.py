"""`deltakw.connect` with the usual libraries, and `deltakw sql`, which only reads."""

import duckdb
import pandas as pd
import polars as pl
import pytest

import deltakw
from deltakw.store.home import Home
from deltakw.store.store import Store
from orchestration.cli.reading import restrict

QUERY = "select area from marts.areas order by 1"


@pytest.mark.filterwarnings("ignore:pandas only supports")
def test_pandas_polars_and_cursors_read_the_warehouse(small):
    with deltakw.connect(small.home) as db:
        areas = [area for (area,) in db.cursor().execute(QUERY).fetchall()]
        assert len(areas) == 10
        assert list(pd.read_sql(QUERY, db)["area"]) == areas
        assert list(pl.read_database(QUERY, db)["area"]) == areas


def test_a_cursor_finds_the_telemetry_of_a_moved_home_and_blocks_no_run(own, tmp_path):
    count = "select count(*) from marts.telemetry"
    with Store.open(Home(own.home)) as store, deltakw.connect(own.home) as held:
        assert store.publish()
        before = held.cursor().execute(count).fetchall()
    with deltakw.connect(own.home.rename(tmp_path / "moved [1]")) as db:
        assert db.cursor().execute(count).fetchall() == before == [(2 * 120 * 1440,)]


@pytest.mark.parametrize(
    "script",
    [
        "copy (select 1) to 'x.csv'",
        "select 'é'; /* ; */ COPY marts.areas TO 'x.csv'",
        "with a as (/* 日本 */ copy (select 1) to 'x.csv') from a",
        "select '日本'; with 表 as materialized(copy (select 1) to 'x.csv') from 表",
        "copy (pivot marts.products on product) to 'x.csv'",
        "explain analyze copy (select 1) to 'x.csv'",
        "explain (analyze, format json) copy (select 1) to 'x.csv'",
        "prepare p as copy (select 1) to 'x.csv'; execute p",
        "export database 'x'",
        "attach 'x.duckdb'",
        "attach 'x.duckdb' (read_only false)",
        "create persistent secret s (type http)",
        "set profiling_output = 'x.json'; pragma enable_profiling; select 1",
        "call enable_logging(storage = 'file', storage_path = 'x')",
        "set log_query_path = 'x.log'; select 1",
        "set temp_directory = 'x'",
        "set autoinstall_known_extensions = true",
    ],
)
def test_sql_refuses_to_write(small, tmp_path, monkeypatch, script):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    assert "only reads" in small("sql", script, expect=1).err
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("script", ["install x", "force install x", "update extensions"])
def test_installing_is_refused_before_anything_runs(tmp_path, script):
    with duckdb.connect() as db, pytest.raises(deltakw.DeltakwError, match="only reads"):
        restrict(db, script, str(tmp_path))


@pytest.mark.parametrize(
    ("script", "shown"),
    [
        ("from 'own.csv' a join 'own.parquet' b using (copy)", "mine"),
        ("attach 'own.duckdb' as own (READ_ONLY); select count(copy) + 41 from own.t", "42"),
        ("describe areas", "area"),
        ("summarize areas", "approx_unique"),
        ("pivot areas on area using count(*)", "tokyo"),
        ("set variable a = 'copy'; set timezone = 'UTC'; select getvariable('a');", "copy"),
        ("create temp table t as from areas; insert into t from t; select count(*) from t", "20"),
        ("-- why\nexplain analyze (select count(*) from areas)", "analyzed_plan"),
        ("use warehouse.feeds; pragma table_info('units')", "unit"),
    ],
)
def test_sql_reads(small, tmp_path, monkeypatch, script, shown):
    monkeypatch.chdir(tmp_path)
    with duckdb.connect("own.duckdb") as db:
        db.execute("create table t as select 'mine' as copy")
        db.execute("copy t to 'own.csv'; copy t to 'own.parquet'")
    assert shown in small("sql", script, "--format", "csv").out
