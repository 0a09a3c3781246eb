"""`deltakw compare`: published volumes beside another set of figures."""

import argparse
from collections import defaultdict
from datetime import date
from typing import Any

from deltakw.grid.reference import AREAS, PRODUCTS
from deltakw.store.home import Home
from deltakw.support.errors import UsageError
from orchestration.cli import options
from orchestration.cli.output import print_reasons, print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_rules(parser)
    other = parser.add_mutually_exclusive_group()
    other.add_argument(
        "--against",
        default="exchange",
        metavar="R",
        help="another rule set, or exchange for its ingested tables and results (default)",
    )
    other.add_argument(
        "--revisions", type=int, nargs=2, metavar=("OLD", "NEW"), help="two revisions instead"
    )
    parser.add_argument(
        "--from", dest="first", type=options.day, metavar="DATE", help="first delivery day"
    )
    parser.add_argument(
        "--to", dest="last", type=options.day, metavar="DATE", help="last delivery day"
    )
    options.add_areas(parser)
    options.add_products(parser)


def run(args: argparse.Namespace) -> int:
    from deltakw.analysis.compare import TENDERED
    from deltakw.store.warehouse import connect, records
    from orchestration.launch import launch

    home = Home.locate(args.home)
    first, last = args.first or date(2000, 1, 1), args.last or date(2100, 12, 31)
    options.check_order(first, last, "--from")
    if args.revisions and min(args.revisions) < 1:
        raise UsageError("revisions are numbered from 1")
    config = {
        "ours": options.rules_name(args.rules, home),
        "theirs": options.rules_name(args.against, home),
        "revisions": args.revisions or [],
        "first": str(first),
        "last": str(last),
    }
    chosen = {"areas": args.areas or list(AREAS), "products": args.products or list(PRODUCTS)}
    finished = launch(home, "compare", options=chosen, ops={"comparisons": config})
    with connect(home.path) as warehouse:
        for ours, theirs in finished.metadata("marts/comparisons")["compared"]:
            rows = records(
                warehouse,
                "from marts.comparisons where ours = ? and theirs = ? and area in ? "
                "and product in ? and last_day(month) >= ? and month <= ?",
                [ours, theirs, chosen["areas"], chosen["products"], first, last],
            )
            label = "SYNTHETIC DATA. " if any(row["synthetic"] for row in rows) else ""
            volume = "volumes tendered" if theirs == TENDERED else "requirements"
            print(f"\n{label}{ours} ÷ {theirs}, {volume}\n")
            print_table(_summary(rows), right=("days", "ours MW", "theirs MW", "ratio"))
            print_reasons(rows)
    print(
        "\nMeans over the days and blocks that both sides have, then each 3 hours' ratio. "
        "Every block is in marts.comparisons."
    )
    return finished.exit_status()


def _summary(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    from deltakw.analysis.daily_means import days_covered, joint_status, mean_over_time

    def mean(own: list[dict[str, Any]], side: str) -> str:
        megawatts = mean_over_time([r for r in own if r["ours_mw"] is not None], f"{side}_mw")
        return "-" if megawatts is None else f"{megawatts:,.1f}"

    def ratio(own: list[dict[str, Any]]) -> str:
        known = [row for row in own if row["ours_mw"] is not None]
        ours, theirs = (mean_over_time(known, column) for column in ("ours_mw", "theirs_mw"))
        return f"{ours / theirs:.2f}" if ours is not None and theirs else "-"

    groups = defaultdict(list)
    for row in sorted(
        rows, key=lambda r: (AREAS[r["area"]].number, PRODUCTS[r["product"]].number, r["month"])
    ):
        groups[row["area"], row["product"], row["month"]].append(row)
    return [
        {"area": area, "product": product, "month": f"{month:%Y-%m}"}
        | {"days": f"{days_covered(own):.3g}" if days_covered(own) else "-"}
        | {f"{side} MW": mean(own, side) for side in ("ours", "theirs")}
        | {"ratio": ratio(own)}
        | {
            f"{3 * n}h": ratio(
                [r for r in own if (r["block"] - 1) * r["block_minutes"] // 180 == n]
            )
            for n in range(8)
        }
        | {"status": joint_status(own)}
        for (area, product, month), own in groups.items()
    ]
