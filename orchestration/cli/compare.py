"""`deltakw compare`: published volumes beside another set of figures."""

import argparse
from collections import defaultdict
from datetime import date
from typing import Any

from deltakw.grid.reference import AREAS, PRODUCTS
from deltakw.store.home import Home
from deltakw.support.errors import UsageError
from deltakw.support.messages import Message
from orchestration.cli import options
from orchestration.cli.output import print_lines, print_reasons, print_table, print_title, published

Row = dict[str, Any]
_NUMBERS = [Message(f"compare-{name}") for name in ("days", "ours", "theirs", "ratio")]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_rules(parser)
    other = parser.add_mutually_exclusive_group()
    other.add_argument(
        "--against",
        default="exchange",
        metavar="R",
        help=Message("help-against"),
    )
    other.add_argument(
        "--revisions", type=int, nargs=2, metavar=("OLD", "NEW"), help=Message("help-revisions")
    )
    parser.add_argument(
        "--from", dest="first", type=options.day, metavar="DATE", help=Message("help-first")
    )
    parser.add_argument(
        "--to", dest="last", type=options.day, metavar="DATE", help=Message("help-last")
    )
    options.add_areas(parser)
    options.add_products(parser)


def run(args: argparse.Namespace) -> int:
    from deltakw.analysis.compare import TABLE, TENDERED
    from deltakw.store.warehouse import records
    from orchestration.launch import launch

    home = Home.locate(args.home)
    first, last = args.first or date(2000, 1, 1), args.last or date(2100, 12, 31)
    options.check_order(first, last, "--from")
    if args.revisions and min(args.revisions) < 1:
        raise UsageError(Message("compare-first-revision"))
    config = {
        "ours": options.rules_name(args.rules, home),
        "theirs": options.rules_name(args.against, home),
        "revisions": args.revisions or [],
        "first": str(first),
        "last": str(last),
    }
    chosen = {"areas": args.areas or list(AREAS), "products": args.products or list(PRODUCTS)}
    finished = launch(home, "compare", options=chosen, ops={"comparisons": config})
    labels = {
        TENDERED: Message("compare-exchange_tendered"),
        TABLE: Message("compare-exchange_table"),
    }
    for number in args.revisions or ():
        label = Message("compare-revision", rules=config["ours"], number=number)
        labels[label] = label
    titles, compared = {TENDERED: "compare-of-tendered", TABLE: "compare-of-table"}, []
    with published(home) as warehouse:
        for ours, theirs in finished.metadata("marts/comparisons")["compared"]:
            rows = records(
                warehouse,
                "from marts.comparisons where ours = ? and theirs = ? and area in ? "
                "and product in ? and last_day(month) >= ? and month <= ?",
                [ours, theirs, chosen["areas"], chosen["products"], first, last],
            )
            sides = {"ours": labels.get(ours, ours), "theirs": labels.get(theirs, theirs)}
            title = Message(titles.get(theirs, "compare-of-requirements"), **sides)
            print_title(title, any(row["synthetic"] for row in rows))
            print_table(_summary(rows), right=_NUMBERS)
            print_reasons(rows)
            compared += [row | sides for row in rows]
    print_lines(["", Message("compare-legend")])
    if any(row["product"] == "tertiary2" and row["theirs"] in titles for row in compared):
        print_lines([Message("compare-fit-only")])
    print_title(Message("compare-scoreboard"), any(row["synthetic"] for row in compared))
    print_table(_scoreboard(compared), right=PRODUCTS)
    return finished.exit_status()


def _grouped(rows: list[Row], *names: str) -> dict[tuple[Any, ...], list[Row]]:
    """In the usual order of areas and products."""
    groups = defaultdict(list)
    for row in sorted(
        rows, key=lambda r: (AREAS[r["area"]].number, PRODUCTS[r["product"]].number, r["month"])
    ):
        groups[tuple(row[name] for name in names)].append(row)
    return groups


def _shown(value: float | None, form: str = ".2f") -> str:
    return "-" if value is None else format(value, form)


def _summary(rows: list[Row]) -> list[Row]:
    from deltakw.analysis.daily_means import days_covered, joint_status, mean_over_time
    from deltakw.analysis.scoreboard import ratio_of_means

    def numbers(own: list[Row]) -> list[str]:
        known = [row for row in own if row["ours_mw"] is not None]
        means = [_shown(mean_over_time(known, side), ",.1f") for side in ("ours_mw", "theirs_mw")]
        return [_shown(days_covered(own) or None, ".3g"), *means, _shown(ratio_of_means(own))]

    def from_hour(own: list[Row], hour: int) -> list[Row]:
        return [row for row in own if (row["block"] - 1) * row["block_minutes"] // 180 == hour // 3]

    return [
        {"area": area, "product": product, Message("compare-month"): f"{month:%Y-%m}"}
        | dict(zip(_NUMBERS, numbers(own), strict=True))
        | {
            Message("compare-hour", hour=hour): _shown(ratio_of_means(from_hour(own, hour)))
            for hour in range(0, 24, 3)
        }
        | {"status": joint_status(own)}
        for (area, product, month), own in _grouped(rows, "area", "product", "month").items()
    ]


def _scoreboard(rows: list[Row]) -> list[Row]:
    from deltakw.analysis.daily_means import joint_status
    from deltakw.analysis.scoreboard import correlation_across_slots, ratio_of_means

    def score(own: list[Row]) -> str:
        if (ratio := ratio_of_means(own)) is None:
            return "-"
        mark = "" if joint_status(own) == "ok" else "~"
        return f"{mark}{ratio:.2f} / {_shown(correlation_across_slots(own)):>5}"

    products = [name for name in PRODUCTS if any(row["product"] == name for row in rows)]
    return [
        {"area": area, Message("compare-against"): theirs}
        | {name: score([row for row in own if row["product"] == name]) for name in products}
        for (area, theirs), own in _grouped(rows, "area", "theirs").items()
    ]
