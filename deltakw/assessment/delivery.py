"""Assessment II of one resource, for its awards or for a trial run."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from deltakw.assessment import baselines, doubts, following, meter, prime
from deltakw.assessment.case import Case, run_seconds
from deltakw.assessment.notes import Notes
from deltakw.assessment.parameters import Parameters
from deltakw.assessment.timeline import (
    BLOCK_MINUTES,
    Flags,
    Floats,
    Ints,
    by_slot,
    minute_number,
    per_minute,
)
from deltakw.grid.periods import SLOT_MINUTES
from deltakw.grid.series import Series
from deltakw.support.messages import Message


class Duty(NamedTuple):
    """What the resource owed in each slot."""

    held: Flags
    """Whether anything was."""
    kw: Floats
    """The volume that follows EDC commands."""
    by_minute: Flags
    """Whether each minute has a band; if not, the slot's mean is tested."""
    change_min: Ints
    """T, the time to follow a change."""
    governor: Flags
    """Whether GF was on."""
    blocks: Iterable[baselines.Block]
    billed_kw: Floats
    """The demand of the customers behind it by their own meters; NaN where not known."""


class Delivery(NamedTuple):
    """The test's working. Per minute unless marked."""

    samples: Series
    """The meter's readings, at their own step."""
    standing: following.Commands
    """The commands, with their lapses."""
    meter_kw: Floats
    baseline_kw: Floats
    origin_kw: Floats
    """Where the response is measured from: the baseline, less any planned reduction."""
    command_kw: Floats
    low_kw: Floats
    high_kw: Floats
    metered_response_kw: Floats
    response_kw: Floats
    """As tested: without GF, and for 三次② the slot's mean."""
    in_band: Flags
    points_in_band: Floats
    """Per slot; NaN for 三次② and where there is no verdict."""
    passed: Floats
    """Per slot: 1, 0, or NaN where there is no verdict."""


def meter_between(case: Case, start: datetime, end: datetime) -> Floats:
    """The meter's minutes in any period."""
    timeline = case.timeline
    if start < timeline.start or end > timeline.end:
        return case.earlier_meter_kw(start, end)
    first = minute_number(timeline.start)
    return case.meter.minute_kw[minute_number(start) - first : minute_number(end) - first]


def market_baseline(case: Case, duty: Duty, rules: Parameters, notes: Notes) -> Floats:
    """The level from which the response is measured, in kW for each minute."""
    timeline, slots = case.timeline, case.slots
    if case.resource.kind != "demand":
        return per_minute(prime.deemed_baseline(slots.plan_kw, slots.called_kw))
    if case.resource.baseline == "forecast":
        minute = timeline.slot_minutes
        opens_block = ~np.r_[False, duty.held[:-1]] | (minute % BLOCK_MINUTES == 0)
        began = np.maximum.accumulate(np.where(opens_block, minute, 0))
        deadline = began - float(rules.forecast_lead_min)
        return baselines.forecast_baseline(case.forecasts, per_minute(deadline))
    if case.resource.baseline == "measured":
        level = np.full(timeline.slots, np.nan)
        lead = timedelta(minutes=baselines.MEASURED_POINTS)
        for run in baselines.runs(duty.blocks):
            if (covered := timeline.covering(run.start, run.end)).any():
                points = meter_between(case, run.start - lead, run.start)
                level[covered] = baselines.measured_baseline(points)
                if doubts.has_outlier(points):
                    notes.doubt(covered, Message("assess-baseline-outlier"))
        return per_minute(level)
    return per_minute(slots.plan_kw)


def planned_reduction(case: Case, rules: Parameters) -> Floats:
    """Demand already sold as a reduction, in kW by slot. Today it is no part of the response."""
    counts = rules.in_force and case.resource.kind == "demand"
    return np.nan_to_num(case.slots.planned_reduction_kw) * counts


def _standing_commands(case: Case, change_min: Ints) -> following.Commands:
    starts, ends = run_seconds(case.runs)
    first_slot = np.searchsorted(case.timeline.slot_minutes, starts / 60)
    lead_min = change_min[np.minimum(first_slot, len(change_min) - 1)]
    return following.lapsing(case.commands, starts, ends, lead_min * 60)


def _without_governor(
    case: Case, output: Floats, baseline: Floats, span: following.Span, rules: Parameters
) -> Floats:
    # A command is relative to the plan, so a step in the plan is asked for and is not GF.
    resource, asked = case.resource, np.zeros(len(output))
    if resource.kind != "demand" or resource.baseline == "plan":
        level = baseline + resource.sign * np.where(span.absolute, span.command, 0)
        asked = following.held_over_gaps(level)
    half_window = rules.gf_half_window_min
    return asked + following.without_governor(output - asked, span.changed, half_window)


