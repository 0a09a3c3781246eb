from datetime import date

import duckdb
import numpy as np
import pytest

from deltakw.analysis import compare
from deltakw.analysis.annual_reserve import YearTask, annual_reserve, case_slots
from deltakw.series import DAY, MINUTE, SLOT, Series
from deltakw.sizing.largest_unit import Pools
from tests import literal
from tests.inputs import ORIGINAL, area_inputs, grid, telemetry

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


def test_short_blocks_are_compared_by_their_largest_and_only_on_whole_days():
    def side(label, minutes, values):
        rows = ", ".join(f"(date '2026-04-0{day}', {block}, {mw})" for day, block, mw in values)
        return compare.Side(
            label,
            f"select 'tokyo' as area, 'primary' as product, {minutes} as block_minutes, 'ok' "
            "as status, "
            f"false as synthetic, * from (values {rows}) as t(delivery_date, block, mw)",
        )

    ours = side("a", 180, [(1, 2, 90), (2, 2, "null"), (3, 2, 500)])
    theirs = side("b", 30, [(1, 6, 999), (1, 7, 100), (1, 12, 120), (1, 13, 999), (2, 7, 100)])
    (row,) = compare.compare_days(
        duckdb.connect(), ours, theirs, compare.Extent(["tokyo"], ["primary"])
    )
    assert (row["block"], row["theirs_mw"], row["ratio"], row["day_count"]) == (2, 120, 0.75, 1)
