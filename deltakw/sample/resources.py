"""Synthetic resources, each with a few things going wrong.

August 2026 has a generator and an aggregator in 三次① and 三次②, which both rule sets assess.
September has a battery in 一次 and a generator in 複合, which only `in-force` does.
"""

import csv
from collections import defaultdict
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np

from deltakw.feeds.catalog import FEEDS

MONTH = date(2026, 8, 1)
GENERATOR, AGGREGATOR = "synthetic-gas-turbine", "synthetic-aggregator"
BATTERY, COMPOSITE, MEMBER = "synthetic-battery", "synthetic-combined-cycle", "synthetic-power"
_TODAY, _SECONDS = datetime(2026, 9, 10, 9), 3 * 3600
_MINUTE, _SLOT, _HOUR = timedelta(minutes=1), timedelta(minutes=30), timedelta(hours=1)
_DAYS = (3, 4, 5, 6, 7, 17, 18, 19, 20, 21)

# name, retailer, voltage, loss rate, usual kW at the sending end
_CUSTOMERS = (
    ("cold-store", "retailer-a", "high", 0.042, 5000),
    ("paper-mill", "retailer-a", "extra_high", 0.029, 9000),
    ("water-works", "retailer-b", "high", 0.042, 6000),
)


class _Rows:
    def __init__(self) -> None:
        self.feeds: dict[str, list[dict[str, object]]] = defaultdict(list)
        self.resource = ""

    def add(self, feed: str, **row: object) -> None:
        self.feeds[feed].append({"resource": self.resource} | row)

    def each_second(
        self, feed: str, column: str, values: np.ndarray, step_s: int = 1, **same: object
    ) -> None:
        for second in range(0, len(values), step_s):
            when = _TODAY + timedelta(seconds=second)
            self.add(feed, timestamp=when, **{column: values[second].item()}, **same)


def write_resource_feeds(folder: Path, seed: int) -> list[Path]:
    """Write a CSV file for each feed used, and return their paths."""
    rows, random = _Rows(), np.random.default_rng(seed)
    _generator(rows, random)
    _aggregator(rows, random)
    swing_hz = _frequency(rows, random)
    _battery(rows, random, swing_hz)
    _composite(rows, random, swing_hz)
    return _write(folder, rows.feeds)


def write_battery_readings(folder: Path, seed: int) -> list[Path]:
    """Write only what is measured of the battery. Its awards and plans are the reader's to type."""
    rows, random = _Rows(), np.random.default_rng(seed)
    _battery(rows, random, _frequency(rows, random))
    return _write(folder, {feed: rows.feeds[feed] for feed in ("meter", "frequency", "trips")})


def _write(folder: Path, feeds: dict[str, list[dict[str, object]]]) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    for feed, listed in feeds.items():
        names = [c.name for c in FEEDS[feed].columns if any(c.name in row for row in listed)]
        paths.append(folder / f"synthetic_{feed}.csv")
        with paths[-1].open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, names, extrasaction="ignore", lineterminator="\n")
            writer.writeheader()
            writer.writerows(listed)
    return paths


def _at(day: int, hour: int, minute: int = 0) -> datetime:
    return datetime(MONTH.year, MONTH.month, day, hour, minute)


def _follow(rows: _Rows, start: datetime, commands: dict[int, int], ramp_kw: float) -> np.ndarray:
    """Issue `commands` by minute, and return the response at a ramp of `ramp_kw` a minute."""
    response, level, asked = np.zeros(180), 0.0, 0
    for minute in range(180):
        if minute in commands:
            asked = commands[minute]
            rows.add("commands", timestamp=start + minute * _MINUTE, command_kw=asked)
        level += float(np.clip(asked - level, -ramp_kw, ramp_kw))
        response[minute] = level
    return response


