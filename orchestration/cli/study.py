"""`deltakw study`: the three studies of OCCTO's paper."""

import argparse
import sys

from deltakw.errors import DeltakwError
from deltakw.home import Home
from deltakw.reference import AREAS, PRODUCTS
from orchestration.cli import options
from orchestration.cli.output import print_table

_CHOSEN = "join marts.areas using (area) where rules = $rules and area in $areas"
_CASES = ", ".join(
    f"round(max(reserve_pct) filter (study_case = '{case}'), 1) as \"case {case}\""
    for case in ("1", "2", "3", "4", "all")
)
_PRODUCTS = ", ".join(
    f"round(max(share_pct) filter (product = '{name}'), 1) as \"{name}\"" for name in PRODUCTS
)
_SUMMARIES = {
    "Requirement in the highest block, % of H3 (marts.h3_shares)": f"""
        select area, strftime(month, '%Y-%m') as month, {_PRODUCTS},
               round(max(line_pct), 1) as line, min(status) as status,
               bool_or(synthetic) as synthetic
        from marts.h3_shares {_CHOSEN} group by area_number, area, month order by area_number, month
    """,
    "複合 against the sum of the four products, mean MW (marts.non_coincidence)": f"""
        select area, strftime(month, '%Y-%m') as month, round(avg(composite_mw), 1) as composite,
               round(avg(sum_mw), 1) as sum, round(sum(composite_mw) / sum(sum_mw), 2) as ratio,
               min(status) as status, bool_or(synthetic) as synthetic
        from marts.non_coincidence {_CHOSEN}
        group by area_number, area, month order by area_number, month
    """,
    "Annual reserve (電源Ⅰ), % of system capacity (marts.annual_reserve)": f"""
        select area, fiscal_year, {_CASES}, arg_min(status, study_case) as status,
               arg_min(note, study_case) as note, bool_or(synthetic) as synthetic
        from marts.annual_reserve {_CHOSEN} and $year in (0, fiscal_year)
        group by area_number, area, fiscal_year order by area_number, fiscal_year
    """,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--fiscal-year",
        type=int,
        default=0,
        metavar="YEAR",
        help="year of the data for the annual reserve (default: every year there is)",
    )
    options.add_rules(parser)
    options.add_areas(parser)
    options.add_allow_partial(parser)


def run(args: argparse.Namespace) -> int:
    from deltakw.warehouse import connect, records
    from orchestration.launch import launch

    home = Home.locate(args.home)
    config = {"annual_study": {"fiscal_year": args.fiscal_year}}
    finished = launch(home, "study", options=options.run_options(args, home), ops=config)
    given = {
        "rules": options.rules_name(args.rules, home),
        "areas": list(args.areas or home.settings().areas or AREAS),
        "year": args.fiscal_year,
    }
    statuses = set()
    with connect(home.path) as warehouse:
        for title, query in _SUMMARIES.items():
            rows = records(warehouse, query, {k: v for k, v in given.items() if f"${k}" in query})
            if not rows:
                print(f"note: nothing to study for: {title}", file=sys.stderr)
                continue
            synthetic = [row.pop("synthetic") for row in rows]
            print(f"\n{'SYNTHETIC DATA. ' * any(synthetic)}{title}\n")
            print_table(rows)
            statuses |= {row["status"] for row in rows}
    if not statuses:
        raise DeltakwError("there is nothing to study. Ingest measurements and run a week first.")
    return finished.exit_status("unavailable" in statuses)
