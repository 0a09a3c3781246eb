import csv
import io
import zipfile
from datetime import date, datetime, timedelta

import numpy as np
import pytest

from deltakw.assessment.baselines import (
    Block,
    Load,
    adjustment_slots,
    high_4_of_5,
    high_days,
    is_weekday,
    runs,
)
from tests.assessment.warehouse import Feeds, at

JULY = datetime(2026, 7, 1)


def load_of(levels, other=100):
    """A flat load for each day from July to September, by `MM-DD`."""
    days = [f"{JULY + timedelta(days=n):%m-%d}" for n in range(92)]
    return Load(JULY, np.repeat([float(levels.get(day, other)) for day in days], 48))


def chosen(load, start, events=()):
    return [f"{day:%m-%d}" for day in high_days(load, at(start), 6, events).days]


def test_calendar_has_substitute_and_sandwiched_holidays():
    off = [date(2026, 8, 11), date(2026, 5, 6), date(2026, 9, 22), date(2026, 8, 8)]
    assert not any(map(is_weekday, off))
    assert is_weekday(date(2026, 8, 14))


def test_lowest_of_five_weekdays_is_dropped_and_mountain_day_is_no_weekday():
    load = load_of({"08-11": 900, "08-10": 90})
    assert chosen(load, "08-14 14:00") == ["08-13", "08-12", "08-07", "08-06"]


def test_tie_drops_the_oldest():
    assert chosen(load_of({}), "08-10 14:00") == ["08-07", "08-06", "08-05", "08-04"]


def test_holiday_takes_two_of_three_days_off():
    assert chosen(load_of({"08-08": 80}), "08-11 14:00") == ["08-09", "08-02"]


def test_event_days_and_days_under_a_quarter_of_the_mean_are_replaced():
    load = load_of({"08-06": 21, "07-31": 150, "07-30": 150, "07-29": 999})
    assert chosen(load, "08-10 14:00", {date(2026, 8, 5)}) == ["08-07", "08-04", "07-31", "07-30"]


def test_day_at_exactly_a_quarter_of_the_mean_is_a_candidate():
    load = load_of({"08-06": 20, "07-31": 999}, other=95)
    assert chosen(load, "08-10 14:00") == ["08-07", "08-05", "08-04", "08-03"]


def test_look_back_ends_at_thirty_days():
    events = {date(2026, 8, 3) + timedelta(days=n) for n in range(24)}
    found = high_days(load_of({}), at("08-27 14:00"), 6, events)
    assert (found.days[-1], found.full_choice) == (date(2026, 7, 28), False)
    assert chosen(load_of({}), "08-28 14:00", events | {date(2026, 8, 27)}) == []


def test_day_with_a_gap_is_passed_over_and_named():
    found = high_days(load_of({"08-07": np.nan}), at("08-10 14:00"), 6, ())
    assert (found.days[0], found.incomplete) == (date(2026, 8, 6), (date(2026, 8, 7),))


@pytest.mark.parametrize(
    ("morning", "adjust", "expected"), [(130, True, 130), (130, False, 100), (-50, True, 0)]
)
def test_same_day_adjustment_uses_five_to_two_hours_before(morning, adjust, expected):
    load, start = load_of({"08-10": 777}), at("08-10 14:00")
    nine = (at("08-10 09:00") - JULY) // timedelta(minutes=30)
    load.kw[nine : nine + 6] = morning
    days = high_days(load, start, 2, ()).days
    usual = adjustment_slots(load_of({}, other=0), start, days)
    assert (
        high_4_of_5(load, start, 2, days, usual if adjust else usual[:0]).tolist() == [expected] * 2
    )


def test_run_restarts_after_a_gap_or_with_wholly_new_customers():
    blocks = [
        Block(at(start), at(end), frozenset(customers))
        for start, end, customers in [
            ("03:00", "06:00", "ab"),
            ("06:00", "09:00", "bc"),
            ("09:00", "12:00", "a"),
            ("12:00", "15:00", ""),
            ("18:00", "21:00", "a"),
        ]
    ]
    assert [(run.start.hour, run.end.hour) for run in runs(blocks)] == [(3, 9), (9, 15), (18, 21)]


def test_steel_works_agrees_with_a_day_worked_out_from_its_rows(real_data):
    """Thursday 19 July 2018, 14:00-17:00. Monday the 16th was Marine Day."""
    with zipfile.ZipFile(real_data / "steel_plant" / "steel_industry_2018.zip") as archive:
        text = archive.read(archive.namelist()[0]).decode("utf-8-sig")
    kwh = {}
    for row in csv.DictReader(io.StringIO(text)):
        end = datetime.strptime(row["date"], "%d/%m/%Y %H:%M")
        end += timedelta(days=(end.hour, end.minute) == (0, 0))
        kwh[end - timedelta(minutes=15)] = float(row["Usage_kWh"])

    def mean_kw(day, hour, hours):
        first = datetime(2018, 7, day) + timedelta(hours=hour)
        return sum(kwh[first + timedelta(minutes=15 * n)] for n in range(int(4 * hours))) / hours

    five = [18, 17, 13, 12, 11]
    assert min(mean_kw(day, 14, 3) for day in five) > sum(mean_kw(day, 14, 3) for day in five) / 20
    four = sorted(five, key=lambda day: mean_kw(day, 14, 3))[1:]
    shift = mean_kw(19, 9, 3) - sum(mean_kw(day, 9, 3) for day in four) / 4
    metered = [sum(mean_kw(day, 14 + n / 2, 0.5) for day in four) / 4 + shift for n in range(6)]

    feeds = Feeds().resource("steel", "demand").customer("works", voltage="extra_high")
    feeds.add("prime_calls", start="2018-07-19 14:00", end="2018-07-19 17:00", called_kw=100)
    for start, value in kwh.items():
        feeds.add("customer_energy", customer="works", start=start, minutes=15, energy_kwh=value)
    results = feeds.assess(month=date(2018, 7, 1))
    assert results.values("prime_slots", "steel", "reference_kw") == [
        round(kw / 0.971) for kw in metered
    ]
    days = ", ".join(f"07-{day}" for day in sorted(four, reverse=True))
    assert set(results.values("prime_slots", "steel", "note")) == {f"High 4 of 5 from {days}"}
