"""What sizing some delivery days takes from the public files."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta

from deltakw.fetch.addresses import NATIONAL, Address
from deltakw.fetch.plan import Need
from deltakw.grid.periods import days_between
from deltakw.grid.reference import AREAS, PRODUCTS
from deltakw.rules import load_rules
from deltakw.sizing.request import Request
from deltakw.sizing.samples import TELEMETRY_PRODUCTS
from deltakw.sizing.window import sample_window
from deltakw.store.settings import Settings
from deltakw.support.errors import UsageError, suggest
from deltakw.support.messages import Message

PUBLIC_STEP_S = 300
_DAY = timedelta(days=1)
_SLOTS = [("disclosure", kind) for kind in ("actuals", "plan", "forecast")]
_SLOTS += [("eria_jukyu", "supply")]
_CODES = {
    "primary": ("1-0", "1-1"),
    "secondary1": ("2-1",),
    "secondary2": ("2-2",),
    "tertiary1": ("3-1",),
    "tertiary2": ("3-2",),
    "composite": ("4-0",),
}


def request_for(
    settings: Settings,
    days: Sequence[date],
    rules: str = "",
    areas: Sequence[str] = (),
    products: Sequence[str] = (),
    allow_partial: bool = False,
    daily: bool = False,
    **_: object,
) -> Request:
    """A run's request, but for every area by default: the home may have no measurements yet."""
    for given, known in ((areas, AREAS), (products, PRODUCTS)):
        for name in set(given) - set(known):
            raise UsageError(Message("fetch-unknown-name", name=name, hint=suggest(name, known)))
    return Request(
        load_rules(rules or settings.rules),
        tuple(days),
        tuple(each for each in AREAS if each in (areas or settings.areas or AREAS)),
        tuple(each for each in PRODUCTS if each in (products or settings.products or PRODUCTS)),
        allow_partial or settings.allow_partial,
        only_traded_daily=daily and not products,
    )


def needs_of(request: Request) -> list[Need]:
    """Each need once, with all the products that it serves."""
    served: dict[Need, set[str]] = defaultdict(set)
    for area in request.areas:
        for need in (*_window_needs(request, area), *_delivery_needs(request, area)):
            served[replace(need, products=())].update(need.products)
    return [replace(need, products=tuple(sorted(own))) for need, own in served.items()]


def too_fine(request: Request) -> list[str]:
    """The products that need finer telemetry than anyone publishes."""
    return [
        product
        for product in request.products
        if product in TELEMETRY_PRODUCTS
        if any(key.product == product for key in request.tables(request.areas[0]))
        if request.rules.at(request.days[0], request.areas[0]).step_limits_s(product)[1]
        < PUBLIC_STEP_S
    ]


def _window_needs(request: Request, area: str) -> Iterator[Need]:
    for key, day in request.tables(area).items():
        parameters, product = request.rules.at(day, area), key.product
        kinds = [] if product in ("primary", "secondary1") else list(_SLOTS)
        if product in TELEMETRY_PRODUCTS:
            if parameters.step_limits_s(product)[1] < PUBLIC_STEP_S:
                continue
            kinds.insert(0, ("denki_yoho", "telemetry"))
        if product == "tertiary2":
            kinds.append(("disclosure", "ahead"))
        for extra in range(parameters.tertiary2_years if product == "tertiary2" else 1):
            window = sample_window(key.month, parameters, extra)
            days = frozenset(days_between(window.first, window.until - _DAY))
            # With --allow-partial, only a window without any day is unavailable.
            least = 0 if extra else 1e-9 if request.allow_partial else parameters.min_coverage
            for source, kind in kinds:
                yield Need(source, area, kind, days, (product,), least)
                if product != "tertiary2":  # means and steps reach over the window's edges
                    edges = frozenset((window.first - _DAY, window.until))
                    yield Need(source, area, kind, edges, spare=True)


def _delivery_needs(request: Request, area: str) -> Iterator[Need]:
    days: dict[tuple[str, str, str, str], set[date]] = defaultdict(set)
    for day, key in request.deliveries(area):
        parameters, product = request.rules.at(day, area), key.product
        if product == "tertiary2":
            for kind in ("ahead", "plan"):  # the plan stands in for a forecast that is gone
                days["disclosure", area, kind, ""].add(day)
        if parameters.needs_margins(product):
            days["occto", NATIONAL, "margins", ""].add(day)
        if PRODUCTS[product].shares_largest_unit:
            for kind in ("units", "outages"):
                days["hjks", NATIONAL, kind, ""].add(day)
        if area != "okinawa":  # which is outside the market
            days["eprx", NATIONAL, "factors" if product == "tertiary2" else "tables", ""].add(day)
            for code in _CODES[product]:
                days["eprx", NATIONAL, "results", code].add(day)
    for (source, where, kind, code), own in days.items():
        if kind == "plan":
            yield Need(source, where, kind, frozenset(own), spare=True)
        else:
            products = ("tertiary2",) if kind == "ahead" else ()
            yield Need(source, where, kind, frozenset(own), products, code=code)


def fleeting_needs(addresses: Iterable[Address], areas: Iterable[str], now: datetime) -> list[Need]:
    """All that the operators have today and will soon overwrite or remove."""
    days: dict[tuple[str, str, str], set[date]] = defaultdict(set)
    today, chosen = now.date(), set(areas)
    for address in addresses:
        for kind in address.gives if address.area in chosen else ():
            first, last = address.reach(kind, now)
            own = days_between(max(first, today - _DAY), min(last, today + _DAY))
            days[address.source, address.area, kind].update(own)
    return [Need(*key, frozenset(own)) for key, own in days.items() if own]
