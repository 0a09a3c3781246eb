"""From the exchange's files to the market page, beside volumes partly from hourly data."""

from datetime import date, datetime

import pytest

from tests import world
from tests.browser import browser, visit  # noqa: F401
from tests.feeds import samples
from tests.feeds.samples import text
from tests.pipeline import built_once

DAY = date(2026, 4, 13)
PAST = ("2025-04-01", "2025-04-04")
AHEAD = ("2026-04-13", "2026-04-14")


def hourly(table):
    """Its rows on the hour, each labelled as the whole hour."""
    header, *lines = table.splitlines()
    rows = [(a, datetime.fromisoformat(t), rest) for a, t, rest in (x.split(",", 2) for x in lines)]
    return world.table(
        header,
        ((a, f"{t:%F %H}:00-{t.hour + 1:02}:00", rest) for a, t, rest in rows if not t.minute),
    )


def results(awarded):
    """Hokkaido's first 三次① blocks of 30 minutes; Tohoku tenders 50 MW and is awarded 60."""
    metrics = ("募集量（TSO別）[MW]", "落札量合計（TSO別）[MW]")
    metrics += tuple(f"{name}落札価格（TSO別）[円/kW・30分]" for name in ("平均", "最高"))
    return [
        samples.eprx_results()[0],
        ["P", "速報値", "202604", "三次調整力1", 48],
        samples.eprx_results()[2],
        *(
            [f"{DAY:%Y%m%d}B{block:02}", *row, 0]
            for block, (mw, price) in enumerate(awarded, 1)
            for row in zip(metrics, (100, mw, price, price), (50, 60, 1, 2), strict=True)
        ),
        ["E"],
    ]


@pytest.fixture(scope="module")
def deltakw(tmp_path_factory):
    def build(deltakw):
        files = {
            "synthetic_results": text(results([(90, 2), (30, 7.21), (0, 0)])),
            "kinds": text(samples.eprx_by_kind()).replace("2024", "2026").replace("二次", "三次"),
            "factors": text(samples.eprx_by_block("3-2_ReductionFactor", 0.5)),
            "margins": text(samples.occto()).replace("2024", "2026").replace("東京", "北海道"),
            "hokkaido": world.slots("hokkaido", *PAST),
            "hokkaido_later": hourly(world.slots("hokkaido", *PAST, seed=1)),
            "hokkaido_day": world.forecast("hokkaido", *AHEAD),
            "tohoku": hourly(world.slots("tohoku", *PAST)),
            "tohoku_day": hourly(world.forecast("tohoku", *AHEAD)),
            **{f"{a}_fast": world.telemetry(a, *PAST, step_s=300) for a in ("hokkaido", "tohoku")},
        }
        for name, content in files.items():
            deltakw.put(f"{name}.csv", content)
        return deltakw("run", "--week", DAY, "--rules", "in-force", "--allow-partial", expect=3).err

    return built_once(tmp_path_factory, "market", build)


def test_figures_from_hourly_data_say_so_and_no_others(deltakw):
    marked = deltakw.sql(
        "select distinct area, product, status from marts.procurement "
        "where note like '%hourly data%'"
    )
    products = ("secondary2", "tertiary1", "composite", "tertiary2")
    assert {tuple(row.values()) for row in marked} == {
        ("tohoku", p, "approximate") for p in products
    }
    notes = "select bool_and(note like ?) from marts.procurement "
    notes += "where area = 'tohoku' and product = 'tertiary2'"
    assert deltakw.value(notes, "%hourly data%renewable forecasts%hourly data%the day's%")


def test_the_published_factors_and_margins_feed_the_rules(deltakw):
    rows = deltakw.sql(
        "from marts.procurement where area = 'hokkaido' and delivery_date = ? order by block", DAY
    )
    tertiary2 = [row for row in rows if row["product"] == "tertiary2"]
    assert len(tertiary2) == 48 and not any("reduction factor" in row["note"] for row in tertiary2)
    lacking = ["margin" in row["note"] for row in rows if row["product"] == "tertiary1"]
    assert lacking == [True] * 46 + [False] * 2


def test_no_awards_means_no_price_and_a_surplus_no_shortfall(deltakw):
    rows = deltakw.sql(
        "select shortfall_mw, mean_price_yen_per_kw, is_final from marts.market_results "
        "order by area, block"
    )
    expected = [(10, 2), (70, 7.21), (100, None), (0, 1), (0, 1), (0, 1)]
    assert [tuple(row.values()) for row in rows] == [(*each, False) for each in expected]


def test_the_table(deltakw):
    out = deltakw("market", "--month", "2026-04").out
    lines = {
        line.split()[1]: line.split()[2:] for line in out.splitlines() if line[:9] == "tertiary1"
    }
    # (90 × 2 + 30 × 7.21) ÷ 120 = 3.30 yen, and one of the two blocks with awards is at the cap.
    assert lines["hokkaido"][:10] == [
        "1",
        "100.0",
        "–",
        "40.0",
        "60.0",
        "60.0",
        "3.30",
        "7.21",
        "7.21",
        "50",
    ]
    assert lines["total"][:7] == ["1", "150.0", "–", "100.0", "60.0", "40.0", "1.92"]
    ours = deltakw.value(
        "select avg(tendered_mw) from marts.procurement where area = 'hokkaido' "
        "and product = 'tertiary1' and delivery_date = ? and block <= 3",
        DAY,
    )
    assert lines["hokkaido"][10:12] == [f"{ours:,.1f}*", f"{ours / 100:.2f}"]
    assert "SYNTHETIC" in out
    assert "Months that have some: 2026-04" in deltakw("market", "--month", "2026-05", expect=1).err


def test_the_page_works_offline_in_japanese(deltakw, browser):  # noqa: F811
    assert "未達量" in deltakw("market", "--month", "2026-04", "--lang", "ja").out
    seen = visit(browser, deltakw.home / "reports" / "market-2026-04-ja.html")
    seen.page.select_option("#tertiary1 select", "hokkaido")
    shown = {t["name"]: t["y"][:3] for t in seen.traces("tertiary1-prices-slot") if t["visible"]}
    assert (shown["平均価格"], shown["上限価格"]) == ([2, 7.21, None], [7.21] * 3)
    assert seen.traces("tertiary1-kinds-delivery_date")[0]["y"] == [25]
    assert (seen.errors, seen.requests) == ([], [])
