"""Capacities by the month, and reduction factors by the slot."""

import pytest

CAPACITY = "area,fiscal_year,month,system_capacity_mw\ntokyo,{},{},45000\n"
FACTORS = "area,valid_from,block,block_minutes,factor\ntokyo,2025-04-01,{},{},0.5\n"


@pytest.mark.parametrize(
    "month", ["1", "01", "１月", "Jan", "2025-01", "2025年1月", "令和7年1月", "2025/1/15", "202501"]
)
def test_a_month_is_read_as_people_write_it(read, month):
    (row,) = read(CAPACITY.format(2024, month)).rows
    assert (row["fiscal_year"], row["month"]) == (2024, 1)


def test_either_the_year_or_the_month_may_be_left_out(read):
    assert read(CAPACITY.format(2024, "")).column("month") == [None]
    assert read("エリア,年月,系統容量(MW)\n東京,2025-03,45000\n").column("fiscal_year") == [2024]


def test_a_factor_is_for_a_block_or_a_slot(read):
    assert read(FACTORS.format(48, 30)).column("block_minutes") == [30]
    assert read(FACTORS.format(8, "")).column("block_minutes") == [None]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CAPACITY.format(2025, "2025-01"), "2025-01 is not in fiscal year 2025"),
        (CAPACITY.format(2025, "13"), "is not a month"),
        (CAPACITY.format("", "4"), "needs a fiscal year"),
        (FACTORS.format(9, ""), "add a column block_minutes"),
        (FACTORS.format(1, 60), "180 or 30 minutes"),
    ],
)
def test_a_period_that_cannot_be_is_refused(refusal, text, message):
    assert message in refusal(text) and "line 2" in refusal(text)
