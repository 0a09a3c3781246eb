"""What the annual reserve study reads from the build database."""

from collections.abc import Sequence

from deltakw.analysis.annual_reserve import YearTask, fiscal_window, highest_share
from deltakw.grid.series import Series
from deltakw.rules import RuleSet
from deltakw.store.inputs import StoredInputs
from deltakw.store.store import Store

_SLOTS = """
select epoch_us(slot_start), residual_actual_mw,
       residual_actual_mw - (demand_plan_mw - ahead_mw),
       coalesce(demand_actual_mw, demand_mean_mw, residual_actual_mw + renewable_actual_mw)
           - demand_plan_mw,
       coalesce(ahead_is_plan, false)
from marts.slot_errors as errors
left join marts.slot_inputs using (area, slot_start)
left join intermediate.renewable_samples using (area, slot_start)
left join marts.telemetry_slots using (area, slot_start)
where area = ? and slot_start >= ? and slot_start < ? and not errors.excluded
order by slot_start
"""


def year_tasks(
    store: Store, rules: RuleSet, areas: Sequence[str], year: int | None, allow_partial: bool
) -> list[YearTask]:
    """A task for each area that has residual demand in fiscal `year`, or in any year if None."""
    present = store.db.execute(
        "select distinct area, year(slot_start - interval 3 month) from marts.slot_errors "
        "where not excluded order by all"
    ).fetchall()
    inputs, tasks = StoredInputs(store.db, store.home), []
    pools = inputs.pools()
    for area, own_year in present:
        if area in areas and year in (None, own_year):
            window = fiscal_window(own_year)
            found = store.db.sql(_SLOTS, params=[area, window.first, window.until]).to_arrow_table()
            times, residual, error, demand_error, from_plan = (c.to_numpy() for c in found.columns)
            parameters = rules.at(window.first, area)
            share = highest_share(pools, area, own_year, parameters)
            slots = (Series(times, residual), error, demand_error, bool(from_plan.any()))
            tasks.append(
                YearTask(inputs.area(area), own_year, parameters, allow_partial, share, *slots)
            )
    return tasks