def _generator(rows: _Rows, random: np.random.Generator) -> None:
    """GF is on. It is too slow on the 5th, derated on the 18th, and dips on the 20th."""
    rows.resource, plan_kw = GENERATOR, 120_000
    rows.add("resources", area="tokyo", kind="generator", gf="on", lfc="off")
    rows.add("energy_prices", start=_at(1, 0), v1_yen_per_kwh="14.20", v2_yen_per_kwh="11.80")
    rows.add("waivers", waiver="spare_capacity", start=_at(7, 11), end=_at(7, 12))
    for day in _DAYS:
        start = _at(day, 9)
        block = {"start": start, "end": start + 3 * _HOUR}
        rows.add("awards", product="tertiary1", awarded_kw=20_000, price_yen_per_kw="3.25", **block)
        rows.add("awards", product="tertiary2", awarded_kw=10_000, price_yen_per_kw="1.10", **block)
        for slot in range(6):
            limit = 144_000 if day == 18 and slot >= 3 else 160_000
            rows.add(
                "plans", slot_start=start + slot * _SLOT, plan_kw=plan_kw, upper_limit_kw=limit
            )
        later = 1000 * int(random.integers(4, 14))
        commands = {20: 24_000, 85: later, 95: later + 4000, 160: 0}
        response = _follow(rows, start, commands, 700 if day == 5 else 4000)
        governor = 2600 * np.sin(np.arange(180) * 2.1) + random.normal(0, 500, 180)
        if day == 20:
            response[130:136] -= 12_000
        for minute, kw in enumerate(plan_kw + response + governor):
            rows.add("meter", timestamp=start + minute * _MINUTE, power_kw=round(kw))


def _aggregator(rows: _Rows, random: np.random.Generator) -> None:
    """A customer drops out for a while on the 6th. 電源Ⅰ´ is called on the 19th."""
    rows.resource, usual_kw = AGGREGATOR, sum(customer[-1] for customer in _CUSTOMERS)
    pattern = {"quarter": date(2026, 7, 1), "pattern": "summer"}
    year = {"start": datetime(2026, 4, 1), "end": datetime(2027, 4, 1)}
    rows.add("resources", area="tokyo", kind="demand", baseline="plan")
    rows.add("energy_prices", start=_at(1, 0), v1_yen_per_kwh="32.00", v2_yen_per_kwh="9.50")
    rows.add(
        "contracts", contract_type="i_prime", contract_kw=4000, price_cap_yen_per_kwh=30, **year
    )
    rows.add("patterns", product="tertiary1", tested_kw=7000, filed_on="2026-03-23", **pattern)
    rows.add("prime_calls", start=_at(19, 15), end=_at(19, 18), called_kw=4000)
    shed: dict[datetime, float] = {}
    for day in _DAYS:
        start, baseline_kw = _at(day, 15), usual_kw - (4200 if day == 19 else 0)
        block = {"start": start, "end": start + 3 * _HOUR, "pattern": "summer"}
        rows.add("awards", product="tertiary1", awarded_kw=6000, price_yen_per_kw="4.80", **block)
        response = _follow(rows, start, {35: 1000 * int(random.integers(4, 7)), 125: 0}, 700)
        if day == 6:
            response[78:101] -= 1700
        demand = baseline_kw - response + random.normal(0, 130, 180)
        for minute, kw in enumerate(demand):
            rows.add("meter", timestamp=start + minute * _MINUTE, power_kw=round(kw))
        for slot, kw in enumerate(demand.reshape(6, 30).mean(axis=1)):
            when = start + slot * _SLOT
            shed[when] = kw
            rows.add("plans", slot_start=when, plan_kw=baseline_kw)
            for retailer in ("retailer-a", "retailer-b"):
                share = sum(each[-1] for each in _CUSTOMERS if each[1] == retailer) / usual_kw
                own = {"retailer": retailer, "slot_start": when}
                rows.add("retailer_baselines", baseline_kwh=round(share * baseline_kw / 2), **own)
                actual = round(90_000 - share * (usual_kw - kw) / 2 + random.normal(0, 400))
                rows.add(
                    "retailer_demand", area="tokyo", planned_kwh=90_000, actual_kwh=actual, **own
                )
    for name, retailer, voltage, loss, own_kw in _CUSTOMERS:
        rows.add("customers", customer=name, retailer=retailer, voltage=voltage)
        rows.add("pattern_customers", customer=name, **pattern)
        for slot in range(-7 * 48, 21 * 48):
            when = _at(1, 0) + slot * _SLOT
            total_kw = shed.get(when, usual_kw + random.normal(0, 100))
            kwh = round(total_kw * own_kw / usual_kw * (1 - loss) / 2, 1)
            rows.add("customer_energy", customer=name, start=when, minutes=30, energy_kwh=kwh)


