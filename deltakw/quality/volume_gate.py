"""The gate on the volumes, before anything is published."""

from datetime import timedelta
from typing import Any

import pandas as pd

from deltakw.grid.periods import MINUTES_PER_DAY
from deltakw.grid.reference import pool_members
from deltakw.quality.gates import Verdict, among, between, equal, judge
from deltakw.rules import DEFAULT_RULES, RULES_CHOSEN, differs_from_in_force
from deltakw.sizing.influence import split_warnings
from deltakw.sizing.request import Request

Rows = list[dict[str, Any]]
_FAULT = "This is a fault in the sizing. Run deltakw rebuild and try again; if it stays, report it."
_DAY = ["area", "product", "delivery_date"]
_AMOUNTS = ["normal_mw", "contingency_mw", "requirement_mw", "additional_mw", "tendered_mw"]
_LARGE_MOVE_FROM_LAST_WEEK = 0.25
_LARGE_MOVE_FROM_LAST_REVISION = 0.10
_LEAST_MOVE_MW = 5


def volume_verdicts(request: Request, volumes: Rows, shares: Rows) -> list[Verdict]:
    columns = [*_DAY, "block", "status", "note", *_AMOUNTS]
    rows = pd.DataFrame(volumes, columns=columns).astype(dict.fromkeys(_AMOUNTS, float))
    rows["lowest_mw"] = rows[_AMOUNTS].min(axis=1)
    rows["sum_gap_mw"] = (rows.requirement_mw - rows.normal_mw - rows.contingency_mw).abs()
    rows["has_figure"] = rows.requirement_mw.abs() < float("inf")
    rows["is_available"] = rows.status != "unavailable"
    rows["is_explained"] = (rows.status == "ok") | rows.note.notna()
    shares_add_up = between("a pool's shares sum to its unit", "sum_gap_mw", 0, 0.005, _FAULT)
    return [
        *judge(
            rows,
            (*_DAY, "block"),
            [
                between("no volume is negative", "lowest_mw", 0, None, _FAULT),
                between("a requirement is the sum of its parts", "sum_gap_mw", 0, 1e-6, _FAULT),
                equal(
                    "a row has a figure unless it is unavailable",
                    "has_figure",
                    "is_available",
                    _FAULT,
                ),
                among("a row that is not ok says why", "is_explained", [True], _FAULT),
            ],
        ),
        *judge(
            _days(request, rows),
            _DAY,
            [equal("a day has all its blocks", "blocks", "wanted", _FAULT)],
        ),
        *judge(_pools(shares), ("pool", "delivery_date"), [shares_add_up]),
    ]


def rules_verdicts(request: Request, chosen: bool) -> list[Verdict]:
    """A warning where the default rule set is not the market's."""
    if chosen:
        return [Verdict(RULES_CHOSEN, "passed", request.rules.name)]
    if differs_from_in_force(request.days, request.areas):
        return [Verdict(RULES_CHOSEN, "warned", DEFAULT_RULES)]
    return []


def _days(request: Request, rows: Any) -> Any:
    """Each requested day's blocks, beside those that its rules call for."""
    found: dict[tuple[Any, ...], list[int]] = {}
    for *key, block in rows[[*_DAY, "block"]].itertuples(index=False):
        found.setdefault(tuple(key), []).append(block)
    days = []
    for area in request.areas:
        for day, table in request.deliveries(area):
            blocks = sorted(found.get((area, table.product, day), []))
            if blocks or table.product != "tertiary2" or request.needs_forecast:
                count = MINUTES_PER_DAY // request.rules.at(day, area).block_minutes_of(
                    table.product
                )
                whole = blocks == list(range(1, len(blocks) + 1))
                days.append(
                    (
                        area,
                        table.product,
                        day,
                        f"1-{len(blocks)}" if whole else str(blocks),
                        f"1-{count}",
                    )
                )
    return pd.DataFrame(days, columns=[*_DAY, "blocks", "wanted"])


def _pools(shares: Rows) -> Any:
    """For each whole pool and day, how far the shares are from covering the unit.

    Areas may share different amounts, as Hokkaido did in 2025, so each share is taken as a
    fraction of its own.
    """
    pools: dict[tuple[Any, ...], list[dict[str, Any]]] = {}
    for row in shares:
        if row["shared_mw"]:
            pools.setdefault((row["pool"], row["delivery_date"]), []).append(row)
    gaps = [
        (
            pool,
            day,
            abs(sum(r["contingency_mw"] / r["shared_mw"] for r in own) - 1) * own[0]["shared_mw"],
        )
        for (pool, day), own in pools.items()
        if len(own) == len(pool_members(pool))
    ]
    return pd.DataFrame(gaps, columns=["pool", "delivery_date", "sum_gap_mw"])


def volume_warnings(volumes: Rows, monthly: Rows, published: Rows) -> list[Verdict]:
    """Doubtful values that move a figure, and large moves from last week or the last revision."""
    doubts: dict[tuple[str, str, str], str] = {}
    for row in (*volumes, *monthly):
        product = row.get("product", "tertiary2")
        for text in split_warnings(row["warning"]):
            when = row.get("delivery_date") or f"{row['month']:%Y-%m}"
            cell = f"block {row['block']}" + (f" band {row['band']}" if "band" in row else "")
            cause = text.split(". Without it")[0]
            doubts.setdefault((row["area"], product, cause), f"{product} {when} {cell}: {text}")
    name = "no doubtful value moves a figure"
    warnings = [Verdict(name, "warned", text, area) for (area, _, _), text in doubts.items()]
    return warnings + _large_moves(volumes, published)


def _large_moves(volumes: Rows, published: Rows) -> list[Verdict]:
    key = [*_DAY, "block", "block_minutes"]
    before, after = (
        {tuple(row[name] for name in key): row["requirement_mw"] for row in rows}
        for rows in (published, volumes)
    )
    latest = before | after
    largest: dict[tuple[str, str, str], tuple[float, str]] = {}
    for (area, product, day, block, minutes), value in after.items():
        references = [
            (
                "the last revision",
                before.get((area, product, day, block, minutes)),
                _LARGE_MOVE_FROM_LAST_REVISION,
            )
        ]
        if product != "tertiary2":  # it follows each day's weather
            last_week = latest.get((area, product, day - timedelta(days=7), block, minutes))
            references.append(("last week", last_week, _LARGE_MOVE_FROM_LAST_WEEK))
        for label, earlier, share in references:
            if value is None or earlier is None:
                continue
            move = abs(value - earlier)
            if move > max(
                share * earlier, _LEAST_MOVE_MW, largest.get((area, product, label), (0,))[0]
            ):
                text = (
                    f"{area} {product} {day} block {block} moved "
                    f"from {earlier:,.1f} to {value:,.1f} MW since {label}"
                )
                largest[area, product, label] = (move, text)
    return [
        Verdict(f"no large move from {label}", "warned", text, area)
        for (area, _, label), (_, text) in largest.items()
    ]
