"""Write the parts of the docs that come from the code: `make docs`. A test holds them current."""

import io
import os
import re
from contextlib import redirect_stdout, suppress
from dataclasses import MISSING, fields
from datetime import date
from pathlib import Path
from unittest import mock

from deltakw.assessment import parameters as assessed
from deltakw.feeds import limits
from deltakw.feeds.catalog import FEEDS
from deltakw.feeds.headers import other_names
from deltakw.feeds.model import Column
from deltakw.fetch.addresses import Address, load_addresses
from deltakw.grid.reference import AREAS
from deltakw.rules import Parameters, load_rules
from deltakw.store.settings import Settings
from deltakw.support.dictionary import described_tables
from deltakw.support.messages import Message
from orchestration.cli import COMMANDS, build_parser

DOCS = Path(__file__).parent
_MARKS = {"paper": "official", "exchange": "official", "unconfirmed": "reported"}


def _table(header: str, rows: list[list[str]]) -> str:
    lines = [header.split(", "), ["---"] * len(header.split(", ")), *rows]
    return "\n".join(
        "| " + " | ".join(c.replace("|", "\\|") for c in line) + " |" for line in lines
    )


def _toml(value: object) -> str:
    if isinstance(value, date):
        return f"`{value}`"
    text = str(list(value)) if isinstance(value, tuple) else repr(value).removesuffix(".0")
    return "`" + text.replace("'", '"').replace("True", "true").replace("False", "false") + "`"


def dictionary() -> str:
    tables = [table for _, table in sorted(described_tables().items()) if table.published]
    index = ", ".join(f"[`{table.name}`](#{table.name})" for table in tables)
    sections = [
        f"## {table.name}\n\n`{table.schema}.{table.name}`. {table.description}\n\n"
        + _table("column, meaning", [[f"`{each.name}`", each.description] for each in table.fields])
        for table in tables
    ]
    return "\n\n".join([index, *sections])


def parameters() -> str:
    original = load_rules("original")
    values, origins = original.at(date.min, "tokyo"), original.origins(date.min, "tokyo")
    rows = [
        [
            f"`{f.name}`",
            _toml(getattr(values, f.name)),
            origins[f.name].basis,
            f.metadata["description"],
        ]
        for f in fields(Parameters)
    ]
    return _table("key, in `original`, basis, meaning", rows)


def _areas(areas: frozenset[str]) -> str:
    market = [area for area in AREAS if area != "okinawa"]
    named, others = ([a.title() for a in market if (a in areas) == own] for own in (True, False))
    if len(others) < len(named):
        return f"all but {', '.join(others)}" if others else "all"
    return ", ".join(named)


def changes() -> str:
    rows = [
        [str(each.start), _areas(each.areas), each.summary, each.basis, sets]
        for each in load_rules("in-force").changes
        if each.start != date.min
        for sets in [", ".join(f"`{name}`" for name in each.values)]
    ]
    return _table("delivery from, areas, change, basis, sets", rows)


def settings() -> str:
    described = [each for each in fields(Settings) if each.metadata]
    rows = [[f"`{f.name}`", _toml(f.default), f.metadata["description"]] for f in described]
    return _table("key, default, meaning", rows)


def addresses() -> str:
    rows = [
        [f"`{f.name}`", "" if f.default is MISSING else _toml(f.default), f.metadata["description"]]
        for f in fields(Address)
        if f.metadata
    ]
    return _table("key, default, meaning", rows)


def downloads() -> str:
    rows = [[f"`{each}`", f"`{each.url}`", ", ".join(each.gives)] for each in load_addresses()]
    return _table("name, address, gives", rows)


def _column(column: Column) -> list[str]:
    choices = ", ".join(f"`{each}`" for each in column.choices)
    return [
        f"**{column.name}**" if column.required else column.name,
        column.description + (f" ({choices})" if choices else ""),
        ", ".join(name for name in other_names(column) if not name.isascii()),
    ]


def feeds() -> str:
    index = ", ".join(f"[`{name}`](#{name})" for name in FEEDS)
    sections = [
        f"## `{feed.name}`\n\n{feed.description}. Key: {', '.join(feed.key)}.\n\n"
        + _table("column, meaning, also named", [_column(each) for each in feed.columns])
        for feed in FEEDS.values()
    ]
    return "\n\n".join([index, *sections])


