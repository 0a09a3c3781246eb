"""What a feed is: one description drives the reader, the raw table and the reference docs."""

from dataclasses import dataclass
from typing import Literal

import pyarrow as pa

from deltakw.grid.reference import PRODUCTS

Kind = Literal["area", "text", "choice", "boolean", "integer", "number", "decimal", "date", "time"]

_ARROW_TYPES: dict[Kind, pa.DataType] = {
    "area": pa.string(),
    "text": pa.string(),
    "choice": pa.string(),
    "boolean": pa.bool_(),
    "integer": pa.int64(),
    "number": pa.float64(),
    "decimal": pa.decimal128(18, 6),
    "date": pa.date32(),
    "time": pa.timestamp("us"),
}


@dataclass(frozen=True)
class Column:
    """A column of a feed. A name ending in `_mw`, `_kw` or `_kwh` states the unit it is kept in."""

    name: str
    kind: Kind
    description: str
    required: bool = False
    """Whether the file must have the column, with a value in every row."""
    aliases: tuple[str, ...] = ()
    """Other headers, English or Japanese, without their unit."""
    choices: tuple[str, ...] = ()
    minimum: float | None = None
    maximum: float | None = None
    """A value outside minimum..maximum refuses the file. Measurements are screened instead."""
    synonyms: tuple[tuple[str, str], ...] = ()
    """Other words for the choices, as (word, choice). Products' Japanese names need none."""
    empty_is: float | None = None
    """What an empty cell says, so that it too corrects an earlier file."""
    at_most: str | None = None
    """Another column, which this one may not exceed."""
    divides: int | None = None
    """A number of which each value must be a divisor."""

    @property
    def arrow_type(self) -> pa.DataType:
        return _ARROW_TYPES[self.kind]

    @property
    def choices_ja(self) -> tuple[str, ...]:
        """Each choice's Japanese word, where the readers know one."""
        japanese = {choice: word for word, choice in reversed(self.synonyms) if not word.isascii()}
        japanese |= {name: each.name_ja for name, each in PRODUCTS.items()}
        return tuple(japanese.get(choice, choice) for choice in self.choices)


@dataclass(frozen=True)
class Feed:
    """A kind of input. For one key, a later file's value supersedes an earlier file's."""

    name: str
    description: str
    columns: tuple[Column, ...]
    key: tuple[str, ...]
    """A key column that is not `required` may be empty; empty then equals empty."""
    whole_rows: bool = False
    """Whether a later row replaces the earlier one whole, because an empty cell has a meaning."""
    period: tuple[str, str] | None = None
    """A start and an end column; a file in which an end precedes its start is refused."""
    numbered: str | None = None
    """A key column that the reader fills in to tell apart rows that share the rest of the key."""
    yields: bool = False
    """Whether a header that fits another feed as well is the other's, with a column to spare."""

    @property
    def schema(self) -> pa.Schema:
        return pa.schema([(column.name, column.arrow_type) for column in self.columns])

    @property
    def values(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns if column.name not in self.key)

    @property
    def time_column(self) -> str | None:
        """The key column that makes the feed a time series."""
        return next((name for name in self.key if name in ("timestamp", "slot_start")), None)

    @property
    def axis(self) -> str | None:
        """The key column that labels each row's interval or sample."""
        return "start" if "minutes" in self.values else self.time_column

    @property
    def drops_empty_rows(self) -> bool:
        """Whether the feed holds quantities alone, so that a row without any says nothing."""
        kinds = {self.column(name).kind for name in self.values}
        return bool(kinds) and kinds <= {"number", "decimal"} and not self.whole_rows

    def is_measured(self, name: str) -> bool:
        """Whether a gap in the column is only a gap. Without a command, the last one would hold."""
        column = self.column(name)
        may_lack = not column.required or (self.axis == "slot_start" and len(self.values) == 1)
        return column.kind == "number" and self.axis is not None and may_lack

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)
