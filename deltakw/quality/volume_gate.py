"""The gate on the volumes, before anything is published."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

import pandas as pd

from deltakw.grid.periods import MINUTES_PER_DAY
from deltakw.grid.reference import pool_members
from deltakw.quality.gates import Verdict, among, between, equal, judge
from deltakw.rules import DEFAULT_RULES, RULES_CHOSEN, differs_from_in_force
from deltakw.sizing.influence import split_warnings
from deltakw.sizing.request import Request
from deltakw.support.messages import Message

Rows = list[dict[str, Any]]
_FAULT = Message("quality-fault")
_DAY = ["area", "product", "delivery_date"]
_AMOUNTS = ["normal_mw", "contingency_mw", "requirement_mw", "additional_mw", "tendered_mw"]
_LAST_WEEK, _LAST_REVISION = Message("quality-last-week"), Message("quality-last-revision")
_LARGE_MOVE = {_LAST_WEEK: 0.25, _LAST_REVISION: 0.10}
_LEAST_MOVE_MW = 5


def volume_verdicts(request: Request, volumes: Rows, shares: Rows) -> list[Verdict]:
    columns = [*_DAY, "block", "status", "note", *_AMOUNTS]
    rows = pd.DataFrame(volumes, columns=columns).astype(dict.fromkeys(_AMOUNTS, float))
    rows["lowest_mw"] = rows[_AMOUNTS].min(axis=1)
    rows["sum_gap_mw"] = (rows.requirement_mw - rows.normal_mw - rows.contingency_mw).abs()
    rows["has_figure"] = rows.requirement_mw.abs() < float("inf")
    rows["is_available"] = rows.status != "unavailable"
    rows["is_explained"] = (rows.status == "ok") | rows.note.notna()
    shares_add_up = between(Message("quality-shares-sum"), "sum_gap_mw", 0, 0.005, _FAULT)
    return [
        *judge(
            rows,
            (*_DAY, "block"),
            [
                between(Message("quality-none-negative"), "lowest_mw", 0, None, _FAULT),
                between(Message("quality-sum-of-parts"), "sum_gap_mw", 0, 1e-6, _FAULT),
                equal(Message("quality-has-figure"), "has_figure", "is_available", _FAULT),
                among(Message("quality-says-why"), "is_explained", [True], _FAULT),
            ],
        ),
        *judge(
            _days(request, rows),
            _DAY,
            [equal(Message("quality-all-blocks"), "blocks", "wanted", _FAULT)],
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
                minutes = request.rules.at(day, area).block_minutes_of(table.product)
                whole = blocks == list(range(1, len(blocks) + 1))
                given = f"1-{len(blocks)}" if whole else str(blocks)
                days.append((area, table.product, day, given, f"1-{MINUTES_PER_DAY // minutes}"))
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


def volume_warnings(
    volumes: Rows, monthly: Rows, published: Rows, recall: Callable[[str], str]
) -> list[Verdict]:
    """Doubtful values that move a figure, and large moves from last week or the last revision.

    `recall` gives the message behind a stored warning.
    """
    doubts: dict[tuple[str, str, str], str] = {}
    for row in (*volumes, *monthly):
        product = row.get("product", "tertiary2")
        for warning in map(recall, split_warnings(row["warning"])):
            cause = warning.values.get("cause") if isinstance(warning, Message) else None
            if (key := (row["area"], product, cause or warning)) not in doubts:
                when = row.get("delivery_date") or f"{row['month']:%Y-%m}"
                cell = {name: row[name] for name in ("block", "band") if name in row}
                said = "quality-doubt-in-band" if "band" in row else "quality-doubt"
                doubts[key] = Message(said, product=product, when=when, warning=warning, **cell)
    name = Message("quality-no-doubt")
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
        references = {_LAST_REVISION: before.get((area, product, day, block, minutes))}
        if product != "tertiary2":  # it follows each day's weather
            last_week = day - timedelta(days=7)
            references[_LAST_WEEK] = latest.get((area, product, last_week, block, minutes))
        for since, earlier in references.items():
            if value is None or earlier is None:
                continue
            move, most = abs(value - earlier), largest.get((area, product, since), (0,))[0]
            if move > max(_LARGE_MOVE[since] * earlier, _LEAST_MOVE_MW, most):
                place = {"area": area, "product": product, "day": day, "block": block}
                text = Message("quality-moved", before=earlier, after=value, since=since, **place)
                largest[area, product, since] = (move, text)
    return [
        Verdict(Message("quality-no-move", since=since), "warned", text, area)
        for (area, _, since), (_, text) in largest.items()
    ]
