"""`deltakw export`: a published week as files for other programs."""

import argparse
import sys

from deltakw.rules import DEFAULT_RULES
from deltakw.store.home import Home
from orchestration.cli import options, report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    report.add_arguments(parser)
    parser.add_argument(
        "--format",
        choices=("csv", "xlsx", "eprx"),
        default="csv",
        help="CSV for Excel (the default), a workbook, or the exchange's table layouts",
    )


def run(args: argparse.Namespace) -> int:
    from deltakw.report.export.eprx import write_eprx
    from deltakw.report.export.rows import write_csv
    from deltakw.report.export.workbook import write_workbook
    from deltakw.report.week import published_week
    from deltakw.store.warehouse import connect

    home = Home.locate(args.home)
    folder, language = args.output or home.reports, args.lang or home.settings().language
    with connect(home.path) as warehouse:
        week = published_week(
            warehouse,
            args.week,
            options.rules_name(args.rules, home),
            bool(args.rules) or home.settings().rules_chosen,
        )
        if args.format == "eprx":
            paths = write_eprx(warehouse, week, folder)
        elif args.format == "xlsx":
            paths = [write_workbook(warehouse, week, folder, language)]
        else:
            paths = [write_csv(week, folder)]
    for status, in_eprx in (("approximate", "not marked"), ("unavailable", "left empty")):
        if count := sum(row["status"] == status for row in week.rows):
            shown = f", and are {in_eprx} in the exchange's layouts" * (args.format == "eprx")
            print(f"note: {count:,} blocks are {status}{shown}", file=sys.stderr)
    if week.default_rules:
        print(f"warning: {DEFAULT_RULES}", file=sys.stderr)
    if week.synthetic:
        print("note: these figures come from synthetic data", file=sys.stderr)
    print(*paths, sep="\n")
    return 0
