"""The assessment's parameters: `parameters.toml`, by rule set, under the user's overrides."""

import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from importlib.resources import files
from typing import Any

from deltakw.grid.reference import AREAS
from deltakw.rules import RuleSet, load_rules
from deltakw.support.errors import UsageError, suggest
from deltakw.support.messages import Message

VOLTAGES = ("extra_high", "high", "low")


@dataclass(frozen=True)
class Dated:
    """A value that changed over time, as (first delivery day, value), oldest first."""

    steps: tuple[tuple[date, Any], ...]

    def on(self, day: date) -> Any:
        return [value for since, value in self.steps if since <= day][-1]


def _means(description: str) -> dict[str, str]:
    return {"description": description}


@dataclass(frozen=True)
class Parameters:
    """Their values and sources are in `parameters.toml`."""

    band_share: Decimal = field(metadata=_means("Half-width of the band, as a share of the award"))
    points_required: int = field(metadata=_means("Minutes of 30 that must pass"))
    secondary2_change_min: int = field(metadata=_means("Time for 二次② to follow a change"))
    tertiary1_change_min: int = field(metadata=_means("The same for 三次①"))
    tertiary2_change_min: Dated = field(metadata=_means("The same for 三次②"))
    gf_half_window_min: int = field(metadata=_means("Reach of the GF mean"))
    continuous_command_areas: tuple[str, ...] = field(
        metadata=_means("Areas with interpolated or pulsed commands")
    )
    forecast_lead_min: int = field(metadata=_means("Deadline for a forecast baseline"))
    penalty1_strength: Decimal = field(metadata=_means("Multiplier of penalty I"))
    penalty2_strength: Decimal = field(metadata=_means("Multiplier of penalty II"))
    curtailed_strength: Decimal = field(metadata=_means("Both multipliers under grid curtailment"))
    failure_limit: int = field(metadata=_means("Failures a month that call for prequalification"))
    failure_unit_min: Dated = field(metadata=_means("Period in which failures count once"))
    tertiary2_failure_unit_min: Dated = field(
        metadata=_means("The same for 三次②; your `failure_unit_min` sets both")
    )
    trading_fee_yen_per_kw: Dated = field(metadata=_means("Trading fee per slot"))
    consumption_tax_pct: Decimal = field(metadata=_means("Consumption tax"))
    loss_pct: Mapping[str, Mapping[str, float]] = field(
        metadata=_means("Loss rates, as `loss_pct.AREA.VOLTAGE`")
    )
    price_lead_min: int = field(metadata=_means("Deadline for an energy price"))
    patterns_per_quarter: int = field(metadata=_means("Most patterns for each product"))
    pattern_lead_months: int = field(metadata=_means("Deadline for a pattern"))
    swap_lead_min: int = field(metadata=_means("Deadline for a swap"))
    prime_season_months: tuple[int, ...] = field(metadata=_means("電源Ⅰ´'s season (提供期間)"))
    prime_price_lead_min: Dated = field(
        metadata=_means("Deadline for an energy price under 電源Ⅰ´")
    )
    prime_required_share: Decimal = field(metadata=_means("Share of a call that must be delivered"))
    same_day_adjustment: bool = field(metadata=_means("High 4 of 5's 当日調整"))
    charted_blocks: int = field(
        metadata=_means("Most blocks, and most slots, charted per resource")
    )
    rule_set: RuleSet
    """It has the price caps, and says whether the papers' tests or today's apply."""

    @property
    def in_force(self) -> bool:
        return self.rule_set.base == "in-force"

    def price_cap(self, area: str | None, product: str, day: date) -> Decimal | None:
        """Yen per kW and slot. A resource of no known area has Tokyo's."""
        cap = self.rule_set.at(day, area or "tokyo").price_cap_yen_per_kw(product)
        return None if cap is None else round(Decimal(str(cap)), 6)


def _whole(low: int, high: int, step: int = 1) -> Callable[[Any], int]:
    def read(value: Any) -> int:
        if type(value) is not int or not low <= value <= high or value % step:
            key = "assess-a-whole" if step == 1 else "assess-a-multiple"
            raise ValueError(Message(key, low=low, high=high, step=step))
        return value

    return read


def _decimal(high: int) -> Callable[[Any], Decimal]:
    def read(value: Any) -> Decimal:
        if type(value) not in (int, float) or not 0 <= value <= high or round(value, 4) != value:
            raise ValueError(Message("assess-a-number", high=high))
        return Decimal(str(value))

    return read


