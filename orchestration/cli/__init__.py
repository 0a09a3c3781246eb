"""The command line. Each command is a module with `add_arguments(parser)` and `run(args)`.

Command modules import the heavy libraries inside `run`, so that `--help` answers at once.
"""

import argparse
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from deltakw.support.errors import plain_reason

COMMANDS = {
    "demo": "make synthetic feeds for ten areas and run a week",
    "inspect": "print a file as it is understood; store nothing",
    "ingest": "load files, folders and zips",
    "withdraw": "take back a file, restoring what it superseded",
    "run": "ingest the inbox, size the volumes and publish them",
    "status": "what data there is, what next week lacks, what was refused",
    "sql": "query the published warehouse",
    "explain": "show where one figure came from",
    "report": "write a week's HTML report",
    "export": "write a week's volumes as CSV, a workbook or the exchange's tables",
    "compare": "set rule sets, revisions or the exchange's figures side by side",
    "study": "share of H3, non-coincidence and annual reserve",
    "backtest": "set past volumes against what happened",
    "assess": "assess and settle a month of delivered reserve",
    "simulate": "price forecast error in the ΔkW / kWh market model",
    "rebuild": "rebuild the warehouse from the kept originals",
    "ui": "serve Dagster's UI and run the schedules",
}

_WITHOUT_PANDAS = ("inspect", "sql", "explain")

_EPILOG = (
    "exit status: 0 done; 1 input refused or a gate failed; 2 wrong usage; "
    "3 published, but some rows are unavailable"
)


class _NoPandas:
    """Arrow and DuckDB import pandas if they can, which would double a quick command's time."""

    def find_spec(self, name: str, *_: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name, name=name)


def build_parser(chosen: str | None) -> argparse.ArgumentParser:
    """The parser, with the options of the `chosen` command only."""
    parser = argparse.ArgumentParser(
        prog="deltakw",
        description="Reserve volumes (ΔkW) for Japan's balancing market.",
        epilog=_EPILOG,
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, epilog=_EPILOG)
        if name == chosen:
            module = import_module(f"orchestration.cli.{name}")
            module.add_arguments(command)
            command.add_argument(
                "--home",
                metavar="DIR",
                help="folder that holds all state (default: DELTAKW_HOME, else ./deltakw-home)",
            )
            command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    args = build_parser(words[0] if words else None).parse_args(words)
    if argv is None and args.command in _WITHOUT_PANDAS:
        sys.meta_path.insert(0, _NoPandas())
    try:
        status = int(args.run(args))
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        print("interrupted; the last published warehouse stands", file=sys.stderr)
        return 130
    except Exception as error:
        if (reason := plain_reason(error)) is None:
            raise
        print(f"error: {reason}", file=sys.stderr)
        return getattr(error, "exit_status", 1)
    finally:
        if argv is None:
            gc.freeze()  # the process is ending: spare it a last search for garbage
