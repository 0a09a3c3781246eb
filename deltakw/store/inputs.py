"""What sizing reads from the build database, once dbt has run."""

from collections.abc import Sequence
from datetime import date, datetime
from functools import cached_property
from typing import Any

import numpy as np

from deltakw.grid.findings import Finding
from deltakw.grid.reference import AREAS
from deltakw.grid.series import Ints, Series, Spans, to_micros
from deltakw.sizing.adjustments import Adjustments, Deduction, ReductionFactor
from deltakw.sizing.influence import disputed_slots
from deltakw.sizing.inputs import AreaInputs, DayStep, RenewableSlots
from deltakw.sizing.largest_unit import Pools
from deltakw.sizing.samples import SLOT_PRODUCTS
from deltakw.sizing.unit_lists import Outage, UnitPeriod
from deltakw.sizing.window import Window
from deltakw.store.database import Connection
from deltakw.store.home import Home
from deltakw.store.mismatches import DISPUTED_SLOTS, OFF_BASIS
from deltakw.store.provenance import Provenance
from deltakw.store.telemetry import StoredTelemetry


class StoredInputs:
    """Sizing's inputs, from `first` up to but not including `until`; by default all there is."""

    def __init__(
        self, db: Connection, home: Home, first: date = date.min, until: date = date.max
    ) -> None:
        self._db, self._home, self._first, self._until = db, home, first, until
        self._areas: dict[str, AreaInputs] = {}

    def measured_areas(self) -> list[str]:
        """The areas that have telemetry or slots, north to south."""
        query = "select area from raw.telemetry_months union select area from raw.slots"
        present = {area for (area,) in self._db.execute(query).fetchall()}
        return [area for area in AREAS if area in present]

    def area(self, area: str) -> AreaInputs:
        if area not in self._areas:
            self._areas[area] = self._read_area(area)
        return self._areas[area]

    def _slots(self, area: str, columns: str, table: str) -> list[Any]:
        """`slot_start` as microseconds and then `columns`, as arrays in order of time."""
        found = self._db.sql(
            f"select epoch_us(slot_start), {columns} from {table} "
            "where area = ? and slot_start >= ? and slot_start < ? order by slot_start",
            params=[area, self._first, self._until],
        ).to_arrow_table()
        return [column.to_numpy() for column in found.columns]

    def _read_area(self, area: str) -> AreaInputs:
        times, error, step, persistent, coarse = self._slots(
            area,
            "error_mw, secondary2_mw, tertiary1_mw, from_coarse_telemetry",
            "intermediate.slot_samples",
        )
        renewables = self._slots(
            area,
            "actual_mw, gate_closure_mw, ahead_mw, capacity_mw, curtailed_mw, "
            "ahead_is_plan, excluded, ahead_is_hourly",
            "intermediate.renewable_samples",
        )
        exclusions = self._rows('epoch_us(start), epoch_us("end")', "raw.exclusions", area)
        findings = self._rows(
            "area, feed, quantity, epoch_us(start_time), epoch_us(end_time), kind, detail",
            "marts.findings",
            area,
        )
        excluded = Spans(exclusions)
        suspects = [Finding(*row) for row in findings] + self._disputed(area)
        months = self._rows("quantity, epoch_us(month::timestamp)", "marts.slot_coverage", area)
        return AreaInputs(
            area,
            self.telemetry(area),
            Series(times, error),
            {
                product: Series(times, values).where(~np.isnan(values))
                for product, values in zip(SLOT_PRODUCTS, (step, persistent), strict=True)
            },
            RenewableSlots(*renewables),
            excluded,
            [s for s in suspects if excluded.within(s.start, s.end).spans != ((s.start, s.end),)],
            times[coarse],
            {
                name: frozenset(m for q, m in months if q == name)
                for name, _ in dict(months).items()
            },
            self._off_basis(area),
        )

    def _disputed(self, area: str) -> list[Finding]:
        return disputed_slots(
            area, self._mismatches.get((area, None), np.empty(0, np.int64)).tolist()
        )

    def _off_basis(self, area: str) -> dict[str, Ints]:
        found = self._mismatches.items()
        return {fault: times for (own, fault), times in found if own == area and fault}

    @cached_property
    def _mismatches(self) -> dict[tuple[str, str | None], Ints]:
        """Slots by area and fault; None is a dispute. Ten areas take little longer than one."""
        found = self._db.execute(
            f"""select area, fault, list(epoch_us(slot_start) order by slot_start)
            from (from {OFF_BASIS} union all select area, slot_start, null from {DISPUTED_SLOTS})
            where slot_start >= ? and slot_start < ? group by all order by area, fault""",
            [self._first, self._until],
        ).fetchall()
        return {(area, fault): np.array(times, np.int64) for area, fault, times in found}

    def _rows(self, columns: str, table: str, area: str) -> list[Any]:
        query = f"select {columns} from {table} where area = ? order by all"
        return self._db.execute(query, [area]).fetchall()

    def telemetry(self, area: str) -> StoredTelemetry:
        months = self._rows("month, fingerprint, paths", "raw.telemetry_months", area)
        days = self._db.execute(
            """
            with slots as (
                select date_trunc('day', slot_start)::timestamp as day, step_s,
                       hour(slot_start) * 2 + minute(slot_start) // 30 as slot,
                       quantile_disc(step_s, 0.5) over (partition by day) as usual_s
                from marts.telemetry_slots
                where area = ? and sample_count > 0 and slot_start >= ? and slot_start < ?
            )
            select epoch_us(day), usual_s, min(step_s) < usual_s,
                   list((slot, step_s) order by slot) filter (step_s > usual_s)
            from slots group by day, usual_s
            """,
            [area, self._first, self._until],
        ).fetchall()
        return StoredTelemetry(
            self._home.path,
            {month: (fingerprint, paths) for month, fingerprint, paths in months},
            {day: DayStep(step, finer, tuple(coarser or ())) for day, step, finer, coarser in days},
        )

    def pools(self) -> Pools:
        units = self._db.execute("""
            with spans as (
                select area, unit, precedence, layout = 'hjks_units' as from_hjks,
                       min(coalesce(available_from, date '0001-01-01')) as first,
                       max(coalesce(available_to, date '9999-12-31')) as last
                from raw.units_reports join raw.files using (ingest_order) group by all
            )
            select area, unit, capacity_mw, coalesce(available_from, date '0001-01-01'),
                   coalesce(available_to, date '9999-12-31'), precedence, from_hjks, first, last
            from raw.units join spans using (area, unit, precedence) order by all
        """).fetchall()
        outages = self._db.execute(
            'select area, unit, start, "end", reduction_mw, precedence '
            "from raw.outages order by all"
        ).fetchall()
        stops = [Outage(a, u, s, e or datetime.max, r, p) for a, u, s, e, r, p in outages]
        capacities = self._db.execute(
            "select area, fiscal_year, month, system_capacity_mw from raw.system_capacity"
        ).fetchall()
        return Pools(
            [
                UnitPeriod(area, unit, mw, first, last, precedence, from_hjks, (since, until))
                for area, unit, mw, first, last, precedence, from_hjks, since, until in units
            ],
            stops,
            {(area, year): mw for area, year, month, mw in capacities if month is None},
            {(area, year, month): mw for area, year, month, mw in capacities if month},
        )

    def adjustments(self, area: str) -> Adjustments:
        factors = self._rows(
            "block, valid_from, valid_to, factor, precedence, coalesce(block_minutes, 180)",
            "raw.reduction_factors",
            area,
        )
        deductions = self._rows(
            'product, kind, epoch_us(start), epoch_us("end"), deduction_mw, precedence',
            "raw.deductions",
            area,
        )
        margins = self._rows("slot_start, margin_pct", "raw.reserve_margins", area)
        return Adjustments(
            [ReductionFactor(*row) for row in factors],
            [Deduction(*row) for row in deductions],
            {to_micros(start): margin for start, margin in margins},
        )

    @cached_property
    def _provenance(self) -> Provenance:
        return Provenance(self._db, self._first, self._until)

    def provenance(self, area: str, product: str, windows: Sequence[Window]) -> dict[str, Any]:
        return self._provenance.of_windows(area, product, windows)

    def has_public_renewables(self, area: str, windows: Sequence[Window]) -> bool:
        """Whether the operators' public files give any of the renewables in these windows."""
        files = [each["file_id"] for each in self.provenance(area, "tertiary2", windows)["files"]]
        public = "layout like 'disclosure%' or layout = 'eria_jukyu'"
        query = f"from raw.files where ({public}) and file_id in ?::varchar[]"
        return bool(self._db.execute(query, [files]).fetchall())

    def day_files(self, area: str, product: str, day: date) -> list[dict[str, Any]]:
        return self._provenance.of_day(area, product, day)
