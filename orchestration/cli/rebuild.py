"""`deltakw rebuild`: make everything again from the journal and the kept originals."""

import argparse

from deltakw.store.home import Home
from deltakw.support import terminal
from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has no options of its own."""


def run(args: argparse.Namespace) -> int:
    from orchestration.launch import launch

    home = Home.locate(args.home)
    if not home.journal.exists():
        raise DeltakwError(Message("home-no-journal", path=home.path))
    launch(home, "ingest", ops={"ingest_files": {"rebuild": True}})
    terminal.out(Message("home-rebuilt", path=home.warehouse))
    return 0
