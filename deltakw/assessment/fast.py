"""Assessment II of the slots that hold 一次 or 二次①, a day at a time, point by point."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from deltakw.assessment import following, seconds, trips
from deltakw.assessment.case import Case
from deltakw.assessment.delivery import Delivery
from deltakw.assessment.notes import Notes
from deltakw.assessment.parameters import Parameters
from deltakw.assessment.points import Points, first_misses
from deltakw.assessment.timeline import SLOT_S, Flags, Floats, Ints, at_least, by_slot, per_minute
from deltakw.assessment.volumes import Parts
from deltakw.grid.periods import SLOTS_PER_DAY
from deltakw.grid.series import DAY, SECOND, SLOT, Series, Spans
from deltakw.support.messages import Message

_COUNTS = ("present", "pairs", "in_band", "trip_points", "trip_misses", "trip_gaps")


class Figures(NamedTuple):
    """Columns of `assessment_slots`; NaN where a slot has no such figure."""

    passed: Floats
    points: Floats
    points_needed: Floats
    points_in_band: Floats
    slope_kw_per_hz: Floats
    upward_slope_kw_per_hz: Floats
    trip_floor_kw: Floats
    trip_passed: Floats


class FastTests:
    def __init__(self, case: Case, parts: Parts, delivery: Delivery, rules: Parameters) -> None:
        self.case, self.parts, self.delivery = case, parts, delivery
        self.share, self.step = float(rules.band_share), case.resource.sample_s
        self.width = SLOT_S // self.step
        self.opens = case.timeline.slot_minutes * 60
        self.alone = parts.primary_alone
        self.misses: list[Points] = []
        """The first points outside the band in each slot."""
        self.grid = trips.read_grid(case.resource.area, Series.join([]), [])
        if parts.primary_kw.any():
            self.grid = case.grid()
        self.lfc = case.lfc_commands() if parts.lfc_kw.any() else Series.join([])

    def points(self, slots: Ints) -> Points:
        """Back-to-back slots that have the same test and the same 二次① volume."""
        resource, first = self.case.resource, int(self.opens[slots[0]])
        count, shape = len(slots) * self.width, (len(slots), self.width)
        second = (first + np.arange(count) * self.step).reshape(shape)
        power = seconds.step_means(self.delivery.samples, first, self.step, count).reshape(shape)
        response = resource.sign * (power - self._each_point(self.delivery.origin_kw, slots))
        unused = np.broadcast_to(np.nan, shape)
        if not self.alone[slots[0]]:
            return Points(second, response, *self._summed_band(slots, second), unused)
        earlier = first - seconds.GOVERNOR_DELAY_S - resource.uplink_delay_s
        hz = seconds.step_means(self.grid.frequency, earlier, self.step, count).reshape(shape)
        return Points(second, response, self._trip_floor(slots, second, unused), unused, hz)

    def asked_kw(self) -> Floats:
        """The EDC and LFC commands in the middle of each minute, added up."""
        middle = (self.case.timeline.minutes * 60 + 30) * SECOND
        lfc = np.r_[0, self.lfc.values][self.lfc.times.searchsorted(middle, "right")]
        edc = np.where(per_minute(self.parts.edc_kw > 0), self.delivery.command_kw, 0)
        return edc + np.where(per_minute(self.parts.lfc_kw > 0), lfc, 0)

    def _each_point(self, minutes: Floats, slots: Ints) -> Floats:
        return np.repeat(by_slot(minutes)[slots], 60 // self.step, axis=1)

    def _summed_band(self, slots: Ints, second: Ints) -> tuple[Floats, Floats]:
        """A part with no volume adds 0. 一次 has no upper edge from a trip until its dip ends."""
        resource, parts, lfc_kw = self.case.resource, self.parts, self.parts.lfc_kw[slots[0]]
        low, high = (
            np.where(parts.edc_kw[slots, None] > 0, self._each_point(edge, slots), 0)
            for edge in (self.delivery.low_kw, self.delivery.high_kw)
        )
        lfc = np.zeros(1), np.zeros(1)
        if lfc_kw:
            delays = resource.lfc_delay_s, resource.uplink_delay_s
            edges = seconds.lfc_edges(self.lfc, second[0, 0], len(slots) * SLOT_S, lfc_kw, *delays)
            lowest, highest = (edge[:: self.step].reshape(second.shape) for edge in edges)
            lfc = lowest - self.share * lfc_kw, highest + self.share * lfc_kw
        low, high = seconds.summed_band((low, high), lfc, parts.primary_kw[slots, None])
        dips = Spans((dip.t0, dip.end) for dip in self.grid.dips)
        if dips.within(second[0, 0] * SECOND, (second[-1, -1] + 1) * SECOND).spans:
            high[dips.contain(second * SECOND) & (parts.primary_kw[slots, None] > 0)] = np.inf
        return low, high

    def _trip_floor(self, slots: Ints, second: Ints, floor: Floats) -> Floats:
        """What a point must reach in a trip test; infinite without a rating or a droop."""
        own, late = self.case.resource, self.case.resource.uplink_delay_s
        for dip in () if own.offline else self.grid.dips:
            start, end = (moment / SECOND + late for moment in dip.tested)
            if start <= second[-1, -1] and end > second[0, 0]:
                level = np.full((len(slots), 1), np.inf)
                if own.rated_kw and own.droop_pct:
                    nominal, hz = self.grid.nominal_hz, dip.frequency_hz
                    expected = trips.expected_kw(own.rated_kw, own.droop_pct, nominal, hz)
                    level = trips.trip_floor(
                        expected, self.parts.primary_kw[slots, None], self.share
                    )
                floor = np.fmax(floor, np.where((start <= second) & (second < end), level, np.nan))
        return floor

    def _stretches(self, due: Flags) -> Iterator[Ints]:
        kinds = zip(
            due, self.alone, self.parts.lfc_kw, self.opens // (SLOTS_PER_DAY * SLOT_S), strict=True
        )
        for (is_due, *_), own in groupby(enumerate(kinds), key=lambda each: each[1]):
            if is_due:
                yield np.array([slot for slot, _ in own])

    def judge(self, due: Flags, picked: Flags, notes: Notes) -> Figures:
        """Test the slots that are `due`. Those not `picked` get a trip test at most."""
        size, alone, width = len(due), self.alone, self.width
        n = {name: np.zeros(size, dtype=np.int64) for name in _COUNTS}
        slope, upward, floor = np.full((3, size), np.nan)
        coarse, opposed = np.zeros((2, size), dtype=bool)
        for slots in self._stretches(due & (picked | alone)) if due.any() else ():
            points = self.points(slots)
            present = ~np.isnan(points.response_kw)
            n["present"][slots], coarse[slots] = present.sum(axis=1), seconds.too_coarse(present)
            if alone[slots[0]]:
                paired = present & ~np.isnan(points.frequency_hz)
                n["pairs"][slots] = paired.sum(axis=1)
                slope[slots], upward[slots], opposed[slots] = seconds.slope_test(
                    points.response_kw, points.frequency_hz, paired, self.grid.nominal_hz
                )
                if not (asked := ~np.isnan(points.band_low_kw)).any():
                    continue
                outside = asked & ~at_least(points.response_kw, points.band_low_kw)
                floor[slots] = np.fmax.reduce(points.band_low_kw, axis=1)
                for name, where in (
                    ("points", asked),
                    ("misses", outside),
                    ("gaps", asked & ~present),
                ):
                    n[f"trip_{name}"][slots] = where.sum(axis=1)
            else:
                outside = ~following.in_band(
                    points.response_kw, points.band_low_kw, points.band_high_kw
                )
                n["in_band"][slots] = width - outside.sum(axis=1)
            self.misses.append(first_misses(points, outside))

        needed, tripped = int(seconds.enough(width)), n["trip_points"] > 0
        sloped, summed = due & picked & alone, due & picked & ~alone
        watched = summed & (self.parts.primary_kw > 0) | due & alone & (
            not self.case.resource.offline
        )
        few = sloped & ~coarse & (n["pairs"] < needed)
        lacking = [
            (coarse & (picked | tripped), Message("assess-coarse-seconds", step=self.step)),
            (summed & (self.parts.lfc_kw > 0) & ~self._lfc_that_day(), Message("assess-no-lfc")),
            (few, lambda at: Message("assess-few-pairs", pairs=n["pairs"][at], points=width)),
            (sloped & ~coarse & ~few & np.isnan(slope), Message("assess-flat-frequency")),
            (watched & self._unseen(), Message("assess-trip-no-frequency")),
            (np.isinf(floor), Message("assess-trip-no-droop")),
        ]
        known = due.copy()
        for where, cause in lacking:
            notes.void(where, cause)
            known &= ~where
        sloped, summed, tripped = sloped & known, summed & known, tripped & known
        outside, flat = summed & (n["in_band"] < needed), sloped & ~opposed
        missed = tripped & (n["trip_misses"] > 0)
        self._note(notes, n, summed, outside, needed)
        notes.add(flat, lambda at: Message("assess-slope", slope=round(slope[at], 2) + 0.0))
        notes.add(
            missed,
            lambda at: Message("assess-trip-missed", misses=n["trip_misses"][at], kw=floor[at]),
        )
        notes.doubt(
            missed & ~flat & (n["trip_gaps"] == n["trip_misses"]), Message("assess-might-pass")
        )
        dips = np.isin(self.opens * SECOND // SLOT, self.grid.unexplained // SLOT)
        notes.doubt(watched & alone & dips, Message("assess-dip-without-trip"))
        figures = Figures(
            passed=np.where(sloped | summed | missed, ~(outside | flat | missed), np.nan),
            points=np.select([sloped, summed], [n["pairs"], width], np.nan),
            points_needed=np.where(sloped | summed, needed, np.nan),
            points_in_band=np.where(summed, n["in_band"], np.nan),
            slope_kw_per_hz=np.where(sloped, slope, np.nan),
            upward_slope_kw_per_hz=np.where(sloped, upward, np.nan),
            trip_floor_kw=np.where(tripped, floor, np.nan),
            trip_passed=np.where(tripped, ~missed, np.nan),
        )
        return figures

    def _note(
        self, notes: Notes, n: dict[str, Ints], summed: Flags, failed: Flags, needed: int
    ) -> None:
        of, inside, missing = self.width, n["in_band"], self.width - n["present"]
        notes.add(
            summed & (missing > 0),
            lambda at: Message("assess-point-gaps", missing=missing[at], of=of),
        )
        notes.add(
            failed,
            lambda at: Message("assess-points-in-band", points=inside[at], of=of, needed=needed),
        )
        notes.doubt(failed & (inside + missing >= needed), Message("assess-might-pass"))

    def _lfc_that_day(self) -> Flags:
        midnight = self.opens * SECOND // DAY * DAY
        return self.lfc.times.searchsorted(midnight) < self.lfc.times.searchsorted(midnight + DAY)

    def _unseen(self) -> Flags:
        return self.grid.unseen.overlap(self.opens * SECOND, SLOT) > 0
