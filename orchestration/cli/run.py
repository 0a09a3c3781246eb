"""`deltakw run`: a week, a range of weeks, or a day."""

import argparse
import sys
from collections import defaultdict
from datetime import date, timedelta
from typing import Any

from deltakw.grid.periods import week_start
from deltakw.store.home import Home
from deltakw.support.errors import UsageError
from orchestration.cli import options
from orchestration.cli.output import print_table

_NOTES_SHOWN = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    when = parser.add_mutually_exclusive_group(required=True)
    when.add_argument(
        "--week", type=options.day, metavar="DATE", help="any day of a Saturday-Friday week"
    )
    when.add_argument(
        "--day",
        type=options.day,
        metavar="DATE",
        help="a day of the products that trade the day before",
    )
    parser.add_argument(
        "--to", type=options.day, metavar="DATE", help="backfill up to this week or day"
    )
    options.add_rules(parser)
    options.add_areas(parser)
    options.add_products(parser)
    options.add_allow_partial(parser)
    parser.add_argument(
        "--adaptive",
        action="store_true",
        help="with --day: also publish the advisory adaptive volume",
    )


def run(args: argparse.Namespace) -> int:
    from orchestration.launch import launch

    home = Home.locate(args.home)
    chosen = options.run_options(args, home)
    if args.adaptive and (args.week or args.to):
        raise UsageError("--adaptive goes with --day, for one day")
    if args.week:
        first, last = week_start(args.week), week_start(args.to or args.week)
        options.check_order(first, args.to or first, "the week of")
        return run_weeks(home, first, last, chosen)
    last = args.to or args.day
    options.check_order(args.day, last, "--day")
    finished = launch(home, "daily", (args.day, last), chosen)
    published = finished.metadata("published/daily_procurement")
    _print_result(home, args.day, last, chosen, published, published)
    if args.adaptive:
        advisory = launch(home, "advisory", (args.day, args.day), chosen)
        if advice := advisory.metadata("marts/advisory_volumes").get("mean_mw"):
            print("\nAdvisory only; every slot is in marts.advisory_volumes\n")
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
    from deltakw.analysis.overview import LEGEND, mean_volumes
    from deltakw.grid.reference import PRODUCTS
    from deltakw.store.warehouse import connect, records

    rules, request = options.rules_name(chosen.get("rules"), home), published["request"]
    with connect(home.path) as warehouse:
        rows = records(
            warehouse,
            """
            select area, product, block_minutes, requirement_mw, status, note, synthetic
            from marts.procurement
            where rules = ? and delivery_date between ? and ?
              and area in ?::varchar[] and product in ?::varchar[]
            order by all
            """,
            [rules, first, last, list(request["areas"]), request["products"]],
        )
    if "tertiary2" not in request["products"] and "tertiary2" in chosen.get("products", PRODUCTS):
        print("note: no 三次② rows yet; they come with a day's ahead forecast", file=sys.stderr)
    if not rows:
        return
    _print_notes(rows)
    days = str(first) if first == last else f"{first} to {last}"
    label = "SYNTHETIC DATA. " if any(row["synthetic"] for row in rows) else ""
    print(f"\n{label}Reserve volumes (ΔkW) for {days}, rules {rules}\n")
    print_table(mean_volumes(rows), right=PRODUCTS)
    print(f"\n{LEGEND}\nWarehouse: {home.warehouse}")
    if "path" in report:
        print(f"Report:    {report['path']}")


def _print_notes(rows: list[dict[str, Any]]) -> None:
    """Each reason once, with what it applies to; what is unavailable comes first."""
    concerned = defaultdict(set)
    for row in rows:
        if row["status"] != "ok":
            for note in row["note"].split("; "):
                if "takes in bands" not in note:
                    concerned[row["status"], note].add((row["area"], row["product"]))
    ordered = sorted(
        concerned.items(), key=lambda item: (item[0][0] != "unavailable", -len(item[1]))
    )
    for (status, note), pairs in ordered[:_NOTES_SHOWN]:
        areas, products = (", ".join(sorted(set(each))) for each in zip(*pairs, strict=True))
        print(f"{status}: {products} in {areas}: {note}", file=sys.stderr)
    if len(ordered) > _NOTES_SHOWN:
        print(
            f"{len(ordered) - _NOTES_SHOWN} more reasons are in marts.procurement.note",
            file=sys.stderr,
        )
