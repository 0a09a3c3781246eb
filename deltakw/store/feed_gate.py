"""The gates before sizing: on the raw feeds, and on the sample sets.

Each looks at a row per area and day that holds the day's extremes, so every value is judged
although few rows are passed.
"""

from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from deltakw.feeds.catalog.grid import SLOTS
from deltakw.grid.findings import Finding
from deltakw.grid.reference import AREAS
from deltakw.quality.gates import Verdict, among, between, equal, judge
from deltakw.store.database import Connection
from deltakw.store.refresh import Capacities
from deltakw.store.warehouse import recaller
from deltakw.support.messages import Message

REBUILD = Message("quality-rebuild-or-withdraw")
_MOSTLY_IMPOSSIBLE = Message("quality-check-unit")


def _with_capacity(db: Connection, query: str) -> Any:
    """A frame of `area, day, ...` with `largest_mw` also as a share of the system capacity."""
    frame, capacities = db.execute(query).df(), Capacities(db)
    years = frame["day"].dt.year - (frame["day"].dt.month < 4)
    keys = list(zip(frame["area"], years, strict=True))
    known = {key: capacities.of(*key) for key in set(keys) if key[0] in AREAS}
    frame["times_capacity"] = frame["largest_mw"] / [known.get(key, 1.0) for key in keys]
    return frame


def feed_verdicts(db: Connection, home: Path) -> list[Verdict]:
    usable = ", ".join(f"if('{name}' in flagged, null, {name}) as {name}" for name in SLOTS.values)
    days = _with_capacity(
        db,
        f"""
        with flags as (
            select area, timestamp as slot_start, list(quantity) as flagged
            from marts.flagged_values where feed = 'slots' group by all
        ),
        slots as (
            select 'slots' as feed, area, slot_start, (flagged is not null)::int as impossible,
                   {usable}
            from raw.slots left join flags using (area, slot_start)
        ),
        extremes as (
            select feed, area, slot_start, impossible,
                   greatest({", ".join(f"abs({name})" for name in SLOTS.values)}) as largest_mw,
                   least(demand_actual_mw, demand_plan_mw) as demand_mw
            from slots
            union all
            select 'telemetry', area, slot_start,
                   (sample_count = 0 and demand_mean_mw is null)::int,
                   greatest(-min_mw, max_mw), demand_mean_mw
            from marts.telemetry_slots
        )
        select feed, area, date_trunc('day', slot_start)::timestamp as day,
               max(if(isnan(largest_mw), 'inf'::double, largest_mw)) as largest_mw,
               coalesce(min(demand_mw) > 0, true) as demand_is_positive,
               count(*) filter (epoch_us(slot_start) % 1800000000 <> 0) as slots_off_the_half_hour,
               avg(impossible) as share_impossible
        from extremes group by all order by all
        """,
    )
    verdicts = judge(
        days,
        ("feed", "area", "day"),
        [
            among(Message("quality-areas-known"), "area", list(AREAS), REBUILD),
            between(Message("quality-values-within"), "times_capacity", 0, 2, REBUILD),
            among(Message("quality-demand-positive"), "demand_is_positive", [True], REBUILD),
            between(Message("quality-half-hour"), "slots_off_the_half_hour", 0, 0, REBUILD),
            between(
                Message("quality-mostly-possible"),
                "share_impossible",
                0,
                0.5,
                _MOSTLY_IMPOSSIBLE,
                False,
            ),
        ],
    )
    whole = equal(
        Message("quality-telemetry-whole"),
        "rows_on_disk",
        "rows_expected",
        Message("quality-rebuild"),
    )
    return verdicts + judge(_stored_months(db, home), ("area", "month"), [whole])


def _stored_months(db: Connection, home: Path) -> Any:
    def rows_in(path: str) -> int:
        try:
            return pq.read_metadata(home / path).num_rows
        except (OSError, pa.ArrowInvalid):
            return 0

    months = db.execute("""
        with counted as (
            select area, date_trunc('month', slot_start)::date as month, sum(sample_count) as total
            from marts.telemetry_slots group by all
        )
        select area, month, paths, coalesce(total, 0)::bigint as rows_expected
        from raw.telemetry_months left join counted using (area, month) order by all
    """).df()
    months["rows_on_disk"] = [sum(map(rows_in, paths)) for paths in months.pop("paths")]
    return months


def feed_warnings(db: Connection) -> list[Verdict]:
    """A warning for each refused file, each kind of impossible value, and each doubtful stretch."""
    refused = db.execute(
        "select reason from marts.ingested_files where fate = 'refused' order by all"
    ).fetchall()
    recall, readable = recaller(db), Message("quality-readable")
    warnings = [Verdict(readable, "warned", recall(reason)) for (reason,) in refused]
    flagged = db.execute("""
        select area, feed, quantity, reason, count(*), min(timestamp), max(timestamp)
        from marts.flagged_values group by all order by all
    """).fetchall()
    for area, feed, quantity, reason, count, first, last in flagged:
        said = {"area": area, "feed": feed, "quantity": quantity, "reason": recall(reason)}
        key = "quality-left-out-at" if count == 1 else "quality-left-out"
        detail = Message(key, count=count, first=first, last=last, **said)
        warnings.append(Verdict(Message("quality-possible"), "warned", detail, area))
    findings = db.execute("""
        select area, feed, quantity, epoch_us(start_time), epoch_us(end_time), kind, detail
        from marts.findings order by area, start_time, feed, quantity, kind
    """).fetchall()
    doubts = [Finding(*row).recalled(recall) for row in findings]
    name = Message("quality-beyond-doubt")
    return warnings + [Verdict(name, "warned", each.describe(), each.area) for each in doubts]


def sample_verdicts(db: Connection) -> list[Verdict]:
    days = _with_capacity(
        db,
        """
        with samples as (
            select 'errors' as sample_set, area, slot_start, block,
                   greatest(abs(error_mw), abs(secondary2_mw) / 2, abs(tertiary1_mw)) as largest_mw,
                   abs(error_mw - tertiary1_mw - greatest(secondary2_mw, 0)) as split_mw
            from intermediate.slot_samples
            union all
            select 'renewables', area, slot_start, block,
                   greatest(abs(ahead_mw - actual_mw), abs(gate_closure_mw - actual_mw)), null
            from intermediate.renewable_samples where not excluded
        )
        select sample_set, area, date_trunc('day', slot_start)::timestamp as day,
               max(if(isnan(largest_mw), 'inf'::double, largest_mw)) as largest_mw,
               coalesce(max(split_mw), 0) as split_gap_mw,
               count(*) - count(distinct slot_start) as repeated_slots,
               count(*) filter (block is distinct from hour(slot_start) // 3 + 1) as wrong_blocks,
               count(*) filter (exists (
                   from raw.exclusions as e
                   where e.area = samples.area and e.start < e."end"
                     and slot_start < e."end" and slot_start + interval 30 minute > e.start
               )) as excluded_slots
        from samples group by all order by all
        """,
    )
    too_large = Message("quality-feeds-disagree")
    return judge(
        days,
        ("sample_set", "area", "day"),
        [
            between(Message("quality-errors-within"), "times_capacity", 0, 2, too_large),
            between(Message("quality-exact-split"), "split_gap_mw", 0, 1e-6, REBUILD),
            between(Message("quality-sampled-once"), "repeated_slots", 0, 0, REBUILD),
            between(Message("quality-own-block"), "wrong_blocks", 0, 0, REBUILD),
            between(Message("quality-excluded"), "excluded_slots", 0, 0, REBUILD),
        ],
    )
