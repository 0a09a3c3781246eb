"""Random months, said in other ways and with parts taken away."""

import copy
import random
from datetime import timedelta
from functools import cache

import numpy as np
import pytest

from deltakw.assessment import baselines, doubts, following
from tests.assessment import warehouse
from tests.assessment.warehouse import MINUTE, SLOT, Feeds, at, steps

HOUR = timedelta(hours=1)
PERIODS = ("awards", "prime_calls", "contracts", "waivers", "trials")
KEYS = {
    "settlement": (),
    "assessment_slots": ("slot_start",),
    "energy_slots": ("slot_start",),
    "prime_slots": ("slot_start",),
    "retailer_energy": ("slot_start", "retailer"),
    "prequalification": ("start",),
}
RULES = ("original", "in-force")


def block(f, draw, start, sign):
    """Three hours of plans, commands and readings. Returns the readings."""
    end, asked, readings = start + 3 * HOUR, 0, []
    changes = {4 + 5 * draw.randrange(6): 1000, 104: draw.choice([400, 700])}
    slip = draw.choice([0, 0, 300])
    for minute in range(180):
        if minute in changes:
            f.command(start + minute * MINUTE, changes[minute])
        asked = changes.get(minute + 1, asked)  # a minute early, which costs a point
        readings.append(5000 + sign * asked + draw.randrange(-40, 40) + slip * (minute > 130))
    f.plan(start, end, upper=draw.choice([6200, 9000])).meter(start, end, readings)
    f.meter(start - 5 * MINUTE, start)
    return readings


def generator(f, draw, name, product, gf):
    f.resource(name, gf=gf).price()
    f.add("contracts", contract_type="i_a", start="00:00", end="08-07 00:00", contract_kw=500)
    for start in (at("09:00"), at("08-06 09:00")):
        block(f, draw, start, 1)
        f.award(start, start + 3 * HOUR, product=product, award_id=f"{name} {start:%d}")
    f.add("waivers", waiver="incident", start="09:00", end="08-06 12:00")
    f.add("waivers", waiver="spare_capacity", start="09:00", end="10:00")
    block(f, draw, at("08-07 09:00"), 1)
    f.add("trials", product="tertiary1", start="08-07 09:00", end="08-07 12:00", trial_kw=1000)


def aggregator(f, draw, name, product, baseline):
    f.resource(name, "demand", baseline=baseline).price().customer(name, loss_pct=0)
    f.add("contracts", contract_type="i_prime", start="00:00", end="08-06 00:00", contract_kw=900)
    f.award("09:00", "12:00", product=product, pattern="1").call(800, "15:00", "18:00")
    f.pattern("1", [name]).pattern("2", [name])
    f.add("pattern_swaps", product=product, start="09:00", pattern="2", swapped_at="07:00")
    kw = dict.fromkeys(steps("15:00", "18:00", SLOT), 4000)
    means = np.reshape(block(f, draw, at("09:00"), -1), (6, 30)).mean(axis=1)
    kw |= zip(steps("09:00", "12:00", SLOT), means.tolist(), strict=True)
    for slot in steps("07-28 00:00", "18:00", SLOT):
        f.energy(name, slot, slot + SLOT, kw.get(slot, 5000 + draw.randrange(-90, 90)) / 2)
    for time in steps("09:00", "12:00", MINUTE) if baseline == "forecast" else ():
        f.add("forecast_baselines", timestamp=time, baseline_kw=5000, filed_at="07:30")
        f.add("forecast_baselines", timestamp=time, baseline_kw=3000, filed_at="08:30")


@cache
def month(seed):
    f, draw = Feeds(), random.Random(seed)
    for number, product in enumerate(("tertiary1", "tertiary2")):
        generator(f, draw, f"unit {number}", product, "off")
        generator(f, draw, f"governed {number}", product, "on")
        for baseline in ("plan", "measured", "forecast"):
            aggregator(f, draw, f"{baseline} {number}", product, baseline)
    return f


def figures(feeds, rules):
    results = feeds.assess(rules)
    return {
        (table, row["resource"], *(row[name] for name in key)): row | {"note": None}
        for table, key in KEYS.items()
        for row in results.rows(table)
    }


@cache
def clean(seed):
    return figures(month(seed), RULES[seed % 2])


def changed(change, seed):
    feeds = copy.copy(month(seed))
    feeds.rows = copy.copy(feeds.rows)
    change(feeds.rows, random.Random(seed))
    return figures(feeds, RULES[seed % 2])


def pieces(row, draw):
    slots = steps(row["start"], row["end"], SLOT)
    starts = [slots[0], *sorted(draw.sample(slots[1:], min(4, len(slots) - 1)))]
    ends = [*starts[1:], row["end"]]
    return [row | {"start": start, "end": end} for start, end in zip(starts, ends, strict=True)]


def other_row_cuts(rows, draw):
    for feed in PERIODS:
        rows[feed] = [piece for row in rows[feed] for piece in pieces(row, draw)]


def repeated_commands(rows, draw):
    sent = rows["commands"]
    again = [row | {"timestamp": row["timestamp"] + draw.randrange(1, 60) * MINUTE} for row in sent]
    nothing = [row | {"timestamp": row["timestamp"] - 4 * MINUTE, "command_kw": 0} for row in sent]
    rows["commands"] = sent + again + nothing[::2]


