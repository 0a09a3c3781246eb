"""The market's calendar. All times are Japan time without a zone; intervals are half-open."""

from datetime import date, datetime, time, timedelta, timezone

JAPAN = timezone(timedelta(hours=9))
SLOT_MINUTES = 30
SLOTS_PER_DAY = 48
MINUTES_PER_DAY = 1440
_SATURDAY = 5


def now() -> datetime:
    """The current time in Japan."""
    return datetime.now(JAPAN).replace(tzinfo=None)


def midnight(day: date) -> datetime:
    return datetime.combine(day, time())


def week_start(day: date) -> date:
    """The Saturday that opens the Saturday-to-Friday week of `day`."""
    return day - timedelta(days=(day.weekday() - _SATURDAY) % 7)


def next_week_start(day: date) -> date:
    """The first Saturday after `day`."""
    return week_start(day) + timedelta(days=7)


def days_between(first: date, last: date) -> list[date]:
    """Every day from `first` to `last`, both included."""
    return [first + timedelta(days=n) for n in range((last - first).days + 1)]


def month_start(day: date) -> date:
    return date(day.year, day.month, 1)


def add_months(month: date, count: int) -> date:
    """The first day of the month `count` months after that of `month`."""
    year, index = divmod(month.year * 12 + month.month - 1 + count, 12)
    return date(year, index + 1, 1)


def fiscal_year(day: date) -> int:
    """The fiscal year (年度), which starts on 1 April."""
    return day.year if day.month >= 4 else day.year - 1


def block_label(block: int, block_minutes: int) -> str:
    """`03:00-06:00` for block 2 of 180 minutes."""
    start, end = (block - 1) * block_minutes, block * block_minutes
    return f"{start // 60:02}:{start % 60:02}-{end // 60:02}:{end % 60:02}"


def bids_close(day: date, trades_daily: bool) -> datetime:
    """14:00 on the day before delivery, or on the Tuesday before the delivery week."""
    closing = day - timedelta(days=1) if trades_daily else week_start(day) - timedelta(days=4)
    return datetime.combine(closing, time(14))