def sizes() -> str:
    size = limits.in_words
    rows = {
        "a file, or a member of an archive": f"{size(limits.FILE_BYTES)}; {limits.ROWS:,} rows",
        "a line": f"{size(limits.LINE_BYTES)}; {limits.COLUMNS:,} columns",
        "the header": f"within the first {limits.HEADER_ROWS} rows that are not blank",
        "one area's month of telemetry": f"{limits.GROUP_ROWS:,} rows",
        "a file by slot that is labelled by ends, or is hourly": f"{limits.SURVEYED_ROWS:,} rows",
        "different names in a key column": f"{limits.NAMES:,}",
        "a file in a published layout": (
            f"{size(limits.PUBLISHED_BYTES)}; {limits.PUBLISHED_ROWS:,} rows"
        ),
        "a zip or gzip": (
            f"{limits.ARCHIVE_DEPTH} deep; {limits.ARCHIVE_MEMBERS:,} members; expanding to "
            f"{limits.ARCHIVE_RATIO} times its size ({size(limits.ARCHIVE_FREE_BYTES)} is always "
            f"allowed), and to {size(limits.ARCHIVE_BYTES)} at most"
        ),
        "a workbook": (
            f"{size(limits.WORKBOOK_BYTES)} unpacked, of which {size(limits.WORKBOOK_PART_BYTES)} "
            f"text and styles; {limits.WORKBOOK_ROWS:,} rows a sheet"
        ),
        "Parquet": (
            f"{size(limits.PARQUET_CELL_BYTES)} for a cell of text; "
            f"{limits.PARQUET_MEAN_BYTES} bytes a cell on average"
        ),
    }
    return _table("what, limit", [list(row) for row in rows.items()])


def _command(name: str) -> str:
    """Read from the help, since argparse has no public list of a parser's options."""
    with (
        mock.patch.dict(os.environ, COLUMNS="10000"),
        redirect_stdout(io.StringIO()) as shown,
        suppress(SystemExit),
    ):
        build_parser(name).parse_args([name, "--help"])
    options = re.findall(r"(?m)^  (?!deltakw )(\S+(?: \S+)*)\n? {2,}(\S.*)", shown.getvalue())
    rows = [
        [f"`{option}`", meaning]
        for option, meaning in options
        if option.split()[0] not in ("-h,", "--home", "--lang")
    ]
    summary = Message(f"command-{name}")
    heading = f"## `{name}`\n\n{summary[0].upper()}{summary[1:].rstrip('.')}."
    return f"{heading}\n\n{_table('option, meaning', rows)}" if rows else heading


def commands() -> str:
    return "\n\n".join([Message("command-exit-status"), *map(_command, COMMANDS)])


def _value(value: object) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key} {_value(each)}" for key, each in value.items())
    return _toml(value)


def assessment() -> str:
    meanings = {f.name: f.metadata.get("description", "") for f in fields(assessed.Parameters)}
    rows = [
        [
            f"`{name}`",
            _value(entry["value"]),
            f"`{entry['rules']}`" if "rules" in entry else "both",
            str(entry.get("since", "")),
            _MARKS.get(entry["basis"], entry["basis"]),
            entry["source"],
            meanings[name] if entry is listed[0] else "",
        ]
        for name, listed in assessed.entries().items()
        for entry in listed
    ]
    return _table("key, value, rules, delivery from, basis, source, meaning", rows)


def generated(text: str) -> str:
    """`text` with what stands between `<!-- generated: NAME -->` and `<!-- end -->` made anew."""
    inputs = (feeds, sizes, downloads, addresses, commands, settings)
    makers = {
        each.__name__: each for each in (*inputs, parameters, changes, assessment, dictionary)
    }
    return re.sub(
        r"(<!-- generated: (\w+) -->).*?(<!-- end -->)",
        lambda found: f"{found[1]}\n{makers[found[2]]()}\n{found[3]}",
        text,
        flags=re.DOTALL,
    )


if __name__ == "__main__":
    for page in DOCS.glob("*.md"):
        if (text := generated(page.read_text(encoding="utf-8"))) != page.read_text(
            encoding="utf-8"
        ):
            page.write_text(text, encoding="utf-8")