def other_files_and_order(rows, draw):
    for feed, listed in rows.items():
        shuffled = draw.sample(listed, len(listed))
        rows[feed] = [row | {"file": draw.randrange(1, 4)} for row in shuffled]


def finer_meters(rows, draw):
    rows["meter"] = [
        row | {"timestamp": row["timestamp"] + step * MINUTE, "power_kw": row["power_kw"] + off}
        for row in rows["meter"]
        for swing in [draw.randrange(500)]
        for step, off in ((0, swing), (0.5, -swing))
    ]
    rows["customer_energy"] = [
        row | {"start": row["start"] + step, "minutes": 15, "energy_kwh": row["energy_kwh"] / 2}
        for row in rows["customer_energy"]
        for step in (0 * MINUTE, 15 * MINUTE)
    ]


def reissued_whole_after_cuts(rows, draw):
    again = {feed: [row | {"file": 2} for row in listed] for feed, listed in rows.items()}
    other_row_cuts(rows, draw)
    for feed, listed in again.items():
        rows[feed] = rows[feed] + listed


def without(feed, keep=lambda row, time: False):
    def change(rows, draw):
        names = ("timestamp", "slot_start", "start")
        rows[feed] = [
            row
            for row in rows[feed]
            if keep(row, next((at(row[name]) for name in names if name in row), None))
        ]

    return change


def no_upper_limit(rows, draw):
    rows["plans"] = [row | {"upper_limit_kw": None} for row in rows["plans"]]


REWORDINGS = (
    other_row_cuts,
    repeated_commands,
    other_files_and_order,
    finer_meters,
    reissued_whole_after_cuts,
)
LOSSES = {
    "upper limits": no_upper_limit,
    "meter": without("meter"),
    "meter for a while": without("meter", lambda row, time: time.hour != 10 or time.minute > 40),
    "meter's resolution": without("meter", lambda row, time: time.minute % 5 == 0),
    "generators' plans": without("plans", lambda row, time: row["resource"][0] not in "ug"),
    "commands": without("commands"),
    "prices": without("energy_prices"),
    "resources": without("resources"),
    "customers' energy": without("customer_energy"),
    "a day of it": without("customer_energy", lambda row, time: time.day != 3),
    "forecasts' resolution": without("forecast_baselines", lambda row, time: time.minute % 5 == 0),
    "patterns": without("patterns"),
}


def differences(after, seed):
    before = clean(seed)
    return sorted(key for key in before.keys() | after.keys() if before.get(key) != after.get(key))


def wrong_but_ok(after, seed):
    """Left aside: the minutes in band, which are of those given; which of a block's failures is
    the one counted; and prices that no energy is paid at."""
    before = clean(seed)
    ignored = dict.fromkeys(("points_in_band", "counted", "v1_yen_per_kwh", "v2_yen_per_kwh"))
    return sorted(
        key
        for key, row in after.items()
        if row["status"] == "ok" and row | ignored != before.get(key, {}) | ignored
    )


@pytest.mark.parametrize("seed", [0, 1])
def test_complete_input_is_ok_whether_it_passes_or_fails(seed):
    assert {row["status"] for row in clean(seed).values()} == {"ok"}
    assert {row.get("passed") for row in clean(seed).values()} == {True, False, None}


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("change", REWORDINGS)
def test_saying_it_another_way_changes_nothing(change, seed):
    assert differences(changed(change, seed), seed) == []


@pytest.mark.parametrize(("seed", "loss"), [(n % 2, loss) for n, loss in enumerate(LOSSES)])
def test_taking_something_away_keeps_a_figure_or_takes_its_ok(seed, loss):
    after = changed(LOSSES[loss], seed)
    assert differences(after, seed)
    assert wrong_but_ok(after, seed) == []


@pytest.mark.parametrize(
    ("change", "right", "faulty"),
    [
        (other_row_cuts, 'start > max("end") over (', 'start >= max("end") over ('),
        (reissued_whole_after_cuts, "where other_file and (", "where false and ("),
    ],
)
def test_rows_taken_one_by_one_are_caught(monkeypatch, change, right, faulty):
    models = [sql.replace(right, faulty) for sql in warehouse.models()]
    clean(0)
    monkeypatch.setattr(warehouse, "models", lambda: models)
    assert differences(changed(change, 0), 0)


def test_repeat_taken_for_a_change_is_caught(monkeypatch):
    clean(0)
    monkeypatch.setattr(following, "changes", lambda sent: np.ones(len(sent.kw), dtype=bool))
    assert differences(changed(repeated_commands, 0), 0)


def test_missing_log_taken_for_no_commands_is_caught(monkeypatch):
    clean(0)
    monkeypatch.setattr(doubts, "note_commands", lambda *given: None)
    assert wrong_but_ok(changed(LOSSES["commands"], 0), 0)


def test_day_passed_over_in_silence_is_caught(monkeypatch):
    clean(0)
    honest = baselines.high_days

    def silent(*given):
        return honest(*given)._replace(incomplete=(), full_choice=True)

    monkeypatch.setattr(baselines, "high_days", silent)
    assert wrong_but_ok(changed(LOSSES["a day of it"], 0), 0)
