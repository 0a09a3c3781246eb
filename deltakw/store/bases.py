"""What a result rests on: stretches of input, each with a digest of the values that stand in it.

The digests are of values, not of files. A reissued file, or one that is ingested and withdrawn,
changes none of them.
"""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from functools import cache
from typing import NamedTuple

from deltakw.feeds.catalog import FEEDS, assessment
from deltakw.grid.periods import add_months, midnight
from deltakw.grid.reference import PRODUCTS
from deltakw.rules import BUILT_IN, Parameters, RuleSet, load_rules
from deltakw.sizing.window import sample_window
from deltakw.store.warehouse import identifier
from deltakw.support.digest import digest

_SLOT, _DAY = timedelta(minutes=30), timedelta(days=1)
_RENEWABLES = ("renewable_actual_mw", "renewable_forecast_gc_mw")
_AHEAD = ("renewable_forecast_ahead_mw", "renewable_plan_mw", "renewable_capacity_mw")
LARGEST_UNIT, RULES = "largest unit", "rules"
_built_in = cache(load_rules)


class Stretch(NamedTuple):
    input: str
    subject: str
    """An area or a resource."""
    start: datetime
    end: datetime


class Source(NamedTuple):
    """Where an input's rows are. A row bears on the times from `start` up to `end`."""

    feeds: tuple[str, ...]
    table: str
    subject: str
    values: dict[str, str]
    """By name, each as SQL."""
    start: str = "'-infinity'::timestamp"
    end: str = "'infinity'::timestamp"


def _feed(name: str, columns: Iterable[str] = (), **other: str) -> Source:
    feed = FEEDS[name]
    kinds = {each.name: each.kind for each in feed.columns}
    values = {
        column: f"round({quoted}, 6)" if kinds[column] == "number" else quoted
        for column in columns or kinds
        for quoted in [identifier(column)]
    }
    subject = "resource" if "resource" in kinds else "area"
    source = Source((name,), f"raw.{name}", subject, values)
    if time := feed.time_column:
        source = source._replace(start=time, end=f"{time} + interval 1 microsecond")
    elif feed.period == ("start", "end"):
        source = source._replace(start="start", end='"end"')
    elif "quarter" in kinds:
        source = source._replace(start="quarter", end="quarter + interval 3 month")
    elif "start" in kinds:
        source = source._replace(start="start")
    return source._replace(**other)  # type: ignore[arg-type]


_SUMMARY = ("sample_count", "mean_mw", "min_mw", "max_mw")
_ASSESSED = {feed.name: _feed(feed.name) for feed in assessment.FEEDS} | {
    "customer_energy": _feed(
        "customer_energy",
        table="raw.customer_energy join (select resource, customer from raw.customers) "
        "using (customer)",
        subject="resource",
        end="start + interval 1 microsecond",
    )._replace(feeds=("customer_energy", "customers"))
}
_ASSESSED |= {
    "inspections": _feed(
        "inspections", start="inspected_slot", end="inspected_slot + interval 1 second"
    ),
    "substitutions": _feed(
        "substitutions",
        table="(select unnest([resource, substitute]) as party, * from raw.substitutions)",
        subject="party",
    ),
    "trips": _feed("trips", start="tripped_at", end="tripped_at + interval 1 second"),
    "members": _feed("members", subject="member"),
}
_OF_AREA = ("frequency", "trips")
_OF_RESOURCE = [name for name in _ASSESSED if name not in (*_OF_AREA, "members", "retailer_demand")]

