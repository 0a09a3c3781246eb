"""A month of the market as it cleared, summed over areas and averaged over time."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import duckdb
import pyarrow as pa

from deltakw.grid.periods import add_months
from deltakw.grid.reference import AREAS, PRODUCTS
from deltakw.rules import RuleSet
from deltakw.store.warehouse import has_table, records
from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message

Row = dict[str, Any]
ALL = "all"
"""In place of an area: all of them together."""
_PRODUCTS = ["primary", "primary_offline", *(name for name in PRODUCTS if name != "primary")]
_CAPS = pa.schema({"area": "string", "product": "string", "delivery_date": "date32", "cap": "f8"})

# Blocks are cut into slots, so that a month with both lengths of block is weighted by time.
_IN_SLOTS = """
select *, unnest(range((block - 1) * block_minutes // 30, block * block_minutes // 30)) as slot
from marts.{} where delivery_date >= $first and delivery_date < $until
"""

_SLOTS = f"""
create or replace temp table market_slots as
with ours as (from ({_IN_SLOTS.format("procurement")}) where rules = $rules)
select theirs.*, cap, ours.tendered_mw as ours_mw,
       ours.tendered_mw is not null and ours.status <> 'ok' as ours_is_rough, ours.note,
       ours.tendered_mw is not null and ours.synthetic as synthetic
from ({_IN_SLOTS.format("market_results")}) as theirs
join market_caps using (area, product, delivery_date)
left join ours using (area, product, delivery_date, slot)
"""

_FIGURES = """
with slots as (
    select product, coalesce(area, '{all}') as area, delivery_date, slot,
           sum(tendered_mw) as tendered, sum(offered_mw) as offered, sum(awarded_mw) as awarded,
           sum(shortfall_mw) as shortfall,
           if(count(ours_mw) = count(*), sum(ours_mw), null) as ours,
           bool_or(ours_is_rough) as rough, bool_and(is_final) as final,
           -- Over all the areas, the prices by the resource's area are the same prices.
           grouping(area) = 1 and {whole} and count(mean_price_yen_per_kw) = 0 as by_supply,
           if(by_supply, sum(supplied_mean_price_yen_per_kw * supplied_mw),
              sum(mean_price_yen_per_kw * awarded_mw)) as yen,
           if(by_supply, sum(supplied_mw), sum(awarded_mw)) as priced,
           if(by_supply, max(supplied_max_price_yen_per_kw), max(max_price_yen_per_kw)) as highest,
           count(*) filter (max_price_yen_per_kw >= cap) as at_cap,
           count(max_price_yen_per_kw + cap) as under_a_cap, max(cap) as cap
    from market_slots group by product, delivery_date, slot, rollup (area)
)
select product, area, {by} count(distinct delivery_date) as days,
       avg(tendered) as tendered_mw, avg(offered) as offered_mw, avg(awarded) as awarded_mw,
       avg(shortfall) as shortfall_mw,
       100 * sum(shortfall) / nullif(sum(tendered) filter (shortfall is not null), 0) as short_pct,
       sum(yen) / nullif(sum(priced) filter (yen is not null), 0) as mean_price,
       max(highest) as max_price, min(cap) as least_cap, max(cap) as cap,
       100 * sum(at_cap) / nullif(sum(under_a_cap), 0) as at_cap_pct,
       avg(ours) as ours_mw, coalesce(bool_or(rough) filter (ours is not null), false) as is_rough,
       sum(ours) filter (tendered is not null)
           / nullif(sum(tendered) filter (ours is not null), 0) as ours_ratio,
       if(bool_and(final), 'final', if(bool_or(final), 'mixed', 'provisional')) as results
from slots group by all
"""

_KINDS = f"""
with kinds as (
    select product, resource_kind, {{by}} avg(awarded_mw) as mean_mw, sum(awarded_mw) as total,
           weighted_avg(mean_price_yen_per_kw, awarded_mw) as mean_price,
           max(max_price_yen_per_kw) as max_price
    from ({_IN_SLOTS.format("market_kinds")}) group by all
)
select *, 100 * total / nullif(sum(total) over (partition by {{by}} product), 0) as share_pct
from kinds order by all
"""

_FACTS = """
select min(delivery_date) as first, max(delivery_date) as last, count(ours_mw) > 0 as has_ours,
       coalesce(bool_or(awarded_mw > 0 and mean_price_yen_per_kw is null), false) as lacks_prices,
       coalesce(bool_or(synthetic), false) or exists (
           from marts.ingested_files as file
           where file.synthetic and fate = 'loaded' and feed like 'exchange%results'
             and first_time < $until and last_time >= $first
       ) as synthetic
from market_slots
"""


@dataclass(frozen=True)
class Market:
    """Reads its figures from a connection, in which `read_market` has left the month's slots."""

    db: duckdb.DuckDBPyConnection
    month: date
    rules: str
    is_whole: bool
    """Whether no area is left out."""
    first: date
    last: date
    has_ours: bool
    lacks_prices: bool
    """Whether some awards have no price by the buying area."""
    synthetic: bool

    def figures(self, *by: str) -> list[Row]:
        """By product and area, `ALL` first, and by any of `delivery_date` and `slot` (from 0)."""
        query = _FIGURES.format(all=ALL, whole=self.is_whole, by=_listed(by))
        areas = [ALL, *AREAS]
        return sorted(
            records(self.db, query),
            key=lambda r: (_PRODUCTS.index(r["product"]), areas.index(r["area"]), *map(r.get, by)),
        )

    def reasons(self) -> dict[str, str]:
        """For each product in which our volume is not `ok`, the commonest note."""
        query = "select product, mode(note) from market_slots where ours_is_rough group by 1"
        return dict(self.db.execute(f"{query} order by 1").fetchall())

    def kinds(self, *by: str) -> list[Row]:
        """The awards by product and kind of resource, likewise."""
        return records(self.db, _KINDS.format(by=_listed(by)), _span(self.month))


def _listed(names: Sequence[str]) -> str:
    return "".join(f"{name}, " for name in names)


def _span(month: date) -> dict[str, date]:
    return {"first": month, "until": add_months(month, 1)}


def read_market(
    db: duckdb.DuckDBPyConnection,
    month: date,
    caps: RuleSet,
    ours: Sequence[str],
    areas: Sequence[str] = (),
) -> Market:
    """`caps` gives the price caps. Of the rule sets `ours`, the first with volumes is shown."""
    if not has_table(db, "market_results"):
        raise DeltakwError(Message("market-old-warehouse"))
    traded = db.execute(
        "select distinct area, product, delivery_date from marts.market_results "
        "where delivery_date >= $first and delivery_date < $until",
        _span(month),
    ).fetchall()
    chosen = [
        {"area": area, "product": product, "delivery_date": day, "cap": cap}
        for area, product, day in traded
        if not areas or area in areas
        for cap in [caps.at(day, area).price_cap_yen_per_kw(product.removesuffix("_offline"))]
    ]
    if not chosen:
        raise DeltakwError(_nothing(db, month))
    db.register("market_caps", pa.Table.from_pylist(chosen, _CAPS))
    for rules in ours:
        db.execute(_SLOTS, _span(month) | {"rules": rules})
        (facts,) = records(db, _FACTS, _span(month))
        if facts["has_ours"]:
            break
    return Market(db, month, rules, len(chosen) == len(traded), **facts)


def _nothing(db: duckdb.DuckDBPyConnection, month: date) -> Message:
    query = "select distinct strftime(delivery_date, '%Y-%m') from marts.market_results order by 1"
    if months := [each for (each,) in db.execute(query).fetchall()]:
        return Message("market-other-months", month=f"{month:%Y-%m}", months=months)
    return Message("market-no-results", month=f"{month:%Y%m}")
