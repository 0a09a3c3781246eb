"""`deltakw study`: the three studies of OCCTO's paper."""

import argparse
from itertools import groupby
from operator import itemgetter
from typing import Any

from deltakw.analysis.daily_means import days_covered, joint_status, mean_over_time
from deltakw.grid.reference import AREAS, PRODUCTS
from deltakw.store.home import Home
from deltakw.support import terminal
from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message
from orchestration.cli import options, values
from orchestration.cli.output import print_reasons, print_table, print_title, published

Row = dict[str, Any]


def _rounded(value: float | None, digits: int = 1) -> float | None:
    return None if value is None else round(value, digits)


def _highest(rows: list[Row], column: str) -> float | None:
    return _rounded(max((row[column] for row in rows if row[column] is not None), default=None))


def _shares(rows: list[Row]) -> Row:
    shares = {p: _highest([r for r in rows if r["product"] == p], "share_pct") for p in PRODUCTS}
    return shares | {"line": _highest(rows, "line_pct")}


def _coincidence(rows: list[Row]) -> Row:
    composite, total = (mean_over_time(rows, column) for column in ("composite_mw", "sum_mw"))
    return {
        "days": _rounded(days_covered(rows)),
        "composite": _rounded(composite),
        "sum": _rounded(total),
        "ratio": round(composite / total, 2) if composite is not None and total else None,
    }


def _cases(rows: list[Row]) -> Row:
    cases = {
        Message("study-case", name=row["study_case"]): _rounded(row["reserve_pct"]) for row in rows
    }
    return dict(sorted(cases.items())) | {"coverage": round(min(r["coverage"] for r in rows), 3)}


_STUDIES = (  # table, the period of a line, and its figures
    ("h3_shares", "month", _shares),
    ("non_coincidence", "month", _coincidence),
    ("annual_reserve", "fiscal_year", _cases),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add(parser, "--fiscal-year", "YEAR", "study-year", type=values.year, default=0)
    options.add_rules(parser)
    options.add_areas(parser)
    options.add_allow_partial(parser)


def run(args: argparse.Namespace) -> int:
    from deltakw.store.warehouse import records
    from orchestration.launch import launch

    home = Home.locate(args.home)
    config = {"annual_study": {"fiscal_year": args.fiscal_year}}
    finished = launch(home, "study", options=options.run_options(args, home), ops=config)
    given = [
        options.rules_name(args.rules, home),
        list(args.areas or home.settings().areas or AREAS),
    ]
    studied = {}
    with published(home) as warehouse:
        for table, period, figures in _STUDIES:
            found = records(
                warehouse,
                f"select study.* from marts.{table} as study join marts.areas using (area) "
                f"where rules = ? and area in ? order by area_number, {period}",
                given,
            )
            year, title = args.fiscal_year, Message(f"study-{table}")
            rows = [row for row in found if not year or row.get("fiscal_year", year) == year]
            if not rows:
                terminal.tell("note", Message("study-nothing-for", title=title))
                continue
            studied[table] = {row["status"] for row in rows}
            print_title(title, any(row["synthetic"] for row in rows))
            print_table(
                [
                    {
                        "area": area,
                        period: str(when)[:7],
                        **figures(own),
                        "status": joint_status(own),
                    }
                    for (area, when), group in groupby(rows, itemgetter("area", period))
                    for own in [list(group)]
                ]
            )
            print_reasons(rows)
    if not studied:
        raise DeltakwError(Message("study-nothing"))
    return finished.exit_status("unavailable" in studied.get("annual_reserve", ()))
