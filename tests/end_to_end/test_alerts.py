"""The run's colour, who is told, and what the sensors make up, on a clock of the test's own."""

import subprocess
import sys
from datetime import datetime, timedelta
from unittest import mock

import dagster as dg
import duckdb
import psutil
import pytest

from deltakw.grid import periods
from deltakw.store import alerts
from deltakw.store.home import Home
from deltakw.store.store import Store
from deltakw.support.messages import Message
from orchestration import runs, service, watch
from orchestration.hooks import tell_failure
from orchestration.instance import complete_settings
from tests import world
from tests.end_to_end.conftest import WEEK
from tests.receiver import receiving

ONE = 'areas = ["hokkaido"]\nproducts = ["secondary2"]'


@pytest.fixture
def receiver(monkeypatch):
    monkeypatch.setattr(alerts, "_WAITS_S", (0, 0))
    with receiving() as server:
        yield server


@pytest.fixture
def instance(own, monkeypatch):
    monkeypatch.setenv("DELTAKW_HOME", str(own.home))
    own.history = True
    with dg.DagsterInstance.from_config(str(own.home / "dagster")) as opened:
        yield opened


def at(monkeypatch, moment):
    moment = datetime.fromisoformat(moment) if isinstance(moment, str) else moment
    monkeypatch.setattr(periods, "now", lambda: moment)


def asked(sensor, instance):
    from orchestration.definitions import defs

    context = dg.build_sensor_context(instance=instance, definitions=defs)
    return defs.resolve_sensor_def(sensor).evaluate_tick(context).run_requests


def kinds(receiver):
    return [post["kind"] for post in receiver.take()]


def test_each_outcome_is_the_runs_colour_and_is_told_once(own, instance, receiver):
    def run(expect):
        ran = own("run", "--week", "2024-06-01", "--products", "secondary2", expect=expect)
        assert "s3cret" not in ran.out + ran.err + (own.home / "alerts.json").read_text()
        return runs.records(instance, 1)[0].dagster_run

    own.configure(f'{receiver.setting}\nlanguage = "ja"')
    failed = run(expect=3)  # July 2023 and more is missing
    (post,) = receiver.take()
    assert (failed.status.value, post["run_id"], post["job"]) == (
        "FAILURE",
        failed.run_id,
        "weekly",
    )
    assert "一つも算定できません" in post["text"] and {"step", "at"} <= post.keys()
    assert (
        own.value("select count(*) from marts.procurement where week_start = '2024-06-01'") == 112
    )

    own.put("summer.csv", world.slots("hokkaido", "2023-06-01", "2023-08-01"))
    own.put("bad.csv", "area,slot_start,demand_actual_mw\ntokio,2023-03-01 00:00,1\n")
    receiver.refusals = 2
    partly = run(expect=1)
    assert partly.is_success
    assert kinds(receiver) == ["refused", "recovered", "unavailable"]
    events = instance.all_logs(partly.run_id, dg.DagsterEventType.ASSET_CHECK_EVALUATION)
    checks = {(c := e.dagster_event.event_specific_data).check_name: c for e in events}
    assert not checks["volumes_delivered"].passed and not checks["files_gate"].passed
    assert "secondary2 in okinawa" in checks["volumes_delivered"].description
    run(expect=3)
    assert kinds(receiver) == []


def test_an_alert_that_cannot_be_posted_waits_and_the_address_is_not_shown(
    tmp_path, receiver, capsys
):
    (tmp_path / "deltakw.toml").write_text(f"{receiver.setting}\nthreads = [")
    receiver.refusals = 3
    for text in ("first", "second"):
        with alerts.alerts_of(Home(tmp_path)) as told:
            told.post("failed", text)
    assert [post["text"] for post in receiver.take()] == ["first", "second"]
    said = capsys.readouterr().err
    assert "HTTP 500" in said and "s3cret" not in said


