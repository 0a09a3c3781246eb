"""The address book: each publisher's pattern of names, and the days it can have a file for."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from deltakw.grid.periods import add_months, fiscal_year
from deltakw.grid.reference import AREAS
from deltakw.support.checked import checked_values, option, read_toml
from deltakw.support.errors import UsageError
from deltakw.support.messages import Message

SOURCES = ("denki_yoho", "disclosure", "eria_jukyu", "occto", "hjks", "eprx")
NATIONAL = "all"
"""In place of an area, for a file that covers them all."""
UNDATED = ("units", "outages", "tables", "factors")
"""The kinds of content that serve every day they are asked for."""
_DATED = ("telemetry", "actuals", "plan", "forecast", "ahead", "supply", "margins", "results")
KINDS = (*_DATED, *UNDATED)

_MONTHS = {"month": (1, 1), "quarter": (3, 1), "year": (12, 1), "fiscal_year": (12, 4)}
"""Of each span in months: its length, and a month in which one starts."""
_OVERWRITTEN = {"today": 0, "tomorrow": 1}
_SPANS = ("day", *_OVERWRITTEN, *_MONTHS, "range", "list")
_RANGE_DAYS = 31
_MARK = re.compile(r"\{([A-Za-z]+)\}")
_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Address:
    source: str
    area: str
    name: str
    url: str = option("The file's address, or with `link` or `form` its page's")
    span: str = option(f"What one file covers: {', '.join(_SPANS)}", choices=_SPANS)
    gives: tuple[str, ...] = option(f"What it holds: {', '.join(KINDS)}", choices=KINDS)
    kept_days: int = option("Days back that the publisher keeps; -1 is all", -1, (-1, 36_500))
    kept_fiscal_years: int = option("Past fiscal years that it keeps; -1 is all", -1, (-1, 100))
    days_ahead: int = option("The newest day it can hold, counted from today", 0, (-366, 366))
    ready_at: str = option("The time of day from which that newest day is there", "00:00")
    slack_days: int = option("Days outside its span that a file may hold too", 0, (0, 366))
    link: str = option("A regular expression for the names of the files that the page lists", "")
    form: str = option("Fields to post to the page, with its hidden `_csrf` value", "")
    save_as: str = option("The file's name, where the address does not end in one", "")
    cipher: str = option("A TLS 1.2 cipher to allow for this host alone", "")
    timeout_s: float = option("A longer time-out than the setting's", 0.0, (0, 3600))
    recheck_days: float = option("A sooner recheck than the setting's", 3650.0, (0, 3650))
    confirmed: bool = option("Whether two independent projects used the pattern in 2026", True)
    enabled: bool = option("Whether it is asked at all", True)
    first: date = date.min
    """The first day that is published."""

    def __str__(self) -> str:
        return f"{self.source}.{self.area}.{self.name}"

    @property
    def is_fleeting(self) -> bool:
        """Whether an operator soon overwrites or removes what this gives."""
        return self.span in _OVERWRITTEN or 0 <= self.kept_days <= 1 or "ahead" in self.gives

    def reach(self, kind: str, now: datetime) -> tuple[date, date]:
        """The first and last day for which the publisher can have this kind of content now."""
        today = now.date()
        if self.span == "list":
            return date.min, date.max
        if self.span in _OVERWRITTEN:
            return (today + _OVERWRITTEN[self.span] * _DAY,) * 2
        first = self.first
        last = today + (self.days_ahead - (f"{now:%H:%M}" < self.ready_at)) * _DAY
        if self.kept_days >= 0:
            first = max(first, today - self.kept_days * _DAY)
        if self.kept_fiscal_years >= 0:
            first = max(first, date(fiscal_year(today) - self.kept_fiscal_years, 4, 1))
        if kind == "ahead":  # on its day, a forecast is overwritten by later ones
            return max(first, today + _DAY), last
        return first, min(last, today) if kind in ("actuals", "forecast") else last

    def targets(self, days: Iterable[date], code: str = "") -> Iterator["Target"]:
        """The files that hold these days, in order of time."""
        ordered, ranges = sorted(days), defaultdict(list)
        if self.span in _MONTHS:
            length, start = _MONTHS[self.span]
            for first in sorted({add_months(d, -((d.month - start) % length)) for d in ordered}):
                yield Target(self, first, add_months(first, length) - _DAY, code)
            return
        width = {"range": _RANGE_DAYS, "list": date.max.toordinal()}.get(self.span, 1)
        for day in ordered:
            ranges[(day - ordered[0]).days // width].append(day)
        yield from (Target(self, own[0], own[-1], code) for own in ranges.values())


@dataclass(frozen=True)
class Target:
    """One file, and the days it is meant to cover."""

    address: Address
    first: date
    last: date
    code: str = ""
    """The exchange's code of a product."""
    linked: str = ""
    """The file's own address, once it has been read from its page."""

    @property
    def marks(self) -> dict[str, str]:
        return {
            "D": f"{self.first:%Y%m%d}",
            "M": f"{self.first:%Y%m}",
            "Q": f"{self.first:%Y%m}-{self.last:%m}",
            "Y": str(self.first.year),
            "FY": str(fiscal_year(self.first)),
            "FROM": f"{self.first:%Y/%m/%d}",
            "TO": f"{self.last:%Y/%m/%d}",
            "P": self.code,
        }

    def _filled(self, pattern: str) -> str:
        return _MARK.sub(lambda found: self.marks[found[1]], pattern)

    @property
    def url(self) -> str:
        return self.linked or self._filled(self.address.url)

    @property
    def link(self) -> str:
        """The pattern to look for, while this is still the page."""
        return "" if self.linked else self._filled(self.address.link)

    @property
    def key(self) -> str:
        """What tells this file from all others, though its address may not."""
        day = str(self.first) if self.address.span in _OVERWRITTEN else ""
        return " ".join(filter(None, (self.url, self.link, day)))

    @property
    def path(self) -> str:
        """Its name under a folder that tells its area, since Tokyo and Chubu share names."""
        address = self.address
        name = self._filled(address.save_as) or unquote(urlsplit(self.url).path).split("/")[-1]
        safe = re.sub(r'[\x00-\x1f\\/:*?"<>|]', "_", name).strip(". ")[-120:] or "download"
        return f"{address.source}/{safe}" if address.area == NATIONAL else f"{address.area}/{safe}"


