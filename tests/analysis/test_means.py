"""`compare` and the monthly studies, on volumes that are said another way or taken away."""

from datetime import date

import duckdb
import numpy as np
import pandas as pd
import pytest

from deltakw.analysis import compare, monthly_studies
from deltakw.analysis.daily_means import mean_over_time
from deltakw.grid.reference import PRODUCTS
from deltakw.rules import load_rules

SEEDS = range(4)
EXTENT = compare.Extent(["okinawa"], list(PRODUCTS))


def volumes(seed, minutes=180, rules="original", products=("primary",)):
    """Four days of `marts.procurement`."""
    keys = [products, pd.date_range("2024-05-01", periods=4).date, range(1, 1440 // minutes + 1)]
    rows = pd.MultiIndex.from_product(keys, names=["product", "delivery_date", "block"]).to_frame(
        False
    )
    megawatts = np.random.default_rng([seed, minutes]).integers(50, 150, len(rows)).astype(float)
    return rows.assign(
        rules=rules, area="okinawa", block_minutes=minutes, requirement_mw=megawatts,
        status="ok", note="", synthetic=False,
    )  # fmt: skip


def in_half_hours(rows):
    short = rows.loc[rows.index.repeat(6)]
    return short.assign(
        block=6 * short["block"] - np.tile(range(5, -1, -1), len(rows)), block_minutes=30
    )


def spoilt(rows, seed, status):
    rows = rows.reset_index(drop=True)
    chosen = rows.sample(3, random_state=seed).index
    rows.loc[chosen, ["status", "note"]] = status, "the cause"
    rows.loc[chosen, "requirement_mw"] *= 2 if status == "approximate" else np.nan
    return rows


def warehouse(*frames):
    db = duckdb.connect()
    db.register("given", pd.concat(frames))
    db.execute("""
        create schema marts; create schema raw;
        create table marts.procurement as from given;
        create table raw.system_capacity as
            select 'okinawa' as area, 2024 as fiscal_year, null::int as month,
                1600.0::double as system_capacity_mw;
        create table marts.largest_units as
            select distinct rules, area, delivery_date, 250.0::double as unit_mw, status, note
            from (select * replace ('ok' as status, '' as note) from given);
        create table marts.h3_demand as
            select 'okinawa' as area, month::date as month, h3_mw, 1.0::double as coverage
            from (values ('2023-05-01', 1200), ('2024-05-01', 1300)) as months(month, h3_mw);
    """)
    return db


def compared(ours, theirs):
    db = warehouse(ours.assign(rules="a"), theirs.assign(rules="b"))
    return compare.compare_days(db, compare.published("a"), compare.published("b"), EXTENT)


def shares(db):
    return monthly_studies.h3_shares(db, load_rules("original"), ["okinawa"], 57)


@pytest.mark.parametrize("seed", SEEDS)
def test_compared_means_are_those_of_the_rows_however_the_day_is_cut(seed):
    ours, theirs = volumes(seed, 30), volumes(seed)
    for other in (theirs, in_half_hours(theirs), pd.concat([theirs, in_half_hours(theirs)])):
        rows = compared(ours.sample(frac=1, random_state=seed), other)
        assert {(row["status"], row["note"], row["day_count"]) for row in rows} == {("ok", None, 4)}
        assert sum(row["block_minutes"] for row in rows) == 1440
        for column, side in (("ours_mw", ours), ("theirs_mw", theirs)):
            assert mean_over_time(rows, column) == pytest.approx(
                side["requirement_mw"].mean(), abs=0.001
            )


def test_a_month_in_two_lengths_of_block_is_averaged_over_time():
    long, short = volumes(0), volumes(0, 30)
    change = date(2024, 5, 4)
    month = pd.concat(
        [long[long["delivery_date"] < change], short[short["delivery_date"] >= change]]
    )
    mean = np.average(month["requirement_mw"], weights=month["block_minutes"])
    assert mean_over_time(compared(month, month), "ours_mw") == pytest.approx(mean, abs=0.001)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_comparison_with_part_of_a_block_is_not_ok(seed):
    ours, theirs = volumes(seed), volumes(seed, 30)
    fewer = compared(ours, theirs.sample(len(theirs) - 3, random_state=seed))
    changed = [b for a, b in zip(compared(ours, theirs), fewer, strict=True) if a != b]
    assert {row["status"] for row in changed} == {"approximate"}
    assert all("only part of the block" in row["note"] for row in changed)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("status", ["approximate", "unavailable"])
@pytest.mark.parametrize(
    "study",
    [
        lambda rows: compared(rows, rows.assign(requirement_mw=9.0, status="ok")),
        lambda rows: compared(rows.assign(requirement_mw=9.0, status="ok"), rows),
        lambda rows: shares(warehouse(rows)),
        lambda rows: monthly_studies.non_coincidence(warehouse(rows), "original", ["okinawa"]),
    ],
    ids=["ours", "theirs", "h3", "non-coincidence"],
)
def test_a_volumes_doubt_reaches_every_mean_that_it_moves(study, status, seed):
    rows = volumes(seed, products=[name for name in PRODUCTS if name != "tertiary2"])
    before, after = study(rows), study(spoilt(rows, seed, status))
    assert {(row["status"], row["note"]) for row in before} == {("ok", None)}
    changed = [b for a, b in zip(before, after, strict=True) if a != b]
    assert {row["status"] for row in changed} == {"approximate"}
    assert all("the cause" in row["note"] for row in changed)


def test_a_block_with_no_volume_on_any_day_keeps_its_row():
    rows = volumes(0)
    rows.loc[rows["block"] == 5, ["requirement_mw", "status", "note"]] = None, "unavailable", "gap"
    for study in (shares(warehouse(rows)), compared(rows, volumes(1))):
        assert (study[4]["status"], study[4]["note"]) == (
            "unavailable",
            "no day has a figure (gap)",
        )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("delete from marts.h3_demand where year(month) = 2023", "the H3 of 2024-05 stands in"),
        ("delete from marts.h3_demand", "the system capacity stands in"),
        ("update marts.h3_demand set coverage = 0.9", "90.0% of its hours"),
        ("update marts.largest_units set status = 'approximate', note = 'built in'", "built in"),
    ],
)
def test_what_stands_in_for_h3_or_its_line_is_named(change, words):
    db = warehouse(volumes(0))
    db.execute(change)
    assert all(row["status"] == "approximate" and words in row["note"] for row in shares(db))


def test_a_revision_that_cut_the_day_anew_has_only_its_own_blocks():
    db = warehouse(volumes(0, 30).assign(revision=1), volumes(0).assign(revision=2))
    db.execute("create view marts.procurement_history as from marts.procurement")
    for number, minutes in ((1, 30), (2, 180)):
        side = compare.revision("original", number)
        found = db.execute(side.query, side.parameters).df()
        assert found["block_minutes"].tolist() == [minutes] * (4 * 1440 // minutes)
