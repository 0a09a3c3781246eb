"""Queries for the slots whose inputs do not measure the same thing; see `sizing/basis.py`."""

_KEPT = "anti join intermediate.excluded_slots using (area, slot_start)"

OFF_BASIS = f"""(
    with errors as (
        select *, residual_actual_mw - residual_plan_mw as error_mw,
               date_trunc('month', slot_start) as month
        from intermediate.residual_demand {_KEPT}
        join (select area, slot_start, demand_plan_mw from marts.slot_inputs)
            using (area, slot_start)
        where residual_plan_mw is not null
    ),
    shifted as (
        select own.area, own.month
        from errors as own
        join errors as later
          on later.area = own.area and later.slot_start = own.slot_start + interval 30 minute
        group by all
        having count(*) >= 240 and 0.75 * stddev_pop(own.error_mw) > least(
            stddev_pop(own.residual_actual_mw - later.residual_plan_mw),
            stddev_pop(later.residual_actual_mw - own.residual_plan_mw),
            stddev_pop(own.error_mw + own.demand_plan_mw - later.demand_plan_mw),
            stddev_pop(later.error_mw + later.demand_plan_mw - own.demand_plan_mw)
        )
    ),
    repeated as (
        select area, slot_start::date as day from marts.slot_inputs group by all
        having count(demand_plan_mw) = 48 and count(distinct demand_plan_mw) > 12
           and count(distinct (hour(slot_start), demand_plan_mw)) = 24
    )
    select area, slot_start, basis_fault as fault from errors where fault is not null
    union all
    select area, slot_start, 'shifted' from errors semi join shifted using (area, month)
    union all
    select area, slot_start, 'hourly' from errors
    where is_hourly or (area, slot_start::date) in (select (area, day) from repeated)
    union all
    select area, slot_start, variation_fault from intermediate.telemetry_basis {_KEPT}
    where variation_fault is not null
    union all
    select area, slot_start, 'hourly_renewables' from intermediate.renewable_samples
    where (output_is_hourly or ahead_is_hourly) and not excluded
      and actual_mw + gate_closure_mw + ahead_mw is not null
)"""
"""`area`, `slot_start` and `fault`."""

DISPUTED_SLOTS = """(
    from intermediate.residual_demand
    join marts.slot_inputs using (area, slot_start)
    join intermediate.telemetry_basis using (area, slot_start)
    where residual_source = 'telemetry' and not disagrees and not list_has_any(
        coalesce(hourly_columns, []), ['demand_actual_mw', 'renewable_actual_mw']
    ) and abs(residual_actual_mw - demand_actual_mw + renewable_actual_mw) > 0.02 * demand_actual_mw
)"""
"""Where telemetry and actuals disagree too briefly for `telemetry_basis.sql`, which judges days."""
