"""Columns that name a period together: a fiscal year and its month, a block and its length."""

import pyarrow as pa

from deltakw.feeds.model import Feed
from deltakw.feeds.source import LINE
from deltakw.grid.periods import MINUTES_PER_DAY, fiscal_year
from deltakw.support.errors import RefusedFile
from deltakw.support.messages import Message


def settled(name: str, feed: Feed, table: pa.Table) -> pa.Table:
    """The rows as the feed keeps them; refuses a row whose columns contradict each other."""
    if feed.name == "reduction_factors":
        _check_blocks(name, table)
    return _with_months(name, table) if feed.name == "system_capacity" else table


def _check_blocks(name: str, table: pa.Table) -> None:
    for row in table.to_pylist():
        minutes = 180 if row.get("block_minutes") is None else row["block_minutes"]
        if minutes not in (30, 180):
            cause = Message("period-block-length", minutes=minutes)
            raise RefusedFile(name, cause, row[LINE], "block_minutes")
        if (row["block"] or 0) > (most := MINUTES_PER_DAY // minutes):
            cause = Message("period-no-such-block", block=row["block"], most=most)
            remedy = Message("period-give-length") if minutes == 180 else None
            raise RefusedFile(name, cause, row[LINE], "block", remedy)


def _with_months(name: str, table: pa.Table) -> pa.Table:
    """A month comes as a date, in the year 1 if it was written without one."""
    years, months = [], []
    for row in table.to_pylist():
        year, month = row.get("fiscal_year"), row.get("month")
        own = fiscal_year(month) if month and month.year > 1 else year
        if own is None:
            raise RefusedFile(name, Message("period-no-year"), row[LINE], "fiscal_year")
        if year not in (None, own):
            cause = Message("period-other-year", month=f"{month:%Y-%m}", year=str(year))
            raise RefusedFile(name, cause, row[LINE], "month", Message("period-fiscal-year"))
        years.append(own)
        months.append(month and month.month)
    for label, values in (("fiscal_year", years), ("month", months)):
        table = table.select([each for each in table.column_names if each != label])
        table = table.append_column(label, pa.array(values, pa.int64()))
    return table
