"""A rule set is a list of changes laid over one another; the last that applies wins."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

from deltakw.grid.periods import month_start
from deltakw.grid.reference import AREAS
from deltakw.rules.parameters import Parameters
from deltakw.support.checked import checked_values, read_toml
from deltakw.support.errors import UsageError, suggest
from deltakw.support.messages import Message

BUILT_IN = ("original", "in-force")
_CHANGE_KEYS = ("from", "areas", "except_areas", "summary", "basis", "source")
_FILE_KEYS = ("name", "base", "change", "assessment")


@dataclass(frozen=True)
class Change:
    """Parameter values that hold in some areas from a delivery date on."""

    start: date
    areas: frozenset[str]
    values: Mapping[str, Any]
    summary: str
    basis: str
    source: str


@dataclass(frozen=True)
class RuleSet:
    name: str
    base: str
    """The built-in rule set that this one is, or is laid over."""
    changes: tuple[Change, ...]
    assessment: Mapping[str, Any] = field(default_factory=dict)
    """An overlay's `[assessment]` table, which the assessment stage checks."""
    _known: dict[tuple[date, str], Parameters] = field(
        default_factory=dict, repr=False, compare=False
    )

    def applying(self, day: date, area: str) -> list[Change]:
        return [each for each in self.changes if each.start <= day and area in each.areas]

    def at(self, day: date, area: str) -> Parameters:
        """The parameters for delivery in `area` on `day`."""
        if (day, area) not in self._known:
            values = {k: v for each in self.applying(day, area) for k, v in each.values.items()}
            self._known[day, area] = Parameters(**values)
        return self._known[day, area]

    def origins(self, day: date, area: str) -> dict[str, Change]:
        """For each parameter, the change that set it."""
        return {name: each for each in self.applying(day, area) for name in each.values}

    def valid_from(self, day: date, area: str, product: str) -> date:
        """The first day of the month, or the day in it since which the product's table holds."""
        terms, first = self.at(day, area).table_terms(product), month_start(day)
        starts = {each.start for each in self.changes if first < each.start <= day}
        for start in sorted(starts, reverse=True):
            eve = date.fromordinal(start.toordinal() - 1)
            if self.at(eve, area).table_terms(product) != terms:
                return start
        return first


def load_rules(name_or_path: str | Path = "original") -> RuleSet:
    """A built-in rule set by name, or a user's overlay from its TOML file."""
    if name_or_path in BUILT_IN:
        return _load(Path(__file__).with_name(f"{name_or_path}.toml"), built_in=True)
    path = Path(name_or_path)
    if not path.is_file():
        hint = suggest(str(name_or_path), BUILT_IN)
        raise UsageError(Message("rule-unknown", name=name_or_path, hint=hint))
    rules = _load(path, built_in=False)
    for day in {each.start for each in rules.changes}:
        for area in AREAS:
            _check_consistent(rules.at(day, area), path)
    return rules


def differs_from_in_force(days: Iterable[date], areas: Collection[str]) -> bool:
    """Whether the market's rules for any of these days and areas are no longer the paper's."""
    paper, market = map(load_rules, BUILT_IN)
    return any(paper.at(day, area) != market.at(day, area) for day in days for area in areas)


def _load(path: Path, built_in: bool) -> RuleSet:
    document, place = read_toml(path), str(path)
    name, base = document.get("name", path.stem), document.get("base", "original")
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w .+-]{0,63}", name):
        raise UsageError(Message("rule-bad-name", place=place))
    if not built_in and name.lower() in BUILT_IN:
        raise UsageError(Message("rule-built-in-name", place=place, name=name))
    if base not in BUILT_IN:
        raise UsageError(
            Message(
                "rule-bad-base", place=place, base=repr(base), hint=suggest(str(base), BUILT_IN)
            )
        )
    entries, assessment = document.get("change", []), document.get("assessment", {})
    if not isinstance(entries, list) or not all(isinstance(each, dict) for each in entries):
        raise UsageError(Message("rule-bad-changes", place=place))
    if not isinstance(assessment, dict):
        raise UsageError(Message("rule-bad-assessment", place=place))
    whole_file = _change(document, place, path.name, None, _FILE_KEYS)
    dated = [
        _change(entry, Message("rule-place", file=place, number=number), path.name, whole_file, ())
        for number, entry in enumerate(entries, 1)
    ]
    inherited = () if name == "original" else load_rules(base).changes
    own = [each for each in (whole_file, *sorted(dated, key=lambda c: c.start)) if each.values]
    if built_in:
        own = [replace(c, summary=Message(c.summary), source=Message(c.source)) for c in own]
    return RuleSet(name, name if built_in else base, (*inherited, *own), assessment)


def _change(
    entry: Mapping[str, Any], place: str, file: str, parent: Change | None, extra: tuple[str, ...]
) -> Change:
    start = entry.get("from", parent.start if parent else date.min)
    if type(start) is not date:
        raise UsageError(Message("rule-bad-from", place=place))
    areas = _areas(entry.get("areas", list(AREAS)), place)
    areas -= _areas(entry.get("except_areas", []), place)
    return Change(
        start,
        areas & parent.areas if parent else areas,
        checked_values(Parameters, entry, place, (*_CHANGE_KEYS, *extra)),
        str(entry["summary"]) if "summary" in entry else Message("rule-overlay"),
        str(entry.get("basis", "user")),
        str(entry.get("source", file)),
    )


def _areas(names: Any, place: str) -> frozenset[str]:
    if not isinstance(names, list):
        raise UsageError(Message("rule-bad-areas", place=place))
    for name in names:
        if str(name) not in AREAS:
            raise UsageError(
                Message(
                    "rule-bad-area", place=place, name=repr(name), hint=suggest(str(name), AREAS)
                )
            )
    return frozenset(names)


def _check_consistent(parameters: Parameters, path: Path) -> None:
    if parameters.base_level_products and parameters.base_level > parameters.level:
        raise UsageError(Message("rule-bad-levels", place=path))
    if parameters.short_mean_s >= parameters.long_mean_s:
        raise UsageError(Message("rule-bad-means", place=path))
    if len(parameters.primary_totals_mw) not in (0, 12):
        raise UsageError(Message("rule-bad-totals", place=path))
    if parameters.months_before + parameters.months_after > 11:
        raise UsageError(Message("rule-bad-window", place=path))
