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
from deltakw.support import terminal
from deltakw.support.messages import Message
from orchestration.cli import options
from orchestration.cli.output import print_section, print_table, published

_REFUSED_SHOWN = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add(parser, "--week", "DATE", "status-week", type=options.week)
    options.add_rules(parser)


def run(args: argparse.Namespace) -> int:
    from deltakw.analysis.overview import stale_results
    from deltakw.analysis.readiness import data_held
    from deltakw.store.inbox import waiting_files
    from deltakw.store.publishing import finish_swap

    home = Home.locate(args.home)
    finish_swap(home)
    terminal.out(Message("status-home", path=home.path))
    if waiting := waiting_files(home):
        print_section(
            Message("status-inbox", count=len(waiting)), [e.path.name for e in waiting[:10]]
        )
    with suppress(FileNotFoundError, ValueError):
        failure = json.loads(home.last_failure.read_bytes())
        print_section(Message("status-failed", at=failure["at"]), failure["text"].splitlines())
    if not home.warehouse.exists():
        terminal.out("", Message("status-nothing"))
        return 0
    with published(home) as db:
        print_section(Message("status-files"), _files(db))
        if held := data_held(db, terminal.say(Message("status-to"))):
            terminal.out("", Message("status-measurements"))
            print_table(held)
        print_section(Message("status-published"), _published(db))
        if stale := stale_results(db):
            print_section(Message("status-stale"), stale)
        week = week_start(args.week) if args.week else next_week_start(now().date())
        areas = home.settings().areas or tuple(row["area"] for row in held)
        print_section(Message("status-lacks", week=week), _lacks(db, home, args.rules, week, areas))
        print_section(Message("status-refused"), _refused(db))
    return 0


def _files(db: Any) -> Iterator[str]:
    for feed, count, rows, synthetic in db.execute(
        "select feed, count(*), sum(row_count), count(*) filter (synthetic) "
        "from marts.ingested_files where fate = 'loaded' group by feed order by feed"
    ).fetchall():
        key = "status-feed-synthetic" if synthetic else "status-feed"
        yield Message(key, feed=feed, count=count, rows=rows, synthetic=synthetic)
    ((flagged, doubts),) = db.execute(
        "select (select count(*) from marts.flagged_values), (select count(*) from marts.findings)"
    ).fetchall()
    if flagged:
        yield Message("status-flagged", count=flagged)
    if doubts:
        yield Message("status-doubts", count=doubts)


def _published(db: Any) -> Iterator[str]:
    from deltakw.store.warehouse import records

    query = """
        select rules, min(delivery_date) as first, max(delivery_date) as last,
               count(*) filter (status = 'ok') as ok, count(warning) as warned,
               count(*) filter (status = 'approximate') as approximate,
               count(*) filter (status = 'unavailable') as unavailable
        from marts.procurement group by rules order by rules
    """
    return (Message("status-rules", **row) for row in records(db, query))


def _lacks(
    db: Any, home: Home, rules: str | None, week: date, areas: tuple[str, ...]
) -> Iterator[str]:
    from deltakw.analysis.readiness import lacking, pool_notes
    from deltakw.sizing.request import Request

    settings = home.settings()
    if not areas:
        yield Message("status-no-measurements")
    days = tuple(days_between(week, week + timedelta(days=6)))
    request = Request(
        load_rules(rules or settings.rules), days, areas, settings.products or tuple(PRODUCTS)
    )
    for shortage, pairs in lacking(db, request).items():
        names, products = ([*dict.fromkeys(each)] for each in zip(*pairs, strict=True))
        yield Message("status-shortage", what=shortage, products=products, areas=names)
    yield from pool_notes(db, areas)


def _refused(db: Any) -> Iterator[str]:
    from deltakw.analysis.overview import refused_files

    refused = refused_files(db)
    yield from (f"{f['file_id']}  {terminal.say(f['reason'])}" for f in refused[:_REFUSED_SHOWN])
    if len(refused) > _REFUSED_SHOWN:
        yield Message("status-more-refused", count=len(refused) - _REFUSED_SHOWN)
