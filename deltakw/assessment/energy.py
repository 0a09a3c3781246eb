"""One resource's energy: for the market, for 電源Ⅰ´, as imbalance, and by retailer."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from deltakw.assessment import prime
from deltakw.assessment.awards import Judged
from deltakw.assessment.case import Case, Finding
from deltakw.assessment.customers import Group
from deltakw.assessment.delivery import planned_reduction
from deltakw.assessment.meter import minute_means
from deltakw.assessment.notes import Notes
from deltakw.assessment.parameters import Parameters
from deltakw.assessment.patterns import some
from deltakw.assessment.prices import Stretch, capped, contradictory, fixed_prices, priced
from deltakw.assessment.reference import Reference
from deltakw.assessment.tables import Rows, rows
from deltakw.assessment.timeline import SLOT_HOURS, Flags, Floats, Objects, by_slot, round_half_up
from deltakw.grid.series import Series
from deltakw.support.messages import Message

_METERS_AGREE_WITHIN = 0.1


def kwh(mean_kw: Floats) -> Floats:
    """A slot's whole kWh."""
    return round_half_up(mean_kw * SLOT_HOURS)


class Energy:
    """Works out the slots' energy once, and gives it as the three tables that show it."""

    def __init__(self, case: Case, judged: Judged, paid: Flags, rules: Parameters) -> None:
        """`paid` are the awarded slots whose energy the market settles."""
        customers, delivery, awarded = judged.customers, judged.delivery, judged.awarded_kw > 0
        self.case, self.customers, self.rules, self.awarded = case, customers, rules, awarded
        self.paid, self.samples = paid, delivery.samples
        self.called = case.timeline.inside & (case.slots.called_kw != 0)
        self.settled = awarded | self.called
        self.notes, self.prime_notes = Notes(paid | self.called), Notes(self.called)
        self.findings: list[Finding] = []
        self.baseline_kw = by_slot(delivery.baseline_kw).mean(axis=1)
        self.actual_kw = by_slot(delivery.meter_kw).mean(axis=1)
        self.reference_kw = case.slots.plan_kw.copy()
        self.outside_kw = np.zeros(case.timeline.slots)
        """In a call, the demand of the 電源Ⅰ´ customers who are not behind the slot's award."""
        self._groups: dict[Group, Flags] = defaultdict(lambda: np.zeros_like(awarded))
        if case.resource.kind == "demand":
            self._use_customers_meters()
            failed = judged.figures.passed == 0
            self._reference = Reference(
                case, customers, self._groups, failed, rules, self.prime_notes
            )
            self.reference_kw[self.called] = self._reference.kw[self.called]
        elif case.resource.kind is None:
            self.actual_kw[:] = self.reference_kw[:] = np.nan
            self.notes.void(self.settled, Message("assess-unlisted"))
        self._stand_ins = Notes(self.called)
        self._stand_ins.adopt(self.prime_notes, self.called)
        self.prime_notes.adopt(self.notes, self.called)
        self.notes.adopt(self._stand_ins, self.called)

    def _use_customers_meters(self) -> None:
        """Settle on the customers' own meters, and find whose demand each slot settles."""
        customers, listed = self.customers, self.customers.lists.prime
        self._groups[listed] |= self.called & ~self.awarded
        billed = np.where(self.awarded, customers.billed_kw, customers.kw(listed))
        for group, where in customers.behind_awards.items():
            self._groups[group] |= where & ~self.called
            if (shared := where & self.called).any():
                self._groups[group | listed if group else group] |= shared
                self._share_with_call(group, shared)
        if not self.case.customers:
            return
        larger = np.maximum(np.abs(billed), np.abs(self.actual_kw))
        metered = self.actual_kw
        self.notes.doubt(
            self.awarded & (np.abs(billed - metered) > _METERS_AGREE_WITHIN * larger + 1),
            lambda at: Message("assess-meters-disagree", billed=billed[at], metered=metered[at]),
        )
        self.actual_kw = np.where(self.settled & ~np.isnan(billed), billed, metered)
        self.notes.doubt(np.isnan(billed), Message("assess-meter-stands-in"))

    def _share_with_call(self, group: Group, where: Flags) -> None:
        listed = self.customers.lists.prime
        if group and (outside := listed - group):
            self.outside_kw[where] = self.customers.kw(outside)[where]
            self.prime_notes.add(
                where, Message("assess-call-beyond-pattern", customers=some(outside))
            )
        if unlisted := group - listed:
            reason = Message("assess-baseline-beyond-list", customers=some(unlisted))
            self.prime_notes.doubt(where, reason)

    def prime_slots(self) -> Rows:
        case, called_kw = self.case, self.case.slots.called_kw
        delivered = round_half_up(
            prime.prime_delivery(
                self.reference_kw,
                self.baseline_kw + self.outside_kw,
                self.actual_kw,
                self.awarded,
                case.resource.sign,
            )
        )
        in_season = case.timeline.month.month in self.rules.prime_season_months
        unknown = np.isnan(delivered) | np.isnan(called_kw)
        passed = prime.prime_passes(delivered, called_kw, float(self.rules.prime_required_share))
        self.prime_notes.void(np.isnan(called_kw), Message("assess-overlap"))
        self.prime_notes.void(np.isnan(delivered), Message("assess-no-energy"))
        self.prime_notes.add(self.called & (not in_season), Message("assess-out-of-season"))
        return rows(
            "prime_slots",
            self.called,
            slot_start=case.timeline.slot_minutes,
            called_kw=called_kw,
            reference_kw=round_half_up(self.reference_kw),
            baseline_kw=np.where(self.awarded, round_half_up(self.baseline_kw), np.nan),
            actual_kw=round_half_up(self.actual_kw + self.outside_kw),
            delivered_kw=delivered,
            passed=np.where(unknown | (not in_season), np.nan, passed),
            status=self.prime_notes.status,
            note=self.prime_notes.text,
        )

    def energy_slots(self) -> Rows:
        timeline, sign = self.case.timeline, self.case.resource.sign
        reference, baseline, actual = map(
            kwh, (self.reference_kw, self.baseline_kw, self.actual_kw)
        )
        with_outside = baseline + kwh(self.outside_kw)
        for_prime = prime.prime_delivery(reference, with_outside, actual, self.awarded, sign)
        for_prime = np.where(self.called, for_prime, 0)
        imbalance = np.where(self.settled, np.nan, sign * (actual - reference))
        stretches = self._stretches(baseline, actual)
        market = sum(each.change_kwh for each in stretches)
        start = np.zeros(timeline.slots) if self._from_zero else reference
        stretches.append(Stretch(start, for_prime, down_at_v2=True))
        unknown, bands = np.isnan(market + for_prime), self._prices()
        up, down = priced(stretches, bands)
        lacking = np.equal(up, np.array(None))
        self.notes.void(unknown, Message("assess-no-energy"))
        self.notes.void(~unknown & lacking, Message("assess-no-energy-price"))
        yen = np.full(timeline.slots, None)
        yen[~lacking] = up[~lacking] - down[~lacking]
        changes = np.array([each.change_kwh for each in stretches])
        mixed = np.fromiter(map(contradictory, bands), bool) & changes.any(axis=0)
        self.notes.doubt(mixed, Message("assess-mixed-prices"))
        single = [own[0] if len(own) == 1 else None for own in bands]
        return rows(
            "energy_slots",
            self.settled | (timeline.inside & ~np.isnan(imbalance)),
            slot_start=timeline.slot_minutes,
            baseline_kwh=np.where(self.awarded, baseline, reference),
            actual_kwh=actual,
            market_kwh=market,
            prime_kwh=for_prime,
            imbalance_kwh=imbalance,
            v1_yen_per_kwh=np.array([row and row.v1_yen_per_kwh for row in single], object),
            v2_yen_per_kwh=np.array([row and row.v2_yen_per_kwh for row in single], object),
            energy_yen=yen,
            status=self.notes.status,
            note=self.notes.text,
            up_kwh=np.maximum(changes, 0).sum(axis=0),
            down_kwh=np.maximum(-changes, 0).sum(axis=0),
            up_yen=up,
            down_yen=down,
        )

    @property
    def _from_zero(self) -> bool:
        return self.case.resource.kind == "demand" or self.case.resource.aggregated

    def _stretches(self, baseline: Floats, actual: Floats) -> list[Stretch]:
        """The kWh that the market settles. Storage has its discharging and its charging apart."""
        resource, rules, timeline = self.case.resource, self.rules, self.case.timeline
        if self._from_zero:
            sold = kwh(planned_reduction(self.case, rules))
            ends = [(np.zeros(timeline.slots), resource.sign * (actual - baseline) - sold)]
        elif resource.kind == "storage" and rules.in_force and self.paid.any():
            ends, (times, kw) = [], self.samples
            for part in (np.maximum, np.minimum):
                minutes = minute_means(
                    Series(times, part(kw, 0)), timeline.minutes[0], len(timeline.minutes)
                )
                ends.append((kwh(part(self.baseline_kw, 0)), kwh(by_slot(minutes).mean(axis=1))))
        else:
            ends = [(baseline, actual)]
        at_v2 = resource.spare_down or not rules.in_force
        return [Stretch(start, np.where(self.paid, end - start, 0), at_v2) for start, end in ends]

    def _prices(self) -> Objects:
        case, timeline, caps = self.case, self.case.timeline, self.case.slots.price_cap_yen_per_kwh
        shared = self.called | (case.slots.prime_contract_kw > 0)
        prime_lead = timeline.by_day(self.rules.prime_price_lead_min.on)
        lead = np.where(shared, prime_lead, self.rules.price_lead_min)
        bands = fixed_prices(case.prices, timeline.slot_minutes, lead)
        for slot in np.flatnonzero(shared).tolist():
            bands[slot] = capped(bands[slot], caps[slot])
        return bands

    def retailer_energy(self) -> Iterator[Rows]:
        """Each retailer's part: its customers' demand against its share of the baseline."""
        retailer_of = {row.customer: row.retailer for row in self.case.customers}
        for group, where in self._groups.items():
            if not where.any():
                continue
            parts: dict[str, set[str]] = defaultdict(set)
            # Any retailer may have a part in a pattern whose customers are not all known.
            known = bool(group) and group <= retailer_of.keys()
            for name in group if known else retailer_of:
                parts[retailer_of[name]].add(name)
            shares = self._baseline_shares(list(parts), where)
            for retailer, names in parts.items():
                own = frozenset(names if known else ())
                in_calls = kwh(self._reference.part(group, own))
                baseline = np.where(self.called, in_calls, shares[retailer])
                actual = kwh(self.customers.kw(own))
                notes = Notes(where)
                notes.adopt(self._stand_ins, where)
                notes.void(np.isnan(baseline), Message("assess-no-retailer-baseline"))
                notes.void(np.isnan(actual), Message("assess-customers-incomplete"))
                yield rows(
                    "retailer_energy",
                    where,
                    area=self.case.resource.area,
                    retailer=retailer,
                    slot_start=self.case.timeline.slot_minutes,
                    baseline_kwh=baseline,
                    actual_kwh=actual,
                    negawatt_kwh=baseline - actual,
                    status=notes.status,
                    note=notes.text,
                )

    def _baseline_shares(self, retailers: list[str], where: Flags) -> dict[str, Floats]:
        """The filed split of the baseline. A sole retailer has all of it unless told otherwise."""
        whole = kwh(self.baseline_kw)
        absent = np.full_like(whole, np.nan)
        filed = self.case.retailer_baseline_kwh
        shares = {name: round_half_up(filed.get(name, absent)) for name in retailers}
        if len(retailers) == 1:
            shares = {name: np.where(np.isnan(own), whole, own) for name, own in shares.items()}
        gap = np.abs(sum(shares.values()) - whole) > len(retailers)  # a kWh each for rounding
        if retailers and (off := np.flatnonzero(gap & where & ~self.called)).size:
            detail = Message("assess-baseline-split", count=off.size)
            self.findings.append(Finding("baseline_split", self.case.timeline.time(off[0]), detail))
        return shares
