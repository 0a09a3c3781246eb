"""The command and the jobs, on one home with a synthetic area."""

import pandas as pd
import pytest

from deltakw.backtest.run import backtest
from deltakw.report.backtest import write_backtest_report
from tests.backtest import made_up
from tests.pipeline import Deltakw

DAY = "2024-05-15"
SPANS = [("2023-04-01", "2023-07-01"), ("2024-04-20", "2024-05-18")]
COVERS = (
    "select method, product, slot_start, cover_mw from marts.backtest_slots "
    f"where slot_start::date = '{DAY}' and product = 'tertiary2' order by all"
)


def put(deltakw, name, frame):
    deltakw.put(name, pd.DataFrame(frame).assign(area="tohoku").round(2).to_csv())


@pytest.fixture(scope="module")
def feed():
    return pd.concat(made_up.slots(*span, seed=n) for n, span in enumerate(SPANS))


@pytest.fixture(scope="module")
def deltakw(tmp_path_factory, feed):
    deltakw = Deltakw(tmp_path_factory.mktemp("backtest"))
    put(deltakw, "slots.csv", feed)
    put(deltakw, "telemetry.csv", pd.concat(made_up.telemetry(*span, 300) for span in SPANS))
    deltakw.first = deltakw("backtest", "--from", "2024-05-14", "--to", "2024-05-16", expect=3)
    return deltakw


def test_every_product_is_scored_or_says_what_it_lacks(deltakw):
    rows = deltakw.sql("from marts.backtest_summary where first_day = '2024-05-14'")
    assert {row["product"]: (row["sample_count"], row["status"]) for row in rows} == {
        "primary": (0, "unavailable"),
        "secondary1": (864, "approximate"),
        "secondary2": (144, "ok"),
        "tertiary1": (144, "ok"),
        "composite": (864, "approximate"),
        "tertiary2": (144, "ok"),
    }
    assert "no telemetry of 60 s or finer" in deltakw.first.err
    assert all(row["coverage"] is None for row in rows if row["product"] == "primary")
    report = deltakw.home / "reports" / "backtest-rule-original-2024-05-14-2024-05-16.html"
    assert str(report) in deltakw.first.out
    assert report.read_text(encoding="utf-8").count('data-name="shortfalls"') == 5


def test_advice_stands_beside_the_official_volume_and_later_data_moves_neither(deltakw, feed):
    only = ("--products", "tertiary2")
    deltakw("run", "--day", DAY, "--adaptive", *only)
    advice = deltakw.sql("""
        select advice.*, official.normal_mw
        from marts.advisory_volumes as advice join marts.procurement as official
            using (rules, area, product, delivery_date)
        where block = hour(slot_start) // 3 + 1 order by slot_start
    """)
    assert [row["sized_by"] for row in advice] == ["adaptive"] * 48
    assert all(row["official_mw"] == row["normal_mw"] for row in advice)

    rule, needs = deltakw.sql(COVERS), "select sum(need_mw) from marts.backtest_slots"
    need_before = deltakw.value(f"{needs} where method = 'rule'")
    put(deltakw, "corrected.csv", made_up.tampered(feed, "2024-05-14 14:00", DAY))
    ran = deltakw("backtest", "--from", DAY, "--to", DAY, "--method", "adaptive", *only)
    after = deltakw.sql(COVERS)
    assert deltakw.value(f"{needs} where method = 'rule'") != pytest.approx(need_before)
    assert [row["cover_mw"] for row in after[:48]] == [row["cover_mw"] for row in advice]
    assert after[48:] == rule
    assert "Volume that adaptive saves" in ran.out
    days = "select count(*) from marts.backtest_slots where method = 'rule' and product = ?"
    assert deltakw.value(days, "tertiary2") == 3 * 48


def test_an_area_whose_data_is_withdrawn_leaves_the_backtest(deltakw, feed):
    other = deltakw.put("tokyo.csv", feed.assign(area="tokyo").to_csv())
    command = ("backtest", "--from", "2024-05-10", "--to", "2024-05-10", "--products", "tertiary1")
    left = " union all ".join(
        f"select count(*) as n from marts.backtest_{table} where area = 'tokyo'"
        for table in ("slots", "summary")
    )
    deltakw(*command)
    deltakw.withdraw(other.name)
    deltakw(*command, "--areas", "tohoku")
    assert sorted(row["n"] for row in deltakw.sql(left)) == [1, 48]
    deltakw(*command)
    assert [row["n"] for row in deltakw.sql(left)] == [0, 0]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--to", "2024-05-01"], "is before --from"),
        (["--to", DAY, "--method", "adaptive", "--products", "primary"], "--method rule for"),
        (["--to", DAY, "--rules", "inforce"], "Did you mean in-force?"),
    ],
)
def test_wrong_usage(tmp_path, words, message):
    assert message in Deltakw(tmp_path)("backtest", "--from", DAY, *words, expect=2).err


def test_a_report_with_nothing_to_score(tmp_path, feed):
    results = backtest(
        made_up.task(made_up.area(feed), "tertiary1", "2021-01-01", method="adaptive")
    )
    page = write_backtest_report(results, tmp_path).read_text(encoding="utf-8")
    assert page.count("nothing to score") == 2
    assert "the rule has no value either" in page
