"""Labels that are ends, ranges, hourly, in another zone, adrift, or dated in another order."""

from datetime import date, datetime, timedelta

import pytest

from deltakw.feeds import limits, spellings
from tests.feeds.samples import eria_jukyu, text, workbook

FIRST = datetime(2024, 4, 1)
SLOT = timedelta(minutes=30)
DAY = [(FIRST + n * SLOT, 7000 + 10 * n) for n in range(48)]
BY_CLOCK = "エリア,日付,時刻,需要計画(MW)"


def hhmm(slots):
    return f"{slots // 2:02}:{slots % 2 * 30:02}"


def table(header, label, slots=range(48), value=lambda n: 7000 + 10 * n):
    return "".join([f"{header}\n", *(f"東北,{label(n)},{value(n)}\n" for n in slots)])


def by_start(n):
    return FIRST + n * SLOT


def by_end(n):
    return f"2024/04/01,{hhmm(n + 1)}"


def pairs(result):
    return [tuple(row.values())[-2:] for row in result.rows]


def test_labels_from_half_past_midnight_to_24_are_ends(read):
    result = read(table(BY_CLOCK, by_end))
    assert pairs(result) == DAY
    assert "each slot's end" in result.notes
    assert pairs(read(table(BY_CLOCK, by_end).replace("24:00", "00:00"))) == DAY
    assert pairs(read(table(BY_CLOCK, by_end, range(30, 48)))) == DAY[30:]


@pytest.mark.parametrize(
    "top",
    [
        *(BY_CLOCK.replace("時刻", word) for word in ("終了時刻", "時刻(終了)", "Period Ending")),
        "2024年4月 (時刻は各コマの終了時刻)\n" + BY_CLOCK,
        "Times mark the end of each 30-minute interval\n" + BY_CLOCK,
    ],
)
@pytest.mark.parametrize("slots", [range(48), range(18, 24)])
def test_a_header_or_title_that_says_end(read, top, slots):
    assert pairs(read(table(top, by_end, slots))) == [DAY[n] for n in slots]


@pytest.mark.parametrize(
    "title",
    ["End time: 2024-04-01 23:30", "For the period ending April 2024", "コマ終了時刻 23:30"],
)
def test_a_title_that_says_where_the_file_ends(read, title):
    assert pairs(read(table(f"{title}\narea,日時,demand_plan_mw", by_start))) == DAY


def test_labels_under_slot_start_are_starts_wherever_they_begin(read):
    result = read(table("area,slot_start,demand_plan_mw", by_start, range(1, 49)))
    assert (pairs(result)[:-1], result.notes) == (DAY[1:], "")


def test_a_slots_start_is_never_a_samples_time(read, refusal):
    rows = "area,slot_start,日付,需要実績(MW)\n2,2024-04-01 09:00,2024-04-01,7000\n"
    assert read(rows).file.feed.name == "slots"
    assert "has no column" in refusal("area,slot_start,demand_mw\n2,2024-04-01 09:00,7000\n")


def test_labels_that_may_be_either_are_starts_with_a_note(read):
    result = read(table("area,日時,demand_plan_mw", by_start, range(1, 20)))
    assert pairs(result) == DAY[1:20]
    assert "may be ends" in result.notes
    both_midnights = read(table(BY_CLOCK, lambda n: f"2024/04/01,{hhmm(n)}", range(49)))
    assert (pairs(both_midnights)[:48], both_midnights.notes) == (DAY, "")


def test_each_area_has_its_own_labels(read):
    starts = table("", lambda n: f"2024/04/01,{hhmm(n)}").replace("東北", "九州")
    assert pairs(read(table(BY_CLOCK, by_end) + starts)) == DAY + DAY


@pytest.mark.parametrize(
    ("header", "cells", "starts"),
    [
        ("resource,end_time,power_kw", "5", ["09:00", "09:01", "09:02"]),
        ("resource,timestamp,power_kw", "5", ["09:01", "09:02", "09:03"]),
        ("customer,end,minutes,energy_kwh", "15,5", ["08:46", "08:47", "08:48"]),
    ],
)
def test_ends_in_the_assessments_feeds(read, header, cells, starts):
    result = read(header + "".join(f"\nA,2024-04-01 09:0{n},{cells}" for n in (1, 2, 3)))
    assert [f"{time:%H:%M}" for time in result.column(result.file.feed.axis)] == starts


@pytest.mark.parametrize(("unit", "per_mw"), [("万kWh", 0.1), ("kWh", 1000), ("MWh", 1)])
@pytest.mark.parametrize("late", [0, 2])
def test_hourly_energy_is_the_mean_of_both_its_slots(read, unit, per_mw, late):
    header, hours = f"エリア,日時,需要計画({unit})", range(0, 48, 2)
    result = read(
        table(header, lambda n: by_start(n + late), hours, lambda n: round(DAY[n][1] * per_mw))
    )
    assert pairs(result) == [(by_start(n), DAY[n - n % 2][1]) for n in range(48)]
    assert "hourly" in result.notes


