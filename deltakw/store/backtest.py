"""Running a backtest or a day's advice on a store, and recording the result."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from itertools import islice
from typing import TypeVar

import pandas as pd
from threadpoolctl import threadpool_limits

from deltakw.backtest import ADAPTIVE_PRODUCTS, METHODS
from deltakw.backtest.run import Result, Task, advise, backtest, covers_of, scored
from deltakw.grid.periods import add_months
from deltakw.sizing.request import Request
from deltakw.sizing.window import Window
from deltakw.store.inputs import StoredInputs
from deltakw.store.results import Change
from deltakw.store.store import Store
from deltakw.support.errors import UsageError, suggest
from deltakw.support.executors import run_all
from deltakw.support.messages import Message

Given = TypeVar("Given")
Done = TypeVar("Done")

_KEY = ("rules", "area", "product")
_ALL_HISTORY_FROM = date(1970, 1, 1)


def record_backtest(
    store: Store, request: Request, method: str, areas: Sequence[str]
) -> list[Result]:
    """Replace the slots of the request's days, and the summary of exactly that span.

    `areas` are those asked for. One that the request lacks, having no data any more, is cleared.
    """
    if method not in METHODS:
        raise UsageError(Message("backtest-method", name=method, hint=suggest(method, METHODS)))
    tasks = _tasks(store, request, method)
    if not tasks:
        raise UsageError(Message("backtest-only", products=ADAPTIVE_PRODUCTS))
    results = [result for each in _backtests(store, tasks) for result in each]
    slot_starts = pd.date_range(request.days[0], periods=48 * len(request.days), freq="30min")
    key = ("method", *_KEY)
    methods = pd.DataFrame([each.summary for each in results])
    spans = _for_each(methods[[*key, "first_day", "last_day"]], areas)
    cleared = spans[list(key)].merge(pd.DataFrame({"slot_start": slot_starts}), how="cross")
    slots = pd.concat(each.slots for each in results)
    notes = [*slots["note"].unique(), *(each.summary["note"] for each in results)]
    store.record(
        [
            Change("backtest_slots", slots, tuple(cleared), cleared, notes),
            Change("backtest_summary", methods, tuple(spans), spans),
        ]
    )
    return results


def record_advice(store: Store, request: Request, areas: Sequence[str]) -> pd.DataFrame:
    """Replace the advice for the request's days. Products that it does not size are passed over."""
    advice = _run(store, advise, _tasks(store, request, "adaptive"), "advice")
    if not advice:
        return pd.DataFrame()
    rows = pd.concat(advice)
    cleared = _for_each(rows[[*_KEY, "delivery_date"]], areas)
    store.record([Change("advisory_volumes", rows, tuple(cleared), cleared, [*rows["note"]])])
    return rows


def _backtests(store: Store, tasks: Sequence[Task]) -> list[list[Result]]:
    """Adaptive months are fitted apart, to keep every core busy. The rule's share their samples."""
    if tasks[0].method == "rule":
        return _run(store, backtest, tasks, "backtest")
    months = [task.by_month() for task in tasks]
    covers = iter(_run(store, covers_of, [each for own in months for each in own], "backtest"))
    sized = [(task, [*islice(covers, len(own))]) for task, own in zip(tasks, months, strict=True)]
    return _run(store, scored, sized, "backtest")


def _for_each(keys: pd.DataFrame, areas: Sequence[str]) -> pd.DataFrame:
    rest = keys.drop(columns="area").drop_duplicates()
    return rest.merge(pd.DataFrame({"area": areas}), how="cross")


def _tasks(store: Store, request: Request, method: str) -> list[Task]:
    if method == "adaptive":
        products = tuple(each for each in request.products if each in ADAPTIVE_PRODUCTS)
        request = replace(request, products=products)
    history = Window(_ALL_HISTORY_FROM, add_months(request.days[-1], 2))
    stored = StoredInputs(store.db, store.home, history.first, history.until)
    return [
        Task(
            stored.area(area),
            stored.adjustments(area),
            request,
            product,
            method,
            stored.provenance(area, product, [history])["synthetic"],
        )
        for area in request.areas
        for product in request.products
    ]


def _run(
    store: Store, work: Callable[[Given], Done], tasks: Sequence[Given], label: str
) -> list[Done]:
    # The limit is the whole process's: held here, one task's end cannot lift it for another.
    with threadpool_limits(limits=1):
        return list(run_all(store.executor, work, tasks, label))
