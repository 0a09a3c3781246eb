"""`deltakw run`: a week, a range of weeks, or a day."""

import argparse
from collections import defaultdict
from datetime import date, timedelta
from typing import Any

from deltakw.grid.periods import week_start
from deltakw.store.home import Home
from deltakw.support import terminal
from deltakw.support.errors import UsageError
from deltakw.support.messages import Message
from orchestration.cli import fetch, options, output
from orchestration.cli.output import print_paths, print_table, print_title

_NOTES_SHOWN = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    when = parser.add_mutually_exclusive_group(required=True)
    options.add(when, "--week", "DATE", "run-week", type=options.day)
    options.add(when, "--day", "DATE", "run-day", type=options.day)
    options.add(parser, "--to", "DATE", "run-to", type=options.day)
    options.add_rules(parser)
    options.add_areas(parser)
    options.add_products(parser)
    options.add_allow_partial(parser)
    parser.add_argument("--fetch", action="store_true", help=Message("fetch-help-flag"))
    options.add(parser, "--adaptive", None, "adaptive")


def run(args: argparse.Namespace) -> int:
    from orchestration.launch import launch

    home = Home.locate(args.home)
    chosen = options.run_options(args, home)
    if args.adaptive and (args.week or args.to):
        raise UsageError(Message("option-adaptive"))
    if args.week:
        first, last = week_start(args.week), week_start(args.to or args.week)
        options.check_order(first, args.to or first, Message("run-week-of"))
        if args.fetch:
            chosen = fetch.before_run(home, first, last + timedelta(days=6), chosen)
        return run_weeks(home, first, last, chosen)
    last = args.to or args.day
    options.check_order(args.day, last, "--day")
    if args.fetch:
        chosen = fetch.before_run(home, args.day, last, chosen, daily=True)
    finished = launch(home, "daily", (args.day, last), chosen)
    published = finished.metadata("published/daily_procurement")
    _print_result(home, args.day, last, chosen, published, published)
    if args.adaptive:
        advisory = launch(home, "advisory", (args.day, args.day), chosen)
        if advice := advisory.metadata("marts/advisory_volumes").get("mean_mw"):
            print_title(Message("run-advisory"))
            print_table(advice)
    return finished.exit_status(published["unavailable"] > 0)


def run_weeks(home: Home, first: date, last: date, chosen: dict[str, Any]) -> int:
    from orchestration.launch import launch

    finished = launch(home, "weekly", (first, last), chosen)
    published = finished.metadata("marts/procurement")
    report = finished.metadata("published/weekly_report")
    _print_result(home, first, last + timedelta(days=6), chosen, published, report)
    return finished.exit_status(published["unavailable"] > 0)


def _print_result(
    home: Home,
    first: date,
    last: date,
    chosen: dict[str, Any],
    published: dict[str, Any],
    report: dict[str, Any],
) -> None:
    from deltakw.analysis.overview import mean_volumes
    from deltakw.grid.reference import PRODUCTS
    from deltakw.store.warehouse import records

    rules, request = options.rules_name(chosen.get("rules"), home), published["request"]
    with output.published(home) as warehouse:
        rows = records(
            warehouse,
            """
            select area, product, block_minutes, requirement_mw, tendered_mw, status, note,
                   synthetic
            from marts.procurement
            where rules = ? and delivery_date between ? and ?
              and area in ?::varchar[] and product in ?::varchar[]
            order by all
            """,
            [rules, first, last, list(request["areas"]), request["products"]],
        )
    if "tertiary2" not in request["products"] and "tertiary2" in chosen.get("products", PRODUCTS):
        terminal.tell("note", Message("run-no-tertiary2"))
    if not rows:
        return
    _print_notes(rows)
    title = Message("run-day" if first == last else "run-days", first=first, last=last, rules=rules)
    print_title(title, any(row["synthetic"] for row in rows))
    print_table(mean_volumes(rows), right=PRODUCTS)
    terminal.out("", Message("run-legend"))
    if any(row["tendered_mw"] != row["requirement_mw"] for row in rows):
        print_title(Message("week-tendered_mw"))
        tendered = (row | {"requirement_mw": row["tendered_mw"]} for row in rows)
        print_table(mean_volumes(tendered), right=PRODUCTS)
        terminal.out("")
    print_paths(home, report)


def _print_notes(rows: list[dict[str, Any]]) -> None:
    """Each reason once, with what it applies to; what is unavailable comes first."""
    concerned = defaultdict(set)
    for row in rows:
        if row["status"] != "ok":
            for note in terminal.wording().parts(row["note"]):
                if "takes in bands" not in note:
                    concerned[row["status"], note].add((row["area"], row["product"]))
    ordered = sorted(
        concerned.items(), key=lambda item: (item[0][0] != "unavailable", -len(item[1]))
    )
    for (status, note), pairs in ordered[:_NOTES_SHOWN]:
        areas, products = (sorted(set(each)) for each in zip(*pairs, strict=True))
        terminal.tell(status, Message("run-note", products=products, areas=areas, note=note))
    if len(ordered) > _NOTES_SHOWN:
        terminal.err(Message("run-more-reasons", count=len(ordered) - _NOTES_SHOWN))
