"""A workbook's sheets as CSV files, in which a line's number is the row's."""

import csv
import os
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path
from tempfile import mkstemp
from typing import IO, Any

import openpyxl

from deltakw.feeds import headers, limits, names, words
from deltakw.feeds.source import Member
from deltakw.support.errors import RefusedFile
from deltakw.support.messages import LANGUAGES, Message, Wording

_UNCALCULATED = re.compile(
    rb'<c (?![^<>]*t="str")r="(\w+)"[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)
_PUBLISHED = re.compile("当日実績|ピーク時|requirement|必要量|取引情報|発電所")
_GUIDES = [Wording(language)("template-guide") for language in LANGUAGES]
"""The sheet that explains a template, with an example that must not load."""
_DAY_ONE = datetime(1900, 1, 1)

warnings.filterwarnings("ignore", category=UserWarning, module=r"openpyxl\.")


def sheets(member: Member, archive: zipfile.ZipFile, scratch: Path) -> Iterator[Member]:
    """The visible sheets that hold data. Hidden sheets and sheets of remarks are noted."""
    _check_parts(member.name, archive)
    try:
        with member.path.open("rb") as file:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            hidden = [sheet.title for sheet in book.worksheets if sheet.sheet_state != "visible"]
            written = {
                sheet.title: _write(member.name, sheet, scratch)
                for sheet in book.worksheets
                if sheet.title not in (*hidden, *_GUIDES)
            }
    except (RefusedFile, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part causes
        if isinstance(error, OSError) and error.errno:
            raise
        cause = Message("reader-damaged-book", why=words.quoted(error))
        raise RefusedFile(member.name, cause) from None
    filled = {title: found for title, found in written.items() if found[0].stat().st_size}
    if not filled:
        raise RefusedFile(member.name, Message("reader-empty-book"))
    chosen = [title for title, (_, is_data) in filled.items() if is_data] or list(filled)[:1]
    notes = [Message("reader-hidden-sheet", sheet=repr(title)) for title in hidden]
    notes += [Message("reader-other-sheet", sheet=repr(t)) for t in filled if t not in chosen]
    for title in chosen:
        name = (
            f"{member.name}/{title}"
            if len(filled) > 1 or names.areas_in_path(title)
            else member.name
        )
        part = title if len(chosen) > 1 else ""
        yield Member(name, filled[title][0], part, tuple(notes) if title == chosen[0] else ())


def _check_parts(name: str, archive: zipfile.ZipFile) -> None:
    entries = archive.infolist()
    held = sum(e.file_size for e in entries if not re.search("worksheets/|media/", e.filename))
    too_large = sum(entry.file_size for entry in entries) > limits.WORKBOOK_BYTES
    if too_large or held > limits.WORKBOOK_PART_BYTES:
        cause = Message(
            "reader-large-book",
            size=limits.in_words(limits.WORKBOOK_BYTES),
            part=limits.in_words(limits.WORKBOOK_PART_BYTES),
        )
        raise RefusedFile(name, cause)
    for entry in entries:
        if entry.flag_bits & 1 or entry.compress_type not in (0, zipfile.ZIP_DEFLATED):
            raise RefusedFile(name, Message("reader-encrypted-book"))
        if "worksheets/" in entry.filename:
            with archive.open(entry) as stream:
                _check_sheet(name, stream)


def _check_sheet(name: str, stream: IO[bytes]) -> None:
    tail, since_row = b"", 0
    while data := stream.read(limits.MIB):
        since_row = 0 if b"row>" in data or b"row " in data else since_row + len(data)
        if since_row > 8 * limits.MIB:
            raise RefusedFile(name, Message("reader-long-book-row"))
        if b"</f>" in tail + data and (formula := _UNCALCULATED.search(tail + data)):
            raise RefusedFile(name, Message("reader-uncalculated", cell=formula[1].decode()))
        tail = data[-4096:]


def _write(name: str, sheet: Any, scratch: Path) -> tuple[Path, bool]:
    """The sheet as a CSV file, empty if it is, and whether it has anything like a header."""
    sheet.reset_dimensions()  # the size a workbook claims is often wrong
    handle, path = mkstemp(dir=scratch, prefix="sheet-")
    width = blank = seen = size = 0
    is_data = False
    with os.fdopen(handle, "w", encoding="utf-8", errors="replace", newline="") as target:
        writer = csv.writer(target, lineterminator="\n")
        for number, row in enumerate(sheet.iter_rows(), start=1):
            texts = [_text(cell) for cell in row]
            while texts and not texts[-1]:
                texts.pop()
            if number > limits.WORKBOOK_ROWS or len(texts) > limits.COLUMNS:
                cause = Message(
                    "reader-large-sheet", rows=limits.WORKBOOK_ROWS, columns=limits.COLUMNS
                )
                raise RefusedFile(f"{name}/{sheet.title}", cause, number)
            if not texts:
                blank += 1
                continue
            width, seen = max(width, len(texts)), seen + 1
            target.write("\n" * blank)
            blank = 0
            size += writer.writerow(texts + [""] * (width - len(texts)))
            if size > limits.WORKBOOK_BYTES:
                raise RefusedFile(name, Message("reader-book-text"))
            is_data = is_data or (seen <= limits.HEADER_ROWS and _is_like_header(texts))
    return Path(path), is_data or seen > limits.HEADER_ROWS


def _is_like_header(texts: list[str]) -> bool:
    published = any(_PUBLISHED.search(words.key(text)) for text in texts)
    return sum(map(headers.is_known, texts)) >= 2 or (published and len(texts) > 2)


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    is_day_one = isinstance(value, datetime) and abs(value - _DAY_ONE) < timedelta(seconds=1)
    if is_day_one and "y" not in cell.number_format.lower():
        return "24:00"
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if type(value) in (int, float):
        if re.search(r'(?<![\\"])%', cell.number_format or ""):
            return f"{Decimal(repr(value)) * 100:f}%"
        return repr(value).removesuffix(".0")
    return " ".join(str(value).splitlines())