def _list_of(choices: tuple[Any, ...]) -> Callable[[Any], tuple[Any, ...]]:
    def read(value: Any) -> tuple[Any, ...]:
        if not isinstance(value, list | tuple) or any(item not in choices for item in value):
            raise ValueError(Message("assess-a-list", choices=choices))
        return tuple(value)

    return read


def _switch(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError(Message("assess-a-switch"))
    return value


def _loss_rates(value: Any) -> dict[str, dict[str, float]]:
    if not isinstance(value, Mapping) or not all(
        area in AREAS and isinstance(rates, Mapping) and set(rates) <= set(VOLTAGES)
        for area, rates in value.items()
    ):
        example = "kansai = { extra_high = 2.9, high = 4.2, low = 7.8 }"
        raise ValueError(Message("assess-a-table", example=example))
    percent = _decimal(50)
    return {
        area: {voltage: float(percent(rate)) for voltage, rate in rates.items()}
        for area, rates in value.items()
    }


LONGEST_CHANGE_MIN = 180

_READERS: dict[str, Callable[[Any], Any]] = {
    "band_share": _decimal(1),
    "points_required": _whole(1, 30),
    "secondary2_change_min": _whole(0, LONGEST_CHANGE_MIN),
    "tertiary1_change_min": _whole(0, LONGEST_CHANGE_MIN),
    "tertiary2_change_min": _whole(0, LONGEST_CHANGE_MIN),
    "gf_half_window_min": _whole(1, 30),
    "continuous_command_areas": _list_of(tuple(AREAS)),
    "forecast_lead_min": _whole(0, 10_080),
    "penalty1_strength": _decimal(10),
    "penalty2_strength": _decimal(10),
    "curtailed_strength": _decimal(10),
    "failure_limit": _whole(1, 1488),
    "failure_unit_min": _whole(30, 1440, step=30),
    "tertiary2_failure_unit_min": _whole(30, 1440, step=30),
    "trading_fee_yen_per_kw": _decimal(10),
    "consumption_tax_pct": _decimal(50),
    "loss_pct": _loss_rates,
    "price_lead_min": _whole(0, 10_080),
    "patterns_per_quarter": _whole(1, 1000),
    "pattern_lead_months": _whole(0, 12),
    "swap_lead_min": _whole(0, 10_080),
    "prime_season_months": _list_of(tuple(range(1, 13))),
    "prime_price_lead_min": _whole(0, 10_080),
    "prime_required_share": _decimal(1),
    "same_day_adjustment": _switch,
    "charted_blocks": _whole(1, 248),
}
_DATED = (
    "tertiary2_change_min",
    "prime_price_lead_min",
    "failure_unit_min",
    "tertiary2_failure_unit_min",
    "trading_fee_yen_per_kw",
)
TRADING_FEE_KNOWN = date(2024, 4, 1), date(2027, 4, 1)
"""The built-in rates are those of the delivery days from the first up to the second."""


def entries() -> dict[str, list[dict[str, Any]]]:
    """Every built-in value with its source and basis."""
    return tomllib.loads((files(__package__) / "parameters.toml").read_text(encoding="utf-8"))


def load_parameters(rules: RuleSet | str, *overrides: Mapping[str, Any]) -> Parameters:
    """The parameters of a rule set, under each `[assessment]` table in turn, and its own last.

    An override holds for every date. Loss rates are merged by area and voltage.
    """
    rule_set = load_rules(rules) if isinstance(rules, str) else rules
    base = rule_set.base
    values: dict[str, Any] = {}
    for name, listed in entries().items():
        steps = tuple(
            (entry.get("since", date.min), _READERS[name](entry["value"]))
            for entry in listed
            if entry.get("rules", base) == base
        )
        values[name] = Dated(steps) if name in _DATED else steps[-1][1]
    for table in (*overrides, rule_set.assessment):
        if "failure_unit_min" in table:
            table = dict(table)
            table.setdefault("tertiary2_failure_unit_min", table["failure_unit_min"])
        for name, given in table.items():
            value = _read_override(name, given)
            if name == "loss_pct":
                known = values[name]
                value = known | {area: known.get(area, {}) | value[area] for area in value}
            values[name] = Dated(((date.min, value),)) if name in _DATED else value
    return Parameters(**values, rule_set=rule_set)


def _read_override(name: str, given: Any) -> Any:
    if name not in _READERS:
        raise UsageError(
            Message("assess-no-setting", name=repr(name), hint=suggest(name, _READERS))
        )
    try:
        return _READERS[name](given)
    except ValueError as wanted:
        said = Message("assess-bad-setting", name=name, given=repr(given), wanted=wanted.args[0])
        raise UsageError(said) from None
