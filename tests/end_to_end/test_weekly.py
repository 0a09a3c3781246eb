import csv
import io
import json
import subprocess
from datetime import date, datetime, timedelta

import pytest

from deltakw.grid.reference import AREAS, PRODUCTS
from tests import literal, world
from tests.end_to_end.conftest import WEEK
from tests.pipeline import COMMAND

EVERYTHING = "from marts.procurement order by all"


def test_the_demo_publishes_six_products_for_ten_areas_and_says_it_is_synthetic(demo):
    rows = demo.sql(
        "select area, product, count(*) as blocks, bool_and(status = 'ok' and synthetic) as ok "
        "from marts.procurement group by all"
    )
    assert {(r["area"], r["product"], r["blocks"], r["ok"]) for r in rows} == {
        (area, product, 56, True) for area in AREAS for product in PRODUCTS
    }
    assert "SYNTHETIC" in demo.printed
    assert all(area in demo.printed for area in AREAS)
    assert demo.value("select max(unit_mw) from marts.largest_units where pool = '50hz'") == 1000
    assert demo.value("select min(coverage) from marts.monthly_requirements") < 1


def test_the_demos_composite_is_near_7_percent_of_h3_in_the_afternoon(demo):
    share = demo.value(
        "select avg(requirement_mw / h3_mw) from marts.procurement join marts.h3_demand "
        "using (area) "
        "where product = 'composite' and block in (5, 6) and month = '2025-08-01' and area "
        "<> 'okinawa'"
    )
    assert 0.06 < share < 0.08


def test_the_demo_will_not_mix_with_real_files(small):
    assert "not synthetic" in small("demo", expect=2).err


def test_each_day_takes_its_own_months_figures_and_they_equal_literal_ones(small):
    def parsed(text):
        return list(csv.reader(io.StringIO(text)))[1:]

    readings = {
        datetime.fromisoformat(time): float(value)
        for _, time, value in parsed(world.telemetry("hokkaido", "2023-02-01", "2023-06-01"))
    }
    errors = {}
    for _, time, _, plan, _, closure, *_ in parsed(
        world.slots("hokkaido", "2023-02-01", "2023-06-01")
    ):
        start = datetime.fromisoformat(time)
        actual = sum(readings[start + timedelta(minutes=n)] for n in range(30)) / 30
        errors[start] = actual - (float(plan) - float(closure))
    pairs = {
        t: (e, errors[b]) for t, e in errors.items() if (b := t - timedelta(minutes=30)) in errors
    }
    samples = dict(
        zip(("primary", "secondary1"), literal.fast_samples(readings, 60), strict=True)
    ) | {
        "secondary2": {time: now - before for time, (now, before) in pairs.items()},
        "tertiary1": {time: min(pair) for time, pair in pairs.items()},
        "composite": literal.composite_samples(readings, errors, 60),
    }
    windows = {3: (date(2023, 2, 1), date(2023, 5, 1)), 4: (date(2023, 3, 1), date(2023, 6, 1))}
    wanted = {
        (product, month, block): literal.percentile(values)
        for product, own in samples.items()
        for month, window in windows.items()
        for block, values in literal.by_block(own, *window).items()
    }
    rows = small.sql("from marts.procurement where area = 'hokkaido' and product <> 'tertiary2'")
    assert len(rows) == 5 * 56
    for row in rows:
        figure = wanted[row["product"], row["delivery_date"].month, row["block"]]
        assert row["normal_mw"] == pytest.approx(figure, abs=0.00051)
        assert row["status"] == (
            "approximate" if row["product"] in ("primary", "secondary1") else "ok"
        )


def test_the_unit_back_on_friday_is_shared_by_each_days_fiscal_year(small):
    rows = small.sql(
        "select distinct area, month(delivery_date), contingency_mw from marts.procurement "
        "where product = 'tertiary1' order by all"
    )
    assert [tuple(row.values()) for row in rows] == [
        ("hokkaido", 3, round(1300 * 5060 / 72_900, 3)),
        ("hokkaido", 4, round(1300 * 6000 / 73_840, 3)),
        ("okinawa", 3, 251),
        ("okinawa", 4, 251),
    ]


def test_only_days_with_a_forecast_have_tertiary2_rows(small):
    rows = small.sql(
        "select distinct area, delivery_date from marts.procurement where product = 'tertiary2'"
    )
    assert {tuple(row.values()) for row in rows} == {
        ("hokkaido", date(2024, 3, 31)),
        ("hokkaido", date(2024, 4, 1)),
    }


def test_a_correction_to_an_old_day_is_a_new_revision_and_the_old_one_stays(own):
    before = own.sql(EVERYTHING)
    own("run", "--week", WEEK)
    assert own.sql(EVERYTHING) == before
    own.put("correction.csv", "area,slot_start,demand_plan_mw\nhokkaido,2023-02-10 10:00,1500\n")
    ran = own("run", "--week", WEEK)
    revised = own.sql("from marts.procurement where revision > 1")
    assert {(r["area"], r["delivery_date"].month, r["block"], r["revision"]) for r in revised} == {
        ("hokkaido", 3, 4, 2)
    }
    assert {"secondary2", "composite"} <= {row["product"] for row in revised}
    assert own.value("select count(*) from marts.procurement_history") == len(before) + len(revised)
    assert "since the last revision" in ran.err
    assert "hokkaido,2023-02-10 10:00:00,2023-02-10 10:30:00," in ran.err

    figure = ("--area", "hokkaido", "--product", "secondary2", "--date", "2024-03-30", "--block", 4)
    change = json.loads(own("explain", *figure, "--format", "json").out)["previous_revision"]
    assert [file["file_name"] for file in change["files_added"]] == ["correction.csv"]
    assert change["samples"]["full set_at"]["to"] == "2023-02-10 10:00:00"
    assert "new file" in own("explain", *figure).out
    own("compare", "--revisions", 1, 2, "--products", "secondary2")
    assert own.sql("select area, block from marts.comparisons where ratio <> 1") == [
        {"area": "hokkaido", "block": 4}
    ]

    own.withdraw("correction.csv")
    own("run", "--week", WEEK)
    assert [row["requirement_mw"] for row in own.sql(EVERYTHING)] == [
        row["requirement_mw"] for row in before
    ]
    history = own.sql("from marts.procurement_history order by all")
    own.home.joinpath("warehouse.duckdb").unlink()
    own("rebuild")
    assert own.sql("from marts.procurement_history order by all") == history
    assert max(row["revision"] for row in history) == 3


