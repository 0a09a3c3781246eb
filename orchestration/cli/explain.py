"""`deltakw explain`: where one published figure came from."""

import argparse
import json

from deltakw.store.home import Home
from deltakw.support.errors import UsageError
from deltakw.support.messages import Message
from orchestration.cli import options
from orchestration.cli.output import print_lines


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--area", type=options.area, required=True, metavar="A")
    parser.add_argument("--product", type=options.product, required=True, metavar="P")
    parser.add_argument("--date", type=options.day, required=True, metavar="D", help="delivery day")
    parser.add_argument("--block", type=int, required=True, metavar="B", help="1-8, or 1-48")
    options.add_rules(parser)
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--revision", type=int, metavar="N", help="default: the latest")
    which.add_argument("--band", type=int, metavar="N", help="a cell of the 三次② table instead")
    parser.add_argument("--format", choices=("text", "json"), default="text")


def run(args: argparse.Namespace) -> int:
    from deltakw.analysis.explain import explain, explain_cell
    from deltakw.analysis.explain_text import as_lines
    from deltakw.store.warehouse import connect, wording

    home = Home.locate(args.home)
    rules = options.rules_name(args.rules, home)
    if args.band is not None and args.product != "tertiary2":
        raise UsageError(Message("assess-band-needs-tertiary2"))
    with connect(home.path) as db:
        words = wording(db, getattr(args, "lang", None) or home.settings().language)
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
