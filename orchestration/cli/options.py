"""Options that several commands share."""

import argparse
import re
import unicodedata
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any

from deltakw.grid.reference import AREAS, PRODUCTS
from deltakw.rules import BUILT_IN, load_rules
from deltakw.store.home import Home
from deltakw.support.errors import UsageError, suggest
from deltakw.support.messages import Message

_YEARS = (2010, 2100)


def day(text: str) -> date:
    """An argparse type for 2026-04-11, 2026/4/11 or 20260411."""
    plain = unicodedata.normalize("NFKC", text).strip()
    parts = re.fullmatch(r"(\d{4})[-/](\d\d?)[-/](\d\d?)|(\d{4})(\d\d)(\d\d)", plain)
    try:
        if parts:
            found = date(*(int(each) for each in parts.groups() if each))
            if _YEARS[0] <= found.year <= _YEARS[1]:
                return found
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(Message("option-not-date", text=repr(text)))


def month(text: str) -> date:
    """An argparse type for 2026-04, 202604, 2026年4月 or any day of the month."""
    plain = unicodedata.normalize("NFKC", text).strip()
    parts = re.fullmatch(r"(\d{4})[-/年]?(\d\d?)月?", plain)
    try:
        return day(f"{parts[1]}-{parts[2]}-1" if parts else plain).replace(day=1)
    except argparse.ArgumentTypeError:
        raise argparse.ArgumentTypeError(Message("assess-not-a-month", text=repr(text))) from None


def _one_of(known: dict[str, Any], what: str) -> Callable[[str], str]:
    def plain(text: object) -> str:
        return unicodedata.normalize("NFKC", str(text)).strip().lower()

    names = {plain(word): name for name, each in known.items() for word in (name, each.name_ja)}
    if what == "area":
        names |= {str(each.number): name for name, each in known.items()}

    def parse(text: str) -> str:
        if plain(text) not in names:
            said = Message(f"option-not-{what}", text=repr(text), hint=suggest(plain(text), known))
            raise argparse.ArgumentTypeError(said)
        return names[plain(text)]

    return parse


area = _one_of(AREAS, "area")
product = _one_of(PRODUCTS, "product")


def list_of(parse: Callable[[str], str]) -> Callable[[str], list[str]]:
    return lambda text: [parse(each) for each in re.split("[,、，]", text.strip().strip(","))]


def add(parser: Any, name: str, metavar: str | None, about: str, **more: Any) -> None:
    """An argument whose help is the entry `help-ABOUT`. Without a `metavar`, it is a switch."""
    kind = {"metavar": metavar} if metavar else {"action": "store_true"}
    parser.add_argument(name, help=Message(f"help-{about}"), **kind, **more)


def add_rules(parser: argparse.ArgumentParser) -> None:
    add(parser, "--rules", "R", "rules")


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
