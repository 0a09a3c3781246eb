"""`deltakw sql`: one query on the published warehouse."""

import argparse
import csv
import json
import math
import sys
import tempfile
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice
from typing import Any

from deltakw.support import terminal
from deltakw.support.errors import DeltakwError, UsageError
from deltakw.support.messages import Message
from orchestration.cli import options
from orchestration.cli.output import print_columns

_TABLE_ROWS = 10_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add(parser, "query", "QUERY", "query")
    about = Message("help-sql-format")
    parser.add_argument("--format", choices=("table", "csv", "json"), default="table", help=about)


def run(args: argparse.Namespace) -> int:
    import duckdb

    from deltakw.store.warehouse import connect
    from orchestration.cli.reading import restrict

    query = sys.stdin.read() if args.query == "-" else args.query
    if not query.strip(" \t\r\n;"):
        raise UsageError(Message("sql-empty"))
    with tempfile.TemporaryDirectory() as scratch, connect(args.home) as warehouse:
        try:
            warehouse.execute("set timezone = 'Asia/Tokyo'; set search_path = 'warehouse.marts'")
            restrict(warehouse, query, scratch)
            result = warehouse.execute(query)
            if result is not None and result.description:
                _print([column[0] for column in result.description], _rows(result), args.format)
        except duckdb.Error as error:
            key = "sql-locked" if "configuration has been locked" in str(error) else "sql-failed"
            raise DeltakwError(Message(key, detail=error)) from None
    return 0


def _rows(result: Any) -> Iterator[tuple[Any, ...]]:
    while batch := result.fetchmany(10_000):
        yield from batch


def _print(names: list[str], rows: Iterator[tuple[Any, ...]], style: str) -> None:
    if style == "csv":
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(names)
        writer.writerows(rows)
    elif style == "json":
        print("[", end="")
        for index, row in enumerate(rows):
            record = dict(zip(_distinct(names), map(_jsonable, row), strict=True))
            print(
                "," * bool(index) + "\n" + json.dumps(record, ensure_ascii=False, default=str),
                end="",
            )
        print("\n]")
    else:
        print_columns(names, list(islice(rows, _TABLE_ROWS)))
        if next(rows, None) is not None:
            terminal.err(Message("sql-first-rows", count=_TABLE_ROWS))


def _distinct(names: list[str]) -> list[str]:
    """A repeated column name gets a number, so that no value is lost in a JSON object."""
    return [f"{n}_{names[:i].count(n)}" if n in names[:i] else n for i, n in enumerate(names)]


def _jsonable(value: Any) -> Any:
    if isinstance(value, Decimal):
        return int(value) if value == value.to_integral_value() else float(value)
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return value
