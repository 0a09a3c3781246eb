"""A backtest or a day's advice, an area and product to a task, as rows for the published tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from deltakw.backtest import adaptive
from deltakw.backtest.needs import measurement, needs, samples_standing, slot_history
from deltakw.backtest.outcome import compare, set_against, summarise
from deltakw.backtest.rule import rule_cover
from deltakw.grid.periods import month_start
from deltakw.sizing.adjustments import Adjustments
from deltakw.sizing.inputs import AreaInputs
from deltakw.sizing.request import Request
from deltakw.sizing.window import Window

_CURVE_SHORT_SHARES = np.geomspace(0.5, 0.0001, 75)


@dataclass(frozen=True)
class Task:
    inputs: AreaInputs
    adjustments: Adjustments
    request: Request
    """Its days are consecutive."""
    product: str
    method: str
    synthetic: bool = False

    @property
    def labels(self) -> dict[str, Any]:
        """The columns that all its rows share."""
        return {
            "rules": self.request.rules.name,
            "area": self.inputs.area,
            "product": self.product,
            "synthetic": self.synthetic,
        }


@dataclass(frozen=True)
class Result:
    """One method, area and product."""

    summary: dict[str, Any]
    slots: pd.DataFrame
    curve: dict[float, float]
    """The mean volume in MW that each coverage would have taken."""


def backtest(task: Task) -> list[Result]:
    """The rule's result and, if asked for, the adaptive method's, which is judged against it."""
    rule = rule_cover(task.inputs, task.adjustments, task.request, task.product)
    covers = {"rule": rule.assign(sized_by="rule")}
    if task.method == "adaptive":
        covers["adaptive"] = _adaptive_or_rule(task, rule)
    measured = measurement(task.inputs, task.request, task.product)
    outcomes = {
        method: set_against(
            _doubted(each, measured["stand_in"]).assign(expected=measured["expected"]),
            needs(task.inputs, task.request, task.product),
        )
        for method, each in covers.items()
    }
    least = task.request.rules.at(task.request.days[0], task.inputs.area).min_coverage
    results = []
    for method, outcome in outcomes.items():
        key = {"method": method, **task.labels}
        span = {"first_day": task.request.days[0], "last_day": task.request.days[-1]}
        summary = key | span | summarise(outcome) | _standing(outcome.slots, method, rule, least)
        if method == "adaptive":
            summary |= compare(outcome, outcomes["rule"])
        shares = _CURVE_SHORT_SHARES[_CURVE_SHORT_SHARES * outcome.sample_count >= 1]
        curve = {1 - share: outcome.volume_for(1 - share) for share in shares.tolist()}
        results.append(Result(summary, _slot_rows(outcome.slots).assign(**key), curve))
    return results


def advise(task: Task) -> pd.DataFrame:
    """Per slot, the adaptive volume beside the official one, both as a block's normal part."""
    rule = rule_cover(task.inputs, task.adjustments, task.request, task.product)
    advice = _adaptive_or_rule(task, rule)
    bought = (advice["cover_mw"] - rule["subtracted_mw"]).clip(lower=0).round(3)
    advice["adaptive_mw"] = bought.where(advice["sized_by"] == "adaptive", rule["normal_mw"])
    lacks_term = advice["cover_mw"].notna() & advice["adaptive_mw"].isna()
    advice.loc[lacks_term, "status"] = "unavailable"
    advice.loc[lacks_term, "note"] = "no gate-closure term to subtract: " + rule["note"]
    doubt = ("the official volume is approximate (" + rule["note"] + ")").where(
        (rule["status"] == "approximate") & (advice["sized_by"] == "adaptive")
    )
    advice = _doubted(advice, doubt).assign(
        official_mw=rule["normal_mw"], delivery_date=advice.index.date
    )
    return advice.drop(columns="normal_mw").reset_index().assign(**task.labels)


