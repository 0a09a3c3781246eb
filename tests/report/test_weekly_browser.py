import re
from pathlib import Path

import numpy as np
import pytest

from tests.browser import browser, visit  # noqa: F401

DEMO = "rules = 'original' and week_start = '2026-08-01'"


@pytest.fixture(scope="module")
def seen(browser, demo):  # noqa: F811
    """The report that the demo's run wrote."""
    return visit(browser, Path(re.search(r"Report: +(.*)", demo.printed)[1]))


def test_it_loads_offline_without_errors_and_draws_five_charts_an_area(seen):
    assert seen.errors == seen.requests == []
    assert "Synthetic data" in seen.page.locator(".synthetic").inner_text()
    marks = seen.page.locator(".chart").evaluate_all(
        "charts => charts.map(c => c.querySelectorAll('.bars path, .js-line, .hm image').length)"
    )
    assert len(marks) == 50 and min(marks) > 0


def test_the_table_equals_the_warehouse(seen, demo):
    cells = seen.page.locator("#requirement_mw td[data-key]").evaluate_all(
        "cells => cells.map(c => [c.dataset.key, c.innerText.match(/[0-9,.]+/g)])"
    )
    shown = {key: [float(each.replace(",", "")) for each in figures] for key, figures in cells}
    rows = demo.sql(
        "select area, product, avg(requirement_mw) as mean, max(requirement_mw) as peak "
        f"from marts.procurement where {DEMO} group by all"
    )
    assert len(shown) == len(rows) == 60
    for row in rows:
        expected = pytest.approx([row["mean"], row["peak"]], abs=0.0501)
        assert shown[f"{row['area']} {row['product']}"] == expected


def test_the_bars_and_the_line_equal_the_warehouse(seen, demo):
    rows = demo.sql(
        f"""
        select area, product,
            list(normal order by block) as normal, list(unit order by block) as unit
        from (
            select area, product, block, max(normal_mw) as normal, max(contingency_mw) as unit
            from marts.procurement where {DEMO} group by all
        ) group by all
        """
    )
    h3 = {
        r["area"]: r["h3_mw"] for r in demo.sql("from marts.h3_demand where month = '2025-08-01'")
    }
    charts = {area: seen.traces(f"{area} products 2026-08-01") for area in h3}
    assert len(rows) == 60
    for row in rows:
        own = {t["name"]: t["y"] for t in charts[row["area"]] if t.get("meta") == row["product"]}
        assert (own["Normal part"], own["Largest unit"]) == (row["normal"], row["unit"])
        assert own["7% of H3"] == pytest.approx([0.07 * h3[row["area"]]] * 2)

    layout = seen.page.locator('[data-name="tokyo products 2026-08-01"]').evaluate("c => c.layout")
    top_mw, top_pct = layout["yaxis"]["range"][1], layout["yaxis3"]["range"][1]
    assert top_pct == pytest.approx(100 * top_mw / h3["tokyo"])
    composite = next(r for r in rows if (r["area"], r["product"]) == ("tokyo", "composite"))
    line = seen.traces("tokyo composite 2026-08-01")[-1]["y"]
    assert line == pytest.approx(np.add(composite["normal"], composite["unit"]))


def test_the_heat_map_equals_the_tertiary2_table(seen, demo):
    (drawn,) = seen.traces("kyushu tertiary2 2026-08-01")
    cells = demo.sql("from marts.tertiary2_table where area = 'kyushu' order by band, block")
    assert np.ravel(drawn["z"]).tolist() == [cell["requirement_mw"] for cell in cells]


def test_the_day_is_the_one_that_set_the_composite_and_is_split_as_defined(seen, demo):
    day = demo.value(
        "select arg_max(set_at, normal_mw)::date from marts.monthly_requirements "
        "where area = 'tokyo' and product = 'composite'"
    )
    traces = {trace["name"]: trace["y"] for trace in seen.traces("tokyo day")}
    errors = demo.sql(
        "from marts.slot_errors where area = 'tokyo' and slot_start::date = ? order by slot_start",
        day,
    )
    assert traces["Error e(k)"][:48] == pytest.approx([e["error_mw"] for e in errors], abs=0.051)
    rows = demo.sql(
        "select epoch(timestamp::time)::int - 12 * 3600 as s, residual_demand_mw as mw "
        "from marts.telemetry where area = 'tokyo' and timestamp::date = ? and abs(s) < 3600",
        day,
    )
    x = {row["s"]: row["mw"] for row in rows}

    def mean(at, width):
        return np.mean([mw for s, mw in x.items() if at - width / 2 <= s < at + width / 2])

    noon = range(0, 120, 10)
    primary = max(x[s] - mean(s, 600) for s in noon)
    secondary1 = max(mean(s, 600) - mean(s, 1800) for s in noon)
    assert traces["一次: less the 10-min mean (range)"][360] == pytest.approx(primary, abs=0.051)
    assert traces["二次①: 10-min less 30-min mean"][360] == pytest.approx(secondary1, abs=0.051)


def test_the_calendar_shows_each_days_share_of_samples(seen, demo):
    telemetry = seen.traces("tokyo coverage")[0]
    pairs = zip(np.ravel(telemetry["text"]), np.ravel(telemetry["z"]), strict=True)
    shown = {day: share for day, share in pairs if share is not None}
    days = demo.sql(
        "select timestamp::date::text as day, count(*) / 86.4 as pct from marts.telemetry "
        "where area = 'tokyo' and timestamp >= '2025-07-01' and timestamp < '2025-10-01' "
        "group by all"
    )
    assert shown == pytest.approx({row["day"]: row["pct"] for row in days}, abs=0.051)
    assert min(shown.values()) < 99


def test_it_prints_a_page_of_summary_and_a_page_an_area(seen):
    pdf = seen.page.pdf(prefer_css_page_size=True)
    assert len(re.findall(rb"/Type\s*/Page\b", pdf)) == 11


def test_japanese_with_8_and_48_blocks_in_one_week(browser, weeks):  # noqa: F811
    ran = weeks("report", "--week", "2026-08-05", "--rules", "mid week", "--lang", "ja")
    seen = visit(browser, Path(ran.out.strip()))
    assert seen.errors == seen.requests == []
    assert seen.page.locator("h1").inner_text().startswith("調整力必要量")
    for area, blocks in (("tokyo", 48), ("okinawa", 8)):
        assert len(seen.traces(f"{area} products 2026-08-01")[0]["y"]) == blocks
    mean = weeks.value(
        "select sum(requirement_mw * block_minutes) / (7 * 1440) from marts.procurement where "
        "rules = 'mid week' and week_start = '2026-08-01' and area = 'tokyo' "
        "and product = 'composite'"
    )
    assert seen.page.locator('[data-key="tokyo composite"] b').inner_text() == f"{mean:,.1f}"
