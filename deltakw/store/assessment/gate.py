"""The gate between a month's working tables and publishing."""

from dataclasses import replace

from deltakw.quality.gates import Verdict, between, equal, judge
from deltakw.store.assessment.working import Working
from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message

_BUG = Message("assess-bug")
_INGEST, _UNITS = Message("assess-gate-ingest"), Message("assess-gate-units")

_SUMMARY = """
with slots as (
    select resource, count(*) as slots, sum(fee_yen) as fee,
        max(abs(shortfall_rate - 0.5)) + 0.5 as rate,
        min(least(penalty1_yen, penalty2_yen)) as penalty,
        count(*) filter (passed is not false and penalty2_yen > 0) as unjust,
        count(*) filter (contains(note, 'meter missing')) as unmetered
    from {schema}.assessment_slots group by resource
),
energy as (
    select resource, sum(abs(actual_kwh)) / nullif(sum(abs(baseline_kwh)), 0) as ratio
    from {schema}.energy_slots where actual_kwh <> 0 and baseline_kwh <> 0 group by resource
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
from {schema}.settlement
full join {schema}.awarded using (resource)
full join slots using (resource)
left join energy using (resource)
order by resource
"""

_EXPECTED = (
    equal(Message("assess-gate-rows"), "slots_awarded", "slots_assessed", _BUG),
    between(Message("assess-gate-fees"), "fee_difference_yen", 0, 0, _BUG),
    between(Message("assess-gate-rates"), "extreme_shortfall_rate", 0, 1, _BUG),
    between(Message("assess-gate-negative"), "lowest_penalty_yen", 0, None, _BUG),
    between(Message("assess-gate-unjust"), "slots_charged_without_failing", 0, 0, _BUG),
    between(Message("assess-gate-metered"), "slots_with_meter_gaps", 0, 0, _INGEST, False),
    between(Message("assess-gate-size"), "meter_over_baseline", 0.01, 100, _UNITS, False),
)


def assessment_verdicts(working: Working) -> list[Verdict]:
    """Each resource's results, checked against the awards as SQL added them up."""
    frame = working.db.sql(_SUMMARY.format(schema=working.schema)).df()
    return [
        replace(v, detail=Message("assess-gate-warned", check=v.check_name, detail=v.detail))
        if v.verdict == "warned"
        else v
        for v in judge(frame, ["resource"], _EXPECTED)
    ]


def require_passed(working: Working) -> None:
    """Publishing asks for itself, since a run may leave the check out."""
    for v in assessment_verdicts(working):
        if v.verdict == "failed":
            raise DeltakwError(Message("assess-gate-failed", check=v.check_name, detail=v.detail))
