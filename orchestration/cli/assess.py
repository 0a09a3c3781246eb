"""`deltakw assess`: a month's assessment, settlement and statements."""

import argparse
from typing import Any

from deltakw.rules import load_rules
from deltakw.store.home import Home
from orchestration.cli import options
from orchestration.cli.output import print_table

_RESOURCES_SHOWN = 40


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--month", type=options.month, required=True, metavar="YYYY-MM", help="the delivery month"
    )
    options.add_rules(parser)


def run(args: argparse.Namespace) -> int:
    from deltakw.assessment.parameters import load_parameters
    from deltakw.store.warehouse import connect, records
    from orchestration.launch import launch

    home = Home.locate(args.home)
    chosen, settings = options.run_options(args, home), home.settings()
    rules = load_rules(chosen.get("rules") or settings.rules)
    load_parameters(rules.base, settings.assessment, rules.assessment)  # a bad one stops here
    finished = launch(home, "assess", (args.month, args.month), chosen)
    with connect(home.path) as warehouse:
        accounts = records(
            warehouse,
            """from marts.settlement where rules = ? and month = ?
            order by status = 'unavailable' desc, requalify desc, resource""",
            [rules.name, args.month],
        )
    label = "SYNTHETIC DATA. " if any(row["synthetic"] for row in accounts) else ""
    print(f"\n{label}Settlement for {args.month:%Y-%m}, rules {rules.name}\n")
    print_table([_line(row) for row in accounts[:_RESOURCES_SHOWN]], ("penalty_yen", "net_yen"))
    if len(accounts) > _RESOURCES_SHOWN:
        print(f"{len(accounts) - _RESOURCES_SHOWN:,} more resources are in marts.settlement")
    if not accounts:
        print("The month no longer has any award, call or trial. Its results are cleared.")
    if rules.base == "in-force":
        print("\nThe in-force values whose start date is not known are applied to any date.")
    print(f"\nWarehouse:  {home.warehouse}")
    print(f"Statements: {finished.metadata('assessment/statements')['path']}")
    return finished.exit_status(any(row["status"] == "unavailable" for row in accounts))


def _line(account: dict[str, Any]) -> dict[str, Any]:
    penalties = account["penalty1_yen"], account["penalty2_yen"]
    return {
        "resource": account["resource"],
        "slots": account["slots_awarded"],
        "short": account["slots_short"],
        "failed": account["slots_failed"],
        "penalty_yen": "?" if None in penalties else f"{sum(penalties):,.2f}",
        "net_yen": "?" if account["net_yen"] is None else f"{account['net_yen']:,}",
        "status": account["status"],
        "note": account["note"],
    }