def test_a_missed_week_is_made_up_and_a_stale_one_sized_again_while_bids_are_open(
    own, instance, monkeypatch
):
    def weeks(moment):
        at(monkeypatch, moment)
        return [(r.job_name, r.partition_key) for r in asked("open_bids_sensor", instance)]

    own.configure(ONE)
    assert weeks("2024-04-01 08:59") == weeks("2024-04-02 14:00") == []
    assert weeks("2024-04-01 09:05") == weeks("2024-04-02 13:59") == [("weekly", "2024-04-06")]
    assert weeks("2024-03-25 12:00") == []
    own.configure('areas = ["hokkaido"]')
    assert weeks("2024-04-03 11:05") == [("daily", "2024-04-04")]
    own.put("correction.csv", "area,slot_start,renewable_actual_mw\nhokkaido,2023-03-10 10:00,50\n")
    own("ingest")
    assert weeks("2024-03-20 09:00") == [("weekly", WEEK)]
    assert weeks("2024-03-30 15:00") == [("daily", "2024-04-01")]


def test_a_deadline_without_volumes_is_told_once_even_if_it_passed_unwatched(
    own, receiver, monkeypatch
):
    def told(moment):
        at(monkeypatch, moment)
        watch.watch_deadlines(Home(own.home))
        return [post["text"] for post in receiver.take()]

    own.configure(f"{receiver.setting}\n{ONE}")
    assert told("2024-03-26 12:30") == told("2024-04-02 11:59") == []
    (text,) = told("2024-04-02 12:01")
    assert "2024-04-02 14:00" in text and "deltakw run --week 2024-04-06" in text
    assert told("2024-04-02 13:00") == []
    (text,) = told("2024-04-10 09:00")
    assert "week of 2024-04-13 closed" in text


def test_stale_volumes_are_told_after_an_outage_and_a_wrong_clock_silences_nothing(
    own, receiver, monkeypatch
):
    home = Home(own.home)
    own.configure(f"{receiver.setting}\n{ONE}")
    for moment in ("2030-01-03 09:00", "2024-03-25 12:00"):
        at(monkeypatch, moment)
        watch.watch_deadlines(home)
    with duckdb.connect(home.warehouse) as db:
        db.execute("update marts.procurement set stale = true")
    at(monkeypatch, "2024-03-27 09:00")
    with pytest.raises(OSError, match="damaged"):
        watch.watch(home, mock.Mock(**{"get_run_records.side_effect": OSError("damaged")}))
    (post,) = receiver.take()
    assert f"week of {WEEK} closed" in post["text"]


def test_bids_that_closed_in_an_outage_are_told_before_the_daemon_can_run_late(
    own, receiver, monkeypatch
):
    own.configure(f"{receiver.setting}\n{ONE}")
    at(monkeypatch, "2024-04-01 04:00")
    watch.watch_deadlines(Home(own.home))
    at(monkeypatch, "2024-04-02 16:35")
    monkeypatch.setenv("DAGSTER_HOME", str(own.home / "dagster"))
    monkeypatch.setattr(service.signal, "signal", mock.Mock())
    monkeypatch.setattr(service.subprocess, "Popen", mock.Mock(side_effect=OSError("no daemon")))
    with pytest.raises(OSError, match="no daemon"):
        service.serve(Home(own.home), "127.0.0.1", 0)
    (post,) = receiver.take()
    assert "week of 2024-04-06 closed" in post["text"]


def test_a_run_killed_after_it_published_is_run_again(own, instance, monkeypatch):
    own.configure(ONE)
    at(monkeypatch, "2024-03-25 12:00")
    assert asked("inbox_sensor", instance) == asked("open_bids_sensor", instance) == []
    with alerts.alerts_of(Home(own.home)) as told:
        for job, tags in (("ingest", {}), ("weekly", {"dagster/partition": WEEK})):
            run = dg.DagsterRun(job, tags=tags)
            tell_failure(Home(own.home), told, run, None, [Message("service-killed")])
    assert len(asked("inbox_sensor", instance)) == 1
    assert [each.partition_key for each in asked("open_bids_sensor", instance)] == [WEEK]


