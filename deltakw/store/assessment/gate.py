"""The gate between a month's working tables and publishing."""

from dataclasses import replace
from datetime import date

from duckdb import DuckDBPyConnection

from deltakw.assessment.timeline import Timeline
from deltakw.quality.gates import Verdict, between, equal, judge

_BUG = "This is a fault in deltakw: please report it."

_SUMMARY = """
with awarded as (
    select resource, count(distinct slot_start) as slots, sum(price_yen_per_kw * kw::bigint) as fee
    from intermediate.duty_slots
    where duty = 'award' and start < $closes and "end" > $opens
        and slot_start >= $opens and slot_start < $closes
    group by resource
),
slots as (
    select resource, count(*) as slots, sum(fee_yen) as fee,
        max(abs(shortfall_rate - 0.5)) + 0.5 as rate,
        min(least(penalty1_yen, penalty2_yen)) as penalty,
        count(*) filter (passed is not false and penalty2_yen > 0) as unjust,
        count(*) filter (contains(note, 'meter missing')) as unmetered
    from assessed.assessment_slots group by resource
),
energy as (
    select resource, sum(abs(actual_kwh)) / nullif(sum(abs(baseline_kwh)), 0) as ratio
    from assessed.energy_slots where actual_kwh <> 0 and baseline_kwh <> 0 group by resource
)
select
    resource,
    coalesce(awarded.slots, 0) as slots_awarded,
    coalesce(slots.slots, 0) as slots_assessed,
    (abs(coalesce(awarded.fee, 0) - coalesce(slots.fee, 0))
        + abs(coalesce(awarded.fee, 0) - coalesce(fee_yen, 0)))::double as fee_difference_yen,
    rate as extreme_shortfall_rate,
    penalty::double as lowest_penalty_yen,
    unjust::double as slots_charged_without_failing,
    unmetered::double as slots_with_meter_gaps,
    ratio as meter_over_baseline
from assessed.settlement
full join awarded using (resource)
full join slots using (resource)
left join energy using (resource)
order by resource
"""

_EXPECTED = (
    equal("every awarded slot has one row", "slots_awarded", "slots_assessed", _BUG),
    between("fees add up to the awards", "fee_difference_yen", 0, 0, _BUG),
    between("shortfall rates lie from 0 to 1", "extreme_shortfall_rate", 0, 1, _BUG),
    between("no penalty is negative", "lowest_penalty_yen", 0, None, _BUG),
    between("only failed slots pay penalty II", "slots_charged_without_failing", 0, 0, _BUG),
    between(
        "assessed slots are fully metered",
        "slots_with_meter_gaps",
        0,
        0,
        "A minute without a meter reading fails. Ingest the readings if they exist.",
        blocking=False,
    ),
    between(
        "the meter is of the baseline's size",
        "meter_over_baseline",
        0.01,
        100,
        "Check that the meter and the plans are both in kW.",
        blocking=False,
    ),
)


def assessment_verdicts(db: DuckDBPyConnection, month: date) -> list[Verdict]:
    """Each resource's results, checked against the awards as SQL adds them up."""
    timeline = Timeline(month)
    frame = db.sql(_SUMMARY, params={"opens": timeline.opens, "closes": timeline.closes}).df()
    return [
        replace(each, detail=f"expected that {each.check_name}; {each.detail}")
        if each.verdict == "warned"
        else each
        for each in judge(frame, ["resource"], _EXPECTED)
    ]
