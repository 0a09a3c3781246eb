"""`deltakw export`: a published week as files for other programs."""

import argparse

from deltakw.rules import DEFAULT_RULES
from deltakw.store.home import Home
from deltakw.support import terminal
from deltakw.support.messages import Message
from orchestration.cli import options, report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    report.add_arguments(parser)
    about = Message("help-export-format")
    parser.add_argument("--format", choices=("csv", "xlsx", "eprx"), default="csv", help=about)


def run(args: argparse.Namespace) -> int:
    from deltakw.analysis.overview import stale_results
    from deltakw.report.export.eprx import write_eprx
    from deltakw.report.export.rows import write_csv
    from deltakw.report.export.workbook import write_workbook
    from deltakw.report.week import published_week
    from deltakw.store.warehouse import connect

    home = Home.locate(args.home)
    folder, language = args.output or home.reports, args.lang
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
        stale = stale_results(warehouse, (week.start, week.rules))
    for line in stale:
        terminal.tell("warning", line)
    for status in ("approximate", "unavailable"):
        if count := sum(row["status"] == status for row in week.rows):
            key = f"run-eprx-{status}" if args.format == "eprx" else "run-exported"
            terminal.tell("note", Message(key, count=count, status=status))
    if week.default_rules:
        terminal.tell("warning", DEFAULT_RULES)
    if week.synthetic:
        terminal.tell("note", Message("run-synthetic"))
    terminal.out(*map(str, paths))
    return 0
