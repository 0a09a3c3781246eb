"""Public files against an independent implementation's results, and against the market."""

import csv
import zipfile

import pytest

from deltakw.store.home import Home
from deltakw.store.originals import deliveries
from deltakw.store.store import Store
from tests.pipeline import Deltakw
from tests.store.tools import give, published


def check_expected(deltakw, real_data, source, table, key, value):
    with (real_data / "expected" / f"{table}.csv").open(encoding="utf-8") as file:
        wanted = {
            tuple(r[k] for k in key): float(r[value])
            for r in csv.DictReader(file)
            if r["data"] == source
        }
    found = {tuple(str(r[k]) for k in key): r[value] for r in deltakw.sql(f"from marts.{table}")}
    assert wanted
    assert {each: found[each] for each in wanted} == pytest.approx(wanted, abs=0.002)


def check_monthly(deltakw, real_data, source):
    check_expected(
        deltakw,
        real_data,
        source,
        "monthly_requirements",
        ("area", "product", "month", "block"),
        "normal_mw",
    )


def statuses(deltakw):
    return {
        r["product"]: r["status"]
        for r in deltakw.sql("select distinct product, status from marts.procurement")
    }


def test_the_chugoku_disclosure(real_data, tmp_path):
    deltakw = Deltakw(tmp_path)
    deltakw.load(real_data / "disclosure/chugoku")
    deltakw(
        "run",
        "--week",
        "2026-04-11",
        "--areas",
        "chugoku",
        "--products",
        "secondary2,tertiary1",
        "--allow-partial",
    )
    check_monthly(deltakw, real_data, "disclosure")
    assert statuses(deltakw) == {"secondary2": "approximate", "tertiary1": "approximate"}


def test_elia(real_data, tmp_path):
    deltakw = Deltakw(tmp_path)
    assert "2023-01-05 14:00-15:00" in deltakw("ingest", real_data / "elia").err
    deltakw("run", "--week", "2023-03-11", expect=3)
    check_monthly(deltakw, real_data, "elia")
    check_expected(
        deltakw,
        real_data,
        "elia",
        "tertiary2_table",
        ("area", "month", "block", "band"),
        "requirement_mw",
    )
    assert statuses(deltakw) == {
        **dict.fromkeys(("primary", "secondary1", "composite"), "unavailable"),
        "secondary2": "ok",
        "tertiary1": "approximate",
        "tertiary2": "ok",
    }
    said = deltakw("run", "--week", "2024-01-13", "--products", "secondary2").err
    assert "tohoku,2023-01-05 14:00:00,2023-01-05 15:00:00," in said


def test_denki_yoho_and_the_volumes_really_tendered(real_data, tmp_path):
    deltakw = Deltakw(tmp_path)
    said = deltakw("ingest", real_data / "denki_yoho/history", real_data / "eprx").err
    assert "chubu 2024-06-14 11:05-12:05: demand_mw is about 2,700 MW low" in said
    deltakw("run", "--week", "2024-05-01", "--to", "2024-06-30", "--products", "secondary1")
    check_monthly(deltakw, real_data, "denki_yoho")
    assert statuses(deltakw) == {"secondary1": "approximate"}
    deltakw("compare")
    ratios = deltakw.sql(
        "select sum(ours_mw) / sum(theirs_mw) as ratio from marts.comparisons group by area, month"
    )
    assert [row["ratio"] for row in ratios] == pytest.approx([1] * 6, abs=0.12)
    said = deltakw(
        "run", "--week", "2025-06-14", "--areas", "chubu", "--products", "secondary1"
    ).err
    assert "chubu,2024-06-14 11:05:00,2024-06-14 12:05:00," in said
    assert deltakw.value("select count(*) from marts.flagged_values") == 0


def test_todays_rules_come_near_the_exchanges_table_for_may_2026(real_data, tmp_path):
    deltakw = Deltakw(tmp_path)
    deltakw.load(real_data / "denki_yoho_2025", *real_data.glob("eprx/2026_Requirement*"))
    deltakw("run", "--week", "2026-05-09", "--products", "secondary1", "--rules", "in-force")
    scores = deltakw("compare", "--rules", "in-force").out.splitlines()[-3:]
    assert [line.split()[3] for line in scores] == ["~0.91", "~0.98", "~0.96"]


def test_the_other_public_files_load_and_lose_no_value(real_data, tmp_path):
    with Store.open(Home.locate(tmp_path)) as store:
        folders = [real_data / name for name in ("disclosure", "denki_yoho/live", "eria_jukyu")]
        assert store.ingest(list(deliveries(folders)))[1].refused == []
        assert published(store, "from marts.flagged_values") == []
        counts = "select count(thermal_mw) from raw.slots group by area"
        assert store.db.execute(counts).fetchall() == [(17_520,)] * 10


@pytest.mark.parametrize("fault", ["dropout", "sentinel", "kW for MW", "stuck", "ramp"])
def test_planted_faults_stay_out_and_a_planted_ramp_comes_through(real_data, tmp_path, fault):
    with zipfile.ZipFile(real_data / "denki_yoho/history/chubu.zip") as archive:
        (name,) = [each for each in archive.namelist() if "20230510" in each]
        lines = archive.read(name).decode("utf-8-sig").splitlines()
    first = max(n for n, line in enumerate(lines) if line.split(",")[1:2] == ["13:00"])
    stuck = int(lines[first].split(",")[2])
    for n in range(first, len(lines) if fault == "ramp" else first + 14):
        day, time, demand, *rest = lines[n].split(",")
        ramp = int(demand) + 150 * min(n - first + 1, 3)
        planted = {
            "dropout": 0,
            "sentinel": -9999,
            "kW for MW": int(demand) * 1000,
            "stuck": stuck,
            "ramp": ramp,
        }
        lines[n] = ",".join([day, time, str(planted[fault]), *rest])
    with Store.open(Home.locate(tmp_path)) as store:
        give(store, (name, "\n".join(lines) + "\n"), area="chubu")
        ((usable,),) = published(store, "select count(*) from marts.telemetry")
        kinds = [kind for (kind,) in published(store, "select kind from marts.findings")]
    assert usable == (288 if fault in ("stuck", "ramp") else 288 - 14)
    assert kinds == {"stuck": ["a stuck value"], "ramp": ["a large ramp"]}.get(fault, [])
