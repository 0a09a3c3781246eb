"""`deltakw withdraw`: take back files that were ingested by mistake."""

import argparse
from pathlib import Path

from deltakw.store.home import Home
from deltakw.support import terminal
from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message
from orchestration.cli import options
from orchestration.cli.output import warn_of_stale


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add(parser, "files", "FILE", "withdraw", nargs="+")


def run(args: argparse.Namespace) -> int:
    from orchestration.launch import launch

    home = Home.locate(args.home)
    if not home.journal.exists():
        raise DeltakwError(Message("ingest-nothing-yet", path=home.path))
    words = [str(Path(word).absolute()) if Path(word).is_file() else word for word in args.files]
    launch(home, "ingest", ops={"ingest_files": {"withdraw": words}})
    terminal.out(Message("ingest-withdrawn"))
    warn_of_stale(home)
    return 0
