"""Which files a figure rests on, and what the gates left out of it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from deltakw.grid.periods import midnight
from deltakw.grid.reference import AREAS, PRODUCTS, pool_members
from deltakw.sizing.window import Window
from deltakw.store.database import Connection
from deltakw.store.warehouse import records

Row = dict[str, Any]

_ERROR = ("demand_actual_mw", "demand_plan_mw", "renewable_actual_mw", "renewable_forecast_gc_mw")
_FORECAST = ("renewable_forecast_ahead_mw", "renewable_plan_mw", "renewable_capacity_mw")
_RENEWABLES = (*_FORECAST, *_ERROR[2:], "renewable_curtailed_mw")
_SLOT_QUANTITIES = {"primary": (), "secondary1": (), "tertiary2": _RENEWABLES}
_POOL_FEEDS = ("units", "outages", "system_capacity")
_ADJUSTMENT_FEEDS = ("reduction_factors", "deductions", "reserve_margins")


class Provenance:
    def __init__(self, db: Connection, first: date, until: date) -> None:
        files = "select ingest_order, file_id, file_name, sha256, feed, synthetic from raw.files"
        self._files = {row.pop("ingest_order"): row for row in records(db, files)}
        self._telemetry = _grouped(db, "select area, month, ingest_order from raw.telemetry_parts")
        self._small = _grouped(
            db,
            " union ".join(
                f"select '{feed}', area, ingest_order from raw.{feed}_reports"
                for feed in (*_POOL_FEEDS, *_ADJUSTMENT_FEEDS)
            ),
        )

        def standing(quantities: Sequence[str], period: str) -> dict[tuple[Any, ...], list[Any]]:
            return _grouped(
                db,
                f"""
                select distinct area, date_trunc('{period}', slot_start)::date, ingest_order
                from raw.slots_reports as report join raw.slots as slot using (area, slot_start)
                where slot_start >= '{first}' and slot_start < '{until}'
                  and ({" or ".join(f"report.{name} = slot.{name}" for name in quantities)})
                """,
            )

        groups: list[tuple[str, ...]] = [_ERROR, _RENEWABLES]
        self._slots = {group: standing(group, "month") for group in groups}
        self._forecasts = standing(_FORECAST, "day")
        self._flagged = records(
            db,
            """
            select area, date_trunc('month', timestamp)::date as month, feed, quantity, reason,
                   count(*) as count, min(timestamp) as first, max(timestamp) as last
            from marts.flagged_values group by all order by all
            """,
        )
        self._exclusions = records(
            db, 'select area, start, "end", reason from raw.exclusions order by all'
        )

    def _listed(self, orders: Iterable[int]) -> list[Row]:
        files = [self._files[order] for order in set(orders)]
        return sorted(files, key=lambda file: (file["file_name"], file["file_id"]))

    def of_windows(self, area: str, product: str, windows: Sequence[Window]) -> Row:
        months = {month for window in windows for month in window.months}
        quantities = _SLOT_QUANTITIES.get(product, _ERROR)
        uses_telemetry = product != "tertiary2"
        indexes = [self._telemetry] if uses_telemetry else []
        indexes += [self._slots[quantities]] if quantities else []
        files = self._listed(
            o for index in indexes for m in months for o in index.get((area, m), ())
        )
        flagged = [
            {name: value for name, value in row.items() if name not in ("area", "month")}
            for row in self._flagged
            if row["area"] == area and row["month"] in months
            if (uses_telemetry if row["feed"] == "telemetry" else row["quantity"] in quantities)
        ]
        exclusions = [
            {name: row[name] for name in ("start", "end", "reason")}
            for row in self._exclusions
            if row["area"] == area
            if any(
                row["start"] < midnight(w.until) and midnight(w.first) < row["end"] for w in windows
            )
        ]
        return {
            "files": files,
            "synthetic": any(file["synthetic"] for file in files),
            "left_out": {"impossible_values": flagged, "exclusions": exclusions},
        }

    def of_day(self, area: str, product: str, day: date) -> list[Row]:
        keys = [(feed, area) for feed in _ADJUSTMENT_FEEDS]
        if PRODUCTS[product].shares_largest_unit:
            keys += [
                (feed, name) for feed in _POOL_FEEDS for name in pool_members(AREAS[area].pool)
            ]
        orders = [order for key in keys for order in self._small.get(key, ())]
        if product == "tertiary2":
            orders += self._forecasts.get((area, day), [])
        return self._listed(orders)


def _grouped(db: Connection, query: str) -> dict[tuple[Any, ...], list[Any]]:
    """The last column's values, by the other columns."""
    groups = defaultdict(list)
    for *key, value in db.execute(query).fetchall():
        groups[tuple(key)].append(value)
    return groups
