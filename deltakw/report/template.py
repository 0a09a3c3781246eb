"""A blank workbook for a feed, made from the catalogue: a sheet to fill in, and one that explains.

The first holds only the header, so whatever is typed under it loads, and nothing else does.
"""

from datetime import date, datetime
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from deltakw.feeds.catalog import FEEDS
from deltakw.feeds.model import Column, Feed
from deltakw.grid.reference import AREAS
from deltakw.support.messages import Wording

TYPED_FEEDS = [feed for name, feed in FEEDS.items() if not name.startswith("exchange_")]
"""All but those that only the exchange writes."""

_LAST_ROW = 1_048_576
_FORMATS = {"time": "yyyy-mm-dd hh:mm:ss", "date": "yyyy-mm-dd", "text": "@"}
_WIDTHS = {"A": 30, "B": 10, "C": 21, "D": 60, "E": 36}
_FILLS = {True: "FFE699", False: "E8ECF0"}
_BY_NAME: dict[str, Any] = {
    "end": datetime(2026, 8, 3, 12),
    "quarter": date(2026, 7, 1),
    **dict.fromkeys(("valid_to", "available_to"), date(2027, 3, 31)),
    **dict.fromkeys(("registered_at", "filed_at", "swapped_at"), datetime(2026, 7, 28, 10)),
    "fiscal_year": 2026,
    "month": 8,
    "minutes": 30,
    "block_minutes": 180,
    "factor": 0.8,
    "edc_cycle_s": 300,
    "lfc_delay_s": 120,
    "fuel": "coal",
    "system_capacity_mw": 55_000,
    "demand_mw": 36_000,
    "residual_demand_mw": 35_000,
    "upper_limit_kw": 5000,
    **dict.fromkeys(("demand_actual_mw", "demand_plan_mw"), 36_000),
    **dict.fromkeys(("withdrawn_kw", "planned_reduction_kw", "band_floor_kwh"), 0),
    "resource": "R-1",
    "substitute": "R-2",
    "renewable_capacity_mw": 20_000,
}
_BY_ENDING = {"yen_per_kw": 2.5, "yen_per_kwh": 12, "_mw": 500, "_kw": 1000, "_kwh": 500}
_BY_ENDING |= {"_pct": 4, "_hz": 50.01}
_BY_KIND = {"time": datetime(2026, 8, 3, 9), "date": date(2026, 4, 1)}


def feed_description(feed: Feed, words: Wording) -> str:
    return words.described(feed.description, f"field-{feed.name}-feed")


def write_template(feed: Feed, words: Wording, path: Path) -> None:
    book = Workbook()
    sheet: Any = book.active
    sheet.title, sheet.freeze_panes = feed.name, "A2"
    for number, column in enumerate(feed.columns, start=1):
        letter, about = get_column_letter(number), _about(feed, column, words)
        cell = _heading(sheet.cell(1, number, column.name), column.required)
        cell.comment = Comment(about, "deltakw", height=110, width=300)
        dimensions = sheet.column_dimensions[letter]
        dimensions.width = max(len(column.name) + 4, 21 if column.kind == "time" else 14)
        dimensions.number_format = _FORMATS.get(column.kind, "General")
        check = _validation(column, words)
        check.promptTitle, check.prompt = column.name[:32], about[:255]
        check.add(f"{letter}2:{letter}{_LAST_ROW}")
        sheet.add_data_validation(check)
    _write_guide(book.create_sheet(words("template-guide")), feed, words)
    book.save(path)


def example(column: Column, words: Wording) -> Any:
    if offered := _offered(column, words):
        return offered[2 if column.kind == "area" else 0]
    if column.kind == "text":
        return _BY_NAME.get(column.name, f"{column.name[0].upper()}-1")
    number = next((n for ending, n in _BY_ENDING.items() if column.name.endswith(ending)), 1)
    return _BY_NAME.get(column.name, _BY_KIND.get(column.kind, max(number, column.minimum or 0)))


def _offered(column: Column, words: Wording) -> list[str]:
    """A drop-down's entries: in Japanese, a choice's Japanese word where the readers know one."""
    if column.kind == "boolean":
        return words("template-yes-no").split()
    if column.kind == "area":
        return [name if words.language == "en" else each.name_ja for name, each in AREAS.items()]
    return list(column.choices if words.language == "en" else column.choices_ja)


def _validation(column: Column, words: Wording) -> DataValidation:
    """It only warns, because the readers take more spellings than a list can show."""
    rule: dict[str, Any] = {}
    if offered := _offered(column, words):
        rule = {"type": "list", "formula1": f'"{",".join(offered)}"'}
    elif column.minimum is not None and column.maximum is not None:
        rule = {"type": "decimal", "formula1": column.minimum, "formula2": column.maximum}
    shown = {"showInputMessage": True, "showErrorMessage": bool(rule), "errorStyle": "warning"}
    return DataValidation(allow_blank=True, error=words("template-unusual"), **shown, **rule)


def _meaning(feed: Feed, column: Column, words: Wording) -> str:
    alias = next((each for each in column.aliases if not each.isascii()), None)
    fallback = alias if alias and words.language == "ja" else column.description
    keys = f"field-{feed.name}-{column.name}", f"field-{column.name}"
    return column.description if words.language == "en" else words.described(fallback, *keys)


def _about(feed: Feed, column: Column, words: Wording) -> str:
    key = "template-about-required" if column.required else "template-about"
    return words(key, meaning=_meaning(feed, column, words), example=str(example(column, words)))


def _heading(cell: Any, required: bool = False) -> Any:
    cell.font, cell.fill = (
        Font("Calibri", 11, bold=True),
        PatternFill("solid", fgColor=_FILLS[required]),
    )
    return cell


def _lines(text: str, width: int) -> int:
    """How many lines wrapped text takes, at most. Not every program grows a row to fit."""
    return 1 + sum(1 if letter.isascii() else 2 for letter in text) // (width - 6)


def _write_guide(sheet: Any, feed: Feed, words: Wording) -> None:
    sheet.append([feed_description(feed, words)])
    sheet["A1"].font = Font("Calibri", 13, bold=True)
    sheet.append([words("template-how", sheet=feed.name)])
    sheet.append([words("template-key", columns=feed.key)])
    sheet.append([])
    sheet.append(
        [words(f"template-{n}") for n in ("column", "needed", "example", "meaning", "choices")]
    )
    for cell in sheet[5]:
        _heading(cell)
    for column in feed.columns:
        needed = words("template-required") if column.required else None
        meaning, offered = _meaning(feed, column, words), ", ".join(_offered(column, words))
        sheet.append([column.name, needed, example(column, words), meaning, offered or None])
        for cell in sheet[sheet.max_row]:
            cell.alignment = Alignment("left", "top", wrap_text=True)
        sheet.cell(sheet.max_row, 3).number_format = _FORMATS.get(column.kind, "General")
        lines = max(_lines(meaning, _WIDTHS["D"]), _lines(offered, _WIDTHS["E"]))
        sheet.row_dimensions[sheet.max_row].height = 3 + 16 * lines
    for letter, width in _WIDTHS.items():
        sheet.column_dimensions[letter].width = width
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
