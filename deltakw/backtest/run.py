"""A backtest or a day's advice, an area and product to a task, as rows for the published tables."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cache
from itertools import groupby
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
from deltakw.support.messages import Message, joined

_CURVE_SHORT_SHARES = np.geomspace(0.5, 0.0001, 75)

Covers = dict[str, pd.DataFrame]
"""Each method's volumes, a row per slot."""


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

    def by_month(self) -> list["Task"]:
        """A task for each delivery month, which is what an adaptive model is fitted for."""
        months = (tuple(days) for _, days in groupby(self.request.days, month_start))
        return [replace(self, request=replace(self.request, days=days)) for days in months]


@dataclass(frozen=True)
class Result:
    """One method, area and product."""

    summary: dict[str, Any]
    slots: pd.DataFrame
    curve: dict[float, float]
    """The mean volume in MW that each coverage would have taken."""


def backtest(task: Task) -> list[Result]:
    """The rule's result and, if asked for, the adaptive method's, which is judged against it."""
    return scored((task, [covers_of(task)]))


def covers_of(task: Task) -> Covers:
    rule = rule_cover(task.inputs, task.adjustments, task.request, task.product)
    covers = {"rule": rule.assign(sized_by="rule")}
    if task.method == "adaptive":
        covers["adaptive"] = _adaptive_or_rule(task, rule)
    return covers


def scored(sized: tuple[Task, Sequence[Covers]]) -> list[Result]:
    """The results of a task, given the covers of its days in consecutive stretches."""
    task, stretches = sized
    covers = {method: pd.concat(each[method] for each in stretches) for method in stretches[0]}
    rule = covers["rule"]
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
    advice.loc[lacks_term, "note"] = _around(rule["note"], "backtest-no-term")
    doubt = _around(rule["note"], "backtest-official-rough").where(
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
    stands_in = pd.Series([Message("backtest-rule-stands-in")] * len(rule), rule.index, object)
    instead = _around(rule["note"], "backtest-no-rule").where(rule["cover_mw"].isna(), stands_in)
    cover = rule.assign(
        cover_mw=own["cover_mw"].fillna(rule["cover_mw"]),
        sized_by=np.where(sized, "adaptive", "rule"),
        status=rule["status"].replace("ok", "approximate").mask(sized, "ok"),
        note=_both(own["note"], instead).mask(sized),
    )
    doubts = {}
    for day in task.request.days:
        past = Window(
            month_start(day) - timedelta(days=adaptive.HISTORY_DAYS), day - timedelta(days=1)
        )
        if note := samples_standing(task.inputs, task.product, past, past).note:
            doubts[day] = Message("backtest-learns-rough", note=note)
    notes = pd.Series([doubts.get(day) for day in rule.index.date], rule.index, object)
    return _doubted(cover, notes.where(sized))


def _doubted(cover: pd.DataFrame, notes: pd.Series) -> pd.DataFrame:
    """`cover`, with the volumes of the slots that have one of `notes` marked approximate."""
    cover, doubted = cover.copy(), notes.notna() & (cover["status"] != "unavailable")
    if doubted.any():
        cover.loc[doubted, "note"] = _both(cover.loc[doubted, "note"], notes[doubted])
        cover.loc[doubted, "status"] = "approximate"
    return cover


def _around(notes: pd.Series, key: str) -> pd.Series:
    """Each note inside the message `key`. A column of objects keeps Messages; one of text not."""
    said = {note: Message(key, note=note) for note in notes.dropna().unique()}
    return pd.Series([said.get(note) for note in notes], notes.index, object)


def _both(first: pd.Series, second: pd.Series) -> pd.Series:
    join = cache(lambda *pair: joined(each for each in pair if isinstance(each, str)))
    return pd.Series(list(map(join, first, second)), first.index, object)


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
        notes.append(_counted(unsized["note"], "backtest-unsized"))
    if len(rough):
        notes.append(_counted(rough["note"], "backtest-rough"))
    if unmeasured:
        notes.append(Message("backtest-unmeasured", count=unmeasured))
    elif share is not None and share < least:
        notes.append(Message("backtest-few-samples", share=f"{share:.1%}"))
    doubted = rule.loc[sized.index[sized["sized_by"] != "rule"]].query("status != 'ok'")
    if len(doubted):
        notes.append(_counted(doubted["note"], "backtest-rough-rule"))
    status = "approximate" if notes else "ok"
    if left_out := int((~sized["expected"] & sized["need_mw"].isna()).sum()):
        notes.append(Message("backtest-left-out", count=left_out))
    return {
        "unsized_count": len(unsized),
        "fallback_count": int((sized["sized_by"] != method).sum()),
        "measured_share": share,
        "status": status if sized["need_mw"].count() else "unavailable",
        "note": joined(notes),
    }


def _counted(notes: pd.Series, key: str) -> Message:
    """How many slots have one of `notes`, with the commonest."""
    (note, _), *others = Counter(notes.dropna()).most_common()
    shown = Message("backtest-example", note=note) if others else note
    return Message(key, count=len(notes), note=shown)
