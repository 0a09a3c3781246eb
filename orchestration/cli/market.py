"""`deltakw market`: a month of the exchange's results, as a table and a page."""

import argparse
from pathlib import Path

from deltakw.rules import load_rules
from deltakw.store.home import Home
from deltakw.support import terminal
from deltakw.support.messages import Message
from orchestration.cli import options, values
from orchestration.cli.output import print_lines, print_table, print_title, published


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--month",
        type=options.month,
        required=True,
        metavar="YYYY-MM",
        help=Message("market-help-month"),
    )
    add("--rules", metavar="R", type=values.rules, help=Message("market-help-rules"))
    options.add(parser, "--areas", "a,b", "traded-areas", type=options.list_of(options.area))
    add("--output", type=Path, metavar="DIR", help=Message("market-help-output"))


def run(args: argparse.Namespace) -> int:
    from deltakw.analysis.market import ALL, read_market
    from deltakw.report.market import write_market_page
    from deltakw.report.market.table import cells, notes

    home = Home.locate(args.home)
    chosen = load_rules(args.rules or home.settings().rules)
    # The papers' rules have no caps, but the market that cleared had.
    caps = chosen if chosen.base == "in-force" else load_rules("in-force")
    ours = [chosen.name] if args.rules else [caps.name, chosen.name]
    with published(home) as warehouse:
        market = read_market(warehouse, args.month, caps, ours, args.areas or ())
        path = write_market_page(market, args.output or home.reports, args.lang)
        figures, said = market.figures(), notes(market)
    rows = [
        {
            "product": row["product"],
            "area": Message("market-all") if row["area"] == ALL else row["area"],
        }
        | cells(row, figures)
        for row in figures
    ]
    print_title(Message("market-title", month=f"{args.month:%Y-%m}"), market.synthetic)
    print_table(rows, right=list(rows[0])[2:-1])
    subtitle = Message("market-subtitle", first=market.first, last=market.last)
    print_lines(["", subtitle, *said])
    terminal.out(Message("market-page", path=path))
    return 0
