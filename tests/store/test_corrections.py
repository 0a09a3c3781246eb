import hashlib
import io
import random
import zipfile
from datetime import date, datetime, timedelta
from itertools import pairwise

import numpy as np
import pytest

from deltakw.grid.series import SECOND
from deltakw.store.home import Home
from deltakw.store.inputs import StoredInputs
from deltakw.store.months import usual_step_s
from deltakw.store.store import Store
from deltakw.support.errors import UsageError
from tests import world
from tests.inputs import ORIGINAL
from tests.store.tools import feed_tables, give, published

RESIDUAL = "select residual_demand_mw from marts.telemetry order by timestamp"
PARTS = "area,timestamp,demand_mw,solar_mw,wind_mw"


def minutes(header, *rows):
    start = datetime(2024, 4, 1)
    return world.table(
        header, [("tokyo", start + timedelta(minutes=n), *row) for n, row in enumerate(rows)]
    )


def residuals(*values):
    return minutes("area,timestamp,residual_demand_mw", *[(value,) for value in values])


def disclosure(stamp, demand_mw):
    rows = [f"20240401,{n},,,{demand_mw * 500},1,50000" for n in range(1, 49)]
    header = (
        "日付,時間コマ,時間帯_自,時間帯_至,エリア総需要量,エリア総発電量,エリア風力・太陽光発電量"
    )
    return "\n".join(
        ["ファイル更新日,ファイル更新時間,対象年月日", f"{stamp},00:10:00,20240401", header, *rows]
    )


def first_demand(store):
    return store.db.execute(
        "select demand_actual_mw from raw.slots order by slot_start"
    ).fetchall()[0][0]


def test_the_same_bytes_twice_change_nothing_and_the_original_is_kept(store):
    text = residuals(30_000, 30_010)
    give(store, ("a.csv", text), ("copy.csv", text))
    assert store.publish(with_models=False)
    again = give(store, ("renamed.csv", text))
    assert (again.repeated, again.changed, store.publish(with_models=False)) == (1, False, False)
    sha256 = hashlib.sha256(text.encode()).hexdigest()
    assert (store.home.originals / sha256[:2] / sha256).read_text() == text
    assert published(store, "select sha256, row_count, fate from marts.ingested_files") == [
        (sha256, 2, "loaded")
    ]


def test_the_same_bytes_for_another_area_are_another_file(store):
    text = "timestamp,residual_demand_mw\n2024-04-01 00:00,9000\n"
    assert len(give(store, ("a.csv", text)).refused) == 1
    for area in ("tokyo", "chubu"):
        give(store, ("a.csv", text), area=area)
    assert published(store, "select areas, fate from marts.ingested_files order by 1") == [
        ("chubu", "loaded"),
        ("tokyo", "loaded"),
    ]


def test_a_later_file_wins_and_withdrawing_it_restores_the_earlier(store):
    give(store, ("a.csv", residuals(30_000, 30_010, 30_020)))
    give(store, ("b.csv", residuals(None, 31_000, 30_020, 30_030)))
    assert published(store, RESIDUAL) == [(30_000,), (31_000,), (30_020,), (30_030,)]
    assert published(store, "select value_mw from marts.superseded_values") == [(30_010,)]
    store.withdraw(["b.csv"])
    assert published(store, RESIDUAL) == [(30_000,), (30_010,), (30_020,)]
    assert published(store, "from marts.superseded_values") == []
    give(store, ("b.csv", residuals(None, 31_000, 30_020, 30_030)))
    assert published(store, RESIDUAL)[1] == (31_000,)


def test_a_correction_of_one_quantity_keeps_the_others(store):
    give(
        store, ("a.csv", minutes(PARTS, (30_000, 5000, 100), (30_000, 5000, None), (0, 5000, 100)))
    )
    assert published(store, RESIDUAL) == [(24_900,)]
    give(
        store,
        ("b.csv", minutes(PARTS, (None, 6000, None), (None, None, 200), (31_000, None, None))),
    )
    assert published(store, RESIDUAL) == [(23_900,), (24_800,), (25_900,)]
    assert published(store, "from marts.flagged_values") == []
    give(store, ("c.csv", residuals(20_000)))
    assert published(store, RESIDUAL) == [(20_000,), (24_800,), (25_900,)]


def test_an_impossible_value_is_kept_with_its_reason_and_left_out(store):
    give(store, ("a.csv", residuals(30_000, -9999, "inf", 30_010)))
    assert published(store, RESIDUAL) == [(30_000,), (30_010,)]
    assert published(
        store, "select value_mw, reason from marts.flagged_values order by timestamp"
    ) == [
        (-9999, "sentinel"),
        (float("inf"), "not finite"),
    ]


def test_a_files_own_stamp_outranks_the_order_of_ingest(store):
    give(store, ("tokyo_jisseki_2.csv", disclosure("20240405", 31_000)))
    give(store, ("tokyo_jisseki_1.csv", disclosure("20240402", 30_000)))
    assert first_demand(store) == 31_000


def test_disclosed_actuals_win_over_later_area_results(store):
    give(store, ("tokyo_jisseki.csv", disclosure("20240402", 30_000)))
    header = (
        "DATE,TIME,エリア需要,原子力,火力(LNG),火力(石炭),火力(石油),火力(その他),水力,地熱,バイオマス,"
        "太陽光発電実績,太陽光出力制御量,"
        "風力発電実績,風力出力制御量,揚水,蓄電池,連系線,その他,合計"
    )
    row = "2024/4/1,0:00,29000,0,10000,9000,0,0,0,0,0,0,0,70,0,0,0,9930,0,29000"
    assert give(store, ("tokyo_eria.csv", f"単位[MW平均]\n{header}\n{row}\n")).loaded
    query = "select demand_actual_mw, renewable_actual_mw, thermal_mw from raw.slots order by all"
    assert store.db.execute(query).fetchall()[0] == (30_000, 100, 19_000)
    store.withdraw(["tokyo_jisseki.csv"])
    assert first_demand(store) == 29_000


