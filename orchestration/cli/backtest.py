"""`deltakw backtest`: past volumes against what happened."""

import argparse

from deltakw.backtest import ADAPTIVE_PRODUCTS, METHODS
from deltakw.grid.reference import AREAS, PRODUCTS
from deltakw.store.home import Home
from deltakw.support import terminal
from deltakw.support.errors import UsageError
from deltakw.support.messages import Message
from orchestration.cli import options, output
from orchestration.cli.output import print_paths, print_table, print_title


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for flag, which in (("--from", "first"), ("--to", "last")):
        options.add(parser, flag, "DATE", which, dest=which, type=options.day, required=True)
    parser.add_argument("--method", choices=METHODS, default="rule", help=Message("help-method"))
    options.add_rules(parser)
    options.add_areas(parser)
    options.add_products(parser)
    options.add_allow_partial(parser)


def run(args: argparse.Namespace) -> int:
    from deltakw.report.backtest_rows import saving_rows, score_rows
    from deltakw.store.warehouse import records
    from orchestration.launch import launch

    home = Home.locate(args.home)
    chosen = options.run_options(args, home)
    options.check_order(args.first, args.last, "--from")
    too_fast = [each for each in args.products or () if each not in ADAPTIVE_PRODUCTS]
    if args.method == "adaptive" and too_fast:
        raise UsageError(Message("backtest-use-rule", products=ADAPTIVE_PRODUCTS, fast=too_fast))
    config = {"first_day": str(args.first), "last_day": str(args.last), "method": args.method}
    finished = launch(home, "backtest", None, chosen, {"run_backtest": config})
    published = finished.metadata("marts/backtest_summary")
    rules, done = options.rules_name(chosen.get("rules"), home), published["request"]
    with output.published(home) as warehouse:
        rows = records(
            warehouse,
            """
            select * from marts.backtest_summary
            where rules = ? and first_day = ? and last_day = ?
              and method in ?::varchar[] and area in ?::varchar[] and product in ?::varchar[]
            order by list_position(?, area), list_position(?, product), method desc
            """,
            [rules, args.first, args.last]
            + [done[key] for key in ("method", "area", "product")]
            + [list(AREAS), list(PRODUCTS)],
        )
    for row in rows:
        if row["note"]:
            kind = "note" if row["status"] == "ok" else row["status"]
            terminal.tell(kind, Message("backtest-row-note", **row))
    title = Message("backtest-heading", first=args.first, last=args.last, rules=rules)
    print_title(title, any(row["synthetic"] for row in rows))
    table = score_rows(rows)
    print_table(table, right=list(table[0])[3:-1])
    if savings := saving_rows(rows):
        print_title(Message("backtest-savings"))
        print_table(savings, right=list(savings[0])[2:])
    terminal.out("", Message("backtest-legend"))
    print_paths(home, published)
    return finished.exit_status(
        any(
            row["unsized_count"] or row["status"] == "unavailable"
            for row in rows
            if row["method"] == args.method
        )
    )
