"""The paper's two studies of the published volumes: share of H3, and non-coincidence."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import duckdb

from deltakw.analysis.daily_means import DAY_TALLY, with_standing
from deltakw.grid.periods import add_months, fiscal_year
from deltakw.rules import RuleSet
from deltakw.sizing.status import Standing, approximate
from deltakw.store.refresh import Capacities
from deltakw.store.warehouse import records
from deltakw.support.messages import Message

LINE_PCT = 7.0
"""The share of H3 that was held as 電源Ⅰ before the market."""


def h3_shares(
    db: duckdb.DuckDBPyConnection, rules: RuleSet, areas: Sequence[str], okinawa_dengen_ia_mw: float
) -> list[dict[str, Any]]:
    """Each month's mean requirement as a percentage of the H3 of the data it was sized from."""
    rows = records(
        db,
        f"""
        with units as (
            select rules, area, delivery_date, unit_mw, if(status = 'ok', null, note) as unit_note
            from marts.largest_units
        )
        select rules, area, product, date_trunc('month', delivery_date)::date as month, block,
               block_minutes, round(avg(requirement_mw), 3) as requirement_mw,
               max(unit_mw) as unit_mw, min(unit_note) as unit_note, {DAY_TALLY}
        from marts.procurement left join units using (rules, area, delivery_date)
        where rules = ? and area in ?::varchar[]
        group by all order by all
        """,
        [rules.name, list(areas)],
    )
    measured = {(r["area"], r["month"]): r for r in records(db, "from marts.h3_demand where h3_mw")}
    capacities, shares = Capacities(db), []
    for row in rows:
        area, month = row["area"], row["month"]
        sampled = add_months(month, -12 * rules.at(month, area).years_back)
        h3, standing = _h3(
            measured.get((area, sampled)) or measured.get((area, month)),
            sampled,
            capacities.of(area, fiscal_year(month)),
        )
        unit_mw, unit_note = row.pop("unit_mw"), row.pop("unit_note")
        line = None if area == "okinawa" else LINE_PCT
        if area == "okinawa" and okinawa_dengen_ia_mw and unit_mw:
            line = 100 * (unit_mw + okinawa_dengen_ia_mw) / h3
            if unit_note:
                standing += approximate(Message("study-rough-line", note=unit_note))
        share = round(100 * row["requirement_mw"] / h3, 4) if row["day_count"] else None
        row |= {"h3_mw": round(h3, 3), "share_pct": share, "line_pct": line}
        shares.append(with_standing(row, standing))
    return shares


def _h3(demand: dict[str, Any] | None, wanted: date, capacity_mw: float) -> tuple[float, Standing]:
    """The H3 that serves for month `wanted`, given the best row of `marts.h3_demand`."""
    if demand is None:
        return capacity_mw, approximate(Message("study-no-h3", wanted=f"{wanted:%Y-%m}"))
    month, standing = f"{demand['month']:%Y-%m}", Standing()
    if demand["month"] != wanted:
        standing += approximate(Message("study-other-h3", wanted=f"{wanted:%Y-%m}", month=month))
    if demand["coverage"] < 1:
        shown = int(demand["coverage"] * 1000) / 10
        standing += approximate(Message("study-partial-h3", month=month, share=f"{shown:.1f}"))
    return demand["h3_mw"], standing


def non_coincidence(
    db: duckdb.DuckDBPyConnection, rules: str, areas: Sequence[str]
) -> list[dict[str, Any]]:
    """不等時性: the four products do not peak at once, so 複合 is less than their sum."""
    rows = records(
        db,
        f"""
        with days as (
            select rules, area, delivery_date, block, block_minutes,
                   count(requirement_mw) = 5 as whole,
                   if(whole, sum(requirement_mw) filter (product = 'composite'), null) as composite,
                   if(whole, sum(requirement_mw) filter (product <> 'composite'), null) as total,
                   if(whole, min(status), 'unavailable') as status,
                   coalesce(min(note) filter (status = 'unavailable'),
                            min(note) filter (status = 'approximate')) as note,
                   bool_or(synthetic) as synthetic
            from marts.procurement
            where rules = ? and area in ?::varchar[] and product <> 'tertiary2'
            group by rules, area, delivery_date, block, block_minutes having count(*) = 5
        )
        select rules, area, date_trunc('month', delivery_date)::date as month, block, block_minutes,
               round(avg(composite), 3) as composite_mw, round(avg(total), 3) as sum_mw,
               round(avg(total - composite), 3) as saving_mw,
               round(avg(composite) / nullif(avg(total), 0), 6) as ratio, {DAY_TALLY}
        from days group by all order by all
        """,
        [rules, list(areas)],
    )
    return [with_standing(row) for row in rows]