def _frequency(rows: _Rows, random: np.random.Generator) -> np.ndarray:
    """Hz from nominal. A trip at 11:10 takes it 0.3 Hz down."""
    wander = np.convolve(random.normal(0, 1, _SECONDS), np.hanning(60), "same") * 0.006
    since = np.maximum(np.arange(_SECONDS) - 130 * 60, 0)
    swing = (wander - 0.42 * (np.exp(-since / 70) - np.exp(-since / 3))).round(3)
    rows.each_second("frequency", "frequency_hz", (50 + swing).round(3), area="tokyo")
    rows.add("trips", area="tokyo", tripped_at=_TODAY + 130 * _MINUTE)
    rows.add("members", member=MEMBER, area="tokyo", operator_tax_pct="1.3")
    return swing


def _battery(rows: _Rows, random: np.random.Generator, swing_hz: np.ndarray) -> None:
    """Its limit is too low at 09:00, and its droop is set the wrong way round at 10:30."""
    rows.resource, plan_kw = BATTERY, -500
    rows.add("resources", area="tokyo", kind="storage", member=MEMBER, rated_kw=2000, droop_pct=2)
    block = {"start": _TODAY, "end": _TODAY + 3 * _HOUR}
    rows.add("awards", product="primary", awarded_kw=2000, price_yen_per_kw="12", **block)
    for slot in range(6):
        limit = 2000 if slot else 1000
        rows.add("plans", slot_start=_TODAY + slot * _SLOT, plan_kw=plan_kw, upper_limit_kw=limit)
    response = -4000 * np.roll(swing_hz, 2)
    response[5400:7200] *= -0.5
    rows.each_second(
        "meter", "power_kw", (plan_kw + response + random.normal(0, 12, _SECONDS)).round()
    )


def _composite(rows: _Rows, random: np.random.Generator, swing_hz: np.ndarray) -> None:
    """It follows EDC, LFC and the frequency, but a runback holds it down for a while from 10:08."""
    rows.resource, plan_kw = COMPOSITE, 200_000
    rows.add(
        "resources", area="tokyo", kind="generator", member=MEMBER, gf="on", lfc="on", sample_s=5
    )
    inner = {"primary_kw": 2000, "secondary1_kw": 8000, "tertiary1_kw": 20_000}
    block = {"start": _TODAY, "end": _TODAY + 3 * _HOUR}
    rows.add(
        "awards", product="composite", awarded_kw=24_000, price_yen_per_kw="6.40", **block, **inner
    )
    for floor, v1 in ((0, "11.50"), (104_000, "13.20")):
        prices = {"v1_yen_per_kwh": v1, "v2_yen_per_kwh": "9.80", "band_floor_kwh": floor}
        rows.add("energy_prices", start=datetime(2026, 9, 1), **prices)
    for slot in range(6):
        rows.add("plans", slot_start=_TODAY + slot * _SLOT, plan_kw=plan_kw, upper_limit_kw=230_000)
    edc = np.repeat(_follow(rows, _TODAY, {15: 12_000, 100: 5000, 165: 0}, 2000), 60)
    lfc = np.repeat((2500 * np.sin(np.arange(_SECONDS // 30) / 7)).round(-2), 30)
    rows.each_second("lfc_commands", "lfc_kw", lfc, 30)
    response = edc + np.roll(lfc, 40) - 6000 * swing_hz + random.normal(0, 150, _SECONDS)
    response[68 * 60 : 77 * 60] -= 9000
    rows.each_second("meter", "power_kw", (plan_kw + response).round(), 5)
