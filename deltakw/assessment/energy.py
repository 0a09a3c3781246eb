"""One resource's energy: for the market, for 電源Ⅰ´, as imbalance, and by retailer."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import timedelta
from decimal import Decimal

import numpy as np
import pyarrow as pa

from deltakw.assessment import baselines, money, prime
from deltakw.assessment.baselines import Load
from deltakw.assessment.case import Award, Case, Finding
from deltakw.assessment.delivery import meter_between
from deltakw.assessment.notes import Notes
from deltakw.assessment.parameters import Parameters
from deltakw.assessment.patterns import CustomerLists, some
from deltakw.assessment.tables import rows
from deltakw.assessment.timeline import SLOT, SLOT_HOURS, Flags, Floats, by_slot, round_half_up

Group = frozenset[str]


def kwh(mean_kw: Floats) -> Floats:
    """A slot's whole kWh."""
    return round_half_up(mean_kw * SLOT_HOURS)


class Energy:
    """Works out the slots' energy once, and gives it as the three tables that show it."""

    def __init__(
        self,
        case: Case,
        lists: CustomerLists,
        awards: Sequence[Award],
        awarded: Flags,
        baseline_kw: Floats,
        rules: Parameters,
    ) -> None:
        self.case, self.rules, self.awarded = case, rules, awarded
        timeline = case.timeline
        self.called = timeline.inside & (case.slots.called_kw != 0)
        self.settled = awarded | self.called
        self.notes, self.prime_notes = Notes(self.settled), Notes(self.called)
        self.findings: list[Finding] = []
        self.baseline_kw = by_slot(baseline_kw).mean(axis=1)
        self.actual_kw = by_slot(case.meter_kw).mean(axis=1)
        self.reference_kw = case.slots.plan_kw.copy()
        self._groups: dict[Group, Flags] = {}
        self._high_days: list[tuple[Group, int, baselines.Selection]] = []
        if case.resource.kind == "demand":
            self._customer_kw = self._at_sending_end()
            self._groups = self._customer_groups(lists, awards)
            self._use_customers_meters()
            self._use_high_4_of_5()

    def _at_sending_end(self) -> dict[str, Load]:
        loads, unrated = {}, []
        rates = self.rules.loss_pct.get(self.case.resource.area or "", {})
        for row in self.case.customers:
            rate = rates.get(row.voltage) if row.loss_pct is None else row.loss_pct
            load = self.case.customer_load.get(row.customer)
            if load is not None and rate is not None:
                loads[row.customer] = Load(load.start, money.sending_end(load.kw, rate))
            elif load is not None:
                unrated.append(row.customer)
        if unrated:
            detail = f"no loss rate for {some(unrated)}: give loss_pct in the feed or the settings"
            self.findings.append(Finding("no_loss_rate", None, detail))
        return loads

    def _customer_groups(self, lists: CustomerLists, awards: Sequence[Award]) -> dict[Group, Flags]:
        """Each set of customers that stood behind some settled slots, with those slots."""
        timeline = self.case.timeline
        behind: dict[int, set[Group]] = defaultdict(set)
        for award in awards if lists.everyone else ():
            for slot in np.flatnonzero(timeline.covering(award.start, award.end)).tolist():
                behind[slot].add(lists.customers(award))
        groups: dict[frozenset[Group], Flags] = defaultdict(lambda: np.zeros_like(self.settled))
        for slot in np.flatnonzero(self.settled).tolist():
            groups[frozenset(behind.get(slot, [lists.prime]))][slot] = True
        merged: dict[Group, Flags] = defaultdict(lambda: np.zeros_like(self.settled))
        for parts, where in groups.items():
            merged[frozenset().union(*parts) if all(parts) else frozenset()] |= where
        return merged

    def _load(self, customers: Group) -> Load | None:
        """The customers' summed demand at the sending end, if each of them has any."""
        if not customers or not customers <= self._customer_kw.keys():
            return None
        loads = [self._customer_kw[name] for name in sorted(customers)]
        return Load(loads[0].start, np.sum([load.kw for load in loads], axis=0))

    def _on_timeline(self, load: Load | None) -> Floats:
        timeline = self.case.timeline
        if load is None:
            return np.full(timeline.slots, np.nan)
        return load.at(timeline.start, np.arange(timeline.slots))

    def _use_customers_meters(self) -> None:
        if not self.case.customers:
            return
        for customers, where in self._groups.items():
            billed = self._on_timeline(self._load(customers))
            self.actual_kw = np.where(where & ~np.isnan(billed), billed, self.actual_kw)
            reason = "customers' energy is incomplete, so the resource's meter stands in"
            self.notes.add(where & np.isnan(billed), reason, "approximate")

    def _use_high_4_of_5(self) -> None:
        case = self.case
        self.reference_kw[self.called] = np.nan
        call_days = {
            call.start.date() + timedelta(days=day)
            for call in case.calls
            for day in range(((call.end - SLOT).date() - call.start.date()).days + 1)
        }
        for index, call in enumerate(case.calls):
            during = case.timeline.covering(call.start, call.end) & self.called
            for customers, where in self._groups.items():
                if not (where := where & during).any():
                    continue
                load = self._load(customers)
                if load is None:
                    since = call.start - baselines.HISTORY
                    load = Load(since, by_slot(meter_between(case, since, call.end)).mean(axis=1))
                    if case.customers:
                        reason = "High 4 of 5 is from the resource's meter, not its customers'"
                        self.prime_notes.add(where, reason, "approximate")
                length = (call.end - call.start) // SLOT
                event_days = call_days.union(case.dispatch_days)
                chosen = baselines.high_days(load, call.start, length, event_days)
                if not chosen.days and case.dispatch_days:
                    chosen = baselines.high_days(load, call.start, length, call_days)
                    reason = "days with market commands were let in, for want of others"
                    self.prime_notes.add(where & bool(chosen.days), reason, "approximate")
                self.reference_kw[where] = self._high_4_of_5(load, index, chosen)[where]
                self._high_days.append((customers, index, chosen))
                self._note_days(where, chosen)

    def _high_4_of_5(self, load: Load, index: int, chosen: baselines.Selection) -> Floats:
        call, adjust = self.case.calls[index], self.rules.same_day_adjustment
        length = (call.end - call.start) // SLOT
        level = baselines.high_4_of_5(load, call.start, length, chosen.days, adjust)
        return self._on_timeline(Load(call.start, level))

    def _note_days(self, where: Flags, chosen: baselines.Selection) -> None:
        add = self.prime_notes.add
        if not chosen.days:
            add(where, "High 4 of 5 has too few usable days in the last 30", "unavailable")
            return
        add(where, "High 4 of 5 from " + ", ".join(f"{day:%m-%d}" for day in chosen.days))
        add(where & np.isnan(self.reference_kw), "load missing for the same-day adjustment")
        if not chosen.full_choice:
            add(where, "no further day to choose from", "approximate")
        if chosen.incomplete:
            add(where, f"{len(chosen.incomplete)} days with gaps were passed over", "approximate")

    def prime_slots(self) -> pa.Table:
        case, called_kw = self.case, self.case.slots.called_kw
        delivered = round_half_up(
            prime.prime_delivery(
                self.reference_kw,
                self.baseline_kw,
                self.actual_kw,
                self.awarded,
                case.resource.sign,
            )
        )
        in_season = case.timeline.month.month in self.rules.prime_season_months
        unknown = np.isnan(delivered) | np.isnan(called_kw)
        passed = prime.prime_passes(delivered, called_kw, float(self.rules.prime_required_share))
        self.prime_notes.add(np.isnan(called_kw), "calls overlap", "unavailable")
        self.prime_notes.add(
            np.isnan(delivered), "a baseline or the meter is missing", "unavailable"
        )
        self.prime_notes.add(self.called & (not in_season), "out of season: settled, not assessed")
        return rows(
            "prime_slots",
            self.called,
            slot_start=case.timeline.slot_minutes,
            called_kw=called_kw,
            reference_kw=round_half_up(self.reference_kw),
            baseline_kw=np.where(self.awarded, round_half_up(self.baseline_kw), np.nan),
            actual_kw=round_half_up(self.actual_kw),
            delivered_kw=delivered,
            passed=np.where(unknown | (not in_season), np.nan, passed),
            status=self.prime_notes.status,
            note=self.prime_notes.text,
        )

    def energy_slots(self) -> pa.Table:
        case, timeline, sign = self.case, self.case.timeline, self.case.resource.sign
        reference, baseline, actual = map(
            kwh, (self.reference_kw, self.baseline_kw, self.actual_kw)
        )
        if case.resource.kind is None:
            actual = np.full_like(actual, np.nan)
        market = np.where(self.awarded, sign * (actual - baseline), 0)
        for_prime = prime.prime_delivery(reference, baseline, actual, self.awarded, sign)
        for_prime = np.where(self.called, for_prime, 0)
        imbalance = np.where(self.settled, np.nan, sign * (actual - reference))
        unknown = np.isnan(market + for_prime)
        v1, v2 = self._prices()
        yen = np.full(timeline.slots, Decimal(0))
        yen[self.settled] = None
        for slot in np.flatnonzero(self.settled & ~unknown).tolist():
            first = money.energy_payment(int(market[slot]), v1[slot], v2[slot])
            second = money.energy_payment(int(for_prime[slot]), v1[slot], v2[slot])
            yen[slot] = None if first is None or second is None else first + second
        self.notes.add(unknown, "a baseline or the meter is missing", "unavailable")
        self.notes.add(~unknown & np.equal(yen, np.array(None)), "no energy price", "unavailable")
        return rows(
            "energy_slots",
            self.settled | (timeline.inside & ~np.isnan(imbalance)),
            slot_start=timeline.slot_minutes,
            baseline_kwh=np.where(self.awarded, baseline, reference),
            actual_kwh=actual,
            market_kwh=market,
            prime_kwh=for_prime,
            imbalance_kwh=imbalance,
            v1_yen_per_kwh=v1,
            v2_yen_per_kwh=v2,
            energy_yen=yen,
            status=self.notes.status,
            note=self.notes.text,
        )

    def _prices(self) -> tuple[np.ndarray, np.ndarray]:
        case, timeline, caps = self.case, self.case.timeline, self.case.slots.price_cap_yen_per_kwh
        shared = self.called | (case.slots.prime_contract_kw > 0)
        prime_lead = timeline.by_day(self.rules.prime_price_lead_min.on)
        lead = np.where(shared, prime_lead, self.rules.price_lead_min)
        v1, v2 = money.fixed_prices(case.prices, timeline.slot_minutes, lead)
        for slot in np.flatnonzero(shared).tolist():
            v1[slot], v2[slot] = (money.capped(v[slot], caps[slot]) for v in (v1, v2))
        return v1, v2

    def retailer_energy(self) -> Iterator[pa.Table]:
        """Each retailer's part: its customers' demand against its share of the baseline."""
        retailer_of = {row.customer: row.retailer for row in self.case.customers}
        for customers, where in self._groups.items():
            parts: dict[str, set[str]] = defaultdict(set)
            for name in customers & retailer_of.keys():
                parts[retailer_of[name]].add(name)
            shares = self._baseline_shares(list(parts), where)
            for retailer, names in parts.items():
                load, baseline = self._load(frozenset(names)), shares[retailer].copy()
                baseline[self.called] = np.nan
                for group, index, chosen in self._high_days:
                    if group == customers and load is not None:
                        level = kwh(self._high_4_of_5(load, index, chosen))
                        baseline = np.where(self.called & ~np.isnan(level), level, baseline)
                actual = kwh(self._on_timeline(load))
                notes = Notes(where)
                notes.add(np.isnan(baseline), "no baseline for this retailer", "unavailable")
                notes.add(np.isnan(actual), "customers' energy is incomplete", "unavailable")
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
            detail = f"in {off.size} slots the retailers' baselines do not add up to the resource's"
            self.findings.append(Finding("baseline_split", self.case.timeline.time(off[0]), detail))
        return shares
