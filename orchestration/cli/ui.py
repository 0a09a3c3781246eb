"""`deltakw ui`: the service, with Dagster's web server and daemon on this home."""

import argparse
import socket
from contextlib import nullcontext

from deltakw.store.home import Home
from deltakw.support import terminal
from deltakw.support.errors import DeltakwError, UsageError, system_reason
from deltakw.support.messages import Message

_LOOPBACK = "127.0.0.1"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=3000, help=Message("service-port-help"))


def run(args: argparse.Namespace) -> int:
    from filelock import FileLock, Timeout

    from orchestration.instance import complete_settings, prepare_instance

    home = Home.locate(args.home)
    home.settings()
    if not 0 < args.port < 65536:
        raise UsageError(Message("service-bad-port", port=str(args.port)))
    with nullcontext() if home.dagster.exists() else home.locked():
        prepare_instance(home)
    try:
        with FileLock(home.path / ".service.lock", blocking=False):
            from deltakw.store.modelling import manifest_path
            from orchestration.service import end_processes, serve

            end_processes(home)  # those of a service that was killed alone
            _require_free(args.port)
            complete_settings(home)
            manifest_path(home)
            address = f"http://{_LOOPBACK}:{args.port}"
            terminal.out(Message("service-serving", home=home.path, address=address))
            serve(home, _LOOPBACK, args.port)
    except Timeout:
        raise DeltakwError(Message("service-running", home=home.path)) from None
    return 0


def _require_free(port: int) -> None:
    try:
        socket.create_server((_LOOPBACK, port)).close()
    except OSError as error:
        taken = Message("service-port-taken", port=str(port), error=system_reason(error))
        raise DeltakwError(taken) from None
