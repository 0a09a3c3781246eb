"""Saying the same thing another way gives the same rows; and an old fault, put back, shows."""

import gzip
import io
import random
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from deltakw.feeds import cells, day_order, intervals, ranges, series, statuses, totals, zones
from deltakw.support.errors import RefusedFile
from tests.feeds.samples import text, workbook, zipped

SLOT = timedelta(minutes=30)
SEEDS = range(3)
FEEDS = [
    ("area", ["tohoku", "kyushu"], "demand_plan", "mw"),
    ("resource", ["A", "B"], "plan", "kw"),
    ("area", ["tokyo"], "thermal", "mw"),
]
PER_KW = {"kw": 1, "mw": 1000, "万kW": 10_000}


@dataclass(frozen=True)
class Table:
    """Whole days that hold each value for an hour, and the choices made in writing them."""

    key: str
    quantity: str
    rows: list
    unit: str
    title: str = ""
    time_header: str = "timestamp"
    label: object = str
    per_kw: float = 0
    foot: tuple = ()

    def cells(self):
        per_kw = self.per_kw or PER_KW[self.unit]
        body = [
            [name, self.label(start), kw if kw is None or isinstance(kw, str) else kw / per_kw]
            for name, start, kw in self.rows
        ]
        top = [[self.title]] if self.title else []
        header = [self.key, self.time_header, f"{self.quantity} ({self.unit})"]
        return [*top, header, *body, *self.foot]


def made(seed):
    chance = random.Random(seed)
    key, names, quantity, unit = FEEDS[seed % len(FEEDS)]
    first = datetime(2025, chance.randint(1, 12), 12)
    rows = []
    for name in names:
        for hour in range(24 * chance.randint(2, 3)):
            kw = 10_000 * chance.randint(100, 900)
            rows += [(name, first + (2 * hour + half) * SLOT, kw) for half in (0, 1)]
    return Table(key, quantity, rows, unit), chance


def as_24(start):
    return f"{start:%Y/%m/%d} " + f"{start + SLOT:%H:%M}".replace("00:00", "24:00")


def shuffled(table, chance):
    return replace(table, rows=chance.sample(table.rows, len(table.rows)))


def hourly(table, chance):
    rows = [row for row in table.rows if not row[1].minute]
    return replace(table, rows=rows, unit="kWh", per_kw=1)


def ranged(table, chance):
    join = chance.choice(["-", "～", " to "])
    return replace(table, label=lambda start: f"{start:%Y/%m/%d %H:%M}{join}{start + SLOT:%H:%M}")


def in_zone(table, chance):
    hours = chance.choice([0, 8, -5])
    shift = timedelta(hours=hours - 9)
    return replace(table, title=f"Time zone: UTC{hours:+}", label=lambda start: start + shift)


def dated(table, chance):
    form = chance.choice(["%m/%d/%Y %H:%M", "%d.%m.%Y %H:%M"])
    return replace(table, label=lambda start: start.strftime(form))


def with_statuses(table, chance):
    failed = [(name, start, "Comm Fail") for name, start, _ in chance.sample(table.rows, 5)]
    return replace(table, rows=table.rows + failed)


def adrift(start):
    return start - timedelta(milliseconds=start.hour)


WAYS = {
    "order": shuffled,
    "unit": lambda table, _: replace(table, unit="万kW"),
    "energy": lambda table, _: replace(table, unit="MWh", per_kw=2000),
    "hourly energy": hourly,
    "ends": lambda table, _: replace(table, label=lambda start: start + SLOT),
    "ends to 24:00": lambda table, _: replace(table, label=as_24),
    "ends to 0:00": lambda t, _: replace(t, label=lambda s: as_24(s).replace("24:00", "00:00")),
    "end header": lambda t, _: replace(t, time_header="終了日時", label=lambda s: s + SLOT),
    "ranges": ranged,
    "zone": in_zone,
    "zone in the header": lambda t, _: replace(
        t, time_header="time (UTC)", label=lambda start: start - timedelta(hours=9)
    ),
    "year last": dated,
    "month names": lambda table, _: replace(table, label="{:%d %b %Y %H:%M}".format),
    "drift": lambda table, _: replace(table, label=adrift),
    "statuses": with_statuses,
    "total": lambda table, _: replace(table, foot=(["合計", None, 1],)),
}


def parquet(rows):
    header, *body = (row for row in rows if len(row) > 1)
    columns = [[None if row[n] is None else str(row[n]) for row in body] for n in range(3)]
    pq.write_table(pa.table(columns, header), out := io.BytesIO())
    return out.getvalue()


CONTAINERS = [
    lambda rows: gzip.compress(text(rows).encode()),
    lambda rows: zipped({"a.tsv": text(rows, delimiter="\t").encode("utf-16")}),
    lambda rows: workbook(Sheet1=rows),
    parquet,
]


def holds(read, way, seed):
    table, chance = made(seed)
    clean = read(text(table.cells()))
    assert (len(clean.rows), clean.notes) == (len(table.rows), "")
    try:
        return read(text(WAYS[way](table, chance).cells())).rows == clean.rows
    except RefusedFile:
        return False


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("way", WAYS)
def test_another_way_of_saying_it(read, way, seed):
    assert holds(read, way, seed)


@pytest.mark.parametrize("way", WAYS)
def test_in_any_order_and_container(read, way):
    table, chance = made(len(way))
    other = WAYS[way](table, chance)
    if way != "ends to 0:00":  # only its place tells such a row from the day's first
        other = shuffled(other, chance)
    save = chance.choice(CONTAINERS[:-1] if other.title else CONTAINERS)
    assert read(save(other.cells())).rows == read(text(table.cells())).rows


@pytest.mark.parametrize("way", ["ends", "ends to 0:00", "hourly energy", "ranges", "zone"])
def test_a_file_for_each_day(read, way):
    table, chance = made(0)
    rows = []
    for name, day in dict.fromkeys((name, start.date()) for name, start, _ in table.rows):
        part = [row for row in table.rows if (row[0], row[1].date()) == (name, day)]
        rows += read(text(WAYS[way](replace(table, rows=part), chance).cells())).rows
    assert rows == read(text(table.cells())).rows


def every_row(value):
    return lambda self, table, *others: np.full(len(table), value)


FAULTS = {
    "ends": (intervals.Intervals, "_ends", every_row(False)),
    "ends to 0:00": (series.Series, "wrapped", lambda self: self.labels < 0),
    "hourly energy": (intervals.Intervals, "_steps", every_row(series.SLOT)),
    "ranges": (ranges, "opened", lambda piece, position: (piece, None)),
    "zone": (zones, "in_titles", lambda source, titles: None),
    "year last": (day_order.DayOrder, "year_first", lambda self, piece: piece),
    "statuses": (statuses, "is_status", lambda cell: False),
    "total": (totals.Totals, "left_out", lambda self, piece: piece),
    "unit": (cells, "scaled", lambda values, factor: values),
}


@pytest.mark.parametrize("way", FAULTS)
def test_a_fault_put_back_is_caught(read, monkeypatch, way):
    monkeypatch.setattr(*FAULTS[way])
    assert not holds(read, way, 0)
