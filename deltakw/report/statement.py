"""A month's statements: a page and a workbook for each member, a page for each resource."""

import hashlib
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from deltakw.report import statement_charts as charts
from deltakw.report.page import write_page
from deltakw.report.statement_book import balance_lines, write_book
from deltakw.report.words import Words
from deltakw.store.warehouse import records

Row = dict[str, Any]

_SELF_CONTAINED_UP_TO = 10
_SLOTS_LISTED = 200
_CHARTS_OF_A_MEMBER = 12
_OUTCOME = """case when status = 'unavailable' then 4 when not passed then 3
    when shortfall_rate > 0 then 2 when passed is null then 1 else 0 end"""
_PRICE = "fee_yen / nullif(awarded_kw, 0) as price"
"""After the cap, and the mean of the slot's awards."""
_MONTH = "rules = $rules and month = $month"
_OURS = f"{_MONTH} and resource = $resource"


def file_names(names: Sequence[str], kind: str = "statement") -> dict[str, str]:
    """A name for each page that is safe, and distinct, on any file system."""
    folded = Counter(name.casefold() for name in names)
    files = {}
    for name in names:
        stem = re.sub(r"[^\w-]+", "_", name)[:50]
        if stem != name or folded[name.casefold()] > 1:
            stem += "." + hashlib.sha256(name.encode()).hexdigest()[:10]
        files[name] = f"{kind}-{stem}.html"
    return files


def write_statements(
    db: DuckDBPyConnection, folder: Path, month: date, rules: str, base: str, language: str = "en"
) -> Path:
    """Write the statements in place of those in `folder`, and return the index."""
    key, t = {"rules": rules, "month": month}, Words(db, language)
    accounts = records(db, f"from marts.settlement where {_MONTH} order by resource", key)
    members = records(db, f"from marts.member_statement where {_MONTH} order by member", key)
    names = file_names([account["resource"] for account in accounts])
    member_names = file_names([row["member"] for row in members], "member")
    current = {Path(name).stem for name in (*names.values(), *member_names.values())}
    for path in (*folder.glob("statement-*.html"), *folder.glob("member-*")):
        if path.stem not in current:
            path.unlink()
    period = t("statement-month", year=str(month.year), month=month.month, name=f"{month:%B}")
    shared = key | {"base": base, "yen": _yen, "t": t, "period": period, "names": names}
    shared["member_names"] = member_names

    def write(name: str, template: str, title: str, **context: Any) -> Path:
        return write_page(
            folder / name,
            template,
            shared | context,
            title=title,
            language=language,
            synthetic=any(account["synthetic"] for account in accounts),
            share_library=len(accounts) > _SELF_CONTAINED_UP_TO,
        )

    owned, statements = defaultdict(list), {row["member"]: row for row in members}
    for account in accounts:
        owned[account["member"]].append(account)
    for member, own in owned.items():
        dearest: list[Row] = []
        for account in own:
            resource = account["resource"]
            details = _details(db, key | {"resource": resource}, t)
            title = t("statement-of-resource", name=resource)
            write(names[resource], "statement.html", title, account=account, **details)
            failed = [each | {"resource": resource} for each in details["blocks"] if each["failed"]]
            dearest = sorted([*dearest, *failed], key=lambda c: -c["yen"])[:_CHARTS_OF_A_MEMBER]
        if member in statements:
            title = t("statement-of-member", name=member)
            bill = _bill(db, key, statements[member], own)
            book = (folder / member_names[member]).with_suffix(".xlsx")
            write_book(book, f"{title} · {period} ({rules})", t, **bill)
            bill["listed"] = sorted(bill["costly"][:_SLOTS_LISTED], key=lambda r: r["slot_start"])
            dearest.sort(key=lambda each: each["start"])
            write(
                member_names[member], "member.html", title, book=book.name, blocks=dearest, **bill
            )
    title = t("statement-index", period=period)
    return write("index.html", "statements.html", title, accounts=accounts, members=members)


def _yen(amount: Decimal | None, sign: int = 1) -> str:
    """Every digit that the amount has, and at least two decimals."""
    if amount is None:
        return "–"
    return re.sub(r"0{1,4}$", "", f"{sign * amount + 0:,.6f}").replace("-", "−")


def _bill(db: DuckDBPyConnection, key: Row, statement: Row, accounts: Sequence[Row]) -> Row:
    """What a member's page and workbook both show. The `costly` slots come dearest first."""
    invoices = records(
        db,
        f"from marts.member_invoices where {_MONTH} and member = $member order by area",
        key | {"member": statement["member"]},
    )
    costly = records(
        db,
        f"""select *, {_PRICE} from marts.assessment_slots
        where {_MONTH} and resource in $resources
            and coalesce(penalty1_yen + penalty2_yen, 1) > 0
        order by penalty1_yen + penalty2_yen desc nulls first, resource, slot_start""",
        key | {"resources": [account["resource"] for account in accounts]},
    )
    areas, lines = [row["area"] for row in invoices], balance_lines(invoices)
    return {
        "statement": statement,
        "areas": areas,
        "lines": lines,
        "accounts": accounts,
        "costly": costly,
    }


def _details(db: DuckDBPyConnection, key: Row, t: Words) -> Row:
    slots = f"(select *, {_OUTCOME} as outcome from marts.assessment_slots where {_OURS})"
    noted = records(
        db,
        f"""select *, {_PRICE}, count(*) over () as total from {slots}
        where outcome > 1 or status <> 'ok'
            or (outcome = 1 and note is distinct from 'not picked')
        qualify row_number() over (order by outcome desc, slot_start) <= {_SLOTS_LISTED}
        order by slot_start""",
        key,
    )
    outcomes = db.sql(f"select slot_start, outcome from {slots}", params=key).fetchnumpy()
    failed = records(db, f"from {slots} where not passed order by slot_start", key)
    minutes, points = (
        db.sql(
            f'from marts.{table} where {_OURS} order by "timestamp"', params=key
        ).to_arrow_table()
        for table in ("assessment_minutes", "assessment_points")
    )
    blocks = [*charts.by_block(minutes, failed, t), *charts.by_slot(points, failed, t)]

    def listed(table: str, order: str) -> list[Row]:
        return records(db, f"from marts.{table} where {_OURS} order by {order}", key)

    return {
        "outcomes": charts.OUTCOMES,
        "month_map": charts.month_map(key["month"], t, **outcomes),
        "blocks": sorted(blocks, key=lambda each: each["start"]),
        "noted": noted,
        "energy_gaps": records(
            db,
            f"""select note, count(*) as slots, min(slot_start) as first from marts.energy_slots
            where {_OURS} and status <> 'ok' group by note order by first""",
            key,
        ),
        "calls": listed("prime_slots", "slot_start"),
        "trials": listed("prequalification", "start"),
        "findings": listed("assessment_findings", "start nulls first, finding, detail"),
        "retailers": records(
            db,
            f"""select retailer, count(*) as slots, count(*) - count(negawatt_kwh) as unknown,
                sum(baseline_kwh) filter (status = 'ok') as baseline_kwh,
                sum(actual_kwh) filter (status = 'ok') as actual_kwh,
                sum(negawatt_kwh) as negawatt_kwh
            from marts.retailer_energy where {_OURS} group by retailer order by retailer""",
            key,
        ),
    }
