"""Driving the real command line from tests."""

import contextlib
import io
import os
import sys
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

from filelock import FileLock

from deltakw.store.home import Home
from deltakw.store.originals import deliveries
from deltakw.store.store import Store
from deltakw.store.warehouse import connect, records
from orchestration.cli import main

COMMAND = [sys.executable, "-m", "orchestration.cli"]


@dataclass
class Ran:
    status: int
    out: str
    err: str


class Deltakw:
    """The command line on one home. It runs in this process, so Dagster is imported once.

    Writing Dagster's run history takes a third of a small run, so it is kept only if asked for.
    """

    def __init__(self, home, history=False):
        self.home, self.history = Path(home), history
        self.home.mkdir(parents=True, exist_ok=True)
        self.configure()

    def configure(self, text=""):
        (self.home / "deltakw.toml").write_text(f"inbox_settle_s = 0\n{text}\n", encoding="utf-8")

    def __call__(self, *words, expect=0):
        out, err = io.StringIO(), io.StringIO()
        with (
            contextlib.redirect_stdout(out),
            contextlib.redirect_stderr(err),
            mock.patch.dict(os.environ),
            self.instance(),
        ):
            try:
                status = main([*map(str, words), "--home", str(self.home)])
            except SystemExit as stop:
                status = stop.code
        ran = Ran(status, out.getvalue(), err.getvalue())
        assert expect is None or status == expect, ran.out + ran.err
        assert "Traceback" not in ran.err, ran.err
        return ran

    def instance(self):
        import dagster as dg

        if self.history:
            return contextlib.nullcontext()
        return mock.patch.object(dg.DagsterInstance, "get", dg.DagsterInstance.ephemeral)

    def put(self, name, text):
        """Write a file into the inbox."""
        path = self.home / "inbox" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    def load(self, *paths):
        """Into the store alone, for the next command to model and publish."""
        with Store.open(Home.locate(self.home)) as store:
            assert store.ingest(list(deliveries(paths)))[1].refused == []

    def withdraw(self, *names):
        with Store.open(Home.locate(self.home)) as store:
            assert store.withdraw(names)

    def sql(self, query, *parameters):
        with connect(self.home) as warehouse:
            return records(warehouse, query, list(parameters))

    def value(self, query, *parameters):
        (row,) = self.sql(query, *parameters)
        return next(iter(row.values()))


def built_once(tmp_path_factory, name, build):
    """A home that all test processes share. `build` fills it and returns what it `printed`."""
    root = tmp_path_factory.getbasetemp()
    shared = root.parent if "PYTEST_XDIST_WORKER" in os.environ else root
    with FileLock(shared / f"{name}.lock"):
        deltakw, printed = Deltakw(shared / name, history=True), shared / f"{name}.txt"
        if not printed.exists():
            printed.write_text(build(deltakw), encoding="utf-8")
    deltakw.printed = printed.read_text(encoding="utf-8")
    return deltakw


def materialise(deltakw, assets, partition=None, **options):
    """Some assets alone, as the UI's Materialize button launches them."""
    import dagster as dg

    folders = {"DELTAKW_HOME": str(deltakw.home), "DAGSTER_HOME": str(deltakw.home / "dagster")}
    with mock.patch.dict(os.environ, folders), deltakw.instance():
        from orchestration.definitions import defs

        with dg.DagsterInstance.get() as instance:
            return defs.resolve_implicit_global_asset_job_def().execute_in_process(
                {"resources": {"options": {"config": options}}},
                instance,
                partition_key=partition,
                asset_selection=[dg.AssetKey.from_user_string(each) for each in assets],
                raise_on_error=False,
            )
