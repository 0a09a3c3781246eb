"""What data a warehouse holds, and what a week's run would lack, without running it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import duckdb

from deltakw.grid.periods import midnight
from deltakw.grid.reference import AREAS, pool_members
from deltakw.sizing.availability import NEEDS
from deltakw.sizing.request import Request
from deltakw.sizing.samples import TELEMETRY_PRODUCTS
from deltakw.sizing.window import Window, sample_window
from deltakw.store.warehouse import records
from deltakw.support.messages import Message


def data_held(db: duckdb.DuckDBPyConnection, to: str = " to ") -> list[dict[str, Any]]:
    return records(
        db,
        """
        with fast as (
            select area, min(slot_start)::date || $to || max(slot_start)::date as telemetry,
                   array_to_string(list_sort(list_distinct(list(nullif(step_s, 0)))), ', ')
                       as step_s,
                   sum(sample_count) as samples
            from marts.telemetry_slots where sample_count > 0 group by area
        ),
        slow as (
            select area, min(slot_start)::date || $to || max(slot_start)::date as slots,
                   count(*) as slot_rows
            from marts.slot_inputs group by area
        )
        select area, telemetry, step_s, samples, slots, slot_rows
        from fast full join slow using (area) join marts.areas using (area) order by area_number
        """,
        {"to": to},
    )


def lacking(db: duckdb.DuckDBPyConnection, request: Request) -> dict[str, list[tuple[str, str]]]:
    """Each shortage, with the areas and products it would make unavailable.

    Coverage is judged over the whole window, so a run may still find one block short.
    """
    found: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for area in request.areas:
        for key, day in request.tables(area).items():
            parameters = request.rules.at(day, area)
            window = sample_window(key.month, parameters)
            step = (
                parameters.step_limits_s(key.product)[1] if key.product in TELEMETRY_PRODUCTS else 0
            )
            for label, share in _shares(db, area, key.product, window, step):
                if share < parameters.min_coverage:
                    amount = "status-only" if share else "status-no"
                    said = Message(amount, share=int(share * 100), what=label, window=window)
                    found[said].append((area, key.product))
    return found


def _shares(
    db: duckdb.DuckDBPyConnection, area: str, product: str, window: Window, step_s: int
) -> Iterator[tuple[str, float]]:
    span = [area, midnight(window.first), midnight(window.until)]
    slots = (window.until - window.first).days * 48
    if step_s:
        ((seconds,),) = db.execute(
            "select coalesce(sum(least(sample_count * step_s, 1800)), 0) from "
            "marts.telemetry_slots "
            "where area = ? and slot_start >= ? and slot_start < ? and step_s <= ?",
            [*span, step_s],
        ).fetchall()
        yield Message("status-telemetry", step=step_s), seconds / (slots * 1800)
    counts = dict(
        db.execute(
            "select quantity, sum(slot_count) from marts.slot_coverage "
            "where area = ? and month >= ? and month < ? group by quantity",
            span,
        ).fetchall()
    )
    ahead = "renewable_forecast_ahead_mw"
    counts[ahead] = max(counts.get(ahead, 0), counts.get("renewable_plan_mw", 0))
    for quantity, label in NEEDS[product].items():
        yield label, counts.get(quantity, 0) / slots


def pool_notes(db: duckdb.DuckDBPyConnection, areas: tuple[str, ...]) -> Iterator[str]:
    for feed in ("units", "system_capacity"):
        given = {area for (area,) in db.execute(f"select area from feeds.{feed}").fetchall()}
        for pool in dict.fromkeys(AREAS[area].pool for area in areas):
            missing = [area for area in pool_members(pool) if area not in given]
            if missing == pool_members(pool):
                yield Message("status-pool-none", feed=feed, pool=pool)
            elif missing:
                yield Message("status-pool-part", feed=feed, pool=pool, areas=missing)