def test_a_refused_file_and_a_short_area_do_not_stop_the_others(own):
    own.put("bad.csv", "area,slot_start,demand_actual_mw\ntokio,2023-03-01 00:00,1\n")
    own.put("tokyo.csv", world.slots("tokyo", "2023-03-01", "2023-03-20"))
    arguments = ("run", "--week", "2024-04-06", "--products", "secondary2")
    assert "bad.csv, line 2" in own(*arguments, expect=1).err
    rows = own.sql(
        "select area, status, count(requirement_mw) as figures, min(note) as note "
        "from marts.procurement where week_start = '2024-04-06' group by all order by area"
    )
    assert [(r["status"], r["figures"]) for r in rows] == [
        ("ok", 56),
        ("ok", 56),
        ("unavailable", 0),
    ]
    assert "coverage of 2023-03-01 to 2023-05-31 is 20." in rows[2]["note"]
    status = own("status", "--week", "2024-04-06").out
    assert "bad.csv, line 2" in status
    assert "only 20% of the BG demand plan" in status


def test_a_pool_given_in_part_stops_the_run_and_names_the_areas(own):
    own.put("next_year.csv", "area,fiscal_year,system_capacity_mw\ntokyo,2025,55000\n")
    assert "hokkaido, tohoku are missing" in own("run", "--week", "2025-04-05", expect=1).err
    assert "hokkaido, tohoku are missing" in own("status").out


def test_a_day_a_backfill_and_rule_sets_side_by_side(own, tmp_path):
    own("run", "--day", "2024-04-02", "--areas", "hokkaido", expect=3)
    day = "from marts.procurement where delivery_date = '2024-04-02' and product = 'tertiary2'"
    assert {row["note"] for row in own.sql(day)} == {
        "no ahead renewable forecast for this block of 2024-04-02"
    }
    own.put("late.csv", world.forecast("hokkaido", "2024-04-02", "2024-04-03"))
    own("run", "--day", "2024-04-02", "--areas", "hokkaido")
    assert {(row["status"], row["revision"]) for row in own.sql(day)} == {("ok", 2)}

    overlay = tmp_path / "median.toml"
    overlay.write_text("level = 0.9\n")
    own(
        "run",
        "--week",
        "2024-03-02",
        "--to",
        "2024-04-30",
        "--rules",
        overlay,
        "--products",
        "tertiary1",
        expect=3,
    )
    assert (
        own.value("select count(distinct week_start) from marts.procurement where rules = 'median'")
        == 9
    )
    assert "median ÷ original" in own("compare", "--rules", overlay, "--against", "original").out
    assert 0 < own.value("select max(ratio) from marts.comparisons") < 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["run", "--week", "2024-02-30"], "is not a date"),
        (["run", "--week", WEEK, "--areas", "tokio"], "Did you mean tokyo?"),
        (["run", "--week", WEEK, "--rules", "inforce"], "Did you mean in-force?"),
        (["run", "--week", WEEK, "--to", "2024-01-01"], "is before"),
        (["ingest", "no-such-file.csv"], "no such file"),
        (["sql", " "], "empty"),
    ],
)
def test_wrong_usage_exits_2_with_a_remedy(small, words, message):
    assert message in small(*words, expect=2).err


def test_sql_in_each_format_and_read_only(small):
    query = "select area, 1.50 as n, null as n from marts.areas where area_number = 3"
    assert small("sql", query, "--format", "csv").out == "area,n,n\ntokyo,1.50,\n"
    assert json.loads(small("sql", query, "--format", "json").out) == [
        {"area": "tokyo", "n": 1.5, "n_1": None}
    ]
    assert small("sql", query).out.splitlines()[2] == "tokyo  1.50"
    assert "read-only" in small("sql", "delete from marts.procurement", expect=1).err


def test_a_change_taken_out_of_an_overlay_takes_its_tables_with_it(own, tmp_path):
    overlay = tmp_path / "edited.toml"
    for text, starts in (("[[change]]\nfrom = 2024-04-03\nlevel = 0.9", 3), ("", 2)):
        overlay.write_text(text)
        own("run", "--week", WEEK, "--rules", overlay, "--products", "secondary2,tertiary2")
        for table in ("monthly_requirements", "tertiary2_table"):
            assert (
                own.value(
                    f"select count(distinct valid_from) from marts.{table} where rules = 'edited'"
                )
                == starts
            )


def test_quick_commands_work_in_a_process_of_their_own(small, tmp_path):
    (tmp_path / "a.csv").write_text(world.telemetry("tokyo", "2024-04-01", "2024-04-02"))
    for words in (["inspect", tmp_path / "a.csv"], ["sql", "from marts.areas"]):
        assert "tokyo" in subprocess.check_output(
            [*COMMAND, *words, "--home", small.home], encoding="utf-8"
        )
