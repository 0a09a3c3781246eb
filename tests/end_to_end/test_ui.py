"""The real service, as an operator meets it: launched runs, the inbox, kills and signals."""

import os
import re
import shutil
import signal
from contextlib import suppress

import dagster as dg
import psutil
import pytest
from filelock import FileLock

from tests import world
from tests.browser import chromium, visit
from tests.end_to_end.conftest import WEEK
from tests.pipeline import COMMAND, Deltakw
from tests.receiver import receiving
from tests.server import eventually, serving

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="needs POSIX")]
STALE = """
query ($week: String!) {
  assetNodeOrError(assetKey: {path: ["sizing", "monthly_percentiles"]}) {
    ... on AssetNode { staleStatus(partition: $week) }
  }
}
"""


def as_under_nohup():
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)


def living(processes):
    found = []
    for each in processes:
        with suppress(psutil.NoSuchProcess):
            found += [each] if each.status() != "zombie" else []
    return found


@pytest.fixture(scope="module")
def home(small, tmp_path_factory):
    """What the service does by itself depends on today's date, so that sensor is turned off."""
    deltakw = Deltakw(shutil.copytree(small.home, tmp_path_factory.mktemp("ui") / "home"))
    with receiving() as deltakw.receiver:
        deltakw.configure(deltakw.receiver.setting)
        yield deltakw


@pytest.fixture(scope="module")
def served(home):
    """A service that started after another was killed with two runs under way and one queued."""
    with dg.DagsterInstance.from_config(str(home.home / "dagster")) as instance:
        # No sensor starts a run while another is unfinished. One without a process takes no slot.
        busy = instance.add_run(dg.DagsterRun("weekly"))
    with (
        FileLock(home.home / ".lock"),
        serving(COMMAND, home.home, start_new_session=True) as first,
    ):
        first.stop_sensor("open_bids_sensor")
        first.ask(
            "mutation ($id: String!) { deleteRun(runId: $id) { __typename } }", id=busy.run_id
        )
        killed = [first.launch("weekly", WEEK) for _ in range(2)]
        queued = first.launch("weekly", "2024-04-06")
        eventually(lambda: all(home.home.joinpath("work/runs", run).exists() for run in killed))
        os.killpg(first.process.pid, signal.SIGKILL)
    with serving(COMMAND, home.home, preexec_fn=as_under_nohup) as server:
        server.killed, server.queued = killed, queued
        yield server


def test_after_a_kill_the_lost_runs_fail_and_are_told_and_the_queue_moves(home, served, own):
    own("run", "--week", "2024-04-06")
    assert served.ended(served.queued) == "SUCCESS"
    for run in served.killed:
        (post,) = home.receiver.of_run(run)
        assert served.ended(run) == "FAILURE" and "killed" in post["text"]
    week = "from marts.procurement where week_start = '2024-04-06' order by all"
    assert home.sql(week) == own.sql(week) != []


def test_the_inbox_is_ingested_and_the_week_then_shows_as_stale(home, served):
    def status():
        return served.ask(STALE, week="2024-04-06")["assetNodeOrError"]["staleStatus"]

    assert (served.ended(served.queued), status()) == ("SUCCESS", "FRESH")
    home.put("late.csv", world.slots("shikoku", "2023-03-01", "2023-03-02"))
    eventually(lambda: home.value("select count(*) from marts.slot_inputs where area = 'shikoku'"))
    assert status() == "STALE"


def test_a_week_without_data_is_red_and_told(home, served):
    run = served.launch("weekly", "2025-08-02", products=["secondary2"])
    assert served.ended(run) == "FAILURE"
    (post,) = home.receiver.of_run(run)
    assert "nothing could be sized" in post["text"]


def test_it_listens_on_loopback_only(served):
    sockets = [each for process in living(served.processes) for each in process.net_connections()]
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}


def test_in_a_browser_an_asset_runs_alone_and_a_run_resumes_from_its_failure(home, served):
    def launched_by(click):
        before = served.runs()
        click()
        # The page's requests pass only while Playwright is being called.
        (run,) = eventually(lambda: page.title() and served.runs().keys() - before.keys())
        return served.ended(run)

    (obstacle := home.home / "warehouse.duckdb.wal").mkdir()  # publishing cannot remove it
    failed = served.launch("weekly", "2024-04-13", products=["secondary2"], areas=["okinawa"])
    assert served.ended(failed) == "FAILURE"
    obstacle.rmdir()
    with chromium() as browser:
        page = visit(browser, f"{served.url}/asset-groups", width=1900, height=1100).page
        page.set_default_timeout(60_000)
        lefts = [
            page.locator("foreignObject").get_by_text(group, exact=True).first.bounding_box()["x"]
            for group in ("feeds", "screening", "samples", "sizing", "published")
        ]
        assert lefts == sorted(lefts)

        page.goto(f"{served.url}/runs/{failed}")
        page.get_by_role("button", name="Re-execute all").locator(
            "xpath=following::button"
        ).first.click()
        resume = page.get_by_role("menuitem", name=re.compile("from (step )?failure", re.I))
        assert launched_by(resume.click) == "SUCCESS"
        assert home.value("select count(*) from marts.procurement where week_start = '2024-04-13'")

        page.goto(f"{served.url}/assets/sizing/weekly_volumes?view=partitions&partition=2024-04-06")
        page.get_by_role("button", name="Materialize").first.click()
        assert launched_by(page.get_by_role("button", name="Launch 1 run").click) == "SUCCESS"


def test_sigterm_ends_every_process_also_under_nohup(served):
    processes = psutil.Process(served.process.pid).children(recursive=True)
    served.process.terminate()
    assert (served.process.wait(120), living(processes)) == (0, [])


def test_if_a_child_dies_the_service_says_so_and_exits_non_zero(home):
    with serving(COMMAND, home.home) as server:
        children = psutil.Process(server.process.pid).children()
        next(each for each in children if "dagster-daemon" in str(each.cmdline())).kill()
        assert (server.process.wait(120), living(server.processes)) == (1, [])
    assert any("dagster-daemon ended" in post["text"] for post in home.receiver.posts)
