"""What stands whichever file comes first: final results, later stamps and 30-minute values."""

from itertools import permutations

import pytest

from tests.feeds import samples
from tests.feeds.samples import text
from tests.store.tools import give


def in_every_order(store, query, *files):
    found = []
    for order in permutations(files):
        for file in order:
            assert give(store, file).loaded
        found.append(store.db.execute(query).fetchall())
        store.withdraw([name for name, _ in files])
    assert found.count(found[0]) == len(found)
    return found[0]


@pytest.mark.parametrize("blocks", [8, 48])
def test_final_results_supersede_provisional_ones(store, blocks):
    query = (
        "select block, awarded_mw, supplied_mw, is_final from raw.exchange_results "
        "where area = 'hokkaido' order by block"
    )
    files = ("a.csv", text(samples.eprx_final())), ("b.csv", text(samples.eprx_results(blocks)))
    still_provisional = [(2, 80.5, 7, False)] if blocks == 8 else []
    assert in_every_order(store, query, *files) == [(1, 70, None, True), *still_provisional]


def test_the_later_stamp_of_margins_wins(store):
    early = text(samples.occto())
    late = early.replace("17:45", "18:10").replace("12.5", "9")
    query = "select max(margin_pct) from raw.reserve_margins"
    assert in_every_order(store, query, ("a.csv", early), ("b.csv", late)) == [(9,)]


def test_a_slots_own_value_wins_over_an_hourly_one(store):
    own = "area,slot_start,demand_actual_mw\ntokyo,2024-04-13 00:30,24000\n"
    query = (
        "select demand_actual_mw, 'demand_actual_mw' in hourly_columns, "
        "'thermal_mw' in hourly_columns from raw.slots order by slot_start limit 2"
    )
    files = ("a.csv", own), ("b.csv", text(samples.hourly_supply()))
    assert in_every_order(store, query, *files) == [(25_000, True, True), (24_000, False, True)]
