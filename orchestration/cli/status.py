"""`deltakw status`: what data there is, what next week's run lacks, and what was refused."""

import argparse
import json
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta
from typing import Any

from deltakw.grid.periods import days_between, next_week_start, now, week_start
from deltakw.grid.reference import PRODUCTS
from deltakw.rules import load_rules
from deltakw.store.home import Home
from orchestration.cli import options
from orchestration.cli.output import print_lines, print_table

_REFUSED_SHOWN = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--week", type=options.day, metavar="DATE", help="the week to check (default: next week)"
    )
    options.add_rules(parser)


def run(args: argparse.Namespace) -> int:
    from deltakw.analysis.overview import stale_results
    from deltakw.analysis.readiness import data_held
    from deltakw.store.inbox import waiting_files
    from deltakw.store.publishing import finish_swap
    from deltakw.store.warehouse import connect

    home = Home.locate(args.home)
    finish_swap(home)
    print(f"Home: {home.path}")
    if waiting := waiting_files(home):
        _section(
            f"In the inbox, not yet ingested: {len(waiting)}",
            (each.path.name for each in waiting[:10]),
        )
    with suppress(FileNotFoundError, ValueError):
        failure = json.loads(home.last_failure.read_bytes())
        _section(f"The last run failed, at {failure['at']}", iter(failure["text"].splitlines()))
    if not home.warehouse.exists():
        print("\nNothing is published yet. Run deltakw ingest on your files, or try deltakw demo.")
        return 0
    with connect(home.path) as db:
        _section("Files", _files(db))
        if held := data_held(db):
            print("\nMeasurements")
            print_table(held)
        _section("Published volumes", _published(db))
        if stale := stale_results(db):
            _section("Results whose inputs have changed", iter(stale))
        week = week_start(args.week) if args.week else next_week_start(now().date())
        areas = home.settings().areas or tuple(row["area"] for row in held)
        _section(
            f"What the run for the week of {week} lacks", _lacks(db, home, args.rules, week, areas)
        )
        _section("Refused files", _refused(db))
    return 0


def _section(title: str, lines: Iterator[str]) -> None:
    print_lines(["", title, *(f"  {line}" for line in list(lines) or ["none"])])


def _files(db: Any) -> Iterator[str]:
    for feed, count, rows, synthetic in db.execute(
        "select feed, count(*), sum(row_count), count(*) filter (synthetic) "
        "from marts.ingested_files where fate = 'loaded' group by feed order by feed"
    ).fetchall():
        label = f", {synthetic:,} of the files SYNTHETIC" if synthetic else ""
        yield f"{feed}: {count:,} files, {rows:,} rows{label}"
    ((flagged, doubts),) = db.execute(
        "select (select count(*) from marts.flagged_values), (select count(*) from marts.findings)"
    ).fetchall()
    if flagged:
        yield f"{flagged:,} impossible values are left out; see marts.flagged_values"
    if doubts:
        yield f"{doubts:,} doubtful stretches are used; see marts.findings"


def _published(db: Any) -> Iterator[str]:
    for row in db.execute("""
        select rules, min(delivery_date), max(delivery_date), count(*) filter (status = 'ok'),
               count(*) filter (status = 'approximate'), count(*) filter (status = 'unavailable'),
               count(warning)
        from marts.procurement group by rules order by rules
    """).fetchall():
        yield "{}: {} to {}; {:,} rows ok, {:,} approximate, {:,} unavailable, {:,} warned".format(
            *row
        )


def _lacks(
    db: Any, home: Home, rules: str | None, week: date, areas: tuple[str, ...]
) -> Iterator[str]:
    from deltakw.analysis.readiness import lacking, pool_notes
    from deltakw.sizing.request import Request

    settings = home.settings()
    if not areas:
        yield "measurements: there is no telemetry and there are no slots"
    days = tuple(days_between(week, week + timedelta(days=6)))
    request = Request(
        load_rules(rules or settings.rules), days, areas, settings.products or tuple(PRODUCTS)
    )
    for shortage, pairs in lacking(db, request).items():
        names, products = (", ".join(dict.fromkeys(each)) for each in zip(*pairs, strict=True))
        yield f"{shortage}: {products} in {names}"
    yield from pool_notes(db, areas)


def _refused(db: Any) -> Iterator[str]:
    from deltakw.analysis.overview import refused_files

    refused = refused_files(db)
    yield from (f"{file['file_id']}  {file['reason']}" for file in refused[:_REFUSED_SHOWN])
    if len(refused) > _REFUSED_SHOWN:
        yield f"and {len(refused) - _REFUSED_SHOWN:,} more; see marts.ingested_files"