@pytest.mark.parametrize("slots", [[0, 2, 4, 5, 8, 10, 12], [18], [2, 8, 12]])
def test_half_hourly_energy_with_gaps_is_still_half_hourly(read, slots):
    content = table("area,slot_start,thermal_mwh", by_start, slots, lambda n: DAY[n][1] / 2)
    assert (pairs(read(content)), read(content).notes) == ([DAY[n] for n in slots], "")


def test_hourly_power_keeps_its_gaps(read):
    result = read(table("area,slot_start,thermal_mw", by_start, range(0, 48, 2)))
    assert pairs(result) == DAY[::2]
    assert "hourly" in result.notes


def test_energy_at_a_doubtful_step_is_refused(read, refusal):
    header, mixed = "area,slot_start,thermal_mwh", [*range(0, 48, 2), *range(48, 96)]
    assert "hourly" in refusal(table(header, by_start, mixed, lambda n: 7000 / (1 + n // 48)))
    assert "on the hour only" in read(table(header, by_start, mixed, lambda n: 3500)).notes
    assert "hourly" in refusal(table(header, by_start, value=lambda n: "" if n % 2 else 7000))
    by_hour = table("area,date,period,thermal_mwh", lambda n: f"2024/4/{1 + n // 24},{1 + n % 24}")
    assert "hourly" in refusal(by_hour)
    assert "3 hours apart" in refusal(table(header, by_start, range(0, 48, 6)))
    assert "24 hours apart" in refusal(table(header, by_start, range(0, 200, 48)))
    assert "15-minute" in refusal(table(header, lambda n: by_start(n / 2), range(8)))
    assert "covers 15 minutes" in refusal(f"{BY_CLOCK}\n東北,2024/4/1,9:00-9:15,7000\n")


@pytest.mark.parametrize("join", ["-", "～", "〜", " – ", " to ", "から"])
@pytest.mark.parametrize("slots", [range(48), range(18, 24), [9]])
@pytest.mark.parametrize(("top", "gap"), [(BY_CLOCK, ","), ("area,日時,demand_plan_mw", " ")])
def test_ranges(read, join, slots, top, gap):
    result = read(table(top, lambda n: f"2024/04/01{gap}{hhmm(n)}{join}{hhmm(n + 1)}", slots))
    assert (pairs(result), result.notes) == ([DAY[n] for n in slots], "")


@pytest.mark.parametrize(
    ("label", "slots"),
    [
        ("23:30-00:00", [47]),
        ("0900-0930", [18]),
        ("2024-04-01T09:00-09:30", [18]),
        ("9:00～9:29", [18]),
        ("9:00～", [18]),
        ("9時30分～10時", [19]),
        ("9～10時", [18, 19]),
        ("9:00 AM - 9:30 AM", [18]),
        ("2024-04-01 23:30 - 2024-04-02 00:00", [47]),
        ("2024-04-01T09:00:00/2024-04-01T09:30:00", [18]),
    ],
)
def test_other_ranges(read, label, slots):
    result = read(f"エリア,日付,時間帯,需要計画(MW)\n東北,2024/4/1,{label},7000\n")
    assert result.column("slot_start") == [by_start(n) for n in slots]


def test_ranges_in_telemetry_and_in_a_publishers_layout(read):
    result = read("area,date,time,demand_mw\n2,2024/4/1,09:00-09:05,1\n2,2024/4/1,09:05-09:10,2\n")
    assert [time.minute for time in result.column("timestamp")] == [0, 5]
    rows = eria_jukyu(count=6)
    ranged = [[r[0], f"{hhmm(n)}-{hhmm(n + 1)}", *r[2:]] for n, r in enumerate(rows[2:])]
    assert read(text(rows[:2] + ranged), area="tokyo").rows == read(text(rows), area="tokyo").rows


@pytest.mark.parametrize(
    ("labels", "hours"),
    [
        (["T09:00:00-05:00"], [23]),
        (["T04:30-05:00"], [18]),
        ([" 09:00-05:00"], [23]),
        ([" 04:00-05:00", " 04:30-05:00"], [18, 18]),
    ],
)
def test_a_negative_offset_is_not_a_range(read, labels, hours):
    result = read("area,slot_start,thermal_mw\n" + "".join(f"2,2024-04-01{t},5\n" for t in labels))
    assert [time.hour for time in result.column("slot_start")] == hours


def zoned(title="", column="timestamp", suffix=""):
    return (
        f"Export\n{title}\narea,{column},residual_demand_mw\n2,2024-04-01 00:00:00{suffix},6500\n"
    )


@pytest.mark.parametrize(
    ("content", "hour"),
    [
        *((zoned(t), 9) for t in ("Time zone: UTC", "All times in GMT", "時刻は協定世界時です")),
        *((zoned(t), 9) for t in ("タイムゾーン,ＵＴＣ", "# tz=Etc/UTC", "UTC offset: +00:00")),
        *((zoned(column=c), 9) for c in ("timestamp (UTC)", "time_utc", "日時【協定世界時】")),
        (zoned() + "※時刻はUTC\n", 9),
        (zoned("Time zone: UTC+8"), 1),
        (zoned("Time zone: Europe/London"), 8),
        (zoned(column="timestamp (UTC-05:00)"), 14),
        (zoned("Time zone: UTC", suffix="Z"), 9),
        (zoned("Time zone: UTC", suffix="+09:00"), 0),
        (zoned("Time zone: UTC", "timestamp (JST)"), 0),
        (zoned("Exported 2024-04-02 03:00 UTC"), 0),
        (zoned(column="time_utc,timestamp_jst", suffix=",2024-04-01 09:00"), 9),
    ],
)
def test_a_stated_zone_is_converted_once(read, content, hour):
    assert pairs(read(content)) == [(FIRST + timedelta(hours=hour), 6500)]


@pytest.mark.parametrize(
    "title",
    ["Time zone: JST (UTC+9)", "日本時間", "TZ: Asia/Tokyo", "Time zone: (UTC+09:00) Osaka, Tokyo"],
)
def test_japan_time_shifts_nothing(read, title):
    result = read(zoned(title))
    assert (pairs(result), result.notes) == ([(FIRST, 6500)], "")


@pytest.mark.parametrize(
    "title", ["Time zone: Mars", "Times in CET", "UTC to JST", "From 2024-04-01 00:00 UTC"]
)
def test_a_doubtful_zone_is_refused(refusal, title):
    assert "line 2" in refusal(zoned(title))
    assert "zone" in refusal(zoned(title))


def test_a_zone_far_below_the_header_or_over_a_publishers_layout_is_refused(refusal):
    long = table("area,slot_start,thermal_mw", by_start, range(900), lambda n: 5)
    assert "line 902: the remark states the rows' time zone" in refusal(long + "※UTC\n")
    assert "zone" in refusal(text([["Time zone: UTC"], *eria_jukyu()]), area="tokyo")


def test_a_zone_applies_to_periods_too(read):
    (row,) = read("UTC\narea,start,end\n2,2024-04-01 00:00,2024-04-01 01:00\n").rows
    assert (row["start"].hour, row["end"].hour) == (9, 10)


def test_times_filled_down_in_a_spreadsheet(read):
    def adrift(step):
        return [FIRST + n * step - timedelta(milliseconds=5 * (n // 19)) for n in range(48)]

    rows = [["東北", time, mw] for time, (_, mw) in zip(adrift(SLOT), DAY, strict=True)]
    assert pairs(read(workbook(a=[["エリア", "日時", "需要計画(MW)"], *rows]))) == DAY
    minute = timedelta(minutes=1)
    rows = [["resource", "timestamp", "power_kw"], *(["A", time, 5] for time in adrift(minute))]
    assert read(workbook(a=rows)).column("timestamp") == [FIRST + n * minute for n in range(48)]


@pytest.mark.parametrize("offsets", [[0, 1180, 1890, 3070], [0, 10, 20], [250, 1250, 2250]])
def test_jitter_and_fine_steps_are_kept(read, offsets):
    times = [FIRST + timedelta(milliseconds=n) for n in offsets]
    rows = [["resource", "timestamp", "power_kw"], *(["A", time, 5] for time in times)]
    assert read(text(rows)).column("timestamp") == times


@pytest.mark.parametrize(
    "cell",
    [
        *("13 Aug 2025", "13-Aug-25", "13AUG2025", "August 13th, 2025", "Aug. 13 2025"),
        *("Wed, 13 Aug 2025", "2025-Aug-13"),
    ],
)
def test_month_names(cell):
    assert spellings.day(cell) == date(2025, 8, 13)
    assert spellings.moment(f"{cell} 9:30") == datetime(2025, 8, 13, 9, 30)


def dated(*days):
    return "area,date,slot,thermal_mw\n" + "".join(f"2,{day},1,5\n" for day in days)


@pytest.mark.parametrize("days", [("8/1/2025", "8/13/2025"), ("01.08.2025", "13.08.2025")])
def test_dates_that_fit_one_order(read, days):
    assert read(dated(*days)).column("slot_start") == [datetime(2025, 8, n) for n in (1, 13)]


@pytest.mark.parametrize(
    ("days", "cause"),
    [
        (("8/1/2025", "8/2/2025"), "line 2, column date: '8/1/2025' is ambiguous"),
        (("8/13/2025", "8/14/2025", "15/8/2025"), "line 4, column date: '15/8/2025' does not fit"),
        (("2025-01-08", "13/8/2025"), "may be swapped"),
    ],
)
def test_dates_that_do_not(refusal, days, cause):
    assert cause in refusal(dated(*days))
    assert "year first" in refusal(dated(*days))


def test_one_column_settles_the_order_of_another(read):
    (row,) = read("area,start,end\n2,8/1/2025,8/13/2025 9:00\n").rows
    assert row["start"] == datetime(2025, 8, 1)


def test_past_the_rows_held_only_plain_labels_are_read(read, refusal, monkeypatch):
    monkeypatch.setattr(limits, "SURVEYED_ROWS", 10)
    assert pairs(read(table("area,日時,demand_plan_mw", by_start))) == DAY
    assert "Split the file" in refusal(table(BY_CLOCK, by_end))
