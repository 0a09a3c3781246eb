"""The rules of customer lists, from feeds to findings."""

from datetime import date

import pytest

from deltakw.assessment.prime import list_allowed
from tests.assessment.warehouse import Feeds


def listed(f, name, first="ab", second="c"):
    """Three customers, with a 三次① pattern of 6,000 kW and a 三次② one of 2,000."""
    f.resource(name, "demand")
    for letter in "abc":
        f.customer(name + letter, retailer=letter)
    f.pattern("1", [name + letter for letter in first], filed_on=date(2026, 4, 1))
    return f.pattern("2", [name + letter for letter in second], 2000, "tertiary2")


def swapped(f, name, tested, when):
    listed(f, name).award(kw=5500, pattern="1").pattern("3", [name + "b"], tested)
    f.add("pattern_swaps", product="tertiary1", start="10:00", pattern="3", swapped_at=when)


@pytest.fixture(scope="module")
def results():
    f = Feeds()
    listed(f, "clean").award(kw=6000, pattern="1").award(product="tertiary2", pattern="2")
    f.award("12:00", "15:00", product="tertiary2", pattern="1")
    for name, count in (("ten", 10), ("eleven", 11)):
        listed(f, name).award(kw=5000, pattern="1")
        for number in range(count - 1):
            f.pattern(f"more {number}", [name + "a"])
    listed(f, "late").award(kw=5000).pattern("3", ["latea"], filed_on=date(2026, 4, 2))
    listed(f, "over").award(kw=3000, pattern="1").award(kw=3001, price="11", pattern="1")
    listed(f, "under").award(kw=4999, pattern="1")
    listed(f, "part awarded").award(kw=100, bid_kw=5000, pattern="1")
    listed(f, "both", second="bc").award(kw=5000, pattern="1")
    listed(f, "twice").award(kw=5000, pattern="1").award(product="tertiary2", pattern="1")
    listed(f, "wrong").pattern("3", ["wrongc"], 5000, "tertiary2").award(kw=5000, pattern="3")
    listed(f, "unknown").award(pattern="9")
    listed(f, "stranger", second="z").award()
    listed(f, "empty", second="").award()
    listed(f, "shared").award().customer("twicea")
    swapped(f, "swap", 5500, "09:00")
    swapped(f, "late swap", 5500, "09:01")
    swapped(f, "small swap", 5499, "09:00")
    for name, members in (("prime", "abc"), ("prime part", "ab")):
        listed(f, name, members).award(kw=5000, pattern="1")
        f.rows["patterns"].pop()
        f.add("contracts", contract_type="i_prime", start="09:00", end="12:00", contract_kw=1)
    return f.assess()


@pytest.mark.parametrize(
    ("resource", "expected"),
    [
        ("clean", []),
        ("ten", []),
        ("eleven", ["too_many_patterns"]),
        ("late", ["pattern_filed_late"]),
        ("over", ["bid_over_tested"]),
        ("under", ["bid_under_minimum"]),
        ("part awarded", []),
        ("both", ["customer_in_both_products"]),
        ("twice", ["customer_in_two_resources", "pattern_already_awarded"]),
        ("wrong", ["pattern_wrong_product"]),
        ("unknown", ["unknown_pattern"]),
        ("stranger", ["unknown_customer"]),
        ("empty", ["empty_pattern"]),
        ("swap", []),
        ("late swap", ["swap_refused"]),
        ("small swap", ["swap_refused"]),
        ("prime", []),
        ("prime part", ["prime_list_mismatch"]),
    ],
)
def test_findings(results, resource, expected):
    assert results.findings(resource) == expected


def test_only_a_valid_swap_changes_who_is_settled(results):
    assert results.values("retailer_energy", "swap", "retailer") == ["b"]
    assert results.values("retailer_energy", "late swap", "retailer") == ["a", "b"]


@pytest.mark.parametrize(
    ("pattern", "in_season", "out_of_season"),
    [("ABCDE", True, True), ("DE", False, True), ("ABC", False, True), ("EF", False, False)],
)
def test_chubu_papers_lists(pattern, in_season, out_of_season):
    verdicts = [list_allowed(frozenset(pattern), frozenset("ABCDE"), s) for s in (True, False)]
    assert verdicts == [in_season, out_of_season]
