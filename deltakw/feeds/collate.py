"""A file's rows sorted by key, each key once."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from deltakw.feeds import cells, limits
from deltakw.feeds.grouping import Groups
from deltakw.feeds.model import Feed
from deltakw.feeds.source import HOURLY, LINE
from deltakw.grid.reference import AREAS
from deltakw.support.errors import RefusedFile
from deltakw.support.messages import Message

ONE_CHUNK_BYTES = 32 * limits.MIB
_MINUTE = 60 * 10**6


class _Names:
    """The names in a key column, held as small integers while the rows are sorted."""

    def __init__(self, file: str, column: str, is_area: bool) -> None:
        self._file, self._column, self._is_area = file, column, is_area
        self._codes: dict[str | None, int] = {n: i for i, n in enumerate(AREAS) if is_area}
        self._names = pa.array([], pa.string())

    def encode(self, values: pa.Array) -> pa.Array:
        if values.null_count or not pa.types.is_dictionary(values.type):
            values = values.cast(pa.string()).dictionary_encode(null_encoding="encode")
        codes = [self._codes.setdefault(n, len(self._codes)) for n in values.dictionary.to_pylist()]
        if len(self._codes) > limits.NAMES:
            cause = Message("reader-many-names", limit=limits.NAMES)
            raise RefusedFile(self._file, cause, column=self._column)
        kind = np.int8 if self._is_area else np.int32
        if len(codes) == 1:
            return pa.array(np.full(len(values), codes[0], kind))
        return pa.array(np.array(codes, kind)).take(values.indices)

    @property
    def names(self) -> pa.Array:
        if len(self._names) != len(self._codes):
            self._names = pa.array(list(self._codes), pa.string())
        return self._names

    def ranks(self, codes: np.ndarray) -> np.ndarray:
        """Areas sort north to south, other names by their characters."""
        if self._is_area:
            return codes
        return np.argsort(pc.sort_indices(self.names).to_numpy()).astype(np.int32)[codes]


def collate(file: str, feed: Feed, tables: Iterable[pa.Table], scratch: Path) -> Iterator[pa.Table]:
    """Chunks in the feed's columns. Telemetry comes as one area's month at a time."""
    names = {
        key: _Names(file, key, feed.column(key).kind == "area")
        for key in feed.key
        if feed.column(key).arrow_type == pa.string()
    }
    coded = (_encoded(table, names) for table in tables if len(table))
    by_month = feed.name == "telemetry"
    start: list[pa.Table] = []
    if not by_month:
        size = 0
        for table in coded:
            start.append(table)
            size += table.get_total_buffer_size()
            if size > ONE_CHUNK_BYTES:
                break
        else:
            if start:
                yield _finished(file, feed, pa.concat_tables(start), names)
            return
    times = (c.name for c in feed.columns if c.kind == "time" and c.required and c.name in feed.key)
    code = max(names, key=lambda key: len(names[key].names), default=None)
    with Groups(file, scratch, code, next(times, None)) as groups:
        count = 0
        for table in chain(start, coded):
            groups.add(table)
            count += len(table)
            if count > limits.ROWS:
                raise RefusedFile(file, Message("reader-many-rows", limit=limits.ROWS))
        start.clear()
        for table in groups.tables():
            yield _finished(file, feed, table, names)


def numbered(
    feed: Feed, tables: Iterable[pa.Table], note: Callable[[Message], None]
) -> Iterator[pa.Table]:
    """Name the second and later of different rows with one key `#2`, `#3`, so that each stands."""
    seen: dict[tuple[object, ...], list[tuple[object, ...]]] = defaultdict(list)
    repeats = []
    for table in tables:
        values = [name for name in feed.values if name in table.column_names]
        names = []
        for row in table.to_pylist():
            alike, own = seen[tuple(row[n] for n in feed.key)], tuple(row[n] for n in values)
            if own in alike:
                repeats.append(row[LINE])
            else:
                alike.append(own)
            place = alike.index(own)
            names.append(row[feed.numbered] or (f"#{place + 1}" if place else None))
        position = table.column_names.index(feed.numbered)
        yield table.set_column(position, feed.numbered, pa.array(names, pa.string()))
    if repeats:
        note(Message("reader-repeats", count=len(repeats), line=repeats[0], column=feed.numbered))


def _encoded(table: pa.Table, names: dict[str, _Names]) -> pa.Table:
    columns = {}
    for label, values in zip(table.column_names, table.columns, strict=True):
        if label in names:
            values = names[label].encode(cells.whole(values))
        elif pa.types.is_dictionary(values.type):
            values = values.cast(pa.string())
        columns[label] = values
    return pa.table(columns)


def _finished(file: str, feed: Feed, table: pa.Table, names: dict[str, _Names]) -> pa.Table:
    keys = [_sortable(table[key], names.get(key)) for key in feed.key]
    keys = [key for key in keys if key.min() != key.max()] or keys[:1]
    rising, equal = _steps(keys)
    if not (rising | equal).all():
        order = np.lexsort(keys[::-1])
        table = table.take(order)
        equal = _steps([key[order] for key in keys])[1]
    if equal.any():
        table = _without_repeats(file, feed, table, equal, names)
    columns = {}
    kept = [*feed.schema.names, *[HOURLY] * (feed.name == "slots")]
    for label in filter(table.column_names.__contains__, kept):
        columns[label] = table[label]
        if label in names and feed.name == "telemetry":
            area = names[label].names[table[label][0].as_py()].as_py()
            columns[label] = cells.repeated(area, len(table))
        elif label in names:
            columns[label] = names[label].names.take(table[label])
    return pa.table(columns)


def _sortable(values: pa.ChunkedArray, names: _Names | None) -> np.ndarray:
    """Integers that sort as the column does, an empty cell first."""
    array = cells.whole(values)
    if names:
        return names.ranks(array.to_numpy())
    if pa.types.is_timestamp(array.type) and not array.null_count:
        return array.view(pa.int64()).to_numpy()
    ranks = pc.rank(array, tiebreaker="dense").to_numpy().astype(np.int64)
    return np.where(array.is_null().to_numpy(zero_copy_only=False), 0, ranks)


def _steps(keys: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """For each row but the first: whether its key is above the one before, and whether equal."""
    rising, equal = keys[0][1:] > keys[0][:-1], keys[0][1:] == keys[0][:-1]
    for key in keys[1:]:
        rising |= equal & (key[1:] > key[:-1])
        equal &= key[1:] == key[:-1]
    return rising, equal


def _without_repeats(
    file: str, feed: Feed, table: pa.Table, equal: np.ndarray, names: dict[str, _Names]
) -> pa.Table:
    """One row per key. Rows may fill each other's empty cells, but may not disagree."""
    is_first = np.concatenate([[True], ~equal])
    key_of = np.cumsum(is_first, dtype=np.int32) - 1
    result = table.filter(pa.array(is_first))
    for label in filter(table.column_names.__contains__, feed.values):
        values = cells.whole(table[label])
        stated = np.arange(len(values), dtype=np.int32)
        if values.null_count and not feed.whole_rows:
            stated = stated[values.is_valid().to_numpy(zero_copy_only=False)]
        pairs = np.flatnonzero(np.diff(key_of[stated]) == 0)
        earlier, later = stated[pairs], stated[pairs + 1]
        clash = cells.first_true(_differ(values.take(earlier), values.take(later)))
        if clash is not None:
            two = table.take([earlier[clash], later[clash]])
            raise _conflict(file, feed, two, label, names, _lost_seconds(feed, table, equal))
        if len(stated) < len(values):
            source = np.full(len(result), -1)
            source[key_of[stated]] = stated
            filled = values.take(pa.array(source, mask=source < 0))
            result = result.set_column(result.column_names.index(label), label, filled)
    return result


