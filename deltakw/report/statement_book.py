"""A member's statement as a workbook: the balance, each resource, and the slots that cost money."""

import io
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from deltakw.report.export.workbook import Book
from deltakw.report.words import Words
from deltakw.support.files import replacing

Row = dict[str, Any]

_ITEMS = {
    "capacity": 1,
    "penalty1": -1,
    "penalty2": -1,
    "up": 1,
    "down": -1,
    "fee": -1,
    "revenue_tax": 1,
    "business_tax": -1,
    "consumption_tax": 1,
    "balance": 1,
}
"""An invoice's columns, with the sign that each has for the member."""
_ACCOUNT = (
    *("resource", "area", "slots_awarded", "slots_short", "slots_failed", "fee_yen"),
    *("penalty1_yen", "penalty2_yen", "up_yen", "down_yen", "trading_fee_yen", "status", "note"),
)
_SLOT = (
    *("resource", "slot_start", "product", "awarded_kw", "withdrawn_kw", "short_kw", "passed"),
    *("price", "fee_yen", "penalty1_yen", "penalty2_yen", "status", "note"),
)
_CHARGED = ("penalty1_yen", "penalty2_yen", "down_yen", "trading_fee_yen")
_WIDTHS = {"resource": 27, "area": 11, "slot_start": 17, "product": 14, "note": 60}
_SHEET_ROWS = 1_048_570


class Line(NamedTuple):
    item: str
    yen: list[int | None]
    """By area, positive to the member. With several areas, their total comes last."""


def balance_lines(invoices: Sequence[Row]) -> list[Line]:
    lines = []
    for item, sign in _ITEMS.items():
        yen: list[Any] = [own and sign * own for own in (row[f"{item}_yen"] for row in invoices)]
        total = [None if None in yen else sum(yen)] if len(yen) > 1 else []
        lines.append(Line(item, yen + total))
    return lines


def write_book(
    path: Path,
    title: str,
    t: Words,
    statement: Row,
    areas: Sequence[str | None],
    lines: Sequence[Line],
    accounts: Sequence[Row],
    costly: Sequence[Row],
) -> None:
    buffer = io.BytesIO()
    book = Book(buffer, statement["synthetic"], t)
    sheet = book.sheet(t("statement-balance"), title)
    book.put(sheet, 2, 0, t("statement-signs"))
    heads = [t.area(area) if area else "?" for area in areas] + [t("statement-total")] * (
        len(areas) > 1
    )
    book.header(sheet, 3, [t("statement-item"), *heads], 1, 18)
    sheet.set_column(0, 0, 36)
    for row, (item, amounts) in enumerate(lines, 4):
        style = "total" if item == "balance" else ""
        book.put(sheet, row, 0, t(f"statement-line-{item}"), style)
        for column, yen in enumerate(amounts, 1):
            book.put(
                sheet, row, column, t("statement-unknown") if yen is None else yen, style, "#,##0"
            )
    status = f"{t('statement-status')}: {t.name(statement['status'])}"
    book.put(sheet, 5 + len(lines), 0, status, statement["status"])
    book.put(sheet, 5 + len(lines), 1, statement["note"] and t.say(statement["note"]))
    book.put(sheet, 6 + len(lines), 0, t("statement-footer"))
    _table(book, t("statement-resources"), _ACCOUNT, accounts, t)
    _table(book, t("statement-costly"), _SLOT, costly[:_SHEET_ROWS], t)
    book.file.close()
    with replacing(path) as scratch:
        scratch.write_bytes(buffer.getvalue())


def _table(book: Book, name: str, columns: Sequence[str], rows: Sequence[Row], t: Words) -> None:
    sheet = book.sheet(name, name)
    book.put(sheet, 2, 0, t("statement-row-signs"))
    heads = [t(f"statement-{column}") for column in columns]
    book.header(sheet, 3, heads, 1, 12)
    for place, (column, head) in enumerate(zip(columns, heads, strict=True)):
        fitted = 4 + sum(1 if letter.isascii() else 2 for letter in head)
        sheet.set_column(place, place, _WIDTHS.get(column, max(fitted, 15 * ("_yen" in column))))
    for index, row in enumerate(rows, 4):
        for place, column in enumerate(columns):
            value = _worded(column, row[column], t)
            digits = "#,##0.00####" if isinstance(value, Decimal) or column == "price" else "#,##0"
            digits = "yyyy-mm-dd hh:mm" if column == "slot_start" else digits
            book.put(sheet, index, place, value, row[column] if column == "status" else "", digits)
    sheet.autofilter(3, 0, 3 + len(rows), len(columns) - 1)


def _worded(column: str, value: Any, t: Words) -> Any:
    if value is None:
        return t("statement-unknown") if column.endswith("_yen") else None
    if column == "passed":
        return t("statement-pass" if value else "statement-fail")
    if column in _CHARGED:
        return 0 - value
    if column == "area":
        return t.area(value)
    if column in ("product", "status"):
        return t.name(value)
    return t.say(value) if column == "note" else value
