"""Signs that the inputs of a slot are not what its test takes them for."""

from datetime import timedelta

import numpy as np

from deltakw.assessment.case import Case, run_seconds
from deltakw.assessment.following import Commands
from deltakw.assessment.notes import Notes
from deltakw.assessment.timeline import EPOCH, Flags, Floats, by_slot, per_minute
from deltakw.assessment.volumes import per_slot
from deltakw.support.messages import Message

_JUST_AHEAD_S = 90 * 60
_UNSETTLING = (
    "award_given_twice",
    "waiver_given_twice",
    "contracts_overlap",
    "plan_off_slots",
    "award_cut_short",
    "resource_misspelt",
    "meter_mixed",
)
_WRONG_SCALES = (1000, 1 / 1000, 1 / 60, -1)  # W, MW, kWh a minute, the other sign


def untestable(
    case: Case, due: Flags, by_minute: Flags, response_kw: Floats, billed_kw: Floats, notes: Notes
) -> Flags:
    """The slots `due` for a test that their data cannot support. Each gets a note."""
    known = ~np.isnan(response_kw)
    some = by_slot(known).any(axis=1)
    in_a_row = by_slot(known & (np.r_[False, known[:-1]] | np.r_[known[1:], False])).any(axis=1)
    only_billed = ~np.isnan(billed_kw) & np.isnan(case.meter.minute_kw).all()
    sent = np.abs(case.commands.kw[case.commands.kw != 0])
    coarse = by_minute & ((some & ~in_a_row) | only_billed)
    secondary2 = per_slot(case, case.award_slots.secondary2_kw) > 0
    causes = {
        Message("assess-coarse"): coarse & ~secondary2,
        Message("assess-coarse-minutes"): coarse & secondary2,
        Message("assess-no-mean"): (~by_minute & ~some),
        Message("assess-pulses"): (due & (len(sent) > 1 and bool((sent == 1).all()))),
    }
    for cause, where in causes.items():
        notes.void(due & where, cause)
    return np.logical_or.reduce(list(causes.values()))


def note_commands(
    case: Case, standing: Commands, command_kw: Floats, judged: Flags, failed: Flags, notes: Notes
) -> None:
    """Note the verdicts that rest on an absent log, or on a command from long before its block."""
    opens = case.timeline.slot_minutes * 60.0
    if not (case.commands.second >= opens[0] - _JUST_AHEAD_S).any():
        notes.doubt(failed, Message("assess-no-commands"))
    sent = np.r_[np.inf, standing.second][np.searchsorted(standing.second, opens + 60)]
    starts, _ = run_seconds(case.runs)
    run_start = np.r_[-np.inf, starts][np.searchsorted(starts, opens, side="right")]
    notes.doubt(
        judged & (by_slot(command_kw)[:, 0] != 0) & (sent < run_start - _JUST_AHEAD_S),
        lambda slot: Message(
            "assess-old-command", sent=f"{EPOCH + timedelta(seconds=sent[slot]):%F %R}"
        ),
    )


def note_scale(
    meter_kw: Floats,
    baseline_kw: Floats,
    asked_kw: Floats,
    judged: Flags,
    failed: Flags,
    notes: Notes,
) -> None:
    """Note the failures of a resource that follows, but in another unit, sign or form.

    `asked_kw` is the change in the meter that the commands ask for. A meter at its baseline is
    not in the other sign, though a charging battery's may be the mirror of the level asked.
    """
    if not failed.any():
        return

    def ratio(top: Floats, bottom: Floats) -> float:
        usable = per_minute(judged) & (np.abs(bottom) > 0) & ~np.isnan(top)
        return float(np.median(top[usable] / bottom[usable])) if usable.any() else np.nan

    scale = ratio(meter_kw, baseline_kw + asked_kw)
    at_rest = abs(ratio(meter_kw, baseline_kw) - 1) < 0.1
    if not at_rest and any(abs(scale / each - 1) < 0.1 for each in _WRONG_SCALES):
        notes.doubt(failed, Message("assess-wrong-scale", ratio=scale))
    elif (
        abs(ratio(meter_kw, np.abs(asked_kw)) - 1) < 0.02
        and 0.5 < ratio(baseline_kw, meter_kw) < 2
        and (asked_kw[per_minute(judged)] != 0).all()
    ):
        notes.doubt(failed, Message("assess-commands-as-levels"))
    elif abs(ratio(meter_kw - baseline_kw, asked_kw) / 1000 - 1) < 0.1:
        notes.doubt(failed, Message("assess-commands-in-mw"))


def has_outlier(points_kw: Floats) -> bool:
    """Whether one of a measured baseline's minutes is over half their median away from it."""
    usual = np.median(points_kw)
    return int((np.abs(points_kw - usual) > np.abs(usual) / 2).sum()) == 1


def note_findings(case: Case, notes: Notes) -> None:
    """Note the slots that rest on feed rows which may count twice, or were left out."""
    touched: dict[str, Flags] = {}
    for row in case.findings:
        if row.finding in _UNSETTLING and row.start and row.end:
            where = case.timeline.covering(row.start, row.end)
            touched[row.detail] = where | touched.get(row.detail, False)
    for detail, where in touched.items():
        notes.doubt(where, detail)
