"""The official volume of past slots: the sizing code itself, on what was known when bids closed."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from deltakw.backtest.known import known_at
from deltakw.grid.periods import bids_close, month_start
from deltakw.grid.series import DAY, SLOT, to_micros
from deltakw.rules import Parameters
from deltakw.sizing.adjustments import Adjustments
from deltakw.sizing.blocks import BlockVolume, normal_blocks, tertiary2_blocks
from deltakw.sizing.inputs import AreaInputs
from deltakw.sizing.normal import normal_table
from deltakw.sizing.request import Request
from deltakw.sizing.samples import MonthlySamples
from deltakw.sizing.status import to_kw
from deltakw.sizing.tertiary2 import capacity_at, tertiary2_requirement, tertiary2_table
from deltakw.sizing.window import sample_window


def rule_cover(
    inputs: AreaInputs, adjustments: Adjustments, request: Request, product: str
) -> pd.DataFrame:
    """Per slot of the request's days: `cover_mw`, its `level`, `status` and `note`.

    `cover_mw` is `normal_mw`, the block's published normal part, plus `subtracted_mw`, which for
    三次② is the gate-closure term and for the others 0.
    """
    rows = []
    for parameters, block in _Sizer(inputs, adjustments, request, product).blocks():
        at_base = product in parameters.base_level_products and not block.called
        subtracted = _subtracted_mw(block) if product == "tertiary2" else 0.0
        normal = np.nan if block.normal_mw is None else block.normal_mw
        row = {
            "level": parameters.base_level if at_base else parameters.level,
            "normal_mw": normal,
            "subtracted_mw": subtracted,
            "cover_mw": max(to_kw(normal + subtracted), 0.0),
            "status": block.standing.status,
            "note": block.standing.note,
        }
        rows += [row | {"slot_start": start} for start in range(block.start, block.end, SLOT)]
    frame = pd.DataFrame(rows).astype({"slot_start": "datetime64[us]"})
    frame["note"] = pd.Series([row["note"] for row in rows], dtype=object)  # keeps Messages whole
    return frame.set_index("slot_start")


def _subtracted_mw(block: BlockVolume) -> float:
    """The gate-closure term of the cell that sets the block; of several, the largest term."""
    if not block.lookups:
        return np.nan
    found = []
    for each in block.lookups:
        value, _, term = tertiary2_requirement(each.cell.terms, each.factor, each.subtracts_full)
        found.append((value, each.cell.terms[term]))
    return to_kw(max(found)[1])


class _Sizer:
    """Walks through the days, sizing a new table whenever its rule or its known inputs change."""

    def __init__(
        self, inputs: AreaInputs, adjustments: Adjustments, request: Request, product: str
    ) -> None:
        self._inputs, self._adjustments = inputs, adjustments
        self._request, self._product = request, product
        self._whole_months = MonthlySamples(inputs, [product])
        self._installed = inputs.renewables.installed
        # The delivery day's BG plan is revised until gate closure, so it is no ahead forecast.
        self._forecasts = replace(
            inputs.renewables,
            ahead=np.where(inputs.renewables.ahead_is_plan, np.nan, inputs.renewables.ahead),
        )

    def blocks(self) -> Iterator[tuple[Parameters, BlockVolume]]:
        request, product = self._request, self._product
        basis, table = None, None
        for day in request.days:
            parameters = request.rules.at(day, self._inputs.area)
            close = to_micros(bids_close(day, parameters.trades_daily or product == "tertiary2"))
            window = sample_window(month_start(day), parameters)
            # A day past the window's end is room enough for the moving means at its edge.
            cut_off = close if close < window.end + DAY else None
            terms = parameters.table_terms(product)
            todays = (month_start(day), terms, cut_off, self._scaled_to(day, parameters))
            if todays != basis:
                basis, table = todays, self._table(day, parameters, close, cut_off is None)
            yield from ((parameters, block) for block in self._day(table, day, parameters))

    def _scaled_to(self, day: date, parameters: Parameters) -> float | None:
        scaled = self._product == "tertiary2" and parameters.scale_to_installed_capacity
        if not scaled or not len(self._installed.times):
            return None
        return float(capacity_at(self._installed, np.array([to_micros(day) + DAY - 1]))[0][0])

    def _table(self, day: date, parameters: Parameters, close: int, window_ended: bool) -> Any:
        known, month = known_at(self._inputs, close, to_micros(day)), month_start(day)
        partial = self._request.allow_partial
        if self._product == "tertiary2":
            add_back = self._request.add_back_curtailment
            return tertiary2_table(known, month, parameters, partial, add_back)
        shared = self._whole_months if window_ended else None
        return normal_table(known, self._product, month, parameters, partial, shared)

    def _day(self, table: Any, day: date, parameters: Parameters) -> list[BlockVolume]:
        if self._product != "tertiary2":
            return normal_blocks(table, self._product, day, parameters, self._adjustments)
        return tertiary2_blocks(
            table, self._forecasts, day, parameters, self._adjustments, self._request.allow_partial
        )
