"""`deltakw explain`: where a published volume came from, or how a slot was assessed."""

import argparse
import json
from datetime import timedelta
from decimal import Decimal
from typing import Any

from deltakw.store.home import Home
from deltakw.support.errors import UsageError
from deltakw.support.messages import Message
from orchestration.cli import options, values
from orchestration.cli.output import print_lines, published


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add(parser, "--area", "A", "area", type=options.area)
    options.add(parser, "--product", "P", "product", type=options.product)
    options.add(parser, "--date", "D", "date", type=options.day)
    options.add(parser, "--block", "B", "block", type=values.block)
    which = parser.add_mutually_exclusive_group()
    options.add(which, "--revision", "N", "revision", type=int)
    options.add(which, "--band", "N", "band", type=int)
    parser.add_argument("--resource", metavar="R", help=Message("slot-help-resource"))
    parser.add_argument("--slot", type=values.slot, metavar="T", help=Message("slot-help-slot"))
    options.add_rules(parser)
    about = Message("help-explain-format")
    parser.add_argument("--format", choices=("text", "json"), default="text", help=about)


def run(args: argparse.Namespace) -> int:
    volume, slot = {"area", "product", "date", "block"}, {"resource", "slot"}
    given = {n for n in (*volume, *slot, "revision", "band") if getattr(args, n) is not None}
    if given == slot:
        return _explain_slot(args)
    if not volume <= given or given & slot:
        raise UsageError(Message("slot-options"))
    return _explain_volume(args)


def _explain_slot(args: argparse.Namespace) -> int:
    from deltakw.analysis.explain_slot import explain_slot, slot_lines

    home = Home.locate(args.home)
    with published(home) as db:
        rules = options.rules_name(args.rules, home)
        query = "select distinct rules from marts.settlement where month = date_trunc('month', ?)"
        if not args.rules and len(assessed := db.execute(query, [args.slot]).fetchall()) == 1:
            [(rules,)] = assessed
        document = explain_slot(db, args.resource, args.slot, rules)
    if args.format == "json":
        print(json.dumps(document, ensure_ascii=False, indent=2, default=_plain))
    else:
        print_lines(slot_lines(document))
    return 0


def _plain(value: object) -> object:
    return float(value) if isinstance(value, Decimal) else str(value)


def _explain_volume(args: argparse.Namespace) -> int:
    from deltakw.analysis.explain import explain, explain_cell
    from deltakw.analysis.explain_text import as_lines
    from deltakw.store.warehouse import connect, wording

    home = Home.locate(args.home)
    rules = options.rules_name(args.rules, home)
    if args.band is not None and args.product != "tertiary2":
        raise UsageError(Message("assess-band-needs-tertiary2"))
    with connect(home.path) as db:
        words = wording(db, args.lang)
        if isinstance(args.block, timedelta):
            args.block = _block_at(db, args, rules)
        if args.band is None:
            document = explain(
                db, args.area, args.product, args.date, args.block, rules, args.revision
            )
        else:
            document = explain_cell(db, args.area, args.date, args.block, args.band, rules)
    if args.format == "json":
        print(json.dumps(document, ensure_ascii=False, indent=2))
    else:
        print_lines(as_lines(document, words))
    return 0


def _block_at(db: Any, args: argparse.Namespace, rules: str) -> int:
    """The block that holds a time of day, in the length that it was published in."""
    ((minutes,),) = db.execute(
        "select min(block_minutes) from marts.procurement "
        "where rules = ? and area = ? and product = ? and delivery_date = ?",
        [rules, args.area, args.product, args.date],
    ).fetchall()
    length = timedelta(minutes=minutes if minutes and args.band is None else 180)
    return int(args.block // length + 1)
