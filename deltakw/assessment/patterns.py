"""Customer-list patterns (需要家リスト・パターン): who is behind an award, and may they be?"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, timedelta
from itertools import groupby

from deltakw.assessment.case import Award, Customer, Finding, Pattern, Swap
from deltakw.assessment.parameters import Parameters
from deltakw.assessment.timeline import BLOCK_MINUTES, minute_number
from deltakw.grid.periods import add_months, midnight
from deltakw.grid.reference import PRODUCTS
from deltakw.support.messages import Message


def quarter_of(day: date) -> date:
    return date(day.year, day.month - (day.month - 1) % 3, 1)


def minimum_bid_kw(product: str) -> float:
    """The lowest of the product's minimums, since the feeds do not say which link is used."""
    limits = PRODUCTS[product]
    return 1000 * (limits.relaxed_minimum_bid_mw or limits.minimum_bid_mw or 0)


def some(names: Iterable[str]) -> str:
    """A few names, and how many more there are."""
    listed = sorted(names)
    first, more = listed[:5], len(listed) - 5
    return Message("assess-and-more", names=first, count=more) if more > 0 else ", ".join(first)


class CustomerLists:
    """One resource's customers and patterns."""

    def __init__(
        self, customers: Sequence[Customer], patterns: Sequence[Pattern], rules: Parameters
    ) -> None:
        self.everyone = frozenset(row.customer for row in customers)
        self.prime = frozenset(row.customer for row in customers if row.prime)
        self._patterns = {(row.quarter, row.pattern): row for row in patterns}
        self._members = {key: frozenset(row.customers) for key, row in self._patterns.items()}
        self._rules = rules

    def pattern(self, award: Award) -> Pattern | None:
        return self._patterns.get((quarter_of(award.start), award.pattern or ""))

    def customers(self, award: Award) -> frozenset[str]:
        """The whole list if the award names no pattern; nobody if its pattern is not known."""
        if award.pattern is None:
            return self.everyone
        return self._members.get((quarter_of(award.start), award.pattern), frozenset())

    def swapped(
        self, awards: Sequence[Award], swaps: Sequence[Swap]
    ) -> tuple[list[Award], list[Finding]]:
        """The awards with every valid swap made, and the swaps that were not valid."""
        result, refused = list(awards), []
        named = {(swap.product, swap.start) for swap in swaps}
        for swap in sorted(swaps, key=lambda swap: swap.swapped_at):
            chosen = [
                index
                for index, award in enumerate(result)
                if (award.product, award.start) == (swap.product, swap.start)
            ]
            if fault := self._swap_fault(swap, [result[index] for index in chosen]):
                detail = Message("assess-swap-ignored", pattern=swap.pattern, fault=fault)
                refused.append(Finding("swap_refused", swap.start, detail))
                continue
            for index in _with_later_rows(chosen, awards, named):
                award = result[index]
                result[index] = award._replace(pattern=swap.pattern, bid_kw=award.awarded_kw)
        return result, refused

    def _swap_fault(self, swap: Swap, awards: Sequence[Award]) -> str | None:
        pattern = self._patterns.get((quarter_of(swap.start), swap.pattern))
        due = swap.start - timedelta(minutes=self._rules.swap_lead_min)
        awarded = sum(award.awarded_kw for award in awards)
        if not awards:
            return Message("assess-swap-no-award", product=swap.product)
        if swap.swapped_at > due:
            return Message("assess-swap-late", due=f"{due:%F %R}")
        if pattern is None:
            return Message("assess-swap-not-filed")
        if not _qualified(pattern, swap.product):
            return Message("assess-swap-other-product", product=pattern.product)
        if pattern.tested_kw < awarded:
            return Message("assess-swap-too-small", tested=pattern.tested_kw, awarded=awarded)
        return None

    def filing_findings(self, quarter: date) -> Iterator[Finding]:
        """Faults in what was filed for a quarter."""
        filed = [row for row in self._patterns.values() if row.quarter == quarter]
        start, limit = midnight(quarter), self._rules.patterns_per_quarter
        due = add_months(quarter, -self._rules.pattern_lead_months)
        for product, count in Counter(row.product for row in filed).items():
            if count > limit:
                detail = Message(
                    "assess-too-many-patterns", count=count, product=product, limit=limit
                )
                yield Finding("too_many_patterns", start, detail)
        for row in filed:
            name = row.pattern
            if row.filed_on and row.filed_on > due:
                detail = Message("assess-pattern-late", pattern=name, filed=row.filed_on, due=due)
                yield Finding("pattern_filed_late", start, detail)
            if not row.customers:
                yield Finding("empty_pattern", start, Message("assess-pattern-empty", pattern=name))
            if strangers := set(row.customers) - self.everyone:
                detail = Message(
                    "assess-pattern-strangers", pattern=name, customers=some(strangers)
                )
                yield Finding("unknown_customer", start, detail)
        first, second = (
            {name for row in filed if row.product == product for name in row.customers}
            for product in ("tertiary1", "tertiary2")
        )
        if both := first & second:
            detail = Message("assess-both-products", customers=some(both))
            yield Finding("customer_in_both_products", start, detail)

    def bid_findings(self, awards: Sequence[Award]) -> Iterator[Finding]:
        """Faults in how the awards use their patterns."""
        for award, together in _with_concurrent(row for row in awards if row.pattern is not None):
            pattern, name, product = self.pattern(award), award.pattern, award.product
            if pattern is None:
                detail = Message("assess-pattern-unknown", pattern=name)
                yield Finding("unknown_pattern", award.start, detail)
                continue
            bid = sum(row.bid_kw for row in together if row.product == award.product)
            held = max(bid, sum(row.awarded_kw for row in together))
            if held > pattern.tested_kw:
                detail = Message("assess-bid-over", kw=held, pattern=name, tested=pattern.tested_kw)
                yield Finding("bid_over_tested", award.start, detail)
            if bid < (minimum := minimum_bid_kw(award.product)):
                detail = Message("assess-bid-under", kw=bid, product=product, least=minimum)
                yield Finding("bid_under_minimum", award.start, detail)
            if not _qualified(pattern, award.product):
                detail = Message(
                    "assess-pattern-product", pattern=name, own=pattern.product, product=product
                )
                yield Finding("pattern_wrong_product", award.start, detail)
            elif {row.product for row in together} >= {"tertiary1", "tertiary2"}:
                detail = Message("assess-pattern-taken", pattern=name)
                yield Finding("pattern_already_awarded", award.start, detail)


def _with_later_rows(
    chosen: list[int], awards: Sequence[Award], named: set[tuple[str, datetime]]
) -> list[int]:
    """The `chosen` rows, and those that carry them on in a block with no swap of their own."""
    found = list(chosen)
    for index in found:
        row = awards[index]
        if minute_number(row.end) % BLOCK_MINUTES and (row.product, row.end) not in named:
            found += [
                other
                for other, later in enumerate(awards)
                if later.start == row.end and other not in found
                if later == row._replace(start=later.start, end=later.end)
            ]
    return found


def _qualified(pattern: Pattern, product: str) -> bool:
    return pattern.product == product or product == "tertiary2"


def _with_concurrent(awards: Iterable[Award]) -> Iterator[tuple[Award, list[Award]]]:
    """Each award with all that use its pattern when it starts, itself included."""
    running: list[Award] = []
    for start, group in groupby(sorted(awards, key=lambda row: row.start), lambda row: row.start):
        starting = list(group)
        running = [row for row in running if row.end > start] + starting
        for award in starting:
            yield award, [row for row in running if row.pattern == award.pattern]
