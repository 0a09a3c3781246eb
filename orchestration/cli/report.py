"""`deltakw report`: a published week as one HTML file."""

import argparse
from pathlib import Path

from deltakw.store.home import Home
from orchestration.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--week",
        type=options.day,
        required=True,
        metavar="DATE",
        help="any day of a published week",
    )
    options.add_rules(parser)
    parser.add_argument(
        "--output",
        type=Path,
        metavar="DIR",
        help="folder to write in (default: the home's reports/)",
    )


def run(args: argparse.Namespace) -> int:
    from deltakw.report.weekly import write_weekly_report
    from deltakw.store.warehouse import connect

    home = Home.locate(args.home)
    settings, rules = home.settings(), options.rules_name(args.rules, home)
    with connect(home.path) as warehouse:
        path = write_weekly_report(
            warehouse,
            args.output or home.reports,
            args.week,
            rules,
            args.lang or settings.language,
            settings.okinawa_dengen_ia_mw,
            bool(args.rules) or settings.rules_chosen,
        )
    print(path)
    return 0
