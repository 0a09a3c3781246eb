"""`deltakw assess`: a month's assessment, settlement and statements."""

import argparse
from typing import Any

from deltakw.rules import load_rules
from deltakw.store.home import Home
from deltakw.support import terminal
from deltakw.support.messages import Message
from orchestration.cli import options
from orchestration.cli.output import print_table, print_title, published

_ROWS_SHOWN = 40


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
    load_parameters(rules, settings.assessment)  # a bad one stops here
    finished = launch(home, "assess", (args.month, args.month), chosen)
    key, month = [rules.name, args.month], "where rules = ? and month = ?"
    with published(home) as db:
        worst = "order by status = 'unavailable' desc"
        accounts = records(
            db, f"from marts.settlement {month} {worst}, requalify desc, resource", key
        )
        members = records(db, f"from marts.member_statement {month} {worst}, member", key)
        untested = f"from marts.assessment_slots {month} and test is null and penalty2_yen is null"
        lacks_tests = rules.base == "original" and bool(records(db, f"{untested} limit 1", key))
    title = Message("table-settlement", month=f"{args.month:%Y-%m}", rules=rules.name)
    print_title(title, any(row["synthetic"] for row in accounts))
    for table, rows, line in (
        ("settlement", accounts, _line),
        ("member_statement", members, _member),
    ):
        lines = [line(row) for row in rows[:_ROWS_SHOWN]]
        print_table(lines, [name for row in lines[:1] for name in row if name.endswith("_yen")])
        if more := len(rows[_ROWS_SHOWN:]):
            terminal.out(Message("assess-more-rows", count=more, table=f"marts.{table}"))
        terminal.out(*[""] * bool(rows))
    if not accounts:
        terminal.out(Message("table-cleared"), "")
    if rules.base == "in-force" or lacks_tests:
        terminal.out(Message("assess-try-in-force" if lacks_tests else "table-undated"), "")
    terminal.out(
        Message("terminal-warehouse", path=home.warehouse),
        Message("table-statements", path=finished.metadata("assessment/statements")["path"]),
    )
    return finished.exit_status(any(row["status"] == "unavailable" for row in accounts))


def _line(account: dict[str, Any]) -> dict[str, Any]:
    penalties = account["penalty1_yen"], account["penalty2_yen"]
    return {
        "resource": account["resource"],
        Message("table-slots"): account["slots_awarded"],
        "short": account["slots_short"],
        "failed": account["slots_failed"],
        "penalty_yen": "?" if None in penalties else f"{sum(penalties):,.2f}",
        "net_yen": _yen(account["net_yen"]),
        "status": account["status"],
        "note": account["note"],
    }


def _member(row: dict[str, Any]) -> dict[str, Any]:
    penalties = row["penalty1_yen"], row["penalty2_yen"]
    return {
        "member": row["member"],
        "capacity_yen": _yen(row["capacity_yen"]),
        "penalty_yen": _yen(None if None in penalties else sum(penalties)),
        "energy_yen": _yen(row["energy_yen"]),
        "trading_fee_yen": _yen(row["fee_yen"]),
        "tax_yen": _yen(row["tax_yen"]),
        "balance_yen": _yen(row["balance_yen"]),
        "status": row["status"],
        "note": row["note"],
    }


def _yen(whole: int | None) -> str:
    return "?" if whole is None else f"{whole:,}"