def _adaptive_or_rule(task: Task, rule: pd.DataFrame) -> pd.DataFrame:
    history = slot_history(task.inputs, task.request.add_back_curtailment)
    own = adaptive.adaptive_cover(history, task.product, rule["level"])
    sized = own["cover_mw"].notna()
    instead = ("the rule has no value either: " + rule["note"]).where(
        rule["cover_mw"].isna(), "the rule's value stands in"
    )
    cover = rule.assign(
        cover_mw=own["cover_mw"].fillna(rule["cover_mw"]),
        sized_by=np.where(sized, "adaptive", "rule"),
        status=rule["status"].replace("ok", "approximate").mask(sized, "ok"),
        note=(own["note"] + "; " + instead).mask(sized),
    )
    doubts = {}
    for day in task.request.days:
        past = Window(
            month_start(day) - timedelta(days=adaptive.HISTORY_DAYS), day - timedelta(days=1)
        )
        if note := samples_standing(task.inputs, task.product, past, past).note:
            doubts[day] = f"the adaptive method learns from approximate errors ({note})"
    notes = pd.Series([doubts.get(day) for day in rule.index.date], rule.index)
    return _doubted(cover, notes.where(sized))


def _doubted(cover: pd.DataFrame, notes: pd.Series) -> pd.DataFrame:
    """`cover`, with the volumes of the slots that have one of `notes` marked approximate."""
    cover, doubted = cover.copy(), notes.notna() & (cover["status"] != "unavailable")
    if doubted.any():
        earlier = (cover.loc[doubted, "note"] + "; ").fillna("")
        cover.loc[doubted, "note"] = earlier + notes[doubted].astype("str")
        cover.loc[doubted, "status"] = "approximate"
    return cover


def _slot_rows(slots: pd.DataFrame) -> pd.DataFrame:
    """The slots that have a volume or a sample."""
    scored = slots["need_mw"].notna() & slots["cover_mw"].notna()
    rows = slots[["cover_mw", "level", "sized_by", "status", "note"]].assign(
        need_mw=slots["need_mw"].round(3),
        sample_count=slots["sample_count"].astype("int64"),
        short_count=slots["short_count"].where(scored).astype("Int64"),
    )
    return rows.dropna(subset=["need_mw", "cover_mw"], how="all").reset_index()


def _standing(slots: pd.DataFrame, method: str, rule: pd.DataFrame, least: float) -> dict[str, Any]:
    """The summary's status, with a note that counts the slots not scored or not `ok`."""
    unsized, sized = slots[slots["cover_mw"].isna()], slots[slots["cover_mw"].notna()]
    rough, expected = sized[sized["status"] != "ok"], sized[sized["expected"]]
    unmeasured = int(expected["need_mw"].isna().sum())
    share = float(expected["measured"].clip(upper=1).mean()) if len(expected) else None
    notes = []
    if len(unsized):
        notes.append(f"{len(unsized):,} slots have no volume ({_commonest(unsized['note'])})")
    if len(rough):
        notes.append(f"{len(rough):,} slots are approximate ({_commonest(rough['note'])})")
    if unmeasured:
        notes.append(f"{unmeasured:,} slots have no sample to set the volume against")
    elif share is not None and share < least:
        notes.append(f"only {share:.1%} of the samples are there to set the volume against")
    doubted = rule.loc[sized.index[sized["sized_by"] != "rule"]].query("status != 'ok'")
    if len(doubted):
        notes.append(
            f"the saving is against a rule whose volume is approximate or missing in "
            f"{len(doubted):,} slots ({_commonest(doubted['note'])})"
        )
    status = "approximate" if notes else "ok"
    if left_out := int((~sized["expected"] & sized["need_mw"].isna()).sum()):
        notes.append(f"{left_out:,} slots are excluded, or follow one that has no error")
    return {
        "unsized_count": len(unsized),
        "fallback_count": int((sized["sized_by"] != method).sum()),
        "measured_share": share,
        "status": status if sized["need_mw"].count() else "unavailable",
        "note": "; ".join(notes) or None,
    }


def _commonest(notes: Sequence[str]) -> str:
    counts = pd.Series(notes).value_counts()
    return str(counts.index[0]) if len(counts) == 1 else f"for example: {counts.index[0]}"
