"""Assets are stored things: each runs alone, and a day shares the tables of its week."""

import pytest

from deltakw.store.home import Home
from deltakw.store.store import Store
from tests import world
from tests.end_to_end.conftest import WEEK
from tests.pipeline import materialise

FIGURES = "from marts.procurement order by all"
STAGES = ("monthly_percentiles", "largest_unit_shares", "tertiary2_cells", "weekly_volumes")


def test_each_asset_runs_alone_for_a_week_that_was_not_the_last(own):
    own("run", "--week", "2024-04-06", "--products", "secondary2")
    before = own.sql(FIGURES)
    for asset in (*(f"sizing/{name}" for name in reversed(STAGES)), "marts/procurement"):
        assert materialise(own, [asset], WEEK).success, asset
    assert materialise(own, ["marts/procurement"], "2024-04-06").success
    assert own.sql(FIGURES) == before
    assert own.value("select count(*) from sizing.weekly_volumes") == len(before)

    never_run = materialise(own, ["sizing/weekly_volumes"], "2024-05-04")
    error = never_run.failure_data_for_node("sizing__weekly_volumes").error
    assert "sizing/monthly_percentiles has no rows" in str(error)

    # Volumes made from percentiles that are behind the feeds are not ok.
    own.put("correction.csv", "area,slot_start,demand_plan_mw\nhokkaido,2023-03-10 10:00,1500\n")
    own("ingest")
    behind = materialise(own, ["sizing/weekly_volumes", "marts/procurement"], WEEK)
    failed = [each.check_name for each in behind.get_asset_check_evaluations() if not each.passed]
    assert (behind.success, failed) == (True, ["volumes_delivered"])
    status = "select distinct status from marts.procurement where area = 'hokkaido' and product = ?"
    assert own.value(status, "tertiary1") == "approximate"


def test_a_day_reads_its_weeks_tables_and_has_them_made_only_if_they_are_behind(own, monkeypatch):
    from deltakw.store import sizing

    with monkeypatch.context() as patched:
        patched.setattr(sizing, "tertiary2_cells", lambda *_: pytest.fail("made again"))
        own.put("late.csv", world.forecast("hokkaido", "2024-04-02", "2024-04-03"))
        own("run", "--day", "2024-04-02", "--areas", "hokkaido")
    day = "select max(requirement_mw) from sizing.daily_volumes"
    before = own.value(day)
    rows = [("hokkaido", f"2023-03-{n} 21:00", 10) for n in range(10, 20)]
    own.put("correction.csv", world.table("area,slot_start,renewable_actual_mw", rows))
    own.put("more.csv", world.slots("hokkaido", "2023-03-01", "2023-06-01", seed=3))
    own("run", "--day", "2024-04-02", "--areas", "hokkaido")
    assert own.value(day) != before
    assert own.value("select distinct status from sizing.daily_volumes") == "ok"


def test_only_the_models_that_rest_on_a_changed_feed_are_built_again(own, monkeypatch):
    from assets import models

    def built(name, text):
        own.load(own.put(name, text))
        with Store.open(Home.locate(own.home)) as store:
            stale = models._build(store, [n for n in models._NODES if n.startswith("model.")])[0]
        return {each.split(".")[-1] for each in stale}

    monkeypatch.setattr(models, "run_dbt", lambda *_: [])
    built("first.csv", "resource,area,kind\na,tokyo,generator\n")
    resources = built("second.csv", "resource,area,kind\nb,tokyo,generator\n")
    slots = built("slots.csv", world.slots("tokyo", "2023-03-01", "2023-03-02"))
    assert "resource_settings" in resources and {"slot_samples", "h3_demand"} <= slots
    assert not resources & slots and "market_results" not in resources | slots
