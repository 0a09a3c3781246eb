from datetime import date, datetime

import pytest

from deltakw.grid.reference import AREAS
from deltakw.sizing.largest_unit import Pools, largest_unit_share
from deltakw.sizing.unit_lists import Outage, UnitPeriod
from deltakw.support.errors import DeltakwError
from tests.inputs import ORIGINAL

SATURDAY = date(2024, 5, 11)
UNITS = [UnitPeriod(name, "small", 500) for name in AREAS]
CAPACITIES = {(name, 2024): 1000.0 for name in AREAS} | {("tokyo", 2024): 8000.0}


def tokyo(*periods, outages=(), day=SATURDAY, capacities=CAPACITIES):
    return Pools([*UNITS, *periods], outages, capacities).share("tokyo", day, ORIGINAL)


@pytest.mark.parametrize(("unit", "pool"), [(1000, 69_480), (1188, 84_750)])
def test_the_papers_check_is_1_4_percent(unit, pool):
    assert round(largest_unit_share(unit, 100, pool), 1) == 1.4


@pytest.mark.parametrize(("back", "wanted"), [(date(2024, 5, 17), 960), (date(2024, 5, 18), 400)])
def test_a_unit_back_on_friday_counts_for_the_whole_week(back, wanted):
    share = tokyo(UnitPeriod("tohoku", "big", 1200, first_day=back))
    assert (share.contingency_mw, share.standing.status) == (wanted, "ok")


def test_the_other_frequency_does_not_count():
    assert tokyo(UnitPeriod("kansai", "big", 1200)).unit_mw == 500


def test_okinawa_bears_its_whole_unit():
    assert Pools(UNITS, (), CAPACITIES).share("okinawa", SATURDAY, ORIGINAL).contingency_mw == 500


def test_each_day_takes_the_capacities_of_its_own_fiscal_year():
    both = CAPACITIES | {(name, 2023): 1000.0 for name in AREAS}
    shares = [tokyo(day=day, capacities=both) for day in (date(2024, 3, 31), date(2024, 4, 1))]
    assert [each.contingency_mw for each in shares] == [166.667, 400]


def test_stand_ins_are_approximate():
    nearest = tokyo(day=date(2026, 5, 9))
    assert (nearest.fiscal_year, nearest.standing.status) == (2024, "approximate")
    built_in = Pools().share("chubu", SATURDAY, ORIGINAL)
    assert built_in.contingency_mw == round(1188 * 23_680 / 85_810, 3)
    assert "no units given" in built_in.standing.note
    assert "no system capacities given" in built_in.standing.note


def test_a_pool_given_in_part_names_what_is_missing():
    with pytest.raises(
        DeltakwError, match="units: the 50hz pool is given in part; hokkaido, tohoku"
    ):
        Pools([UnitPeriod("tokyo", "a", 1)]).share("tokyo", SATURDAY, ORIGINAL)
    with pytest.raises(DeltakwError, match=r"FY2024.*tohoku is missing"):
        tokyo(capacities={("tokyo", 2024): 1, ("hokkaido", 2024): 1})


@pytest.mark.parametrize(
    ("stops", "wanted"),
    [
        ([(1, 18, None)], 500),
        ([(1, 14, None), (14, 20, 1356)], 500),
        ([(1, 17, None)], 1356),
        ([(1, 20, 300)], 1356),
    ],
)
def test_only_a_unit_stopped_all_week_is_not_the_largest(stops, wanted):
    outages = [
        Outage("tokyo", "big", datetime(2024, 5, a), datetime(2024, 5, b), mw) for a, b, mw in stops
    ]
    share = tokyo(UnitPeriod("tokyo", "big", 1356, from_hjks=True), outages=outages)
    assert (share.unit_mw, share.standing.status) == (wanted, "ok")


def test_the_hjks_unit_list_without_outages_is_approximate():
    assert tokyo(UnitPeriod("tokyo", "idle", 1356, from_hjks=True)).standing.status == "approximate"


