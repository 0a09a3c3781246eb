"""Single values of the publishers' files, as they stand on the lines given."""

from datetime import date, datetime

import pytest

from deltakw.feeds.reader import members, open_feed


@pytest.fixture
def found(real_data, tmp_path):
    """The rows with these values, of a file or a zip's member read under its own name alone."""

    def rows(pattern, member="", **where):
        (path,) = real_data.glob(pattern)
        (own,) = (m for m in members(path, path.name, tmp_path) if m.name.endswith(member))
        every = (row for chunk in open_feed(own, tmp_path).chunks() for row in chunk.to_pylist())
        return [row for row in every if where.items() <= row.items()]

    return rows


def test_final_results(found):  # lines 158 and 5189
    rows = found(
        "eprx_results/2024-06_result.zip", "1-0_result.csv", area="hokkaido", is_final=True
    )
    awarded = {(row["delivery_date"].day, row["block"]): row["awarded_mw"] for row in rows}
    assert (awarded[1, 4], awarded[17, 5]) == (23.94, 120.58)


def test_padding(found):  # from line 4060
    rows = found("eprx_results/2025-03_tertiary2.zip", "0301-0313_result.csv")
    assert (len(rows), max(row["delivery_date"] for row in rows)) == (13 * 8 * 9, date(2025, 3, 13))


def test_offline(found):  # line 4
    first = found("eprx_results/2024-06_prompt.zip", "1-1_prompt.csv", area="tokyo")[0]
    assert (first["product"], first["tendered_mw"]) == ("primary_offline", 178)


def test_daily_files(found):  # lines 20 and 194
    assert found("*/20210401_3-2_prompt.csv", area="hokuriku", block=3)[0]["tendered_mw"] == 45.571
    assert found("*/20210401_3-2_result.csv", area="hokkaido", block=8)[0]["awarded_mw"] == 1
    assert found("*/20210505_3-2_prompt.csv") == []


def test_by_kind(found):  # line 4
    rows = found("*/2026-06_by_resource.zip", "1-0_rt_prompt.csv", resource_kind="battery")
    assert rows[0]["awarded_mw"] == 238.051


def test_factors_and_additional_requirement(found):  # line 3
    assert found("eprx_tables/*ReductionFactor*", area="hokkaido")[0]["factor"] == 0.742
    assert found("eprx_tables/2026_Additional*", area="hokkaido")[0]["additional_mw"] == 234


@pytest.mark.parametrize(
    ("name", "mw"), [("3σCap", 1952), ("3σReliableCap", 891), ("3σAdditional", 2174)]
)
def test_tertiary2_tables(found, name, mw):  # line 29
    (row,) = found(f"eprx_tables/*{name}*", area="tokyo", month=date(2026, 4, 1), block=4, band=5)
    assert row["requirement_mw"] == mw


def test_kansais_correction(found):  # line 49
    (row,) = found("denki_yoho_corrected/*", timestamp=datetime(2016, 4, 24, 0, 5))
    assert row["demand_mw"] == 12_350


def test_margins(found):  # line 335
    (row,) = found("occto/*", area="tokyo", slot_start=datetime(2026, 7, 22, 16, 30))
    assert row["margin_pct"] == 2.38


def test_a_unit_listed_twice(found):  # lines 23 and 24
    rows = found("hjks/*")
    assert (len(rows), [r["capacity_mw"] for r in rows if "美浜" in r["unit"]]) == (30, [826])


@pytest.mark.parametrize(
    ("area", "mw"), [("tokyo", 25_810), ("kansai", 12_918), ("hokkaido", 3166)]
)
def test_hourly_actuals(found, area, mw):  # the first row
    rows = found(f"eria_jukyu_hourly/{area}/*", area=area)
    assert [row["demand_actual_mw"] for row in rows[:2]] == [mw, mw]
