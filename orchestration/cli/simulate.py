"""`deltakw simulate`: what forecast error costs in the ΔkW / kWh market model."""

import argparse
import unicodedata
from dataclasses import asdict

from deltakw.simulation.options import MARKET_AREAS, Options
from deltakw.store.home import Home
from deltakw.support.errors import UsageError
from orchestration.cli import options
from orchestration.cli.output import print_table


def _percentages(text: str) -> tuple[float, ...]:
    words = unicodedata.normalize("NFKC", text).replace("、", ",").split(",")
    try:
        return tuple(float(word.strip().removesuffix("%")) for word in words)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list such as 2,3,10") from None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--fiscal-year",
        type=int,
        required=True,
        metavar="YEAR",
        help="whose thermal output is the demand",
    )
    add(
        "--errors",
        type=_percentages,
        default=Options.errors,
        metavar="2,3,10",
        help="mean absolute forecast errors in percent (default: 2 to 10)",
    )
    add(
        "--draws",
        type=int,
        default=Options.draws,
        metavar="N",
        help="forecasts at each error (default: %(default)s)",
    )
    add("--hourly", action="store_true", help="average demand by hour, as the paper did")
    add(
        "--seed",
        type=int,
        default=Options.seed,
        metavar="N",
        help="seed of the draws (default: %(default)s)",
    )
    add(
        "--composite",
        action="store_true",
        help="buy the published 複合 volumes of --rules in place of the flat 5%%",
    )
    options.add_rules(parser)
    add(
        "--areas",
        type=lambda text: tuple(map(options.area, text.split(","))),
        default=MARKET_AREAS,
        metavar="a,b",
        help="areas whose output is summed (default: all but okinawa)",
    )
    add(
        "--allow-partial",
        action="store_true",
        help="leave out missing areas and blocks, naming them",
    )


def run(args: argparse.Namespace) -> int:
    from deltakw.simulation.results import overview
    from deltakw.store.warehouse import connect
    from orchestration.launch import launch

    home = Home.locate(args.home)
    if args.rules and not args.composite:
        raise UsageError("--rules goes with --composite: the flat 5% follows no rule set")
    rules = options.rules_name(args.rules, home) if args.composite else ""
    chosen = Options(
        args.fiscal_year,
        args.errors,
        args.draws,
        args.hourly,
        args.seed,
        rules,
        args.areas,
        args.allow_partial,
    )
    config = asdict(chosen) | {"errors": list(chosen.errors), "areas": list(chosen.areas)}
    finished = launch(home, "simulate", ops={"simulate_market": config})
    with connect(home.path) as warehouse:
        scenarios = warehouse.sql("from marts.market_scenarios").df()

    bought = (
        f"the 複合 volumes of rules {rules}" if rules else "5% of each block's highest forecast"
    )
    label = "SYNTHETIC DATA. " * bool(scenarios["synthetic_demand"].any())
    label += "SYNTHETIC FLEET. " * bool(scenarios["synthetic_fleet"].any())
    means = f"means over {args.draws} draws; {scenarios['status'][0]}"
    print(f"\n{label}FY{args.fiscal_year}, buying {bought}; {means}\n")
    rows = overview(scenarios)
    print_table(rows, right=rows[0])
    print(f"\nWarehouse: {home.warehouse}")
    print(f"Report:    {finished.metadata('marts/market_scenarios')['path']}")
    return finished.exit_status()
