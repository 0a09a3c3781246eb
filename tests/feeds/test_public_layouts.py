"""The exchange's other files, OCCTO's margins and the older layouts, with made-up numbers."""

from datetime import date, datetime, timedelta

import pytest

from tests.feeds import samples
from tests.feeds.samples import DAY, START, hjks_outages, hjks_units, outage, text

SLOT = timedelta(minutes=30)


def picked(result, *names):
    return [tuple(row[name] for name in names) for row in result.rows]


def test_final_results_take_the_total_as_written(read, refusal):
    rows = samples.eprx_final()
    names = ("tendered_mw", "awarded_mw", "mean_price_yen_per_kw", "is_final")
    assert picked(read(text(rows)), *names) == [(1100, 70, 3, True)]
    assert picked(read(text(rows[:6] + rows[-1:])), *names) == [(1100, 60, 2, True)]
    assert "no section 合計" in refusal(text(rows[:9] + rows[-1:]))
    assert "column 2: '再調達'" in refusal(text(rows).replace("追加調達結果", "再調達"))


def test_a_metric_given_twice_or_not_known(read, refusal):
    *rows, end = samples.eprx_results()
    assert "as 1100 and as 5" in refusal(text([*rows, [*rows[3][:2], 5, 5], end]))
    assert "'参考値[MW]'" in read(text([*rows, [rows[3][0], "参考値[MW]", 5, 5], end])).notes
    assert "not a known metric" in refusal(text([*rows, end]).replace("[MW]", "[MWh]"))


def test_the_offline_part_is_a_product_of_its_own(read):
    assert read(text(samples.eprx_final(product="一次オフライン"))).column("product") == [
        "primary_offline"
    ]


def test_only_days_of_zeros_at_either_end_are_padding(read):
    tendered = {1: 0, 2: 5, 3: 0, 4: 7, 5: 0, 6: 0}
    body = [[f"2024040{day}B01", "募集量（TSO別）[MW]", mw, 0, mw] for day, mw in tendered.items()]
    result = read(text([*samples.eprx_results()[:3], *body, ["E"]]))
    assert {day.day for day in result.column("delivery_date")} == {2, 3, 4}
    assert "padding, and left out: 3" in result.notes


def test_a_daily_file_has_prices_by_the_resources_area_only(read):
    result = read(text(samples.eprx_daily()))
    assert set(picked(result, "delivery_date", "block")) == {(date(2021, 4, 2), 3)}
    names = ("awarded_mw", "mean_price_yen_per_kw", "supplied_mean_price_yen_per_kw", "award_count")
    assert picked(result, *names) == [(30, None, 0, 0), (0, None, 1.5, 2)]


def test_results_by_kind_keep_a_kind_that_is_new(read):
    result = read(text(samples.eprx_by_kind()).replace("VPP", "地熱"))
    kinds = dict(picked(result, "resource_kind", "awarded_mw"))
    assert kinds == {"thermal": 60, "hydro": 15, "battery": 25, "地熱": 0}


