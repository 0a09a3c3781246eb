"""What changed since last week, and why. Each slot is set against the same slot a week before."""

from collections import defaultdict
from collections.abc import Container, Mapping
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection

from deltakw.grid.periods import month_start
from deltakw.report.week import Row, Volumes, Week, evidence_of, read_week
from deltakw.report.words import Words
from deltakw.rules import Parameters
from deltakw.sizing.evidence import parameters_of
from deltakw.sizing.window import sample_window

_HALF_KW = 0.0005
_OF_UNIT = {"unit_support_mw", "split_by_month", "primary_totals_mw", "primary_totals_replace_mw"}
_OF_NEITHER = ("built_in_unit", "deduct_", "known_until", "tenders_", "fast_", "slow_")


@dataclass(frozen=True)
class Comparison:
    moves: dict[tuple[str, str], float]
    """By area and product, the change in mean MW over the slots that both weeks have."""
    changes: list[Row]
    """Each cause, with the areas and products it moved, and their least and greatest move."""


def since_last_week(
    connection: DuckDBPyConnection, this: Week, words: Words, only: Container[Any] | None = None
) -> tuple[Week, dict[str, Row], Comparison]:
    """The week before, the evidence of both weeks' days, and how they differ.

    `only` has the pairs of area and product to compare.
    """
    last = read_week(connection, this.start - timedelta(days=7), this.rules)
    if only is not None:
        this, last = (
            replace(each, volumes={key: own for key, own in each.volumes.items() if key in only})
            for each in (this, last)
        )
    daily_rows = [
        rows[0]
        for each in (this, last)
        for own in each.volumes.values()
        for rows in own.days.values()
    ]
    evidence = evidence_of(connection, daily_rows, ("rule", "largest_unit"))
    return last, evidence, compare_weeks(this, last, evidence, words)


def compare_weeks(this: Week, last: Week, evidence: Mapping[str, Row], words: Words) -> Comparison:
    if not last.volumes:
        return Comparison({}, [])
    moves: dict[tuple[str, str], float] = {}
    causes: dict[str, dict[tuple[str, str], float | None]] = defaultdict(dict)
    reasons = _Reasons(evidence, words)
    for key in this.volumes | last.volumes:
        now, before = (week.volumes.get(key, Volumes([])) for week in (this, last))
        has, had = (~np.isnan(each.slots("requirement_mw")) for each in (now, before))
        for phrase, slots in (("week-why_gained", has & ~had), ("week-why_lost", had & ~has)):
            if slots.any():
                causes[words(phrase)][key] = None
        if not (has & had).any():
            continue
        moves[key] = 0.0
        for column, explain in (("normal_mw", reasons.normal), ("contingency_mw", reasons.unit)):
            difference = now.slots(column) - before.slots(column)
            days = np.flatnonzero((np.abs(difference) > _HALF_KW).any(axis=1))
            found = [
                reason
                for day in days
                for reason in explain(now.days[this.days[day]], before.days[last.days[day]])
            ]
            if found:
                move = float(np.nanmean(difference))
                effects = causes[words("week-semicolon").join(dict.fromkeys(found))]
                effects[key] = (effects.get(key) or 0.0) + move
                moves[key] += move
    changes = []
    for reason, effects in causes.items():
        sizes = [mw for mw in effects.values() if mw is not None]
        changes.append(
            {
                "reason": reason,
                "areas": words.areas(
                    (area for area, _ in effects), list({*this.areas, *last.areas})
                ),
                "products": words.products(product for _, product in effects),
                "least": min(sizes, default=None),
                "greatest": max(sizes, default=None),
                "weight": max(map(abs, sizes), default=0.0),
            }
        )
    return Comparison(moves, sorted(changes, key=lambda change: -change["weight"]))


class _Reasons:
    """Why a day's rows differ from those of a week before, by what each was sized from."""

    def __init__(self, evidence: Mapping[str, Row], words: Words) -> None:
        self._evidence, self._words = evidence, words

    def normal(self, now: list[Row], before: list[Row]) -> list[str]:
        words, product, day = self._words, now[0]["product"], now[0]["delivery_date"]
        rule, old_rule = (self._evidence[rows[0]["evidence_id"]]["rule"] for rows in (now, before))
        parameters, found = parameters_of(rule), []
        if _terms(parameters, product) != _terms(parameters_of(old_rule), product):
            found += self._rule_changes(rule, old_rule, of_unit=False)
        if day.month != (day - timedelta(days=7)).month:
            window = sample_window(month_start(day), parameters)
            found.append(words("week-why_month", month=f"{day:%Y-%m}", window=window))
        elif not found and now[0]["inputs_id"] != before[0]["inputs_id"]:
            found.append(words("week-why_inputs"))
        if _called(now) != _called(before) and product not in parameters.always_full_products:
            found.append(words("week-why_called"))
        if product == "tertiary2":
            found.append(words("week-why_forecast"))
        return found or [words("week-why_other")]

    def unit(self, now: list[Row], before: list[Row]) -> list[str]:
        new, old = (self._evidence[rows[0]["evidence_id"]] for rows in (now, before))
        share, old_share, found = new["largest_unit"], old["largest_unit"], []
        rules = [parameters_of(each["rule"]) for each in (new, old)]
        names = [n for n in _OF_UNIT if now[0]["product"] == "primary" or "primary" not in n]
        if any(getattr(rules[0], name) != getattr(rules[1], name) for name in names):
            found += self._rule_changes(new["rule"], old["rule"], of_unit=True)
        elif (
            share["unit_mw"] == old_share["unit_mw"]
            and share["shared_mw"] != old_share["shared_mw"]
        ):
            found.append(self._words("week-why_primary"))
        if share["unit_mw"] != old_share["unit_mw"]:
            units = {"unit": share["unit"], "mw": share["unit_mw"]}
            units |= {"old_unit": old_share["unit"], "old_mw": old_share["unit_mw"]}
            found.append(self._words("week-why_unit", **units))
        if any(share[name] != old_share[name] for name in ("area_capacity_mw", "pool_capacity_mw")):
            found.append(self._words("week-why_capacity"))
        return found or [self._words("week-why_other")]

    def _rule_changes(self, rule: Row, old_rule: Row, of_unit: bool) -> list[str]:
        """The new changes that bear on the share of the unit, or else on the normal part."""
        known = {(change["from"], change["summary"]) for change in old_rule["changes"]}
        summaries = [
            self._words.say(change["summary"])
            for change in rule["changes"]
            if (change["from"], change["summary"]) not in known
            if any(
                (n in _OF_UNIT) == of_unit and not n.startswith(_OF_NEITHER) for n in change["sets"]
            )
        ]
        if not summaries:
            return [self._words("week-why_overlay")]
        return [self._words("week-why_rule", summary=self._words("week-semicolon").join(summaries))]


def _terms(parameters: Parameters, product: str) -> tuple[object, ...]:
    """The parameters that a product's normal part depends on."""
    terms = (*parameters.table_terms(product), parameters.block_minutes_of(product))
    if product == "tertiary2":
        return (*terms, parameters.use_reduction_factor, parameters.tertiary2_follows_composite)
    return (*terms, product in parameters.always_full_products)


def _called(rows: list[Row]) -> list[int]:
    return [row["block"] for row in rows if row["additional_called"]]