def _differ(one: pa.Array, other: pa.Array) -> pa.Array:
    differ = pc.not_equal(one, other)
    if pa.types.is_floating(one.type):
        differ = pc.and_not(differ, pc.and_(pc.is_nan(one), pc.is_nan(other)))
    return pc.coalesce(differ, pc.xor(one.is_null(), other.is_null()))


def _lost_seconds(feed: Feed, table: pa.Table, equal: np.ndarray) -> bool:
    """Whether the times look like those of a CSV that Excel has saved again."""
    if feed.time_column != "timestamp":
        return False
    on_minute = not (cells.whole(table["timestamp"]).view(pa.int64()).to_numpy() % _MINUTE).any()
    return bool(
        on_minute and ((equal[1:] & equal[:-1]).any() or equal.sum() >= max(3, len(equal) / 3))
    )


def _conflict(
    file: str, feed: Feed, two: pa.Table, label: str, names: dict[str, _Names], lost_seconds: bool
) -> RefusedFile:
    first, second = two.to_pylist()
    key = ", ".join(
        str(names[part].names[first[part]].as_py() if part in names else first[part] or "-")
        for part in feed.key
    )
    one, other = (
        Message("reader-no-value") if row[label] is None else str(row[label])
        for row in (first, second)
    )
    facts = {"rows": key, "one": one, "other": other, "first": first[LINE], "second": second[LINE]}
    cause = Message("reader-lost-seconds" if lost_seconds else "reader-conflict", **facts)
    return RefusedFile(file, cause, second[LINE], label)
