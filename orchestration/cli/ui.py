"""`deltakw ui`: Dagster's web server and daemon on this home."""

import argparse
import os
import signal
import socket
import subprocess
import sys
from contextlib import nullcontext

from deltakw.store.home import Home
from deltakw.support.errors import DeltakwError, UsageError

_LOOPBACK = "127.0.0.1"
_WORKSPACE = """\
load_from:
  - python_module:
      module_name: orchestration.definitions
      location_name: deltakw
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=3000, help="port on 127.0.0.1 (default: 3000)")


def run(args: argparse.Namespace) -> int:
    from deltakw.store.modelling import manifest_path
    from deltakw.support.files import write_text
    from orchestration.launch import prepare_instance

    home = Home.locate(args.home)
    home.settings()
    _require_free(args.port)
    with nullcontext() if home.dagster.exists() else home.locked():
        prepare_instance(home)
    manifest_path(home)
    workspace = home.dagster / "workspace.yaml"
    write_text(workspace, _WORKSPACE)
    print(
        f"Dagster's UI for {home.path}: http://{_LOOPBACK}:{args.port}  (Ctrl+C stops it)",
        flush=True,
    )
    command = [sys.executable, "-P", "-m", "dagster", "dev", "--workspace", str(workspace)]
    command += ["--host", _LOOPBACK, "--port", str(args.port), "--log-level", "warning"]
    environment = os.environ | {"PYTHONWARNINGS": "ignore"}
    with subprocess.Popen(command, cwd=home.dagster, env=environment) as server:
        signal.signal(signal.SIGTERM, lambda *_: server.terminate())
        try:
            return int(server.wait() != 0)
        except KeyboardInterrupt:
            server.terminate()
            return 0


def _require_free(port: int) -> None:
    if not 0 < port < 65536:
        raise UsageError(f"--port must be from 1 to 65535, not {port}")
    try:
        socket.create_server((_LOOPBACK, port)).close()
    except OSError as error:
        raise DeltakwError(
            f"port {port} cannot be used ({error.strerror}). Choose another with --port."
        ) from None
