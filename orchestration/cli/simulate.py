"""`deltakw simulate`: what forecast error costs in the ΔkW / kWh market model."""

import argparse
import unicodedata
from dataclasses import asdict
from functools import partial

from deltakw.simulation.options import MARKET_AREAS, Options
from deltakw.store.home import Home
from deltakw.support import terminal
from deltakw.support.errors import UsageError
from deltakw.support.messages import Message
from orchestration.cli import options, values
from orchestration.cli.output import print_paths, print_table, print_title, published


def _percentages(text: str) -> tuple[float, ...]:
    words = unicodedata.normalize("NFKC", text).replace("、", ",").split(",")
    try:
        return tuple(float(word.strip().removesuffix("%")) for word in words)
    except ValueError:
        raise argparse.ArgumentTypeError(
            Message("option-not-percentages", text=repr(text))
        ) from None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = partial(options.add, parser)
    add("--fiscal-year", "YEAR", "market-year", type=values.year, required=True)
    add("--errors", "2,3,10", "errors", type=_percentages, default=Options.errors)
    add("--draws", "N", "draws", type=int, default=Options.draws)
    add("--hourly", None, "hourly")
    add("--seed", "N", "seed", type=int, default=Options.seed)
    add("--availability", "SHARE", "availability", type=values.share, default=1.0)
    add("--demand-scale", "X", "demand-scale", type=values.factor, default=1.0)
    add("--composite", None, "composite")
    options.add_rules(parser)
    add("--areas", "a,b", "market-areas", type=options.list_of(options.area), default=MARKET_AREAS)
    add("--allow-partial", None, "market-partial")


def run(args: argparse.Namespace) -> int:
    from deltakw.simulation.results import overview
    from orchestration.launch import launch

    home = Home.locate(args.home)
    if args.rules and not args.composite:
        raise UsageError(Message("model-rules-option"))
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
        args.availability,
        args.demand_scale,
    )
    config = asdict(chosen) | {"errors": list(chosen.errors), "areas": list(chosen.areas)}
    if rules and home.warehouse.exists():
        published(home).close()  # the run quotes the notes of the 複合 volumes
    finished = launch(home, "simulate", ops={"simulate_market": config})
    with published(home) as warehouse:
        scenarios = warehouse.sql("from marts.market_scenarios").df()

    said = {"year": str(args.fiscal_year), "draws": args.draws, "status": scenarios["status"][0]}
    title = Message("model-heading", bought=chosen.bought, **said)
    if scenarios["synthetic_fleet"].any():
        title = Message("model-synthetic-fleet", text=title)
    print_title(title, scenarios["synthetic_demand"].any())
    rows = overview(scenarios)
    print_table(rows, right=rows[0])
    terminal.out("")
    print_paths(home, finished.metadata("marts/market_scenarios"))
    return finished.exit_status()
