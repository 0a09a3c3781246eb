"""Our volumes beside another rule set's, another revision's, or the exchange's."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import duckdb

from deltakw.analysis.daily_means import DAY_TALLY, with_standing
from deltakw.store.warehouse import records
from deltakw.support.messages import Message

TENDERED = "exchange tendered"
TABLE = "exchange table"
_DAY = "area, product, delivery_date, block, block_minutes"
_PART = Message("compare-part-of-block")
_STANDING = "status, note, synthetic"
_TABLED = "requirement_mw - if(additional_called, additional_mw, 0)"
"""The exchange's tables leave out the additional volume, even where it is needed."""


@dataclass(frozen=True)
class Side:
    """A query for the columns of `_DAY` and `_STANDING`, and the volume `mw`."""

    label: str
    query: str
    parameters: tuple[Any, ...] = ()


@dataclass(frozen=True)
class Extent:
    areas: Sequence[str]
    products: Sequence[str]
    first: date = date.min
    last: date = date.max


def published(rules: str, column: str = "requirement_mw") -> Side:
    query = f"select {_DAY}, {column} as mw, {_STANDING} from marts.procurement where rules = ?"
    return Side(rules, query, (rules,))


def revision(rules: str, number: int) -> Side:
    """Each row as of its revision `number`; a row revised fewer times, as it last stood."""
    query = f"""
        select {_DAY}, requirement_mw as mw, {_STANDING} from marts.procurement_history
        where rules = ? and revision <= ?
        qualify revision = max(revision) over (partition by area, product, delivery_date, block)
            -- A revision may have cut the day into other blocks; the first block is in every cut.
            and block_minutes = arg_max(block_minutes, revision) filter (block = 1)
                over (partition by area, product, delivery_date)
    """
    return Side(f"{rules} revision {number}", query, (rules, number))


_EXCHANGE = "'ok' as status, null::varchar as note, false as synthetic"
EXCHANGE_TENDERED = Side(
    TENDERED,
    f"select {_DAY}, tendered_mw as mw, {_EXCHANGE} from raw.exchange_results where mw is not null",
)
EXCHANGE_TABLE = Side(
    TABLE,
    f"""
    select {_DAY}, requirement_mw as mw, {_EXCHANGE}
    from (
        select *, unnest(range(month, month + interval 1 month, interval 1 day))::date
            as delivery_date
        from raw.exchange_requirements where requirement_mw is not null
    )
    """,
)


def compare_days(
    db: duckdb.DuckDBPyConnection, ours: Side, theirs: Side, extent: Extent
) -> list[dict[str, Any]]:
    """Per month and block, the means over the days that both sides have a figure for.

    Blocks are those of the side with the longer ones; the other side's mean within is taken.
    Where `theirs` gives a day in two lengths of block, that nearest to ours counts.
    """
    rows = records(
        db,
        f"""
        with ours as ({ours.query}), theirs as ({theirs.query}),
        overlapping as (
            select area, product, delivery_date, ours.mw as ours_mw, theirs.mw as theirs_mw,
                   greatest(ours.block_minutes, theirs.block_minutes) as minutes,
                   greatest((ours.block - 1) * ours.block_minutes,
                            (theirs.block - 1) * theirs.block_minutes) // minutes + 1 as long_block,
                   least(ours.block_minutes, theirs.block_minutes) as shared_minutes,
                   ours_mw + theirs_mw is null as lacks,
                   'approximate' in (ours.status, theirs.status) as rough,
                   case when ours_mw is null then ours.note when theirs_mw is null then theirs.note
                        when ours.status <> 'ok' then ours.note
                        when theirs.status <> 'ok' then theirs.note end as reason,
                   ours.synthetic or theirs.synthetic as synthetic
            from ours join theirs using (area, product, delivery_date)
            where (ours.block - 1) * ours.block_minutes < theirs.block * theirs.block_minutes
              and (theirs.block - 1) * theirs.block_minutes < ours.block * ours.block_minutes
              and area in ?::varchar[] and product in ?::varchar[] and delivery_date between ? and ?
            qualify rank() over (
                partition by area, product, delivery_date
                order by abs(ours.block_minutes - theirs.block_minutes)
            ) = 1
        ),
        days as (
            select area, product, delivery_date, long_block as block, minutes as block_minutes,
                   sum(shared_minutes) = minutes and not bool_or(lacks) as whole,
                   if(whole, avg(ours_mw), null) as own, if(whole, avg(theirs_mw), null) as other,
                   if(whole, if(bool_or(rough), 'approximate', 'ok'), 'unavailable') as status,
                   if(whole, min(reason), coalesce(min(reason) filter (lacks), ?)) as note,
                   bool_or(synthetic) as synthetic
            from overlapping group by area, product, delivery_date, long_block, minutes
        )
        select ? as ours, ? as theirs, area, product,
               date_trunc('month', delivery_date)::date as month, block, block_minutes,
               round(avg(own), 3) as ours_mw, round(avg(other), 3) as theirs_mw,
               round(avg(own) / nullif(avg(other), 0), 6) as ratio, {DAY_TALLY}
        from days group by area, product, month, block, block_minutes order by all
        """,
        [
            *ours.parameters,
            *theirs.parameters,
            *(list(extent.areas), list(extent.products), extent.first, extent.last),
            _PART,
            *(ours.label, theirs.label),
        ],
    )
    return [with_standing({k: _PART if v == _PART else v for k, v in row.items()}) for row in rows]


def compare_tertiary2_tables(
    db: duckdb.DuckDBPyConnection, rules: str, extent: Extent
) -> list[dict[str, Any]]:
    """Our latest table of each month against the exchange's 3σ − 3σ one, cell by cell."""
    if "tertiary2" not in extent.products:
        return []
    return records(
        db,
        """
        with ours as (
            from marts.tertiary2_table where rules = ?
            qualify valid_from = max(valid_from) over (partition by area, month)
        ),
        ten_bands as (from ours qualify max(band) over (partition by area, month) = 10),
        theirs as (
            from raw.exchange_tertiary2
            where variant like '%3σ-3σ%'
              and not regexp_matches(variant, '(?i)reliable|additional|cap')
            qualify max(band) over (partition by area, month, variant) <= 10 and row_number() over (
                partition by area, month, block, band order by length(variant), precedence desc
            ) = 1
        )
        select rules as ours, ? as theirs, area, 'tertiary2' as product, month, block,
               180 as block_minutes, band, full_mw as ours_mw, theirs.requirement_mw as theirs_mw,
               round(full_mw / nullif(theirs.requirement_mw, 0), 6) as ratio,
               status, if(status = 'ok', null, note) as note, synthetic
        from ten_bands join theirs using (area, month, block, band)
        where theirs.requirement_mw is not null
          and area in ?::varchar[] and last_day(month) >= ? and month <= ?
        order by all
        """,
        [rules, TABLE, list(extent.areas), extent.first, extent.last],
    )


def compare_with_exchange(
    db: duckdb.DuckDBPyConnection, rules: str, extent: Extent
) -> list[dict[str, Any]]:
    return [
        *compare_days(db, published(rules, "tendered_mw"), EXCHANGE_TENDERED, extent),
        *compare_days(db, published(rules, _TABLED), EXCHANGE_TABLE, extent),
        *compare_tertiary2_tables(db, rules, extent),
    ]