def test_a_refused_member_of_a_zip_leaves_the_others_loaded(store):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("good.csv", residuals(30_000))
        archive.writestr("bad.csv", residuals(1, 2) + "tokio,2024-05-01 00:00,1\n")
    outcome = give(store, ("both.zip", packed.getvalue()))
    assert "both.zip/bad.csv, line 4" in outcome.refused[0]["reason"]
    assert published(store, RESIDUAL) == [(30_000,)]
    assert len(store.withdraw(["both.zip"])) == 2


def test_a_name_that_fits_two_files_is_not_guessed_at(store):
    give(store, ("a.csv", residuals(30_000)), ("a.csv", residuals(31_000)))
    for word, message in (("a.csv", "names 2 files"), ("b.csv", "no loaded or refused file")):
        with pytest.raises(UsageError, match=message):
            store.withdraw([word])


@pytest.mark.parametrize("seed", range(3))
def test_any_order_and_any_batches_give_the_same_tables(store, tmp_path, seed):
    lines = world.telemetry("okinawa", "2024-03-30", "2024-04-03", 300).splitlines(keepends=True)
    lines[300] = lines[300].rsplit(",", 1)[0] + ",0\n"
    lines[700] = lines[700].rsplit(",", 1)[0] + ",3000\n"
    cuts = (1, 300, 301, 500, 900, len(lines))
    files = [(f"{a}.csv", lines[0] + "".join(lines[a:b])) for a, b in pairwise(cuts)]
    files += [
        ("odd.csv", lines[0] + "".join(lines[1::2])),
        ("march.csv", world.slots("okinawa", "2024-03-30", "2024-04-01")),
        ("april.csv", world.slots("okinawa", "2024-04-01", "2024-04-03")),
        ("capacity.csv", "area,fiscal_year,system_capacity_mw\nokinawa,2024,1400\n"),
    ]
    give(store, *files)
    whole = feed_tables(store)
    assert len(whole["flagged_values"]) == 2

    chance = random.Random(seed)
    chance.shuffle(files)
    with Store.open(Home.locate(tmp_path / "other")) as other:
        while files:
            size = chance.randint(1, 3)
            give(other, *files[:size])
            del files[:size]
        assert feed_tables(other) == whole


@pytest.mark.parametrize("step", [1, 2, 7, 10, 60, 300])
def test_the_step_is_found_through_jitter_and_gaps(step):
    rng = np.random.default_rng(step)
    seconds = np.arange(0, 86_400, step) + rng.uniform(-0.1, 0.1, -(-86_400 // step)) * step
    assert usual_step_s((seconds[rng.random(len(seconds)) > 0.1] * SECOND).astype(np.int64)) == step


def test_a_burst_of_faster_samples_marks_its_day_for_thinning(store):
    give(store, ("slow.csv", world.telemetry("tokyo", "2024-04-01", "2024-04-03", 300)))
    give(store, ("fast.csv", world.telemetry("tokyo", "2024-04-02 12:00", "2024-04-02 12:20", 10)))
    days = StoredInputs(store.db, store.home).telemetry("tokyo").days
    assert [days[day] for day in sorted(days)] == [(300, False, ()), (300, True, ())]


def test_each_slot_is_judged_at_its_own_step(store):
    day = [
        ("00:00", "12:00", 60),
        ("12:00", "12:30", 1),
        ("12:30", "12:35", 10),
        ("13:00", "23:30", 60),
    ]
    give(
        store,
        *[
            (f"{n}.csv", world.telemetry("tokyo", f"2024-04-01 {a}", f"2024-04-01 {b}", s))
            for n, (a, b, s) in enumerate(day)
        ],
    )
    slots = published(
        store, "select distinct step_s, sample_count from marts.telemetry_slots order by 1"
    )
    assert slots == [(1, 1800), (10, 30), (60, 30)]
    assert list(StoredInputs(store.db, store.home).telemetry("tokyo").days.values()) == [
        (60, True, ())
    ]


def test_an_empty_wind_column_is_as_none(store):
    give(store, ("a.csv", minutes("area,timestamp,demand_mw,solar_mw", (39_000, 1000))))
    outcome = give(store, ("b.csv", minutes(PARTS, (30_000, 1000, None))))
    assert published(store, RESIDUAL) == [(29_000,)]
    assert "wind_mw is empty" in outcome.loaded[0]["note"]


def test_correcting_one_period_of_a_plan_keeps_its_outage(store):
    header = "area,unit,capacity_mw,available_from,available_to\n"
    give(store, ("all.csv", world.units(("tokyo", "big", 1350, None, None))))
    give(
        store,
        (
            "may.csv",
            f"{header}tokyo,big,1350,2024-05-01,2024-05-10\ntokyo,big,1350,2024-05-25,2024-05-31\n",
        ),
    )
    give(store, ("fix.csv", f"{header}tokyo,big,1350,2024-05-01,2024-05-08\n"))
    pools = StoredInputs(store.db, store.home).pools()
    assert [pools.share("tokyo", date(2024, m, 13), ORIGINAL).unit_mw for m in (4, 5, 6)] == [
        1350,
        1000,
        1350,
    ]
