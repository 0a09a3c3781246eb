"""Reading `Case`s from the dbt models, a few resources at a time so that memory stays flat."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, timedelta
from functools import partial
from itertools import pairwise, starmap
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection

from deltakw.assessment import case
from deltakw.assessment.baselines import HISTORY, Forecasts, Load
from deltakw.assessment.following import Commands
from deltakw.assessment.parameters import LONGEST_CHANGE_MIN
from deltakw.assessment.prices import Price
from deltakw.assessment.timeline import SLOT, SLOT_HOURS, Floats, Timeline
from deltakw.store.assessment.metered import Metered
from deltakw.support.messages import Message

Row = TypeVar("Row")

_BATCH = 20
_CUSTOMERS_AT_ONCE = 200
_OURS = "resource between $first and $last"
_IN_MONTH = 'start < $closes and "end" > $opens'


def _slot(column: str = "slot_start") -> str:
    return f"date_diff('minute', $start, {column}) // 30"


def resources_on_duty(connection: DuckDBPyConnection, timeline: Timeline) -> list[case.Resource]:
    """The resources with an award, a substitution, a call or a trial in the month, by name."""
    found = connection.execute(
        """
        select resource, area, kind, coalesce(baseline, 'plan'), coalesce(gf, false),
            coalesce(lfc, false), coalesce(edc_cycle_s, 300), coalesce(member, resource),
            coalesce(offline, false), coalesce(sample_s, 1), coalesce(lfc_delay_s, 120),
            coalesce(uplink_delay_s, 0), rated_kw, droop_pct, coalesce(aggregated, false),
            coalesce(spare_down, false)
        from (
            select distinct resource from (
                select resource, start, "end" from intermediate.duties
                union all select resource, start, "end" from intermediate.moves
            )
            where start < $closes and ("end" > $opens or start >= $opens)
        )
        left join intermediate.resource_settings using (resource)
        order by resource
        """,
        {"opens": timeline.opens, "closes": timeline.closes},
    )
    return list(starmap(case.Resource, found.fetchall()))


def load_cases(
    connection: DuckDBPyConnection,
    home: Path,
    timeline: Timeline,
    resources: Sequence[case.Resource],
) -> Iterator[case.Case]:
    """A `Case` for each of `resources`, which are sorted by name."""
    if not resources:
        return
    metered = Metered(connection, home, timeline)
    everyone = _Batch(metered, resources)
    findings = everyone.records(
        lambda kind, start, key, values, end: case.Finding(
            kind, start, Message(key, **dict(values)), end
        ),
        f"""select resource, finding, start, message, message_values, "end"
        from intermediate.input_findings
        where {_OURS} and (start is null or ({_IN_MONTH})) order by all""",
    )
    for first in range(0, len(resources), _BATCH):
        batch = _Batch(metered, resources[first : first + _BATCH])
        yield from batch.cases(findings)


def _array(column: pa.ChunkedArray) -> np.ndarray:
    if not pa.types.is_decimal(column.type):
        return np.asarray(column.to_numpy())
    encoded = column.combine_chunks().dictionary_encode(null_encoding="encode")
    return np.array(encoded.dictionary.to_pylist(), dtype=object)[encoded.indices.to_numpy()]


def _spread(length: int, at: np.ndarray, values: np.ndarray, empty: Any = np.nan) -> np.ndarray:
    dense = np.full(length, empty, dtype=values.dtype)
    dense[at] = values
    return dense


class _Batch:
    def __init__(self, metered: Metered, resources: Sequence[case.Resource]) -> None:
        self.metered, self.resources = metered, resources
        self.connection, self.timeline = metered.db, metered.timeline
        self.names = [row.resource for row in resources]

    def execute(self, query: str, **given: Any) -> pa.Table:
        timeline = self.timeline
        known = {
            "first": self.names[0],
            "last": self.names[-1],
            "names": self.names,
            "opens": timeline.opens,
            "closes": timeline.closes,
            "start": timeline.start,
            "end": timeline.end,
        } | given
        used = {name: value for name, value in known.items() if f"${name}" in query}
        return self.connection.sql(query, params=used).to_arrow_table()

    def records(self, row: Callable[..., Row], query: str) -> dict[str, list[Row]]:
        """The query's rows by resource, which is its first column."""
        found = defaultdict(list)
        for resource, *values in zip(*self.execute(query).to_pydict().values(), strict=True):
            found[resource].append(row(*values))
        return found

    def arrays(self, columns: str, source: str, order: str = "") -> list[list[np.ndarray]]:
        """For each resource in turn, an array for each of `columns`."""
        table = self.execute(
            f"""select list_position($names, resource) as place, {columns} from {source}
            and {_OURS} and place is not null order by place{", " * bool(order)}{order}"""
        )
        place, *arrays = (_array(column) for column in table.columns)
        bounds = np.searchsorted(place, np.arange(len(self.names) + 1) + 1)
        return [[array[a:b] for array in arrays] for a, b in pairwise(bounds)]

    def cases(self, findings: dict[str, list[case.Finding]]) -> Iterator[case.Case]:
        spells = f"intermediate.spells where {_OURS} and start < $closes"
        awards = self.records(
            case.Award,
            f"""select resource, product, start, "end", kw, bid_kw, pattern
            from intermediate.resource_settings join intermediate.duties using (resource)
            where {_OURS} and on_slots and duty = 'award' and kind = 'demand' and start < $closes
                and ("end" > $opens or baseline = 'measured')
            order by all""",
        )
        trials = self.records(
            case.Trial,
            f"""select resource, product, start, "end", kw from {spells}
            and spell = 'trial' and "end" > $opens order by start, product, kw""",
        )
        calls, runs = (
            self.records(
                case.Spell,
                f"""select resource, start, "end" from {spells} and spell = '{spell}' order by 2""",
            )
            for spell in ("call", "run")
        )
        prices = self.records(
            Price,
            f"""select resource, start, registered_at, v1_yen_per_kwh, v2_yen_per_kwh,
                band_floor_kwh
            from raw.energy_prices where {_OURS} and start < $closes""",
        )
        customers = self.records(
            case.Customer,
            f"""select resource, customer, retailer, voltage, loss_pct, coalesce(prime, true)
            from raw.customers where {_OURS} order by customer""",
        )
        patterns = self.records(
            case.Pattern,
            f"""select resource, quarter, pattern, product, tested_kw, filed_on, customers
            from intermediate.filed_patterns where {_OURS} order by quarter, pattern""",
        )
        swaps = self.records(
            case.Swap,
            f"""select resource, product, start, pattern, swapped_at from raw.pattern_swaps
            where {_OURS} and start < $closes""",
        )
        picked = self.records(
            self.timeline.slot,
            f"""select resource, inspected_slot from raw.inspections
            where {_OURS} and inspected_slot >= $opens and inspected_slot < $closes""",
        )
        series = zip(
            self.resources,
            self.slots(),
            self.award_slots(),
            self.metered.meters(self.names),
            self.commands(),
            self.forecasts(),
            strict=True,
        )
        for resource, slots, award_slots, (meter, mixed), commands, forecasts in series:
            name = resource.resource
            current = [call for call in calls[name] if call.end > self.timeline.opens]
            yield case.Case(
                resource=resource,
                timeline=self.timeline,
                slots=slots,
                award_slots=award_slots,
                meter=meter,
                earlier_meter_kw=partial(self.metered.minutes_between, name),
                grid=partial(self.metered.grid, resource.area),
                lfc_commands=partial(self.metered.lfc_commands, name),
                inspected=np.isin(np.arange(self.timeline.slots), picked[name]),
                commands=commands,
                runs=runs[name],
                forecasts=forecasts,
                awards=awards[name],
                trials=trials[name],
                calls=calls[name],
                command_history=self.command_history(resource, current),
                prices=prices[name],
                customers=customers[name],
                customer_load=self.customer_load(customers[name], current),
                patterns=patterns[name],
                swaps=swaps[name],
                retailer_baseline_kwh=self.retailer_baselines(name) if customers[name] else {},
                findings=findings[name] + mixed,
                month_before=partial(self.month_before, resource),
            )

    def month_before(self, resource: case.Resource) -> case.Case:
        return next(
            load_cases(self.connection, self.metered.home, self.timeline.before, [resource])
        )

    def slots(self) -> Iterator[case.Slots]:
        empty = (np.nan, np.nan, np.nan, 0, 0, None, 0, False, False, False, False, np.nan)
        for slot, *columns in self.arrays(
            f"{_slot()}, {', '.join(case.Slots._fields[:-1])}, epoch(incident_start)",
            "intermediate.resource_slots where slot_start >= $start and slot_start < $end",
        ):
            spread = partial(_spread, self.timeline.slots, slot)
            yield case.Slots(*starmap(spread, zip(columns, empty, strict=True)))

    def award_slots(self) -> Iterator[case.AwardSlots]:
        found = self.arrays(
            f"{_slot()}, product, kw, {', '.join(case.AwardSlots._fields[3:])}",
            f"""intermediate.duty_slots where duty = 'award' and {_IN_MONTH}
            and slot_start >= $opens and slot_start < $closes""",
            order="slot_start, price_yen_per_kw, product, kw, withdrawn_kw",
        )
        return starmap(case.AwardSlots, found)

    def commands(self) -> Iterator[Commands]:
        """Those that can reach the month, and the last before them, which may still hold."""
        since = f"$start - interval {LONGEST_CHANGE_MIN + 30} minutes"
        found = self.arrays(
            'epoch("timestamp"), kw, absolute',
            f"""(
                from intermediate.merged_commands
                where "timestamp" >= {since} and "timestamp" < $end
                union all
                select resource, max("timestamp"), arg_max_null(kw, "timestamp"),
                    arg_max(absolute, "timestamp")
                from intermediate.merged_commands where "timestamp" < {since} group by resource
            ) where true""",
            order='"timestamp"',
        )
        return starmap(Commands, found)

    def command_history(self, resource: case.Resource, calls: Sequence[case.Spell]) -> Commands:
        """A level becomes a change from the latest plan, and is not known if there is none."""
        if resource.kind != "demand" or not calls:
            return Commands(np.empty(0), np.empty(0), np.empty(0, dtype=bool))
        found = self.execute(
            """select epoch("timestamp"), if(absolute, plan_kw - kw, kw), false
            from intermediate.merged_commands as sent
            asof left join (from raw.plans where resource = $first) on "timestamp" >= slot_start
            where sent.resource = $first and "timestamp" >= $start and "timestamp" < $end
            order by 1""",
            first=resource.resource,
            start=calls[0].start - HISTORY - timedelta(days=1),
            end=calls[-1].end,
        )
        return Commands(*map(_array, found.columns))

    def forecasts(self) -> Iterator[Forecasts]:
        found = self.arrays(
            """date_diff('minute', $start, "timestamp") as minute, baseline_kw,
            coalesce(epoch(filed_at) / 60, '-infinity'::double) as filed""",
            'raw.forecast_baselines where "timestamp" >= $start and "timestamp" < $end',
            order='minute, filed, "timestamp"',
        )
        return starmap(Forecasts, found)

    def _by_name(self, query: str, start: datetime, end: datetime, **given: Any) -> dict[str, Any]:
        """A dense array over [start, end) for each name, from rows of (name, slots, values)."""
        table = self.execute(query, start=start, end=end, **given)
        return {
            name.as_py(): _spread((end - start) // SLOT, np.array(at.values), np.array(kw.values))
            for name, at, kw in zip(*table.columns, strict=True)
        }

    def customer_load(
        self, customers: Sequence[case.Customer], calls: Sequence[case.Spell]
    ) -> dict[str, Load]:
        timeline = self.timeline
        start = min([timeline.start, *(call.start - HISTORY for call in calls)])
        end = max([timeline.end, *(call.end for call in calls)])
        query = f"""select customer, list({_slot()}), list(energy_kwh)
            from intermediate.customer_slots
            where customer between $first and $last and customer in $names
                and slot_start >= $start and slot_start < $end and energy_kwh is not null
            group by customer"""
        loads: dict[str, Load] = {}
        for first in range(0, len(customers), _CUSTOMERS_AT_ONCE):
            names = [row.customer for row in customers[first : first + _CUSTOMERS_AT_ONCE]]
            energy = self._by_name(query, start, end, names=names, first=names[0], last=names[-1])
            loads |= {name: Load(start, kwh / SLOT_HOURS) for name, kwh in energy.items()}
        return loads

    def retailer_baselines(self, resource: str) -> dict[str, Floats]:
        query = f"""select retailer, list({_slot()}), list(baseline_kwh) from raw.retailer_baselines
            where resource = $first and slot_start >= $start and slot_start < $end
                and epoch(slot_start) % 1800 = 0
            group by retailer"""
        return self._by_name(query, self.timeline.start, self.timeline.end, first=resource)
