"""The graph, the automation, and what analysts find in the warehouse."""

import re
from datetime import datetime
from zoneinfo import ZoneInfo

import dagster as dg
import pytest

from deltakw.store.home import Home
from deltakw.store.modelling import run_dbt
from deltakw.support.dictionary import described_tables


@pytest.fixture(scope="module")
def defs():
    from orchestration.definitions import defs

    return defs


def test_the_graph_is_one_piece_and_every_asset_is_described(defs):
    dg.Definitions.validate_loadable(defs)
    graph = defs.resolve_asset_graph()
    reached, frontier = set(), [dg.AssetKey("inbox")]
    while frontier:
        node = graph.get(frontier.pop())
        reached.add(node.key)
        frontier += (node.parent_keys | node.child_keys) - reached
    assert reached == graph.get_all_asset_keys()
    assert [key for key in reached if not graph.get(key).description] == []
    upstream = dg.AssetSelection.assets(["marts", "procurement"]).upstream().resolve(graph)
    assert {"marts/ingested_files", "raw/telemetry", "raw/units", "marts/slot_errors"} <= {
        key.to_user_string() for key in upstream
    }


@pytest.mark.parametrize(
    ("name", "hour", "partition"),
    [("monday_morning", 9, "2026-01-03"), ("day_before", 11, "2025-12-30")],
)
def test_the_schedules_ask_for_the_right_partition(defs, name, hour, partition):
    schedule = defs.resolve_schedule_def(name)
    monday = datetime(2025, 12, 29, hour, tzinfo=ZoneInfo("Asia/Tokyo"))
    context = dg.build_schedule_context(
        scheduled_execution_time=monday, repository_def=defs.get_repository_def()
    )
    (request,) = schedule.evaluate_tick(context).run_requests
    assert (request.partition_key, schedule.cron_schedule.split()[1]) == (partition, str(hour))
    assert dg.validate_run_config(defs.resolve_job_def(schedule.job_name), request.run_config)


def test_the_sensor_waits_for_a_file_to_settle(defs, tmp_path, monkeypatch):
    monkeypatch.setenv("DELTAKW_HOME", str(tmp_path))
    sensor = defs.resolve_sensor_def("inbox_sensor")
    (tmp_path / "inbox").mkdir()
    (tmp_path / "inbox/a.csv").write_text("a")
    (tmp_path / "deltakw.toml").write_text("inbox_settle_s = 3600")
    context = dg.build_sensor_context(instance=dg.DagsterInstance.ephemeral())
    assert isinstance(sensor(context), dg.SkipReason)
    (tmp_path / "deltakw.toml").write_text("inbox_settle_s = 0")
    first = sensor(context).run_key
    assert sensor(context).run_key == first
    (tmp_path / "inbox/b.csv").write_text("b")
    assert sensor(context).run_key != first


def test_every_published_column_is_described_with_its_unit(small):
    columns = small.sql(
        "select table_name, column_name, comment from duckdb_columns() where database_name = "
        "'warehouse' and not internal"
    )
    assert [each for each in columns if not each["comment"]] == []
    units = {"_mw": "MW", "_kw": "kW", "_kwh": "kWh", "_yen": "(?i)yen|¥", "_pct": "percent|%"}
    assert [
        each
        for each in columns
        for suffix, unit in units.items()
        if each["table_name"] in described_tables() and each["column_name"].endswith(suffix)
        if not re.search(unit, each["comment"])
    ] == []
    assert small.value("select count(*) from duckdb_tables() where comment is null") == 0


def test_the_warehouse_is_in_the_format_that_duckdb_1_2_reads(small):
    tags = small.value("select tags from duckdb_databases() where database_name = 'warehouse'")
    assert tags["storage_version"].startswith("v1.2.0")


def test_the_ui_is_given_row_counts_and_column_lineage(small):
    with dg.DagsterInstance.from_config(str(small.home / "dagster")) as instance:
        event = instance.get_latest_materialization_event(dg.AssetKey(["marts", "slot_errors"]))
    metadata = event.asset_materialization.metadata
    assert metadata["dagster/row_count"].value == 2 * 120 * 48
    sources = metadata["dagster/column_lineage"].value.deps_by_column["step_mw"]
    assert {each.column_name for each in sources} == {"residual_actual_mw", "residual_plan_mw"}


def test_the_dbt_unit_tests_pass(own):
    home = Home.locate(own.home)
    results = run_dbt(
        home, home.work / "build.duckdb", ["build", "--exclude-resource-type", "test"]
    )
    tests = [each for each in results if each.node.resource_type == "unit_test"]
    assert len(tests) >= 6
    assert [
        (each.node.name, each.message) for each in results if each.status not in ("pass", "success")
    ] == []
