import duckdb
import pytest

from deltakw.feeds.catalog.market import FLEET
from deltakw.simulation.options import MARKET_AREAS, Options
from deltakw.store.simulation import load_market
from deltakw.support.errors import DeltakwError


@pytest.fixture
def warehouse():
    """FY2024 with a day on each side: 100 MW on the hour and 200 MW at half past, in each area."""
    connection = duckdb.connect()
    connection.register("no_units", FLEET.schema.empty_table())
    connection.execute(
        """
        create schema raw; create schema marts;
        create table raw.fleet as from no_units;
        create table raw.exclusions (area text, start timestamp, "end" timestamp);
        create table raw.files (ingest_order int, feed text, synthetic bool);
        create table raw.slots_reports (
            area text, slot_start timestamp, thermal_mw double, ingest_order int
        );
        create table marts.slot_inputs as
        select area, slot_start, (100 + minute(slot_start) / 30 * 100)::double as thermal_mw
        from unnest($areas) as a(area),
            range('2024-03-31'::timestamp, '2025-04-02', interval 30 minute) as t(slot_start)
        """,
        {"areas": [*MARKET_AREAS, "okinawa"]},
    )
    connection.execute(  # 8 blocks until 14 March, then 48
        """
        create table marts.procurement as
        select 'r' as rules, area, 'composite' as product, day::date as delivery_date, block,
            if(day < '2025-03-14', 180, 30) as block_minutes, block::double as tendered_mw,
            'ok' as status, null::text as note, false as synthetic
        from unnest(['tokyo', 'chubu']) as a(area), range(1, 49) as b(block),
            range('2024-04-01'::timestamp, '2025-04-01', interval 1 day) as t(day)
        where block * block_minutes <= 1440
        """
    )
    yield connection
    connection.close()


def test_demand_is_nine_areas_thermal_output_over_the_fiscal_year(warehouse):
    market = load_market(warehouse, Options(2024))
    assert market.demand_mw.tolist() == [[900, 1800] * 3] * 2920
    assert str(market.slot_start[-1, -1]) == "2025-03-31T23:30:00.000000"
    assert market.fleet.synthetic and "built-in synthetic" in market.notes[0]
    assert (load_market(warehouse, Options(2024, hourly=True)).demand_mw == 1350).all()


def test_a_fleet_feed_replaces_the_synthetic_fleet(warehouse):
    warehouse.execute(
        "insert into raw.fleet values ('B', 'gas', 9, 8), ('A', 'coal', 7, 5), ('Z', 'oil', 0, 1)"
    )
    market = load_market(warehouse, Options(2024))
    assert (market.fleet.unit.tolist(), market.fleet.synthetic) == (["A", "B"], False)
    assert market.notes == ()


def test_missing_areas_months_and_slots_are_named(warehouse):
    warehouse.execute(
        """
        delete from marts.slot_inputs
        where area in ('hokkaido', 'kyushu') or (area = 'tokyo' and month(slot_start) = 6);
        update marts.slot_inputs set thermal_mw = null
        where area = 'chubu' and slot_start = '2024-05-02 03:00'
        """
    )
    gaps = "hokkaido, kyushu: the whole year; tokyo: 2024-06; chubu: 2024-05 (1 of 1,488 slots)"
    with pytest.raises(DeltakwError, match="--allow-partial") as refusal:
        load_market(warehouse, Options(2024))
    assert gaps in str(refusal.value)

    market = load_market(warehouse, Options(2024, allow_partial=True))
    assert market.demand_mw.tolist() == [[700, 1400] * 3] * (2920 - 240 - 1)
    assert gaps in market.notes[0]
    assert "2,679 of the year's 2,920 blocks" in market.notes[1]
    assert "sized for nine areas" in market.notes[2]


def test_a_year_with_no_data_is_refused_even_in_part(warehouse):
    with pytest.raises(DeltakwError, match=r"FY2020\..*the whole year"):
        load_market(warehouse, Options(2020, allow_partial=True))


def test_negative_demand_is_refused(warehouse):
    warehouse.execute(
        "update marts.slot_inputs set thermal_mw = -1 where slot_start = '2024-05-02'"
    )
    with pytest.raises(DeltakwError, match="less than zero at 2024-05-02T00:00"):
        load_market(warehouse, Options(2024))


def test_composite_volumes_are_summed_over_areas_and_take_the_blocks_highest_slot(warehouse):
    market = load_market(warehouse, Options(2024, composite_rules="r", areas=("tokyo", "chubu")))
    assert market.required_mw[:8].tolist() == [2, 4, 6, 8, 10, 12, 14, 16]
    assert market.required_mw[-8:].tolist() == [12, 24, 36, 48, 60, 72, 84, 96]
    assert "largest 30-minute 複合 volume of each 3 hours" in market.notes[0]


def test_the_composite_volumes_doubts_and_label_are_passed_on(warehouse):
    warehouse.execute(
        "update marts.procurement set status = 'approximate', note = 'thin', synthetic = true "
        "where area = 'tokyo' and delivery_date = '2024-05-02'"
    )
    market = load_market(warehouse, Options(2024, composite_rules="r", areas=("tokyo", "chubu")))
    assert market.notes[0] == (
        "48 of the 35,040 half-hourly 複合 volumes are approximate (for example: thin)."
    )
    assert market.synthetic_demand


def test_an_excluded_block_is_neither_demand_nor_a_gap(warehouse):
    warehouse.execute(
        """
        insert into raw.exclusions values ('tokyo', '2024-05-02 03:10', '2024-05-02 06:10'),
            ('okinawa', '2024-06-01', '2024-07-01');
        update marts.slot_inputs set thermal_mw = if(minute(slot_start) = 0, null, 0)
        where area = 'tokyo' and slot_start between '2024-05-02 03:00' and '2024-05-02 06:00'
        """
    )
    market = load_market(warehouse, Options(2024))
    assert market.demand_mw.tolist() == [[900, 1800] * 3] * 2918
    assert market.notes[0] == "Exclusions take 2 of the year's blocks out of the totals."


def test_missing_composite_volumes_are_named_with_the_run_that_makes_them(warehouse):
    options = Options(2024, composite_rules="r", areas=("tokyo", "kansai"))
    with pytest.raises(DeltakwError, match=r"kansai: the whole year.*deltakw run --week 2024-04"):
        load_market(warehouse, options)


def test_availability_derates_every_unit_and_the_scale_multiplies_demand(warehouse):
    usual = load_market(warehouse, Options(2024))
    tight = load_market(warehouse, Options(2024, availability=0.8, demand_scale=1.5))
    assert usual.fleet.capacity_mw.sum() == pytest.approx(136_600)
    assert tight.fleet.capacity_mw == pytest.approx(0.8 * usual.fleet.capacity_mw)
    assert tight.demand_mw[0].tolist() == [1350, 2700] * 3
    for wrong in ({"availability": 0}, {"availability": 1.2}, {"demand_scale": float("nan")}):
        with pytest.raises(DeltakwError, match="must be above 0"):
            Options(2024, **wrong)
