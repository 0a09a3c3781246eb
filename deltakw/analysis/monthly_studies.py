"""The paper's two studies of the published volumes: share of H3, and non-coincidence."""

from collections.abc import Sequence
from typing import Any

import duckdb

from deltakw.periods import add_months, fiscal_year
from deltakw.rules import RuleSet
from deltakw.sizing.status import Standing, approximate
from deltakw.store.refresh import Capacities
from deltakw.warehouse import records

LINE_PCT = 7.0
"""The share of H3 that was held as 電源Ⅰ before the market."""


def h3_shares(
    db: duckdb.DuckDBPyConnection, rules: RuleSet, areas: Sequence[str], okinawa_dengen_ia_mw: float
) -> list[dict[str, Any]]:
    """Each month's mean requirement as a percentage of the H3 of the data it was sized from."""
    rows = records(
        db,
        """
        select rules, area, product, date_trunc('month', delivery_date)::date as month, block,
               block_minutes, round(avg(requirement_mw), 3) as requirement_mw,
               max(unit_mw) as unit_mw, bool_or(p.status = 'approximate') as approximate,
               bool_or(synthetic) as synthetic
        from marts.procurement as p left join marts.largest_units using (rules, area, delivery_date)
        where rules = ? and area in ?::varchar[] and requirement_mw is not null
        group by all order by all
        """,
        [rules.name, list(areas)],
    )
    h3 = {(r["area"], r["month"]): r for r in records(db, "from marts.h3_demand")}
    capacities = Capacities(db)
    for row in rows:
        area, month, unit_mw = row["area"], row["month"], row.pop("unit_mw")
        standing = (
            approximate("the requirement is approximate") if row.pop("approximate") else Standing()
        )
        sampled = add_months(month, -12 * rules.at(month, area).years_back)
        measured = h3.get((area, sampled)) or h3.get((area, month))
        if measured is None:
            base = capacities.of(area, fiscal_year(month))
            standing += approximate(
                f"no demand for {sampled:%Y-%m}: the system capacity stands in for H3"
            )
        else:
            base = measured["h3_mw"]
            if measured["day_count"] < 25:
                standing += approximate(f"H3 is of {measured['day_count']} days only")
        line: float | None = LINE_PCT
        if area == "okinawa":
            given = okinawa_dengen_ia_mw and unit_mw
            line = 100 * (unit_mw + okinawa_dengen_ia_mw) / base if given else None
        row |= {"h3_mw": round(base, 3), "share_pct": round(100 * row["requirement_mw"] / base, 4)}
        row |= {"line_pct": line, "status": standing.status, "note": standing.note}
    return rows


def non_coincidence(
    db: duckdb.DuckDBPyConnection, rules: str, areas: Sequence[str]
) -> list[dict[str, Any]]:
    """不等時性: the four products do not peak at once, so 複合 is less than their sum."""
    return records(
        db,
        """
        with days as (
            select rules, area, delivery_date, block, block_minutes,
                   sum(requirement_mw) filter (product = 'composite') as composite,
                   sum(requirement_mw) filter (product <> 'composite') as total,
                   bool_or(status = 'approximate') as approximate, bool_or(synthetic) as synthetic
            from marts.procurement
            where rules = ? and area in ?::varchar[] and product <> 'tertiary2'
            group by all having count(requirement_mw) = 5
        )
        select rules, area, date_trunc('month', delivery_date)::date as month, block, block_minutes,
               round(avg(composite), 3) as composite_mw, round(avg(total), 3) as sum_mw,
               round(avg(total - composite), 3) as saving_mw,
               round(avg(composite) / nullif(avg(total), 0), 6) as ratio,
               if(bool_or(approximate), 'approximate', 'ok') as status,
               bool_or(synthetic) as synthetic
        from days group by all order by all
        """,
        [rules, list(areas)],
    )
