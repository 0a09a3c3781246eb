"""Printing results in the command's language. For single lines, see `support/terminal.py`."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Number
from typing import TYPE_CHECKING, Any

from deltakw.store.home import Home
from deltakw.support import terminal
from deltakw.support.messages import Message

if TYPE_CHECKING:
    import duckdb

_NAMED = ("area", "product", "status", "method", "feed")


def published(home: Home) -> "duckdb.DuckDBPyConnection":
    """A connection to the warehouse. From now on its stored notes print in the language too."""
    from deltakw.store.warehouse import connect, wording

    db = connect(home.path)
    terminal.learn(wording(db, terminal.wording().language))
    return db


def print_title(title: str, synthetic: bool = False) -> None:
    terminal.out("", Message("terminal-synthetic", text=title) if synthetic else title, "")


def print_paths(home: Home, metadata: Mapping[str, Any]) -> None:
    """Where the warehouse is, and the report if the asset wrote one."""
    terminal.out(Message("terminal-warehouse", path=home.warehouse))
    if "path" in metadata:
        terminal.out(Message("terminal-report", path=metadata["path"]))


def print_table(rows: Sequence[Mapping[str, Any]], right: Iterable[str] = ()) -> None:
    """Aligned columns on standard output, never cut short. Numbers and `right` align right.

    A key is a Message, or a word of `column.ftl` or `name.ftl`. Cells are worded too.
    """
    words = terminal.wording()

    def header(key: str) -> str:
        if words.language == "en" or isinstance(key, Message):
            return words.say(key)
        return words.name(words.name(key, "column"))

    def cell(key: str, value: Any) -> Any:
        if words.language == "en" or not isinstance(value, str):
            return value
        return words.name(words.say(value)) if key in _NAMED else words.say(value)

    if rows:
        cells = [[cell(*each) for each in row.items()] for row in rows]
        print_columns(list(map(header, rows[0])), cells, list(map(header, right)))


def print_columns(
    names: Sequence[str], rows: Sequence[Sequence[Any]], right: Iterable[str] = ()
) -> None:
    """The same, with names and values as they are."""
    lines = [list(names), *([_text(value) for value in row] for row in rows)]
    widths = [max(terminal.width(line[index]) for line in lines) for index in range(len(names))]
    lines.insert(1, ["-" * width for width in widths])
    numeric = [
        name in right or any(_is_number(row[index]) for row in rows)
        for index, name in enumerate(names)
    ]
    for line in lines:
        padding = [
            " " * (width - terminal.width(text)) for text, width in zip(line, widths, strict=True)
        ]
        cells = zip(line, padding, numeric, strict=True)
        terminal.out(
            "  ".join(pad + text if flush else text + pad for text, pad, flush in cells).rstrip()
        )


def print_lines(lines: Iterable[str]) -> None:
    terminal.out(*(_text(terminal.say(line)) for line in lines))


def print_section(title: str, lines: Iterable[str]) -> None:
    indented = (f"  {terminal.say(line)}" for line in [*lines] or [Message("status-none")])
    print_lines(["", title, *indented])


def print_reasons(rows: Iterable[Mapping[str, Any]], most: int = 10) -> None:
    """Each `note` of the rows that are not `ok`, once, with its areas."""
    areas: dict[tuple[str, str], dict[str, None]] = {}
    for row in rows:
        if row["status"] != "ok":
            areas.setdefault((row["status"], row["note"]), {})[row["area"]] = None
    for status, note in sorted(areas, reverse=True)[:most]:
        print_lines(
            [Message("terminal-reason", status=status, areas=[*areas[status, note]], note=note)]
        )
    if len(areas) > most:
        terminal.out(Message("terminal-more-reasons", count=len(areas) - most))


def warn_of_stale(home: Home) -> None:
    from deltakw.analysis.overview import stale_results

    with published(home) as db:
        lines = stale_results(db)
    more = [Message("terminal-more-stale", count=len(lines) - 5)] if lines[5:] else []
    for line in (*lines[:5], *more):
        terminal.tell("warning", line)


def _is_number(value: Any) -> bool:
    return isinstance(value, Number) and not isinstance(value, bool)


def _text(value: Any) -> str:
    """Control characters from a feed must not reach the terminal."""
    text = "" if value is None else str(value)
    return "".join(" " if each < " " or "\x7f" <= each <= "\x9f" else each for each in text)