def assess_delivery(
    case: Case, duty: Duty, assessed: Flags, rules: Parameters, notes: Notes
) -> Delivery:
    """Test the `assessed` slots, and note why any fails or has no verdict."""
    resource, timeline = case.resource, case.timeline
    whole = market_baseline(case, duty, rules, notes)
    baseline, change_min = whole - per_minute(planned_reduction(case, rules)), duty.change_min
    standing = _standing_commands(case, change_min)
    governed = bool((duty.governor & duty.held).any())
    continuous = governed and resource.area in rules.continuous_command_areas
    commands = following.edc_commands(standing, resource.edc_cycle_s, continuous)
    span = following.command_span(
        commands, timeline.minutes, per_minute(change_min), baseline, resource.sign
    )
    low, high = following.band(span, per_minute(duty.kw), float(rules.band_share))

    expected = baseline + resource.sign * span.command
    read = meter.with_real_suspects(case.meter, timeline.minutes[0], baseline, expected)
    metered = output = read.minute_kw
    if governed:
        smooth = _without_governor(case, metered, baseline, span, rules)
        output = np.where(per_minute(duty.governor), smooth, metered)
    unmetered = by_slot(np.isnan(metered)).sum(axis=1)
    billed = ~duty.by_minute & (unmetered > 0) & ~np.isnan(duty.billed_kw)
    notes.add(assessed & billed, Message("assess-mean-of-customers"))
    output = np.where(per_minute(billed), per_minute(duty.billed_kw), output)
    response = resource.sign * (output - baseline)

    judged = with_baseline(case, duty, assessed, baseline, low, notes)
    judged &= ~doubts.untestable(case, judged, duty.by_minute, response, duty.billed_kw, notes)
    present = by_slot(~np.isnan(response)).sum(axis=1)
    if (by_mean := per_minute(~duty.by_minute & (duty.kw > 0))).any():
        slot_low, slot_high = following.slot_band(low, high)
        low = np.where(by_mean, per_minute(slot_low), low)
        high = np.where(by_mean, per_minute(slot_high), high)
        mean = per_minute(following.slot_mean(response))
        response = np.where(by_mean & ~np.isnan(response), mean, response)
    in_band = following.in_band(response, low, high)
    points = by_slot(in_band).sum(axis=1)
    passed = points >= np.where(duty.by_minute, rules.points_required, 1)

    failed = judged & ~passed

    unforecast = by_slot(np.isnan(baseline)).sum(axis=1)
    by_mean, needed = judged & ~duty.by_minute & (present > 0), rules.points_required
    gaps = judged & ~billed & (unmetered > 0)
    notes.add(gaps, lambda slot: Message("assess-meter-gaps", minutes=unmetered[slot]))
    gaps = judged & (unforecast > 0)
    notes.add(gaps, lambda slot: Message("assess-forecast-gaps", minutes=unforecast[slot]))
    notes.add(
        failed & duty.by_minute,
        lambda slot: Message("assess-minutes-in-band", points=points[slot], needed=needed),
    )
    kw, lo, hi = np.fmax.reduce(by_slot(response), axis=1), by_slot(low)[:, 0], by_slot(high)[:, 0]
    notes.add(
        by_mean & (points == 0),
        lambda slot: Message("assess-mean-outside", kw=kw[slot], low=lo[slot], high=hi[slot]),
    )
    gaps = by_mean & (present < SLOT_MINUTES)
    notes.doubt(gaps, lambda slot: Message("assess-partial-mean", minutes=present[slot]))
    # A missing minute is in its neighbours' GF means too, so it may have cost more than a point.
    decisive = duty.governor | (points + SLOT_MINUTES - present >= rules.points_required)
    notes.doubt(
        failed & duty.by_minute & (present < SLOT_MINUTES) & decisive, Message("assess-might-pass")
    )
    doubts.note_commands(case, standing, span.command, judged, failed, notes)
    doubts.note_scale(metered, baseline, resource.sign * span.command, judged, failed, notes)
    return Delivery(
        read.samples,
        standing,
        metered,
        whole,
        baseline,
        span.command,
        low,
        high,
        resource.sign * (metered - baseline),
        response,
        in_band,
        np.where(judged & duty.by_minute, points, np.nan),
        np.where(judged, passed, np.nan),
    )


def with_baseline(
    case: Case, duty: Duty, due: Flags, baseline: Floats, low: Floats, notes: Notes
) -> Flags:
    """The slots `due` that have a baseline, and one command at a time. The others get a note."""
    no_baseline = by_slot(np.isnan(baseline)).all(axis=1)
    no_command = by_slot(np.isnan(low) & ~np.isnan(baseline)).any(axis=1) & (duty.kw > 0)
    _note_no_baseline(case, due & no_baseline, notes)
    notes.void(due & no_command, Message("assess-commands-clash"))
    return due & ~no_baseline & ~no_command


def _note_no_baseline(case: Case, without: Flags, notes: Notes) -> None:
    method = case.resource.baseline if case.resource.kind == "demand" else "plan"
    if method == "plan":
        # Without a plan the whole award falls short, so no penalty hangs on this verdict.
        no_plan = np.isnan(case.slots.plan_kw)
        notes.doubt(without & no_plan, Message("assess-no-plan-no-baseline"))
        notes.void(without & ~no_plan, Message("assess-baseline-calls-overlap"))
    elif method == "measured":
        notes.void(without, Message("assess-no-measured-baseline"))
    else:
        notes.void(without, Message("assess-no-forecast-baseline"))
