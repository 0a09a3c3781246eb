from datetime import datetime, timedelta

import numpy as np
import pytest

from deltakw.simulation.experiment import share_of_flat_blocks
from tests.pipeline import Deltakw

FLEET = "unit,fuel,capacity_mw,marginal_cost_yen_per_kwh\nA,coal,100,5\nB,gas,100,8\nC,oil,100,14\n"
QUICK = ("--errors", "3,10", "--draws", "2")


def test_a_given_fleet_and_one_block_of_demand(tmp_path):
    deltakw, start = Deltakw(tmp_path), datetime(2024, 4, 1)
    rows = [
        f"okinawa,{start + timedelta(minutes=30 * n)},{mw}\n"
        for n, mw in enumerate([150, 150, 150, 150, 240, 240])
    ]
    deltakw.put("thermal.csv", "area,slot_start,thermal_mw\n" + "".join(rows))
    deltakw.put("fleet.csv", FLEET)
    refusal = deltakw("simulate", "--fiscal-year", 2024, "--areas", "okinawa", expect=1).err
    assert "okinawa: 2024-04 (1,434 of 1,440 slots), 2024-05" in refusal

    ran = deltakw(
        "simulate", "--fiscal-year", 2024, "--areas", "okinawa", "--allow-partial", *QUICK
    )
    assert "SYNTHETIC" not in ran.out and "Only 1 of the year's 2,920 blocks" in ran.err
    base, *draws = deltakw.sql("from marts.market_scenarios order by error_pct, draw")
    assert [(row["error_pct"], row["draw"]) for row in draws] == [(3, 1), (3, 2), (10, 1), (10, 2)]
    assert base["reserve_cost_yen"] == pytest.approx(168_000)
    assert None not in [value for name, value in base.items() if name != "composite_rules"]
    prices = deltakw.value(
        "select list(energy_price_yen_per_kwh order by slot_start) from marts.market_slots"
    )
    assert prices == [8, 8, 8, 8, 14, 14]
    assert (tmp_path / "reports" / "market-fy2024.html").exists()
    assert base["status"] == "approximate" and "draws; approximate" in ran.out

    deltakw.withdraw("thermal.csv")
    deltakw("simulate", "--fiscal-year", 2024, "--areas", "okinawa", "--allow-partial", expect=1)
    assert (
        deltakw.sql("from marts.market_scenarios") == deltakw.sql("from marts.market_slots") == []
    )


def test_buying_the_pipelines_own_composite_volumes(demo_copy):
    start = datetime(2026, 8, 1)
    rows = [f"tokyo,{start + timedelta(minutes=30 * n)},30000\n" for n in range(48)]
    demo_copy.put("synthetic-thermal.csv", "area,slot_start,thermal_mw\n" + "".join(rows))
    ran = demo_copy(
        "simulate",
        "--fiscal-year",
        2026,
        "--composite",
        "--areas",
        "tokyo",
        "--allow-partial",
        *QUICK,
    )
    assert "SYNTHETIC DATA. SYNTHETIC FLEET." in ran.out
    volume = demo_copy.value(
        "select avg(tendered_mw) from marts.procurement "
        "where area = 'tokyo' and product = 'composite'"
    )
    scenarios = demo_copy.sql("from marts.market_scenarios")
    assert [row["reserve_mean_mw"] for row in scenarios] == pytest.approx([volume] * 5)
    assert {row["composite_rules"] for row in scenarios} == {"original"}


@pytest.mark.parametrize("wrong", [("--errors", "a"), ("--draws", "0"), ("--rules", "in-force")])
def test_wrong_usage_stops_before_a_run(tmp_path, wrong):
    assert wrong[0] in Deltakw(tmp_path)("simulate", "--fiscal-year", 2024, *wrong, expect=2).err
    assert not (tmp_path / "dagster").exists()


def test_real_thermal_output_of_fy2024(real_data, tmp_path):
    deltakw = Deltakw(tmp_path)
    deltakw.load(real_data / "eria_jukyu")
    deltakw("simulate", "--fiscal-year", 2024, "--hourly", "--errors", "3,10", "--draws", 10)
    demand = deltakw.value("select list(demand_mw order by slot_start) from marts.market_slots")
    flat = [share_of_flat_blocks(np.reshape(demand, (-1, 6)), within) for within in (0.03, 0.1)]
    assert flat == pytest.approx([0.262, 0.709], abs=0.001)
    rows = deltakw.sql(
        "select error_pct, avg(share_blocks_more_bought) as more, avg(energy_mwh) / 1e6 as twh "
        "from marts.market_scenarios group by all order by all"
    )
    assert [row["more"] for row in rows] == pytest.approx([0, 0.858, 0.938], abs=0.01)
    assert rows[0]["twh"] == pytest.approx(568, abs=1)
