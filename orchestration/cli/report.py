"""`deltakw report`: a published week as one HTML file."""

import argparse
from pathlib import Path

from deltakw.store.home import Home
from deltakw.support import terminal
from orchestration.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add(parser, "--week", "DATE", "published-week", type=options.week, required=True)
    options.add_rules(parser)
    options.add(parser, "--output", "DIR", "output", type=Path)


def run(args: argparse.Namespace) -> int:
    from deltakw.report.weekly import write_weekly_report
    from deltakw.store.warehouse import connect
    from deltakw.support import compiled

    home = Home.locate(args.home)
    settings, rules = home.settings(), options.rules_name(args.rules, home)
    compiled.keep_in(home.cache)
    with connect(home.path) as warehouse:
        path = write_weekly_report(
            warehouse,
            args.output or home.reports,
            args.week,
            rules,
            args.lang,
            settings.okinawa_dengen_ia_mw,
            bool(args.rules) or settings.rules_chosen,
        )
    terminal.out(str(path))
    return 0
