import re
from datetime import date

import numpy as np
import pytest

from deltakw.analysis.annual_reserve import YearTask, annual_reserve, case_slots
from deltakw.grid.series import DAY, MINUTE, SLOT, Series
from deltakw.sizing.largest_unit import Pools
from tests import literal, world
from tests.inputs import ORIGINAL, area_inputs, grid, telemetry
from tests.pipeline import Deltakw

YEAR = (date(2018, 4, 1), date(2019, 4, 1))


def test_the_five_cases_have_the_papers_sample_counts_and_literal_values():
    rng, times, slots = np.random.default_rng(0), grid(*YEAR, 5 * MINUTE), grid(*YEAR, SLOT)
    x = 1000 + 300 * np.sin(2 * np.pi * (times % DAY) / DAY) + rng.normal(0, 30, len(times))
    means, errors, demand = (
        x.reshape(-1, 6).mean(axis=1),
        rng.normal(20, 50, len(slots)),
        rng.normal(15, 5, len(slots)),
    )
    share = Pools().share("tokyo", YEAR[0], ORIGINAL)
    inputs = area_inputs(telemetry((Series(times, x), 300)))
    rows = annual_reserve(
        YearTask(inputs, 2018, ORIGINAL, False, share, Series(slots, means), errors, demand)
    )
    counts = {row["study_case"]: row["slot_count"] for row in rows}
    assert (counts["2"], counts["4"], counts["all"]) == (730, 72, 17_520)

    days = [range(48 * n, 48 * n + 48) for n in range(365)]
    months = [
        [d for d in days if date.fromordinal(YEAR[0].toordinal() + d[0] // 48).month == m]
        for m in range(1, 13)
    ]
    high = [day for month in months for day in sorted(month, key=lambda d: max(means[d]))[-3:]]

    def near_peak(chosen):
        return [k for day in chosen for k in day if means[k] >= 0.95 * max(means[day])]

    def top_two(chosen):
        return [k for day in chosen for k in sorted(day, key=means.__getitem__)[-2:]]

    wanted = (near_peak(days), top_two(days), near_peak(high), top_two(high), range(len(slots)))
    for row, chosen in zip(rows, wanted, strict=True):
        variation = literal.percentile([x[6 * k + n] - means[k] for k in chosen for n in range(6)])
        error = literal.percentile([errors[k] for k in chosen], 0.9773) - np.mean(
            [demand[k] for k in chosen]
        )
        assert row["reserve_mw"] == pytest.approx(
            variation + error + share.contingency_mw, abs=0.002
        )
        assert row["reserve_pct"] == pytest.approx(row["reserve_mw"] / 550.1, abs=0.001)


def test_a_day_whose_peak_is_negative_still_has_its_peak():
    assert case_slots(np.arange(3) * SLOT, np.array([-50.0, -10, -30]))["1"].tolist() == [
        False,
        True,
        False,
    ]


def test_the_study_command_publishes_all_three(own):
    own.configure("okinawa_dengen_ia_mw = 57")
    assert "under the 80% needed" in own("study", expect=3).out
    own("study", "--allow-partial", "--fiscal-year", 2023)
    assert own.value("select count(reserve_pct) from marts.annual_reserve") == 2 * 5

    share = own.sql(
        "from marts.h3_shares where area = 'okinawa' and product = 'composite' and month = "
        "'2024-04-01'"
    )[0]
    h3 = own.value(
        "select h3_mw from marts.h3_demand where area = 'okinawa' and month = '2023-04-01'"
    )
    assert share["share_pct"] == pytest.approx(100 * share["requirement_mw"] / h3, abs=0.001)
    assert share["line_pct"] == pytest.approx(100 * (251 + 57) / h3)

    block = "area = 'hokkaido' and block = 3"
    day = own.sql(
        f"select product, requirement_mw from marts.procurement where {block} and "
        "delivery_date = '2024-04-03'"
    )
    volumes = {row["product"]: row["requirement_mw"] for row in day}
    (row,) = own.sql(f"from marts.non_coincidence where {block} and month = '2024-04-01'")
    assert row["composite_mw"] == volumes.pop("composite")
    assert row["sum_mw"] == pytest.approx(sum(volumes.values()))


def test_h3_from_part_of_a_month_says_so_unless_the_rest_is_excluded(tmp_path):
    deltakw = Deltakw(tmp_path)
    header, *rows = world.slots("okinawa", "2023-04-01", "2023-07-01").splitlines()
    kept = [row for row in rows if "2023-05-10 1" not in row]
    deltakw.put("slots.csv", "\n".join([header, *kept]))
    deltakw.put("units.csv", world.units())
    deltakw.put("capacity.csv", world.capacities(2024))
    deltakw("run", "--week", "2024-05-11", "--products", "secondary2")
    query = "select distinct status, note from marts.h3_shares"
    note = "the H3 of 2023-05 is from 98.6% of its hours"
    assert note in deltakw("study", "--fiscal-year", 2020).out
    assert deltakw.sql(query) == [{"status": "approximate", "note": note}]
    deltakw.put("x.csv", "area,start,end,reason\nokinawa,2023-05-10 10:00,2023-05-10 20:00,storm\n")
    deltakw("run", "--week", "2024-05-11", "--products", "secondary2")
    deltakw("study", "--fiscal-year", 2020)
    assert deltakw.sql(query) == [{"status": "ok", "note": None}]


def test_compare_prints_the_means_of_run_and_forgets_what_is_withdrawn(tmp_path):
    deltakw, week = Deltakw(tmp_path), ("--week", "2026-05-09", "--products", "tertiary1")
    deltakw.put("slots.csv", world.slots("okinawa", "2025-03-01", "2025-08-01"))
    means = [
        re.search(r"okinawa +~?([\d.]+)", deltakw("run", *week, "--rules", rules).out)[1]
        for rules in ("in-force", "original")
    ]
    printed = deltakw("compare", "--rules", "in-force", "--against", "original").out
    assert re.search(r"okinawa .*", printed)[0].split()[3:6] == ["7", *means]
    assert printed.splitlines()[-1].split() == ["okinawa", "original", "~1.00", "/", "1.00"]

    header = "area,product,delivery_date,block,block_minutes,tendered_mw"
    results = deltakw.put(
        "exchange_results.csv", f"{header}\nokinawa,tertiary1,2026-05-09,1,180,9\n"
    )
    deltakw("compare")
    query = "select count(*) from marts.comparisons where theirs = 'exchange tendered'"
    assert deltakw.value(query) == 1
    deltakw.withdraw(results.name)
    deltakw("compare", expect=1)
    assert deltakw.value(query) == 0
