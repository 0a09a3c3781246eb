"""The HJKS lists and the exchange's files."""

from datetime import date, datetime

from tests.feeds import samples
from tests.feeds.samples import DAY, START, UPDATED, hjks_outages, hjks_units, outage, text

FIRST, SECOND = "甲発電所 1号機 (03101)", "甲発電所 1号機 (3A102)"


def values(result):
    return [tuple(row.values()) for row in result.rows]


def test_units_split_where_their_output_changes(read):
    result = read(text(hjks_units()))
    assert values(result) == [
        ("tokyo", FIRST, 1000, None, date(2024, 4, 12)),
        ("tokyo", FIRST, 1070, DAY, None),
        ("tokyo", SECOND, 1356, date(1997, 7, 2), date(2030, 3, 31)),
    ]
    assert (result.file.layout, result.file.stamp) == ("hjks_units", UPDATED)


def test_outages_name_units_alike_even_after_excel_drops_a_zero(read):
    assert values(read(text(hjks_outages()).replace("03101", "3101"))) == [
        ("tokyo", FIRST, START, datetime(2024, 4, 19), None),
        ("tokyo", SECOND, START, None, 300),
    ]


def test_the_latest_report_of_an_outage_stands(read):
    first, revised = outage(back=date(2024, 5, 1)), outage(back=DAY, updated=datetime(2024, 4, 9))
    reduction = outage(kind="出力低下", lost=1000)
    result = read(text(hjks_outages(revised, first, reduction)))
    assert values(result) == [("tokyo", FIRST, START, datetime(2024, 4, 14), None)]
    assert "a larger outage of the unit starts at the same time (line 4)" in result.notes
    assert read(text(hjks_outages(first, outage()))).column("end") == [None]


def test_rows_that_cannot_be_placed_are_left_out_and_noted(read, refusal):
    result = read(text(hjks_outages(outage(back=date(2024, 4, 1)), outage(kind="出力低下"))))
    assert result.rows == []
    assert "before 停止日時 (line 2)" in result.notes
    assert "no positive 低下量 (line 3)" in result.notes
    assert "column 停止区分: '休止'" in refusal(text(hjks_outages(outage(kind="休止"))))


def test_requirement_tables(read):
    rows = values(read(text(samples.eprx_requirements())))
    assert len(rows) == 2 * 3 * 48
    assert ("tokyo", "composite", date(2026, 4, 1), 1, 30, 1100) in rows
    assert ("hokkaido", "secondary1", date(2026, 5, 1), 48, 30, 2247) in rows


def test_tertiary2_tables(read):
    rows = values(read(text(samples.eprx_tertiary2())))
    assert len(rows) == 2 * 2 * 80
    assert ("tohoku", "3σ-1σ", date(2026, 12, 1), 3, 1, 2) in rows
    assert ("kyushu", "3σ-1σ", date(2027, 1, 1), 8, 10, 1097) in rows


def test_results_take_the_operators_metrics(read):
    rows = values(read(text(samples.eprx_results())))
    assert len(rows) == 4
    assert rows[-1][:8] == ("tohoku", "secondary1", DAY, 2, 180, 1102, 82.5, 5.25)
    assert set(read(text(samples.eprx_results(48))).column("block_minutes")) == {30}


def test_the_exchanges_files_cut_short_or_changed(refusal):
    for make in (samples.eprx_requirements, samples.eprx_tertiary2, samples.eprx_results):
        assert "truncated" in refusal(text(make()[:-2]))
    assert "'4_Requirement" in refusal(text(samples.eprx_requirements()).replace("2-1_", "4_"))
    assert "not a known metric" in refusal(text(samples.eprx_results()).replace("30分", "h"))