def test_a_newer_plan_that_prolongs_an_outage_wins():
    older = UnitPeriod("tokyo", "big", 1200, first_day=date(2024, 5, 12), precedence=1)
    newer = [
        UnitPeriod("tokyo", "big", 1200, last_day=date(2024, 5, 1), precedence=2),
        UnitPeriod("tokyo", "big", 1200, first_day=date(2024, 5, 25), precedence=2),
    ]
    assert (tokyo(older).unit_mw, tokyo(older, *newer).unit_mw) == (1200, 500)


def test_a_pool_with_no_unit_able_to_run_is_unavailable_and_not_zero():
    pools = Pools([UnitPeriod("okinawa", "old", 251, last_day=date(2020, 1, 1))])
    share = pools.share("okinawa", SATURDAY, ORIGINAL)
    assert (share.contingency_mw, share.standing.status) == (None, "unavailable")


REACTOR = UnitPeriod("tokyo", "丁発電所 7号機 (03201)", 1356, from_hjks=True)
LONG_AGO = datetime(2020, 1, 1)


@pytest.mark.parametrize(
    ("outage", "named"),
    [
        (Outage("tokyo", "K7", LONG_AGO), True),
        (Outage("tokyo", "丁発電所 B系列 (03201)", LONG_AGO), True),
        (Outage("tokyo", "戊発電所 1号機 (03999)", LONG_AGO), False),
        (Outage("tokyo", "K7", LONG_AGO, datetime(2024, 5, 14)), False),
        (Outage("tokyo", "K7", LONG_AGO, reduction_mw=100), False),
    ],
)
def test_an_outage_of_no_listed_unit_is_named_if_it_could_change_the_unit(outage, named):
    share = tokyo(REACTOR, outages=[outage])
    assert (share.unit_mw, share.standing.status) == (1356, "approximate" if named else "ok")
    assert (outage.unit in (share.standing.note or "")) == named


def test_a_unit_renamed_in_a_later_list_is_the_same_unit():
    retired = UnitPeriod("tokyo", "丁発電所 7号 (03201)", 1356, precedence=1)
    assert tokyo(REACTOR, retired, outages=[Outage("tokyo", retired.unit, LONG_AGO)]).unit_mw == 500


def test_an_outage_reissued_with_other_dates_ends_when_the_later_file_says():
    later = Outage("tokyo", REACTOR.unit, datetime(2020, 1, 2), datetime(2024, 5, 1), precedence=1)
    share = tokyo(REACTOR, outages=[Outage("tokyo", REACTOR.unit, LONG_AGO), later])
    assert (share.unit_mw, share.standing.status) == (1356, "approximate")


def test_of_equal_units_one_that_is_known_to_run_is_taken():
    pair = [UnitPeriod(area, "big", 1000, from_hjks=True) for area in ("tohoku", "tokyo")]
    share = tokyo(*pair, outages=[Outage("tokyo", "small", LONG_AGO)])
    assert (share.unit_area, share.standing.status) == ("tokyo", "ok")


def test_an_area_whose_plan_has_run_out_is_named():
    others = [each for each in UNITS if each.area != "tokyo"]
    ended = UnitPeriod("tokyo", "big", 1000, last_day=date(2024, 4, 30))
    share = Pools([*others, ended], (), CAPACITIES).share("tohoku", SATURDAY, ORIGINAL)
    assert share.standing.note == "the units given for tokyo do not reach the week of 2024-05-11"


@pytest.mark.parametrize("plants", [("丁第一発電所", "丁第二発電所"), ("丁発電所", "新丁発電所")])
def test_plants_that_share_a_code_keep_their_own_outages(plants):
    pair = [UnitPeriod("tokyo", f"{plant} 1号機 (03201)", 1000) for plant in plants]
    for stopped, running in (pair, pair[::-1]):
        outage = Outage("tokyo", stopped.unit.replace("号機", "号"), LONG_AGO)
        share = tokyo(*pair, outages=[outage])
        assert (share.unit, share.standing.status) == (running.unit, "ok")
