"""The 30-minute disclosure, でんき予報 and エリア需給実績."""

from datetime import datetime, time, timedelta

import pytest

from tests.feeds.samples import DAY, START, denki_yoho, disclosure, eria_jukyu, text

SLOT_STARTS = [START + timedelta(minutes=30 * n) for n in range(48)]
SOLAR, WIND = "太陽光発電実績(5分間値)(万kW)", "風力発電実績(5分間隔値)(万kW)"


@pytest.mark.parametrize(
    ("name", "stamp", "values"),
    [
        ("jiseki", datetime(2024, 4, 14), {"demand_actual_mw": 6001, "renewable_actual_mw": 10}),
        ("bgkeikaku", START, {"demand_plan_mw": 6001, "renewable_plan_mw": 10}),
        ("YOSOKU", START, {"renewable_forecast_gc_mw": 10}),
        ("yosoku", datetime(2024, 4, 12, 23, 59), {"renewable_forecast_ahead_mw": 10}),
    ],
)
def test_disclosure_kinds(read, name, stamp, values):
    result = read(text(disclosure(stamp)), f"{name}_chugoku.csv")
    assert result.rows[0] == {"area": "chugoku", "slot_start": START, **values}
    assert (result.column("slot_start"), result.file.stamp) == (SLOT_STARTS, stamp)


@pytest.mark.parametrize(("minute", "finished", "kept"), [(40, 39, 39), (31, 38, 38), (29, 39, 38)])
def test_unfinished_actuals_are_missing(read, minute, finished, kept):
    rows = disclosure(datetime(2024, 4, 13, 19, minute), finished)
    assert read(text(rows), "chugoku_jisseki.csv").column("slot_start") == SLOT_STARTS[:kept]


def test_disclosure_trusts_the_slot_and_matches_columns_by_name(read):
    top, stamp, *table = disclosure()
    for row in table[1:]:
        row[2] = "9:99"
    table.insert(1, ["-"] * 4 + ["千ｋＷｈ", "ｋＷｈ", "ｋＷｈ"])
    for row in table[2:]:
        row[4] /= 1000
    result = read(
        text([top, stamp, *(row[::-1] for row in table)]), "21110_TSO9_1.csv", feed="plan"
    )
    assert result.column("slot_start") == SLOT_STARTS
    assert result.column("demand_plan_mw") == list(range(6001, 6049))


def test_disclosure_refusals(refusal):
    rows = disclosure()
    assert "--feed actuals" in refusal(text(rows), "jisseki/kansai.csv")
    assert "the title says" in refusal(text([["予測値（Ａ－２）"], *rows]), "kansai_jisseki.csv")
    assert "no update stamp" in refusal(text(rows[2:]), "kansai_yosoku.csv")
    assert "joined into one" in refusal(text(rows + rows), "kansai_yosoku.csv")
    assert "line 51: the file seems truncated" in refusal(text(rows)[:-3], "kansai_yosoku.csv")
    renamed = text(rows).replace("風力・太陽光", "再エネ")
    assert "no column エリア風力・太陽光発電量" in refusal(renamed, "kansai_yosoku.csv")


@pytest.mark.parametrize("future", [None, 0])
@pytest.mark.parametrize("blank_lines", [True, False])
def test_denki_yoho_takes_the_five_minute_table_up_to_now(read, future, blank_lines):
    rows = [row for row in denki_yoho((WIND, SOLAR), future) if row or blank_lines]
    result = read(text(rows), "juyo_02_20240413.csv")
    assert len(result.rows) == 8
    assert result.rows[-1] == {
        "area": "tohoku",
        "timestamp": datetime(2024, 4, 13, 0, 35),
        "demand_mw": 10070,
        "solar_mw": 80,
        "wind_mw": 70,
    }
    assert result.file.stamp == datetime(2024, 4, 13, 0, 42)


def test_denki_yoho_ignores_the_share_and_keeps_a_past_dropout(read):
    rows = denki_yoho(("太陽光発電量(電力使用量に対する割合)(%)", SOLAR))
    rows[-10][2] = 0
    result = read(text(rows), area="tokyo")
    assert result.column("solar_mw")[:2] == [10, 20]
    assert result.column("demand_mw")[:4] == [10000, 10010, 0, 10030]


