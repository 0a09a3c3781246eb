"""`deltakw assess`: a month's assessment, settlement and statements."""

import argparse
from typing import Any

from deltakw.rules import load_rules
from deltakw.store.home import Home
from deltakw.support import terminal
from deltakw.support.messages import Message
from orchestration.cli import options
from orchestration.cli.output import print_table, print_title, published

_RESOURCES_SHOWN = 40


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add(parser, "--month", "YYYY-MM", "month", type=options.month, required=True)
    options.add_rules(parser)


def run(args: argparse.Namespace) -> int:
    from deltakw.assessment.parameters import load_parameters
    from deltakw.store.warehouse import records
    from orchestration.launch import launch

    home = Home.locate(args.home)
    chosen, settings = options.run_options(args, home), home.settings()
    rules = load_rules(chosen.get("rules") or settings.rules)
    load_parameters(rules.base, settings.assessment, rules.assessment)  # a bad one stops here
    finished = launch(home, "assess", (args.month, args.month), chosen)
    with published(home) as warehouse:
        accounts = records(
            warehouse,
            """from marts.settlement where rules = ? and month = ?
            order by status = 'unavailable' desc, requalify desc, resource""",
            [rules.name, args.month],
        )
    title = Message("table-settlement", month=f"{args.month:%Y-%m}", rules=rules.name)
    print_title(title, any(row["synthetic"] for row in accounts))
    print_table([_line(row) for row in accounts[:_RESOURCES_SHOWN]], ("penalty_yen", "net_yen"))
    if len(accounts) > _RESOURCES_SHOWN:
        terminal.out(Message("table-more-resources", count=len(accounts) - _RESOURCES_SHOWN))
    if not accounts:
        terminal.out(Message("table-cleared"))
    if rules.base == "in-force":
        terminal.out("", Message("table-undated"))
    path = finished.metadata("assessment/statements")["path"]
    terminal.out("", Message("terminal-warehouse", path=home.warehouse))
    terminal.out(Message("table-statements", path=path))
    return finished.exit_status(any(row["status"] == "unavailable" for row in accounts))


def _line(account: dict[str, Any]) -> dict[str, Any]:
    penalties = account["penalty1_yen"], account["penalty2_yen"]
    return {
        "resource": account["resource"],
        Message("table-slots"): account["slots_awarded"],
        "short": account["slots_short"],
        "failed": account["slots_failed"],
        "penalty_yen": "?" if None in penalties else f"{sum(penalties):,.2f}",
        "net_yen": "?" if account["net_yen"] is None else f"{account['net_yen']:,}",
        "status": account["status"],
        "note": account["note"],
    }
