"""Each gate fails, says why, and stops what depends on it."""

import json
import threading
from datetime import date
from http.server import BaseHTTPRequestHandler, HTTPServer

import duckdb
import pytest

from deltakw.grid.periods import days_between
from deltakw.quality.volume_gate import volume_verdicts
from deltakw.rules import load_rules
from deltakw.sizing.request import Request
from deltakw.store import sizing
from deltakw.store.feed_gate import feed_verdicts, sample_verdicts
from deltakw.store.home import Home
from deltakw.store.store import Store
from tests.end_to_end.conftest import WEEK
from tests.pipeline import materialise


def blocked(own, *, before):
    """Run a new week, which must stop before a stage and leave the warehouse as it was."""
    warehouse = (own.home / "warehouse.duckdb").read_bytes()
    ran = own("run", "--week", "2024-04-06", expect=1)
    assert f"- {before}" not in ran.err
    assert (own.home / "warehouse.duckdb").read_bytes() == warehouse
    return ran.err


def test_the_feeds_gate_stops_the_models_and_the_webhook_hears_of_it(own):
    posted = []

    class Receiver(BaseHTTPRequestHandler):
        def do_POST(self):
            posted.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(204)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Receiver) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        own.configure(f'webhook_url = "http://127.0.0.1:{server.server_port}/hook"')
        next(own.home.glob("telemetry/area=okinawa/2023-03/*")).write_bytes(b"damaged")
        said = blocked(own, before="dbt models")
        server.shutdown()
    for text in (said, posted[0]["text"], own("status").out):
        assert "stored telemetry is whole" in text
        assert "okinawa 2023-03-01" in text
    own("rebuild")  # it passes the same gate


def test_a_dbt_test_stops_the_sizing(own):
    own.put("more.csv", "area,timestamp,residual_demand_mw\nokinawa,2020-01-01 00:00,800\n")
    with duckdb.connect(own.home / "work/build.duckdb") as db:
        db.execute("insert into raw.slots from raw.slots limit 1")
    assert "slot_inputs_has_one_row_per_key" in blocked(own, before="monthly percentiles")


def test_the_samples_gate_stops_the_sizing(own):
    own.put(
        "absurd.csv",
        "area,slot_start,demand_actual_mw,demand_plan_mw,renewable_actual_mw,renewable_forecast_gc_mw\n"
        "okinawa,2023-01-10 12:00,3000,10,0,3000\n",
    )
    said = blocked(own, before="monthly percentiles")
    assert "errors are within twice the system capacity" in said
    assert "okinawa 2023-01-10" in said
    warehouse = (own.home / "warehouse.duckdb").read_bytes()
    for asset in ("sizing/monthly_percentiles", "marts/procurement", "published/warehouse"):
        assert not materialise(own, [asset], None if "warehouse" in asset else WEEK).success
    assert (own.home / "warehouse.duckdb").read_bytes() == warehouse


def test_the_volumes_gate_publishes_nothing(own, monkeypatch):
    save = sizing.save

    def losing_a_block(store, table, sized):
        if table == "weekly_volumes":
            del sized.rows[3]
        save(store, table, sized)

    monkeypatch.setattr(sizing, "save", losing_a_block)
    assert "a day has all its blocks" in blocked(own, before="publish week")
    alone = materialise(own, ["marts/procurement"], "2024-04-06")
    assert "a day has all its blocks" in str(alone.failure_data_for_node("publish_week").error)
    own("ingest")
    for table in ("marts.procurement", "sizing.weekly_volumes"):
        assert own.value(f"select count(*) from {table} where week_start = '2024-04-06'") == 0
    assert (
        own.value("select check_name from marts.quality_checks where verdict = 'failed'")
        == "a day has all its blocks"
    )


def failed(verdicts):
    return {each.check_name for each in verdicts if each.verdict != "passed"}


def test_every_expectation_on_feeds_and_samples_can_fail(own):
    with Store.open(Home.locate(own.home)) as store:
        assert not failed(feed_verdicts(store.db, own.home) + sample_verdicts(store.db))
        store.db.execute("""
            insert into raw.slots (area, slot_start, demand_actual_mw) values
                ('atlantis', '2020-01-01', 1), ('tokyo', '2020-01-02', 'nan'),
                ('tokyo', '2020-01-03', -1), ('tokyo', '2020-01-04 00:10', 1),
                ('tokyo', '2020-01-05', 0);
            insert into marts.flagged_values (feed, area, timestamp, quantity)
                values ('slots', 'tokyo', '2020-01-05', 'demand_actual_mw');
            update raw.telemetry_months set paths = [] where month = '2023-03-01';
            insert into intermediate.slot_samples by name
                select 'okinawa' as area, timestamp '2023-03-01' as slot_start, 9 as block,
                       1e9 as error_mw, 1 as secondary2_mw, 1 as tertiary1_mw;
            insert into raw.exclusions_reports
                values ('okinawa', '2023-03-05', '2023-03-06', '', 1);
        """)
        verdicts = feed_verdicts(store.db, own.home) + sample_verdicts(store.db)
    assert failed(verdicts) == {each.check_name for each in verdicts}
    assert not any("could not be checked" in each.detail for each in verdicts)


@pytest.mark.parametrize(
    ("table", "change", "check"),
    [
        ("procurement", {"tendered_mw": -1}, "no volume is negative"),
        ("procurement", {"normal_mw": 1}, "a requirement is the sum of its parts"),
        ("procurement", {"requirement_mw": None}, "a row has a figure unless it is unavailable"),
        ("procurement", {"status": "approximate", "note": None}, "a row that is not ok says why"),
        ("procurement", {"block": 2}, "a day has all its blocks"),
        ("largest_units", {"contingency_mw": 250}, "a pool's shares sum to its unit"),
    ],
)
def test_every_expectation_on_the_volumes_can_fail(small, table, change, check):
    days = tuple(days_between(date(2024, 3, 30), date(2024, 4, 5)))
    request = Request(load_rules(), days, ("okinawa",))
    rows = {
        name: small.sql(f"from marts.{name} where area = 'okinawa' order by all")
        for name in ("procurement", "largest_units")
    }
    rows[table][0] |= change
    assert failed(volume_verdicts(request, *rows.values())) == {check}