def load_addresses(overrides: Path | None = None) -> list[Address]:
    """The built-in addresses, with the keys and addresses of a user's file laid over them."""
    entries: dict[tuple[str, ...], dict[str, Any]] = {}
    for path in (Path(__file__).with_name("addresses.toml"), overrides):
        if path and path.exists():
            for name, given in _tables(read_toml(path), path):
                place = f"{path}, [{'.'.join(name)}]"
                values = checked_values(Address, given, place, ["first"])
                dated = {"first": given["first"]} if "first" in given else {}
                entries[name] = entries.get(name, {}) | values | dated
                _check(name, entries[name], place)
    found = (Address(n[0], n[1], n[2], **values) for n, values in entries.items())
    return [each for each in found if each.enabled]


def _tables(
    table: Mapping[str, Any], path: Path, above: tuple[str, ...] = ()
) -> Iterator[tuple[tuple[str, ...], dict[str, Any]]]:
    areas = [NATIONAL] if above[:1] and above[0] in SOURCES[3:] else AREAS
    for key, value in table.items():
        name = (*above, key)
        if not isinstance(value, dict) or key not in (SOURCES, areas, [key])[len(above)]:
            raise UsageError(
                Message("fetch-bad-table", file=path, name=".".join(name), sources=SOURCES)
            )
        yield from [(name, value)] if len(name) == 3 else _tables(value, path, name)


def _check(name: tuple[str, ...], values: Mapping[str, Any], place: str) -> None:
    if missing := [key for key in ("url", "span", "gives") if not values.get(key)]:
        raise UsageError(Message("fetch-new-address", place=place, keys=missing))
    if type(values.get("first", date.min)) is not date:
        raise UsageError(Message("fetch-bad-first", place=place))
    if not re.fullmatch(r"([01]\d|2[0-3]):[0-5]\d", values.get("ready_at", "00:00")):
        raise UsageError(Message("fetch-bad-time", place=place))
    if not re.fullmatch(r"https?://[\w.:-]+/\S*", values["url"]):
        raise UsageError(Message("fetch-bad-url", place=place))
    sample = Target(Address(name[0], name[1], name[2], **values), date.min, date.min)
    for key in ("url", "link", "save_as"):
        for mark in set(_MARK.findall(values.get(key, ""))) - set(sample.marks):
            raise UsageError(
                Message("fetch-bad-mark", place=place, mark=mark, marks=[*sample.marks])
            )
    try:
        re.compile(sample.link)
    except re.error as error:
        raise UsageError(Message("fetch-bad-link", place=place, error=error)) from None
