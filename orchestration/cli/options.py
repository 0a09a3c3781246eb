"""Options that several commands share."""

import argparse
from datetime import date
from pathlib import Path
from typing import Any

from deltakw.rules import BUILT_IN, load_rules
from deltakw.store.home import Home
from deltakw.support.errors import UsageError
from deltakw.support.messages import Message
from orchestration.cli import values

# Commands name these as `options.day` and so on.
area, product, list_of = values.area, values.product, values.list_of
day, week, month = values.day, values.week, values.month


def add(parser: Any, name: str, metavar: str | None, about: str, **more: Any) -> None:
    """An argument whose help is the entry `help-ABOUT`. Without a `metavar`, it is a switch."""
    kind = {"metavar": metavar} if metavar else {"action": "store_true"}
    parser.add_argument(name, help=Message(f"help-{about}"), **kind, **more)


def add_rules(parser: argparse.ArgumentParser) -> None:
    add(parser, "--rules", "R", "rules", type=values.rules)


def add_areas(parser: argparse.ArgumentParser) -> None:
    add(parser, "--areas", "a,b", "areas", type=list_of(area))


def add_products(parser: argparse.ArgumentParser) -> None:
    add(parser, "--products", "p,q", "products", type=list_of(product))


def add_allow_partial(parser: argparse.ArgumentParser) -> None:
    add(parser, "--allow-partial", None, "allow-partial")


def run_options(args: argparse.Namespace, home: Home) -> dict[str, Any]:
    """The shared options that the command has, as `launch` takes them. Bad rules stop here."""
    rules = getattr(args, "rules", None)
    load_rules(rules or home.settings().rules)
    if rules and rules not in BUILT_IN:
        rules = str(Path(rules).resolve())
    given = {name: getattr(args, name, None) for name in ("areas", "products", "allow_partial")}
    return {name: value for name, value in (given | {"rules": rules}).items() if value}


def rules_name(given: str | None, home: Home) -> str:
    """The name that results are stored under: of a rule set, of an overlay file, or as given."""
    chosen = given or home.settings().rules
    if chosen.endswith(".toml") or Path(chosen).is_file():
        return load_rules(chosen).name
    return chosen


def check_order(first: date, last: date, option: str) -> None:
    if last < first:
        raise UsageError(Message("option-order", last=last, option=option, first=first))