@pytest.mark.parametrize("minutes", [30, 180])
def test_reduction_factors_end_with_their_month(read, minutes):
    content = text(samples.eprx_by_block("3-2_ReductionFactor", 0.5, minutes))
    result = read(content, "2026_3-2_ReductionFactor_20260428(20260501).csv")
    assert (len(result.rows), result.file.stamp) == (3 * 1440 // minutes, datetime(2026, 4, 28))
    assert set(picked(result, "area", "valid_from", "valid_to", "block_minutes", "factor")) == {
        ("hokkaido", date(2026, 4, 1), date(2026, 4, 30), minutes, 0.5),
        ("hokkaido", date(2026, 5, 1), date(2026, 5, 31), minutes, 0.25),
        ("tokyo", date(2026, 4, 1), date(2026, 4, 30), minutes, 0),
    }


def test_the_additional_requirement_is_no_products(read):
    result = read(text(samples.eprx_by_block("Additional_Requirement_[MW]", 200)))
    assert set(result.column("additional_mw")) == {0, 100, 200}


@pytest.mark.parametrize(
    ("title", "variant"),
    [
        ("(1σ-3σ)1σRequirementTable", "1σ-3σ"),
        ("(3σ-3σ)3σReliableRequirementTable", "3σ-3σ Reliable"),
        ("(3σ-1σ)3σAdditionalRequirementTable", "3σ-1σ Additional"),
        ("(1σ-1σ)1σRequirementTable_3σCap", "1σ-1σ 3σCap"),
        ("(1σ-1σ)1σReliableRequirementTable_3σReliableCap", "1σ-1σ Reliable 3σReliableCap"),
    ],
)
def test_each_title_is_a_table_of_its_own(read, title, variant):
    content = text(samples.eprx_tertiary2()).replace("(3σ-1σ)3σRequirementTable", title)
    assert set(read(content).column("variant")) == {variant}


def test_margins_are_labelled_by_their_end(read, refusal):
    rows = samples.occto()
    late = [(START + 46 * SLOT, 12.5), (START + 47 * SLOT, -1.25)]
    unstamped = text(rows[1:]).replace("エリア名", "エリア").encode("cp932")
    for content in (text(rows), unstamped):
        assert picked(read(content), "slot_start", "margin_pct") == late * 2
    assert (read(text(rows)).file.stamp, read(unstamped).notes) == (
        datetime(2024, 4, 11, 17, 45),
        "",
    )
    assert len(read(text(rows).replace("12.5", "")).rows) == 2
    with_units = [*rows[:2], [None, None, "-", None, "%", "MW"], *rows[2:]]
    assert picked(read(text(with_units)), "slot_start", "margin_pct") == late * 2

    def day(labels):
        return text(rows[:2] + [[DAY, f"{n // 2}:{n % 2 * 3}0", 1, "東京", 9, 1] for n in labels])

    assert read(day([*range(1, 48), 0])).column("slot_start") == [
        START + n * SLOT for n in range(48)
    ]
    assert "by its end" in refusal(day(range(48)))


def test_kansais_corrections_and_names(read):
    rows = [["DATE", "TIME", "当日実績(５分間隔値)(万kW)", "修正後", None]]
    rows += [[DAY, "0:00", 900, None, None], [DAY, "0:05", 990, 905, "誤りのため修正"]]
    result = read(text(rows), "juyo_06_20240413.csv")
    assert picked(result, "area", "demand_mw") == [("kansai", 9000), ("kansai", 9050)]
    assert read(text([row[::-1] for row in rows]), area="kansai").rows == result.rows
    assert read(text(samples.disclosure()), "jukyu_jisseki_20240413_06.csv").file.area == "kansai"


@pytest.mark.parametrize(
    ("position", "cell"),
    [
        (0, "本州"),
        (2, "6.80E+01"),
        (6, "不明"),
        (6, 0),
        (6, 10**9),
        (9, "2031/4/1"),
        (9, "2024/2/30"),
    ],
)
def test_an_unusable_unit_costs_only_its_row(read, position, cell):
    rows = hjks_units()
    rows[2][position] = cell
    result = read(text(rows))
    assert (result.column("capacity_mw"), "(line 3)" in result.notes) == ([1000, 1070], True)


def test_a_later_row_of_nothing_does_not_hide_a_unit(read):
    header, _, unit = hjks_units()
    again = [*unit[:6], 0, *unit[7:-1], datetime(2024, 4, 9)]
    assert read(text([header, again, unit])).column("capacity_mw") == [1356]


def test_a_placeholder_outage_is_left_out(read):
    result = read(text(hjks_outages(outage(), outage(start=datetime(9998, 1, 1)))))
    assert (result.column("start"), "停止日時 (line 3)" in result.notes) == ([START], True)


KANSAI = (
    ",,,,太陽光,,風力,\nDATE_TIME,エリア需要〔MWh〕,火力〔MWh〕,水力〔MWh〕,実績〔MWh〕,抑制量〔MWh〕,実績〔MWh〕,抑制量〔MWh〕\n"
    "2024/4/13 0:00,25000,20000,1,300,5,40,0\n2024/4/13 1:00,25010,20000,1,300,5,40,0\n"
)
HOKKAIDO = (
    "単位[MWh]\n,,,供給力\n月日,時刻,エリア需要,火力,水力,太陽光実績,風力実績,供給力合計\n"
    "2024/4/13,0時,25000,20000,1,300,40,1\n,1時,25010,20000,1,300,40,1\n"
)


@pytest.mark.parametrize(
    ("content", "name", "area"),
    [
        (text(samples.hourly_supply()[:5]), "area-2024.csv", "tokyo"),
        (KANSAI, "area_jyukyu_jisseki_2024.csv", "kansai"),
        (KANSAI, "kyushu/area_jyukyu_jisseki_2024.csv", "kyushu"),
        (HOKKAIDO, "sup_dem_results_2024_1q.csv", "hokkaido"),
    ],
    ids=["tokyo", "kansai", "kyushu", "hokkaido"],
)
def test_an_hours_energy_is_the_power_of_both_its_slots(read, content, name, area):
    names = ("area", "slot_start", "demand_actual_mw", "renewable_actual_mw")
    result = read(content, name)
    assert picked(result, *names) == [
        (area, START + n * SLOT, 25_000 + n // 2 * 10, 340) for n in range(4)
    ]
    assert result.hourly == [True] * 4


def hours(title, minute=0, header="timestamp,demand_actual(MWh)"):
    return f"{title}\n{header}\n" + "".join(f"2024-04-13 {n}:{minute:02},700\n" for n in range(8))


def test_what_a_title_says_of_the_rows(read, refusal):
    def first(content):
        return picked(read(content, area="tokyo"), "slot_start", "demand_actual_mw")[0]

    assert first(hours("2024年4月14日 9時30分 作成")) == (START, 700)
    assert first(hours("in thousands of kW", header="slot_start,需要実績")) == (START, 700)
    assert first(hours("Unit: kilowatt-hours", header="slot_start,需要実績")) == (START, 0.7)
    assert "of the whole step" in refusal(hours("", minute=30), area="tokyo")
    for title in ("# 時刻は前30分間の平均値", "Averages over the preceding 30 minutes"):
        rows = "timestamp,demand_actual_mw\n2024-04-13 9:30,7\n2024-04-13 10:00,8\n"
        assert first(f"{title}\n{rows}") == (START + 18 * SLOT, 7)


@pytest.mark.parametrize("total", ["東京エリア計", "Tokyo total", "東京計"])
def test_an_areas_total_is_no_unit(read, total):
    assert read(f"area,unit,capacity_mw\ntokyo,A,9\ntokyo,{total},9\n").column("unit") == ["A"]