SOURCES = _ASSESSED | {
    "awards, of the member": _feed(
        "awards",
        table="raw.awards left join (select resource, member from raw.resources) using (resource)",
        subject="coalesce(member, resource)",
    )._replace(feeds=("awards", "resources")),
    "telemetry": Source(
        ("telemetry", "system_capacity"),
        "(from marts.telemetry_slots where sample_count > 0)",
        "area",
        {name: f"round({name}, 6)" for name in _SUMMARY},
        "slot_start",
        "slot_start + interval 30 minute",
    ),
    "plans and actuals": _feed("slots", ("demand_actual_mw", "demand_plan_mw", *_RENEWABLES)),
    "renewables": _feed("slots", (*_RENEWABLES, *_AHEAD, "renewable_curtailed_mw")),
    "forecast": _feed("slots", _AHEAD),
    "exclusions": _feed("exclusions", ("start", "end")),
    "deductions": _feed("deductions"),
    "reserve_margins": _feed("reserve_margins"),
    "reduction_factors": _feed(
        "reduction_factors",
        start="valid_from",
        end="coalesce(valid_to + 1, 'infinity'::date)",
    ),
}


def table_basis(area: str, product: str, month: date, parameters: Parameters) -> Iterator[Stretch]:
    """A monthly table rests on its windows, and on a slot beyond for the steps and moving means."""
    if product == "tertiary2":
        inputs, years, before, after = ["renewables"], parameters.tertiary2_years, 0, 0
    elif product in ("primary", "secondary1"):
        inputs, years, before, after = ["telemetry"], 1, 1, 1
    else:
        inputs, years, before, after = ["telemetry", "plans and actuals"], 1, 1, 0
    for window in (sample_window(month, parameters, extra) for extra in range(years)):
        start, end = midnight(window.first) - before * _SLOT, midnight(window.until) + after * _SLOT
        yield from (Stretch(name, area, start, end) for name in (*inputs, "exclusions"))


def unit_basis(area: str, day: date, base_rules: str) -> list[Stretch]:
    return [Stretch(f"{LARGEST_UNIT}, {base_rules}", area, midnight(day), midnight(day + _DAY))]


def overlay_basis(area: str, day: date, rules: RuleSet) -> list[Stretch]:
    """An overlay is an input too. It is in no feed, so its digest is part of its name."""
    built_in = len(_built_in(rules.base).applying(day, area))
    own = [sorted(each.values.items()) for each in rules.applying(day, area)[built_in:]]
    name = f"{RULES}, {rules.name}, {digest(rules.base, own)}"
    return (
        [] if rules.name in BUILT_IN else [Stretch(name, area, midnight(day), midnight(day + _DAY))]
    )


def day_basis(area: str, product: str, day: date, parameters: Parameters) -> list[Stretch]:
    """What a delivery day adds to its monthly table and its share of the largest unit."""
    uses = {
        "forecast": product == "tertiary2",
        "reduction_factors": product == "tertiary2" and parameters.use_reduction_factor,
        "reserve_margins": parameters.needs_margins(product),
        "deductions": parameters.deduct_pumped_storage or parameters.deduct_headroom,
    }
    return [Stretch(n, area, midnight(day), midnight(day + _DAY)) for n, on in uses.items() if on]


def volume_basis(
    area: str, product: str, day: date, parameters: Parameters, base_rules: str
) -> list[Stretch]:
    return [
        *table_basis(area, product, day.replace(day=1), parameters),
        *(unit_basis(area, day, base_rules) if PRODUCTS[product].shares_largest_unit else ()),
        *day_basis(area, product, day, parameters),
    ]


def settlement_basis(
    resource: str, month: date, looks_back: bool, area: str | None, partners: Iterable[str]
) -> list[Stretch]:
    """A month rests on its eve too. A call or a waiver `looks_back` over the month before.

    `area` is given if 一次 is held, and `partners` are the other parties to its substitutions.
    """
    times = midnight(month) - (31 if looks_back else 1) * _DAY, midnight(add_months(month, 1))
    shared = ("resources", "awards", "substitutions")
    return [
        *(Stretch(name, resource, *times) for name in _OF_RESOURCE),
        *(Stretch(name, area, *times) for name in _OF_AREA if area),
        *(Stretch(name, partner, *times) for name in shared for partner in partners),
    ]


def member_basis(member: str, month: date) -> list[Stretch]:
    """What a member's statement rests on, beyond its resources' bases."""
    times = midnight(month), midnight(add_months(month, 1))
    return [Stretch(name, member, *times) for name in ("members", "awards, of the member")]
