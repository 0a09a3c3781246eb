"""`deltakw backtest`: past volumes against what happened."""

import argparse
import sys

from deltakw.backtest import ADAPTIVE_PRODUCTS, METHODS
from deltakw.grid.reference import AREAS, PRODUCTS
from deltakw.store.home import Home
from deltakw.support.errors import UsageError
from orchestration.cli import options
from orchestration.cli.output import print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for flag, which in (("--from", "first"), ("--to", "last")):
        parser.add_argument(
            flag,
            dest=which,
            type=options.day,
            required=True,
            metavar="DATE",
            help=f"{which} delivery day",
        )
    parser.add_argument(
        "--method",
        choices=METHODS,
        default="rule",
        help="adaptive sizes the 30-minute products, and scores the rule beside it (default: rule)",
    )
    options.add_rules(parser)
    options.add_areas(parser)
    options.add_products(parser)
    options.add_allow_partial(parser)


def run(args: argparse.Namespace) -> int:
    from deltakw.report.backtest_rows import LEGEND, saving_rows, score_rows
    from deltakw.store.warehouse import connect, records
    from orchestration.launch import launch

    home = Home.locate(args.home)
    chosen = options.run_options(args, home)
    options.check_order(args.first, args.last, "--from")
    too_fast = [each for each in args.products or () if each not in ADAPTIVE_PRODUCTS]
    if args.method == "adaptive" and too_fast:
        raise UsageError(
            f"the adaptive method sizes only {', '.join(ADAPTIVE_PRODUCTS)}. "
            f"Use --method rule for {', '.join(too_fast)}."
        )
    config = {"first_day": str(args.first), "last_day": str(args.last), "method": args.method}
    finished = launch(home, "backtest", None, chosen, {"run_backtest": config})
    published = finished.metadata("marts/backtest_summary")
    rules, done = options.rules_name(chosen.get("rules"), home), published["request"]
    with connect(home.path) as warehouse:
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
            what = f"{row['product']} in {row['area']}, {row['method']}"
            print(f"{kind}: {what}: {row['note']}", file=sys.stderr)
    label = "SYNTHETIC DATA. " if any(row["synthetic"] for row in rows) else ""
    print(f"\n{label}Backtest of {args.first} to {args.last}, rules {rules}\n")
    table = score_rows(rows)
    print_table(table, right=list(table[0])[3:-1])
    if savings := saving_rows(rows):
        print("\nVolume that adaptive saves, with both methods scaled to equal coverage\n")
        print_table(savings, right=list(savings[0])[2:])
    print(f"\n{LEGEND}")
    print(f"Warehouse: {home.warehouse}\nReport:    {published['path']}")
    return finished.exit_status(
        any(
            row["unsized_count"] or row["status"] == "unavailable"
            for row in rows
            if row["method"] == args.method
        )
    )
