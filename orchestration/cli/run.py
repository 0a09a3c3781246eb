"""`deltakw run`: a week, a range of weeks, or a day."""

import argparse
from datetime import date, timedelta
from typing import Any

from deltakw.grid.periods import week_start
from deltakw.grid.reference import PRODUCTS
from deltakw.store.home import Home
from deltakw.support import terminal
from deltakw.support.errors import UsageError
from deltakw.support.messages import Message
from orchestration.cli import fetch, options, output
from orchestration.cli.output import print_paths, print_table, print_title

EXAMPLES = ("run --week next", "run --day tomorrow", "run --week 2026-04-04 --to 2026-06-26")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    when = parser.add_mutually_exclusive_group(required=True)
    options.add(when, "--week", "DATE", "run-week", type=options.week)
    options.add(when, "--day", "DATE", "run-day", type=options.day)
    options.add(parser, "--to", "DATE", "run-to", type=options.week)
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
    from orchestration.cli.summary import print_summary

    request, asked = published["request"], chosen.get("products", PRODUCTS)
    if "tertiary2" not in request["products"] and "tertiary2" in asked:
        command = terminal.command("run", "--day", str(first))
        terminal.tell("note", Message("run-no-tertiary2", command=command))
    rules = options.rules_name(chosen.get("rules"), home)
    rules_chosen = "rules" in chosen or home.settings().rules_chosen
    with output.published(home) as db:
        print_summary(db, rules, rules_chosen, (first, last), request)
    terminal.out("")
    print_paths(home, report)
