"""A trading member's month: each area's invoice with its taxes, and their sum."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from deltakw.assessment.money import whole_yen
from deltakw.assessment.notes import STATUSES
from deltakw.assessment.parameters import TRADING_FEE_KNOWN, Parameters
from deltakw.support.messages import Message, joined

Row = dict[str, Any]
_RESOURCES_NAMED = 3


class Rates(NamedTuple):
    operator_tax_pct: Decimal = Decimal(0)
    revenue_tax_pct: Decimal = Decimal(0)


def gross_up(yen: int, rate_pct: Decimal) -> int:
    """The business tax (事業税) or revenue tax (収入割) on an amount: cut(x × r ÷ (1 − r))."""
    return int(yen * Fraction(rate_pct) / (100 - Fraction(rate_pct)))


def consumption_tax(yen: int, rate_pct: Decimal) -> int:
    return whole_yen(yen * rate_pct / 100)


def taxes(
    capacity: int,
    penalties: int,
    up: int,
    down: int,
    fee: int,
    rates: Rates,
    consumption_pct: Decimal,
) -> tuple[int, int, int]:
    """Revenue tax received, business tax charged, and consumption tax, net to the member."""
    revenue = gross_up(capacity, rates.revenue_tax_pct) + gross_up(up, rates.revenue_tax_pct)
    on_penalties, on_down = (gross_up(yen, rates.operator_tax_pct) for yen in (penalties, down))
    charged = (penalties + on_penalties, down + on_down, fee)
    consumption = consumption_tax(capacity + up + revenue, consumption_pct)
    consumption -= sum(consumption_tax(yen, consumption_pct) for yen in charged)
    return revenue, on_penalties + on_down, consumption


def _total(rows: Sequence[Row], name: str) -> Any:
    """Unknown if any part is."""
    values = [row[name] for row in rows]
    return None if None in values else sum(values)


def invoice(accounts: Sequence[Row], rates: Rates, consumption_pct: Decimal) -> Row:
    """One area's bill, from its resources' exact `settlement` rows."""
    capacity, up, down, fee = (
        whole_yen(_total(accounts, f"{name}_yen")) for name in ("fee", "up", "down", "trading_fee")
    )
    first, second = (_total(accounts, f"penalty{n}_yen") for n in (1, 2))
    penalties = whole_yen((first or 0) + (second or 0))
    row = {
        "capacity_yen": capacity,
        "penalty1_yen": None if first is None else whole_yen(first),
        "penalty2_yen": None if second is None else penalties - whole_yen(first or 0),
        "up_yen": up,
        "down_yen": down,
        "fee_yen": fee,
    }
    revenue, business, consumption = taxes(
        capacity, penalties, up, down, fee, rates, consumption_pct
    )
    tax = revenue - business + consumption
    taxed = {
        "revenue_tax_yen": revenue,
        "business_tax_yen": business,
        "consumption_tax_yen": consumption,
        "tax_yen": tax,
        "balance_yen": capacity - penalties + up - down - fee + tax,
    }
    return row | (dict.fromkeys(taxed) if _total(accounts, "net_yen") is None else taxed)


def member_rows(
    accounts: Iterable[Row], rates: Mapping[tuple[str, str], Rates], month: date, rules: Parameters
) -> tuple[list[Row], list[Row]]:
    """`member_statement` and `member_invoices`. `rates` are by member and area."""
    members: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for account in accounts:
        members[account["member"]][account["area"]].append(account)
    statements, invoices = [], []
    for member, areas in members.items():
        own = [account for each in areas.values() for account in each]
        if not any(row["slots_awarded"] or row["net_yen"] is None for row in own):
            continue
        bills, doubts = [], []
        for area, each in areas.items():
            given = rates.get((member, area)) if rules.in_force else Rates()
            bill = invoice(each, given or Rates(), rules.consumption_tax_pct)
            bills.append({"member": member, "area": area} | bill)
            if given is None and any(bill[f"{n}_yen"] for n in ("penalty1", "penalty2", "down")):
                doubts.append(Message("assess-no-tax-rate", area=area or "?"))
        first, until = TRADING_FEE_KNOWN
        if len(rules.trading_fee_yen_per_kw.steps) > 1 and not first <= month < until:
            doubts.append(Message("assess-fee-not-known"))
        statement = {name: _total(bills, name) for name in bills[0] if name.endswith("_yen")}
        statement["energy_yen"] = statement["up_yen"] - statement["down_yen"]
        statements.append(statement | {"member": member} | _standing(own, doubts, statement))
        invoices += bills
    return statements, invoices


def _standing(accounts: Sequence[Row], doubts: Sequence[Message], statement: Row) -> Row:
    """The worst status among the resources, and why."""
    odd = [row for row in accounts if row["status"] != "ok"]
    odd.sort(key=lambda row: -STATUSES.index(row["status"]))
    status = odd[0]["status"] if odd else "approximate" if doubts else "ok"
    notes = [
        Message(
            "assess-of-resource", resource=row["resource"], status=row["status"], note=row["note"]
        )
        for row in odd[:_RESOURCES_NAMED]
    ]
    if more := len(odd[_RESOURCES_NAMED:]):
        notes.append(Message("assess-more-resources", count=more))
    status = "unavailable" if statement["balance_yen"] is None else status
    return {"status": status, "note": joined([*notes, *doubts])}
