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
    raise argparse.ArgumentTypeError(
        f"{text!r} is not a date of the years {_YEARS[0]} to {_YEARS[1]}; write it as 2026-04-11"
    )


def _one_of(known: dict[str, Any], what: str) -> Callable[[str], str]:
    def plain(text: object) -> str:
        return unicodedata.normalize("NFKC", str(text)).strip().lower()

    names = {plain(word): name for name, each in known.items() for word in (name, each.name_ja)}
    if what == "area":
        names |= {str(each.number): name for name, each in known.items()}

    def parse(text: str) -> str:
        if plain(text) not in names:
            raise argparse.ArgumentTypeError(
                f"unknown {what} {text!r}. {suggest(plain(text), known)}"
            )
        return names[plain(text)]

    return parse


area = _one_of(AREAS, "area")
product = _one_of(PRODUCTS, "product")


def _list_of(parse: Callable[[str], str]) -> Callable[[str], list[str]]:
    return lambda text: [parse(each) for each in re.split("[,、，]", text.strip().strip(","))]


def add_rules(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--rules",
        metavar="R",
        help="original, in-force, or a TOML overlay (default: the settings', else original)",
    )


def add_areas(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--areas",
        type=_list_of(area),
        metavar="a,b",
        help="default: the settings', else every area that has measurements",
    )


def add_products(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--products",
        type=_list_of(product),
        metavar="p,q",
        help=f"of {', '.join(PRODUCTS)} (default: the settings', else all)",
    )


def add_allow_partial(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--allow-partial",
        action="store_true",
        help="size windows with under 80%% coverage too, as approximate",
    )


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
        raise UsageError(f"--to {last} is before {option} {first}")
