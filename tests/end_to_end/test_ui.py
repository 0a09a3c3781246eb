"""Dagster's UI: it serves the graph, runs a week, and its sensor takes in the inbox."""

import shutil

import pytest

from tests import world
from tests.browser import chromium, visit
from tests.pipeline import COMMAND, Deltakw
from tests.server import eventually, serving

LAUNCH = """
mutation ($week: String!) {
  launchRun(executionParams: {
    selector: {repositoryLocationName: "deltakw", repositoryName: "__repository__",
               jobName: "weekly"}
    executionMetadata: {tags: [{key: "dagster/partition", value: $week}]}
  }) { __typename ... on LaunchRunSuccess { run { id } } }
}
"""
RUNS = "{ runsOrError { ... on Runs { results { id jobName status } } } }"


@pytest.fixture(scope="module")
def served(small, tmp_path_factory):
    deltakw = Deltakw(shutil.copytree(small.home, tmp_path_factory.mktemp("ui") / "home"))
    with serving(COMMAND, deltakw.home) as server:
        yield deltakw, server


def runs(server):
    return server.ask(RUNS)["runsOrError"]["results"]


def test_a_week_launched_in_the_ui_gives_the_command_lines_rows(served, own):
    deltakw, server = served
    assert [(run["jobName"], run["status"]) for run in runs(server)][-1] == ("weekly", "SUCCESS")
    launched = server.ask(LAUNCH, week="2024-04-06")["launchRun"]["run"]["id"]
    own("run", "--week", "2024-04-06")
    (ended,) = eventually(
        lambda: [
            r["status"]
            for r in runs(server)
            if r["id"] == launched and r["status"] in ("SUCCESS", "FAILURE")
        ]
    )
    week = "from marts.procurement where week_start = '2024-04-06' order by all"
    assert (ended, len(own.sql(week))) == ("SUCCESS", 2 * 5 * 56)
    assert deltakw.sql(week) == own.sql(week)


def test_the_sensor_ingests_the_inbox(served):
    deltakw, _ = served
    deltakw.put("late.csv", world.slots("shikoku", "2023-03-01", "2023-03-02"))
    assert (
        eventually(
            lambda: deltakw.value("select count(*) from marts.slot_inputs where area = 'shikoku'")
        )
        == 48
    )


def test_it_listens_on_loopback_only(served):
    listening = [
        each.laddr.ip
        for process in served[1].processes
        if process.is_running()
        for each in process.net_connections()
        if each.status == "LISTEN"
    ]
    assert set(listening) == {"127.0.0.1"}


def test_the_lineage_page_draws_the_groups_left_to_right(served):
    with chromium() as browser:
        seen = visit(browser, f"{served[1].url}/asset-groups", width=1900, height=1100)
        graph = seen.page.locator("foreignObject")
        lefts = [
            graph.get_by_text(group, exact=True).first.bounding_box()["x"]
            for group in ("feeds", "screening", "samples", "sizing", "published")
        ]
    assert lefts == sorted(lefts)
