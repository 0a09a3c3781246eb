"""Real processes: runs that are killed, runs that meet, and a Dask cluster that loses a worker."""

import os
import shutil
import signal
import subprocess
import sys
import time

import dagster as dg
import pytest

from deltakw.support.errors import DeltakwError
from deltakw.support.executors import DaskCluster
from tests import world
from tests.end_to_end.conftest import WEEK
from tests.pipeline import COMMAND, Deltakw

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="needs POSIX")]
FIGURES = "select * exclude (evidence_id, inputs_id) from marts.procurement order by all"
CORRECTION = world.telemetry("okinawa", "2023-03-10", "2023-03-20", seed=1)


def start(own, *words):
    return subprocess.Popen(
        [*COMMAND, *words, "--home", own.home],
        stderr=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        text=True,
    )


@pytest.fixture(scope="module")
def corrected(small, tmp_path_factory):
    clean = Deltakw(shutil.copytree(small.home, tmp_path_factory.mktemp("clean") / "home"))
    clean.put("correction.csv", CORRECTION)
    clean("run", "--week", WEEK)
    assert clean.sql(FIGURES) != small.sql(FIGURES)
    return clean.sql(FIGURES)


def test_runs_killed_in_dbt_or_in_publishing_leave_a_whole_warehouse_and_the_next_recovers(
    own, corrected
):
    before = own.sql(FIGURES)
    own.put("correction.csv", CORRECTION)
    own.history = True
    for stage in ("dbt models", "publish week"):
        with start(own, "run", "--week", WEEK) as run:
            assert any(line.strip() == f"- {stage}" for line in run.stderr)
            time.sleep(0.4 if stage == "dbt models" else 0.05)
            run.kill()
        assert own.sql(FIGURES) in (before, corrected)
    own("run", "--week", WEEK)
    assert own.sql(FIGURES) == corrected
    with dg.DagsterInstance.from_config(str(own.home / "dagster")) as instance:
        assert all(run.is_finished for run in instance.get_runs())


def test_a_damaged_run_history_is_named_and_can_be_set_aside(own):
    before, own.history = own.sql(FIGURES), True
    for path in (own.home / "dagster/history").glob("runs.db-*"):
        path.unlink()
    (own.home / "dagster/history/runs.db").write_bytes(b"not SQLite " * 100)
    assert "dagster folder is damaged" in own("run", "--week", WEEK, expect=1).err
    (own.home / "dagster").rename(own.home / "damaged")
    own("run", "--week", WEEK)
    assert own.sql(FIGURES) == before


def test_two_runs_at_once_queue(own):
    runs = [
        start(own, "run", "--week", week, "--products", "secondary2")
        for week in ("2024-04-06", "2024-04-13")
    ]
    said = "".join(run.communicate()[1] for run in runs)
    assert [run.returncode for run in runs] == [0, 0], said
    assert said.count("waiting for another run") == 1
    assert own.value("select count(distinct week_start) from marts.procurement") == 3


PRELOAD = """
import os, signal, deltakw.sizing.tables as tables

from deltakw.sizing.normal import normal_table as size

def dying(*arguments):
    try:
        os.unlink(os.environ["KILL_ONCE"])
    except FileNotFoundError:
        return size(*arguments)
    os.kill(os.getpid(), signal.SIGKILL)
tables.normal_table = dying
"""


def test_a_dask_cluster_gives_the_same_rows_though_a_worker_is_killed(own, corrected, tmp_path):
    distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")
    token, preload = tmp_path / "kill-once", tmp_path / "preload.py"
    token.touch()
    preload.write_text(PRELOAD)
    local = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with distributed.LocalCluster(n_workers=0, **local) as cluster:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", "--preload", preload]
        environment = os.environ | {"KILL_ONCE": str(token)}
        workers = [
            subprocess.Popen(command, env=environment, cwd=tmp_path, stderr=subprocess.DEVNULL)
            for _ in range(2)
        ]
        try:
            cluster.wait_for_workers(2, timeout=120)
            own.configure(f'dask_scheduler = "{cluster.scheduler_address}"')
            own.put("correction.csv", CORRECTION)
            own("run", "--week", WEEK)
            assert {worker.poll() for worker in workers} == {None, -signal.SIGKILL}
            with pytest.raises(DeltakwError, match="No such file"):
                list(DaskCluster(cluster.scheduler_address).map(os.stat, [tmp_path / "absent"]))
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
        with pytest.raises(DeltakwError, match="has no workers"):
            list(DaskCluster(cluster.scheduler_address, wait_s=1).map(abs, [1]))
    assert own.sql(FIGURES) == corrected
