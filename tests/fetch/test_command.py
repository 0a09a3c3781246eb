"""`fetch` and `run --fetch` through the pipeline, and the downloads in Dagster."""

from datetime import date

import dagster as dg
import pytest
from filelock import FileLock

from tests.fetch.mirror import CHUBU, TOKYO, denki_yoho, month_zip
from tests.pipeline import Deltakw

MAY = date(2024, 5, 1)
ZIPS = {
    "tokyo": f"{TOKYO}202405_power_usage.zip",
    "chubu": f"{CHUBU}download_csv/202405_power_usage.zip",
}


@pytest.fixture
def deltakw(tmp_path, mirror, monkeypatch):
    deltakw = Deltakw(tmp_path / "home")
    (deltakw.home / "short.toml").write_text("months_before = 0\nmonths_after = 0")
    deltakw.settings = (
        f'fetch_mirror = "{mirror.url}"\nfetch_pause_s = 0\nrules = "short.toml"\n'
        'areas = ["tokyo", "chubu"]\n'
    )
    deltakw.configure(deltakw.settings)
    monkeypatch.setenv("DELTAKW_HOME", str(deltakw.home))
    return deltakw


def test_from_an_empty_home_to_a_report_and_on_through_a_reissue(deltakw, mirror):
    def levels(day):
        query = """select area, min(residual_demand_mw) // 1000 as level from marts.telemetry
            where timestamp::date = ? group by all"""
        return {row["area"]: round(row["level"]) for row in deltakw.sql(query, day)}

    mirror.files = {ZIPS["tokyo"]: month_zip(MAY, 3050), ZIPS["chubu"]: month_zip(MAY, 1550)}
    ran = deltakw("run", "--week", "2025-05-10", "--fetch", expect=3)
    assert "Report:" in ran.out and "no public file gives primary" in ran.err
    rows = deltakw.sql("select distinct product, status, note > '' as why from marts.procurement")
    assert len(rows) == 6 and all(row["why"] for row in rows)
    assert [row["product"] for row in rows if row["status"] != "unavailable"] == ["secondary1"]
    assert levels(MAY) == {"tokyo": 30, "chubu": 15}

    fetch = ("fetch", "--week", "2025-05-10", "--sources", "denki_yoho")
    mirror.paths()
    assert "0 downloaded" in deltakw(*fetch).out
    assert set(mirror.paths()).isdisjoint(ZIPS.values())

    second, third = date(2024, 5, 2), date(2024, 5, 3)
    deltakw("withdraw", "tokyo/202405_power_usage.zip/20240502_power_usage.csv")
    mirror.files[ZIPS["tokyo"]] = month_zip(MAY, 3050, {third: denki_yoho(third, 3150)})
    ran = deltakw(*fetch, "--recheck")
    assert "1 downloaded, 1 unchanged" in ran.out and "2024-05-02: withdrawn" in ran.out
    assert (levels(second), levels(third)) == ({"chubu": 15}, {"tokyo": 31, "chubu": 15})


def test_the_exit_status_tells_what_was_not_had(deltakw, mirror):
    fetch = ("fetch", "--week", "2025-05-10")
    assert f"https://{ZIPS['tokyo']}" in deltakw(*fetch, "--dry-run").out
    assert "prior consent" in deltakw(*fetch, "--sources", "eprx", expect=2).err
    assert "Did you mean hjks" in deltakw(*fetch, "--sources", "hjk", expect=2).err
    assert mirror.asked == []
    assert "見つかりません" in deltakw(*fetch, "--lang", "ja", expect=3).out


def test_dagster_downloads_only_when_asked_and_leaves_the_home_unlocked(deltakw, mirror):
    from orchestration.definitions import defs

    graph, job = defs.resolve_asset_graph(), defs.resolve_job_def("fetch")
    downloads = dg.AssetSelection.groups("downloads").resolve(graph)
    assert len(downloads) == 6
    assert downloads < dg.AssetSelection.assets(["raw", "telemetry"]).upstream().resolve(graph)
    assert [
        each.name
        for each in defs.resolve_all_job_defs()
        if "download_files" in each.graph.node_names() and not each.name.startswith("__")
    ] == ["fetch"]
    assert job.execute_in_process().get_asset_materialization_events() == []
    assert mirror.asked == []

    mirror.files[ZIPS["tokyo"]] = month_zip(MAY)
    with FileLock(deltakw.home / ".lock"):
        result = job.execute_in_process(
            {"ops": {"download_files": {"config": {"week": "2025-05-10"}}}}, raise_on_error=False
        )
    made = [event.asset_key.path[-1] for event in result.get_asset_materialization_events()]
    assert (made, result.success) == (["denki_yoho"], False)  # the other sources gave nothing
    assert (deltakw.home / "inbox/tokyo/202405_power_usage.zip").exists()

    schedule = defs.resolve_schedule_def("collect_overwritten")
    assert isinstance(schedule(), dg.SkipReason)
    deltakw.configure(f"{deltakw.settings}fetch_schedule = true")
    mirror.paths()
    job.execute_in_process(schedule().run_config, raise_on_error=False)
    assert f"www4{TOKYO[3:]}AREA_ONCE_YOSOKU.csv" in mirror.paths()