def test_denki_yoho_of_other_years(read):
    rows = denki_yoho(())
    rows[-13][2] = "当日実績(万kW)"
    rows.insert(-11, ["修正後", None, 990, "システム不具合のため"])
    rows[-1] = rows[-1][:2]
    result = read(text(rows), area="kansai")
    assert result.column("demand_mw")[:2] == [9900, 10010]
    assert "no solar column" in result.notes


def test_denki_yoho_without_a_five_minute_table(read, refusal):
    next_day = read(text(denki_yoho()[:-13]), area="tokyo")
    assert (next_day.rows, "next-day" in next_day.notes) == ([], True)
    assert "truncated" in refusal(text(denki_yoho()[:9])[:-2], area="tokyo")
    hours = [[DAY + timedelta(days=n // 24), time(n % 24), 900] for n in range(72)]
    assert "hourly" in refusal(text([["DATE", "TIME", "実績(万kW)"], *hours]), area="tokyo")


def test_denki_yoho_refusals(refusal):
    assert "--area" in refusal(text(denki_yoho()), "20240413_power_usage.csv")
    assert "'太陽光(自家消費)'" in refusal(text(denki_yoho(["太陽光(自家消費)"])), area="tokyo")
    rows = denki_yoho()
    rows[-9][0] = "garbled"
    assert "column DATE: 'garbled'" in refusal(text(rows), area="tokyo")


@pytest.mark.parametrize("extra", [False, True])
def test_eria_jukyu_totals(read, extra):
    result = read(text(eria_jukyu(extra=extra)), "eria_jukyu_202404_07.csv")
    assert result.rows[0] == {
        "area": "chugoku",
        "slot_start": START,
        "demand_actual_mw": 7124,
        "renewable_actual_mw": 48,
        "renewable_curtailed_mw": 306,
        "thermal_mw": 3034,
    }


@pytest.mark.parametrize("area", ["kyushu", "tokyo"])
@pytest.mark.parametrize("last", [[DAY, "24:00:00"], [DAY, "0:00"], ["2024/4/14", "0:00"], None])
def test_eria_jukyu_labelled_by_either_end(read, area, last):
    rows = eria_jukyu(ends=last is not None)
    rows[-1][:2] = last or rows[-1][:2]
    result = read(text(rows), area=area)
    assert result.column("slot_start") == SLOT_STARTS
    assert result.column("demand_actual_mw") == list(range(7124, 7172))


@pytest.mark.parametrize(("area", "first"), [("kyushu", 0), ("tokyo", 1)])
def test_part_of_a_day_goes_by_the_areas_custom(read, area, first):
    result = read(text(eria_jukyu(ends=True, count=5)), area=area)
    assert result.column("slot_start") == SLOT_STARTS[first : first + 5]


def test_a_total_hides_neither_a_gap_nor_a_sentinel(read):
    rows = eria_jukyu(count=3)
    solar, oil = rows[1].index("太陽光発電実績"), rows[1].index("火力(石油)")
    rows[2][solar], rows[3][solar] = None, -9999
    for row in rows[2:]:
        row[oil] = None
    result = read(text(rows), area="tokyo")
    assert result.column("renewable_actual_mw") == [None, -9999, 48]
    assert result.column("thermal_mw") == [3004] * 3


def test_an_added_area_column_decides(read, refusal):
    title, header, *rows = eria_jukyu(count=4)
    table = [title, [*header, "area"], *([*row, "東北"] for row in rows)]
    assert read(text(table), "tokyo.csv").file.area == "tohoku"
    table[-1][-1] = "東京"
    assert "names 2" in refusal(text(table))


def test_eria_jukyu_refusals(refusal):
    rows = eria_jukyu()
    assert "'火力(水素)'" in refusal(text(rows).replace("水力", "火力(水素)"), area="tokyo")
    assert "単位[GJ]" in refusal(text(rows).replace("MW平均", "GJ"), area="tokyo")
