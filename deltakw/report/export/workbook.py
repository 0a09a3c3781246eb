"""The week as a formatted workbook: a summary, a sheet per product, and the tables behind them."""

import io
from collections.abc import Mapping, Sequence
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

import xlsxwriter
from duckdb import DuckDBPyConnection

from deltakw.grid.periods import block_label
from deltakw.grid.reference import PRODUCTS
from deltakw.report.export.rows import COLUMNS, flat_rows
from deltakw.report.week import Volumes, Week, tertiary2_tables
from deltakw.report.words import Words
from deltakw.support.files import replacing

_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14},
    "banner": {"bold": True, "font_color": "#b45309"},
    "header": {"bold": True, "bg_color": "#e8ecf0", "bottom": 1, "align": "center"},
    "total": {"bold": True, "top": 1},
    "approximate": {"bg_color": "#fff3d1"},
    "unavailable": {"bg_color": "#fde2da"},
}
_TERTIARY2_COLUMNS = (
    *("rules", "area", "month", "valid_from", "block", "band", "ahead_mw", "gc_mw"),
    *("requirement_mw", "sample_count", "status", "note", "synthetic"),
)
_A4 = 9
_TEXT = "text"


class Book:
    def __init__(self, buffer: io.BytesIO, synthetic: bool, words: Words) -> None:
        self.file = xlsxwriter.Workbook(buffer, {"in_memory": True})
        self._synthetic, self._words = synthetic, words
        self._format = cache(self._new_format)

    def _new_format(self, style: str, number_format: str) -> Any:
        """Text is indented, or it would run on from a number on its left."""
        indent = {"indent": 1} if number_format == _TEXT and style != "header" else {}
        shown = "General" if number_format == _TEXT else number_format
        return self.file.add_format({**_STYLES.get(style, {}), **indent, "num_format": shown})

    def sheet(self, name: str, title: str = "") -> Any:
        """A sheet that prints one page wide. A title takes the first three rows."""
        sheet = self.file.add_worksheet(name)
        sheet.set_paper(_A4)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&C&A  &P / &N")
        if self._synthetic:
            sheet.set_header("&C" + self._words("week-synthetic"))
        if title:
            self.put(sheet, 0, 0, title, "title")
            if self._synthetic:
                self.put(sheet, 1, 0, self._words("week-synthetic"), "banner")
        return sheet

    def put(
        self, sheet: Any, row: int, column: int, value: Any, style: str = "", shown: str = ""
    ) -> None:
        """Write by type, so that no text becomes a formula or a link."""
        if value is None:
            sheet.write_blank(row, column, None, self._format(style, "General"))
        elif isinstance(value, str):
            sheet.write_string(row, column, value, self._format(style, _TEXT))
        elif isinstance(value, bool):
            sheet.write_boolean(row, column, value, self._format(style, "General"))
        elif isinstance(value, date):
            sheet.write_datetime(row, column, value, self._format(style, shown or "yyyy-mm-dd"))
        else:
            digits = "#,##0.000" if isinstance(value, float) else "0"
            sheet.write_number(row, column, value, self._format(style, shown or digits))

    def header(
        self, sheet: Any, row: int, names: Sequence[str], frozen: int, width: int, left: int = 0
    ) -> None:
        for column, name in enumerate(names, left):
            self.put(sheet, row, column, name, "header")
            sheet.set_column(column, column, 60 if name in ("note", "warning") else width)
        sheet.freeze_panes(row + 1, frozen)
        sheet.repeat_rows(row)

    def table(self, name: str, columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
        """A plain table from the first cell, for filters and pivot tables."""
        sheet, status = self.sheet(name), columns.index("status")
        self.header(sheet, 0, columns, 0, 18)
        said = [columns.index(name) for name in ("note", "warning") if name in columns]
        say = cache(self._words.say)
        for index, row in enumerate(rows, 1):
            for column, cell in enumerate(row):
                value = say(cell) if cell and column in said else cell
                self.put(sheet, index, column, value, row[status] if column == status else "")
        sheet.autofilter(0, 0, len(rows), len(columns) - 1)


def write_workbook(connection: DuckDBPyConnection, week: Week, folder: Path, language: str) -> Path:
    words, buffer = Words(connection, language), io.BytesIO()
    book = Book(buffer, week.synthetic, words)
    _summary(book, week, words)
    for product in week.products:
        _product(book, week, product, words)
    book.table("procurement", COLUMNS, flat_rows(week, words("rule-default")))
    cells = [cell for table in tertiary2_tables(connection, week).values() for cell in table]
    if cells:
        rows = [[cell[column] for column in _TERTIARY2_COLUMNS] for cell in cells]
        book.table("tertiary2_table", _TERTIARY2_COLUMNS, rows)
    book.file.close()
    path = folder / f"{week.file_stem}.xlsx"
    with replacing(path) as scratch:
        scratch.write_bytes(buffer.getvalue())
    return path


def _summary(book: Book, week: Week, words: Words) -> None:
    title = words("week-title", first=week.start, last=week.days[-1])
    sheet = book.sheet(words("week-summary_sheet"), f"{title} ({week.rules})")
    book.put(sheet, 2, 0, words("week-requirement_mw"))
    book.header(sheet, 3, [words("week-area"), *map(words.product, week.products)], 1, 20)
    notes = [words("week-workbook_legend")]
    if week.default_rules:
        book.put(sheet, 4 + len(week.areas), 0, words("rule-default"), "banner")
    for row, area in enumerate(week.areas, 4):
        book.put(sheet, row, 0, words.area(area))
        for column, product in enumerate(week.products, 1):
            volumes = week.volumes.get((area, product))
            if volumes is None:
                book.put(sheet, row, column, words("week-not_run"))
                continue
            mean = volumes.mean()
            value = words.name("unavailable") if mean is None else round(mean, 3)
            book.put(sheet, row, column, value, volumes.status)
            if len(volumes.days) < 7:
                days = words("week-some_days", count=len(volumes.days))
                notes.append(f"{words.area(area)} {words.product(product)}: {days}")
    for row, note in enumerate(notes, 5 + len(week.areas)):
        book.put(sheet, row, 0, note)


def _product(book: Book, week: Week, product: str, words: Words) -> None:
    """A row per block and a column per area. An area with other blocks has its own table."""
    name = PRODUCTS[product].name_ja if words.language == "ja" else product
    sheet = book.sheet(name, words("week-product_sheet", product=words.product(product)))
    tables: dict[tuple[Any, ...], list[str]] = {}
    for area in week.areas:
        if volumes := week.volumes.get((area, product)):
            lengths = {day: rows[0]["block_minutes"] for day, rows in volumes.days.items()}
            alike = (k for k in tables if all(lengths.get(day, own) == own for day, own in k))
            tables.setdefault(next(alike, tuple(lengths.items())), []).append(area)
    left = 0
    for areas in tables.values():
        _blocks(book, sheet, left, {area: week.volumes[area, product] for area in areas}, words)
        left += len(areas) + 4
    sheet.freeze_panes(4, 3 if len(tables) == 1 else 0)


def _blocks(book: Book, sheet: Any, left: int, areas: Mapping[str, Volumes], words: Words) -> None:
    names = [words("week-day"), words("week-block"), words("week-time"), *map(words.area, areas)]
    book.header(sheet, 3, names, 3, 13, left)
    cells = {
        (row["delivery_date"], row["block_minutes"], row["block"], area): row
        for area, volumes in areas.items()
        for row in volumes.rows
    }
    for index, (day, minutes, block) in enumerate(sorted({key[:3] for key in cells}), 4):
        for column, value in enumerate((day, block, block_label(block, minutes)), left):
            book.put(sheet, index, column, value)
        for column, area in enumerate(areas, left + 3):
            if row := cells.get((day, minutes, block, area)):
                mw = row["requirement_mw"]
                shown = words.name("unavailable") if mw is None else mw
                book.put(sheet, index, column, shown, row["status"])
