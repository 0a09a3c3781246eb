"""The service: Dagster's web server and daemon, which start and end together."""

import os
import shutil
import signal
import subprocess
import sysconfig
import threading
import time
import traceback
from contextlib import suppress

import dagster as dg
import psutil

from deltakw.store.alerts import alerts_of
from deltakw.store.home import Home
from deltakw.support.errors import DeltakwError
from deltakw.support.files import write_text
from deltakw.support.messages import Message
from orchestration.watch import review_runs, watch

_MARK = "DELTAKW_SERVICE"
"""In the environment of every process of a home's service, however it has been orphaned."""
_WORKSPACE = """\
load_from:
  - python_module:
      module_name: orchestration.definitions
      location_name: deltakw
"""
_GRACE_S, _WATCH_EVERY_S = 8, 300


def serve(home: Home, host: str, port: int) -> None:
    """Until a signal to stop. Raises if the web server or the daemon ends by itself."""
    stopping = threading.Event()
    # A handler, unlike an ignored signal, is not inherited: so the children can be interrupted.
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and (name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN):
            signal.signal(number, lambda *_: stopping.set())
    write_text(workspace := home.dagster / "workspace.yaml", _WORKSPACE)
    common = ["--workspace", str(workspace), "--log-level", "warning"]
    commands = {
        "dagster-webserver": [*common, "--host", host, "--port", str(port)],
        "dagster-daemon": ["run", *common],
    }
    environment = os.environ | {"PYTHONWARNINGS": "ignore", _MARK: str(home.path)}
    with dg.DagsterInstance.get() as instance:
        # Before the daemon, whose late run of a missed schedule would hide that bids have closed.
        watch(home, instance, restarted=True)
        try:
            children = {
                name: subprocess.Popen(
                    [shutil.which(name, path=sysconfig.get_path("scripts")) or name, *words],
                    cwd=home.dagster,
                    env=environment,
                    stdin=subprocess.DEVNULL,
                )
                for name, words in commands.items()
            }
            _keep(home, instance, children, stopping)
        finally:
            end_processes(home)
            review_runs(home, instance, restarted=True)


def _keep(
    home: Home,
    instance: dg.DagsterInstance,
    children: dict[str, subprocess.Popen[bytes]],
    stopping: threading.Event,
) -> None:
    watched = time.monotonic()
    while not stopping.wait(0.5):
        for name, child in children.items():
            # A signal to the whole group may reach a child first.
            if child.poll() is not None and not stopping.wait(1):
                text = Message("service-died", name=name, status=str(child.returncode))
                with alerts_of(home) as alerts:
                    if alerts.opens("service", name):
                        alerts.post("failed", text)
                raise DeltakwError(text)
        # The sensor does this too, but not if the definitions cannot be loaded.
        if time.monotonic() - watched > _WATCH_EVERY_S:
            watched = time.monotonic()
            try:
                watch(home, instance)
                with alerts_of(home) as alerts:
                    if alerts.closes("service"):
                        alerts.post("recovered", Message("service-back"))
            except Exception:
                traceback.print_exc()


def end_processes(home: Home) -> None:
    """Every process of this home's service: asked first, then killed."""

    def marked() -> list[psutil.Process]:
        found = psutil.process_iter(["environ"])  # a zombie has none
        return [p for p in found if (p.info["environ"] or {}).get(_MARK) == str(home.path)]

    asked, deadline = set(), time.monotonic() + _GRACE_S
    while (left := marked()) and time.monotonic() < deadline + _GRACE_S:
        for process in left:
            with suppress(psutil.Error):
                if time.monotonic() > deadline:
                    process.kill()
                elif process not in asked:
                    process.terminate()
            asked.add(process)
        psutil.wait_procs(left, timeout=0.3)