def test_a_success_before_a_failure_is_no_recovery(own, instance, receiver):
    own.configure(receiver.setting)

    def ends(event):
        run = instance.add_run(dg.DagsterRun("ingest"))
        instance.report_dagster_event(dg.DagsterEvent(event, "ingest"), run.run_id)

    ends("PIPELINE_SUCCESS")
    lost = instance.add_run(dg.DagsterRun("ingest"))
    instance.report_dagster_event(dg.DagsterEvent("PIPELINE_START", "ingest"), lost.run_id)
    (own.home / "work/runs" / lost.run_id).write_text("99999999 0")
    watch.review_runs(Home(own.home), instance)
    assert kinds(receiver) == ["failed"]
    ends("PIPELINE_SUCCESS")
    watch.review_runs(Home(own.home), instance)
    assert kinds(receiver) == ["recovered"]


def test_a_post_that_the_receiver_objects_to_holds_up_no_other(tmp_path, receiver):
    (tmp_path / "deltakw.toml").write_text(receiver.setting)
    receiver.refusals, receiver.refusal = 3, 413
    with alerts.alerts_of(Home(tmp_path)) as told:
        told.post("failed", "too long")
        told.post("deadline", "short")
    assert kinds(receiver) == ["deadline"]


def test_a_failed_ingest_is_tried_three_more_times_and_told_once(
    own, instance, receiver, monkeypatch
):
    from orchestration.definitions import defs

    own.configure(receiver.setting)
    monkeypatch.setattr(Store, "open", mock.Mock(side_effect=OSError("no home")))  # before any step
    own.put("late.csv", "a")
    job, tries = defs.resolve_job_def("ingest"), 0
    for hour in range(1, 7):
        at(monkeypatch, datetime.now(periods.JAPAN).replace(tzinfo=None) + timedelta(hours=hour))
        for request in asked("inbox_sensor", instance):
            tries += 1
            job.execute_in_process(instance=instance, tags=request.tags, raise_on_error=False)
    monkeypatch.undo()
    watch.review_runs(Home(own.home), instance)
    (post,) = receiver.take()
    assert tries == 4 and "no home" in post["text"]


def test_a_hung_run_is_ended_and_old_runs_are_deleted(own, instance, receiver, monkeypatch):
    home, now = Home(own.home), periods.now()
    own.configure(receiver.setting)
    run = instance.add_run(dg.DagsterRun("weekly"))
    instance.report_dagster_event(dg.DagsterEvent("PIPELINE_START", "weekly"), run.run_id)
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as hung:
        home.running.mkdir(exist_ok=True)
        (home.running / run.run_id).write_text(
            f"{hung.pid} {psutil.Process(hung.pid).create_time()}"
        )
        for minutes, ended in ((119, False), (121, True)):
            at(monkeypatch, now + timedelta(minutes=minutes))
            watch.review_runs(home, instance)
            assert instance.get_run_by_id(run.run_id).is_failure == ended
        assert hung.wait(30)
    assert "run_time_limit_min" in receiver.take()[0]["text"]

    for days, left in ((89, True), (91, False)):
        at(monkeypatch, now + timedelta(days=days))
        runs.delete_old_runs(home, instance, home.settings())
        assert bool(runs.records(instance)) == any(home.dagster.glob("history/runs/*-*.db")) == left


def test_dagster_yaml_gains_what_it_lacks_and_keeps_the_users_edits(tmp_path):
    path = tmp_path / "dagster/dagster.yaml"
    path.parent.mkdir()
    own = "# mine\nretention:\n  sensor:\n    purge_after_days: 7  # a week\n"
    path.write_text(own)
    complete_settings(Home(tmp_path))
    completed = path.read_text()
    assert completed.startswith(own)
    complete_settings(Home(tmp_path))
    assert path.read_text() == completed
    with dg.DagsterInstance.from_config(str(path.parent)) as instance:
        assert instance.run_monitoring_enabled
