"""Printing results."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from numbers import Number
from typing import Any

from deltakw.store.home import Home


def print_table(rows: Sequence[Mapping[str, Any]], right: Iterable[str] = ()) -> None:
    """Aligned columns on standard output, never cut short. Numbers and `right` align right."""
    if rows:
        print_columns(list(rows[0]), [list(row.values()) for row in rows], right)


def print_columns(
    names: Sequence[str], rows: Sequence[Sequence[Any]], right: Iterable[str] = ()
) -> None:
    from rich.cells import cell_len

    lines = [list(names), *([_text(value) for value in row] for row in rows)]
    widths = [max(cell_len(line[index]) for line in lines) for index in range(len(names))]
    lines.insert(1, ["-" * width for width in widths])
    numeric = [
        name in right or any(_is_number(row[index]) for row in rows)
        for index, name in enumerate(names)
    ]
    for line in lines:
        padding = [" " * (width - cell_len(text)) for text, width in zip(line, widths, strict=True)]
        cells = zip(line, padding, numeric, strict=True)
        print("  ".join(pad + text if flush else text + pad for text, pad, flush in cells).rstrip())


def print_lines(lines: Iterable[str]) -> None:
    print("\n".join(map(_text, lines)))


def print_reasons(rows: Iterable[Mapping[str, Any]], most: int = 10) -> None:
    """Each `note` of the rows that are not `ok`, once, with its areas."""
    areas: dict[tuple[str, str], dict[str, None]] = {}
    for row in rows:
        if row["status"] != "ok":
            areas.setdefault((row["status"], row["note"]), {})[row["area"]] = None
    for status, note in sorted(areas, reverse=True)[:most]:
        print(_text(f"{status}: {', '.join(areas[status, note])}: {note}"))
    if len(areas) > most:
        print(f"{len(areas) - most} more reasons are in the table's note column")


def warn_of_stale(home: Home) -> None:
    from deltakw.analysis.overview import stale_results
    from deltakw.store.warehouse import connect

    with connect(home.path) as db:
        lines = stale_results(db)
    more = [f"{len(lines) - 5:,} more are listed by deltakw status"] if lines[5:] else []
    for line in (*lines[:5], *more):
        print(f"warning: {_text(line)}", file=sys.stderr)


def _is_number(value: Any) -> bool:
    return isinstance(value, Number) and not isinstance(value, bool)


def _text(value: Any) -> str:
    """Control characters from a feed must not reach the terminal."""
    text = "" if value is None else str(value)
    return "".join(" " if each < " " or "\x7f" <= each <= "\x9f" else each for each in text)
