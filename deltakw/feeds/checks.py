"""What refuses a file once its cells are read: empty keys, values out of range, a wrong unit."""

from collections import Counter
from collections.abc import Callable
from datetime import datetime
from functools import partial, reduce

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from deltakw.feeds import cells, headers, periods
from deltakw.feeds.model import Column, Feed
from deltakw.feeds.source import LINE
from deltakw.grid.periods import SLOT_MINUTES
from deltakw.grid.reference import AREAS
from deltakw.support.errors import RefusedFile
from deltakw.support.messages import Message

_YEARS = (1990, 2100)
_EPOCH = datetime(1970, 1, 1)
_TIMES_CAPACITY = {"telemetry": 5, "slots": 5, "system_capacity": 50}
_ENOUGH_VALUES = 12
_NINES = [10.0**digits - 1 for digits in range(4, 11)]


def checked(name: str, feed: Feed, table: pa.Table) -> pa.Table:
    """The rows that hold something, with every key column; refuses a row that breaks a rule."""
    table = periods.settled(name, feed, table)
    for key in feed.key:
        if key not in table.column_names:
            table = table.append_column(key, pa.nulls(len(table), feed.column(key).arrow_type))
    columns = {label: cells.whole(table[label]) for label in table.column_names}

    def refuse_first(column: str, wrong: pa.Array, key: str, **facts: object) -> None:
        if (row := cells.first_true(wrong)) is not None:
            value = columns[column].slice(row, 1).cast(pa.string())[0].as_py() or ""
            cause = Message(key, value=value.removesuffix(".000000"), **facts)
            raise RefusedFile(name, cause, columns[LINE][row].as_py(), column)

    for column in feed.columns:
        if column.name in columns:
            _check_column(feed, column, columns[column.name], partial(refuse_first, column.name))
    for column in (each for each in feed.columns if each.name in columns):
        values = columns[column.name]
        if other := column.at_most:
            refuse_first(
                column.name, pc.greater(values, columns[other]), "assess-over", other=other
            )
        if column.empty_is is not None:
            place = table.column_names.index(column.name)
            table = table.set_column(place, column.name, values.fill_null(column.empty_is))
    if feed.period and all(label in columns for label in feed.period):
        start, end = feed.period
        refuse_first(end, pc.less(columns[end], columns[start]), "cell-before", start=start)
        if feed.column(end).kind == "time" and feed.column(end).required:
            refuse_first(end, pc.equal(columns[end], columns[start]), "cell-no-period", start=start)
    given = [columns[label] for label in feed.values if label in columns]
    if feed.drops_empty_rows and given and all(values.null_count for values in given):
        return table.filter(reduce(pc.or_, (values.is_valid() for values in given)))
    return table


def _check_column(
    feed: Feed, column: Column, values: pa.Array, refuse: Callable[..., None]
) -> None:
    """Hand `refuse` a mask of the rows that break each rule, with the key of its message."""
    if column.required and values.null_count:
        refuse(values.is_null(), "cell-empty")
    if column.kind in ("time", "date") and len(values) > values.null_count:
        low, high = (_YEARS[0], _YEARS[1]) if column.name == feed.time_column else (1800, 9999)
        step = 10**6 if column.kind == "time" else 1 / 86_400
        ticks = values.view(pa.int64() if column.kind == "time" else pa.int32())
        first = int((datetime(low, 1, 1) - _EPOCH).total_seconds() * step)
        last = int((datetime(high, 12, 31, 23, 59, 59) - _EPOCH).total_seconds() * step)
        edges = pc.min_max(ticks).as_py()
        if edges["min"] < first or edges["max"] > last:
            outside = pc.or_(pc.less(ticks, first), pc.greater(ticks, last))
            refuse(outside, "cell-years", low=str(low), high=str(high))
    if column.name in ("slot_start", "inspected_slot"):
        off = values.view(pa.int64()).fill_null(0).to_numpy() % (SLOT_MINUTES * 60 * 10**6) != 0
        refuse(pa.array(off), "cell-off-slot")
    if column.minimum is not None or column.maximum is not None:
        numbers = values.cast(pa.float64(), safe=False)
        refuse(pc.invert(pc.is_finite(numbers)), "cell-not-finite")
        if column.minimum is not None:
            refuse(pc.less(numbers, column.minimum), "cell-below", least=column.minimum)
        if column.maximum is not None:
            stem = column.name.removesuffix("_mw")
            key = "cell-above" if stem == column.name else "cell-above-mw"
            refuse(pc.greater(numbers, column.maximum), key, most=column.maximum, stem=stem)
    if whole := column.divides:
        refuse(pa.array(whole % values.fill_null(1).to_numpy() != 0), "assess-divisor", whole=whole)


class UnitCheck:
    """Refuses a file in which most of an area's values in one column are far too large for it.

    The yardstick is the built-in capacity, so what was loaded before cannot change the verdict.
    Zeros say nothing of a unit, and neither do 99999 and the like.
    """

    def __init__(self, name: str, feed: Feed) -> None:
        self._name, self._times = name, _TIMES_CAPACITY.get(feed.name)
        self._one_area = feed.name == "telemetry"
        self._columns = [c.name for c in feed.columns if self._times and headers.unit_of(c)]
        self._rows: Counter[tuple[str, str]] = Counter()
        self._positive: Counter[tuple[str, str]] = Counter()
        self._above: Counter[tuple[str, str]] = Counter()

    def add(self, chunk: pa.Table) -> None:
        if self._times is None:
            return
        areas = [chunk["area"][0].as_py()] if self._one_area else chunk["area"].unique().to_pylist()
        for area in areas:
            rows = chunk if len(areas) == 1 else chunk.filter(pc.equal(chunk["area"], area))
            limit = self._times * AREAS[area].reference_capacity_mw
            for column in set(self._columns) & set(chunk.column_names):
                for part in rows[column].chunks:
                    values = part.to_numpy(zero_copy_only=False)
                    above = values[values > limit]
                    self._rows[area, column] += len(part) - part.null_count
                    self._positive[area, column] += int(np.count_nonzero(values > 0))
                    if len(above):
                        real = np.isfinite(above) & ~np.isin(above, _NINES)
                        self._above[area, column] += int(np.count_nonzero(real))

    def finish(self) -> None:
        for (area, column), above in sorted(self._above.items()):
            most = 2 * above > self._positive[area, column]
            if most and (above >= _ENOUGH_VALUES or 2 * above > self._rows[area, column]):
                cause = Message(
                    "reader-off-by-unit",
                    above=above,
                    count=self._rows[area, column],
                    times=self._times,
                    area=area,
                    mw=AREAS[area].reference_capacity_mw,
                    stem=column.removesuffix("_mw"),
                )
                raise RefusedFile(self._name, cause, column=column)
