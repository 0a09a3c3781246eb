"""Delivery weeks, days and months, in Japan time."""

from datetime import date, timedelta
from typing import Any

import dagster as dg

from deltakw.grid.periods import days_between

TIMEZONE = "Asia/Tokyo"

# Last year's data sizes up to a year ahead, so the partitions reach that far.
WEEKS = dg.WeeklyPartitionsDefinition(
    start_date="2009-12-26", day_offset=6, timezone=TIMEZONE, end_offset=54
)
DAYS = dg.DailyPartitionsDefinition(start_date="2009-12-26", timezone=TIMEZONE, end_offset=8)
MONTHS = dg.MonthlyPartitionsDefinition(start_date="2010-01-01", timezone=TIMEZONE, end_offset=1)


def delivery_days(context: Any) -> list[date]:
    """Every day of the run's partitions, from the context of an op, an asset or a check."""
    window = getattr(context, "op_execution_context", context).partition_time_window
    return days_between(window.start.date(), window.end.date() - timedelta(days=1))
