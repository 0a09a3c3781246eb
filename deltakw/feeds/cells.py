"""Whole columns of cells as typed arrays.

Each parser lets Arrow cast a clean column, and otherwise reads each different spelling once.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import ROUND_HALF_EVEN, Decimal
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from deltakw.feeds import names, spellings, words
from deltakw.feeds.model import Column
from deltakw.feeds.spellings import Unreadable
from deltakw.grid.reference import AREAS
from deltakw.support.errors import RefusedFile, suggest
from deltakw.support.messages import Message

TIME = pa.timestamp("us")
SPAN = pa.duration("us")
SENTINELS = (-9999.0, -9999.9, -9999.99, -99999.0, -999999.0, -9999999.0, -99999999.0)
"""Marks of a failed meter. They keep their value through a change of unit, to be flagged later."""

_CANNOT_CAST = (pa.ArrowInvalid, pa.ArrowNotImplementedError, pa.ArrowTypeError)
_FEW = 2_000
_SECOND, _DRIFT = 10**6, 20_000
_ISO_TIMES = [pa.timestamp(unit, zone) for unit in ("us", "ns") for zone in (None, "UTC")]
_YES = ("true", "1", "yes", "y", "on", "t", "はい", "有", "有り", "あり", "オン")
_NO = ("false", "0", "no", "n", "off", "f", "いいえ", "無", "無し", "なし", "オフ")

Parser = Callable[[pa.Array], pa.Array]


class BadCell(Exception):
    """The first cell of a column that cannot be read."""

    def __init__(self, index: int, problem: Unreadable) -> None:
        self.index, self.problem = index, problem


@dataclass(frozen=True)
class Cells:
    """Rows of a file as columns by position, with the line that each row came from."""

    file: str
    header: Sequence[str]
    columns: Mapping[int, pa.Array]
    lines: np.ndarray

    def read(self, position: int, parse: Parser) -> pa.Array:
        try:
            return parse(self.columns[position])
        except BadCell as bad:
            raise self.refuse(bad.index, position, *bad.problem.args) from None

    def refuse(self, row: int, position: int, cause: Message) -> RefusedFile:
        """A refusal that quotes the cell; `cause` is the rest of the sentence."""
        cell = words.quoted(self.columns[position].slice(row, 1).cast(pa.string())[0].as_py() or "")
        cause = Message("cell-quoted", cell=cell, cause=cause)
        column = words.plain(self.header[position])
        return RefusedFile(self.file, cause, int(self.lines[row]), column)


def whole(values: pa.ChunkedArray) -> pa.Array:
    """The column as one array, copied only if it is in several."""
    return values.chunk(0) if values.num_chunks == 1 else values.combine_chunks()


def first_true(mask: pa.Array) -> int | None:
    return int(pc.index(mask, True).as_py()) if mask.true_count else None


def each(cells: pa.Array, parse: Callable[[str], Any], kind: pa.DataType) -> pa.DictionaryArray:
    """Parse each different cell once. The result is dictionary-encoded."""
    if not pa.types.is_dictionary(cells.type):
        cells = _as_text(cells).dictionary_encode()
    values = []
    for code, cell in enumerate(_as_text(cells.dictionary).to_pylist()):
        try:
            values.append(None if cell is None else parse(cell))
        except Unreadable as problem:
            index = first_true(pc.equal(cells.indices, code))
            if index is not None:
                raise BadCell(index, problem) from None
            values.append(None)
    dictionary, indices = pa.array(values, kind), cells.indices
    if dictionary.null_count:
        indices = pc.if_else(dictionary.is_valid().take(indices), indices, None)
    return pa.DictionaryArray.from_arrays(indices, dictionary, safe=False)


def decoded(cells: pa.Array, parse: Callable[[str], Any], kind: pa.DataType) -> pa.Array:
    return each(cells, parse, kind).dictionary_decode()


def _as_text(cells: pa.Array) -> pa.Array:
    return cells if cells.type == pa.string() else cells.cast(pa.string())


def is_text(cells: pa.Array) -> bool:
    kind = cells.type.value_type if pa.types.is_dictionary(cells.type) else cells.type
    return bool(pa.types.is_string(kind) or pa.types.is_large_string(kind))


def sample(cells: pa.Array, count: int) -> pa.Array:
    """About `count` cells of text from each end of a column; none if it holds other values."""
    if not is_text(cells):
        return pa.array([], pa.string())
    parts = [cells] if len(cells) <= 2 * count else [cells[:count], cells[-count:]]
    return pa.concat_arrays([_as_text(part) for part in parts])


def normalised(cells: pa.Array) -> pa.Array:
    """Text with full-width characters made ordinary."""
    text = _as_text(cells)
    return pc.utf8_normalize(text, "NFKC") if pc.string_is_ascii(text).false_count else text


def has_digit(cells: pa.Array) -> pa.Array:
    return pc.match_substring_regex(cells, r"\d").fill_null(False)


def _nulled(cells: pa.Array) -> pa.Array:
    """Text trimmed, with the usual marks for missing as nulls."""
    trimmed = pc.utf8_trim_whitespace(_as_text(cells))
    return pc.if_else(pc.is_in(trimmed, pa.array(spellings.MISSING)), None, trimmed)


def numbers(cells: pa.Array, percent: Decimal | None = None) -> pa.Array:
    if pa.types.is_float64(cells.type) or pa.types.is_integer(cells.type):
        return cells.cast(pa.float64(), safe=False)
    cells = _as_text(cells)  # a float32 goes by its shortest spelling: 0.1 stays 0.1
    with suppress(*_CANNOT_CAST):
        return cells.cast(pa.float64())
    tidy = _nulled(cells)
    with suppress(*_CANNOT_CAST):
        return tidy.cast(pa.float64())
    grouped = pc.match_substring_regex(tidy, r"^[-▲]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$")
    tidy = pc.if_else(grouped, pc.replace_substring(tidy, ",", ""), tidy)
    with suppress(*_CANNOT_CAST):
        return pc.replace_substring(tidy, "▲", "-").cast(pa.float64())

    def parse(text: str) -> float | None:
        value = spellings.number(text, percent)
        return None if value is None else float(value)

    return decoded(cells, parse, pa.float64())


def tidied(values: np.ndarray) -> np.ndarray:
    """Results without the last-digit noise of binary arithmetic: 900.07 × 10 is 9000.7."""
    with np.errstate(all="ignore"):
        return np.where(np.abs(values) < 1e6, values.round(9), values)


def scaled(values: pa.Array, factor: Fraction) -> pa.Array:
    """`values` in another unit."""
    if factor == 1:
        return values
    given = values.to_numpy(zero_copy_only=False)
    with np.errstate(all="ignore"):
        result = tidied(given * factor.numerator / factor.denominator)
    if (given <= SENTINELS[0]).any():
        result = np.where(np.isin(given, SENTINELS), given, result)
    mask = values.is_null().to_numpy(zero_copy_only=False) if values.null_count else None
    return pa.array(result, mask=mask)


def decimals(cells: pa.Array, kind: pa.DataType, factor: Fraction, percent: Decimal | None) -> Any:
    if factor == 1:
        with suppress(*_CANNOT_CAST):
            tidy = _nulled(cells)
            if pc.all(pc.match_substring_regex(tidy, r"^-?\d{1,12}(\.\d{1,6})?$")).as_py():
                return tidy.cast(kind)

    def parse(text: str) -> Decimal | None:
        value = spellings.number(text, percent)
        if value is None:
            return None
        value = value * factor.numerator / factor.denominator
        if not value.is_finite() or abs(value) >= 10 ** (kind.precision - kind.scale) - 1:
            raise Unreadable(Message("cell-too-large"))
        return value.quantize(Decimal(10) ** -kind.scale, ROUND_HALF_EVEN)

    return decoded(cells, parse, kind)


def _integer(text: str) -> int | None:
    if re.fullmatch(r"(令和|平成|[RH])(\d\d?|元)年度", words.plain(text)):
        april = spellings.day(words.plain(text).replace("年度", "年4月1日"))
        return april.year if april else None
    value = spellings.number(re.sub(r"^fy ?|年度?$|コマ$", "", words.plain(text).casefold()))
    if value is None:
        return None
    if not value.is_finite() or abs(value) >= 10**18 or value != int(value):
        raise Unreadable(Message("cell-not-whole"))
    return int(value)


def integers(cells: pa.Array) -> pa.Array:
    return decoded(cells, _integer, pa.int64())


def days(cells: pa.Array, parse: Callable[[str], Any] = spellings.day) -> pa.Array:
    if pa.types.is_timestamp(cells.type):
        cells = times(cells)
    return decoded(cells, parse, pa.date32())


def clocks(cells: pa.Array) -> pa.Array:
    """Times of day, as the time since midnight."""
    if pa.types.is_duration(cells.type):
        return cells.cast(SPAN, safe=False)
    cells = _as_text(cells)
    if len(cells) > _FEW:
        colon = pc.find_substring(cells, ":")
        with suppress(*_CANNOT_CAST):
            if pc.min(colon).as_py() in (1, 2):
                epoch = pc.if_else(pc.equal(colon, 1), "1970-01-01 0", "1970-01-01 ")
                stamps = pc.binary_join_element_wise(epoch, cells, "").cast(TIME)
                return stamps.view(SPAN)
    return decoded(cells, spellings.clock, SPAN)


def times(cells: pa.Array) -> pa.Array:
    """Dates with times, in Japan time."""
    if pa.types.is_timestamp(cells.type):
        local = cells.cast(pa.timestamp("us", cells.type.tz), safe=cells.type.unit != "ns").view(
            TIME
        )
        return pc.add(local, pa.scalar(9 * 3600 * 10**6, SPAN)) if cells.type.tz else local
    cells = _as_text(cells)
    if len(cells) > _FEW:
        for kind in _ISO_TIMES:
            with suppress(*_CANNOT_CAST):
                cells.slice(0, 16).cast(kind)  # a cast fails slowly, so try a little first
                return times(cells.cast(kind))
        with suppress(BadCell):
            halves = pc.split_pattern(_nulled(cells), " ", max_splits=1)
            if pc.min(pc.list_value_length(halves)).as_py() == 2:
                dates, spans = days(pc.list_element(halves, 0)), clocks(pc.list_element(halves, 1))
                if dates.null_count == spans.null_count == halves.null_count:
                    return pc.add(dates.cast(TIME), spans)
    return decoded(cells, spellings.moment, TIME)


def steadied(values: pa.Array) -> pa.Array:
    """Times without the drift that filling down in a spreadsheet gives them: 09:29:59.995.

    Drift starts at a whole second and creeps. Jitter, and steps below a second, are kept.
    """
    if values.null_count == len(values):
        return values
    ticks = values.view(pa.int64()).drop_null().to_numpy()
    if not (ticks[:: len(ticks) // _FEW + 1] % _SECOND).any():
        return values
    off = (ticks + _SECOND // 2) % _SECOND - _SECOND // 2
    if np.abs(off).min() > _DRIFT or np.abs(off).max() > 0.4 * _SECOND:
        return values
    creep = np.abs(np.diff(off))
    merges = (np.diff(ticks - off) == 0) & (creep > 0)
    if merges.any() or np.count_nonzero(creep > _DRIFT) > len(creep) / 4:
        return values
    return pc.round_temporal(values.view(TIME), unit="second").view(values.type)


def _area(text: str) -> str | None:
    if spellings.bare(text) is None:
        return None
    area = names.area_named(text)
    if area is None:
        raise Unreadable(Message("cell-not-area", hint=names.hint_among(text, AREAS)))
    return area


def _text(text: str) -> str | None:
    name = words.same_width(text)
    if re.fullmatch(r"\d(\.\d+)?[eE]\+\d\d", name):
        raise Unreadable(Message("cell-rounded-code"))
    return None if name in spellings.MISSING and name != "NA" else name


def _boolean(text: str) -> bool | None:
    word = spellings.bare(text)
    if word is None:
        return None
    word = {"1.0": "1", "0.0": "0", "○": "1", "〇": "1", "×": "0"}.get(word, word)
    if word not in _YES + _NO:
        raise Unreadable(Message("cell-not-boolean"))
    return word in _YES


def _choice(column: Column, text: str) -> str | None:
    known = {words.key(word): choice for word, choice in column.synonyms}
    known |= {words.key(choice): choice for choice in column.choices}
    choice = known.get(words.key(text)) or names.product_named(text)
    if choice in column.choices:
        return choice
    if spellings.bare(text) is None:
        return None
    if set(column.choices) == {"on", "off"}:
        return "on" if _boolean(text) else "off"
    offered = column.choices if words.plain(text).isascii() else column.choices_ja
    hint = suggest(text[:40], offered)
    raise Unreadable(Message("cell-not-choice", column=column.name, hint=hint))


def areas(cells: pa.Array) -> pa.Array:
    return each(cells, _area, pa.string())


def texts(cells: pa.Array) -> pa.Array:
    return each(cells, _text, pa.string())


def repeated(text: str, count: int) -> pa.Array:
    """A column that holds one name throughout."""
    return pa.DictionaryArray.from_arrays(np.zeros(count, np.int8), pa.array([text]), safe=False)


def parser(column: Column, factor: Fraction = Fraction(1)) -> Parser:
    """The parser for a feed's column. Names come back dictionary-encoded."""
    share = Decimal("0.01") if column.maximum == 1 else None
    percent = Decimal(1) if column.name.endswith("_pct") else share
    parsers: dict[str, Parser] = {
        "area": areas,
        "text": texts,
        "choice": lambda cells: each(cells, partial(_choice, column), pa.string()),
        "boolean": lambda cells: decoded(cells, _boolean, pa.bool_()),
        "integer": integers,
        "number": lambda cells: scaled(numbers(cells, percent), factor),
        "decimal": lambda cells: decimals(cells, column.arrow_type, factor, percent),
        "date": partial(days, parse=spellings.month) if "month" in column.name else days,
        "time": times,
    }
    if (column.name, column.kind) == ("month", "integer"):
        return partial(days, parse=spellings.month_of_year)
    if column.kind == "integer" and factor != 1:
        return lambda cells: integers(scaled(numbers(cells), factor))
    return parsers[column.kind]
