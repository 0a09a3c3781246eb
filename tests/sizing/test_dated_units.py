"""The largest unit under `in-force`: dated, split by the month, and smaller for 一次."""

from datetime import date, timedelta

import pytest

from deltakw.grid.reference import pool_members
from deltakw.rules import load_rules
from deltakw.sizing.largest_unit import Pools
from deltakw.sizing.unit_lists import UnitPeriod
from deltakw.support.errors import DeltakwError

IN_FORCE, ORIGINAL = load_rules("in-force"), load_rules("original")
EAST, MAY = pool_members("50hz"), date(2026, 5, 9)
YEARLY = dict(zip([(area, 2026) for area in EAST], (1000, 1000, 8000), strict=True))
MONTHLY = dict(zip([(area, 2026, 5) for area in EAST], (2000, 2000, 6000), strict=True))


def share(day, area="tokyo", pools=None, rules=IN_FORCE, product="tertiary1"):
    parameters = rules.at(day, area)
    return (pools or Pools()).share(area, day, parameters).of_product(product, day, parameters)


def round_(day, **options):
    return [share(each, **options) for each in (day - timedelta(days=1), day)]


def units(megawatts):
    return [UnitPeriod(area, "a", megawatts) for area in EAST]


@pytest.mark.parametrize(
    ("day", "area", "sizes"),
    [
        (date(2026, 3, 7), "tokyo", [1000, 1356]),
        (date(2026, 3, 15), "hokkaido", [1356, 1000]),
        (date(2026, 3, 25), "tohoku", [1000, 1356]),
        (date(2024, 11, 2), "kansai", [1188, 1180]),
        (date(2024, 11, 23), "kyushu", [1180, 1188]),
        (date(2026, 3, 7), "okinawa", [251, 251]),
    ],
)
def test_the_built_in_unit_follows_the_date(day, area, sizes):
    assert [each.unit_mw for each in round_(day, area=area)] == sizes
    assert len({each.unit_mw for each in round_(day, area=area, rules=ORIGINAL)}) == 1


def test_the_built_in_split_follows_the_month_from_2024_04_01():
    before, after = round_(date(2024, 4, 1))
    assert before == share(date(2024, 3, 31), rules=ORIGINAL)
    assert after.contingency_mw == round(1000 * 34252 / (3801 + 9846 + 34252), 3)
    assert share(MAY).contingency_mw == round(756 * 35814 / (3408 + 9456 + 35814), 3)
    assert "monthly peaks of FY2024" in after.standing.note


@pytest.mark.parametrize(
    ("day", "yearly", "rules", "mw", "status"),
    [
        (MAY, YEARLY, IN_FORCE, 756 * 0.6, "ok"),
        (date(2026, 6, 1), YEARLY, IN_FORCE, 756 * 0.8, "ok"),
        (date(2025, 5, 9), YEARLY, IN_FORCE, 756 * 0.6, "approximate"),
        (date(2026, 4, 9), {}, IN_FORCE, 756 * 34252 / 47899, "approximate"),
        (MAY, YEARLY, ORIGINAL, 1356 * 0.8, "ok"),
    ],
)
def test_the_months_capacities_come_first_then_the_years(day, yearly, rules, mw, status):
    found = share(day, pools=Pools(units(1356), (), yearly, MONTHLY), rules=rules)
    assert (found.contingency_mw, found.standing.status) == (round(mw, 3), status)


def test_a_month_given_in_part_names_the_missing_areas():
    with pytest.raises(DeltakwError, match=r"month 5 of FY2026.*hokkaido, tohoku are missing"):
        share(MAY, pools=Pools((), (), YEARLY, {("tokyo", 2026, 5): 6000}))


def test_from_2026_10_01_primary_shares_a_monthly_total_at_50_hz():
    day = date(2026, 10, 1)
    assert [each.shared_mw for each in round_(day, product="primary")] == [756, 428]
    assert [each.shared_mw for each in round_(day, product="secondary1")] == [756, 756]
    assert [each.shared_mw for each in round_(day, area="chubu", product="primary")] == [600, 600]
    january = [share(date(2027, 1, 9), area, product="primary").contingency_mw for area in EAST]
    assert sum(january) == pytest.approx(383, abs=0.002)


def test_the_total_of_primary_is_not_known_for_another_unit():
    pools = Pools(units(1000), (), YEARLY)
    before, after = round_(date(2026, 10, 1), pools=pools, product="primary")
    assert before.contingency_mw == after.contingency_mw == 480
    assert (before.standing.status, after.standing.status) == ("ok", "approximate")


@pytest.mark.parametrize(
    ("area", "day"), [("tokyo", date(2026, 10, 1)), ("chubu", date(2026, 10, 16))]
)
def test_past_the_last_known_day_of_the_built_in_unit_a_share_says_so(area, day):
    said = ["known only until" in each.standing.note for each in round_(day, area=area)]
    assert said == [False, True]
